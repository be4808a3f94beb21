"""Compares two revisions of a case or a building, each given as a record, a sheet or a case file."""

import datetime
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, fault, faults_within
from ..evaluation.catalogue import Catalogue
from ..messages import Message
from ..readers.case_file import read_case
from ..records.changes import Change, changes_between, verdict_of
from ..records.models import AnyRecord, CaseRecord
from ..records.reading import as_model, holds_record, read_record
from ..records.record import fingerprint, make_record
from ..trace.trace import trace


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
