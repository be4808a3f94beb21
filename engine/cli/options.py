"""What the commands share."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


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
