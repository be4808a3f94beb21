"""What the commands share."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..trace.json_line import BAD_INPUT


class Language(StrEnum):
    en = "en"
    ja = "ja"


CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file, in TOML or JSON.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, one line a result.")]
Lang = Annotated[Language, typer.Option("--lang", help="The language.")]
Date = Annotated[str | None, typer.Option("--date", metavar="YYYY-MM-DD", help="The date to print; today if left out.")]
Packs = Annotated[
    list[Path] | None, typer.Option("--pack", metavar="FOLDER", help="A folder of your own rules; may be repeated.")
]


def print_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False), flush=True)


@contextmanager
def errors_as_json(as_json: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not as_json:
            raise
        print_json({"error": str(error)})
        raise typer.Exit(BAD_INPUT) from None
