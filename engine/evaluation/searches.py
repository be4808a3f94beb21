"""Peaks, roots and integrals over one rebound name, for one case. Trial points meet no limits.

The arrays of `trial_lanes` do the bulk. Single values take over wherever those hold NaN, and say what that means.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..language import Expr, tree
from ..messages import Message
from ..units.conversion import Floats
from .array_frame import encode
from .scalar_frame import Invalid, Null, ScalarFrame, Stop
from .search_methods import GRID_POINTS, Found, Indices, find
from .trial_lanes import Problems

MAX_EFFORT = 200_000  # trial points in one case, so that searches within searches end
GRID_EFFORT = 20  # what a whole grid counts as, since it is computed at once


@dataclass(frozen=True)
class Solution:
    """What a search found between `low` and `high`. `stop` says why the target had no value, if it had none."""

    value: float | None
    point: float  # where a sheet shows the working
    low: float
    high: float
    stop: Stop | None = None


class _Undefined(Exception):
    """The target does not exist at a trial point."""

    def __init__(self, point: float, stop: Null) -> None:
        self.point, self.stop = point, stop


def single_parameter(frame: ScalarFrame, expr: Expr) -> float:
    """A formula's value as a lane holds it, or NaN if it has none."""
    try:
        value = float(encode(frame[expr.slot] if expr.__class__ is tree.Name else frame.evaluate(expr)))
    except Stop:
        return math.nan
    return value if math.isfinite(value) else math.nan


class _Path:
    """The target of one case, or of one row of it, as a function of the trial variable. It is never NaN."""

    def __init__(self, frame: ScalarFrame, search: tree.Search, row: int | None) -> None:
        self.frame, self.search, self.row = frame, search, row
        parameter: Callable[[Expr], float] = partial(single_parameter, frame) if row is None else lambda _: math.nan
        self.arrays = Problems(frame, search, 1, parameter)
        self.outermost = frame
        while self.outermost.parent is not None:
            self.outermost = self.outermost.parent

    def spend(self, effort: int) -> None:
        self.outermost.effort += effort
        if self.outermost.effort > MAX_EFFORT:
            raise Invalid(reason=Message("language.too-many-trials", most=MAX_EFFORT))

    def value_at(self, point: float) -> float:
        self.spend(1)
        try:
            value = self.frame.child({self.search.variable.slot: float(point)})[self.search.target.slot]
        except Null as stop:
            raise _Undefined(float(point), stop) from None
        if isinstance(value, np.ndarray) and math.isnan(value := float(value[self.row])):
            raise self.frame.invalid(None, self.frame.program.sources(self.search), self.row)
        return value

    def at(self, problems: list[int], points: list[float]) -> list[float]:
        return [self.value_at(point) for point in points]

    def along(self, problems: Indices, points: Floats) -> Floats:
        self.spend(GRID_EFFORT)
        values = self.arrays.along(problems, points)
        flat = values.ravel()
        # A first root needs no value on its grid once the target has reached zero.
        ends_at_zero = self.search.method == "first_root" and points.shape[1] > GRID_POINTS
        for index in np.flatnonzero(np.isnan(flat)):
            if ends_at_zero and (flat[:index] >= 0).any():
                break
            flat[index] = self.value_at(points.flat[index])
        return values


def solve(frame: ScalarFrame, search: tree.Search, found: Found | None = None) -> Solution:
    """Solve a search whose result is one value. `found` is what arrays found for it along with other cases."""
    return solve_between(frame, search, frame.evaluate(search.low), frame.evaluate(search.high), found=found)


def solve_between(
    frame: ScalarFrame, search: tree.Search, low: float, high: float, row: int | None = None, found: Found | None = None
) -> Solution:
    is_integral = search.method == "integral"
    if high < low and not is_integral:
        raise Invalid(reason=Message("language.range-reversed", name=search.variable.name))
    if not math.isfinite(high - low):
        raise Invalid(reason=Message("language.range-too-wide", name=search.variable.name))
    path = _Path(frame, search, row)
    try:
        if found is None or found.unsure[0]:
            path.spend(GRID_EFFORT if is_integral else 0)
            found = find(search.method, path.arrays if is_integral else path, np.array([low]), np.array([high]))
        if found.unsure[0] and is_integral:
            return Solution(_integrate_singly(path, low, high), high, low, high)
    except _Undefined as undefined:
        return Solution(None, undefined.point, low, high, undefined.stop)
    if found.unsure[0]:
        raise Invalid(reason=Message("language.unbounded", name=search.target.name))
    value, point = float(found.value[0]), float(found.point[0])
    return Solution(None, high, low, high) if math.isnan(value) else Solution(value, point, low, high)


def _integrate_singly(path: _Path, low: float, high: float) -> float:
    """The integral of a target that is singular at an end, holds a search, or has parts that cancel."""
    from scipy.integrate import quad

    value, error, *_ = quad(path.value_at, low, high, epsabs=0, epsrel=1e-10, limit=200, full_output=1)
    if error > 1e-6 * abs(value):
        # Parts that cancel leave a small integral with the error of large ones.
        typical = np.median([abs(path.value_at(point)) for point in np.linspace(low, high, 10)[1:-1]])
        if error > 1e-6 * typical * abs(high - low):
            raise Invalid(reason=Message("language.no-convergence"))
    return float(value)
