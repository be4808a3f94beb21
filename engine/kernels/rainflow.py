"""Rainflow counting by ASTM E1049, section 5.4.4: exact, with no bins or filter, in linear time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .acceleration import Loop

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Cycles(NamedTuple):
    """In the order of counting. A count is 1 or 0.5; a range runs between two rows, which count from 1."""

    ranges: Floats
    counts: Floats
    starts: Floats
    ends: Floats


def reversal_indices(history: Floats) -> Indices:
    """Where a history turns, and its two ends. A flat run is one point; a flat peak lies at its last sample."""
    before, after = history[:-1], history[1:]
    rising = after > before
    flats = np.flatnonzero(after == before)
    if len(flats) == len(rising):
        return np.zeros(min(len(history), 1), np.intp)
    if len(flats):
        # A flat run keeps the direction of the step before it; an opening one takes that of the step after it.
        run_starts = np.maximum.accumulate(np.where(np.diff(flats, prepend=-2) > 1, flats, 0))
        rising[flats] = rising[np.where(run_starts > 0, run_starts - 1, np.count_nonzero(run_starts == 0))]
    turns = np.ones(len(history), np.bool_)
    np.not_equal(rising[1:], rising[:-1], out=turns[1:-1])
    return np.flatnonzero(turns)


def count_cycles(history: Floats) -> Cycles:
    """The cycles of a finite history. Each range left over at its end is half a cycle."""
    history = np.ascontiguousarray(history, np.float64)
    reversals = reversal_indices(history)
    # Room for the worst case costs nothing until it is written to.
    stack, ranges, counts, starts, ends = (np.empty(len(reversals)) for _ in range(5))
    found = _pair_reversals(reversals, history, stack, ranges, counts, starts, ends)
    return Cycles(ranges[:found], counts[:found], starts[:found], ends[:found])


@Loop
def _pair_reversals(
    indices: Indices, history: Floats, stack: Floats, ranges: Floats, counts: Floats, starts: Floats, ends: Floats
) -> int:
    """Open reversals lie in stack[bottom:top]. Their indices overwrite those already read."""
    bottom = top = found = 0
    for reversal in range(len(indices)):
        index = indices[reversal]
        value = history[index]
        while top - bottom >= 2:
            previous_range = abs(stack[top - 1] - stack[top - 2])
            if abs(value - stack[top - 1]) < previous_range:
                break
            ranges[found] = previous_range
            starts[found] = indices[top - 2] + 1
            ends[found] = indices[top - 1] + 1
            if top - bottom == 2:  # The range holds the starting point, which moves on.
                counts[found] = 0.5
                bottom += 1
            else:
                counts[found] = 1.0
                top -= 2
            found += 1
        stack[top] = value
        indices[top] = index
        top += 1
    for left in range(bottom, top - 1):
        ranges[found] = abs(stack[left + 1] - stack[left])
        counts[found] = 0.5
        starts[found] = indices[left] + 1
        ends[found] = indices[left + 1] + 1
        found += 1
    return found
