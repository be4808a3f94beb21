"""Verifies a record of any kind: finds its files, compares its rules, reruns it, and compares the results."""

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Literal, NamedTuple, get_args

from ..evaluation import Catalogue, FileSeries, InputFile, Outcome
from ..files import file_digest, locate
from ..messages import InputError, Message, PackError, Words, fault
from ..packs.ruleset import Ruleset
from ..readers.case_file import case_from_mapping, resolve_files
from ..trace.trace import trace
from ..version import __version__
from .changes import ABSENT, Change, as_text, consequences, term, verdict_of
from .definitions import definitions, ruleset_digest, text_digest
from .models import AnyRecord, CaseRecord, File
from .record import Record, fingerprint, make_record
from .rewording import are_built_in, is_substantial

Cause = Literal["file", "rule", "value", "pages"]
MAX_LISTED = 15
_MOST_TELLING = ("verdict", "result", "criterion", "limit", "remark", "step", "input", "case")


class Rerun(NamedTuple):
    """What running a record again gave."""

    record: AnyRecord
    summary: Message  # the verdict, or a building's counts
    labels: Sequence[str] = ()  # of a building's cases, with the members' names, which an older record lacks
    outcome: Outcome | None = None  # of a single case


@dataclass
class Verification:
    """What `verify` found. A record reproduces if there are no findings."""

    findings: list[tuple[Cause, Message]] = field(default_factory=list)
    consequences: list[Message] = field(default_factory=list)  # of a changed file or rule
    notes: list[Message] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)  # the names of changed files and the keys of changed rules
    rerun: Rerun | None = None

    @property
    def reproduces(self) -> bool:
        return not self.findings

    def add(self, cause: Cause, message: Message) -> None:
        self.findings.append((cause, message))

    def lines(self, words: Words) -> Iterator[str]:
        """The findings, their consequences and the notes, for a terminal."""
        lists = {f"changed-{cause}": [m for own, m in self.findings if own == cause] for cause in get_args(Cause)}
        for key, messages in {**lists, "as-a-result": self.consequences, "noted": self.notes}.items():
            listed = messages if len(messages) <= MAX_LISTED + 1 else messages[:MAX_LISTED]
            yield from (words(f"records.{key}", message) for message in listed)
            if more := len(messages) - len(listed):
                yield words("records.more", more)

    def to_dict(self) -> dict[str, object]:
        return {
            "reproduces": self.reproduces,
            "findings": [{"changed": cause, "message": str(message)} for cause, message in self.findings],
            "consequences": list(map(str, self.consequences)),
            "notes": list(map(str, self.notes)),
        }


def verify(
    record: Record,
    recorded: AnyRecord,
    folders: Sequence[Path],
    checks: Catalogue,
    rerun: Callable[[dict[str, Path]], Rerun],
) -> Verification:
    """`recorded` is `record` as its model. `rerun` runs it on its input files, which are sought in `folders`."""
    verification, outline = Verification(), recorded.outline
    if fingerprint(record) != recorded.fingerprint:
        verification.add("value", Message("records.edited", Message("records.the-record")))
    if recorded.program.version != __version__:
        verification.notes.append(Message("records.other-version", recorded.program.version, __version__))
    paths = {name: path for name, file in outline.files.items() if (path := _find(name, file, folders, verification))}
    try:
        ruleset = checks.runner(outline.check).ruleset
    except PackError:
        raise
    except InputError as error:
        unknown = Message("common.verbatim", text=error.found)
        verification.add("rule", Message("records.needs-pack", outline.packs) if outline.packs else unknown)
        return verification
    # If the digest of all the rules is unchanged, any difference in them is an edit of the record.
    blame: Cause = "value" if recorded.ruleset == ruleset_digest(ruleset) else "rule"
    _compare_rules(recorded, ruleset, blame, verification)
    if len(paths) < len(outline.files):
        return verification
    try:
        verification.rerun = rerun(paths)
    except InputError as error:
        refusal = Message(f"records.{recorded.kind}-refused", error.found)
        if verification.changed:
            verification.consequences.append(refusal)
        else:
            verification.add(blame, refusal)
        return verification
    _note_added_rules(recorded, verification.rerun.record, blame, verification)
    only_rules_differ = blame == "rule" and all(cause == "rule" for cause, _ in verification.findings)
    may_stand = only_rules_differ and are_built_in(verification.changed, recorded, ruleset, checks.library)
    if not (may_stand and _note_rewording(recorded, verification.rerun, verification)):
        _compare_results(recorded, verification.rerun, verification)
    return verification


def rerun_case(recorded: CaseRecord, checks: Catalogue, paths: Mapping[str, Path]) -> Rerun:
    """Run a recorded case again, on the input files at `paths`."""
    case = case_from_mapping(recorded.case.model_dump(exclude={"inputs", "revisions"}), name="", folder=None)
    inputs = {name: _reread(name, typed, paths.get(name)) for name, typed in recorded.case.inputs.items()}
    outcome = checks.runner(case.check).run_one(replace(case, inputs=inputs, revisions=tuple(recorded.case.revisions)))
    fresh = CaseRecord.model_validate(make_record(trace(outcome), datetime.date.min))
    return Rerun(fresh, Message("records.verdict-is", verdict_of(fresh)), outcome=outcome)


