"""The values of one input at which the verdict turns or a result reaches a target, found by a grid and bisection."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..evaluation import PASS, Case, Outcome, Runner, Verdict
from ..messages import Fault, InputError, fault, faults_within
from ..trace.digits import DIGITS, MAX_DIGITS
from ..trace.json_line import FAILS, exit_status
from ..units.conversion import Floats
from .ranking import ranks_of
from .rounding import roundings
from .scan import Scan, ScanPoint, points_of, search_grid, typical_setting, without_remote_ends
from .trials import INVALID, VERDICTS, StudiedCase
from .varied_input import Setting, VariedInput, varied_input

SOLUTION_DIGITS = 9
_JUMP = 1e-4  # a change of the measure across a turning point, relative to its level, that counts as a step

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
    """A setting, and the number of digits to print it with."""

    setting: Setting
    digits: int


@dataclass(frozen=True, eq=False)
class Solved:
    """The answer of `solve`."""

    subject: StudiedCase
    variable: VariedInput
    setting: Setting  # the solution; if there is none, the valid setting nearest to the case's own
    found: bool
    target: float | None = None
    turning_points: dict[TurningPoint, Rounded] = field(default_factory=dict)  # each as it is printed
    stretches: tuple[tuple[float, float, str], ...] = ()  # all that was searched: from, to, and what holds there
    choices: dict[Choice, InputError | None] = field(default_factory=dict)
    ranks: dict[Setting, float] = field(default_factory=dict)  # of each choice, if the input is ranked
    points: tuple[ScanPoint, ...] = ()  # all that were tried, in rising order

    @cached_property
    def outcome(self) -> Outcome:
        """The case at `setting`."""
        outcome = self.subject.outcome({self.variable: self.setting})
        return replace(outcome, case=replace(outcome.case, name=self.subject.written.name))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "outcome"}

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
            return _solve_choice(subject, variable)
        span = None if between is None else variable.span(between)
        level = _read_target(subject, variable, target[1]) if target else None
        return _solve_number(subject, variable, span, level)


def _read_target(subject: StudiedCase, variable: VariedInput, typed: object) -> float:
    entry = subject.measure.entry
    if entry is variable.entry:
        raise InputError(fault(variable.name, "study.target-is-input"))
    if entry and entry.name in subject.case.inputs:
        raise InputError(fault(entry.name, "study.target-is-given"))
    # A target is read as a setting of the measure is. The ratio is no quantity, so a pure number stands in for it.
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
    """Run the case with each choice, and take the best: a plain pass before a pass, and a pass before the rest."""
    choices, ranks = {}, ranks_of(subject.runner, variable)
    settings = list(ranks or variable.choices)
    for setting, trial in zip(settings, subject.each_choice(variable, settings), strict=True):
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
    return Solved(subject, variable, best.value, best.verdict == "pass", choices=choices, ranks=ranks)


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
    return Solved(subject, variable, nearest, bool(turns), target, turns, stretches, points=tuple(scan.points))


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
    size = max(abs(good.setting), abs(good.setting - other.setting) * 1e9)
    for setting, digits in roundings(good.setting, other.setting, size, start):
        point = scan.at(setting)
        if (side(point), point.state) == (side(good), good.state) and point.outside <= good.outside:
            return point, digits
    return good, MAX_DIGITS
