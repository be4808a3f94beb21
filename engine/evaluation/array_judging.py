"""Judges many cases at once. Arrays settle the ordinary cases, and any other is run again singly."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from ..plan.nodes import RATIO_STAND_INS, VERDICT_BY_STATE, Judgement, Requirement, ResolvedCriterion, ResolvedLimit
from ..units.conversion import Floats
from .array_frame import Lanes, Values
from .array_outcome import NO_VERDICT, VERDICT_CODES, Outcomes
from .array_usage import LaneUsage
from .frame import Frame
from .judging import first_false_row
from .masks import LaneMask, both, either, negate, uniform
from .no_value import Missing, Null, Refused, Stop
from .ranges import Range, surely_holds

BLOCK = 48_000  # lanes at a time: the working arrays then stay in the processor's cache

States = defaultdict[str, LaneMask]  # the lanes that are in each state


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
    """Fill `outcomes`, block by block. It stops once the first `max_errors` invalid cases are known."""
    usage, errors = LaneUsage(frame), 0
    open_limits = {limit for limit in outcomes.plan.limits if not surely_holds(limit, frame, ranges)}
    for start in range(0, outcomes.count, BLOCK):
        where = slice(start, min(start + BLOCK, outcomes.count))
        block = _Block(outcomes, Lanes(frame, {slot: array[where] for slot, array in arrays.items()}), where, usage)
        try:
            with block.lanes.watching():
                block.evaluate(required, optional, open_limits)
        except Stop:
            block.again = True
        if block.impossible is not False:
            outcomes.invalid[where] = block.impossible
            outcomes.discard(block.cases_in(block.impossible))
        for index in block.cases_in(both(block.again, negate(block.impossible))).tolist():
            outcomes.rerun(index)
            if (errors := errors + int(outcomes.invalid[index])) >= max_errors:
                return
    outcomes.drop_empty_marks()


class _Block:
    """Evaluates the plan for a slice of the cases, in the order that `judge` does for one."""

    def __init__(self, outcomes: Outcomes, lanes: Lanes, where: slice, usage: LaneUsage) -> None:
        self.outcomes, self.lanes, self.where, self.usage, self.plan = outcomes, lanes, where, usage, outcomes.plan
        self.again: LaneMask = False  # the lanes to run singly
        self.impossible: LaneMask = False  # the lanes that surely break a physical limit

    def cases_in(self, lanes: LaneMask) -> NDArray[np.intp]:
        count = 0 if lanes is False else self.where.stop - self.where.start
        return self.where.start + np.flatnonzero(np.broadcast_to(lanes, count))

    def evaluate(
        self, required: Mapping[str, str], optional: Mapping[str, str], open_limits: set[ResolvedLimit]
    ) -> None:
        outcomes, lanes, plan = self.outcomes, self.lanes, self.plan
        for limit in filter(open_limits.__contains__, plan.limits_before_results):
            broken = self._states(limit)["outside"]
            self.impossible = either(self.impossible, both(broken, negate(self.again)))
        results = list(self._results(required, optional))
        if not required and not any(lanes.nodes[slot].sources for slot in results):
            raise Missing
        decided = self._verdict()
        if self.again is True:
            return
        lanes.used = used = self.usage.in_lanes(lanes, results, decided)
        outcomes.used.update(used)
        outcomes.partly_used += (
            (self.where, mask) for slot in self.usage.inputs if isinstance(mask := used.get(slot), np.ndarray)
        )
        for limit in filter(open_limits.__contains__, plan.limits_after_results):
            if limit.only_if_used and limit.owner.slot not in used:
                continue  # its first requirement would say the same, more slowly
            states = self._states(limit)
            if limit.source.physical:
                self._doubt(states["outside"])
            else:
                outcomes.mark(outcomes.breaches, limit, self.where, states["outside"])
                outcomes.mark(outcomes.unchecked, limit, self.where, states["unchecked"])
        for remark in plan.remarks:
            outcomes.mark(outcomes.remarks, remark.name, self.where, self._states(remark)["applies"])

    def _doubt(self, lanes: LaneMask) -> None:
        self.again = either(self.again, lanes)

    def _doubt_the_stop(self) -> None:
        """After a stop in all lanes, run singly those that may have failed earlier for another reason."""
        self._doubt(self.lanes.suspect)

    def _states(self, judgement: Judgement) -> States:
        """The array form of `state_of`."""
        states: States = defaultdict(bool)
        left: LaneMask = True
        state = judgement.final
        for requirement in judgement.requirements:
            try:
                met = self._meets(requirement, left)
            except Stop as stop:
                # A criterion that fails for want of a side leaves its other side unread, so single runs take over.
                if (state := requirement.if_no_value.get(stop.kind, "fails")) == "fails":
                    raise
                self._doubt_the_stop()
                break
            states[requirement.if_false] = either(states[requirement.if_false], both(left, negate(met)))
            left = met if left is True else uniform(both(left, met))
            if left is False:
                break
        states[state] = either(states[state], left)
        return states

    def _meets(self, requirement: Requirement, asked: LaneMask) -> LaneMask:
        """The lanes that meet a requirement. Those of `asked` in which that is unsure are doubted."""
        if not requirement.is_series:
            met, unsure = self.lanes.truth(requirement.condition)
        elif self.plan.sources(requirement.condition) & self.lanes.varying:
            met, unsure = True, True
        else:
            met, unsure = first_false_row(self.lanes.frame, requirement.condition) is None, False
        self._doubt(both(asked, unsure))
        return met

    def _results(self, required: Mapping[str, str], optional: Mapping[str, str]) -> Iterator[int]:
        """Store each result that can be computed, and yield its slot."""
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

    def _verdict(self) -> dict[ResolvedCriterion, LaneMask]:
        """Store the verdicts and governing ratios, and return the lanes in which each criterion is decided."""
        some: States = defaultdict(bool)
        decided: dict[ResolvedCriterion, LaneMask] = {}
        largest: Values = np.nan
        for criterion in self.plan.criteria:
            states = self._states(criterion)
            for state in VERDICT_BY_STATE:
                some[state] = either(some[state], states[state])
            if (lanes := uniform(either(states["holds"], states["fails"]))) is not False:
                ratio = self._ratio(criterion, states, lanes)
                largest, decided[criterion] = np.maximum(largest, ratio) if decided else ratio, lanes
        codes: NDArray[np.int8] | int = NO_VERDICT
        left: LaneMask = True
        judged: LaneMask = False
        for state, verdict in VERDICT_BY_STATE.items():
            if verdict and (here := both(left, some[state])) is not False:
                codes, judged = codes + np.asarray(here).view(np.int8) * VERDICT_CODES[verdict], either(judged, here)
            left = both(left, negate(some[state]))
        self.outcomes.judge(
            self.where, codes, largest if uniform(judged) is True else np.where(judged, largest, np.nan)
        )
        return decided

    def _ratio(self, criterion: ResolvedCriterion, states: States, decided: LaneMask) -> Values:
        """A criterion's ratio, with its stand-in in the lanes where it has none."""
        ratio = self.lanes.value(criterion.ratio)
        rated = both(both(decided, self.lanes.truth(criterion.has_ratio)[0]), negate(self.lanes.troubled(ratio)))
        if rated is True:
            return ratio
        return np.where(rated, ratio, np.where(states["fails"], RATIO_STAND_INS["fails"], RATIO_STAND_INS["holds"]))
