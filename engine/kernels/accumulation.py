"""Totals along a history: a slider's travel, amounts by row or by size, and sums that no cumulative sum can give."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..language import BadArgument, Curve, FormulaError, Function, Type, same_axis, typed
from ..messages import Message
from ..units.conversion import Floats
from .acceleration import ExactLoop, require_finite
from .rainflow import reversal_indices

Indices = NDArray[np.intp]


def plastic_travel(ductilities: Floats) -> float:
    """The slip, in both directions together, of an elastic-perfectly-plastic spring that yields at ±1."""
    # Between two reversals the slider moves one way only, so the samples there change nothing.
    turns = np.asarray(ductilities[reversal_indices(ductilities)], np.float64)
    return float(np.cumsum(np.abs(np.diff(slips_after(turns, 1.0), prepend=0.0)))[-1])


def slips_after(values: Floats, yield_point: float) -> Floats:
    """Zero, then the plastic deformation of an elastic-perfectly-plastic spring after each value."""
    slips = np.zeros(len(values) + 1)
    _slide.for_rows(len(values))(values, yield_point, slips)
    return slips


@ExactLoop
def _slide(values: Floats, yield_point: float, slips: Floats) -> None:
    slip = 0.0
    for row in range(len(values)):
        value = values[row]
        if value - yield_point > slip:
            slip = value - yield_point
        elif value + yield_point < slip:
            slip = value + yield_point
        slips[row + 1] = slip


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
    values = history[reversals]
    beneath, closed, closed_counts = np.zeros((3, len(values)), np.intp)
    _stack_reversals.for_rows(len(values))(values, beneath, closed, closed_counts)
    # Every cycle, whole or half, spans from some reversal to the one beneath it.
    weights = np.append(0.0, weight.at_each(np.abs(values - values[beneath])[1:]))
    halves = 0.5 * weights
    _add_beneath.for_rows(len(values))(halves, beneath)
    wholes = np.cumsum(np.append(0.0, weights[closed[: closed_counts[-1]]]))
    return np.repeat(require_finite(wholes[closed_counts] + halves), np.diff(reversals, append=len(history)))


@ExactLoop
def _stack_reversals(values: Floats, beneath: Indices, closed: Indices, closed_counts: Indices) -> None:
    """ASTM E1049's stack, as the reversal `beneath` each when that is pushed.

    `closed` lists the later reversal of each whole cycle, in order, and `closed_counts` says how many there are by each
    reversal. Half cycles that the standard retires stay beneath `bottom`, so none is ever recounted.
    """
    bottom = count = 0
    for reversal in range(1, len(values)):
        top = reversal - 1
        while top != bottom:
            if abs(values[reversal] - values[top]) < abs(values[top] - values[beneath[top]]):
                break
            if beneath[top] == bottom:
                bottom = top
            else:
                closed[count] = top
                count += 1
                top = beneath[beneath[top]]
        beneath[reversal], closed_counts[reversal] = top, count


@ExactLoop
def _add_beneath(amounts: Floats, beneath: Indices) -> None:
    """Adds to each reversal's amount those of all the reversals beneath it."""
    for reversal in range(1, len(amounts)):
        amounts[reversal] += amounts[beneath[reversal]]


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
