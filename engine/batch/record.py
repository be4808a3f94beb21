"""The audit record of a batch, and running it again."""

import datetime
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..evaluation import Catalogue
from ..messages import Message
from ..progress import Progress
from ..records.models import BatchRecord, definitions, ruleset_digest
from ..records.record import Record, listed_revisions, record_text, sealed
from ..records.verification import Rerun
from .judging import brief
from .project import project_from_mapping
from .running import Batch, count, envelopes, run_project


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


def rerun_batch(recorded: BatchRecord, checks: Catalogue, progress: Progress, paths: Mapping[str, Path]) -> Rerun:
    """Run a recorded project again, on the input files at `paths`."""
    document = {
        key: table if key in ("comments", "project") else _relocated(table, paths)
        for key, table in recorded.project.items()
    }
    with run_project(project_from_mapping(document, "project", Path()), checks.library.packs, progress) as batch:
        # The files have been hashed already.
        fresh = BatchRecord.model_validate(make_batch_record(batch, datetime.date.min, Path(), ()) | {"files": []})
    counts = count(member.status for member in envelopes(batch))
    summary = Message(
        "records.rerun-gives", [Message("batch.tally", status.message, n) for status, n in counts.items()]
    )
    return Rerun(fresh, summary, [case.label for case in batch.cases])


def _relocated(table: Any, paths: Mapping[str, Path]) -> Any:
    """A table of the project, naming each file where it was found. A file with no recorded hash is left out."""
    if not isinstance(table, dict):
        return table
    moved = {key: _relocated(value, paths) for key, value in table.items()}
    if isinstance(name := table.get("file"), str):
        moved["file"] = str(paths[name].absolute()) if name in paths else ""
    return moved
