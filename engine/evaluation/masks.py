"""Truth for single values and arrays alike: comparisons that allow for round-off, and the masks that they give.

A mask is a bool array, or a plain bool where all lanes agree, which costs nothing to combine.
"""

from collections.abc import Callable, Sequence
from operator import eq, ge, gt, le, lt, ne
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..language import ORDERINGS
from ..units.conversion import Floats

LaneMask = bool | NDArray[np.bool_]


def both(a: LaneMask, b: LaneMask) -> LaneMask:
    if a is True or b is False:
        return b
    return a if b is True or a is False else a & b


def either(a: LaneMask, b: LaneMask) -> LaneMask:
    if a is False or b is True:
        return b
    return a if b is False or a is True else a | b


def negate(mask: LaneMask) -> LaneMask:
    return not mask if isinstance(mask, bool) else ~mask


def uniform(mask: LaneMask | np.bool_) -> LaneMask:
    """The mask, as a plain bool if all lanes agree."""
    if not isinstance(mask, np.ndarray):
        return bool(mask)
    if not mask.size:
        return False
    # Each search stops at its first find, so a mixed mask is not read to its end.
    return mask if mask.argmax() != mask.argmin() else bool(mask.flat[0])


def bound_share(operator: str, tolerance: float) -> float:
    """The share by which an ordering moves its right side, to allow for round-off."""
    return tolerance if operator in ("<=", ">") else -tolerance


def each_moved(bounds: Floats, share: float, out: Floats | None = None) -> Floats:
    """Bounds, each raised by a share of its size, to the last bit as in `RELATIONS`; a negative share lowers them."""
    if np.minimum.reduce(bounds, axis=None, initial=0) >= 0:
        return np.multiply(bounds, 1 + share, out=out)
    return (np.maximum if share > 0 else np.minimum)(bounds * (1 + share), bounds * (1 - share), out=out)


# A kernel's rules call these too, so numba must be able to compile them.
RELATIONS: dict[str, Callable[[Any, Any, float], Any]] = {
    "<": lambda left, right, tolerance: left < right * (1 - tolerance if right >= 0 else 1 + tolerance),
    "<=": lambda left, right, tolerance: left <= right * (1 + tolerance if right >= 0 else 1 - tolerance),
    ">": lambda left, right, tolerance: left > right * (1 + tolerance if right >= 0 else 1 - tolerance),
    ">=": lambda left, right, tolerance: left >= right * (1 - tolerance if right >= 0 else 1 + tolerance),
    "==": lambda left, right, tolerance: abs(left - right) <= tolerance * abs(right),
    "!=": lambda left, right, tolerance: abs(left - right) > tolerance * abs(right),
}
_EXACT = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "!=": ne}


def chain_holds(operators: Sequence[str], sides: Sequence[Any], tolerance: float) -> LaneMask:
    """Whether a chain of comparisons holds, or in which lanes if its sides are arrays. Choices have no tolerance."""
    result: LaneMask = True
    for operator, left, right in zip(operators, sides, sides[1:], strict=False):
        if not tolerance:
            inside = _EXACT[operator](left, right)
        elif isinstance(right, np.ndarray) and operator in ORDERINGS:
            inside = _EXACT[operator](left, each_moved(right, bound_share(operator, tolerance)))
        else:
            inside = RELATIONS[operator](left, right, tolerance)
        result = both(result, uniform(inside))
    return result
