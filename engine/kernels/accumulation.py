"""Totals along a history: the travel of a slider, and amounts gathered by row or by size."""

from dataclasses import replace

import numpy as np

from ..language.signatures import BadArgument, FormulaError, Function, Type, same_axis, typed
from ..messages import Message
from ..units.conversion import Floats
from .acceleration import Loop
from .rainflow import reversal_indices


def plastic_travel(ductilities: Floats) -> float:
    """The slip, in both directions together, of an elastic-perfectly-plastic spring that yields at ±1."""
    # Between two reversals the slider moves one way only, so the samples there change nothing.
    return _slide.for_rows(len(ductilities))(np.asarray(ductilities[reversal_indices(ductilities)], np.float64))


@Loop
def _slide(ductilities: Floats) -> float:
    slip = travel = 0.0
    for row in range(len(ductilities)):
        moved = min(max(slip, ductilities[row] - 1), ductilities[row] + 1)
        travel += abs(moved - slip)
        slip = moved
    return travel


def sum_by_row(amounts: Floats, rows: Floats, history: Floats) -> Floats:
    """For each row of `history`, the sum of the amounts that `rows` places there."""
    if ((rows < 1) | (rows > len(history)) | (rows % 1 != 0)).any():
        raise BadArgument(Message("kernels.row-out-of-range", most=len(history)))
    return np.bincount(rows.astype(np.intp) - 1, amounts, len(history)).astype(np.float64, copy=False)


def sum_at_least(amounts: Floats, sizes: Floats) -> Floats:
    """For each size, the sum of the amounts of that size or more."""
    order = np.argsort(sizes)
    from_the_top = np.cumsum(amounts[order][::-1])[::-1]
    return from_the_top[np.searchsorted(sizes[order], sizes)]


def _plastic_travel_type(ductilities: Type) -> Type:
    if ductilities.dimension:
        raise FormulaError(Message("kernels.travel-not-pure"))
    return Type()


def _sum_by_row_type(amounts: Type, rows: Type, history: Type) -> Type:
    same_axis((amounts, rows))
    if rows.dimension:
        raise FormulaError(Message("kernels.row-not-pure", found=rows.single()))
    return replace(amounts, axis=history.axis)


def _sum_at_least_type(amounts: Type, sizes: Type) -> Type:
    return replace(amounts, axis=same_axis((amounts, sizes)))


FUNCTIONS = (
    Function("plastic_travel", typed("series", _plastic_travel_type), plastic_travel),
    Function("sum_by_row", typed("series series series", _sum_by_row_type), sum_by_row),
    Function("sum_at_least", typed("series series", _sum_at_least_type), sum_at_least),
)
