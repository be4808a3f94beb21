"""The values of one input at which the verdict turns, or a result reaches a target."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import groupby, pairwise
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..evaluation.array_outcome import FAIL, PASS
from ..evaluation.case import Case
from ..evaluation.outcome import Outcome
from ..evaluation.runner import Runner
from ..trace.digits import DIGITS
from ..units.conversion import Floats
from ..units.unit import Kind
from .scan import Point, Scan, points_of, search_grid, typical, without_remote_ends
from .trials import INVALID, VERDICTS, Subject
from .variable import Setting, Variable, variable_of

SOLUTION_DIGITS = 9
_JUMP = 1e-4

Side = Callable[[Point], str]


@dataclass(frozen=True)
class TurningPoint:
    """`value` and `printed` both lie on the passing side. For a series they are factors on it."""

    value: float
    unit: str
    printed: str
    passes: Literal["above", "below", "both", "neither"]  # "both" and "neither" occur only with a target
    within_validity: bool
    is_step: bool  # the ratio or result jumps here, rather than passing through its limit


@dataclass(frozen=True)
class Choice:
    value: Setting
    verdict: Literal["pass", "fail"] | None
    within_validity: bool
    ratio: float | None
    error: str | None  # why the case is bad input with this choice


@dataclass(frozen=True, eq=False)
class Solved:
    subject: Subject
    variable: Variable
    outcome: Outcome  # at `setting`
    setting: Setting  # the solution; if there is none, the valid setting nearest to the case's own
    found: bool
    target: float | None = None
    turning_points: tuple[TurningPoint, ...] = ()
    stretches: tuple[tuple[float, float, str], ...] = ()  # all that was searched: from, to, and what holds there
    choices: tuple[Choice, ...] = ()
    printed_setting: float | None = None  # the solution, to the digits that are printed


def solve(runner: Runner, case: Case, name: str, between: Any = None, target: tuple[str, Any] | None = None) -> Solved:
    try:
        subject, variable = Subject(runner, case, target[0] if target else None), variable_of(runner, case, name)
        if variable.choices and (between is not None or target):
            raise InputError(f"{name}: is a choice, so it takes neither a range nor a target")
        if variable.choices:
            solved = _solve_choice(subject, variable)
        else:
            span = None if between is None else variable.span(between)
            solved = _solve_number(subject, variable, span, _level(subject, variable, target[1]) if target else None)
    except InputError as error:
        raise error.within(case.name) from None
    return replace(solved, outcome=replace(solved.outcome, case=replace(solved.outcome.case, name=case.name)))


def _level(subject: Subject, variable: Variable, typed: Any) -> float:
    entry = subject.measure.entry
    if entry is variable.entry:
        raise InputError(f"{variable.name}: cannot be both what is solved for and the target")
    if entry and entry.name in subject.case.inputs:
        raise InputError(f"{entry.name}: the case gives it, so it cannot be a target; leave it out")
    ratio = replace(variable.entry, name="ratio", quantity=variable.quantity.model_copy(update={"unit": ""}))
    level = Variable(entry or ratio, subject.measure.unit, None).read(typed)
    if not isinstance(level, float):
        raise InputError(f"{subject.measure.name}: a target is a single value")
    return level


def _no_verdict(outcome: Outcome) -> InputError:
    needs = [f"a verdict needs {need.wording()}" for need in outcome.verdict_needs]
    tests = outcome.ruleset.criteria.values()
    why = f"no criterion applies ({'; '.join(t.holds for t in tests)})" if tests else "this check has no verdict"
    return InputError(*needs or [why], "to solve for a result instead, give a target: --target NAME=VALUE")


def _solve_choice(subject: Subject, variable: Variable) -> Solved:
    choices = []
    for setting in variable.choices:
        trial = subject.one({variable: setting})
        ratio = None if np.isnan(trial.values[0]) else float(trial.values[0])
        error = "; ".join(trial.error.faults) if trial.error else None
        choices.append(Choice(setting, VERDICTS[trial.states[0]], not (error or trial.outside[0]), ratio, error))

    def merit(choice: Choice) -> tuple[bool, ...]:
        passes = choice.verdict == "pass"
        return (
            passes,
            passes and choice.within_validity,
            bool(choice.verdict),
            not choice.error,
            choice.value == variable.own,
        )

    best = max(choices, key=merit)
    outcome = subject.outcome({variable: best.value})
    if outcome.verdict is None:
        raise InputError(*_no_verdict(outcome).faults[:-1])
    return Solved(subject, variable, outcome, best.value, best.verdict == "pass", choices=tuple(choices))


def _solve_number(
    subject: Subject, variable: Variable, between: tuple[float, float] | None, target: float | None
) -> Solved:
    centre = typical(subject, variable)
    grid = search_grid(variable, centre, between)
    trials = subject.many({variable: grid})
    distance = partial(_distance, variable, centre)
    valid = grid[trials.states != INVALID].tolist()
    nearest = min(valid or grid.tolist(), key=distance)
    outcome = subject.outcome({variable: nearest})
    if (target is None or not subject.measure.entry) and not np.isin(trials.states, (PASS, FAIL)).any():
        raise _no_verdict(outcome)
    if target is not None and subject.measure.entry and subject.measure.name not in outcome.wanted:
        subject.runner.run_one(replace(outcome.case, want={subject.measure.name: None}))  # says what it lacks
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
    if not turns:
        return Solved(subject, variable, outcome, nearest, False, target, (), stretches)
    best = min(turns, key=lambda turn: (not turn.within_validity, distance(turn.value)))
    outcome = subject.outcome({variable: best.value})
    return Solved(subject, variable, outcome, best.value, True, target, tuple(turns), stretches, (), turns[best])


def _worth_searching(points: list[Point], near: list[Point], target: float | None) -> list[Point]:
    """A case that is outside validity whatever this input is may still have its only answer far away."""
    sides = set(map(_verdict_side if target is None else _target_side(target, near), near))
    turns = sides >= {"pass", "fail"} or sides >= {"above", "below"}
    return near if turns or any(point.state != INVALID and not point.outside for point in near) else points


def _stretches(points: list[Point], side: Side, grid: Floats) -> Iterator[tuple[float, float, str]]:
    # An edge that was narrowed down towards zero is at zero.
    least = 1e-3 * np.abs(grid[grid != 0]).min() if 0 in grid else 0
    for kind, run in groupby(points, side):
        settings = [point.setting if abs(point.setting) > least else 0.0 for point in run]
        yield settings[0], settings[-1], kind


def _distance(variable: Variable, centre: float | None, setting: float) -> float:
    """From the case's own setting: by their ratio, or by their difference where a ratio means nothing."""
    if not centre or variable.kind in (Kind.TEMPERATURE, Kind.SHIFT):
        return abs(setting - (1.0 if centre is None else centre))
    return abs(math.log(setting / centre)) if setting / centre > 0 else math.inf


