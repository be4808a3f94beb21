"""The values of one input at which the verdict turns or a result reaches a target, found by a grid and bisection."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from itertools import groupby, pairwise, takewhile
from typing import Literal, NamedTuple

import numpy as np

from ..evaluation import PASS, Case, Outcome, Runner, Verdict
from ..messages import Fault, InputError, fault, faults_within
from ..trace.digits import DIGITS
from ..trace.json_line import FAILS, exit_status
from ..units.conversion import Floats
from ..units.unit import Kind
from .ranking import ranks_of
from .trials import INVALID, VERDICTS, Setting, StudiedCase, Trials, VariedInput, varied_input

PRECISION = 1e-11
EDGE_PRECISION = 1e-6  # of the edge of what is valid input, which is not reported to many digits
MAX_TRIALS = 3000
REACH = 1000  # a setting is remote beyond this factor from the case's own
_DIPS, _DIP_ROUNDS = 6, 8
SOLUTION_DIGITS = 9
_JUMP = 1e-4  # a change of the measure across a turning point, relative to its level, that counts as a step


@dataclass(frozen=True)
class ScanPoint:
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


def search_grid(variable: VariedInput, centre: float | None, between: tuple[float, float] | None) -> Floats:
    """The settings to try: close within a factor of ten of the centre, wider to a million, of either sign."""
    if between:
        low, high = between
        spaced: list[Floats] = [np.linspace(low, high, 81), np.geomspace(low, high, 41) if low > 0 else np.empty(0)]
        inside = search_grid(variable, centre, None)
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


Side = Callable[[ScanPoint], str]  # gives pass, fail, above, below, none or invalid
Passes = Literal["above", "below", "both", "neither"]
_PASSES: tuple[Passes, ...] = ("neither", "above", "below", "both")


@dataclass(frozen=True)
class TurningPoint:
    """A value at which the answer changes, rounded to the passing side. For a series it is a factor."""

    value: float
    unit: str
    printed: str
    passes: Passes  # "both" and "neither" occur only with a target
    within_validity: bool
    is_step: bool  # the ratio or result jumps here, rather than passing through its limit


@dataclass(frozen=True)
class Choice:
    """The result of the case with one of an input's choices."""

    value: Setting
    verdict: Verdict
    within_validity: bool
    ratio: float | None
    error: str | None  # why the case is bad input with this choice


class Rounded(NamedTuple):
    setting: Setting
    digits: int


@dataclass(frozen=True, eq=False)
class Solved:
    """The answer of `solve`."""

    subject: StudiedCase
    variable: VariedInput
    outcome: Outcome  # at `setting`
    setting: Setting  # the solution; if there is none, the valid setting nearest to the case's own
    found: bool
    target: float | None = None
    turning_points: dict[TurningPoint, Rounded] = field(default_factory=dict)  # each as it is printed
    stretches: tuple[tuple[float, float, str], ...] = ()  # all that was searched: from, to, and what holds there
    choices: dict[Choice, InputError | None] = field(default_factory=dict)
    ranks: dict[Setting, float] = field(default_factory=dict)  # of each choice, if the input is ranked
    points: tuple[ScanPoint, ...] = ()  # all that were tried, in rising order

    @property
    def exit_status(self) -> int:
        return FAILS if self.target is not None and not self.found else exit_status(self.outcome)

    def as_printed(self) -> tuple[Rounded, Outcome]:
        """The solution at its printed digits, and the case run there, which is what a user gets by typing it in."""
        for point, printed in self.turning_points.items():
            if point.value == self.setting:
                return printed, self.subject.outcome({self.variable: printed.setting})
        return Rounded(self.setting, DIGITS), self.outcome


