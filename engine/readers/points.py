"""Results at the integration points of a finite-element model, whichever solver wrote them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, fault
from ..messages import Message
from .chunks import Floats

STRESS, STRAIN = "stresses", "plastic strains"
KIND_NAMES = {STRESS: Message("readers.stresses"), STRAIN: Message("readers.plastic-strains")}
POINTS_PER_ELEMENT = 10_000
MAX_ELEMENT = 10**11  # so that a key is exact as a float


@dataclass(frozen=True)
class PointRows:
    kind: str
    keys: Floats  # element and point, as one number
    steps: Floats
    values: Floats  # xx, yy, zz, xy, xz, yz; or one strain
    lines: NDArray[np.int64]


def point_keys(elements: Floats, points: Floats, place: Callable[[int, int], Message]) -> Floats:
    """One number for each element and point. `place` names a row's element (0) or point (1) in a fault."""
    for part, (numbers, limit) in enumerate(((elements, MAX_ELEMENT), (points, POINTS_PER_ELEMENT))):
        for row in np.flatnonzero((numbers % 1 != 0) | (numbers < 0) | (numbers >= limit))[:1]:
            raise InputError(fault(place(row, part), "readers.bad-point-number", most=limit - 1, got=numbers[row]))
    return elements * POINTS_PER_ELEMENT + points


def element_and_point(key: float) -> tuple[str, str]:
    element, point = divmod(int(key), POINTS_PER_ELEMENT)
    return str(element), str(point)
