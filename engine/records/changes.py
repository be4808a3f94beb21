"""What differs between two records, and what each changed value follows from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ..trace.wording import status
from .models import CaseRecord, Step, Value
from .values import Agreement, as_text, shown_apart

Kind = Literal["case", "input", "file", "rule", "result", "step", "limit", "criterion", "remark", "verdict"]
ABSENT = "absent"


@dataclass(frozen=True)
class Change:
    kind: Kind
    name: str
    before: str
    after: str
    causes: tuple[str, ...] = ()  # the changed inputs and rules that it reads

    def __str__(self) -> str:
        causes = f"  (from {', '.join(self.causes)})" if self.causes else ""
        return f"{self.name}: {self.before} -> {self.after}{causes}"


def changes_between(old: CaseRecord, new: CaseRecord) -> list[Change]:
    causes = [*_inputs(old, new), *_files(old, new), *_rules(old, new)]
    return [*_descriptions(old, new), *causes, *consequences(old, new, (cause.name for cause in causes))]


def differing(kind: Kind, old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[Change]:
    for name in {**old, **new}:
        if old.get(name, ABSENT) != new.get(name, ABSENT):
            yield Change(kind, prefix + name, as_text(old.get(name, ABSENT)), as_text(new.get(name, ABSENT)))


def _descriptions(old: CaseRecord, new: CaseRecord) -> Iterator[Change]:
    heads = ({"check": record.case.check, "version": record.program.version} for record in (old, new))
    yield from differing("case", next(heads), next(heads))
    for table in ("project", "comments", "want"):
        yield from differing("case", getattr(old.case, table), getattr(new.case, table), f"{table}.")


def _inputs(old: CaseRecord, new: CaseRecord) -> Iterator[Change]:
    steps = [{step.id: step for step in record.steps} for record in (old, new)]
    for change in differing("input", old.case.inputs, new.case.inputs):
        before, after = (known.get(change.name) for known in steps)
        # Two long arrays may differ beyond the part that is printed.
        yield change if change.before != change.after else Change("input", change.name, *shown_apart(before, after))


def _files(old: CaseRecord, new: CaseRecord) -> Iterator[Change]:
    for name in (name for name in old.files if name in new.files):
        files = old.files[name], new.files[name]
        if files[0].sha256 != files[1].sha256:
            before, after = (f"{as_text(file.path)} (sha256 {file.sha256[:12]})" for file in files)
            yield Change("file", name, before, after)


def _rules(old: CaseRecord, new: CaseRecord) -> Iterator[Change]:
    """A formula that only one of the two uses lies on another branch; a limit or criterion may be new."""
    for key in {**old.rules, **new.rules}:
        before, after = old.rules.get(key), new.rules.get(key)
        if before != after and ((before and after) or (old.ruleset != new.ruleset and not key.startswith("rule."))):
            was, now = (rule.definition if rule else "not used" for rule in (before, after))
            yield Change("rule", key, was, now)
    loaded, now_loaded = (dict.fromkeys(record.packs.files, "loaded") for record in (old, new))
    yield from differing("rule", loaded, now_loaded, "pack ")


def consequences(old: CaseRecord, new: CaseRecord, changed: Iterable[str]) -> Iterator[Change]:
    """`changed` names inputs, and rules by their keys."""
    agreement, causes = Agreement.within(new), _causes((old, new), set(changed))
    for name in {**old.results, **new.results}:
        before, after = old.results.get(name), new.results.get(name)
        if not (before and after and agreement.of_values(before, after)):
            yield Change("result", name, *shown_apart(before, after), causes[name])
    old_steps, new_steps = ({step.id: step for step in record.steps} for record in (old, new))
    for name in {**old_steps, **new_steps}:
        if shown := _step_difference(old_steps.get(name), new_steps.get(name), agreement):
            yield Change("step", name, *shown, causes[name])
    yield from differing("limit", _limit_states(old), _limit_states(new))
    yield from differing("remark", old.remarks, new.remarks)
    for name in {**old.criteria, **new.criteria}:
        pair = [(c.state, c.ratio) if c else (ABSENT, None) for c in (old.criteria.get(name), new.criteria.get(name))]
        yield from judgement_changes("criterion", name, pair, agreement)
    yield from judgement_changes("verdict", "verdict", [(verdict_text(r), r.ratio) for r in (old, new)], agreement)
    if verdict_text(old) == verdict_text(new):
        yield from differing("verdict", {"plain_pass": old.plain_pass}, {"plain_pass": new.plain_pass})


def verdict_text(record: CaseRecord) -> str:
    return status(record.verdict, any(limit.state == "outside" for limit in record.limits))


def judgement_changes(kind: Kind, name: str, pair: list[Any], agreement: Agreement) -> Iterator[Change]:
    if not agreement.of(list(pair[0]), list(pair[1])):
        ratios = shown_apart(Value(value=pair[0][1], unit=""), Value(value=pair[1][1], unit=""))
        before, after = (
            state if ratio is None else f"{state}, ratio {shown}"
            for (state, ratio), shown in zip(pair, ratios, strict=True)
        )
        yield Change(kind, name, before, after)


def _step_difference(before: Step | None, after: Step | None, agreement: Agreement) -> tuple[str, str] | None:
    if not (before and after and agreement.at(after).of_values(before, after)):
        return shown_apart(before, after)
    if after.origin in ("input", "override") and before.series != after.series and before.unit == after.unit:
        return shown_apart(before, after)
    if before.origin != after.origin:
        return before.origin, after.origin
    marks = ("within validity", "outside validity")
    return None if before.outside == after.outside else (marks[before.outside], marks[after.outside])


def _limit_states(record: CaseRecord) -> dict[str, str]:
    states = defaultdict(list)
    for limit in record.limits:
        states[f"{limit.quantity} ({limit.basis} {limit.limit})"].append(limit.state)
    return {key: ", ".join(found) for key, found in states.items()}


def _causes(records: Iterable[CaseRecord], changed: set[str]) -> defaultdict[str, tuple[str, ...]]:
    causes: defaultdict[str, tuple[str, ...]] = defaultdict(tuple)
    for record in records:
        steps = record.steps
        for step in steps:
            own = changed & {step.id, f"rule.{step.name}"}
            read = (causes[steps[number - 1].id] for number in step.reads if 0 < number <= len(steps))
            causes[step.id] = tuple(sorted(own.union(causes[step.id], *read)))
    return causes
