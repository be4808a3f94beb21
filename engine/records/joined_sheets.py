"""Finds the pages of a PDF that belong to another record, as they do when sheets have been joined into one file."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from ..files import read_bytes
from ..messages import LANGUAGES, Message, Words
from .reading import MAX_RECORD_BYTES, pdf_reader
from .record import PRINTED_DIGITS, short_fingerprint


def foreign_pages(path: Path, fingerprint: str) -> Iterator[Message]:
    """A message for each other record that the footer of a PDF's page names. Other files have none."""
    if path.suffix.lower() != ".pdf":
        return
    footer = _footer_pattern()
    pages: dict[str, list[int]] = defaultdict(list)
    with pdf_reader(read_bytes(path, MAX_RECORD_BYTES)) as reader:
        for number, page in enumerate(reader.pages, 1):
            for other in set(footer.findall("".join(page.extract_text().split()))) - {short_fingerprint(fingerprint)}:
                pages[other].append(number)
    for other, numbers in sorted(pages.items()):
        yield Message("records.foreign-pages", list(_runs(numbers)), other)


def _footer_pattern() -> re.Pattern[str]:
    """The footer in any language, without its spaces."""
    footers = ("".join(Words(language)("footer", "VERSION", "").split()) for language in LANGUAGES)
    starts = "|".join(re.escape(footer).replace("VERSION", r"[0-9][\w.+-]*?") for footer in footers)
    return re.compile(f"(?:{starts})([0-9a-f]{{{PRINTED_DIGITS}}})")


def _runs(numbers: list[int]) -> Iterator[str]:
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)
