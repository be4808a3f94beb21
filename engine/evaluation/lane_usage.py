"""The lanes in which each node takes part in a result: the array form of `used_slots`."""

from typing import Any

from .frame import Frame
from .lanes import Lanes, both, either, uniform
from .program import Lazy
from .usage import slots_read, used_slots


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
        """What all of a node's taken arms read, and what each reads besides.

        An operand of `and` or `or` that only some lanes skip counts for all, which can add a limit but never drop one.
        """
        slot, *positions = key
        each = []
        for sure, open_ended in (self.frame.program.reads[slot, position] for position in positions):
            each.append({*sure, *(read for formula in open_ended for read in slots_read(self.frame, formula))})
        common = set.intersection(*each)
        return common, [reads - common for reads in each]
