"""Two revisions of a case or a building, each a record, a sheet or a case file."""

import datetime
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, quoted
from ..evaluation.catalogue import Catalogue
from ..readers.case_file import read_case
from ..records.changes import Change, changes_between, verdict_text
from ..records.models import CaseRecord
from ..records.reading import Model, holds_record, read_record, validated
from ..records.record import Record, fingerprint, make_record
from ..trace.trace import trace


class Comparison(NamedTuple):
    changes: list[Change]
    verdict: str | None  # of the later revision; a building has none of its own
    edited: list[Path]  # records that do not match their fingerprints


def compare(old: Path, new: Path, checks: Catalogue) -> Comparison:
    records = {path: _revision(path, checks) for path in (old, new)}
    edited = [path for path, record in records.items() if fingerprint(record) != record["fingerprint"]]

    def read_as(model: type[Model], path: Path) -> Model:
        try:
            return validated(model, records[path])
        except InputError as error:
            raise error.within(path) from None

    if records[old]["kind"] != records[new]["kind"]:
        raise InputError(f"{old}, {new}: one is a building and the other a single case; give two of one kind")
    if records[old]["kind"] == "batch":
        from ..batch.changes import batch_changes
        from ..batch.record import BatchRecord

        return Comparison(list(batch_changes(read_as(BatchRecord, old), read_as(BatchRecord, new))), None, edited)
    before, after = read_as(CaseRecord, old), read_as(CaseRecord, new)
    changes = changes_between(before, after)
    told = {change.name for change in changes if change.kind in ("input", "file", "result")}
    return Comparison([c for c in changes if c.kind != "step" or c.name not in told], verdict_text(after), edited)


def _revision(path: Path, checks: Catalogue) -> Record:
    if not holds_record(path):
        case = read_case(path)
        return make_record(trace(checks.runner_for(case).run_one(case)), datetime.date.today())
    record = read_record(path)
    if record["kind"] not in ("case", "batch"):
        raise InputError(f"{path}: kind: this release cannot compare records of kind {quoted(record['kind'])}")
    return record
