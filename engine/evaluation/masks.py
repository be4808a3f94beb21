"""Sets of lanes. A mask is a bool array, or a plain bool where all lanes agree, which costs nothing to combine."""

from typing import Any

import numpy as np

_FEW_LANES = 2000


def both(a: Any, b: Any) -> Any:
    if a is True or b is False:
        return b
    return a if b is True or a is False else a & b


def either(a: Any, b: Any) -> Any:
    if a is False or b is True:
        return b
    return a if b is False or a is True else a | b


def negate(mask: Any) -> Any:
    return not mask if mask.__class__ is bool else ~mask


def uniform(mask: Any) -> Any:
    """A plain bool if all lanes agree."""
    if mask.__class__ is not np.ndarray:
        return bool(mask)
    count = int(np.count_nonzero(mask))
    return mask if 0 < count < mask.size else count > 0


def blend(mask: Any, chosen: Any, other: Any) -> Any:
    """As `np.where`, but on the bits: a mask with no pattern makes a branching loop several times slower."""
    if mask.__class__ is not np.ndarray or mask.size < _FEW_LANES:
        return np.where(mask, chosen, other)
    a, b = (np.asarray(value, dtype=np.float64).view(np.int64) for value in (chosen, other))
    bits = a ^ b
    bits = np.bitwise_and(bits, np.negative(mask.view(np.int8)), out=bits if np.ndim(bits) else None)
    bits ^= b
    return bits.view(np.float64)
