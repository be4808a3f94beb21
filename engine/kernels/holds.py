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
    firsts = np.flatnonzero(np.diff(still, prepend=-2) > 1)
    starts, lengths = still[firsts], np.diff(firsts, append=len(still))
    is_between_moves = (starts > 0) & (starts + lengths < len(steps))
    holds = lengths[is_between_moves & (lengths >= shortest) & (np.abs(history[starts]) > tolerance)]
    discarded, kept = np.split(np.sort(holds)[::-1], [max(int(rests), 0)])
    whole = len(steps) - lengths[~is_between_moves].sum() - discarded.sum()
    return float(kept.sum() / whole) if len(kept) else 0.0


def _held_share_type(history: Type, tolerance: Type, shortest: Type, rests: Type) -> Type:
    same_dimension((history, tolerance))
    same_dimension((Type(), shortest, rests))
    return Type()


FUNCTIONS = (Function("held_share", typed("series value value value", _held_share_type), held_share),)
