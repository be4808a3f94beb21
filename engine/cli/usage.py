"""`--help` and the errors of a mistyped command, in either language."""

import sys
from collections.abc import Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from ..messages import LANGUAGES, Message, Words, entries_of, suggestion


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
    name = next((word for word in arguments if not word.startswith("-") and word not in LANGUAGES), None)
    if name is None:
        return Message("cli.missing-argument", name="COMMAND")
    if name not in commands:
        return Message("cli.unknown-command", name=name, hint=suggestion(name, commands))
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
