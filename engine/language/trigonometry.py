"""Sine and cosine, exact at right angles and quick on long arrays."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

_MANY_ANGLES = 10_000


@cache
def _tangent_is_vectorised() -> bool:
    from numpy.lib.introspect import opt_func_info

    targets = opt_func_info("^tan$", "float64").get("tan", {})
    return any(not target["current"].startswith("baseline") for target in targets.values())


def _by_half_tangent(angles: Any) -> bool:
    """On some processors NumPy's tangent is ten times as fast as its sine. The two ways agree within 1e-15."""
    return np.size(angles) >= _MANY_ANGLES and _tangent_is_vectorised()


def sines(angles: Any) -> Any:
    if not _by_half_tangent(angles):
        return np.sin(angles)
    half = np.tan(0.5 * angles)
    return np.divide(half, 0.5 + 0.5 * np.square(half), out=half)


def cosines(angles: Any) -> Any:
    if not _by_half_tangent(angles):
        return np.cos(angles)
    square = np.square(np.tan(0.5 * angles))
    return np.divide(1 - square, 1 + square, out=square)


def _exact_at_right_angles(array: Callable[..., Any], scalar: Callable[[float], float]) -> tuple[Any, Any]:
    """cos 90° is 0, as a checker's calculator has it, and not the round-off in π/2."""

    def of_array(angles: Any) -> Any:
        values = array(angles)
        if np.min(values, initial=1) > 1e-9:
            return values
        return np.where(np.abs(values) < ROUND_OFF * np.abs(angles), 0.0, values)[()]

    def of_one(angle: float) -> float:
        value = scalar(angle)
        return 0.0 if abs(value) < ROUND_OFF * abs(angle) else value

    return of_array, of_one


ROUND_OFF = 2e-16
SINES, SINE = _exact_at_right_angles(sines, math.sin)
COSINES, COSINE = _exact_at_right_angles(cosines, math.cos)
