"""One case, evaluated and judged."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from math import isfinite
from operator import or_
from typing import Any

from ..errors import InputError
from ..language import tree
from ..language.parser import parse
from ..packs.ruleset import Ruleset
from ..plan.nodes import RATIO_STAND_INS, VERDICT_BY_STATE, ResolvedLimit, ResolvedRemark
from ..plan.nodes import Verdict as Verdict
from ..plan.plan import Plan
from .array_frame import decode
from .case import Case
from .frame import Frame
from .judging import Finding, Ruling, examine, impossibility, rule_on, state_of
from .needs import Need, Needs, essential
from .no_value import BadCase, Missing, Null, Refused
from .series_rows import Rows
from .usage import slots_in, used_slots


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
    nodes = (plan.named[name] for name in case.inputs)
    return tuple(node.name for node in nodes if node.slot not in used and not node.sources & blamed)


def read_value(frame: Frame, name: str) -> Any:
    node = frame.program.plan.named[name]
    try:
        if not node.type.axis:
            return frame[node.slot]
        values = Rows(frame).complete(tree.Name(name, node.slot))
        return decode(values, node) if node.type.sort == "text" else values
    except Null:
        return None


def judge(
    case: Case, frame: Frame, required: Mapping[str, str], optional: Mapping[str, str], needs: Callable[[], Needs]
) -> Outcome:
    """Compute the results, then the criteria, then the limits. Raises `Missing` or `BadCase` if that cannot be done."""
    plan, wanted = frame.program.plan, dict(required)
    for name in required:
        read_value(frame, name)
    for name, unit in optional.items():
        try:
            if plan.named[name].possible:
                read_value(frame, name)
                wanted[name] = unit
        except (Missing, Refused):
            continue
    if not required and not any(plan.named[name].sources for name in wanted):
        raise Missing
    rulings = [ruling for criterion in plan.criteria if (ruling := rule_on(frame, criterion))]
    states = {ruling.state for ruling in rulings}
    verdict = next((verdict for state, verdict in VERDICT_BY_STATE.items() if state in states), None)
    roots = [plan.named[name].slot for name in wanted]
    for ruling in rulings:
        if ruling.state != "undecided":
            roots += slots_in(frame, frame.program.criterion_reads(ruling.criterion))
    frame.used = used = used_slots(frame, roots)
    findings = []
    for limit in plan.limits_after_results:
        # An unused owner would fail the limit's first requirement, but this is quicker.
        if (limit.owner.slot in used or not limit.only_if_used) and (finding := examine(frame, limit)):
            if not limit.source.physical:
                findings.append(finding)
            elif finding.state == "outside":
                raise Refused(reason=impossibility(frame, limit))
    return Outcome(case, frame, wanted, rulings, verdict, used, findings, needs)
