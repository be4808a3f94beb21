"""One case, evaluated and judged by the plan's limits, criteria and remarks."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from math import isfinite
from operator import or_
from typing import Any, Literal, NamedTuple, cast

import numpy as np

from ..language import Expr, in_line, parse, tree
from ..messages import Fault, InputError, Message, fault
from ..packs.fields import BLANK
from ..packs.kinds import PlausibleRange
from ..packs.ruleset import Ruleset
from ..packs.schema import Text
from ..plan import nodes
from ..plan.nodes import RATIO_STAND_INS, ResolvedCriterion, ResolvedLimit, ResolvedRemark, State
from ..plan.nodes import Verdict as Verdict
from ..plan.plan import Plan
from ..units.conversion import quantity_text
from .array_frame import decode
from .case import Case
from .frame import Frame, Rows
from .masks import chain_holds
from .scalar_frame import ARITHMETIC_ERRORS, BadCase, Invalid, Missing, Null, Refused, ScalarFrame, Stop
from .slips import likely_slip
from .usage import Need, Needs, essential, slots_in, used_slots

LimitState = Literal["within", "outside", "unchecked"]
CriterionState = Literal["holds", "fails", "undecided"]


class Finding(NamedTuple):
    """The state of a limit that applies."""

    limit: ResolvedLimit
    state: LimitState
    row: int | None = None  # the first row of a series that is outside, from 0


class Ruling(NamedTuple):
    """The state of a criterion that applies."""

    criterion: ResolvedCriterion
    state: CriterionState
    ratio: float | None = None


def state_of(frame: ScalarFrame, judgement: nodes.Judgement) -> State:
    """Raises `BadCase` if a requirement meets bad input."""
    for requirement, is_met in frame.program.requirements(judgement):
        try:
            if not (is_met(frame) if is_met else first_false_row(frame, requirement.condition) is None):
                return requirement.if_false
        except ARITHMETIC_ERRORS as error:
            raise Invalid(judgement.name, frame.invalid(error, judgement.sources).reason) from None
        except Stop as stop:
            if stop.kind in requirement.if_no_value:
                return requirement.if_no_value[stop.kind]
            stop.name = stop.name or judgement.name
            raise
    return judgement.final


def first_false_row(frame: ScalarFrame, comparison: Expr) -> int | None:
    """The first row, from 0, in which a comparison of series does not hold."""
    assert isinstance(comparison, tree.Compare)
    sides = [Rows(frame).complete(side) for side in comparison.sides]
    rows = chain_holds(comparison.operators, sides, comparison.tolerance)
    return None if rows is True or any(np.size(side) == 0 for side in sides) else int(np.argmin(rows))


def examine(frame: ScalarFrame, limit: ResolvedLimit) -> Finding | None:
    """None if the limit does not apply to this case."""
    if plain := limit.plain_range:  # most limits are of this form and hold, which needs no compiled code
        slot, low, high = plain
        value = frame.get(slot)
        if (
            isinstance(value, float)
            and low <= value <= high
            and (not limit.only_if_used or limit.owner.slot in frame.used)
        ):
            return Finding(limit, "within")
    state = state_of(frame, limit)
    if state == "not-applicable":
        return None
    row = first_false_row(frame, limit.comparison) if limit.is_series and state == "outside" else None
    return Finding(limit, cast(LimitState, state), row)


def rule_on(frame: ScalarFrame, criterion: ResolvedCriterion) -> Ruling | None:
    """None if the criterion does not apply to this case."""
    state, ratio = state_of(frame, criterion), None
    if state == "not-applicable":
        return None
    has_ratio, quotient = frame.program.ratio(criterion)
    with suppress(Stop, *ARITHMETIC_ERRORS):  # one side may not exist, and the other then went unread
        if state != "undecided" and has_ratio(frame) and isfinite(found := quotient(frame)):
            ratio = found
    return Ruling(criterion, cast(CriterionState, state), ratio)


def physical_faults(frame: ScalarFrame, bad: int, typed: Mapping[str, object] | None = None) -> tuple[list[Fault], int]:
    """The faults of broken physical limits, and the sources to blame. Limits that rest on `bad` ones are skipped."""
    faults = []
    for limit in frame.program.plan.limits_before_results:
        try:
            if limit.sources & bad or state_of(frame, limit) != "outside":
                continue
            slip = slip_behind(frame, limit, typed or {})
            faults.append(Fault(slip).within(limit.name) if slip else impossibility(frame, limit))
        except BadCase as stop:
            faults.append(stop.fault)
        bad |= limit.subject.sources or limit.sources
    return faults, bad


def slip_behind(frame: ScalarFrame, broken: ResolvedLimit, typed: Mapping[str, object]) -> Message | None:
    """The likely slip, if a broken limit is the range of a kind. `typed` has the case's inputs as written."""
    if not isinstance(broken.source, PlausibleRange):
        return None
    value = frame[broken.subject.slot]
    if broken.is_series:
        value = value[first_false_row(frame, broken.comparison)]
    return likely_slip(broken.source.kind, float(value), typed.get(broken.name))


