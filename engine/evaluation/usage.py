"""Which nodes take part in a result: those read on the branches that were taken."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, settled
from ..plan.types import type_of
from .frame import Frame
from .no_value import Stop


def used_slots(frame: Frame, roots: Iterable[int]) -> set[int]:
    used: set[int] = set()
    waiting = list(roots)
    taken, reads = frame.taken, frame.program.reads
    while waiting:
        slot = waiting.pop()
        if slot in used:
            continue
        used.add(slot)
        arm = taken.get(slot)
        for position in (arm,) if arm.__class__ is int else arm or possible_arms(frame, frame.program.nodes[slot]):
            sure, open_ended = reads[slot, position]
            waiting += sure
            for formula in open_ended:
                waiting += slots_read(frame, formula)
    return used


def possible_arms(frame: Frame, node: Node) -> list[int]:
    """For a node that varies in a search or a kernel, the arms that could be taken."""
    possible = []
    for position, arm in enumerate(node.arms):
        truth = decided(frame, arm.when)
        if truth is not False:
            possible.append(position)
        if truth:
            break
    return possible


def decided(frame: Frame, condition: Expr | None) -> bool | None:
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
    if not reads_a_series(frame, condition):
        with suppress(Stop):
            return bool(frame.evaluate(condition))
    return None


def reads_a_series(frame: Frame, expr: Expr) -> bool:
    nodes = frame.program.nodes
    return any(nodes[name.slot].type.axis for name in tree.names_in(expr)) and bool(type_of(expr, nodes).axis)


def slots_read(frame: Frame, expr: Expr) -> Iterator[int]:
    """The slots that evaluating `expr` reads, leaving out operands that `and` and `or` skip."""
    if isinstance(expr, tree.Name):
        yield expr.slot
    elif isinstance(expr, tree.Logic):
        for operand in expr.operands if settled(expr) is None else ():
            yield from slots_read(frame, operand)
            if decided(frame, operand) is (expr.operator == "or"):
                break
    elif not (isinstance(expr, tree.Predicate) and expr.question == "known"):
        for child in tree.children(expr):
            yield from slots_read(frame, child)
