"""The lanes in which each node takes part in a result: the array form of `used_slots`."""

from collections.abc import Iterator
from typing import Any

from ..language import tree
from ..language.tree import Expr
from .frame import Frame
from .lanes import Lanes
from .masks import both, either, uniform
from .program import Lazy
from .usage import slots_read, used_slots


def reads_in_lanes(lanes: Lanes, expr: Expr, where: Any) -> Iterator[tuple[int, Any]]:
    """The array form of `slots_read`: each slot, with those of the lanes `where` that read it."""
    if id(expr) in lanes.reached:
        for operand, reached in zip(tree.children(expr), lanes.reached[id(expr)], strict=False):
            yield from reads_in_lanes(lanes, operand, both(where, reached))
    elif any(id(part) in lanes.reached for part in tree.walk(expr)):
        for child in tree.children(expr):
            yield from reads_in_lanes(lanes, child, where)
    else:
        yield from ((slot, where) for slot in slots_read(lanes.frame, expr))


class LaneUsage:
    """One for all the blocks of a run, since what an arm reads does not change between them."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self._behind: Lazy[int, set[int]] = Lazy(lambda slot: used_slots(frame, [slot]))
        self._reads: Lazy[tuple[int, ...], tuple[set[int], list[set[int]]]] = Lazy(self._split_reads)
        self._uniform: dict[Any, dict[int, Any]] = {}

    def in_lanes(self, lanes: Lanes, roots: list[tuple[int, Any]]) -> dict[int, Any]:
        plain_roots = all(where is True for _, where in roots)
        key = (*(slot for slot, _ in roots), *((slot, *arms) for slot, arms in lanes.taken.items()))
        if plain_roots and key in self._uniform:
            return self._uniform[key]
        used: dict[int, Any] = {}
        read_a_mask = False

        def add(slots: Any, where: Any) -> None:
            for slot in slots if where is not False else ():
                used[slot] = either(used.get(slot, False), where)

        for slot, where in roots:
            add((slot,), where)
        # A node comes after all that it reads, so one pass backwards suffices.
        partial: dict[int, list[tuple[Any, Any]]] = {}
        for slot in range(max(used), -1, -1):
            if used.get(slot) is not True:
                for where, taken in partial.get(slot, ()):
                    read_a_mask = True
                    add((slot,), both(where, taken))
            if slot not in used:
                continue
            where = used[slot] = uniform(used[slot])
            if lanes.taken.get(slot):
                common, extras = self._reads[slot, *lanes.taken[slot]]
                add(common, where)
                for position, taken in lanes.taken[slot].items():
                    for formula in self.frame.program.reads[slot, position][1]:
                        read_a_mask = True
                        for read, reached in reads_in_lanes(lanes, formula, both(where, taken)):
                            add((read,), reached)
                for extra, taken in zip(extras, lanes.taken[slot].values(), strict=True):
                    for read in extra:
                        partial.setdefault(read, []).append((where, taken))
            elif not lanes.nodes[slot].sources & lanes.varying:
                add(self._behind[slot], where)
        used = {slot: where for slot, where in used.items() if where is not False}
        if plain_roots and not read_a_mask:
            self._uniform[key] = used
        return used

    def _split_reads(self, key: tuple[int, ...]) -> tuple[set[int], list[set[int]]]:
        """What all of a node's taken arms surely read, and what each reads besides."""
        slot, *positions = key
        each = [set(self.frame.program.reads[slot, position][0]) for position in positions]
        common = set.intersection(*each)
        return common, [reads - common for reads in each]
