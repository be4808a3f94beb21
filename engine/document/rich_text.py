"""Rich text built from the catalogue's entries."""

from collections.abc import Iterable
from itertools import count

from ..messages import Words
from .model import Rich


def rich(words: Words, key: str, /, *parts: Rich, **values: Rich) -> list[Rich]:
    """A catalogue entry whose blanks are filled with rich text, such as links or mathematics."""
    filled: list[Rich] = []
    positions = count()
    for text, blank, _, _ in words.parse(words.template(key)):
        filled.append(text)
        if blank is not None:
            filled.append(values[blank] if blank.isidentifier() else parts[int(blank or next(positions))])
    return filled


def joined(separator: str, parts: Iterable[Rich]) -> list[Rich]:
    """The parts that are not empty, with `separator` between them."""
    return [piece for part in parts if part for piece in (separator, part)][1:]
