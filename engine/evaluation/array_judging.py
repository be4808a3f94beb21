"""Judges many cases at once. Arrays settle the ordinary cases, and any other is run again singly."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..language import Expr, tree
from ..plan import nodes
from ..plan.nodes import (
    Judgement,
    Requirement,
    ResolvedCriterion,
    ResolvedLimit,
    branches_reached,
    settled,
    slots_read,
    trial_sources,
)
from ..units.conversion import Floats
from .array_frame import Values, merged, sole_formula
from .array_outcome import NO_VERDICT, VERDICT_CODES, Outcomes
from .case import Range
from .frame import Frame
from .masks import LaneMask, both, either, negate, uniform
from .outcome import first_false_row
from .ranges import always_holds, range_after
from .scalar_frame import Missing, Null, Refused, Stop
from .straight_line import Questions, StraightLine
from .trial_lanes import SearchingLanes
from .usage import decided, used_slots

Used = dict[int, LaneMask]  # by slot
Criteria = Mapping[ResolvedCriterion, LaneMask]  # the lanes in which each is decided
BLOCK = 48_000  # lanes at a time: the working arrays then stay in the processor's cache
_BLOCKS_IN_A_LINE = 2  # how many blocks' cases a straight line takes at a time
_MAX_LINES = 3  # cases that stray from so many straight lines are too varied to gain by one

States = defaultdict[str, LaneMask]  # the lanes that are in each state


def surely_holds(limit: ResolvedLimit, frame: Frame, ranges: Mapping[int, Range]) -> bool:
    """Whether a limit holds at the worst corner of its sides' ranges, and so in every case."""
    if not settled(limit.when):
        return False
    known: dict[int, Range | None] = dict(ranges)
    sides = [_range(side, frame, known) for side in limit.comparison.sides]
    pairs = zip(limit.comparison.operators, sides, sides[1:], strict=False)
    return all(always_holds(*pair, limit.comparison.tolerance) for pair in pairs)


def _range(expr: Expr, frame: Frame, known: dict[int, Range | None]) -> Range | None:
    """A range that holds a formula's value in every case, or None. `known` keeps that of each slot."""
    match expr:
        case tree.Number():
            return expr.value, expr.value
        case tree.Unary(operator="-"):
            return range_after("negate", _range(expr.operand, frame, known))
        case tree.Binary():
            return range_after(expr.operator, _range(expr.left, frame, known), _range(expr.right, frame, known))
        case tree.Call():
            return range_after(expr.function, *(_range(each, frame, known) for each in expr.arguments))
        case tree.Name(slot=slot):
            if isinstance(value := frame.get(slot), float):
                return value, value
            if slot not in known:
                formula = sole_formula(frame.program.nodes[slot])
                known[slot] = _range(formula, frame, known) if formula else None
            return known[slot]
    return None


