"""Runs a recorded project again, for `verify`."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..evaluation import Catalogue
from ..messages import Message
from ..progress import Progress
from ..records.models import BatchRecord
from ..records.verification import Rerun
from .project import project_from_mapping
from .record import make_batch_record
from .running import run_project
from .summing_up import count_statuses, envelopes


def rerun_batch(recorded: BatchRecord, checks: Catalogue, progress: Progress, paths: Mapping[str, Path]) -> Rerun:
    """Run a recorded project again, on the input files at `paths`."""
    document = {
        key: table if key in ("comments", "project") else _relocated(table, paths)
        for key, table in recorded.project.items()
    }
    with run_project(project_from_mapping(document, "project", Path()), checks.library.packs, progress) as batch:
        # The files have been hashed already.
        fresh = BatchRecord.model_validate(make_batch_record(batch, datetime.date.min, Path(), ()) | {"files": []})
    counts = count_statuses(member.status for member in envelopes(batch))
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
