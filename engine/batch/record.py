"""The audit record of a batch, and the report's folder that it lists.

A report is built aside and moved in at the end, so an earlier one is never harmed.
"""

import datetime
import json
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..evaluation import Catalogue
from ..messages import InputError, Message, fault, system_cause, system_faults
from ..progress import Progress
from ..records.models import BatchRecord, definitions, ruleset_digest
from ..records.record import Record, record_text, sealed
from ..records.verification import Rerun
from .judging import brief
from .project import project_from_mapping
from .running import Batch, count, envelopes, run_project

RECORD = "record.json"
SHEETS = "sheets"
FILES = (RECORD, "results.csv", "results.xlsx", "envelope.csv", "summary.html", "summary.pdf")


def _earlier_files(folder: Path) -> list[str]:
    """The files of the report that is in `folder`: its record, and then those that the record lists."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        listed = [RECORD, *record["report"]] if record["kind"] == "batch" else []
        own = [name for name in listed if name in FILES or name == f"{SHEETS}/{Path(name).name}"]
        return [name for name in dict.fromkeys(own) if (folder / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []


def _refuse_foreign_files(folder: Path, names: list[str], earlier: list[str]) -> None:
    for name in names:
        if name not in earlier and (folder / name).exists():
            raise InputError(fault(folder / name, "batch.foreign-file"))


def check_destination(folder: Path) -> None:
    """Refuse a folder that cannot take the report, before the long run begins."""
    with system_faults(folder, "common.cannot-write"):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(fault(nearest, "batch.not-a-folder"))
        _refuse_foreign_files(folder, list(FILES), _earlier_files(folder))


@contextmanager
def report_folder(folder: Path) -> Iterator[Path]:
    """A place to write the report. If the block ends well, it replaces the one in `folder`; other files stay."""
    try:
        is_new = not folder.exists()
        folder.parent.mkdir(parents=True, exist_ok=True)
        aside = (folder.parent if is_new else folder) / f".{secrets.token_hex(8)}.part"
        draft = aside / "new"
        (draft / SHEETS).mkdir(parents=True)
        try:
            yield draft
            if is_new:
                draft.rename(folder)
            else:
                _replace(folder, draft, aside / "old")
        finally:
            # If the earlier report could not be put back, it is still here.
            if not (aside / "old" / RECORD).exists() or (folder / RECORD).exists():
                shutil.rmtree(aside, ignore_errors=True)
    except OSError as error:
        key = "batch.report-open" if isinstance(error, PermissionError) else "common.cannot-write"
        raise InputError(fault(folder, key, cause=system_cause(error))) from None


def _replace(folder: Path, draft: Path, old: Path) -> None:
    """The old record leaves first and the new one comes last, so a folder with a record holds one whole report."""
    earlier = _earlier_files(folder)
    names = sorted((p.relative_to(draft).as_posix() for p in draft.rglob("*") if p.is_file()), key=RECORD.__eq__)
    _refuse_foreign_files(folder, names, earlier)
    (old / SHEETS).mkdir(parents=True)
    (folder / SHEETS).mkdir(exist_ok=True)
    moves = [(folder / name, old / name) for name in earlier] + [(draft / name, folder / name) for name in names]
    begun = []
    try:
        for move in moves:
            begun.append(move)
            move[0].rename(move[1])
    except BaseException:
        for source, target in reversed(begun):
            with suppress(OSError):
                if not source.exists():
                    target.rename(source)
        raise


def make_batch_record(batch: Batch, date: datetime.date, folder: Path, report: Sequence[str]) -> Record:
    """`folder` is where the record will lie, and `report` names the files beside it."""
    project, ruleset = batch.project, batch.ruleset
    body = {
        "project": {**project.document, "project": dict(project.details), "comments": dict(project.comments)},
        "folder": _relative_path(folder, project.folder),
        "files": [{"path": file.path, "sha256": file.sha256} for file in batch.files],
        "packs": list(ruleset.user_files),
        "ruleset": ruleset_digest(ruleset),
        "rules": {key: known.definition for key, known in definitions(ruleset).items()},
        "report": list(report),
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


def _relative_path(start: Path, end: Path) -> str:
    try:
        return Path(os.path.relpath(end.resolve(), start.resolve())).as_posix()
    except ValueError:  # another drive
        return end.resolve().as_posix()


def _cases(batch: Batch) -> Iterator[dict[str, object]]:
    for case, judgement in zip(batch.cases, batch.judgements, strict=True):
        labels = {"key": case.key, "place": case.place} | ({"motion": case.motion} if case.motion else {})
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
