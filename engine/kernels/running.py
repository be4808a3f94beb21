"""Sums that grow along a history and that no cumulative sum can give."""

from collections.abc import Sequence

import numpy as np

from ..language.signatures import Curve, FormulaError, Function, Type, expect
from ..units.conversion import Floats
from .acceleration import Loop
from .curves import evaluating_curves, require_finite
from .rainflow import reversal_indices


def floored_running_sum(increments: Floats) -> Floats:
    """The sum up to each row, raised to zero whenever it falls below."""
    sums = np.empty(len(increments))
    _add_with_floor(np.ascontiguousarray(increments, np.float64), sums)
    return sums


@Loop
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
        _sum_at_reversals(history[reversals], weight, np.zeros(len(reversals)), sums)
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


def _floored_type(arguments: Sequence[Type]) -> Type:
    expect(arguments, "series")
    return arguments[0]


def _cycle_sum_type(arguments: Sequence[Type]) -> Type:
    expect(arguments, "series", "function")
    history, weight = arguments
    if [parameter.dimension for parameter in weight.parameters] != [history.dimension]:
        raise FormulaError(f"argument 2 must be a function of one range, in {history.single()}")
    return Type(dimension=weight.dimension, axis=history.axis)


FUNCTIONS = (
    Function(
        "floored_running_sum",
        _floored_type,
        floored_running_sum,
        (
            "The sum up to each row, raised to zero whenever it falls below.",
            "各行までの累積和。負になるたびに 0 に戻す。",
        ),
        excel_rows=("MAX(0,{0})", "MAX(0,{above}+{0})"),
    ),
    Function(
        "running_cycle_sum",
        _cycle_sum_type,
        running_cycle_sum,
        (
            "running_cycle_sum(s, f): the sum of count × f(range) over the rainflow cycles of s, cut off at each"
            " reversal and at its end. Other rows repeat the reversal before them.",
            "running_cycle_sum(s, f): s を各折返し点および終点で打ち切ってレインフロー法で計数した、"
            "回数 × f(全振幅) の総和。途中の行は直前の折返し点の値とする。",
        ),
    ),
)
