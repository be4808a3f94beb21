"""The errors that users see. Each fault is one line: the place, the cause, then the remedy."""

import errno
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Self

from .messages import Message, Words, entries_of

MAX_SUGGESTED = 3


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `place` runs from the file inwards to the field or row."""

    message: Message
    place: tuple[str | Message, ...] = ()

    def within(self, place: object) -> "Fault":
        """The same fault, inside a file, field or row."""
        return (
            Fault(self.message, (place if isinstance(place, Message) else str(place), *self.place)) if place else self
        )

    def worded(self, words: Words) -> str:
        return ": ".join(map(words.show, (*self.place, self.message)))

    def __call__(self, language: str) -> str:
        return self.worded(Words(language))

    def __str__(self) -> str:
        return self("en")


def fault(place: object, key: str, /, **values: object) -> Fault:
    """The fault that the catalogue words under `key`. `place` is None if the caller adds it with `within`."""
    return Fault(Message(key, **values)).within(place)


class InputError(ValueError):
    """Bad input. `faults` holds every fault that was found, one message each."""

    def __init__(self, *faults: str | Fault) -> None:
        found = (each if isinstance(each, Fault) else fault(None, "common.verbatim", text=each) for each in faults)
        by_english = {str(each): each for each in found}
        super().__init__(*by_english)
        self.faults: tuple[str, ...] = tuple(by_english)
        self.found: tuple[Fault, ...] = tuple(by_english.values())

    def __str__(self) -> str:
        return "\n".join(self.faults)

    def in_language(self, language: str) -> str:
        """The faults, one to a line, in "en" or "ja"."""
        return "\n".join(each(language) for each in self.found)

    def within(self, place: object) -> Self:
        """The same faults, each inside a file, field or row."""
        return type(self)(*(each.within(place) for each in self.found)) if place else self


class PackError(InputError):
    """A rule pack that cannot be loaded."""


@contextmanager
def faults_within(place: object) -> Iterator[None]:
    """Put the faults of any InputError that the block raises inside a file, field or row."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def suggestion(word: str, known: Iterable[str]) -> Message | str:
    """'; did you mean x?' for a likely misspelling, or a name with a word too many or too few; else nothing."""
    word, names = word[:80], list(dict.fromkeys(known))
    matches = get_close_matches(word, names, n=1, cutoff=0.85)
    # Letters alone would take flange_thickness for web_thickness, which is another quantity.
    own = _words(word)
    related = sorted((name for name in names if own <= _words(name) or _words(name) <= own), key=len)
    matches = matches or related[:MAX_SUGGESTED] or get_close_matches(word, names, n=1)
    return Message("common.did-you-mean", names=matches) if matches else ""


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower())) or {name}


def quoted(value: object) -> Message | str:
    """A user's value for a message, on one line and cut short if it is long."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return Message("common.too-large-to-show")
    if "\n" in text:
        return Message("common.value-of-type", type=type(value).__name__)
    return text if len(text) <= 80 else text[:77] + "..."


def system_cause(error: OSError) -> Message:
    """Why the operating system refused, such as that the file does not exist."""
    code = errno.errorcode.get(error.errno or 0, "")
    return Message(
        f"common.{code if code in entries_of('common') else 'system-error'}", text=error.strerror or str(error)
    )
