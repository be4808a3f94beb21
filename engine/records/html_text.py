"""Reads and compares the text that HTML sheets show."""

from html.parser import HTMLParser
from os.path import commonprefix

_UNSEEN = ("script", "style")
_CONTEXT = 25  # characters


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
    """How many characters agree, and the text of each page about the first that does not."""
    shown, expected = (" ".join(_VisibleText(text).words) for text in (page, fresh))
    at = len(commonprefix([shown, expected]))  # noqa: RUF071 (characters are what is meant)
    near = slice(max(at - _CONTEXT, 0), at + _CONTEXT)
    return None if shown == expected else (at, shown[near], expected[near])
