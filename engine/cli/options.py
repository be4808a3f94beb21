"""What the commands share: their options, and `--help` and usage errors in either language."""

import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from ..messages import InputError, Message, Words, entries_of, fault, quoted, suggestion


class Language(StrEnum):
    en = "en"
    ja = "ja"


CaseFile = Annotated[Path, typer.Argument(metavar="CASE")]
OutputFile = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE")]
AsJson = Annotated[bool, typer.Option("--json")]
Lang = Annotated[Language, typer.Option("--lang")]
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


def requested_language(arguments: Sequence[str]) -> str:
    return "ja" if " --lang ja " in f" {' '.join(arguments)} ".replace("=", " ") else "en"


def usage_message(error: Any, commands: Sequence[str], arguments: Sequence[str]) -> Message:
    """A parsing error of typer's as a message. typer keeps those classes private, so they are told apart by name."""
    parameter = getattr(error, "param", None)
    name = parameter.opts[0] if parameter else getattr(error, "option_name", "")
    if parameter and not name.startswith("-"):
        name = parameter.metavar
    match type(error).__name__:
        case "MissingParameter":
            return Message("cli.missing-argument", name=name)
        case "BadParameter":
            return Message("cli.bad-value", name=name)
        case "NoSuchOption":
            return Message("cli.unknown-option", name=name, hint=suggestion(name, error.possibilities or ()))
        case "BadOptionUsage":
            return Message("cli.option-needs-value", name=name)
    if arguments[0] not in commands:
        return Message("cli.unknown-command", name=arguments[0], hint=suggestion(arguments[0], commands))
    return Message("cli.extra-arguments")


def write_help(self: Any, ctx: Any, formatter: Any) -> None:
    """Write a command's usage, purpose and parameters. typer keeps the types of these three private."""
    words, name = Words(requested_language(sys.argv[1:]), "help"), self.name or "steelclause"
    formatter.write_usage(ctx.command_path, " ".join(self.collect_usage_pieces(ctx)), words("usage"))
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(words(name))
    rows: dict[str, list[tuple[str, str]]] = {"arguments": [], "options": []}
    for parameter in self.get_params(ctx):
        key = next(key for key in (f"{name}-{parameter.name}", parameter.name) if key in entries_of("help"))
        is_option, default = parameter.param_type_name == "option", parameter.default
        flags = ", ".join(sorted(parameter.opts, key=len)) if is_option else ""
        value = "" if is_option and parameter.is_flag else parameter.metavar or "en|ja"
        text = words(key) + ("" if default is None or default is False else words("default", default))
        text += words("required") if is_option and parameter.required else ""
        rows["options" if is_option else "arguments"].append((f"{flags} {value}".strip(), text))
    rows["commands"] = [(each, words(each).partition("\n")[0]) for each in getattr(self, "commands", ())]
    for heading in filter(rows.get, rows):
        with formatter.section(words(heading)):
            formatter.write_dl(rows[heading])
    if rows["commands"]:
        formatter.write_paragraph()
        formatter.write_text(words("exit-statuses"))


class Command(TyperCommand):
    format_help = write_help


class Group(TyperGroup):
    format_help = write_help