class LaneUsage:
    """Serves all the blocks of a run, since blocks that take the same branches mostly use the same nodes."""

    def __init__(self, frame: Frame) -> None:
        self.frame, plan = frame, frame.program.plan
        named = plan.named.values()
        self.inputs = [node.slot for node in named if node.entry.role == "input" or node.origin == "given"]
        judgements = (*plan.limits_after_results, *plan.remarks)
        parts = (part for each in judgements for needed in each.requirements for part in tree.walk(needed.condition))
        asked = {name.slot for part in parts if isinstance(part, tree.Predicate) for name in part.names}
        self._watched = asked.union(self.inputs)  # the nodes whose use decides a judgement, or is reported
        self._trials = trial_sources(plan.nodes)
        self._behind = cache(lambda slot: used_slots(frame, [slot]))
        self._split = cache(self._split_reads)
        self._for_all_lanes: dict[object, Used | None] = {}

    def in_lanes(self, lanes: SearchingLanes, results: list[int], criteria: Criteria) -> Used:
        if lanes.searches:
            return self._walk(lanes, results, criteria, lambda mask: mask)
        key = frozenset(
            (
                *results,
                *((criterion, mask is True) for criterion, mask in criteria.items()),
                *((slot, *((at, mask is True) for at, mask in taken.items())) for slot, taken in lanes.taken.items()),
                *((operand, mask is True, mask is False) for operand, mask in lanes.undecided.items()),
            )
        )
        if key not in self._for_all_lanes:
            # If every mask might be empty or full without changing what is watched, none needs reading.
            least = self._walk(lanes, results, criteria, lambda mask: mask is True)
            most = self._walk(lanes, results, criteria, lambda mask: mask is not False)
            self._for_all_lanes[key] = most if self._watched.isdisjoint(most.keys() - least.keys()) else None
        return self._for_all_lanes[key] or self._walk(lanes, results, criteria, lambda mask: mask)

    def _walk(
        self, lanes: SearchingLanes, results: list[int], criteria: Criteria, view: Callable[[LaneMask], LaneMask]
    ) -> Used:
        """The lanes that use each node, if every mask that evaluation left is as `view` gives it."""
        used: Used = dict.fromkeys(results, True)

        def add(slots: Iterable[int], where: LaneMask) -> None:
            for slot in slots if where is not False else ():
                used[slot] = either(used.get(slot, False), where)

        def unless(where: LaneMask, operand: Expr, truth: bool) -> LaneMask | None:
            if id(operand) in lanes.undecided:
                return both(where, view(lanes.undecided[id(operand)]))
            return None if decided(self.frame, operand) is truth else where

        def unless_known(where: LaneMask, condition: Expr, truth: bool) -> LaneMask | None:
            left = uniform(both(where, negate(lanes.known_to_be(condition, truth))))
            return None if left is False else left

        def follow(formula: Expr | None, where: LaneMask) -> None:
            for slot, there in slots_read(formula, where, unless):
                add((slot,), there)

        for criterion, mask in criteria.items():
            follow(criterion.when, view(mask))
            follow(criterion.comparison, view(mask))
        # A node comes after all that it reads, so one pass backwards suffices.
        for slot in filter(used.__contains__, range(max(used, default=-1), -1, -1)):
            node, where = lanes.nodes[slot], uniform(used[slot])
            used[slot] = where
            if not node.sources & self._trials and (taken := lanes.taken.get(slot)):
                common, extras = self._split(slot, *taken)
                add(common, where)
                first = next(branch.when for branch in node.branches if branch.is_open)  # all lanes try this one
                for extra, (position, mask) in zip(extras, taken.items(), strict=True):
                    add(extra, here := both(where, view(mask)))
                    for formula in self.frame.program.reads(slot, position).formulas:
                        follow(formula, where if formula is first else here)
            elif not node.sources & lanes.varying:
                add(self._behind(slot), where)
            else:  # within a search, every branch counts that the case's own values do not rule out
                for _, branch, tried, possible in branches_reached(node, where, unless_known):
                    for part, there in ((branch.when, tried), (branch.formula, possible)):
                        for read, reached in slots_read(part, there, unless_known) if there is not None else ():
                            add((read,), reached)
        return {slot: where for slot, where in used.items() if where is not False}

    def _split_reads(self, slot: int, *positions: int) -> tuple[set[int], list[set[int]]]:
        """What all of a node's taken branches surely read, and what each reads besides."""
        each = [set(self.frame.program.reads(slot, position).slots) for position in positions]
        common = set.intersection(*each)
        return common, [reads - common for reads in each]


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
    lines_left = _MAX_LINES if outcomes.count > BLOCK else 0
    line: StraightLine | None = None
    where = slice(0, 0)
    while (start := where.stop) < outcomes.count:
        where = slice(start, min(start + _BLOCKS_IN_A_LINE * BLOCK, outcomes.count))
        lanes = line.lanes(_part(arrays, where)) if line else None
        if lanes is None:
            length = BLOCK // 16 + 1 if lines_left and not start else BLOCK  # a short block will do as a sample
            line, where = None, slice(start, min(start + length, outcomes.count))
            lanes = SearchingLanes(frame, _part(arrays, where))
        block = _Block(outcomes, lanes, where, usage)
        try:
            with block.lanes.watching():
                block.find_impossible(open_limits)
            with block.lanes.watching():  # they may be new lanes now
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
        if block.impossible is not False or block.again is True:
            line, lines_left = None, 0
        elif lines_left and not line and where.stop < outcomes.count:
            line, lines_left = block.straight_line(ranges, _BLOCKS_IN_A_LINE * BLOCK), lines_left - 1
    outcomes.drop_empty_marks()


