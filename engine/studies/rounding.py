"""Rounds the edge of a range of settings to a short number inside it."""

from collections.abc import Callable
from decimal import Decimal

from ..trace.digits import DIGITS

_ZERO = 1e-7  # an edge that is this small beside the settings around it is at zero


def rounded_inwards(inside: float, outside: float, size: float, is_inside: Callable[[float], bool]) -> float:
    """The edge between two near settings, to the fewest digits from five at which `is_inside` confirms it.

    `size` is that of the settings around the edge. It gives the last digit of an edge at zero.
    """
    exponent = Decimal(inside if abs(inside) > _ZERO * size else size).adjusted()
    for digits in range(DIGITS, 16):
        step = Decimal(10) ** (exponent - digits + 1)
        nearest = Decimal(inside).quantize(step)
        for candidate in (nearest, nearest + step.copy_sign(Decimal(inside - outside))):
            if is_inside(float(candidate) + 0.0):
                return float(candidate) + 0.0
    return inside
