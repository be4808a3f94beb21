"""Verifies a record of any kind against a fresh run and sheet, and compares two revisions."""

import datetime
import os
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ..evaluation import Catalogue, Outcome
from ..files import read_bytes, read_text
from ..messages import LANGUAGES, InputError, Message, fault, faults_within, quoted
from ..progress import Progress
from ..readers.case_file import read_case
from ..records.changes import Change, changes_between, verdict_of
from ..records.models import AnyRecord, BatchRecord, CaseRecord
from ..records.reading import MAX_RECORD_BYTES, as_model, first_difference, holds_record, language_of, read_record
from ..records.record import Record, fingerprint, make_record
from ..records.verification import Verification, rerun_case, verify
from ..trace.trace import trace
from .outputs import SheetOptions, render_sheet

_FORMS = ((False, False), (False, True), (True, False))  # (summary, full): the short sheet, the full one, the summary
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
    for summary, full in _FORMS:
        fresh = render_sheet(outcome, ".html", SheetOptions.of(language_of(page), summary, date, full)).decode()
        if (difference := first_difference(page, fresh)) is None:
            return [Message("records.html-same")]
        differences.append(difference)
    _, shown, expected = max(differences)
    return [Message("records.html-differs", quoted(shown), quoted(expected)), Message("records.html-why", _RECORD_ONLY)]


def _compare_pdf(path: Path, outcome: Outcome, date: str) -> list[Message]:
    content = read_bytes(path, MAX_RECORD_BYTES)
    try:
        for (summary, full), language in product(_FORMS, LANGUAGES):
            if render_sheet(outcome, ".pdf", SheetOptions.of(language, summary, date, full)) == content:
                return [Message("records.pdf-same")]
    except InputError as error:
        return [Message("records.not-verified", error.found[0]), _RECORD_ONLY]
    return [Message("records.pdf-differs"), Message("records.pdf-why"), _RECORD_ONLY]


class Revisions(NamedTuple):
    changes: list[Change]
    verdict: Message | None  # of the later revision; a building has none of its own
    edited: list[Path]  # records that do not match their fingerprints


def compare(old: Path, new: Path, checks: Catalogue) -> Revisions:
    records: dict[Path, AnyRecord] = {}
    edited = []
    for path in dict.fromkeys((old, new)):
        if holds_record(path):
            record = read_record(path)
        else:
            case = read_case(path)
            record = make_record(trace(checks.runner_for(case).run_one(case)), datetime.date.today())
        with faults_within(path):
            records[path] = as_model(record)
        if fingerprint(record) != record["fingerprint"]:
            edited.append(path)
    before, after = records[old], records[new]
    if before.kind != after.kind:
        raise InputError(fault(f"{old}, {new}", "records.kinds-differ"))
    return Revisions(
        changes_between(before, after), verdict_of(after) if isinstance(after, CaseRecord) else None, edited
    )
