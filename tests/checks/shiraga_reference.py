"""Shiraga's equations worked in plain Python, in N and mm, and what the tests of his three checks share."""

from math import atan, atan2, cos, radians, sin, sqrt
from typing import NamedTuple

UNITS = {"size": "mm", "penetration": "mm", "thickness": "mm", "width": "mm", "depth": "mm", "length": "mm"}
UNITS |= {"sum": "mm", "strength": "MPa", "stress": "MPa", "angle": "deg", "tension": "kN", "moment": "kN*m"}
# Another unit for each, and its size in the first.
OTHER_UNITS = {"mm": ("in", 25.4), "MPa": ("kgf/mm2", 9.80665), "deg": ("rad", 1 / radians(1))}


class Bead(NamedTuple):
    strength: float
    plane: str
    angle: float


def bead(leg, penetration, corner, weld, base):
    """One bead in a corner that opens `corner` degrees."""
    s, c = sin(radians(corner)), cos(radians(corner))
    if penetration < 0:
        leg, penetration = leg + penetration, 0
    r = penetration / leg
    inner = 2 * s / sqrt((1 - c) ** 2 + 4 * s * s) * (leg + penetration) * weld / sqrt(3)
    boundary = sqrt((4 * s * s + c * c) * r * r + 2 * r * c + 1) * leg * min(weld, base) / sqrt(3)
    if r < 1 / (4 + 3 * c) and inner < boundary:
        return Bead(inner, "weld-metal", atan((1 - c) / (4 * s)))
    return Bead(boundary, "fusion-line", atan2(r * s, 1 + r * c))


def unit_of(name):
    return UNITS.get(name.rpartition("_")[2])


def typed(numbers):
    """Numbers in their usual units, as a case file has them. None drops an input."""
    return {
        name: value if isinstance(value, str) or not unit_of(name) else f"{value!r} {unit_of(name)}"
        for name, value in numbers.items()
        if value is not None
    }


def spellings(name, value):
    """The same value in two units."""
    unit = unit_of(name)
    other, size = OTHER_UNITS[unit]
    return [f"{value!r} {unit}", f"{value / size!r} {other}"]


def around(bound, side):
    """Values at and just either side of a "low" or "high" bound, each with whether it is outside."""
    outward = (abs(bound) or 1) * (1e-4 if side == "high" else -1e-4)
    return [(bound - outward, False), (bound, False), (bound + outward, True)]


def breached(result):
    return {breach.quantity for breach in result.out_of_range}


def remarks(result):
    return {remark.name for remark in result.remarks}
