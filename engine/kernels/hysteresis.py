"""Steps the state of a four-stage buckling hysteresis. Its curves, and the ways they shift, arrive as rules.

Force and deformation are over their yield values, so the member yields at 1 and its elastic stiffness is 1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..language.signatures import BadArgument, Curve, FormulaError, Function, Type, expect, typed
from ..messages import Message
from ..units.conversion import Floats
from .acceleration import Loop, evaluating_curves, loop_helper, require_finite

YIELDING, STRAIGHTENING, ELASTIC, BUCKLING = 1, 2, 3, 4  # Stages A to D

_ROW_COST = 10  # a row takes at least this many times as long as one of a simple loop
_GUARD_SLACK = 1e-12
_PANEL_TOLERANCE = 1e-7  # on Simpson's rule; the Gauss rule that is kept is far closer
_GAUSS_POINT = math.sqrt(0.6)


class State(NamedTuple):
    straight: float  # δA
    origin: float  # δB
    upper: float  # δP
    upper_force: float
    lower: float  # δQ
    lower_force: float
    strength: float  # nd
    shaping_travel: float  # the ζ that shapes Stage B; it outlasts the reset of ζ
    cycle_travel: float  # ζ
    total_travel: float  # Z


def buckling_states(deformations: Floats, first_strength: float, *curves: Curve) -> Floats:
    """A row for each sample: force, stage, all travel in Stage D, and the work done. The path starts from zero."""
    columns = np.empty((4, len(deformations)))
    step = _step.for_rows(_ROW_COST * len(deformations))
    with evaluating_curves():
        step(np.ascontiguousarray(deformations, np.float64), float(first_strength), columns, *curves)
    return require_finite(columns).T


@Loop
def _step(
    deformations: Floats,
    first_strength: float,
    columns: Floats,
    straightening: Curve,
    elastic: Curve,
    buckled: Curve,
    elongation: Curve,
    next_upper: Curve,
    degraded: Curve,
    next_origin: Curve,
    next_lower: Curve,
) -> None:
    state = State(1.0, -first_strength, 1.0, 1.0, -first_strength, -first_strength, first_strength, 0.0, 0.0, 0.0)
    here, force, stage, work = 0.0, 0.0, ELASTIC, 0.0
    for row in range(len(deformations)):
        there = deformations[row]
        if there != here:
            if stage == BUCKLING and there > here:
                state = _turn_from_buckling(state, here, force, straightening, elongation, next_upper)
            elif stage <= STRAIGHTENING and there < here:
                state = _turn_from_tension(state, here, force, buckled, degraded, next_origin, next_lower)
            area = _area(state, min(here, there), max(here, there), straightening, elastic, buckled)
            work += area if there > here else -area
            here, stage = there, _stage(state, there)
            force = _force(state, stage, here, straightening, elastic, buckled)
        columns[0, row] = force
        columns[1, row] = float(stage)
        columns[2, row] = state.total_travel + (state.lower - here if stage == BUCKLING else 0.0)
        columns[3, row] = work


@loop_helper
def _stage(state: State, at: float) -> int:
    if at > state.straight:
        return YIELDING
    if at > state.upper:
        return STRAIGHTENING
    return BUCKLING if at < state.lower else ELASTIC


@loop_helper
def _force(state: State, stage: int, at: float, straightening: Curve, elastic: Curve, buckled: Curve) -> float:
    if stage == ELASTIC:
        return elastic.function(at, state.upper, state.upper_force, state.lower, state.lower_force, elastic.parameters)
    if stage == STRAIGHTENING:
        return straightening.function(at, state.straight, state.shaping_travel, straightening.parameters)
    if stage == BUCKLING:
        return buckled.function(at, state.origin, state.strength, buckled.parameters)
    return 1.0


@loop_helper
def _turn_from_buckling(
    state: State, at: float, force: float, straightening: Curve, elongation: Curve, next_upper: Curve
) -> State:
    travel = state.lower - at
    cycle_travel, total_travel = state.cycle_travel + travel, state.total_travel + travel
    straight = state.straight + elongation.function(at, state.origin, state.lower, elongation.parameters)
    upper = next_upper.function(at, straight, state.origin, next_upper.parameters)
    upper_force = straightening.function(upper, straight, cycle_travel, straightening.parameters)
    if upper_force - force > upper - at + _GUARD_SLACK:
        # Stiffer than elastic: bisect for where the elastic line through Q meets Stage B.
        stiff, upper = upper, straight
        middle = 0.5 * (stiff + upper)
        while stiff < middle < upper:
            if straightening.function(middle, straight, cycle_travel, straightening.parameters) - force > middle - at:
                stiff = middle
            else:
                upper = middle
            middle = 0.5 * (stiff + upper)
        upper_force = straightening.function(upper, straight, cycle_travel, straightening.parameters)
    return State(
        straight, state.origin, upper, upper_force, at, force, state.strength, cycle_travel, cycle_travel, total_travel
    )


@loop_helper
def _turn_from_tension(
    state: State, at: float, force: float, buckled: Curve, degraded: Curve, next_origin: Curve, next_lower: Curve
) -> State:
    strength = degraded.function(state.total_travel, degraded.parameters)
    straight = max(state.straight, at)
    origin = next_origin.function(at, straight, state.origin, state.upper, strength, next_origin.parameters)
    lower = next_lower.function(at, straight, origin, next_lower.parameters)
    lower_force = buckled.function(lower, origin, strength, buckled.parameters)
    if force - lower_force > at - lower + _GUARD_SLACK:
        # Stiffer than elastic: bisect for where the elastic line through P meets Stage D.
        stiff, lower = lower, at - force - strength
        middle = 0.5 * (lower + stiff)
        while lower < middle < stiff:
            if force - buckled.function(middle, origin, strength, buckled.parameters) > at - middle:
                stiff = middle
            else:
                lower = middle
            middle = 0.5 * (lower + stiff)
        lower_force = buckled.function(lower, origin, strength, buckled.parameters)
    return State(
        straight, origin, at, force, lower, lower_force, strength, state.shaping_travel, 0.0, state.total_travel
    )


@loop_helper
def _area(state: State, low: float, high: float, straightening: Curve, elastic: Curve, buckled: Curve) -> float:
    """The integral of the force from `low` to `high`, in panels that never span two stages."""
    area = 0.0
    for stage, stage_end in (
        (BUCKLING, state.lower),
        (ELASTIC, state.upper),
        (STRAIGHTENING, state.straight),
        (YIELDING, high),
    ):
        end = min(stage_end, high)
        width = end - low
        while low < end:
            right = min(low + width, end)
            middle, half = 0.5 * (low + right), 0.5 * (right - low)
            centre = _force(state, stage, middle, straightening, elastic, buckled)
            inner = outer = 0.0
            for side, edge in ((-1.0, low), (1.0, right)):
                inner += _force(state, stage, middle + side * half * _GAUSS_POINT, straightening, elastic, buckled)
                outer += _force(state, stage, edge, straightening, elastic, buckled)
            gauss, simpson = (5 * inner + 8 * centre) / 18, (outer + 4 * centre) / 6
            # A jump in a user's curve would never settle, so panels have a least width.
            if abs(gauss - simpson) > _PANEL_TOLERANCE and half > 1e-9 * (1 + abs(middle)):
                width = half
            else:
                area += 2 * half * gauss
                low, width = right, 3 * half
    return area


def filled_in(history: Floats, extra: float) -> Floats:
    """Zero, then the history, with about `extra` more samples spread evenly along its path."""
    if not 0 <= extra <= 1e6:
        raise BadArgument(Message("kernels.sample-count"))
    corners = np.concatenate(([0.0], history))
    travels = np.abs(np.diff(corners))
    if not travels.any():
        return corners
    parts = 1 + np.floor(travels / travels.sum() * extra)
    places = np.concatenate(([0.0], np.cumsum(parts)))
    return np.interp(np.arange(places[-1] + 1), places, corners)


_CURVE_VARIABLES = (3, 5, 3, 3, 3, 1, 5, 3)


def _states_type(arguments: Sequence[Type]) -> Type:
    expect(arguments, "series", "value", *["function"] * len(_CURVE_VARIABLES))
    for position, (curve, count) in enumerate(zip(arguments[2:], _CURVE_VARIABLES, strict=True), 3):
        if len(curve.parameters) != count:
            raise FormulaError(Message("kernels.curve-variables", position=position, count=count))
    if any(part.dimension for argument in arguments for part in (argument, *argument.parameters)):
        raise FormulaError(Message("kernels.states-not-pure"))
    return Type(axis=arguments[0].axis, columns=4)


def _filled_type(history: Type, extra: Type) -> Type:
    if extra.dimension:
        raise FormulaError(Message("kernels.samples-not-pure", found=extra))
    return Type(dimension=history.dimension, axis=f"{history.origin} filled in with {extra.origin}")


FUNCTIONS = (
    Function("buckling_states", _states_type, buckling_states),
    Function("filled_in", typed("series value", _filled_type), filled_in),
)
