"""Building rich text from the catalogue's entries, and taking it apart for a writer."""

from collections.abc import Iterable, Iterator
from itertools import count

from ..messages import Words
from .model import Math, Rich, Small, Span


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


def pieces(text: Rich) -> Iterator[str | Math | Span | Small]:
    """The parts of rich text in order, with its nested lists flattened."""
    if isinstance(text, (str, Math, Span, Small)):
        yield text
    else:
        for part in text:
            yield from pieces(part)
