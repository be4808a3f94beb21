"""Compares two revisions, each a record, a sheet or a case file."""

import datetime
from pathlib import Path
from typing import NamedTuple

from ..evaluation import Catalogue
from ..messages import InputError, Message, fault, faults_within
from ..readers.case_file import read_case
from ..records.changes import Change, changes_between, verdict_of
from ..records.models import CaseRecord
from ..records.reading import as_model, holds_record, read_record
from ..records.record import Record, fingerprint, make_record
from ..records.submission import SUBMISSION, as_submission, submission_changes
from ..trace.trace import trace


class Revisions(NamedTuple):
    changes: list[Change]
    verdict: Message | None  # of the later revision; a building has none of its own
    edited: list[Path]  # records that do not match their fingerprints


def compare(old: Path, new: Path, checks: Catalogue) -> Revisions:
    records = {path: _record_of(path, checks) for path in dict.fromkeys((old, new))}
    edited = [path for path, record in records.items() if fingerprint(record) != record["fingerprint"]]
    kinds = {record["kind"] for record in records.values()}
    if len(kinds) > 1:
        raise InputError(fault(f"{old}, {new}", f"{SUBMISSION if SUBMISSION in kinds else 'records'}.kinds-differ"))
    if kinds == {SUBMISSION}:
        return Revisions(list(submission_changes(records[old], records[new])), None, edited)
    before, after = as_model(records[old]), as_model(records[new])
    verdict = verdict_of(after) if isinstance(after, CaseRecord) else None
    return Revisions(changes_between(before, after), verdict, edited)


def _record_of(path: Path, checks: Catalogue) -> Record:
    """The sound record that a file holds, or that a case file gives when it is run."""
    if not holds_record(path):
        case = read_case(path)
        return make_record(trace(checks.runner_for(case).run_one(case)), datetime.date.today())
    record = read_record(path)
    with faults_within(path):
        (as_submission if record["kind"] == SUBMISSION else as_model)(record)
    return record
