"""The errors that users see. Each fault is one line: the place, the cause, then the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """Bad input. `faults` holds every fault that was found, one message each."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults: tuple[str, ...] = tuple(dict.fromkeys(faults))

    def __str__(self) -> str:
        return "\n".join(self.faults)

    def within(self, place: object) -> Self:
        """The same faults, each prefixed with a file or field."""
        return type(self)(*(f"{place}: {fault}" for fault in self.faults)) if place else self


class PackError(InputError):
    """A rule pack that cannot be loaded."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """'; did you mean x?' for a likely misspelling, else nothing."""
    matches = get_close_matches(word[:80], list(known), n=1)
    return f"; did you mean {matches[0]}?" if matches else ""


def quoted(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "a value too large to show"
    return text if len(text) <= 80 else text[:77] + "..."
