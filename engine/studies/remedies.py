"""For a breach, the nearest value of each given input that brings that limit within, all else unchanged.

The search computes only what the limit reads. Each answer is then confirmed by surveying the changed case whole.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..evaluation import Frame, SolvedSearches, Stop, side_by_side, state_of
from ..evaluation.outcome import examine, physical_faults
from ..messages import InputError
from ..plan.nodes import ResolvedLimit
from ..units.conversion import Floats
from .limits import Reading, Surveyed, read_limit
from .rounding import rounded_inwards
from .scan import search_grid
from .trials import CHOICES_AT_ONCE
from .varied_input import Setting, VariedInput, varied_input

# Relative widths at which a bisection ends: at the range's edge, in the search for a range between a value below it
# and one above, and at the edge of what can be judged at all.
EDGE_PRECISION, WINDOW_PRECISION, UNJUDGED_PRECISION = 1e-6, 1e-10, 1e-3
_THINNING = 5  # of `solve`'s grid: a range that lies between two points still shows, as their sides differ
Side = Literal["below", "within", "above", "unjudged"]


@dataclass(frozen=True)
class Mend:
    """One input's nearest setting that mends a breach. `breaks` names the quantities that then leave a range."""

    variable: VariedInput
    setting: Setting
    breaks: tuple[str, ...]


class _Point(NamedTuple):
    setting: float
    side: Side


def mends_of(surveyed: Surveyed, breach: Reading) -> list[Mend]:
    """The mends of a breach. Those that break no other limit come first, and among them that of its own quantity."""
    limit, mends = breach.form.limit, []
    behind = surveyed.outcome.plan.given_behind(limit.sources) if breach.state == "outside" else []
    for name in (name for name in behind if name in surveyed.typed):
        try:
            variable = varied_input(surveyed.runner, surveyed.case, name)
        except InputError:  # a series of choices has no one setting
            continue
        changes = _Changes(surveyed, variable)
        if mend := _nearest_choice(changes, limit) if variable.choices else _NumberSearch(changes, breach).nearest():
            mends.append(mend)
    return sorted(mends, key=lambda mend: (bool(mend.breaks), mend.variable.name != limit.name))


class _Changes:
    """Tries a surveyed case with other values of one input."""

    def __init__(self, surveyed: Surveyed, variable: VariedInput) -> None:
        self.surveyed, self.variable = surveyed, variable
        self.values = surveyed.runner.read_inputs(surveyed.case.inputs)[0]
        self.solved: SolvedSearches = {}

    def frame(self, value: Setting | Floats) -> Frame:
        """The case with the input at this value, in the engine's units."""
        frame = self.surveyed.runner.frame(self.values | {self.variable.name: value})
        frame.solved, frame.used = self.solved, self.surveyed.outcome.used
        return frame

    def confirmed(self, limit: ResolvedLimit, setting: Setting) -> Mend | None:
        """The mend, if the case with this setting typed in is good input and has the limit within."""
        before = self.surveyed
        inputs = {**before.case.inputs, self.variable.name: self.variable.typed(setting)}
        try:
            after = Surveyed(before.runner, replace(before.case, inputs=inputs), self.solved)
        except InputError:
            return None
        if not any(each.state == "within" and _is_same(each.limit, limit) for each in after.outcome.findings):
            return None
        broken = {reading.form.key for reading in before.breaches}
        breaks = (reading.form.limit.name for reading in after.breaches if reading.form.key not in broken)
        return Mend(self.variable, setting, tuple(dict.fromkeys(breaks)))


def _reading(frame: Frame, limit: ResolvedLimit) -> Reading | None:
    """A limit in a changed case; None if it no longer applies, or if the inputs behind it are impossible."""
    # Physical limits that rest on further inputs may cost a search, so they are left to the confirmation.
    physical = (each for each in frame.program.plan.limits_before_results if not each.sources & ~limit.sources)
    with suppress(Stop):
        if all(state_of(frame, each) != "outside" for each in physical) and (finding := examine(frame, limit)):
            return read_limit(frame, limit, finding.state)
    return None


def _nearest_choice(changes: _Changes, limit: ResolvedLimit) -> Mend | None:
    """Of the choices that mend a breach, the one that leaves the least margin."""
    known, name = changes.surveyed.margins_by_choice, changes.variable.name
    if name not in known:
        known[name] = _margins_by_choice(changes)
    margins = known[name][limit]
    mends = (changes.confirmed(limit, choice) for choice in sorted(margins, key=margins.__getitem__))
    return next(filter(None, mends), None)


