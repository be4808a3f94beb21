"""The numerical methods of peaks, roots and integrals, for many problems at once.

A problem is one case, or one row of a series. What is found for it never depends on the others, to the last bit, and a
single case is solved by the same code. A problem whose target has no number at a trial point is left `unsure`.
"""

from collections.abc import Generator, Mapping
from math import copysign, inf, isnan, nan
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..units.conversion import Floats

Indices = NDArray[np.intp]
Trials = Generator[float, float, float | None]  # yields points, is sent the target there, and returns the root

GRID_POINTS = 400  # evenly spaced, and as many again in equal ratios
ZOOM_POINTS = 65
ZOOMS = 5  # each narrows a hump 32-fold
MAX_HUMPS = 12
POLE = 1e4  # a hump that refining lifts this far above the whole grid has no top
OPEN_END = 1e-12  # how far inside the excluded lower end a search starts, as a share of the range
ROOT_TOLERANCE = 1e-14
MAX_ROOT_STEPS = 500
PANELS = 8  # an integral's range is split into as many, and so is each panel whose error is too large
PANEL_TOLERANCE = 1e-10  # the error of one panel, as a share of the integral
MAX_SPLITS = 12
MAX_OPEN_PANELS = 24
GROUP = 512  # problems at a time, which bounds the memory

_EVEN = np.linspace(0, 1, GRID_POINTS)
_FROM_ZERO = np.geomspace(1e-6, 1, GRID_POINTS)[:-1]
_ZOOM = np.linspace(0, 1, ZOOM_POINTS)
_EDGES = np.linspace(0, 1, PANELS + 1)


class Target(Protocol):
    """The searched quantity of each problem, as a function of the trial variable. It is NaN where it has no number."""

    def along(self, problems: Indices, points: Floats) -> Floats:
        """The target at a row of points for each of these problems, by NumPy's approximations."""

    def at(self, problems: list[int], points: list[float]) -> list[float]:
        """The target at one point for each of these problems, exactly as a single case computes it."""


class Found(NamedTuple):
    """Each problem's result, and the point at which it lies. Both are NaN if there is none, or if that is `unsure`."""

    value: Floats
    point: Floats
    unsure: NDArray[np.bool_]


def find(method: str, target: Target, low: Floats, high: Floats) -> Found:
    """Solve each problem between its ends."""
    found = Found(np.full(len(low), nan), np.full(len(low), nan), np.ones(len(low), bool))
    with np.errstate(all="ignore"):
        has_range = np.flatnonzero(np.isfinite(high - low) & ((low <= high) | (method == "integral")))
        for start in range(0, len(has_range), GROUP):
            problems = has_range[start : start + GROUP]
            value, point, unsure = _solve(method, target, problems, low[problems], high[problems])
            value[unsure] = nan
            found.value[problems], found.unsure[problems] = value, unsure
            found.point[problems] = np.where(np.isnan(value), nan, point)
    return found


def _solve(method: str, target: Target, problems: Indices, low: Floats, high: Floats) -> Found:
    if method == "integral":
        return _integrals(target, problems, low, high)
    start = low + OPEN_END * (high - low)
    if method == "root":
        ends = zip(problems.tolist(), start.tolist(), high.tolist(), strict=True)
        return _roots(target, problems, {problem: _brent(a, b, is_strict=True) for problem, a, b in ends})
    if method == "first_root":
        return _first_roots(target, problems, start, high)
    return _peaks(target, problems, _grids(start, high, low > 0), -1.0 if method == "least" else 1.0)


def _spaced(low: Floats, high: Floats, shares: Floats) -> Floats:
    """For each range, a row of points at these shares of it, which run from 0 to 1."""
    points = low[:, None] + (high - low)[:, None] * shares
    points[:, -1] = high
    return points


def _in_ratios(low: Floats, high: Floats, shares: Floats) -> Floats:
    """As `_spaced`, on a logarithmic scale."""
    points = np.exp(_spaced(np.log(low), np.log(high), shares))
    points[:, 0], points[:, -1] = low, high
    return points


def _grids(start: Floats, high: Floats, is_positive: NDArray[np.bool_]) -> Floats:
    """For each range, a rising row of points that is fine near its start too."""
    fine = _in_ratios(start, high, _EVEN)[:, 1:].clip(start[:, None], high[:, None])
    if not is_positive.all():
        fine = np.where(is_positive[:, None], fine, start[:, None] + (high - start)[:, None] * _FROM_ZERO)
    return np.sort(np.hstack((_spaced(start, high, _EVEN), fine)), kind="stable")


