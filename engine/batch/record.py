"""The audit record of a batch."""

import datetime
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..records.definitions import definitions, ruleset_digest
from ..records.record import Record, listed_revisions, record_text, sealed
from .batch import Batch
from .judging import brief


def make_batch_record(
    batch: Batch, date: datetime.date, folder: Path, report: Sequence[str], revised: Sequence[int] = ()
) -> Record:
    """`folder` is where the record will lie, and `report` names the files beside it."""
    project, ruleset = batch.project, batch.ruleset
    details = {**project.details, **listed_revisions(project.revisions)}
    body = {
        "project": {**project.document, "project": details, "comments": dict(project.comments)},
        "folder": relative_path(folder, project.folder),
        "files": [{"path": file.path, "sha256": file.sha256} for file in batch.files],
        "packs": list(ruleset.user_files),
        "ruleset": ruleset_digest(ruleset),
        "rules": {key: known.definition for key, known in definitions(ruleset).items()},
        "report": list(report),
        **({"revised": list(revised)} if revised else {}),
        "units": batch.units,
        "cases": list(_cases(batch)),
    }
    return sealed("batch", date, body)


def record_lines(record: Record) -> Iterator[str]:
    """The record as JSON with one case a line, so that two records can be compared as text."""
    yield record_text({key: value for key, value in record.items() if key != "cases"}, indent=1)[:-2] + ',\n "cases": ['
    for number, case in enumerate(record["cases"]):
        yield f"{',' * bool(number)}\n  {record_text(case)}"
    yield "\n ]\n}\n"


def relative_path(start: Path, end: Path) -> str:
    try:
        return Path(os.path.relpath(end.resolve(), start.resolve())).as_posix()
    except ValueError:  # another drive
        return end.resolve().as_posix()


def _cases(batch: Batch) -> Iterator[dict[str, object]]:
    for case, judgement in zip(batch.cases, batch.judgements, strict=True):
        labels: dict[str, object] = {**case.identity}
        if batch.table and not case.faults:
            labels["inputs"] = dict(case.inputs)
        if case.carried:
            labels["carried"] = dict(zip(batch.carried_headings, case.carried, strict=True))
        if judgement.faults:
            yield {**labels, "error": True}
            continue
        outside = sorted({breach["quantity"] for breach in judgement.breaches})
        values = {name: brief(value) for name, value in judgement.values.items()}
        yield {**labels, "verdict": judgement.verdict, "ratio": judgement.ratio, "outside": outside, "values": values}
