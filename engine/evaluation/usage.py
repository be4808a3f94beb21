"""Which nodes take part in the result of one case: those read on the branches that were taken."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, settled
from ..plan.reads import branches_reached, parts_read, slots_read
from ..plan.types import type_of
from .no_value import Stop
from .program import Reads
from .scalar_frame import ScalarFrame


def used_slots(frame: ScalarFrame, roots: Iterable[int]) -> set[int]:
    """The roots, and all that they read in turn."""
    used: set[int] = set()
    waiting = list(roots)
    taken, reads, nodes = frame.taken, frame.program.reads, frame.program.nodes
    while waiting:
        slot = waiting.pop()
        if slot in used:
            continue
        used.add(slot)
        if nodes[slot].branches:
            chosen = taken.get(slot)
            for position in (chosen,) if chosen.__class__ is int else chosen or possible_branches(frame, nodes[slot]):
                found = reads(slot, position)
                waiting += slots_in(frame, found) if found.formulas else found.slots
    return used


def slots_in(frame: ScalarFrame, reads: Reads) -> Iterable[int]:
    """The slots that `reads` comes to in this case."""
    walked = (slot for formula in reads.formulas for slot, _ in slots_read(formula, True, partial(_unless, frame)))
    return *reads.slots, *walked


def parts_read_in(frame: ScalarFrame, expr: Expr | None, whole: tuple[type, ...] = ()) -> Iterator[Expr]:
    """What `parts_read` finds in this case."""
    return (part for part, _ in parts_read(expr, True, partial(_unless, frame), whole))


def possible_branches(frame: ScalarFrame, node: Node) -> list[int]:
    """The positions of the branches that the frame's values do not rule out, as for a node that varies in a search."""
    return [position for position, _, _, taken in branches_reached(node, True, partial(_unless, frame)) if taken]


def _unless(frame: ScalarFrame, where: bool, condition: Expr, truth: bool) -> bool | None:
    return None if decided(frame, condition) is truth else where


def decided(frame: ScalarFrame, condition: Expr | None) -> bool | None:
    """A condition's truth, or None if it varies, is a series or lacks a value."""
    if condition is None or settled(condition) is not None:
        return settled(condition)
    if isinstance(condition, tree.Logic):
        decisive, unknown = condition.operator == "or", False
        for operand in condition.operands:
            truth = decided(frame, operand)
            if truth is decisive:
                return decisive
            unknown |= truth is None
        return None if unknown else not decisive
    nodes = frame.program.nodes
    if not (any(nodes[name.slot].type.axis for name in tree.names_in(condition)) and type_of(condition, nodes).axis):
        with suppress(Stop):
            return bool(frame.evaluate(condition))
    return None
