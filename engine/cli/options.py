"""The options and arguments that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..messages import InputError, fault, quoted


class Language(StrEnum):
    en = "en"
    ja = "ja"


CaseFile = Annotated[Path, typer.Argument(metavar="CASE")]
OutputFile = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE")]
AsJson = Annotated[bool, typer.Option("--json")]
Lang = Annotated[Language, typer.Option("--lang")]
OptionalLang = Annotated[Language | None, typer.Option("--lang")]  # left out, a project file chooses
Date = Annotated[str | None, typer.Option("--date", metavar="YYYY-MM-DD")]
Template = Annotated[Path | None, typer.Option("--template", metavar="FOLDER")]
Packs = Annotated[list[Path] | None, typer.Option("--pack", metavar="FOLDER")]


def named_values(flag: str, texts: list[str], *, needs_value: bool) -> dict[str, str | None]:
    """The values of a repeated flag that takes NAME=VALUE, by name."""
    named: dict[str, str | None] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not name or (not value and (sign or needs_value)):
            raise InputError(fault(flag, "study.expected-name-value", got=quoted(text)))
        if name in named:
            raise InputError(fault(flag, "study.named-twice", name=name))
        named[name] = value or None
    return named