def impossibility(frame: ScalarFrame, limit: ResolvedLimit) -> Fault:
    """The fault for a broken physical limit."""
    plan, subject, note = frame.program.plan, limit.subject, limit.source.note
    if message := limit.source.message:
        return fault(subject.name, "common.verbatim", text=_with_values(message, frame))
    row = first_false_row(frame, limit.comparison) if limit.is_series else None
    values = []
    for name in tree.names_in(limit.comparison):
        value, unit = frame.get(name.slot), plan.nodes[name.slot].entry.quantity.unit
        if isinstance(value, np.ndarray) and row is not None and row < len(value):
            value = value[row]
        if isinstance(value, float):
            amount = quantity_text(value, unit, 10)
            values.append(Message("evaluation.equals", formula=f"{name.name} = {amount}"))
    given = plan.given_behind(subject.sources) if subject.origin == "rule" else []
    return fault(
        None if row is None else Message("common.row", row + 1),
        "evaluation.impossible",
        formula=in_line(limit.comparison),
        found=Message("evaluation.but", values=values) if values else None,
        origin=Message("evaluation.computed-from", names=given) if given else None,
        note=note and Message("evaluation.further", text=note),
    ).within(subject.name)


def _with_values(message: Text, frame: ScalarFrame) -> Text:
    """A pack's message, with the value of each quantity that it names in braces. One that has none is left out."""

    def shown(language: str, blank: re.Match[str]) -> str:
        if not (node := frame.program.plan.named.get(blank[2])) or node.type.axis:
            return blank[0]
        try:
            value, quantity = frame[node.slot], node.entry.quantity
        except Stop:
            return ""
        if isinstance(value, float):
            value = quantity_text(value, quantity.unit, 10)
        label = (quantity.choices or {}).get(value)
        return f"{blank[1]}{label(language) if label else value}"

    return Text.worded_by(lambda language: re.sub(f"( ?){BLANK.pattern}", partial(shown, language), message(language)))


