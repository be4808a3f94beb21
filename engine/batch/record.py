"""The audit record of a batch, and its rerun."""

import copy
import datetime
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, PackError
from ..evaluation.catalogue import Catalogue
from ..evaluation.outcome import Verdict
from ..packs.ruleset import Ruleset
from ..records.definitions import definitions, ruleset_digest
from ..records.models import File, Heading, Part
from ..records.reading import validated
from ..records.record import Record, record_text, sealed
from ..records.values import ROUNDING, SEARCH_ROUNDING, Agreement, as_text
from ..records.verification import Verification
from .envelope import count, envelope
from .judging import brief
from .progress import Progress
from .project import project_from_mapping
from .running import Batch, run_project

KIND = "batch"


class CaseResult(Part):
    key: str
    place: str
    motion: str = ""
    error: bool = False
    verdict: Verdict = None
    ratio: float | None = None
    outside: list[str] = []
    values: dict[str, bool | float | str | None] = {}


class BatchRecord(Heading):
    project: dict[str, Any]
    folder: str  # the project's, from the record's
    files: list[File]
    packs: list[str]
    ruleset: str
    rules: dict[str, str]
    units: dict[str, str]
    cases: list[CaseResult]

    @property
    def agreement(self) -> Agreement:
        searches = any(word in rule for rule in self.rules.values() for word in ("root(", "peak(", "integral("))
        return Agreement(SEARCH_ROUNDING if searches else ROUNDING)


def make_batch_record(batch: Batch, date: datetime.date, folder: Path, report: Sequence[str]) -> Record:
    """`folder` is where the record will lie, and `report` names the files beside it."""
    ruleset = batch.rules.runner().ruleset
    document = dict(batch.project.document) | {"project": dict(batch.project.details)}
    body = {
        "project": document | {"comments": dict(batch.project.comments)},
        "folder": _route(folder, batch.project.folder),
        "files": [{"path": file.path, "sha256": file.sha256} for file in batch.files],
        "packs": list(ruleset.user_files),
        "ruleset": ruleset_digest(ruleset),
        "rules": {key: known.definition for key, known in definitions(ruleset).items()},
        "report": list(report),
        "units": batch.units,
        "cases": list(_cases(batch)),
    }
    return sealed(KIND, date, body)


def record_lines(record: Record) -> Iterator[str]:
    """JSON with one case a line, so that two records can be compared as text."""
    yield record_text({key: value for key, value in record.items() if key != "cases"}, indent=1)[:-2] + ',\n "cases": ['
    for number, case in enumerate(record["cases"]):
        yield f"{',' * bool(number)}\n  {record_text(case)}"
    yield "\n ]\n}\n"


def _route(start: Path, end: Path) -> str:
    try:
        return Path(os.path.relpath(end.resolve(), start.resolve())).as_posix()
    except ValueError:  # another drive
        return end.resolve().as_posix()


def _cases(batch: Batch) -> Iterator[dict[str, Any]]:
    for item, judgement in zip(batch.items, batch.judgements, strict=True):
        case: dict[str, Any] = {"key": item.key, "place": item.place} | ({"motion": item.motion} if item.motion else {})
        if judgement.faults:
            yield case | {"error": True}
            continue
        outside = sorted({breach["quantity"] for breach in judgement.breaches})
        values = {name: brief(value) for name, value in judgement.values.items()}
        yield case | {"verdict": judgement.verdict, "ratio": judgement.ratio, "outside": outside, "values": values}


def verify_batch(record: Record, path: Path, folder: Path, checks: Catalogue, progress: Progress) -> Verification:
    """Input files are sought in `folder`, and if that is the record's own, where the project was."""
    recorded, verification = validated(BatchRecord, record), Verification.of(record)
    if folder == path.parent and os.path.isdir(folder / recorded.folder):  # noqa: PTH112 (it takes any text)
        beside = Verification()
        if not all(beside.find_file("input", file.path, file.sha256, folder) for file in recorded.files):
            folder = Path(os.path.normpath(folder.resolve() / recorded.folder))
    paths = {file.path: verification.find_file("input", file.path, file.sha256, folder) for file in recorded.files}
    try:
        project = project_from_mapping(_relocated(recorded.project, paths), "project", folder)
        ruleset = checks.runner(project.check).ruleset
    except PackError:
        raise
    except InputError as error:
        if not recorded.packs:
            raise error.within("project") from None
        verification.add("rule", f"the record uses {', '.join(recorded.packs)}; name the folder with --pack")
        return verification
    _compare_rules(recorded, ruleset, verification)
    if None in paths.values():
        return verification
    is_explained = any(cause != "value" for cause, _ in verification.findings)
    try:
        with run_project(project, checks.library.packs, progress=progress) as batch:
            differences = list(_differences(recorded, batch))
            counts = count(standing.status for standing in envelope(batch))
        verification.notes.append("the rerun gives " + "; ".join(f"{s.text()}: {n:,}" for s, n in counts.items()))
    except InputError as error:
        differences = [f"the project is now refused: {'; '.join(error.faults)}"]
    if is_explained:
        verification.consequences += differences
    else:
        verification.findings += [("value", difference) for difference in differences]
    verification.notes.append("only the record was rerun; the report's other files were not compared with it")
    return verification


def _relocated(document: Mapping[str, Any], paths: Mapping[str, Path | None]) -> dict[str, Any]:
    """The project, naming each file where it was found. It may name no file that the record has no hash of."""
    moved = copy.deepcopy(dict(document))
    waiting: list[Any] = [table for key, table in moved.items() if key not in ("comments", "project")]
    while waiting:
        if isinstance(table := waiting.pop(), dict):
            if isinstance(name := table.get("file"), str):
                table["file"] = str(found.absolute()) if (found := paths.get(name)) else ""
            waiting += table.values()
    return moved


def _compare_rules(recorded: BatchRecord, ruleset: Ruleset, verification: Verification) -> None:
    now = {key: known.definition for key, known in definitions(ruleset).items()}
    is_same = recorded.ruleset == ruleset_digest(ruleset)
    for key in sorted(now.keys() | recorded.rules.keys()):
        before, after = recorded.rules.get(key, "absent"), now.get(key, "absent")
        if before != after:
            verification.add("value" if is_same else "rule", f"{key}: was {before}; is now {after}")
    if not is_same and (lacking := [file for file in recorded.packs if file not in ruleset.user_files]):
        verification.notes.append(f"the record uses {', '.join(lacking)}; name the folder with --pack")


def _differences(recorded: BatchRecord, batch: Batch) -> Iterator[str]:
    agreement = recorded.agreement
    if len(recorded.cases) != len(batch.items):
        yield f"the record has {len(recorded.cases):,} cases; the rerun gives {len(batch.items):,}"
        return
    if recorded.units != batch.units:
        yield f"the record has the results {as_text(recorded.units)}; the rerun gives {as_text(batch.units)}"
    for item, old, case in zip(batch.items, recorded.cases, _cases(batch), strict=True):
        before, after = _flat(old), _flat(CaseResult.model_validate(case))
        for name in [] if before == after else dict.fromkeys((*before, *after)):
            if not agreement.of(before.get(name), after.get(name)):
                shown = as_text(before.get(name)), as_text(after.get(name))
                yield f"{item.label}: {name}: the record has {shown[0]}; the rerun gives {shown[1]}"
                break


def _flat(case: CaseResult) -> dict[str, Any]:
    own = {name: value for name, value in vars(case).items() if name != "values"}
    return own | {f"result {name}": value for name, value in case.values.items()}