def _humps(
    target: Target, problems: Indices, points: Floats, values: Floats, sign: float
) -> tuple[Indices, Floats, Floats]:
    """The row, height and place of each local maximum, refined; a grid alone would clip a kink.

    A row ends where its values are minus infinity. A height is NaN if refining met a point with no number.
    """
    is_top = values > -inf
    is_top[:, 1:] &= values[:, 1:] > values[:, :-1]
    is_top[:, :-1] &= values[:, :-1] >= values[:, 1:]
    rows, tops = np.nonzero(is_top)
    order = np.lexsort((-values[rows, tops], rows))
    order = order[np.arange(len(rows)) - rows.searchsorted(rows) < MAX_HUMPS]
    rows, tops = rows[order], tops[order]
    after = np.minimum(tops + 1, points.shape[1] - 1)
    low, high = points[rows, np.maximum(tops - 1, 0)], points[rows, np.where(values[rows, after] > -inf, after, tops)]
    best, place, each = values[rows, tops], points[rows, tops], np.arange(len(rows))
    for _ in range(ZOOMS if len(rows) else 0):
        grid = _spaced(low, high, _ZOOM)
        found = sign * target.along(problems[rows], grid)
        top = found.argmax(axis=1)  # a NaN counts as the greatest
        better = (found[each, top] > best + 1e-14 * np.abs(best)) | np.isnan(found[each, top])
        best, place = np.where(better, found[each, top], best), np.where(better, grid[each, top], place)
        low, high = grid[each, np.maximum(top - 1, 0)], grid[each, np.minimum(top + 1, ZOOM_POINTS - 1)]
    return rows, best, place


def _peaks(target: Target, problems: Indices, points: Floats, sign: float) -> Found:
    """The highest hump of each problem, and the last of equal ones. One that has no top is unsure."""
    values = sign * target.along(problems, points)
    largest = np.abs(values).max(axis=1)
    values[np.isnan(largest)] = -inf
    rows, heights, places = _humps(target, problems, points, values, sign)
    top, place, value = np.full((3, len(problems)), nan)
    order = np.lexsort((places, heights, rows))  # a NaN sorts last
    winners = order[np.diff(rows, append=len(problems)) > 0]
    top[rows[winners]], place[rows[winners]] = heights[winners], places[winners]
    sure = ~np.isnan(top) & ~((top > POLE * largest) & (largest > 0))
    value[sure] = target.at(problems[sure].tolist(), place[sure].tolist())
    return Found(value, place, np.isnan(value))


def _first_roots(target: Target, problems: Indices, start: Floats, high: Floats) -> Found:
    """The first point at which each target reaches zero from below. What comes after it need have no number."""
    points = _grids(start, high, start > 0)
    values = target.along(problems, points)
    is_past = np.logical_or.accumulate(~(values < 0), axis=1)
    end = np.arange(len(problems)), is_past.argmax(axis=1)
    unsure, above = np.isnan(values[end]), np.where(is_past[:, -1], points[end], inf)
    # A hump between two grid points may touch zero before the grid does.
    rows, heights, places = _humps(target, problems, points, np.where(is_past | unsure[:, None], -inf, values), 1.0)
    unsure[rows[np.isnan(heights)]] = True
    np.minimum.at(above, rows[heights >= 0], places[heights >= 0])
    below = np.where(points < above[:, None], points, -inf).max(axis=1)
    inside = np.flatnonzero(np.isfinite(above - below) & ~unsure)
    ends = zip(problems[inside].tolist(), below[inside].tolist(), above[inside].tolist(), strict=True)
    roots = _roots(target, problems, {problem: _brent(a, b, is_strict=False) for problem, a, b in ends})
    value = np.where(np.isnan(roots.value) & np.isfinite(above), above, roots.value)
    return Found(value, value, unsure | roots.unsure)


def _roots(target: Target, problems: Indices, searches: Mapping[int, Trials]) -> Found:
    """Advance all the searches a step at a time, so that their trial points are computed together."""
    roots: dict[int, float | None] = {}
    unsure = set()
    points = {problem: next(search) for problem, search in searches.items()}
    while points:
        asked, values, points = points, target.at(list(points), list(points.values())), {}
        for problem, value in zip(asked, values, strict=True):
            try:
                if isnan(value):
                    unsure.add(problem)
                else:
                    points[problem] = searches[problem].send(value)
            except StopIteration as end:
                roots[problem] = end.value
    found = np.array([roots.get(problem) for problem in problems.tolist()], float)
    return Found(found, found, np.array([problem in unsure for problem in problems.tolist()]))


