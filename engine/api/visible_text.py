"""Compares what a stored document shows with one written afresh from its record."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

from ..document.word import UNEDITED
from ..files import read_bytes, read_text
from ..messages import LANGUAGES, InputError, Message, quoted
from ..records.html_text import first_difference, language_of
from ..records.reading import MAX_RECORD_BYTES, pdf_language
from .outputs import SheetOptions

Render = Callable[[str, SheetOptions], bytes]  # the content of a file with an ending
RECORD_ONLY = Message("records.record-only")
SAME_PDF = Message("records.pdf-same")
_FORMS = ((False, False), (False, True), (True, False))  # (summary, full): the short sheet, the full one, the summary


def compare_visible(path: Path, render: Render, usual: SheetOptions) -> list[Message]:
    """Notes on whether the document at `path` is one of the forms that `render` gives, varying `usual`."""
    comparisons = {".pdf": _compare_pdf, ".docx": _compare_word, ".html": _compare_html, ".htm": _compare_html}
    compare = comparisons.get(path.suffix.lower())
    try:
        return compare(path, render, usual) if compare else [RECORD_ONLY]
    except InputError as error:
        return unverified(error)


def unverified(error: InputError) -> list[Message]:
    return [Message("records.not-verified", error.found[0]), RECORD_ONLY]


def _compare_html(path: Path, render: Render, usual: SheetOptions) -> list[Message]:
    page, differences = read_text(path, MAX_RECORD_BYTES), []
    for summary, full in _FORMS:
        fresh = render(".html", replace(usual, language=language_of(page), summary=summary, full=full)).decode()
        if (difference := first_difference(page, fresh)) is None:
            return [Message("records.html-same")]
        differences.append(difference)
    _, shown, expected = max(differences)
    return [Message("records.html-differs", quoted(shown), quoted(expected)), Message("records.html-why", RECORD_ONLY)]


def _compare_pdf(path: Path, render: Render, usual: SheetOptions) -> list[Message]:
    content = read_bytes(path, MAX_RECORD_BYTES)
    languages = {pdf_language(content)} & set(LANGUAGES)
    for (summary, full), language in product(_FORMS, languages):
        if render(".pdf", replace(usual, language=language, summary=summary, full=full)) == content:
            return [SAME_PDF]
    return [Message("records.pdf-differs"), Message("records.pdf-why"), RECORD_ONLY]


def _compare_word(path: Path, render: Render, usual: SheetOptions) -> list[Message]:
    content = read_bytes(path, MAX_RECORD_BYTES)
    if content.endswith(UNEDITED):
        for (summary, full), language in product(_FORMS, LANGUAGES):
            if render(".docx", replace(usual, language=language, summary=summary, full=full)) == content:
                return [Message("records.word-same")]
    return [Message("records.word-differs"), RECORD_ONLY]
