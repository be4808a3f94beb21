"""Rounds the edge of a range of settings to a short number inside it."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from ..trace.digits import DIGITS

_ZERO = 1e-7  # an edge that is this small beside the settings around it is at zero


def roundings(inside: float, outside: float, size: float, fewest: int = DIGITS) -> Iterator[tuple[float, int]]:
    """`inside` with ever more digits: rounded to the nearest, then a step further from `outside`.

    Each comes with its number of digits, which are counted from the first digit of `size`.
    """
    for digits in range(fewest, 16):
        step = Decimal(10) ** (Decimal(size).adjusted() - digits + 1)
        nearest = Decimal(inside).quantize(step)
        for candidate in (nearest, nearest + step.copy_sign(Decimal(inside - outside))):
            yield float(candidate) + 0.0, digits


def rounded_inwards(inside: float, outside: float, size: float, is_inside: Callable[[float], bool]) -> float:
    """The edge between two near settings, to the fewest digits from five at which `is_inside` confirms it.

    `size` is that of the settings around the edge. It gives the last digit of an edge at zero.
    """
    candidates = roundings(inside, outside, inside if abs(inside) > _ZERO * size else size)
    return next((setting for setting, _ in candidates if is_inside(setting)), inside)
