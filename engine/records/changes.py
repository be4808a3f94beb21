"""Compares two records of one kind: what was changed, and which results followed."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self, TypeVar

from ..messages import InputError, Message, entries_of
from ..trace.digits import DIGITS, fewest_digits, significant
from ..trace.wording import verdict_status
from ..units.conversion import Scale, scale_between
from .models import AnyRecord, BatchRecord, CaseRecord, File, MemberResult, Series, Step, Value

Shown = str | Message
ROUNDING = 1e-9
# A root or a peak is found only so closely, and another machine's last digit can end the search elsewhere.
SEARCH_ROUNDING = 1e-6
_NEARLY_ZERO = 1e-13
_MAX_SHOWN = 100
Kind = Literal["case", "input", "file", "rule", "result", "step", "limit", "remark", "criterion", "verdict"]
Judged = tuple[Shown, float | None]  # a state, such as a verdict, and its ratio
_Name = TypeVar("_Name", bound=Shown)
ABSENT = Message("records.absent")
NOT_COMPUTED = Message("records.not-computed")


@dataclass(frozen=True)
class Agreement:
    """The tolerance within which two numbers count as the same."""

    relative: float
    absolute: float = _NEARLY_ZERO

    @classmethod
    def within(cls, record: AnyRecord) -> Self:
        return cls(SEARCH_ROUNDING if record.outline.has_search else ROUNDING)

    def at(self, step: Step) -> "Agreement":
        """The tolerance of one step: none for a typed value, and an absolute one for the residual of a root."""
        if step.origin in ("input", "override"):
            return Agreement(1e-14, 0)
        return Agreement(self.relative, self.relative) if step.within in ("root", "first_root") else self

    def of(self, a: object, b: object) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return len(a) == len(b) and all(map(self.of, a, b))
        if isinstance(a, float) and isinstance(b, float):
            return math.isclose(a, b, rel_tol=self.relative, abs_tol=self.absolute)
        return type(a) is type(b) and a == b

    def of_values(self, a: Value, b: Value) -> bool:
        """Long series agree if their summaries do; their digests hold on one kind of machine only."""
        if a.unit != b.unit:
            with suppress(InputError):
                before, after = scale_between(a.unit, b.unit), scale_between(b.unit, b.unit)
                if before and after:
                    return self.of(_converted(_numbers(a), before, after), _numbers(b))
            return False
        if a.series and b.series and a.series.largest is None and a.series.sha256 != b.series.sha256:
            return False
        return self.of(_numbers(a), _numbers(b))


def _numbers(value: Value) -> list[object]:
    series = value.series
    if series is None:
        return [value.value]
    return [value.value, series.rows, series.values, series.smallest, series.largest, series.last, series.mean_size]


def _converted(value: object, before: Scale, after: Scale) -> object:
    if isinstance(value, list):
        return [_converted(item, before, after) for item in value]
    return after.outward(before.inward(value)) if isinstance(value, float) else value


def shown_apart(a: Value | None, b: Value | None) -> tuple[Shown, Shown]:
    """Two values, with the fewest digits that tell them apart."""
    return fewest_digits(lambda digits: (_shown(a, digits), _shown(b, digits)), lambda pair: pair[0] != pair[1])


def _shown(value: Value | None, digits: int = DIGITS) -> Shown:
    if value is None:
        return NOT_COMPUTED
    if value.series:
        return _series(value.series, value.unit, digits)
    return Message("trace.none") if value.value is None else f"{_single(value.value, digits)} {value.unit}".strip()


def _single(value: object, digits: int) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_single(item, digits) for item in value)}]"
    return significant(value, digits) if isinstance(value, float) else as_text(value)


def _series(series: Series, unit: str, digits: int) -> Shown:
    if series.values is not None:
        return f"{_single(series.values, digits)} {unit}".strip()
    span = Message(
        "records.span", _single(series.smallest, digits), f"{_single(series.largest, digits)} {unit}".strip()
    )
    return Message("records.series", series.rows, "" if series.largest is None else span, (series.sha256 or "")[:8])


def as_text(typed: object) -> str:
    """A typed value on one line, cut short if it is long."""
    text = typed if isinstance(typed, str) and typed.isprintable() else json.dumps(typed, ensure_ascii=False)
    return text if len(text) <= _MAX_SHOWN else text[: _MAX_SHOWN - 3] + "..."


@dataclass(frozen=True)
class Change:
    kind: Kind
    name: Shown
    before: Shown
    after: Shown
    causes: tuple[str, ...] = ()  # the changed inputs and rules that it reads
    label: str = ""  # the name with a member's mark, which people read

    @property
    def is_inner_step(self) -> bool:
        """Whether it is part of the working under a rebinding or a search."""
        return self.kind == "step" and " " in str(self.name)

    @property
    def message(self) -> Message:
        causes = Message("records.caused-by", self.causes) if self.causes else ""
        return Message("records.change", self.label or self.name, self.before, self.after, causes)

    def to_dict(self) -> dict[str, object]:
        fields = {key: value for key, value in vars(self).items() if value or key != "label"}
        return {key: value if key == "causes" else str(value) for key, value in fields.items()}


def term(word: str) -> Shown:
    """A word of the record's format, such as "unchecked", in the catalogue's wording if it has one."""
    return Message(f"records.term-{word}") if f"term-{word}" in entries_of("records") else word


def verdict_of(record: CaseRecord) -> Message:
    return verdict_status(record.verdict, record.is_outside)


def changes_between(old: AnyRecord, new: AnyRecord) -> list[Change]:
    """Every difference. A step is left out if it is listed as an input, a file or a result."""
    causes = [*_inputs(old, new), *_files(old, new), *_rules(old, new)]
    effects = consequences(old, new, [str(cause.name) for cause in causes])
    changes = [*differing("case", old.outline.descriptions, new.outline.descriptions), *causes, *effects]
    listed = {change.name for change in changes if change.kind in ("input", "file", "result")}
    return [change for change in changes if change.kind != "step" or change.name not in listed]


def consequences(
    old: AnyRecord, new: AnyRecord, changed: Iterable[str], labels: Sequence[str] = ()
) -> Iterator[Change]:
    """The differences in results. `changed` names inputs and rules; `labels` may name the new building's cases."""
    agreement = Agreement.within(new)
    if isinstance(old, BatchRecord) and isinstance(new, BatchRecord):
        return _member_changes(old, new, labels, agreement)
    assert isinstance(old, CaseRecord) and isinstance(new, CaseRecord)
    return _case_changes(old, new, _causes((old, new), set(changed)), agreement)