@dataclass(frozen=True, eq=False)
class Outcome:
    case: Case
    frame: Frame
    wanted: dict[str, str]  # each result, with the unit that it is wanted in
    rulings: list[Ruling]
    verdict: Verdict
    used: set[int]
    findings: list[Finding]  # of validity limits
    needs: Callable[[], Needs]

    @property
    def plan(self) -> Plan:
        return self.frame.program.plan

    @property
    def ruleset(self) -> Ruleset:
        return self.plan.ruleset

    @property
    def breaches(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.state == "outside"]

    @property
    def plain_pass(self) -> bool:
        return self.verdict == "pass" and not self.breaches

    @property
    def governing(self) -> Ruling | None:
        """The criterion that fails by most, or comes nearest to failing."""
        decided = [ruling for ruling in self.rulings if ruling.state in RATIO_STAND_INS] if self.verdict else []
        return max(decided, key=lambda ruling: (ruling.state == "fails", _rank(ruling)), default=None)

    @property
    def ratio(self) -> float | None:
        """The governing ratio."""
        if self.verdict is None:
            return None
        largest = max(_rank(ruling) for ruling in self.rulings if ruling.state in RATIO_STAND_INS)
        return largest if isfinite(largest) else None

    @property
    def unused(self) -> tuple[str, ...]:
        return unused_inputs(self.case, self.plan, self.used, (finding.limit for finding in self.breaches))

    @property
    def overridden(self) -> tuple[str, ...]:
        return tuple(name for name in self.case.inputs if self.ruleset.entries[name].role == "rule")

    @cached_property
    def remarks(self) -> tuple[ResolvedRemark, ...]:
        """The remarks that apply."""
        try:
            return tuple(remark for remark in self.plan.remarks if state_of(self.frame, remark) == "applies")
        except BadCase as stop:
            raise InputError(stop.fault).within(self.case.name) from None

    @cached_property
    def verdict_needs(self) -> tuple[Need, ...]:
        """What the criteria that could not be decided lack; if none applies, the inputs that would make one."""
        if not self.rulings and (openers := self._openers()):
            return (Need(openers[0], tuple((Need(name),) for name in openers[1:])),)
        undecided = (ruling.criterion for ruling in self.rulings if ruling.state == "undecided")
        formulas, needs = (part for each in undecided for part in (each.when, each.comparison)), self.needs()
        return essential(need for formula in formulas for need in needs.of_formula(formula))

    def _openers(self) -> list[str]:
        """The inputs for which some criterion waits, by a condition that is just `given(...)`."""
        conditions = (parse(criterion.when) for criterion in self.ruleset.criteria.values() if criterion.when)
        asking = (when for when in conditions if isinstance(when, tree.Predicate) and when.question == "given")
        return list(dict.fromkeys(when.names[0].name for when in asking))

    def value(self, name: str) -> Any:
        """A quantity that takes part in the result, in the engine's units; None if it does not exist."""
        return read_value(self.frame, name)


def _rank(ruling: Ruling) -> float:
    return RATIO_STAND_INS[ruling.state] if ruling.ratio is None else ruling.ratio


def unused_inputs(case: Case, plan: Plan, used: set[int], breached: Iterable[ResolvedLimit]) -> tuple[str, ...]:
    """Inputs that take no part in the results, the verdict or a breach."""
    blamed = reduce(or_, (limit.sources for limit in breached), 0)
    given = (plan.named[name] for name in case.inputs if not plan.named[name].entry.quantity.for_limits)
    return tuple(node.name for node in given if node.slot not in used and not node.sources & blamed)


def read_value(frame: Frame, name: str) -> Any:
    node = frame.program.plan.named[name]
    try:
        if not node.type.axis:
            return frame[node.slot]
        values = Rows(frame).complete(tree.Name(name, node.slot))
        return decode(values, node) if node.type.sort == "text" else values
    except Null:
        return None


def findings_of(frame: Frame) -> list[Finding]:
    """The validity limits that apply, once `frame.used` is known. A broken physical limit is raised as `Refused`."""
    plan, used = frame.program.plan, frame.used
    findings = []
    for limit in plan.limits_after_results:
        # An unused owner would fail the limit's first requirement, but this is quicker.
        if (limit.owner.slot in used or not limit.only_if_used) and (finding := examine(frame, limit)):
            if not limit.source.physical:
                findings.append(finding)
            elif finding.state == "outside":
                raise Refused(reason=impossibility(frame, limit))
    return findings


def judge(
    case: Case, frame: Frame, required: Mapping[str, str], optional: Mapping[str, str], needs: Callable[[], Needs]
) -> Outcome:
    """Compute the results, then the criteria, then the limits. Raises `Missing` or `BadCase` if that cannot be done."""
    plan, wanted = frame.program.plan, dict(required)
    for name in required:
        read_value(frame, name)
    for name, unit in optional.items():
        try:
            if name in plan.optional_results and plan.named[name].possible:
                read_value(frame, name)
                wanted[name] = unit
        except (Missing, Refused):
            continue
    if not required and not any(plan.named[name].sources for name in wanted):
        raise Missing
    rulings = [ruling for criterion in plan.criteria if (ruling := rule_on(frame, criterion))]
    states = {ruling.state for ruling in rulings}
    verdict = next((verdict for state, verdict in nodes.VERDICT_BY_STATE.items() if state in states), None)
    roots = [plan.named[name].slot for name in wanted]
    for ruling in rulings:
        if ruling.state != "undecided":
            roots += slots_in(frame, frame.program.criterion_reads(ruling.criterion))
    frame.used = used = used_slots(frame, roots)
    return Outcome(case, frame, wanted, rulings, verdict, used, findings_of(frame), needs)
