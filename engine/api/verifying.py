"""Rerunning a record of any kind, and holding the sheet that it came in against one written afresh."""

import sys
from itertools import product
from pathlib import Path

from ..errors import InputError, quoted
from ..evaluation.catalogue import Catalogue
from ..evaluation.outcome import Outcome
from ..messages import LANGUAGES
from ..readers.text import read_bytes, read_text
from ..records.reading import MAX_RECORD_BYTES
from ..records.record import Record
from ..records.rerun import verify_case
from ..records.verification import Verification
from ..records.visible_text import first_difference, language_of
from ..trace.wording import status
from .outputs import SheetOptions, render_sheet

_RECORD_ONLY = "only the embedded record was rerun; that does not prove that the visible text agrees with it"


def verify_record(record: Record, path: Path, folder: Path, checks: Catalogue) -> Verification:
    """`path` is the record's file, and `folder` holds its input files."""
    try:
        if record["kind"] not in _VERIFIERS:
            raise InputError(f"kind: this release cannot rerun a record of kind {quoted(record['kind'])}")
        return _VERIFIERS[record["kind"]](record, path, folder, checks)
    except InputError as error:
        raise error.within(path) from None


def _verify_case(record: Record, path: Path, folder: Path, checks: Catalogue) -> Verification:
    verification, outcome = verify_case(record, folder, checks)
    ending = path.suffix.lower()
    if outcome and verification.reproduces:
        verification.notes.insert(0, f"the verdict is {status(outcome.verdict, bool(outcome.breaches))}")
        if ending != ".json":
            about = _about_pages if ending == ".pdf" else _about_visible_text
            verification.notes += about(path, outcome, record["date"])
    elif ending != ".json":
        verification.notes.append(_RECORD_ONLY)
    return verification


def _verify_batch(record: Record, path: Path, folder: Path, checks: Catalogue) -> Verification:
    from ..batch.progress import Progress
    from ..batch.record import verify_batch

    progress = Progress(sys.stderr)
    try:
        return verify_batch(record, path, folder, checks, progress)
    finally:
        progress.clear()


_VERIFIERS = {"case": _verify_case, "batch": _verify_batch}


def _about_visible_text(path: Path, outcome: Outcome, date: str) -> list[str]:
    page, differences = read_text(path, MAX_RECORD_BYTES), []
    for summary in (False, True):
        fresh = render_sheet(outcome, ".html", SheetOptions.of(language_of(page), summary, date)).decode()
        if (difference := first_difference(page, fresh)) is None:
            return ["the visible text is that of a sheet written afresh; its styling and drawings were not compared"]
        differences.append(difference)
    _, shown, expected = max(differences)
    return [
        f"THE VISIBLE TEXT IS NOT VERIFIED: it has {quoted(shown)} where a sheet written afresh has {quoted(expected)}",
        f"an edit, an added study or another release's wording would each explain that; {_RECORD_ONLY}",
    ]


def _about_pages(path: Path, outcome: Outcome, date: str) -> list[str]:
    content = read_bytes(path, MAX_RECORD_BYTES)
    try:
        for summary, language in product((False, True), LANGUAGES):
            if render_sheet(outcome, ".pdf", SheetOptions.of(language, summary, date)) == content:
                return ["the visible text is verified: the PDF is, byte for byte, a sheet written afresh"]
    except InputError as error:
        return [f"THE VISIBLE TEXT IS NOT VERIFIED: {error.faults[0]}", _RECORD_ONLY]
    return [
        "THE VISIBLE TEXT IS NOT VERIFIED: the PDF differs from a sheet written afresh",
        "an edit, a stamp, an added study, or another release of steelclause or typst would each explain that",
        _RECORD_ONLY,
    ]
