"""How much of a history stands still, which tells a plastic part alone from a whole response."""

import numpy as np

from ..language import Function, Type, typed
from ..language.signatures import same_dimension
from ..units.conversion import Floats


def held_share(history: Floats, tolerance: float, shortest: float, rests: float) -> float:
    """The share of the steps, from the first move to the last, that lie in holds.

    A step moves if it changes by more than `tolerance`. A hold is a run of at least `shortest` other steps between two
    moves, away from zero. The `rests` longest holds count neither as held nor in the whole.
    """
    steps = history[1:] - history[:-1]
    still = np.flatnonzero(np.abs(steps, out=steps) <= tolerance)  # few, in a whole response
    if len(still) < shortest * (rests + 1):
        return 0.0
    is_apart = still[1:] - still[:-1] > 1
    starts, ends = np.append(still[:1], still[1:][is_apart]), np.append(still[:-1][is_apart], still[-1:]) + 1
    lengths = ends - starts
    is_between_moves = (starts > 0) & (ends < len(steps))
    holds = lengths[is_between_moves & (lengths >= shortest) & (np.abs(history[starts]) > tolerance)]
    if len(holds) <= (discarded := max(int(rests), 0)):
        return 0.0
    kept = np.sort(holds)[: len(holds) - discarded].sum()
    return float(kept / (len(steps) - lengths[~is_between_moves].sum() - (holds.sum() - kept)))


def _held_share_type(history: Type, tolerance: Type, shortest: Type, rests: Type) -> Type:
    same_dimension((history, tolerance))
    same_dimension((Type(), shortest, rests))
    return Type()


FUNCTIONS = (Function("held_share", typed("series value value value", _held_share_type), held_share),)