def differing(kind: Kind, old: Mapping[_Name, object], new: Mapping[_Name, object]) -> Iterator[Change]:
    for name in {**old, **new}:
        before, after = old.get(name, ABSENT), new.get(name, ABSENT)
        if before != after:
            before, after = (value if isinstance(value, Message) else as_text(value) for value in (before, after))
            yield Change(kind, name, before, after)


def _inputs(old: AnyRecord, new: AnyRecord) -> Iterator[Change]:
    for change in differing("input", old.outline.inputs, new.outline.inputs):
        before, after = (record.outline.steps.get(str(change.name)) for record in (old, new))
        # Two long arrays may differ beyond the part that is printed.
        is_hidden = change.before == change.after and before and after
        yield Change("input", change.name, *shown_apart(before, after)) if is_hidden else change


def _files(old: AnyRecord, new: AnyRecord) -> Iterator[Change]:
    def shown(name: str, file: File | None) -> Shown:
        if file is None:
            return ABSENT
        digest = f"sha256 {file.sha256[:12]}"
        return digest if name == file.path else f"{as_text(file.path)} ({digest})"

    for name in {**old.outline.files, **new.outline.files}:
        before, after = old.outline.files.get(name), new.outline.files.get(name)
        if not (before and after and before.sha256 == after.sha256):
            yield Change("file", as_text(name), shown(name, before), shown(name, after))


