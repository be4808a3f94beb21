"""Many cases at once. Arrays do the plain lanes; any other lane is run again as a single case."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..graph.nodes import Bound, Test
from ..graph.plan import Plan
from ..language.tree import Expr
from ..packs.ruleset import Ruleset
from ..units.conversion import Floats
from .case import Case
from .comparing import VERDICT_TOLERANCE, holds_in_lanes
from .frame import Frame
from .lane_usage import LaneUsage
from .lanes import Lanes, both, decode, either, encode, negate, uniform
from .limits import examine
from .outcome import Outcome, unused_inputs
from .ranges import Range, surely_holds
from .stops import Invalid, Missing, Null, Refused, Stop

BLOCK = 32_000  # lanes at a time: the working arrays then stay in the processor's cache

NO_VERDICT, PASS, FAIL = 0, 1, 2
Mask = NDArray[np.bool_]


@dataclass(eq=False)
class Outcomes:
    """Arrays with one element a case. A case in `errors` has no values and no verdict."""

    case: Case
    plan: Plan
    count: int
    one: Callable[[int], Outcome]  # the whole outcome of one case, for its trace
    wanted: dict[str, str] = field(default_factory=dict)
    errors: dict[int, InputError] = field(default_factory=dict)
    breaches: dict[Bound, Mask] = field(default_factory=dict)
    unchecked: dict[Bound, Mask] = field(default_factory=dict)
    remarks: dict[str, Mask] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)  # by any case
    forks: list[tuple[slice, Mask]] = field(default_factory=list)  # the lanes of each input that only some use
    alone: list[int] = field(default_factory=list)  # the cases that were run again, singly

    def __post_init__(self) -> None:
        self.verdicts = np.zeros(self.count, dtype=np.int8)
        self._ratios = np.empty(self.count)
        self._values: dict[str, Floats] = {}

    @property
    def ruleset(self) -> Ruleset:
        return self.plan.ruleset

    def value(self, name: str) -> Any:
        """In the engine's units. It is a masked array if some case has no such value."""
        return _masked(self._values[name], decode(self._values[name], self.plan.named[name]))

    @property
    def ratios(self) -> Any:
        """The governing ratio, masked where there is none."""
        return _masked(self._ratios, self._ratios)

    @property
    def outside(self) -> Mask:
        return np.logical_or.reduce([np.zeros(self.count, dtype=bool), *self.breaches.values()])

    @property
    def plain_pass(self) -> Mask:
        return (self.verdicts == PASS) & ~self.outside

    @property
    def unused(self) -> tuple[str, ...]:
        return unused_inputs(self.case, self.plan, self.used, self.breaches)

    def _store(self, name: str, unit: str, where: slice | int, value: Any) -> None:
        if name not in self._values:
            # Every later block either stores its own lanes, or has them run again.
            self._values[name], self.wanted[name] = np.empty(self.count), unit
            self._values[name][: where.start if isinstance(where, slice) else None] = np.nan
        self._values[name][where] = value

    def _mark(self, masks: dict[Any, Mask], key: Any, where: slice | int, lanes: Any) -> None:
        if lanes is not False:
            if key not in masks:
                masks[key] = np.zeros(self.count, dtype=bool)
            masks[key][where] = lanes

    def _rerun(self, index: int) -> None:
        self.alone.append(index)
        for masks in (self.breaches, self.unchecked, self.remarks):
            for mask in masks.values():
                mask[index] = False
        for values in self._values.values():
            values[index] = np.nan
        self.verdicts[index], self._ratios[index] = NO_VERDICT, np.nan
        try:
            outcome = self.one(index)
            notices = outcome.notices
        except InputError as error:
            self.errors[index] = error
            return
        for name, unit in outcome.wanted.items():
            if not self.plan.named[name].type.axis:
                self._store(name, unit, index, np.nan if (value := outcome.value(name)) is None else encode(value))
        self.verdicts[index] = {None: NO_VERDICT, "pass": PASS, "fail": FAIL}[outcome.verdict]
        self._ratios[index] = np.nan if outcome.ratio is None else outcome.ratio
        for finding in (finding for finding in outcome.findings if finding.state != "within"):
            self._mark(self.breaches if finding.state == "outside" else self.unchecked, finding.bound, index, True)
        for notice in notices:
            self._mark(self.remarks, notice.name, index, True)
        self.used |= outcome.used


def _masked(floats: Floats, values: Any) -> Any:
    gaps = np.isnan(floats)
    return np.ma.masked_array(np.where(gaps, 0, values) if values is floats else values, gaps) if gaps.any() else values


def evaluate_many(
    outcomes: Outcomes,
    frame: Frame,
    arrays: Mapping[int, Floats],
    ranges: Mapping[int, Range],
    required: Mapping[str, str],
    optional: Mapping[str, str],
    *,
    max_errors: float,
) -> None:
    usage, plan = LaneUsage(frame), outcomes.plan
    open_limits = {bound for bound in plan.bounds if not surely_holds(bound, frame, ranges)}
    for start in range(0, outcomes.count, BLOCK):
        where = slice(start, min(start + BLOCK, outcomes.count))
        block = _Block(outcomes, Lanes(frame, {slot: array[where] for slot, array in arrays.items()}), where, usage)
        try:
            with block.lanes.watching():
                block.evaluate(required, optional, open_limits)
        except Stop:
            block.again = True
        if block.again is not False:
            for index in np.flatnonzero(np.broadcast_to(block.again, where.stop - start)):
                outcomes._rerun(start + int(index))
                if len(outcomes.errors) >= max_errors:
                    return
    for masks in (outcomes.breaches, outcomes.unchecked, outcomes.remarks):
        for key in [key for key, mask in masks.items() if not mask.any()]:
            del masks[key]  # type: ignore[arg-type]


