"""Compares two revisions, each a record, a sheet, or a case or project file."""

import datetime
from pathlib import Path
from typing import NamedTuple

from ..evaluation import Catalogue
from ..messages import InputError, Message, fault, faults_within
from ..progress import Progress
from ..readers.case_file import case_from_mapping, is_project
from ..readers.documents import read_document
from ..records.changes import Change, changes_between, verdict_of
from ..records.joined_sheets import foreign_pages
from ..records.models import CaseRecord
from ..records.reading import as_model, holds_record, read_record
from ..records.record import Record, fingerprint, make_record
from ..records.submission import SUBMISSION, as_submission, submission_changes
from ..trace.trace import trace


class Revisions(NamedTuple):
    changes: list[Change]
    verdict: Message | None  # of the later revision; a building has none of its own
    edited: list[Path]  # records that do not match their fingerprints
    records: dict[Path, Record]


def compare(old: Path, new: Path, checks: Catalogue, date: datetime.date, progress: Progress) -> Revisions:
    records = {path: _record_of(path, checks, date, progress) for path in dict.fromkeys((old, new))}
    edited = [path for path, record in records.items() if fingerprint(record) != record["fingerprint"]]
    kinds = {record["kind"] for record in records.values()}
    if len(kinds) > 1:
        raise InputError(fault(f"{old}, {new}", f"{SUBMISSION if SUBMISSION in kinds else 'records'}.kinds-differ"))
    if kinds == {SUBMISSION}:
        return Revisions(list(submission_changes(records[old], records[new])), None, edited, records)
    before, after = as_model(records[old]), as_model(records[new])
    verdict = verdict_of(after) if isinstance(after, CaseRecord) else None
    return Revisions(changes_between(before, after), verdict, edited, records)


def _record_of(path: Path, checks: Catalogue, date: datetime.date, progress: Progress) -> Record:
    """The sound record that a file holds, or that a case or project file gives when it is run."""
    if not holds_record(path):
        with faults_within(path):
            data = read_document(path)
        if is_project(data):
            return _project_record(path, checks, date, progress)
        case = case_from_mapping(data, name=str(path), folder=path.parent)
        return make_record(trace(checks.runner_for(case).run_one(case)), date)
    record = read_record(path)
    with faults_within(path):
        (as_submission if record["kind"] == SUBMISSION else as_model)(record)
        if joined := list(foreign_pages(path, record["fingerprint"])):
            raise InputError(fault(None, "records.joined", findings=joined))
    return record


def _project_record(path: Path, checks: Catalogue, date: datetime.date, progress: Progress) -> Record:
    from ..batch.project import read_project
    from ..batch.record import make_batch_record
    from ..batch.running import run_project

    with run_project(read_project(path), checks.library.packs, progress, is_hashed=True) as batch:
        return make_batch_record(batch, date, path.parent, ())