def solve(runner: Runner, case: Case, name: str, between: object, target: tuple[str, object] | None) -> Solved:
    with faults_within(case.name):
        subject, variable = StudiedCase(runner, case, target[0] if target else None), varied_input(runner, case, name)
        if variable.quantity.reader and not variable.quantity.choices:
            raise InputError(fault(name, "catalogues.nothing-listed"))
        if variable.choices and (between is not None or target):
            raise InputError(fault(name, "study.choice-with-range"))
        if variable.choices:
            solved = _solve_choice(subject, variable)
        else:
            span = None if between is None else variable.span(between)
            level = _read_target(subject, variable, target[1]) if target else None
            solved = _solve_number(subject, variable, span, level)
    return replace(solved, outcome=replace(solved.outcome, case=replace(solved.outcome.case, name=case.name)))


def _read_target(subject: StudiedCase, variable: VariedInput, typed: object) -> float:
    entry = subject.measure.entry
    if entry is variable.entry:
        raise InputError(fault(variable.name, "study.target-is-input"))
    if entry and entry.name in subject.case.inputs:
        raise InputError(fault(entry.name, "study.target-is-given"))
    ratio = replace(variable.entry, name="ratio", quantity=variable.quantity.model_copy(update={"unit": ""}))
    level = VariedInput(entry or ratio, subject.measure.unit, None).read(typed)
    if not isinstance(level, float):
        raise InputError(fault(subject.measure.name, "study.target-is-array"))
    return level


def _why_no_verdict(outcome: Outcome) -> list[Fault]:
    needs = [fault(None, "study.verdict-needs", need=need) for need in outcome.verdict_needs]
    criteria = [criterion.holds for criterion in outcome.ruleset.criteria.values()]
    return needs or [fault(None, "study.no-criterion-applies" if criteria else "study.no-criteria", criteria=criteria)]


def _solve_choice(subject: StudiedCase, variable: VariedInput) -> Solved:
    choices, ranks = {}, ranks_of(subject.runner, variable)
    for setting in ranks or variable.choices:
        trial = subject.one({variable: setting})
        ratio = None if np.isnan(trial.values[0]) else float(trial.values[0])
        error = "; ".join(trial.error.faults) if trial.error else None
        is_within = not (error or trial.outside[0])
        choices[Choice(setting, VERDICTS[trial.states[0]], is_within, ratio, error)] = trial.error

    def merit(choice: Choice) -> tuple[bool, ...]:
        passes = choice.verdict == "pass"
        is_own = choice.value == variable.own and not (ranks and passes)  # of ranked ones, the first to pass is best
        return passes, passes and choice.within_validity, bool(choice.verdict), not choice.error, is_own

    best = max(choices, key=merit)
    outcome = subject.outcome({variable: best.value})
    if outcome.verdict is None:
        raise InputError(*_why_no_verdict(outcome))
    return Solved(subject, variable, outcome, best.value, best.verdict == "pass", choices=choices, ranks=ranks)


def _solve_number(
    subject: StudiedCase, variable: VariedInput, between: tuple[float, float] | None, target: float | None
) -> Solved:
    centre = typical_setting(subject, variable)
    grid = search_grid(variable, centre, between)
    trials = subject.many({variable: grid})
    distance = partial(_distance, variable, centre)
    valid = grid[trials.states != INVALID].tolist()
    nearest = min(valid or grid.tolist(), key=distance)
    outcome = subject.outcome({variable: nearest})
    if (target is None or not subject.measure.entry) and not trials.has_verdict:
        raise InputError(*_why_no_verdict(outcome), fault(None, "study.give-a-target"))
    if target is not None and subject.measure.entry and subject.measure.name not in outcome.wanted:
        subject.runner.run_one(replace(outcome.case, want={subject.measure.name: None}))  # raises, naming its needs
    points = points_of(grid, trials)
    if between is None:
        points = _worth_searching(points, without_remote_ends(points, variable, centre), target)
    scan, level = Scan(subject, variable, points), 1.0 if target is None else target
    scan.explore_dips(level)
    side = _verdict_side if target is None else _target_side(target, scan.points)
    scan.narrow(side)
    turns = dict(
        _turning_point(scan, low, high, side, level)
        for low, high in pairwise(scan.points)
        if {side(low), side(high)} in ({"pass", "fail"}, {"above", "below"})
    )
    stretches = tuple(_stretches(scan.points, side, grid))
    if turns:
        nearest = min(turns, key=lambda turn: (not turn.within_validity, distance(turn.value))).value
        outcome = subject.outcome({variable: nearest})
    return Solved(subject, variable, outcome, nearest, bool(turns), target, turns, stretches, points=tuple(scan.points))