def _margins_by_choice(changes: _Changes) -> dict[ResolvedLimit, dict[Setting, float]]:
    """For each breach that the input bears on, the choices that mend it, each with the margin that it leaves.

    A catalogue has hundreds of choices. So each is computed once for all breaches, and beside other choices.
    """
    surveyed, choices = changes.surveyed, changes.variable.choices
    source = surveyed.outcome.plan.named[changes.variable.name].sources
    broken = (finding.limit for finding in surveyed.outcome.breaches if finding.limit.sources & source)
    margins: dict[ResolvedLimit, dict[Setting, float]] = {limit: {} for limit in broken}
    for start in range(0, len(choices), CHOICES_AT_ONCE):
        frames = {choice: changes.frame(choice) for choice in choices[start : start + CHOICES_AT_ONCE]}
        for frame in frames.values():
            frame.shared = {}
        for limit, mending in margins.items():
            readings = side_by_side(partial(_reading, frame, limit) for frame in frames.values())
            for choice, reading in zip(frames, readings, strict=True):
                if reading and reading.state == "within":
                    mending[choice] = reading.margin or 0
    return margins


class _NumberSearch:
    """Moves a number, or the factor on a series, outwards from the case's own until one limit is within."""

    def __init__(self, changes: _Changes, breach: Reading) -> None:
        self.changes, self.variable, self.breach, self.limit = changes, changes.variable, breach, breach.form.limit
        self.checks_all_physical = False

    def nearest(self) -> Mend | None:
        own = self.variable.own
        assert isinstance(own, float)
        grid, start = search_grid(self.variable, own), _Point(own, _side_of(self.breach))
        best, reach = None, math.inf
        for settings in (grid[grid > own][::-_THINNING][::-1], grid[grid < own][::_THINNING][::-1]):
            # The second direction is searched only as far as the first one's answer, and one step more.
            near = settings[: np.count_nonzero(np.abs(settings - own) < reach) + 1].tolist()
            mend = self._first_mend(start, near)
            if mend and abs(float(mend.setting) - own) < reach:
                best, reach = mend, abs(float(mend.setting) - own)
        return best

    def _first_mend(self, start: _Point, settings: list[float]) -> Mend | None:
        for edge in self._edges(start, settings):
            if mend := self.changes.confirmed(self.limit, edge):
                return mend
            if not self.checks_all_physical:  # the case is impossible there, and may be possible further in
                self.checks_all_physical = True
                return self._first_mend(start, settings)
        return None

    def _edges(self, start: _Point, settings: list[float]) -> Iterator[float]:
        """Each setting at which the limit comes within, going outwards from `start`."""
        for near, far in pairwise(chain([start], map(self._at, settings))):
            size = abs(far.setting - near.setting)
            if near.side != "within" and (edge := self._first_within(near, far, size)):
                yield rounded_inwards(*edge, size, lambda setting: self._at(setting).side == "within")

    def _first_within(self, near: _Point, far: _Point, size: float) -> tuple[float, float] | None:
        """The settings just inside and outside the range. It may lie wholly between two sides that differ."""
        if near.side == far.side:
            return None
        is_window = "unjudged" not in (near.side, far.side)
        precision = EDGE_PRECISION if far.side == "within" else WINDOW_PRECISION if is_window else UNJUDGED_PRECISION
        if abs(far.setting - near.setting) <= precision * max(abs(far.setting), size / 100):
            return (far.setting, near.setting) if far.side == "within" else None
        middle = self._at((near.setting + far.setting) / 2)
        return self._first_within(near, middle, size) or self._first_within(middle, far, size)

    def _at(self, setting: float) -> _Point:
        variable = self.variable
        with np.errstate(over="ignore"):
            value = variable.scale.inward(setting) if variable.series is None else variable.series * setting
        frame = self.changes.frame(value)
        reading = _reading(frame, self.limit)
        if not reading or (self.checks_all_physical and reading.state == "within" and _is_impossible(frame)):
            return _Point(setting, "unjudged")
        return _Point(setting, _side_of(reading))


def _is_impossible(frame: Frame) -> bool:
    try:
        return bool(physical_faults(frame, 0)[0])
    except Stop:
        return True


def _is_same(one: ResolvedLimit, other: ResolvedLimit) -> bool:
    """Whether two limits are the same one, even if the plan has been built anew between them."""
    return one.source is other.source and one.comparison == other.comparison


def _side_of(reading: Reading) -> Side:
    """On which side of its range a limit's value lies."""
    if reading.state != "outside":
        return "within" if reading.state == "within" else "unjudged"
    value, low, high = reading.value, reading.low, reading.high
    if not isinstance(value, float) or low is None or high is None:
        return "above" if low is None else "below"
    return "below" if value < (low + high) / 2 else "above"
