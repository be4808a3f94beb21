"""Many cases at once. Arrays do the plain lanes; any other lane is run again as a single case."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..language.tree import Expr
from ..plan.nodes import ResolvedCriterion, ResolvedLimit
from ..units.conversion import Floats
from .array_frame import Lanes
from .array_outcome import Outcomes
from .array_usage import LaneUsage, reads_in_lanes
from .comparing import VERDICT_TOLERANCE, holds_in_lanes
from .frame import Frame
from .limits import examine
from .masks import both, either, negate, uniform
from .no_value import Invalid, Missing, Null, Refused, Stop
from .ranges import Range, surely_holds

BLOCK = 32_000  # lanes at a time: the working arrays then stay in the processor's cache
_SPARE_BYTES = 24 * 2**20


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
    if outcomes.count > BLOCK:
        # glibc keeps as much spare memory as twice the largest piece freed so far. Without this, it hands each block's
        # arrays back to the system, and the next block pays to map them again.
        np.empty(_SPARE_BYTES, dtype=np.uint8)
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
                outcomes.rerun(start + int(index))
                if len(outcomes.errors) >= max_errors:
                    return
    outcomes.drop_empty_marks()


class _Block:
    """The array form of `physical_faults` and `judge`."""

    def __init__(self, outcomes: Outcomes, lanes: Lanes, where: slice, usage: LaneUsage) -> None:
        self.outcomes, self.lanes, self.where, self.plan = outcomes, lanes, where, outcomes.plan
        self.usage = usage
        self.again: Any = False

    def evaluate(
        self, required: Mapping[str, str], optional: Mapping[str, str], open_limits: set[ResolvedLimit]
    ) -> None:
        outcomes, lanes, plan = self.outcomes, self.lanes, self.plan
        for bound in filter(open_limits.__contains__, plan.physical):
            self._limit(bound, True)
        roots = [(slot, True) for slot in self._results(required, optional)]
        if not required and not any(lanes.nodes[slot].sources for slot, _ in roots):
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
                outcomes.mark(outcomes.remarks, notice.name, self.where, self._truth(notice.when))
            except (Missing, Null, Refused):
                self._doubt_the_stop()

    def _doubt(self, lanes: Any) -> None:
        self.again = either(self.again, lanes)

    def _doubt_the_stop(self) -> None:
        """A stop ended a formula in all lanes, but some may have met another before it."""
        self._doubt(self.lanes.suspect)

    def _truth(self, condition: Expr | None) -> Any:
        if condition is None:
            return True
        holds, unsure = self.lanes.truth(condition)
        self._doubt(unsure)
        return holds

    def _results(self, required: Mapping[str, str], optional: Mapping[str, str]) -> Iterator[int]:
        for name, unit in {**required, **optional}.items():
            node = self.plan.named[name]
            if not node.possible and name not in required:
                continue
            try:
                value = self.lanes.get(node.slot)
                self._doubt(self.lanes.troubled(value) if not node.type.axis else True)
            except Null:
                value = np.nan
                self._doubt(True)
            except (Missing, Refused):
                if name in required:
                    raise
                self._doubt_the_stop()
                if name in self.outcomes.wanted:
                    self.outcomes.store(name, unit, self.where, np.nan)
                continue
            if not node.type.axis:
                self.outcomes.store(name, unit, self.where, value)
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
                self._doubt_the_stop()
                continue
            self._doubt(both(applies, self.lanes.any_troubled(sides)))
            own = self._ratio(test, sides, applies)
            is_strict = test.comparison.operators[0] in ("<", ">")
            holds = uniform(own < 1 - VERDICT_TOLERANCE if is_strict else own <= 1 + VERDICT_TOLERANCE)
            fails, passes = either(fails, both(applies, negate(holds))), either(passes, applies)
            ratio = own if ratio is None else np.maximum(own, ratio)
            for part in (test.when, test.comparison):
                roots += reads_in_lanes(self.lanes, part, applies) if part else ()
        decided = either(fails, both(passes, negate(undecided)))
        ratios = np.nan if decided is False else ratio if decided is True else np.where(decided, ratio, np.nan)
        self.outcomes.judge(self.where, np.add(decided, fails, dtype=np.int8), ratios)
        return roots

    def _ratio(self, test: ResolvedCriterion, sides: list[Any], applies: Any) -> Any:
        """Demand over capacity. Lanes where that does not say the same as the comparison are run again."""
        demand, capacity = sides if test.comparison.operators[0][0] == "<" else sides[::-1]
        if not (np.min(capacity) > 0 and np.min(demand) >= 0):
            self._doubt(both(applies, either(uniform(capacity <= 0), uniform(demand < 0))))
        with np.errstate(all="ignore", over="call", call=lambda *_: self._doubt(applies)):
            ratio = np.divide(demand, capacity)
        return ratio if applies is True else np.where(applies, ratio, 0)

    def _limit(self, bound: ResolvedLimit, applies: Any) -> None:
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
            if bound.possible or bound.when:
                self._doubt_the_stop()
            if not bound.limit.physical:
                outcomes.mark(outcomes.unchecked, bound, self.where, applies)
            return
        if bound.limit.physical:
            self._doubt(outside)
        else:
            outcomes.mark(outcomes.breaches, bound, self.where, outside)

    def _outside(self, bound: ResolvedLimit, applies: Any) -> Any:
        lanes = self.lanes
        if bound.is_series:
            finding = None if bound.sources & lanes.varying else examine(lanes.frame, bound)
            self._doubt(finding is None or finding.state != "within")
            return False
        sides = [lanes.value(side) for side in bound.comparison.sides]
        self._doubt(both(applies, lanes.any_troubled(sides)))
        inside = holds_in_lanes(bound.comparison.operators, sides, bound.limit.tolerance, numeric=bound.is_numeric)
        return both(applies, negate(inside))
