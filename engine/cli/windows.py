"""Makes up for Windows' shells, which hand a program its arguments unexpanded and report a closed pipe otherwise."""

import errno
import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..messages import InputError, fault


def expanded(arguments: Iterable[str]) -> Iterator[str]:
    """The arguments with ~, * and ? expanded, in sorted order.

    Brackets are plain characters, as they are to Windows. typer's own expansion would run 梁1.toml for 梁[1].toml.
    """
    for argument in arguments:
        _refuse_stray_quote(argument)
        name = os.path.expanduser(argument)  # noqa: PTH111 (an argument that is no path must stay as it is)
        is_pattern = "*" in name or "?" in name
        matches = glob.glob(name.replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
        yield from sorted(matches) or [name]


def _refuse_stray_quote(argument: str) -> None:
    """PowerShell 5.1 completes a folder as '.\\a b\\', and then passes a quote in place of the last backslash."""
    folder, quote, _ = argument.partition('"')
    if folder and quote and Path(folder).is_dir():
        raise InputError(fault(folder, "cli.last-backslash"))


def is_closed_pipe(error: OSError) -> bool:
    return error.errno == errno.EINVAL and not error.filename
