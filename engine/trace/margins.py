"""Where a value stands in its range: the bounds, the margin to the nearer one, and its place on a bar."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from ..language import tree
from ..units.conversion import scale_in
from .digits import significant
from .steps import LimitCheck

# Places on a bar, from 0 to 1. A range fills the middle, and runs to the bar's end on a side that has no bound.
_START, _END, _POINT, _CLEARANCE = 0.2, 0.8, 0.015, 0.05


class Standing(NamedTuple):
    """A number and its bounds, in one unit. Each is None if it is open or has no value."""

    value: float | None
    low: float | None
    high: float | None

    def margin(self, state: str) -> float | None:
        """The distance to the nearer bound, negative outside. Round-off never gives a value within a negative one."""
        value, low, high = self
        if value is None or state == "unchecked" or (low is None and high is None):
            return None
        least = min(inf if low is None else value - low, inf if high is None else high - value)
        return least and (max(least, 0.0) if state == "within" else min(least, 0.0))

    def places(self, state: str) -> tuple[float, float, float]:
        """The range's start and end on a bar, and the value's place. A breach stands clear of the range."""
        value, low, high = self
        assert value is not None
        bound = low if low is not None else high or 0.0
        is_closed = low is not None and high is not None
        width = abs((high or 0.0) - bound) if is_closed else 0.0
        per_unit = (_END - _START) / (width or abs(bound) or abs(value) or 1)
        if is_closed and not width:
            start, end, anchor = 0.5 - _POINT, 0.5 + _POINT, 0.5
        else:
            start, end = 0.0 if low is None else _START, 1.0 if high is None else _END
            anchor = end if low is None else start
        place = anchor + (value - bound) * per_unit
        if state == "outside":
            is_below = low is not None and value <= low
            place = min(place, start - _CLEARANCE) if is_below else max(place, end + _CLEARANCE)
        return start, end, min(max(place, _CLEARANCE), 1 - _CLEARANCE)


def bounding_sides(operators: Sequence[str], position: int) -> tuple[int | None, int | None]:
    """Which sides of a comparison are the lower and the upper bound of the side at `position`."""
    low = high = None
    for side, operator in ((position - 1, position - 1), (position + 1, position)):
        if 0 <= operator < len(operators) and operators[operator] != "!=":
            is_lower = ("<" in operators[operator]) == (side < position)
            low = side if is_lower or operators[operator] == "==" else low
            high = side if not is_lower or operators[operator] == "==" else high
    return low, high


def printed_standing(check: LimitCheck) -> Standing:
    """A limit's numbers as they are printed, so that a reader's own subtraction gives the printed margin."""
    positions = (check.position, *bounding_sides(check.formula.operators, check.position))
    sides = (None if at is None else check.sides[at] for at in positions)
    return Standing(*(float(side.text) if isinstance(side, tree.Number) else None for side in sides))


def printed_margin(check: LimitCheck) -> tree.Number | None:
    """The margin in the unit of the value; None for a choice, or a limit that could not be checked."""
    margin, value = printed_standing(check).margin(check.state), check.sides[check.position]
    if margin is None or not isinstance(value, tree.Number):
        return None
    return tree.Number(margin * scale_in(value.unit).factor, significant(margin), value.unit)
