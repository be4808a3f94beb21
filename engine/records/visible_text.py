"""Compares the text that two HTML sheets show."""

from html.parser import HTMLParser
from itertools import zip_longest

_UNSEEN = ("script", "style")
_CONTEXT = 4


class _VisibleText(HTMLParser):
    def __init__(self, page: str) -> None:
        super().__init__()
        self.words: list[str] = []
        self.language = "en"
        self._unseen = False
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen = tag in _UNSEEN
        if tag == "html" and ("lang", "ja") in attrs:
            self.language = "ja"

    def handle_endtag(self, tag: str) -> None:
        self._unseen = False

    def handle_data(self, data: str) -> None:
        self.words += () if self._unseen else data.split()


def language_of(page: str) -> str:
    return _VisibleText(page[:2000]).language


def first_difference(page: str, fresh: str) -> tuple[int, str, str] | None:
    """How many words agree, and the words of each page about the first that does not."""
    shown, expected = _VisibleText(page).words, _VisibleText(fresh).words
    at = next((n for n, (a, b) in enumerate(zip_longest(shown, expected)) if a != b), None)
    if at is None:
        return None
    near = slice(max(at - _CONTEXT, 0), at + _CONTEXT)
    return at, " ".join(shown[near]), " ".join(expected[near])
