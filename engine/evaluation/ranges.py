"""The range of each array of cases, which settles most limits once for all of them."""

from collections.abc import Mapping
from math import isfinite
from operator import add, mul, sub, truediv

import numpy as np

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import ResolvedLimit, settled
from ..units.conversion import Floats
from .comparing import holds
from .frame import Frame

Range = tuple[float, float]

_ARITHMETIC = {"+": add, "-": sub, "*": mul, "/": truediv}
_CHUNK = 1 << 16  # small enough that the second pass over it finds it in the cache


def range_of(array: Floats) -> Range:
    """The least and greatest element; NaN if any is NaN."""
    chunks = (array[start : start + _CHUNK] for start in range(0, len(array), _CHUNK))
    ends = np.array([(chunk.min(), chunk.max()) for chunk in chunks])
    return float(ends.min()), float(ends.max())


def surely_holds(bound: ResolvedLimit, frame: Frame, ranges: Mapping[int, Range]) -> bool:
    """Whether a limit holds at the worst corner of its sides' ranges, and so in every case."""
    if not bound.is_numeric or not settled(bound.when):
        return False
    sides = [_range(side, frame, ranges) for side in bound.comparison.sides]
    for operator, left, right in zip(bound.comparison.operators, sides, sides[1:], strict=False):
        if left is None or right is None or operator not in tree.ORDERINGS:
            return False
        worst = (left[1], right[0]) if operator[0] == "<" else (left[0], right[1])
        if not holds((operator,), worst, bound.limit.tolerance):
            return False
    return True


def _range(expr: Expr, frame: Frame, ranges: Mapping[int, Range]) -> Range | None:
    if isinstance(expr, tree.Number):
        return expr.value, expr.value
    if isinstance(expr, tree.Unary) and (inner := _range(expr.operand, frame, ranges)):
        return -inner[1], -inner[0]
    if isinstance(expr, tree.Binary) and expr.operator in _ARITHMETIC:
        left, right = _range(expr.left, frame, ranges), _range(expr.right, frame, ranges)
        if not left or not right or (expr.operator == "/" and right[0] <= 0 <= right[1]):
            return None
        # Rounding keeps the order of results, so the extremes lie at the corners.
        corners = [_ARITHMETIC[expr.operator](a, b) for a in left for b in right]
        return (min(corners), max(corners)) if all(map(isfinite, corners)) else None
    if not isinstance(expr, tree.Name):
        return None
    if isinstance(value := frame.get(expr.slot), float):
        return value, value
    arms = frame.program.nodes[expr.slot].arms
    if len(arms) == 1 and arms[0].when is None and arms[0].formula:
        return _range(arms[0].formula, frame, ranges)
    return ranges.get(expr.slot)
