"""Totals along a history: the travel of a slider, and amounts gathered by row or by size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..language.signatures import BadArgument, FormulaError, Function, Type, expect, same_axis
from ..units.conversion import Floats
from .acceleration import Loop
from .rainflow import reversal_indices


def plastic_travel(ductilities: Floats) -> float:
    """The slip, in both directions together, of an elastic-perfectly-plastic spring that yields at ±1."""
    # Between two reversals the slider moves one way only, so the samples there change nothing.
    return _slide(np.asarray(ductilities[reversal_indices(ductilities)], np.float64))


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
        raise BadArgument(f"each row must be a whole number from 1 to {len(history)}")
    return np.bincount(rows.astype(np.intp) - 1, amounts, len(history)).astype(np.float64, copy=False)


def sum_at_least(amounts: Floats, sizes: Floats) -> Floats:
    """For each size, the sum of the amounts of that size or more."""
    order = np.argsort(sizes)
    from_the_top = np.cumsum(amounts[order][::-1])[::-1]
    return from_the_top[np.searchsorted(sizes[order], sizes)]


def _plastic_travel_type(arguments: Sequence[Type]) -> Type:
    expect(arguments, "series")
    if arguments[0].dimension:
        raise FormulaError("takes pure numbers; divide the series by its value at yield")
    return Type()


def _sum_by_row_type(arguments: Sequence[Type]) -> Type:
    expect(arguments, "series", "series", "series")
    amounts, rows, history = arguments
    same_axis((amounts, rows))
    if rows.dimension:
        raise FormulaError(f"a row is a pure number, not {rows.single()}")
    return replace(amounts, axis=history.axis)


def _sum_at_least_type(arguments: Sequence[Type]) -> Type:
    expect(arguments, "series", "series")
    same_axis(arguments)
    return arguments[0]


FUNCTIONS = (
    Function(
        "plastic_travel",
        _plastic_travel_type,
        plastic_travel,
        (
            "The plastic deformation, summed over both directions, of an elastic-perfectly-plastic spring that starts "
            "unstrained and yields at ±1.",
            "±1 で降伏する完全弾塑性ばねの、正負両方向の塑性変形の累積値(初期の塑性変形は 0)。",
        ),
    ),
    Function(
        "sum_by_row",
        _sum_by_row_type,
        sum_by_row,
        (
            "sum_by_row(a, k, s): for each row of s, the sum of those a whose k is that row's number.",
            "sum_by_row(a, k, s): s の各行について、k がその行番号に等しい a の合計。",
        ),
    ),
    Function(
        "sum_at_least",
        _sum_at_least_type,
        sum_at_least,
        (
            "sum_at_least(a, x): for each row, the sum of a over the rows whose x is at least as large.",
            "sum_at_least(a, x): 各行について、x がその行の値以上である行の a の合計。",
        ),
    ),
)
