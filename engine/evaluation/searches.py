"""Peaks, roots and integrals over one rebound name. Trial points meet no limits."""

import math
from dataclasses import dataclass

import numpy as np

from ..language import tree
from ..messages import Message
from ..units.conversion import Floats
from .array_frame import Lanes
from .scalar_frame import Invalid, Null, ScalarFrame, Stop

GRID_POINTS = 400  # evenly spaced, and as many again in equal ratios
ZOOM_POINTS = 65
ZOOMS = 5  # each narrows a hump 32-fold
MAX_HUMPS = 12
MAX_EFFORT = 200_000  # trial points in one case, so that searches within searches end
GRID_EFFORT = 20  # what a whole grid counts as, since it is computed at once
POLE = 1e4  # a hump that refining lifts this far above the whole grid has no top
OPEN_END = 1e-12  # how far inside the excluded lower end a search starts, as a share of the range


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


class _Path:
    """The target as a function of the trial variable."""

    def __init__(self, frame: ScalarFrame, search: tree.Search) -> None:
        self.frame, self.target, self.trial = frame, search.target.slot, search.variable.slot
        self.sign = -1.0 if search.method == "least" else 1.0
        self._known: dict[float, float] = {}
        self.outermost = frame
        while self.outermost.parent is not None:
            self.outermost = self.outermost.parent

    def _spend(self, effort: int) -> None:
        self.outermost.effort += effort
        if self.outermost.effort > MAX_EFFORT:
            raise Invalid(reason=Message("language.too-many-trials", most=MAX_EFFORT))

    def at(self, point: float) -> float:
        self._spend(1)
        try:
            return self.sign * self.frame.child({self.trial: float(point)})[self.target]
        except Null as stop:
            raise _Undefined(float(point), stop) from None

    def once_at(self, point: float) -> float:
        """As `at`, but cached: a root's search comes back to its ends, and each may cost a whole integral."""
        if point not in self._known:
            self._known[point] = self.at(point)
        return self._known[point]

    def along(self, points: Floats, *, until_zero: bool = False) -> Floats:
        """The target at each point. With `until_zero`, points with no value after it reaches zero are cut off."""
        self._spend(GRID_EFFORT)
        lanes = Lanes(self.frame, {self.trial: points}, are_cases=False)
        try:
            with lanes.watching():
                values = self.sign * np.broadcast_to(lanes.get(self.target), points.shape)
        except Stop:
            values = np.full(points.shape, np.nan)
        for index in np.flatnonzero(np.isnan(values)):
            if until_zero and (values[:index] >= 0).any():
                return values[:index]
            values[index] = self.at(points[index])
        return values

    def humps(self, points: Floats, values: Floats) -> list[tuple[float, float]]:
        """The value and place of each local maximum, refined; a grid alone would clip a kink."""
        padded = np.concatenate(([-np.inf], values, [-np.inf]))
        tops = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
        tops = tops[np.argsort(-values[tops], kind="stable")[:MAX_HUMPS]]
        low, high = points[np.maximum(tops - 1, 0)], points[np.minimum(tops + 1, len(values) - 1)]
        best, place, each = values[tops], points[tops], np.arange(len(tops))
        for _ in range(ZOOMS):
            grid = np.linspace(low, high, ZOOM_POINTS, axis=1)
            found = self.along(grid.ravel()).reshape(grid.shape)
            top = found.argmax(axis=1)
            better = found[each, top] > best + 1e-14 * np.abs(best)
            best, place = np.where(better, found[each, top], best), np.where(better, grid[each, top], place)
            low, high = grid[each, np.maximum(top - 1, 0)], grid[each, np.minimum(top + 1, ZOOM_POINTS - 1)]
        return list(zip(best.tolist(), place.tolist(), strict=True))

    def root(self, low: float, high: float) -> float:
        from scipy.optimize import brentq

        return float(brentq(self.once_at, low, high, xtol=1e-300, rtol=1e-14, maxiter=500, disp=False))


def solve(frame: ScalarFrame, search: tree.Search) -> Solution:
    low, high = frame.evaluate(search.low), frame.evaluate(search.high)
    if high < low and search.method != "integral":
        raise Invalid(reason=Message("language.range-reversed", name=search.variable.name))
    if not math.isfinite(high - low):
        raise Invalid(reason=Message("language.range-too-wide", name=search.variable.name))
    path, start = _Path(frame, search), low + OPEN_END * (high - low)
    try:
        if search.method == "integral":
            return Solution(_integrate(path, low, high), high, low, high)
        if search.method in ("root", "first_root"):
            root = (_true_root if search.method == "root" else _first_root)(path, start, high)
            return Solution(root, high if root is None else root, low, high)
        points = _grid(start, high, low)
        values = path.along(points)
        top, place = max(path.humps(points, values))
        if top > POLE * np.abs(values).max() > 0:
            raise Invalid(reason=Message("language.unbounded", name=search.target.name))
        return Solution(path.sign * path.at(place), place, low, high)
    except _Undefined as undefined:
        return Solution(None, undefined.point, low, high, undefined.stop)


def _grid(start: float, high: float, low: float) -> Floats:
    even = np.linspace(start, high, GRID_POINTS)
    if low <= 0:
        return np.union1d(even, start + (high - start) * np.geomspace(1e-6, 1, GRID_POINTS)[:-1])
    return np.union1d(even, np.geomspace(start, high, GRID_POINTS)[1:-1].clip(start, high))


def _bracketed_root(path: _Path, low: float, high: float) -> float | None:
    return None if np.sign(path.once_at(low)) * np.sign(path.once_at(high)) > 0 else path.root(low, high)


def _true_root(path: _Path, low: float, high: float) -> float | None:
    """The root between two ends, or None. A step or a pole changes sign too, but is no root."""
    root = _bracketed_root(path, low, high)
    if root is None or abs(path.once_at(root)) > 1e-6 * max(abs(path.once_at(low)), abs(path.once_at(high))):
        return None
    return root


def _first_root(path: _Path, low: float, high: float) -> float | None:
    points = _grid(low, high, low)
    values = path.along(points, until_zero=True)
    reached = np.flatnonzero(values >= 0)
    end = int(reached[0]) if len(reached) else len(values)
    if end == 0:
        return low
    # A hump between two grid points may touch zero before the grid does.
    candidates = [place for value, place in path.humps(points[:end], values[:end]) if value >= 0]
    candidates += points[end : end + 1].tolist() if len(reached) else []
    if not candidates:
        return None
    above = min(candidates)
    below = float(points[points < above][-1])
    root = _bracketed_root(path, below, above)
    return above if root is None else root


def _integrate(path: _Path, low: float, high: float) -> float:
    from scipy.integrate import quad

    value, error, *_ = quad(path.at, low, high, epsabs=0, epsrel=1e-10, limit=200, full_output=1)
    if error > 1e-6 * abs(value):
        # Parts that cancel leave a small integral with the error of large ones.
        typical = np.median([abs(path.at(point)) for point in np.linspace(low, high, 10)[1:-1]])
        if error > 1e-6 * typical * abs(high - low):
            raise Invalid(reason=Message("language.no-convergence"))
    return float(value)
