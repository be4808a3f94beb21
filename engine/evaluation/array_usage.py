"""The lanes in which each node takes part in a result: the array form of `used_slots`."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import ResolvedCriterion
from ..plan.reads import slots_read
from .array_frame import Lanes
from .frame import Frame
from .masks import LaneMask, both, either, uniform
from .usage import decided, used_slots

Used = dict[int, LaneMask]  # by slot
Criteria = Mapping[ResolvedCriterion, LaneMask]  # the lanes in which each is decided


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
        self._behind = cache(lambda slot: used_slots(frame, [slot]))
        self._split = cache(self._split_reads)
        self._for_all_lanes: dict[object, Used | None] = {}

    def in_lanes(self, lanes: Lanes, results: list[int], criteria: Criteria) -> Used:
        key = (
            *results,
            *((criterion, mask is True) for criterion, mask in criteria.items()),
            *((slot, *((at, mask is True) for at, mask in taken.items())) for slot, taken in lanes.taken.items()),
            *((operand, mask is True, mask is False) for operand, mask in lanes.undecided.items()),
        )
        if key not in self._for_all_lanes:
            # If every mask might be empty or full without changing what is watched, none needs reading.
            least = self._walk(lanes, results, criteria, lambda mask: mask is True)
            most = self._walk(lanes, results, criteria, lambda mask: mask is not False)
            self._for_all_lanes[key] = most if self._watched.isdisjoint(most.keys() - least.keys()) else None
        return self._for_all_lanes[key] or self._walk(lanes, results, criteria, lambda mask: mask)

    def _walk(self, lanes: Lanes, results: list[int], criteria: Criteria, view: Callable[[LaneMask], LaneMask]) -> Used:
        """The lanes that use each node, if every mask that evaluation left is as `view` gives it."""
        used: Used = dict.fromkeys(results, True)

        def add(slots: Iterable[int], where: LaneMask) -> None:
            for slot in slots if where is not False else ():
                used[slot] = either(used.get(slot, False), where)

        def unless(where: LaneMask, operand: Expr, truth: bool) -> LaneMask | None:
            if id(operand) in lanes.undecided:
                return both(where, view(lanes.undecided[id(operand)]))
            return None if decided(self.frame, operand) is truth else where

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
            if taken := lanes.taken.get(slot):
                common, extras = self._split(slot, *taken)
                add(common, where)
                first = next(branch.when for branch in node.branches if branch.is_open)  # all lanes try this one
                for extra, (position, mask) in zip(extras, taken.items(), strict=True):
                    add(extra, here := both(where, view(mask)))
                    for formula in self.frame.program.reads(slot, position).formulas:
                        follow(formula, where if formula is first else here)
            elif not node.sources & lanes.varying:
                add(self._behind(slot), where)
        return {slot: where for slot, where in used.items() if where is not False}

    def _split_reads(self, slot: int, *positions: int) -> tuple[set[int], list[set[int]]]:
        """What all of a node's taken branches surely read, and what each reads besides."""
        each = [set(self.frame.program.reads(slot, position).slots) for position in positions]
        common = set.intersection(*each)
        return common, [reads - common for reads in each]
