"""The one walk that finds what a formula or a rule reads, and where it does.

`where` is whatever the caller counts in: True for one case, a mask for many, a cell's formula for a workbook.
`unless(where, condition, truth)` leaves out of it all in which the condition is known to have that truth, and gives
None if nothing is left.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ..language import tree
from ..language.tree import Expr
from .nodes import Node, ResolvedBranch, settled

Where = TypeVar("Where")
Unless = Callable[[Where, Expr, bool], Where | None]


def parts_read(
    expr: Expr | None, where: Where, unless: Unless[Where], whole: tuple[type, ...] = ()
) -> Iterator[tuple[Expr, Where]]:
    """Each name, `known()` and part of a `whole` kind that evaluating `expr` meets, in order."""
    if expr is None or settled(expr) is not None:
        return
    if isinstance(expr, (tree.Name, *whole)) or (isinstance(expr, tree.Predicate) and expr.question == "known"):
        yield expr, where
        return
    children = tree.children(expr)
    for position, child in enumerate(children):
        if position and isinstance(expr, tree.Logic):
            if (undecided := unless(where, children[position - 1], expr.operator == "or")) is None:
                return
            where = undecided
        yield from parts_read(child, where, unless, whole)


def slots_read(expr: Expr | None, where: Where, unless: Unless[Where]) -> Iterator[tuple[int, Where]]:
    """The slots whose values `expr` uses. `known()` uses none."""
    return ((part.slot, there) for part, there in parts_read(expr, where, unless) if isinstance(part, tree.Name))


def branches_reached(
    node: Node, where: Where, unless: Unless[Where]
) -> Iterator[tuple[int, ResolvedBranch, Where, Where | None]]:
    """Each open branch that may be tried: its position, itself, where it is tried and where it may be taken."""
    for position, branch in enumerate(node.branches):
        if branch.when is None or settled(branch.when):
            yield position, branch, where, where
            return
        if branch.is_open:
            yield position, branch, where, unless(where, branch.when, False)
            if (further := unless(where, branch.when, True)) is None:
                return
            where = further
