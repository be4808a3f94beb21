"""The lanes in which each node takes part in a result: the array form of `used_slots`."""

from collections.abc import Callable, Iterator
from typing import Any

from ..language import tree
from ..language.tree import Expr
from ..plan.plan import Plan
from .array_frame import Lanes
from .frame import Frame
from .masks import both, either, uniform
from .program import Lazy
from .usage import slots_read, used_slots

# A mask as it is, or a plain bool that stands in for it.
View = Callable[[Any], Any]


def _as_it_is(mask: Any) -> Any:
    return mask


def reads_in_lanes(lanes: Lanes, expr: Expr, where: Any, view: View = _as_it_is) -> Iterator[tuple[int, Any]]:
    """The array form of `slots_read`: each slot, with those of the lanes `where` that read it."""
    if id(expr) in lanes.reached:
        for operand, reached in zip(tree.children(expr), lanes.reached[id(expr)], strict=False):
            yield from reads_in_lanes(lanes, operand, both(where, view(reached)), view)
    elif any(id(part) in lanes.reached for part in tree.walk(expr)):
        for child in tree.children(expr):
            yield from reads_in_lanes(lanes, child, where, view)
    else:
        yield from ((slot, where) for slot in slots_read(lanes.frame, expr))


def _asked_about(plan: Plan) -> set[int]:
    """The nodes whose use decides a limit or a remark, or is reported."""
    conditions = [bound.when for bound in plan.later] + [notice.when for notice in plan.notices]
    parts = (part for condition in conditions if condition for part in tree.walk(condition))
    return {
        *(name.slot for part in parts if isinstance(part, tree.Predicate) for name in part.names),
        *(bound.owner.slot for bound in plan.later if bound.only_if_used),
        *(node.slot for node in plan.named.values() if node.entry.role == "input" or node.origin == "given"),
    }


class LaneUsage:
    """One for all the blocks of a run, since blocks that take the same arms mostly use the same nodes."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self._behind: Lazy[int, set[int]] = Lazy(lambda slot: used_slots(frame, [slot]))
        self._reads: Lazy[tuple[int, ...], tuple[set[int], list[set[int]]]] = Lazy(self._split_reads)
        self._for_all_lanes: dict[Any, dict[int, Any] | None] = {}
        self._watched = _asked_about(frame.program.plan)

    def in_lanes(self, lanes: Lanes, roots: list[tuple[int, Any]]) -> dict[int, Any]:
        key = (
            *((slot, where if isinstance(where, bool) else None) for slot, where in roots),
            *((slot, *((arm, mask is True) for arm, mask in arms.items())) for slot, arms in lanes.taken.items()),
            *((logic, *(mask is True for mask in masks)) for logic, masks in lanes.reached.items()),
        )
        if key not in self._for_all_lanes:
            # If every mask might be empty or full without changing what is asked about, none needs reading.
            least = self._walk(lanes, roots, lambda mask: mask is True)
            most = self._walk(lanes, roots, lambda mask: mask is not False)
            self._for_all_lanes[key] = most if self._watched.isdisjoint(most.keys() - least.keys()) else None
        return self._for_all_lanes[key] or self._walk(lanes, roots, _as_it_is)

    def _walk(self, lanes: Lanes, roots: list[tuple[int, Any]], view: View) -> dict[int, Any]:
        used: dict[int, Any] = {}

        def add(slots: Any, where: Any) -> None:
            for slot in slots if where is not False else ():
                used[slot] = either(used.get(slot, False), where)

        for slot, where in roots:
            add((slot,), view(where))
        # A node comes after all that it reads, so one pass backwards suffices.
        for slot in range(max(used, default=-1), -1, -1):
            if slot not in used:
                continue
            where = used[slot] = uniform(used[slot])
            if lanes.taken.get(slot):
                common, extras = self._reads[slot, *lanes.taken[slot]]
                add(common, where)
                for extra, (position, taken) in zip(extras, lanes.taken[slot].items(), strict=True):
                    here = both(where, view(taken))
                    add(extra, here)
                    for formula in self.frame.program.reads[slot, position][1]:
                        # All lanes try the first condition, whichever arm they end in.
                        is_first = formula is next(arm for arm in lanes.nodes[slot].arms if arm.is_open).when
                        for read, reached in reads_in_lanes(lanes, formula, where if is_first else here, view):
                            add((read,), reached)
            elif not lanes.nodes[slot].sources & lanes.varying:
                add(self._behind[slot], where)
        return {slot: where for slot, where in used.items() if where is not False}

    def _split_reads(self, key: tuple[int, ...]) -> tuple[set[int], list[set[int]]]:
        """What all of a node's taken arms surely read, and what each reads besides."""
        slot, *positions = key
        each = [set(self.frame.program.reads[slot, position][0]) for position in positions]
        common = set.intersection(*each)
        return common, [reads - common for reads in each]
