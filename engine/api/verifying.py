"""Verifies a record of any kind, and compares the sheet that it came in with one written afresh."""

import os
from functools import partial
from itertools import product
from pathlib import Path

from ..errors import InputError, faults_within, quoted
from ..evaluation.catalogue import Catalogue
from ..evaluation.outcome import Outcome
from ..files import read_bytes, read_text
from ..messages import LANGUAGES, Message
from ..progress import Progress
from ..records.models import BatchRecord
from ..records.reading import MAX_RECORD_BYTES, as_model
from ..records.record import Record
from ..records.verification import Verification, rerun_case, verify
from ..records.visible_text import first_difference, language_of
from .outputs import SheetOptions, render_sheet

_RECORD_ONLY = Message("records.record-only")


def verify_record(record: Record, path: Path, folder: Path, checks: Catalogue, progress: Progress) -> Verification:
    """`path` is the file that holds the record, and `folder` holds its input files."""
    with faults_within(path):
        recorded, folders = as_model(record), [folder]
        if isinstance(recorded, BatchRecord):
            from ..batch.record import rerun_batch

            if folder == path.parent and os.path.isdir(folder / recorded.folder):  # noqa: PTH112 (it takes any text)
                folders.insert(0, (folder / recorded.folder).resolve())  # where the project was
            verification = verify(record, recorded, folders, checks, partial(rerun_batch, recorded, checks, progress))
            if verification.rerun:
                verification.notes += [verification.rerun.summary, Message("records.report-not-compared")]
            return verification
        verification = verify(record, recorded, folders, checks, partial(rerun_case, recorded, checks))
        rerun, ending = verification.rerun, path.suffix.lower()
        if rerun and rerun.outcome and verification.reproduces:
            verification.notes.insert(0, rerun.summary)
            if ending != ".json":
                compare = _compare_pdf if ending == ".pdf" else _compare_html
                verification.notes += compare(path, rerun.outcome, recorded.date)
        elif ending != ".json":
            verification.notes.append(_RECORD_ONLY)
        return verification


def _compare_html(path: Path, outcome: Outcome, date: str) -> list[Message]:
    page, differences = read_text(path, MAX_RECORD_BYTES), []
    for summary in (False, True):
        fresh = render_sheet(outcome, ".html", SheetOptions.of(language_of(page), summary, date)).decode()
        if (difference := first_difference(page, fresh)) is None:
            return [Message("records.html-same")]
        differences.append(difference)
    _, shown, expected = max(differences)
    return [Message("records.html-differs", quoted(shown), quoted(expected)), Message("records.html-why", _RECORD_ONLY)]


def _compare_pdf(path: Path, outcome: Outcome, date: str) -> list[Message]:
    content = read_bytes(path, MAX_RECORD_BYTES)
    try:
        for summary, language in product((False, True), LANGUAGES):
            if render_sheet(outcome, ".pdf", SheetOptions.of(language, summary, date)) == content:
                return [Message("records.pdf-same")]
    except InputError as error:
        return [Message("records.not-verified", error.found[0]), _RECORD_ONLY]
    return [Message("records.pdf-differs"), Message("records.pdf-why"), _RECORD_ONLY]
