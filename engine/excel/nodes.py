"""What a workbook asks of a node."""

from collections.abc import Iterator

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, settled


def name_of(node: Node) -> tree.Name:
    return tree.Name(node.name, node.slot)


def formulas_of(node: Node) -> Iterator[Expr]:
    return (formula for arm in node.arms if arm.is_open for formula in (arm.when, arm.formula) if formula)


def sole_formula(node: Node) -> Expr | None:
    arms = [arm for arm in node.arms if arm.is_open]
    return arms[0].formula if len(arms) == 1 and settled(arms[0].when) else None
