"""Rerunning the record of one case."""

import datetime
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, PackError
from ..evaluation.case import FileSeries, InputFile
from ..evaluation.catalogue import Catalogue
from ..evaluation.outcome import Outcome
from ..packs.ruleset import Ruleset
from ..readers.case_file import case_from_mapping, resolve_files
from ..trace.trace import trace
from .changes import Change, consequences, verdict_text
from .definitions import definitions, ruleset_digest, text_digest
from .models import CaseRecord
from .reading import validated
from .record import Record, make_record
from .verification import Verification

_MOST_TELLING = ("verdict", "result", "criterion", "limit", "remark", "step")


def verify_case(record: Record, folder: Path, checks: Catalogue) -> tuple[Verification, Outcome | None]:
    """Input files are sought in `folder`. The outcome is that of the rerun, if there could be one."""
    recorded, verification = validated(CaseRecord, record), Verification.of(record)
    paths = {name: verification.find_file(name, f.path, f.sha256, folder) for name, f in recorded.files.items()}
    try:
        runner = checks.runner(recorded.case.check)
    except PackError:
        raise
    except InputError as error:
        packs = ", ".join(recorded.packs.files)
        verification.add("rule", f"the record uses {packs}; name the folder with --pack" if packs else str(error))
        return verification, None
    same_rules = recorded.ruleset == ruleset_digest(runner.ruleset)
    changed = _changed_rules(recorded, runner.ruleset, verification, same_rules)
    if None in paths.values():
        return verification, None
    try:
        case = case_from_mapping(recorded.case.model_dump(exclude={"inputs"}), name="", folder=None)
        inputs = {name: _reread(name, typed, paths.get(name)) for name, typed in recorded.case.inputs.items()}
        outcome = runner.run_one(replace(case, inputs=inputs))
        fresh = validated(CaseRecord, make_record(trace(outcome), datetime.date.min))
    except InputError as error:
        message = f"the case is now refused: {'; '.join(error.faults)}"
        if any(cause != "value" for cause, _ in verification.findings):
            verification.consequences.append(message)
        else:
            verification.add("value" if same_rules else "rule", message)
        return verification, None
    changed += [name for name, file in recorded.files.items() if fresh.files.get(name) != file]
    changed += _added_rules(recorded, fresh, verification, same_rules, explained=bool(changed))
    _compare(recorded, fresh, changed, verification)
    return verification, outcome


def _reread(name: str, typed: Any, path: Path | None) -> Any:
    if not (isinstance(typed, dict) and "file" in typed):
        return typed
    if path is None:
        raise InputError(f"{name}: the record has no hash of its file")
    series: FileSeries = resolve_files({name: typed | {"file": str(path)}}, Path())[name]
    return replace(series, reference=typed, file=InputFile(str(typed["file"]), series.file.sha256))


def _changed_rules(recorded: CaseRecord, ruleset: Ruleset, verification: Verification, same_rules: bool) -> list[str]:
    known, changed = definitions(ruleset), []
    for key, rule in recorded.rules.items():
        now = known.get(key)
        differs = now is None or now.sha256 != rule.sha256
        if text_digest(rule.definition) != rule.sha256 or (differs and same_rules):
            verification.add("value", f"{key}: its definition or hash in the record was edited")
        elif differs:
            verification.add("rule", f"{key}: was {rule.definition}; is now {now.definition if now else 'absent'}")
            changed.append(key)
    if changed and (lacking := [file for file in recorded.packs.files if file not in ruleset.user_files]):
        verification.notes.append(f"the record uses {', '.join(lacking)}; name the folder with --pack")
    return changed


def _added_rules(
    recorded: CaseRecord, fresh: CaseRecord, verification: Verification, same_rules: bool, *, explained: bool
) -> list[str]:
    """A changed file or rule can lead down another branch, whose rules are not new."""
    added = [key for key in fresh.rules if key not in recorded.rules]
    if not explained:
        for key in added:
            message = f"{key}: the rerun uses it, but the record does not: {fresh.rules[key].definition}"
            verification.add("value" if same_rules else "rule", message)
        if same_rules and recorded.packs != fresh.packs:
            verification.notes.append("the same rules come from other files than the record names")
    return [] if same_rules else added


def _compare(recorded: CaseRecord, fresh: CaseRecord, changed: list[str], verification: Verification) -> None:
    found = sorted(consequences(recorded, fresh, changed), key=lambda change: _MOST_TELLING.index(change.kind))
    steps, other_steps = ({step.id: step for step in record.steps} for record in (recorded, fresh))
    in_both = steps.keys() & other_steps.keys()
    # A rule with no step of its own, such as a limit or a branch inside a search, may bear on anything.
    untraceable = any(key.removeprefix("rule.") not in {*steps, *other_steps} for key in changed)

    def is_explained(change: Change) -> bool:
        traceable = change.kind in ("result", "step") and change.name in in_both and " " not in change.name
        return bool(changed) and bool(untraceable or change.causes or not traceable)

    for change in found:
        if is_explained(change):
            if change.kind != "step":
                verification.consequences.append(str(change))
        elif change.kind == "step" and change.name not in in_both and recorded.program != fresh.program:
            continue  # another release may lay out its working otherwise
        else:
            name = change.name if change.kind == "verdict" else f"{change.kind} {change.name}"
            verification.add("value", f"{name}: the record has {change.before}; the rerun gives {change.after}")
    if changed and not found:
        verification.notes.append(f"every value is as recorded, and so is the verdict: {verdict_text(fresh)}")
    digests = ((name, steps[name].series, other_steps[name].series) for name in sorted(in_both))
    if not found and (rounded := [name for name, a, b in digests if a and b and a.sha256 != b.sha256]):
        verification.notes.append(
            f"{', '.join(rounded)}: the summary agrees but the digest does not, as after rounding on another machine"
        )
