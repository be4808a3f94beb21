"""Sets of lanes. A mask is a bool array, or a plain bool where all lanes agree, which costs nothing to combine."""

import numpy as np
from numpy.typing import NDArray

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
    count = int(np.count_nonzero(mask))
    return mask if 0 < count < mask.size else count > 0
