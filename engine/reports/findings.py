"""How the findings and the names of many members look in any document."""

from collections.abc import Iterable
from typing import Protocol

from ..batch.summing_up import Status
from ..document.model import Span, Tone
from ..messages import Words


class Named(Protocol):
    """One case of a building, whether judged or recorded."""

    @property
    def key(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def place(self) -> str: ...
    @property
    def member(self) -> str: ...


def tone_of(status: Status) -> Tone:
    if status.verdict == "fail" or status.verdict == "error":
        return "fail"
    return "outside" if status.outside else status.verdict or "none"


def finding(status: Status, words: Words) -> Span:
    """A failure is white on dark, and what is only outside validity is boxed: a photocopier keeps them apart."""
    return Span(words(status.message), "alert" if tone_of(status) == "fail" else "tag" if status.outside else "plain")


def member_names(cases: Iterable[Named]) -> list[str]:
    """Each member once, with its places: '6G2 (602) i,j'."""
    places: dict[tuple[str, str], dict[str, str]] = {}
    for case in cases:
        places.setdefault((case.key, case.name), {}).setdefault(case.place, case.member)
    return [",".join([next(iter(own.values())), *list(own)[1:]]) for own in places.values()]


def name_list(names: Iterable[str], words: Words) -> str:
    """Names in a run of text, which breaks between them and not inside one."""
    return words.join("building.between-names", (name.replace(" ", "\u00a0") for name in names))
