"""Numbers for display: enough digits that a line can be reproduced, and never digits that contradict a comparison."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import TypeVar

from ..language import ROUND_OFF, tree
from ..units.conversion import scale_in

DIGITS = 5
MAX_DIGITS = 17

Shown = tree.Number | tree.Word  # a value as it is printed
T = TypeVar("T")


def significant(number: float, digits: int = DIGITS) -> str:
    """Plain digits where they are easy to read, else 1.2345e-7. Nothing that is not zero prints as 0."""
    if number == 0:
        return "0"
    rounded = Decimal(f"{number:.{digits - 1}e}").normalize()
    if not -5 < rounded.adjusted() < 8:
        return f"{rounded:e}".replace("e+", "e")
    # Whole digits are never replaced by zeros.
    return f"{number:.0f}" if rounded.adjusted() >= digits else f"{rounded:f}"


def in_unit(value: float, unit: str, digits: int = DIGITS) -> tree.Number:
    """An engine's value as it is printed in `unit`; the node's own value is that of the printed digits."""
    scale = scale_in(unit)
    text = significant(scale.outward(value), digits)
    return tree.Number(scale.inward(float(text)), text, unit)


def shown_value(value: float | str | bool, unit: str, digits: int = DIGITS) -> Shown:
    return in_unit(value, unit, digits) if isinstance(value, float) else tree.Word(value)


def fewest_digits(show: Callable[[int], T], faithful: Callable[[T], bool], start: int = DIGITS) -> T:
    """What `show` gives with the fewest digits that `faithful` accepts."""
    for digits in range(start, MAX_DIGITS):
        if faithful(shown := show(digits)):
            return shown
    return show(MAX_DIGITS)


def agrees(computed: float, printed: str) -> bool:
    """Whether a number is within one unit of the last significant place of a printed one."""
    target = float(printed)
    if target == 0 or not math.isfinite(target):
        return computed == target
    return abs(computed - target) <= 10.0 ** (math.floor(math.log10(abs(target))) - DIGITS + 1)


def ratio_text(ratio: float, *, holds: bool) -> str:
    """A ratio rounded up, with more decimals where three would hide which side of 1 it is on."""
    exact = Decimal(f"{ratio:.12g}" if holds or ratio <= 1 + ROUND_OFF else f"{ratio:.15g}")
    if exact >= 10**6 or 0 < exact < Decimal("0.001"):
        return significant(float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 2), ROUND_CEILING)))
    for places in range(3, 13):
        shown = exact.quantize(Decimal(10) ** -places, ROUND_CEILING)
        if not holds or shown < 1 or exact == 1:
            return f"{shown:f}"
    return f"{exact.quantize(Decimal(10) ** -12, ROUND_FLOOR):f}"