class _Block:
    """The array form of `physical_faults` and `judge`."""

    def __init__(self, outcomes: Outcomes, lanes: Lanes, where: slice, usage: LaneUsage) -> None:
        self.outcomes, self.lanes, self.where, self.plan = outcomes, lanes, where, outcomes.plan
        self.usage = usage
        self.again: Any = False

    def evaluate(self, required: Mapping[str, str], optional: Mapping[str, str], open_limits: set[Bound]) -> None:
        outcomes, lanes, plan = self.outcomes, self.lanes, self.plan
        for bound in filter(open_limits.__contains__, plan.physical):
            self._limit(bound, True)
        roots = [(slot, True) for slot in self._results(required, optional)]
        if not roots:
            raise Missing
        roots += self._verdict()
        if self.again is True:
            return
        lanes.used = used = self.usage.in_lanes(lanes, roots)
        outcomes.used.update(used)
        for slot, where in used.items():
            node = lanes.nodes[slot]
            if isinstance(where, np.ndarray) and (node.entry.role == "input" or node.origin == "given"):
                outcomes.forks.append((self.where, where))
        for bound in filter(open_limits.__contains__, plan.later):
            self._limit(bound, used.get(bound.owner.slot, False) if bound.only_if_used else True)
        for notice in plan.notices:
            try:
                outcomes._mark(outcomes.remarks, notice.name, self.where, self._truth(notice.when))
            except (Missing, Null, Refused):
                continue

    def _doubt(self, lanes: Any) -> None:
        self.again = either(self.again, lanes)

    def _truth(self, condition: Expr | None) -> Any:
        if condition is None:
            return True
        holds, unsure = self.lanes.truth(condition)
        self._doubt(unsure)
        return holds

    def _results(self, required: Mapping[str, str], optional: Mapping[str, str]) -> Iterator[int]:
        for name, unit in {**required, **optional}.items():
            node = self.plan.named[name]
            try:
                value = self.lanes.get(node.slot)
                self._doubt(self.lanes.troubled(value) if not node.type.axis else True)
            except Null:
                value = np.nan
                self._doubt(True)
            except (Missing, Refused):
                if name in required:
                    raise
                if name in self.outcomes.wanted:
                    self.outcomes._store(name, unit, self.where, np.nan)
                continue
            if not node.type.axis:
                self.outcomes._store(name, unit, self.where, value)
            yield node.slot

    def _verdict(self) -> list[tuple[int, Any]]:
        fails: Any = False
        passes: Any = False
        undecided: Any = False
        ratio: Any = None
        roots: list[tuple[int, Any]] = []
        for test in self.plan.tests:
            applies: Any = True
            try:
                if (applies := self._truth(test.when)) is False:
                    continue
                sides = [self.lanes.value(side) for side in test.comparison.sides]
            except Missing:
                undecided = either(undecided, applies)
                continue
            self._doubt(both(applies, self.lanes.any_troubled(sides)))
            own = self._ratio(test, sides, applies)
            is_strict = test.comparison.operators[0] in ("<", ">")
            holds = uniform(own < 1 - VERDICT_TOLERANCE if is_strict else own <= 1 + VERDICT_TOLERANCE)
            fails, passes = either(fails, both(applies, negate(holds))), either(passes, applies)
            ratio = own if ratio is None else np.maximum(own, ratio)
            roots += [(slot, applies) for slot in self.lanes.frame.program.test_reads[test]]
        decided = either(fails, both(passes, negate(undecided)))
        if decided is not False:
            self.outcomes.verdicts[self.where] = np.add(decided, fails, dtype=np.int8)
        ratios = np.nan if decided is False else ratio if decided is True else np.where(decided, ratio, np.nan)
        self.outcomes._ratios[self.where] = ratios
        return roots

    def _ratio(self, test: Test, sides: list[Any], applies: Any) -> Any:
        """Demand over capacity. Lanes where that does not say the same as the comparison are run again."""
        demand, capacity = sides if test.comparison.operators[0][0] == "<" else sides[::-1]
        if not (np.min(capacity) > 0 and np.min(demand) >= 0):
            self._doubt(both(applies, either(uniform(capacity <= 0), uniform(demand < 0))))
        with np.errstate(all="ignore"):
            ratio = np.divide(demand, capacity)
        return ratio if applies is True else np.where(applies, ratio, 0)

    def _limit(self, bound: Bound, applies: Any) -> None:
        outcomes = self.outcomes
        if applies is False:
            return
        try:
            if (applies := both(applies, self._truth(bound.when))) is False:
                return
            if not bound.possible:
                raise Missing
            outside = self._outside(bound, applies)
        except Stop as stop:
            if isinstance(stop, Invalid):
                raise
            if not bound.limit.physical:
                outcomes._mark(outcomes.unchecked, bound, self.where, applies)
            return
        if bound.limit.physical:
            self._doubt(outside)
        else:
            outcomes._mark(outcomes.breaches, bound, self.where, outside)

    def _outside(self, bound: Bound, applies: Any) -> Any:
        lanes = self.lanes
        if bound.is_series:
            finding = None if bound.sources & lanes.varying else examine(lanes.frame, bound)
            self._doubt(finding is None or finding.state != "within")
            return False
        sides = [lanes.value(side) for side in bound.comparison.sides]
        self._doubt(both(applies, lanes.any_troubled(sides)))
        inside = holds_in_lanes(bound.comparison.operators, sides, bound.limit.tolerance, numeric=bound.is_numeric)
        return both(applies, negate(inside))
