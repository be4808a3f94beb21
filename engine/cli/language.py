"""The language of the command line's own errors, which must be known even when its arguments do not parse."""

from collections.abc import Sequence
from typing import Any

from ..errors import suggestion
from ..messages import Message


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
