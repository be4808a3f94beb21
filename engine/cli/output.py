"""What every command prints alike: lines of JSON, errors as JSON, and the files that it wrote."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from ..messages import InputError, Words
from ..trace.json_line import BAD_INPUT

json_text = json.JSONEncoder(allow_nan=False, check_circular=False).encode  # ASCII, so any code page reads it


def print_json(data: object) -> None:
    print(json_text(data) + "\n", end="", flush=True)  # one write, even where output is unbuffered


@contextmanager
def errors_as_json(as_json: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not as_json:
            raise
        print_json({"error": str(error)})
        raise typer.Exit(BAD_INPUT) from None


def print_written(path: Path, language: str, copy: Path | None = None, *, as_json: bool = False) -> None:
    """Say that `path` is written, and where the file that it replaced is kept. Beside JSON, that goes to stderr."""
    words, stream = Words(language), sys.stderr if as_json else sys.stdout
    print(words("wrote", path=path), file=stream)
    if copy:
        print(words("result.kept-a-copy", path=copy), file=stream)