def _brent(low: float, high: float, *, is_strict: bool) -> Trials:
    """Brent's method, which scipy cannot pause between steps. If `is_strict`, a step or a pole is no root.

    `best` and `far` bracket the root, and `last` is the point before `best`.
    """
    last, at_last = low, (yield low)
    best, at_best = high, (yield high)
    if at_last == 0:
        return low
    if at_best != 0 and (at_last < 0) == (at_best < 0):
        return None
    near_zero = 1e-6 * max(abs(at_last), abs(at_best)) if is_strict else inf
    far, at_far = last, at_last
    step = step_before = best - last
    for _ in range(MAX_ROOT_STEPS):
        if at_best != 0 and (at_last < 0) != (at_best < 0):
            far, at_far = last, at_last
            step = step_before = best - last
        if abs(at_far) < abs(at_best):
            last, best, far = best, far, best
            at_last, at_best, at_far = at_best, at_far, at_best
        least, half = (1e-300 + ROOT_TOLERANCE * abs(best)) / 2, (far - best) / 2
        if at_best == 0 or abs(half) < least:
            break
        is_nearing = abs(step_before) > least and abs(at_best) < abs(at_last)
        guess = _interpolated(last, best, far, at_last, at_best, at_far) if is_nearing else inf
        is_short = 2 * abs(guess) < min(abs(step_before), 3 * abs(half) - least)
        step_before, step = (step, guess) if is_short else (half, half)
        last, at_last = best, at_best
        best += step if abs(step) > least else copysign(least, half)
        at_best = yield best
    return best if abs(at_best) <= near_zero else None


def _interpolated(last: float, best: float, far: float, at_last: float, at_best: float, at_far: float) -> float:
    """The step from `best` to the zero of a line through two points, or of an inverse parabola through three."""
    try:
        if last == far:
            return -at_best * (best - last) / (at_best - at_last)
        slope, far_slope = (at_last - at_best) / (last - best), (at_far - at_best) / (far - best)
        return -at_best * (at_far * far_slope - at_last * slope) / (far_slope * slope * (at_far - at_last))
    except ZeroDivisionError:
        return inf


def _clenshaw_curtis(intervals: int) -> Floats:
    """The weights of the rule on Chebyshev's points, for a panel of length 1."""
    angles, waves = np.linspace(0, np.pi, intervals + 1), np.arange(2, intervals + 1, 2)
    terms = np.where(waves == intervals, 1, 2) / (waves**2 - 1) * np.cos(angles[:, None] * waves)
    return np.r_[0.5, np.ones(intervals - 1), 0.5] * (1 - terms.sum(axis=1)) / intervals


_NODES = (1 - np.cos(np.linspace(0, np.pi, 17))) / 2
_WEIGHTS = _clenshaw_curtis(16)
_ERROR_WEIGHTS = _WEIGHTS - np.insert(_clenshaw_curtis(8), range(1, 9), 0)  # less the rule on every other point


def _integrals(target: Target, problems: Indices, low: Floats, high: Floats) -> Found:
    """Adaptive quadrature. The rule takes a panel's ends too, so no step or kink can hide beside one."""
    count = len(problems)
    total, unsure, rows = np.zeros(count), np.zeros(count, bool), np.arange(count)
    is_positive = np.minimum(low, high)[:, None] > 0
    edges = np.where(is_positive & (low != high)[:, None], _in_ratios(low, high, _EDGES), _spaced(low, high, _EDGES))
    for _ in range(MAX_SPLITS):
        rows, left, right = rows.repeat(PANELS), edges[:, :-1].ravel(), edges[:, 1:].ravel()
        values = target.along(problems[rows], _spaced(left, right, _NODES))
        # Not a matrix product, whose order of adding depends on the number of rows.
        areas, errors = ((values * weights).sum(axis=1) * (right - left) for weights in (_WEIGHTS, _ERROR_WEIGHTS))
        estimate = total + np.bincount(rows, areas, count)
        is_open = np.abs(errors) > PANEL_TOLERANCE * np.abs(estimate)[rows]
        unsure |= ~np.isfinite(estimate) | (np.bincount(rows, is_open, count) > MAX_OPEN_PANELS)
        total += np.bincount(rows, np.where(is_open, 0, areas), count)
        is_open &= ~unsure[rows]
        rows = rows[is_open]
        if not len(rows):
            break
        edges = _spaced(left[is_open], right[is_open], _EDGES)
    unsure[rows] = True
    return Found(total, high, unsure)