def _reread(name: str, typed: object, path: Path | None) -> object:
    if not (isinstance(typed, dict) and "file" in typed):
        return typed
    if path is None:
        raise InputError(fault(name, "records.no-hash"))
    series: FileSeries = resolve_files({name: typed | {"file": str(path)}}, Path())[name]
    return replace(series, reference=typed, file=InputFile(str(typed["file"]), series.file.sha256))


def _find(name: str, file: File, folders: Sequence[Path], verification: Verification) -> Path | None:
    """An input file, by its path from a folder or else by its name there. A changed or missing one is a finding."""
    recorded_path, digests = PureWindowsPath(file.path), {}
    candidates = [path for folder in folders for path in (locate(folder, file.path), folder / recorded_path.name)]
    for candidate in dict.fromkeys(candidates[::-1] if recorded_path.root else candidates):
        with suppress(InputError):
            digests[candidate] = file_digest(candidate)
            if digests[candidate] == file.sha256:
                return candidate
    found, place = next(iter(digests), None), term("input") if name == file.path else name
    if found is None:
        verification.add("file", Message("records.file-missing", place, as_text(file.path), folders[0]))
    else:
        verification.add("file", Message("records.file-changed", place, found, digests[found][:12], file.sha256[:12]))
    verification.changed.append(name)
    return found


def _compare_rules(recorded: AnyRecord, ruleset: Ruleset, blame: Cause, verification: Verification) -> None:
    known = definitions(ruleset)
    for key, rule in recorded.outline.rules.items():
        now = known.get(key)
        differs = now is None or now.sha256 != rule.sha256
        if text_digest(rule.definition) != rule.sha256 or (differs and blame == "value"):
            verification.add("value", Message("records.rule-edited", key))
        elif differs:
            verification.add(
                "rule", Message("records.rule-was", key, rule.definition, now.definition if now else ABSENT)
            )
            verification.changed.append(key)
    lacking = [file for file in recorded.outline.packs if file not in ruleset.user_files]
    if lacking and any(cause == "rule" for cause, _ in verification.findings):
        verification.notes.append(Message("records.needs-pack", lacking))


def _note_added_rules(recorded: AnyRecord, fresh: AnyRecord, blame: Cause, verification: Verification) -> None:
    added = {key: rule for key, rule in fresh.outline.rules.items() if key not in recorded.outline.rules}
    # A changed file or rule can lead a case down another branch, whose rules are not new.
    if recorded.outline.has_all_rules or not verification.changed:
        for key, rule in added.items():
            verification.add(blame, Message("records.rule-added", key, rule.definition))
    if blame == "rule":
        verification.changed += added
    elif not verification.changed and recorded.packs != fresh.packs:
        verification.notes.append(Message("records.other-packs"))


def _note_rewording(recorded: AnyRecord, rerun: Rerun, verification: Verification) -> bool:
    """Turn the changed rules into notes, if the values, the verdict and validity are as recorded. Says if they are."""
    found = list(consequences(recorded, rerun.record, verification.changed, rerun.labels))
    if any(is_substantial(change, recorded, rerun.record) for change in found):
        return False
    if verification.changed:
        rules = sorted(set(verification.changed))
        verification.notes.append(Message("records.reworded", rerun.summary, rules))
    remarks = (change for change in found if change.kind == "remark")
    verification.notes += (Message("records.named", term("remark"), change.message) for change in remarks)
    verification.notes += (message for _, message in verification.findings)
    verification.findings.clear()
    return True


def _compare_results(recorded: AnyRecord, rerun: Rerun, verification: Verification) -> None:
    """Sort each difference into a consequence of a changed file or rule, or else a finding."""
    fresh, changed = rerun.record, verification.changed
    found = sorted(consequences(recorded, fresh, changed, rerun.labels), key=lambda c: _MOST_TELLING.index(c.kind))
    steps, new_steps = recorded.outline.steps, fresh.outline.steps
    in_both = steps.keys() & new_steps.keys()
    # A rule with no step of its own, such as a limit or a branch inside a search, may bear on anything.
    untraceable = any(key.removeprefix("rule.") not in {*steps, *new_steps} for key in changed)

    def is_explained(change: Change) -> bool:
        traceable = change.kind in ("result", "step") and change.name in in_both and not change.is_inner_step
        return bool(changed) and bool(untraceable or change.causes or not traceable)

    for change in found:
        if is_explained(change):
            if change.kind != "step":
                verification.consequences.append(change.message)
        elif change.kind == "step" and change.name not in in_both and recorded.program != fresh.program:
            continue  # another release may lay out its working otherwise
        else:
            name = change.name if change.kind == "verdict" else Message("records.named", term(change.kind), change.name)
            verification.add("value", Message("records.value-differs", name, change.before, change.after))
    if changed and not found:
        verification.notes.append(Message("records.no-effect", rerun.summary))
    series = ((name, steps[name].series, new_steps[name].series) for name in sorted(in_both))
    if not found and (rounded := [name for name, a, b in series if a and b and a.sha256 != b.sha256]):
        verification.notes.append(Message("records.digest-differs", rounded))