def _part(arrays: Mapping[int, Floats], where: slice) -> dict[int, Floats]:
    return {slot: array[where] for slot, array in arrays.items()}


class _Block:
    """Evaluates the plan for a slice of the cases, in the order that `judge` does for one."""

    def __init__(self, outcomes: Outcomes, lanes: SearchingLanes, where: slice, usage: LaneUsage) -> None:
        self.outcomes, self.lanes, self.where, self.usage, self.plan = outcomes, lanes, where, usage, outcomes.plan
        self.again: LaneMask = False  # the lanes to run singly
        self.impossible: LaneMask = False  # the lanes that surely break a physical limit
        self.asked = Questions()

    def straight_line(self, ranges: Mapping[int, Range], length: int) -> StraightLine | None:
        """The calls that answer the same for other cases."""
        return StraightLine.like(self.lanes, ranges, self.asked, length)

    def cases_in(self, lanes: LaneMask) -> NDArray[np.intp]:
        if isinstance(lanes, bool):
            return np.arange(self.where.start, self.where.stop if lanes else self.where.start)
        return self.where.start + np.flatnonzero(np.broadcast_to(lanes, self.where.stop - self.where.start))

    def find_impossible(self, open_limits: set[ResolvedLimit]) -> None:
        """Find the lanes that break a physical limit, and give them another lane's inputs: NaNs slow every step."""
        for limit in filter(open_limits.__contains__, self.plan.limits_before_results):
            broken = self._states(limit)["outside"]
            self.impossible = either(self.impossible, both(broken, negate(self.again)))
        self.impossible = uniform(self.impossible)
        if isinstance(self.impossible, np.ndarray):
            lanes, stand_in = self.lanes, np.argmin(self.impossible)
            arrays = {slot: merged([(self.impossible, each[stand_in])], each) for slot, each in lanes.arrays.items()}
            self.lanes = SearchingLanes(lanes.frame, {slot: np.asarray(each) for slot, each in arrays.items()})

    def evaluate(
        self, required: Mapping[str, str], optional: Mapping[str, str], open_limits: set[ResolvedLimit]
    ) -> None:
        outcomes, lanes, plan = self.outcomes, self.lanes, self.plan
        self.asked.results = results = list(self._results(required, optional))
        if not required and not any(lanes.nodes[slot].sources for slot in results):
            raise Missing
        decided = self._verdict()
        if self.again is True:
            return
        lanes.used = used = self.usage.in_lanes(lanes, results, decided)
        outcomes.used.update(used)
        outcomes.partly_used += (
            (self.where, mask.copy()) for slot in self.usage.inputs if isinstance(mask := used.get(slot), np.ndarray)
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
            self.asked.conditions.append(requirement.condition)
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
            if name not in required and not (node.possible and name in self.plan.optional_results):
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
        ratios: list[Values] = []
        for criterion in self.plan.criteria:
            states = self._states(criterion)
            for state in nodes.VERDICT_BY_STATE:
                some[state] = either(some[state], states[state])
            if (lanes := uniform(either(states["holds"], states["fails"]))) is not False:
                ratios.append(self._ratio(criterion, states, lanes))
                decided[criterion] = lanes
        codes: NDArray[np.int8] | int = NO_VERDICT
        left: LaneMask = True
        judged: LaneMask = False
        for state, verdict in nodes.VERDICT_BY_STATE.items():
            if verdict and (here := both(left, some[state])) is not False:
                codes, judged = codes + np.asarray(here).view(np.int8) * VERDICT_CODES[verdict], either(judged, here)
            left = both(left, negate(some[state]))
        self.outcomes.judge(self.where, codes, ratios, uniform(judged))
        return decided

    def _ratio(self, criterion: ResolvedCriterion, states: States, decided: LaneMask) -> Values:
        """A criterion's ratio, with its stand-in in the lanes where it has none."""
        ratio = self.lanes.value(criterion.ratio)
        rated = both(both(decided, self.lanes.truth(criterion.has_ratio)[0]), negate(self.lanes.troubled(ratio)))
        self.asked.values.append(criterion.ratio)
        self.asked.conditions.append(criterion.has_ratio)
        if rated is True:
            return ratio
        stand_in = np.where(states["fails"], nodes.RATIO_STAND_INS["fails"], nodes.RATIO_STAND_INS["holds"])
        return np.where(rated, ratio, stand_in)