def _worth_searching(points: list[ScanPoint], near: list[ScanPoint], target: float | None) -> list[ScanPoint]:
    """The near points; or all, if the near ones hold neither a turn nor a point within validity."""
    sides = set(map(_verdict_side if target is None else _target_side(target, near), near))
    turns = sides >= {"pass", "fail"} or sides >= {"above", "below"}
    return near if turns or any(point.state != INVALID and not point.outside for point in near) else points


def _stretches(points: list[ScanPoint], side: Side, grid: Floats) -> Iterator[tuple[float, float, str]]:
    # An edge that was narrowed down towards zero is at zero.
    least = 1e-3 * np.abs(grid[grid != 0]).min() if 0 in grid else 0
    for kind, run in groupby(points, side):
        settings = [point.setting if abs(point.setting) > least else 0.0 for point in run]
        yield settings[0], settings[-1], kind


def _distance(variable: VariedInput, centre: float | None, setting: float) -> float:
    """How far a setting is from the case's own: by ratio, or by difference where a ratio means nothing."""
    if not centre or variable.is_in_degrees:
        return abs(setting - (1.0 if centre is None else centre))
    return abs(math.log(setting / centre)) if setting / centre > 0 else math.inf


def _verdict_side(point: ScanPoint) -> str:
    return "invalid" if point.state == INVALID else VERDICTS[point.state] or "none"


def _target_side(target: float, points: list[ScanPoint]) -> Side:
    # A result may rest on its target, as damage does on zero; the end of that stretch is then the answer.
    equal = "above" if any(point.value < target for point in points) else "below"

    def side(point: ScanPoint) -> str:
        if point.state == INVALID or math.isnan(point.value):
            return "invalid" if point.state == INVALID else "none"
        return equal if point.value == target else "above" if point.value > target else "below"

    return side


def _turning_point(
    scan: Scan, low: ScanPoint, high: ScanPoint, side: Side, level: float
) -> tuple[TurningPoint, Rounded]:
    """The turning point between two neighbours, and its value as it is printed."""
    passes = _PASSES[2 * (low.state == PASS) + (high.state == PASS)]
    good, other = (low, high) if passes == "below" or (passes != "above" and side(low) == "above") else (high, low)
    (exact, _), (shown, digits) = (_rounded(scan, good, other, side, start) for start in (SOLUTION_DIGITS, DIGITS))
    size = abs(level) or float(np.nanmedian([abs(point.value) for point in scan.points]))
    is_step = not abs(high.value - low.value) <= _JUMP * size
    printed = scan.variable.text(shown.setting, digits)
    point = TurningPoint(exact.setting, scan.variable.unit, printed, passes, not exact.outside, is_step)
    return point, Rounded(shown.setting, digits)


def _rounded(scan: Scan, good: ScanPoint, other: ScanPoint, side: Side, start: int) -> tuple[ScanPoint, int]:
    """Round `good` to the fewest digits, from `start`, at which a run confirms that it stays on its side."""
    gap = good.setting - other.setting
    exponent = Decimal(max(abs(good.setting), abs(gap) * 1e9)).adjusted()
    for digits in range(start, 16):
        step = Decimal(10) ** (exponent - digits + 1)
        nearest = Decimal(good.setting).quantize(step)
        for candidate in (nearest, nearest + step.copy_sign(Decimal(gap))):
            point = scan.at(float(candidate) + 0.0)
            if (side(point), point.state) == (side(good), good.state) and point.outside <= good.outside:
                return point, digits
    return good, 17
