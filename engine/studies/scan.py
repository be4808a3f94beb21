"""Trials along one input: the grid of settings to start from, and the bisection that adds to it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, takewhile

import numpy as np

from ..messages import InputError, fault
from ..units.conversion import Floats
from ..units.unit import Kind
from .trials import INVALID, StudiedCase, Trials
from .varied_input import VariedInput

PRECISION = 1e-11
EDGE_PRECISION = 1e-6  # of the edge of what is valid input, which is not reported to many digits
MAX_TRIALS = 3000
REACH = 1000  # a setting is remote beyond this factor from the case's own
_DIPS, _DIP_ROUNDS = 6, 8


@dataclass(frozen=True)
class ScanPoint:
    """One trial along an input. `state` is as in `Trials`."""

    setting: float
    state: int
    outside: bool
    value: float  # of the measure


def points_of(settings: Floats, trials: Trials) -> list[ScanPoint]:
    columns = (settings, trials.states, trials.outside, trials.values)
    return list(map(ScanPoint, *(column.tolist() for column in columns)))


def typical_setting(subject: StudiedCase, variable: VariedInput) -> float | None:
    """The case's own setting, or else the value that its rules give, or else that in an example of the check."""
    if variable.own is not None:
        return float(variable.own)
    with suppress(InputError):
        outcome = subject.outcome({})
        if isinstance(value := outcome.frame.get(outcome.plan.named[variable.name].slot), float):
            return float(variable.scale.outward(value))
    for example in subject.runner.ruleset.examples.values():
        with suppress(InputError):
            if isinstance(value := variable.read(example.inputs.get(variable.name)), float):
                return value
    return None


def search_grid(variable: VariedInput, centre: float | None, between: tuple[float, float] | None = None) -> Floats:
    """The settings to try: close within a factor of ten of the centre, wider to a million, of either sign."""
    if between:
        low, high = between
        spaced: list[Floats] = [np.linspace(low, high, 81), np.geomspace(low, high, 41) if low > 0 else np.empty(0)]
        inside = search_grid(variable, centre)
        return _distinct(np.concatenate([*spaced, inside[(low < inside) & (inside < high)]]))
    own = [] if centre is None else [centre]
    if variable.is_in_degrees:
        degrees = np.concatenate([np.arange(-270.0, 150, 5), np.arange(150.0, 1001, 50)])
        return np.unique([*variable.scale.outward(degrees), *own])
    if variable.is_factor:
        return _distinct(np.concatenate([np.logspace(-4, 4, 17), np.logspace(-1, 1, 41)]))
    if centre and 1e-250 < abs(centre) < 1e250:  # beyond that, the grid would overflow or underflow
        sizes = abs(centre) * np.concatenate([np.logspace(-6, 6, 25), np.logspace(-2, 2, 33), np.logspace(-1, 1, 65)])
    else:
        sizes = np.concatenate([np.logspace(-9, 9, 37), np.logspace(-3, 3, 97)])
    sizes = _distinct(sizes)
    sign = -1 if centre and centre < 0 else 1
    grid = _distinct(np.concatenate([sign * sizes, -sign * sizes[::3], [0.0], own]))
    if variable.kind is Kind.ANGLE:
        turn = variable.scale.outward(np.radians(np.arange(-180.0, 181, 5)))
        return _distinct(np.concatenate([turn, grid[np.abs(grid) < turn[-1]], own]))
    return grid


def without_remote_ends(points: list[ScanPoint], variable: VariedInput, centre: float | None) -> list[ScanPoint]:
    """Drop the grid's ends that are remote and outside validity, where a fitted formula means nothing."""
    if not centre or variable.is_factor or variable.is_in_degrees:
        return points

    def is_meaningless(point: ScanPoint) -> bool:
        is_remote = not 1 / REACH <= round(abs(point.setting / centre), 9) <= REACH
        return point.state == INVALID or (point.outside and is_remote)

    def dropped(from_end: list[ScanPoint]) -> int:
        # An end that is merely invalid stays, since a turning point may lie just inside its edge.
        run = enumerate(takewhile(is_meaningless, from_end), 1)
        return max((count for count, point in run if point.state != INVALID), default=0)

    return points[dropped(points) : len(points) - dropped(points[::-1])] or points


def _distinct(settings: Floats) -> Floats:
    return np.unique([float(f"{setting:.13g}") for setting in settings])


class Scan:
    """The points tried along one input, in rising order, and the ways to add more."""

    def __init__(self, subject: StudiedCase, variable: VariedInput, points: list[ScanPoint]) -> None:
        self.subject, self.variable, self.points = subject, variable, points
        self.trials_left = MAX_TRIALS

    def at(self, setting: float) -> ScanPoint:
        self.trials_left -= 1
        return points_of(np.array([setting]), self.subject.one({self.variable: setting}))[0]

    def explore_dips(self, level: float) -> None:
        """Add points at the measure's peaks and dips, where it may cross `level` and return between two points."""
        distance = [abs(point.value - level) for point in self.points]
        triples = [tuple(self.points[n - 1 : n + 2]) for n in range(1, len(distance) - 1) if _is_dip(distance, n)]
        found = []
        for left, middle, right in sorted(triples, key=lambda triple: abs(triple[1].value - level))[:_DIPS]:
            sign = np.sign(middle.value - level)
            for _ in range(_DIP_ROUNDS if sign * (left.value - level) > 0 < sign * (right.value - level) else 0):
                quarters = [self.at((end.setting + middle.setting) / 2) for end in (left, right)]
                found += quarters
                row = [left, quarters[0], middle, quarters[1], right]
                best = min((2, 1, 3), key=lambda n: np.nan_to_num(sign * (row[n].value - level), nan=np.inf))
                left, middle, right = row[best - 1 : best + 2]
        self.points = sorted(self.points + found, key=lambda point: point.setting)

    def narrow(self, side: Callable[[ScanPoint], object]) -> None:
        """Bisect between each two neighbours for which `side` gives different answers."""
        changes = [(low, high) for low, high in pairwise(self.points) if side(low) != side(high)]
        found = [point for low, high in changes for point in self._between(low, high, side, high.setting - low.setting)]
        self.points = sorted(self.points + found, key=lambda point: point.setting)

    def _between(
        self, low: ScanPoint, high: ScanPoint, side: Callable[[ScanPoint], object], width: float
    ) -> Iterator[ScanPoint]:
        precision = EDGE_PRECISION if INVALID in (low.state, high.state) else PRECISION
        size = max(abs(low.setting), abs(high.setting), width / 100)
        if side(low) == side(high) or high.setting - low.setting <= max(precision * size, sys.float_info.min):
            return
        if self.trials_left <= 0:
            raise InputError(fault(None, "study.changes-too-often", name=self.variable.name))
        middle = self.at((low.setting + high.setting) / 2)
        yield from self._between(low, middle, side, width)
        yield middle
        yield from self._between(middle, high, side, width)


def _is_dip(distance: list[float], n: int) -> bool:
    return distance[n] < distance[n - 1] * (1 - 1e-9) and distance[n] <= distance[n + 1]
