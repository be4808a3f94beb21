"""The errors that users see. Each fault is one line: the place, the cause, then the remedy."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self

MAX_SUGGESTED = 3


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
    """'; did you mean x?' for a likely misspelling, or a name with a word too many or too few; else nothing."""
    word, names = word[:80], list(dict.fromkeys(known))
    matches = get_close_matches(word, names, n=1, cutoff=0.85)
    # Letters alone would take flange_thickness for web_thickness, which is another quantity.
    own = _words(word)
    related = sorted((name for name in names if own <= _words(name) or _words(name) <= own), key=len)
    matches = matches or related[:MAX_SUGGESTED] or get_close_matches(word, names, n=1)
    return f"; did you mean {' or '.join(matches)}?" if matches else ""


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower())) or {name}


def quoted(value: object) -> str:
    """A user's value for a message, on one line and cut short if it is long."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "a value too large to show"
    if "\n" in text:
        return f"a value of type {type(value).__name__}"
    return text if len(text) <= 80 else text[:77] + "..."
