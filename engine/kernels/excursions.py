"""The excursions of an elastic-perfectly-plastic spring: the stretches in which its force keeps one sign."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..language import BadArgument, Function, Type, typed
from ..language.signatures import same_dimension
from ..messages import Message
from ..units.conversion import Floats
from .accumulation import slips_after
from .rainflow import reversal_indices

ZERO_FORCE = 1e-6  # of the yield force; anything less is round-off, and has no sign


class Excursions(NamedTuple):
    """Excursions in order of time. `rows` are those of their farthest samples, counted from 1."""

    travels: Floats  # from zero force to the farthest sample
    highs: Floats  # the history's greatest value before the excursion, at least 0
    lows: Floats  # the magnitude of its least value, likewise
    rows: Floats


def leading_excursions(history: Floats, yield_point: float) -> Excursions:
    """The excursions that no other matches both in travel and in the earlier range. Of equal ones, the last is kept."""
    if yield_point <= 0:
        raise BadArgument(Message("kernels.yield-not-positive"))
    every = _excursions(np.asarray(history, np.float64), yield_point)
    # The earlier range never shrinks, so an excursion must go farther than every later one...
    later = np.maximum.accumulate(np.append(every.travels, 0.0)[::-1])[::-1]
    kept = np.flatnonzero(every.travels > later[1:])
    # ...and of those that follow one range, the first goes farthest.
    kept = kept[np.diff((every.highs + every.lows)[kept], prepend=-1.0) > 0]
    return Excursions(*(column[kept] for column in every))


def _excursions(history: Floats, yield_point: float) -> Excursions:
    # Between two reversals the force changes its sign once at most, so the samples there change nothing.
    reversals = reversal_indices(history)
    values = history[reversals]
    slips = slips_after(values, yield_point)
    forces = values - slips[1:]
    loaded = np.flatnonzero(np.abs(forces) > ZERO_FORCE * yield_point)
    if not len(loaded):
        return Excursions(*(np.empty(0) for _ in Excursions._fields))
    signs = np.sign(forces[loaded])
    is_first = np.diff(signs, prepend=0.0) != 0
    firsts, excursion_of = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    starts = loaded[firsts]
    reaches = signs * (values[loaded] - slips[starts][excursion_of])
    travels = np.maximum.reduceat(reaches, firsts)
    farthest = np.maximum.reduceat(np.where(reaches == travels[excursion_of], loaded, 0), firsts)
    from_rest = np.append(0.0, values)
    highs, lows = np.maximum.accumulate(from_rest)[starts], np.abs(np.minimum.accumulate(from_rest)[starts])
    return Excursions(travels, highs, lows, np.add(reversals[farthest], 1, dtype=np.float64))


def _for_each(*, is_row: bool) -> Callable[[Type, Type], Type]:
    def result(history: Type, yield_point: Type) -> Type:
        dimension = same_dimension((history, yield_point))
        axis = f"excursions of {history.origin} beyond {yield_point.origin}"
        return Type(axis=axis) if is_row else Type(dimension=dimension, axis=axis)

    return result


FUNCTIONS = tuple(
    Function(
        f"excursion_{name}", typed("series value", _for_each(is_row=name == "rows")), leading_excursions, part=part
    )
    for part, name in enumerate(Excursions._fields)
)
