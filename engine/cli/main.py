"""The `steelclause` command. It loads only the command that is asked for; words-help.toml describes them all."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from ..messages import InputError, Words, system_cause
from ..trace.json_line import BAD_INPUT
from ..version import __version__
from . import windows
from .options import Language
from .usage import Command, Group, requested_language, usage_message

CLOSED_PIPE = 141  # as a shell reports any other command whose reader has gone
_UsageError: Any = typer.BadParameter.__base__

# Each is the function of that name in the module of that name.
COMMANDS = (
    *("run", "limits", "sheet", "verify", "diff", "solve", "study", "evidence"),
    *("checks", "new", "pack", "batch", "export", "serve", "schema"),
)


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """The program with the one command that `arguments` begin with, or else with every command."""
    app = typer.Typer(
        cls=Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        app.command(cls=Command)(getattr(import_module(f".{name}", __package__), name))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"steelclause {__version__}")
        raise typer.Exit


def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version)] = False,
    language: Annotated[Language | None, typer.Option("--lang")] = None,
) -> None:
    if language:
        context.default_map = {context.invoked_subcommand or "": {"language": language}}


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack a character. A pipe or file is UTF-8 on every system, so it lacks none.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    words = Words(requested_language(sys.argv[1:]), "cli")
    try:
        _run_and_flush(words)
    except InputError as error:
        print(error.in_language(words.language), file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        # Python would try the same output again as it exits. Its own status, 1, would say that a check fails.
        sys.stdout = None
        if isinstance(error, BrokenPipeError) or (sys.platform == "win32" and windows.is_closed_pipe(error)):
            sys.exit(CLOSED_PIPE)
        print(f"{error.filename or 'steelclause'}: {words(system_cause(error))}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _run(words: Words) -> None:
    """Run the command, and leave by `SystemExit`. typer words its own errors in English only."""
    arguments = list(windows.expanded(sys.argv[1:])) if sys.platform == "win32" else sys.argv[1:]
    app = application(arguments)
    if words.language == "en":
        app(arguments, prog_name="steelclause")
    try:
        sys.exit(app(arguments, prog_name="steelclause", standalone_mode=False))
    except _UsageError as error:
        print(words(usage_message(error, COMMANDS, arguments)), file=sys.stderr)
        print(words("see-help", command=error.ctx.command_path if error.ctx else "steelclause"), file=sys.stderr)
        sys.exit(BAD_INPUT)


def _run_and_flush(words: Words) -> None:
    try:
        _run(words)
    except SystemExit as end:
        # typer answers a closed pipe with status 1.
        if isinstance(end.__context__, BrokenPipeError):
            raise end.__context__ from None
        if sys.stdout:
            sys.stdout.flush()
        raise
