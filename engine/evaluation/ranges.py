"""The range of each array of cases, which settles most limits once for all of them."""

from collections.abc import Mapping
from math import isfinite
from operator import add, mul, sub, truediv

import numpy as np

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import ResolvedLimit, settled
from ..units.conversion import Floats
from .array_frame import sole_formula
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


def surely_holds(limit: ResolvedLimit, frame: Frame, ranges: Mapping[int, Range]) -> bool:
    """Whether a limit holds at the worst corner of its sides' ranges, and so in every case."""
    if not settled(limit.when):
        return False
    known: dict[int, Range | None] = dict(ranges)
    sides = [_range(side, frame, known) for side in limit.comparison.sides]
    for operator, left, right in zip(limit.comparison.operators, sides, sides[1:], strict=False):
        if left is None or right is None or operator not in tree.ORDERINGS:
            return False
        worst = (left[1], right[0]) if operator[0] == "<" else (left[0], right[1])
        if not holds((operator,), worst, limit.comparison.tolerance):
            return False
    return True


def _range(expr: Expr, frame: Frame, known: dict[int, Range | None]) -> Range | None:
    """A range that holds a formula's value in every case, or None. `known` keeps that of each slot."""
    match expr:
        case tree.Number():
            return expr.value, expr.value
        case tree.Unary(operator="-"):
            inner = _range(expr.operand, frame, known)
            return inner and (-inner[1], -inner[0])
        case tree.Binary() if expr.operator in _ARITHMETIC:
            left, right = _range(expr.left, frame, known), _range(expr.right, frame, known)
            if not left or not right or (expr.operator == "/" and right[0] <= 0 <= right[1]):
                return None
            # Rounding keeps the order of results, so the extremes lie at the corners.
            corners = [_ARITHMETIC[expr.operator](a, b) for a in left for b in right]
            return (min(corners), max(corners)) if all(map(isfinite, corners)) else None
        case tree.Name(slot=slot):
            if isinstance(value := frame.get(slot), float):
                return value, value
            if slot not in known:
                formula = sole_formula(frame.program.nodes[slot])
                known[slot] = _range(formula, frame, known) if formula else None
            return known[slot]
    return None
