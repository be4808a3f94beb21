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


CaseFile = Annotated[Path, typer.Argument(metavar="CASE")]
AsJson = Annotated[bool, typer.Option("--json")]
Lang = Annotated[Language, typer.Option("--lang")]
Date = Annotated[str | None, typer.Option("--date", metavar="YYYY-MM-DD")]
Packs = Annotated[list[Path] | None, typer.Option("--pack", metavar="FOLDER")]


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