def _rules(old: AnyRecord, new: AnyRecord) -> Iterator[Change]:
    has_all = new.outline.has_all_rules
    lacking = ABSENT if has_all else Message("records.not-used")
    for key in {**old.outline.rules, **new.outline.rules}:
        before, after = old.outline.rules.get(key), new.outline.rules.get(key)
        # A formula that only one case uses lies on another branch; a limit or criterion may be new.
        may_be_new = has_all or (old.ruleset != new.ruleset and not key.startswith("rule."))
        if before != after and ((before and after) or may_be_new):
            yield Change("rule", key, before.definition if before else lacking, after.definition if after else lacking)
    packs = [{Message("records.pack", file): term("loaded") for file in r.outline.packs} for r in (old, new)]
    yield from differing("rule", packs[0], packs[1])


def _judged(kind: Kind, name: Shown, old: Judged, new: Judged, agreement: Agreement) -> Iterator[Change]:
    if not agreement.of(list(old), list(new)):
        ratios = shown_apart(Value(value=old[1], unit=""), Value(value=new[1], unit=""))
        before, after = (
            state if ratio is None else Message("records.with-ratio", state, shown)
            for (state, ratio), shown in zip((old, new), ratios, strict=True)
        )
        yield Change(kind, name, before, after)


def _results(
    old: Mapping[str, Value], new: Mapping[str, Value], agreement: Agreement
) -> Iterator[tuple[str, Shown, Shown]]:
    for name in {**old, **new}:
        before, after = old.get(name), new.get(name)
        if not (before and after and agreement.of_values(before, after)):
            yield name, *shown_apart(before, after)


def _case_changes(
    old: CaseRecord, new: CaseRecord, causes: Mapping[str, tuple[str, ...]], agreement: Agreement
) -> Iterator[Change]:
    for name, before, after in _results(old.results, new.results, agreement):
        yield Change("result", name, before, after, causes[name])
    for name in {**old.outline.steps, **new.outline.steps}:
        if shown := _step_difference(old.outline.steps.get(name), new.outline.steps.get(name), agreement):
            yield Change("step", name, *shown, causes[name])
    yield from differing("limit", _limit_states(old), _limit_states(new))
    remarks = [{name: term(kind) for name, kind in record.remarks.items()} for record in (old, new)]
    yield from differing("remark", remarks[0], remarks[1])
    for name in {**old.criteria, **new.criteria}:
        was, now = ((term(c.state), c.ratio) if (c := r.criteria.get(name)) else (ABSENT, None) for r in (old, new))
        yield from _judged("criterion", name, was, now, agreement)
    yield from _judged(
        "verdict", term("verdict"), (verdict_of(old), old.ratio), (verdict_of(new), new.ratio), agreement
    )
    if verdict_of(old) == verdict_of(new):
        yield from differing("verdict", {"plain_pass": old.plain_pass}, {"plain_pass": new.plain_pass})


def _step_difference(before: Step | None, after: Step | None, agreement: Agreement) -> tuple[Shown, Shown] | None:
    if not (before and after and agreement.at(after).of_values(before, after)):
        return shown_apart(before, after)
    if after.origin in ("input", "override") and before.series != after.series and before.unit == after.unit:
        return shown_apart(before, after)
    if before.origin != after.origin:
        return term(before.origin), term(after.origin)
    marks = Message("records.within-validity"), Message("trace.outside")
    return None if before.outside == after.outside else (marks[before.outside], marks[after.outside])


def _limit_states(record: CaseRecord) -> dict[Shown, Message]:
    states: dict[Shown, list[Shown]] = defaultdict(list)
    for limit in record.limits:
        states[Message("records.limit", limit.quantity, term(limit.basis), limit.limit)].append(term(limit.state))
    return {name: Message("common.verbatim", text=found) for name, found in states.items()}


