"""Rainflow counting by ASTM E1049, section 5.4.4: exact, with no bins or filter, in linear time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..language import Function, Type, typed
from ..units.conversion import Floats
from .acceleration import ExactLoop, Loop

_BLOCK = 2**17  # samples that stay in the processor's cache
_FEW = 128  # reversals, which the stack pairs sooner than another pass would


class Cycles(NamedTuple):
    """Rainflow cycles, in no set order. A count is 1 or 0.5; `starts` and `ends` are rows, counted from 1."""

    ranges: Floats
    counts: Floats
    starts: Floats
    ends: Floats


def reversal_indices(history: Floats) -> NDArray[np.intp]:
    """The indices of a history's turns and ends. A flat run is one point; a flat peak lies at its last sample."""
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
    history = np.asarray(history, np.float64)
    # Room for the worst case costs nothing until it is written to.
    room = Cycles(*(np.empty(len(history)) for _ in Cycles._fields))
    if len(history) > _BLOCK:
        history, rows, found = _thin_out(history, room)
        reversals = reversal_indices(history)
        rows = rows[reversals]
    else:
        reversals = reversal_indices(history)
        rows, found = reversals.astype(np.float64) + 1, 0
    values = history[reversals]
    if not found:
        values, rows, found = _sift(values, rows, room)
    found = _pair_reversals.for_rows(len(values))(values, rows, found, *room)
    return Cycles(*(column[:found] for column in room))


def _sift(values: Floats, rows: Floats, room: Cycles) -> tuple[Floats, Floats, int]:
    """Counts and removes enclosed cycles with NumPy, so that a short history leaves little for a plain loop."""
    found = 0
    while len(values) > _FEW:
        sizes = np.abs(values[1:] - values[:-1])
        closed = ((sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] <= sizes[2:])).nonzero()[0] + 1
        if 16 * len(closed) < len(values):  # A beating amplitude would take a pass for each cycle.
            break
        new, after = slice(found, found + len(closed)), closed + 1
        room.ranges[new], room.counts[new] = sizes[closed], 1
        room.starts[new], room.ends[new] = rows[closed], rows[after]
        is_open = np.ones(len(values), np.bool_)
        is_open[closed] = is_open[after] = False
        values, rows, found = values[is_open], rows[is_open], new.stop
    return values, rows, found


def _thin_out(history: Floats, room: Cycles) -> tuple[Floats, Floats, int]:
    """Counts the innermost cycles of each block into `room`. Returns the points left, their rows, and that count."""
    found, remove_innermost = 0, _remove_innermost.for_rows(len(history))
    values_left, rows_left = [], []
    for offset in range(0, len(history), _BLOCK):
        block = history[offset : offset + _BLOCK]
        reversals = reversal_indices(block)
        values, rows = block.take(reversals), np.add(reversals, offset + 1, dtype=np.float64)
        left = len(values)
        while left > 3:
            closed = remove_innermost(values[:left], rows, found, *room) - found
            found += closed
            left -= 2 * closed
            if left < _BLOCK // 256 or 4 * closed < left:  # A beating amplitude would take a pass for each cycle.
                break
        values_left.append(values[:left].copy())
        rows_left.append(rows[:left].copy())
    return np.concatenate(values_left), np.concatenate(rows_left), found


@Loop
def _remove_innermost(
    values: Floats, rows: Floats, found: int, ranges: Floats, counts: Floats, starts: Floats, ends: Floats
) -> int:
    """Counts each range that its two neighbours enclose, and closes up `values` and `rows` over it.

    The stack would find the same cycles, but on a noisy history it mispredicts its branches; this pass has none.
    """
    kept, just_closed = 1, False
    start, end, start_row, end_row = values[1], values[2], rows[1], rows[2]
    before, size = abs(start - values[0]), abs(end - start)
    for reversal in range(3, len(values)):
        following, following_row = values[reversal], rows[reversal]
        after = abs(following - end)
        closed = (size < before) & (size <= after)
        ranges[found], counts[found], starts[found], ends[found] = size, 1.0, start_row, end_row
        found += closed
        values[kept], rows[kept] = start, start_row
        kept += 1 - (closed | just_closed)
        start, end, start_row, end_row = end, following, end_row, following_row
        before, size, just_closed = size, after, closed
    values[kept], rows[kept] = start, start_row
    kept += 1 - just_closed
    values[kept], rows[kept] = end, end_row
    return found


@ExactLoop
def _pair_reversals(
    values: Floats, rows: Floats, found: int, ranges: Floats, counts: Floats, starts: Floats, ends: Floats
) -> int:
    """Pairs reversals by the standard's stack. Open reversals lie in values[bottom:top], over those already read."""
    bottom = top = 0
    for reversal in range(len(values)):
        value, row = values[reversal], rows[reversal]
        while top - bottom >= 2:
            size = abs(values[top - 1] - values[top - 2])
            if abs(value - values[top - 1]) < size:
                break
            ranges[found], starts[found], ends[found] = size, rows[top - 2], rows[top - 1]
            if top - bottom == 2:  # The range holds the starting point, which moves on.
                counts[found] = 0.5
                bottom += 1
            else:
                counts[found] = 1.0
                top -= 2
            found += 1
        values[top], rows[top] = value, row
        top += 1
    for left in range(bottom, top - 1):
        ranges[found], counts[found] = abs(values[left + 1] - values[left]), 0.5
        starts[found], ends[found] = rows[left], rows[left + 1]
        found += 1
    return found


_RANGE_OF_EACH = typed("series", lambda history: Type(dimension=history.dimension, axis=f"cycles of {history.origin}"))
_NUMBER_FOR_EACH = typed("series", lambda history: Type(axis=f"cycles of {history.origin}"))

FUNCTIONS = (
    Function("cycle_ranges", _RANGE_OF_EACH, count_cycles, part=0),
    Function("cycle_counts", _NUMBER_FOR_EACH, count_cycles, part=1),
    Function("cycle_starts", _NUMBER_FOR_EACH, count_cycles, part=2),
    Function("cycle_ends", _NUMBER_FOR_EACH, count_cycles, part=3),
)
