"""Comparisons that allow for round-off: sides within a relative tolerance are equal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .masks import both, negate, uniform

VERDICT_TOLERANCE = 1e-12


def holds(operators: Sequence[str], sides: Sequence[Any], tolerance: float) -> bool:
    left = sides[0]
    for position, operator in enumerate(operators, 1):
        right = sides[position]
        if left.__class__ is not float:
            sign = left != right
        elif abs(left - right) <= tolerance * abs(right):
            sign = 0
        else:
            sign = 1 if left > right else -1
        if sign not in _SIGNS[operator]:
            return False
        left = right
    return True


_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}


def holds_in_lanes(operators: Sequence[str], sides: Sequence[Any], tolerance: float, *, numeric: bool = True) -> Any:
    """As `holds`, giving a mask, or a bool where all lanes agree."""
    result: Any = True
    for operator, left, right in zip(operators, sides, sides[1:], strict=False):
        if operator in ("<=", ">=") and uniform(left <= right if operator == "<=" else left >= right) is True:
            continue
        slack = tolerance * abs(right) if numeric else 0.0
        if operator in ("==", "!="):
            equal = uniform(np.abs(left - right) <= slack)
            result = both(result, equal if operator == "==" else negate(equal))
        elif operator[0] == "<":
            result = both(result, uniform(left < right - slack if operator == "<" else left <= right + slack))
        else:
            result = both(result, uniform(left > right + slack if operator == ">" else left >= right - slack))
    return result
