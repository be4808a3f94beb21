"""The cases of `run`: files, and for `-` the stream of one JSON case a line on standard input."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from ..evaluation import Case
from ..messages import InputError, fault
from ..readers.case_file import case_from_mapping, read_case
from ..readers.documents import MAX_DOCUMENT_BYTES, parse_document

STANDARD_INPUT = Path("-")
_WORKING_FOLDER = Path()


def case_readers(paths: Iterable[Path]) -> Iterator[Callable[[], Case]]:
    """A function that reads each case, so that a bad one stops no other."""
    for path in paths:
        yield from _streamed_cases() if path == STANDARD_INPUT else [partial(read_case, path)]


def _streamed_cases() -> Iterator[Callable[[], Case]]:
    """A reader for each line, as soon as the line has arrived. A blank line is no case."""
    next_line = partial(sys.stdin.buffer.readline, MAX_DOCUMENT_BYTES + 1)
    for line in iter(next_line, b""):
        rest = line
        while len(rest) > MAX_DOCUMENT_BYTES and not rest.endswith(b"\n"):
            rest = next_line()
        if not line.isspace():
            yield partial(_case_in, line)


def _case_in(line: bytes) -> Case:
    if len(line) > MAX_DOCUMENT_BYTES:
        raise InputError(fault(STANDARD_INPUT, "api.long-line", most=MAX_DOCUMENT_BYTES))
    try:
        text = line.decode().removeprefix("\ufeff")
    except UnicodeDecodeError:
        raise InputError(fault(STANDARD_INPUT, "api.not-utf-8")) from None
    return case_from_mapping(parse_document(text, ".json"), name="", folder=_WORKING_FOLDER)