def _causes(records: Iterable[CaseRecord], changed: set[str]) -> defaultdict[str, tuple[str, ...]]:
    """The changed inputs and rules that each step reads, directly or not."""
    causes: defaultdict[str, tuple[str, ...]] = defaultdict(tuple)
    for record in records:
        steps = record.steps
        for step in steps:
            own = changed & {step.id, f"rule.{step.name}"}
            read = (causes[steps[number - 1].id] for number in step.reads if 0 < number <= len(steps))
            causes[step.id] = tuple(sorted(own.union(causes[step.id], *read)))
    return causes


def _member_changes(
    old: BatchRecord, new: BatchRecord, labels: Sequence[str], agreement: Agreement
) -> Iterator[Change]:
    label_of = dict(zip(_by_name(new), labels, strict=False))
    for pair in member_pairs(old, new):
        name = label_of.get(pair.name, pair.name)
        for change in pair.changes(old, new, agreement):
            ending = f": {change.name}" if change.name else ""
            yield replace(change, name=name + ending, label=pair.either.label + ending)


class MemberPair(NamedTuple):
    """One case of a building in two records. Either may lack it."""

    name: str
    before: MemberResult | None
    after: MemberResult | None

    @property
    def either(self) -> MemberResult:
        """The later case, unless only the earlier one is there or has a mark."""
        cases = [case for case in (self.after, self.before) if case]
        return next((case for case in cases if case.name), cases[0])

    def changes(self, old: BatchRecord, new: BatchRecord, agreement: Agreement) -> Iterator[Change]:
        """Each is named by its input, column or result. One that concerns the whole case has no name."""
        before, after = self.before, self.after
        if before == after and old.units == new.units:
            return
        if before and after and before.inputs is not None and after.inputs is not None:
            names = [*before.inputs, *after.inputs]
            inputs = list(differing("input", _given(old, before, names), _given(new, after, names)))
            yield from inputs
            # A carried column may be an input's column too.
            told = {(change.before, change.after) for change in inputs}
            described = differing("case", _descriptions(before, after), _descriptions(after, before))
            yield from (change for change in described if (change.before, change.after) not in told)
        was, now = member_status(before), member_status(after)
        yield from _judged("criterion" if was[0] == now[0] else "verdict", "", was, now, agreement)
        if before and after and before.error == after.error:
            yield from differing("limit", {"": _validity(before)}, {"": _validity(after)})
            for result, *shown in _results(old.results_of(before), new.results_of(after), agreement):
                yield Change("result", result, shown[0], shown[1])


def _given(record: BatchRecord, case: MemberResult, names: Iterable[str]) -> dict[str, object]:
    return {name: typed for name in names if (typed := record.input_of(case, name)) is not None}


def _descriptions(case: MemberResult, other: MemberResult) -> dict[str, str]:
    """A member's mark and group, and its cells of the columns that both records carry."""
    return {"name": case.name, "group": case.group} | {k: v for k, v in case.carried.items() if k in other.carried}


def member_pairs(old: BatchRecord, new: BatchRecord) -> list[MemberPair]:
    old_cases, new_cases = _by_name(old), _by_name(new)
    return [MemberPair(name, old_cases.get(name), new_cases.get(name)) for name in {**old_cases, **new_cases}]


def _by_name(record: BatchRecord) -> dict[str, MemberResult]:
    """A building's cases by key, place and motion, so that their order does not count. A repeated one is numbered."""
    cases: dict[str, MemberResult] = {}
    seen: Counter[str] = Counter()
    for case in record.cases:
        name = f"{case.key} {case.place}".strip() + (f", {case.motion}" if case.motion else "")
        seen[name] += 1
        cases[name if seen[name] == 1 else f"{name} ({seen[name]})"] = case
    return cases


def member_status(case: MemberResult | None) -> Judged:
    if case is None:
        return ABSENT, None
    return Message("batch.error") if case.error else verdict_status(case.verdict, bool(case.outside)), case.ratio


def _validity(case: MemberResult) -> Message:
    return Message("records.outside-validity", case.outside) if case.outside else Message("records.within-validity")
