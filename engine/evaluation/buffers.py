"""Arrays placed in memory where the processor fills them fastest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_CACHE_LINE = 64  # bytes; a wide instruction is slow across two
_HUGE_PAGE = 2**21  # bytes; NumPy asks for such pages, and one costs far less than the 512 that it replaces


def aligned_arrays(count: int, length: int, kind: type) -> list[NDArray[Any]]:
    """Empty arrays that each start on a cache line and, if they are large, lie together in whole huge pages."""
    size = np.dtype(kind).itemsize * length
    step = size + -size % _CACHE_LINE
    boundary = _HUGE_PAGE if count * step >= _HUGE_PAGE // 4 else _CACHE_LINE
    memory = np.empty(count * step + 2 * boundary, np.uint8)
    first = -memory.ctypes.data % boundary
    return [memory[first + row * step :][:size].view(kind) for row in range(count)]
