"""One case, evaluated and judged."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..language import tree
from ..language.parser import parse
from ..packs.ruleset import Ruleset
from ..plan.nodes import ResolvedCriterion, ResolvedLimit, ResolvedRemark, settled
from ..plan.plan import Plan
from .array_frame import decode
from .case import Case
from .comparing import VERDICT_TOLERANCE, holds
from .frame import Frame
from .limits import Finding, examine, impossibility
from .needs import Need, Needs, essential
from .no_value import BadCase, Missing, Null, Pending, Refused
from .series_rows import Rows
from .usage import slots_read, used_slots

Verdict = Literal["pass", "fail"] | None


class Ruling(NamedTuple):
    test: ResolvedCriterion
    state: Literal["holds", "fails", "undecided"]
    sides: tuple[float, float] | None = None  # None if undecided, or if a side is null

    @property
    def ratio(self) -> float | None:
        """Demand over capacity, where that says the same as the comparison."""
        if self.sides is None:
            return None
        demand, capacity = self.sides if self.test.comparison.operators[0][0] == "<" else self.sides[::-1]
        return demand / capacity if capacity > 0 and 0 <= demand / capacity < np.inf else None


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
        decided = [ruling for ruling in self.rulings if ruling.state != "undecided"] if self.verdict else []

        def severity(ruling: Ruling) -> tuple[bool, float]:
            fails = ruling.state == "fails"
            return fails, ruling.ratio if ruling.ratio is not None else np.inf if fails else 0

        return max(decided, key=severity, default=None)

    @property
    def ratio(self) -> float | None:
        return governing.ratio if (governing := self.governing) else None

    @property
    def unused(self) -> tuple[str, ...]:
        return unused_inputs(self.case, self.plan, self.used, (finding.bound for finding in self.breaches))

    @property
    def overridden(self) -> tuple[str, ...]:
        return tuple(name for name in self.case.inputs if self.ruleset.entries[name].role == "rule")

    @cached_property
    def notices(self) -> tuple[ResolvedRemark, ...]:
        try:
            return tuple(notice for notice in self.plan.notices if self.frame.truth(notice.when, notice.name))
        except BadCase as fault:
            raise InputError(fault.message).within(self.case.name) from None

    @cached_property
    def verdict_needs(self) -> tuple[Need, ...]:
        """What the criteria that could not be decided lack; if none applies, the inputs that would make one."""
        if not self.rulings and (openers := self._openers()):
            return (Need(openers[0], tuple((Need(name),) for name in openers[1:])),)
        tests = [ruling.test for ruling in self.rulings if ruling.state == "undecided"]
        needs = self.needs()
        return essential(n for test in tests for part in (test.when, test.comparison) for n in needs.of_formula(part))

    def _openers(self) -> list[str]:
        conditions = (parse(criterion.when) for criterion in self.ruleset.criteria.values() if criterion.when)
        asking = (when for when in conditions if isinstance(when, tree.Predicate) and when.question == "given")
        return list(dict.fromkeys(when.names[0].name for when in asking))

    def value(self, name: str) -> Any:
        """A quantity that takes part in the result, in the engine's units; None if it does not exist."""
        return read_value(self.frame, name)


def unused_inputs(case: Case, plan: Plan, used: set[int], breached: Iterable[ResolvedLimit]) -> tuple[str, ...]:
    """Inputs that take no part in the results, the verdict or a breach."""
    blamed = reduce(or_, (bound.sources for bound in breached), 0)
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


def physical_faults(frame: Frame, bad: int) -> tuple[list[str], int]:
    """Broken physical limits, and the sources to blame. Nothing that depends on a bad input is looked at."""
    faults = []
    for bound in frame.program.plan.physical:
        if bound.sources & bad:
            continue
        try:
            finding = examine(frame, bound)
            if finding is None or finding.state != "outside":
                continue
            faults.append(impossibility(frame, finding))
        except BadCase as fault:
            faults.append(fault.message)
        bad |= bound.subject.sources or bound.sources
    return faults, bad


def judge(case: Case, frame: Frame, required: Mapping[str, str], optional: Mapping[str, str], needs: Any) -> Outcome:
    """Raises `Missing` if a required result lacks an input, and `BadCase` for bad input."""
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
    rulings = [ruling for test in plan.tests if (ruling := _rule_on(frame, test))]
    states = {ruling.state for ruling in rulings}
    verdict: Verdict = "fail" if "fails" in states else "pass" if states == {"holds"} else None
    roots = [plan.named[name].slot for name in wanted]
    for test in (ruling.test for ruling in rulings if ruling.state != "undecided"):
        if test.when is None or settled(test.when):
            roots += frame.program.test_reads[test]
        else:
            roots += (*slots_read(frame, test.when), *slots_read(frame, test.comparison))
    frame.used = used = used_slots(frame, roots)
    findings = []
    for bound in plan.later:
        if (not bound.only_if_used or bound.owner.slot in used) and (finding := examine(frame, bound)):
            if not bound.limit.physical:
                findings.append(finding)
            elif finding.state == "outside":
                raise Refused(impossibility(frame, finding))
    return Outcome(case, frame, wanted, rulings, verdict, used, findings, needs)


def _rule_on(frame: Frame, test: ResolvedCriterion) -> Ruling | None:
    when, sides = frame.program.comparisons[test]
    try:
        if when is not None and not frame.call(when, test.name, 0):
            return None
    except (Missing, Pending, Null):
        return Ruling(test, "undecided")
    try:
        values = frame.call(sides, test.name, 0)
    except (Missing, Pending):
        return Ruling(test, "undecided")
    except Null:
        lacking = any(not frame.program.nodes[slot].possible for slot in frame.program.test_reads[test])
        return Ruling(test, "undecided" if lacking else "fails")
    return Ruling(test, "holds" if holds(test.comparison.operators, values, VERDICT_TOLERANCE) else "fails", values)
