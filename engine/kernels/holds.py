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
    moving = np.abs(steps, out=steps) > tolerance
    if len(moving) - np.count_nonzero(moving) < shortest * (rests + 1):
        return 0.0
    moves = np.flatnonzero(moving)
    pauses = np.diff(moves) - 1
    before_holds = np.flatnonzero(pauses >= shortest)
    holds = np.sort(pauses[before_holds[np.abs(history[moves[before_holds] + 1]) > tolerance]])[::-1]
    discarded, kept = np.split(holds, [max(int(rests), 0)])
    return float(kept.sum() / (moves[-1] - moves[0] + 1 - discarded.sum())) if len(kept) else 0.0


def _held_share_type(history: Type, tolerance: Type, shortest: Type, rests: Type) -> Type:
    same_dimension((history, tolerance))
    same_dimension((Type(), shortest, rests))
    return Type()


FUNCTIONS = (Function("held_share", typed("series value value value", _held_share_type), held_share),)