def _verdict_side(point: Point) -> str:
    return "invalid" if point.state == INVALID else VERDICTS[point.state] or "none"


def _target_side(target: float, points: list[Point]) -> Side:
    # A result may rest on its target, as damage does on zero; the end of that stretch is then the answer.
    equal = "above" if any(point.value < target for point in points) else "below"

    def side(point: Point) -> str:
        if point.state == INVALID or math.isnan(point.value):
            return "invalid" if point.state == INVALID else "none"
        return equal if point.value == target else "above" if point.value > target else "below"

    return side


def _turning_point(scan: Scan, low: Point, high: Point, side: Side, level: float) -> tuple[TurningPoint, float]:
    """With the setting that its printed digits stand for."""
    passes: Any = (("neither", "above"), ("below", "both"))[low.state == PASS][high.state == PASS]
    good, other = (low, high) if passes == "below" or (passes != "above" and side(low) == "above") else (high, low)
    digits = (_rounded(scan, good, other, side, start) for start in (SOLUTION_DIGITS, DIGITS))
    (exact, _), (shown, places) = digits
    size = abs(level) or float(np.nanmedian([abs(point.value) for point in scan.points]))
    is_step = not abs(high.value - low.value) <= _JUMP * size
    printed = scan.variable.text(shown.setting, places)
    return TurningPoint(exact.setting, scan.variable.unit, printed, passes, not exact.outside, is_step), shown.setting


def _rounded(scan: Scan, good: Point, other: Point, side: Side, start: int) -> tuple[Point, int]:
    """The nearest number of few digits that is still on `good`'s side, as a run confirms."""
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
