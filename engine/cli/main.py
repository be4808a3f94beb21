"""The `steelclause` command. Each command imports its heavy libraries only when it runs; `help` describes them."""

import io
import sys
from typing import Annotated, Any

import typer

from ..messages import InputError, Words, system_cause
from ..trace.json_line import BAD_INPUT
from ..version import __version__
from . import batch, checks, diff, evidence, export, limits, new, pack, run, schema, serve, sheet, solve, study, verify
from .options import Command, Group, Language, requested_language, usage_message

CLOSED_PIPE = 141  # as a shell reports any other command whose reader has gone
_UsageError: Any = typer.BadParameter.__base__

COMMANDS = (
    *(run.run, limits.limits, sheet.sheet, verify.verify, diff.diff, solve.solve, study.study, evidence.evidence),
    *(checks.checks, new.new, pack.pack, batch.batch, export.export, serve.serve, schema.schema),
)

app = typer.Typer(
    cls=Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in COMMANDS:
    app.command(cls=Command)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"steelclause {__version__}")
        raise typer.Exit


@app.callback()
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
            # A console's code page may lack a character. A redirected case file must be whole, so it is UTF-8.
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
        if isinstance(error, BrokenPipeError):
            sys.exit(CLOSED_PIPE)
        print(f"{error.filename or 'steelclause'}: {words(system_cause(error))}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _run(words: Words) -> None:
    """Run the command, and leave by `SystemExit`. typer words its own errors in English only."""
    if words.language == "en":
        app(prog_name="steelclause")
    try:
        sys.exit(app(prog_name="steelclause", standalone_mode=False))
    except _UsageError as error:
        commands = [command.__name__ for command in COMMANDS]
        print(words(usage_message(error, commands, sys.argv[1:])), file=sys.stderr)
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
