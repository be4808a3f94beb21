"""`--help`, worded from templates/words-help.toml."""

import sys
from typing import Any

from typer.core import TyperCommand, TyperGroup

from ..messages import Words, entries_of
from .language import requested_language


def write_help(command: Any, context: Any, formatter: Any) -> None:
    """Write a command's usage, purpose and parameters. typer keeps the types of these three private."""
    words, name = Words(requested_language(sys.argv[1:]), "help"), command.name or "steelclause"
    formatter.write_usage(context.command_path, " ".join(command.collect_usage_pieces(context)), words("usage"))
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(words(name))
    rows: dict[str, list[tuple[str, str]]] = {"arguments": [], "options": []}
    for parameter in command.get_params(context):
        key = next(key for key in (f"{name}-{parameter.name}", parameter.name) if key in entries_of("help"))
        is_option, default = parameter.param_type_name == "option", parameter.default
        flags = ", ".join(sorted(parameter.opts, key=len)) if is_option else ""
        value = "" if is_option and parameter.is_flag else parameter.metavar or "en|ja"
        text = words(key) + ("" if default is None or default is False else words("default", default))
        text += words("required") if is_option and parameter.required else ""
        rows["options" if is_option else "arguments"].append((f"{flags} {value}".strip(), text))
    rows["commands"] = [(each, words(each).partition("\n")[0]) for each in getattr(command, "commands", ())]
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
