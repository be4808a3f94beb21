"""Totals along a history: a slider's travel, amounts by row or by size, and sums that no cumulative sum can give."""

from dataclasses import replace

import numpy as np

from ..language import BadArgument, Curve, FormulaError, Function, Type, same_axis, typed
from ..messages import Message
from ..units.conversion import Floats
from .acceleration import ExactLoop, Loop, evaluating_curves, require_finite
from .rainflow import reversal_indices


def plastic_travel(ductilities: Floats) -> float:
    """The slip, in both directions together, of an elastic-perfectly-plastic spring that yields at ±1."""
    # Between two reversals the slider moves one way only, so the samples there change nothing.
    return _slide.for_rows(len(ductilities))(np.asarray(ductilities[reversal_indices(ductilities)], np.float64))


@ExactLoop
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


def floored_running_sum(increments: Floats) -> Floats:
    """The sum up to each row, raised to zero whenever it falls below."""
    sums = np.empty(len(increments))
    _add_with_floor.for_rows(len(sums))(np.ascontiguousarray(increments, np.float64), sums)
    return sums


@ExactLoop
def _add_with_floor(increments: Floats, sums: Floats) -> None:
    # Subtracting the running minimum from a cumulative sum would lose small rows after one large fall.
    total = 0.0
    for row in range(len(increments)):
        total += increments[row]
        if total < 0.0:
            total = 0.0
        sums[row] = total


def running_cycle_sum(history: Floats, weight: Curve) -> Floats:
    """Σ count × weight(range) over the rainflow cycles of the history cut off at each reversal, and at its end.

    A row between reversals repeats the sum of the reversal before it.
    """
    history = np.asarray(history, np.float64)
    reversals = reversal_indices(history)
    if not len(reversals):
        return np.empty(0)
    sums = np.zeros(len(reversals))
    with evaluating_curves():
        _sum_at_reversals.for_rows(len(history))(history[reversals], weight, np.zeros(len(reversals)), sums)
    return np.repeat(require_finite(sums), np.diff(reversals, append=len(history)))


@Loop
def _sum_at_reversals(values: Floats, weight: Curve, halves: Floats, sums: Floats) -> None:
    """ASTM E1049's stack, kept in values[:top], with the sum of the half cycles up to values[i] in halves[i].

    Half cycles that the standard retires stay below `bottom`, so no sum is ever undone and none is recounted.
    """
    bottom, top, closed = 0, 1, 0.0
    for reversal in range(1, len(values)):
        value = values[reversal]
        while top - bottom >= 2:
            size = abs(values[top - 1] - values[top - 2])
            if abs(value - values[top - 1]) < size:
                break
            if top - bottom == 2:
                bottom += 1
            else:
                closed += weight.function(size, weight.parameters)
                top -= 2
        halves[top] = halves[top - 1] + 0.5 * weight.function(abs(value - values[top - 1]), weight.parameters)
        values[top] = value
        sums[reversal] = closed + halves[top]
        top += 1


def _cycle_sum_type(history: Type, weight: Type) -> Type:
    if [parameter.dimension for parameter in weight.parameters] != [history.dimension]:
        raise FormulaError(Message("kernels.weight-variable", unit=history.single()))
    return Type(dimension=weight.dimension, axis=history.axis)


FUNCTIONS = (
    Function("plastic_travel", typed("series", _plastic_travel_type), plastic_travel),
    Function("sum_by_row", typed("series series series", _sum_by_row_type), sum_by_row),
    Function("sum_at_least", typed("series series", _sum_at_least_type), sum_at_least),
    Function(
        "floored_running_sum",
        typed("series", lambda series: series),
        floored_running_sum,
        excel_rows=("MAX(0,{0})", "MAX(0,{above}+{0})"),
    ),
    Function("running_cycle_sum", typed("series function", _cycle_sum_type), running_cycle_sum),
)
