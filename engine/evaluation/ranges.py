"""Bounds on what an operation gives, from bounds on its operands. They spare long arrays many a comparison."""

import math
from collections.abc import Callable
from itertools import product
from operator import add, mul, neg, sub, truediv

from ..language import ORDERINGS
from .case import Range
from .masks import chain_holds

# Each keeps or reverses the order of every operand, and rounding keeps it, so the extremes lie at the corners.
_MONOTONE: dict[str, Callable[..., float]] = {
    "+": add,
    "-": sub,
    "*": mul,
    "/": truediv,
    "negate": neg,
    "sqrt": math.sqrt,
    "min": min,
    "max": max,
}
_WAVES = {"sin": math.sin, "cos": math.cos}
_WAVE_MARGIN = 1e-8  # more than a sine's round-off, and than the least sine that is not taken as zero
_MAX_ANGLE = 1e3  # beyond this, the round-off of an angle might pass that margin


def range_after(operation: str, *operands: Range | None) -> Range | None:
    """A range that holds every result of an operator, a function, "negate", "square" or "either"; None if unknown."""
    ranges = [each for each in operands if each and all(map(math.isfinite, each))]
    if len(ranges) < len(operands) or not 1 <= len(ranges) <= 2:
        return None
    low, high = ranges[-1]
    if (operation == "/" and low <= 0 <= high) or (operation == "sqrt" and low < 0):
        return None
    if operation in _MONOTONE:
        ends = [_MONOTONE[operation](*corner) for corner in product(*ranges)]
    elif operation == "square":
        ends = [low * low, high * high, 0.0 if low < 0 < high else low * low]
    elif operation == "either":
        ends = [*ranges[0], low, high]
    elif operation in _WAVES and max(-low, high) < _MAX_ANGLE:  # its slope is never steeper than one
        middle, reach = _WAVES[operation]((low + high) / 2), (high - low) / 2 + _WAVE_MARGIN
        ends = [max(middle - reach, -1.0), min(middle + reach, 1.0)]
    else:
        return None
    return (min(ends), max(ends)) if all(map(math.isfinite, ends)) else None


def always_holds(operator: str, left: Range | None, right: Range | None, tolerance: float) -> bool:
    """Whether a comparison holds at the worst corner of its sides' ranges, and so throughout them."""
    if left is None or right is None or operator not in ORDERINGS:
        return False
    worst = (left[1], right[0]) if operator[0] == "<" else (left[0], right[1])
    return bool(chain_holds((operator,), worst, tolerance))
