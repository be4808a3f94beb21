"""For a breach, the nearest value of each given input that brings that limit within, all else unchanged.

The search computes only what the limit reads. Each answer is then confirmed by surveying the changed case whole.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..evaluation import SolvedSearches, Stop, state_of
from ..evaluation.outcome import examine, physical_faults
from ..messages import InputError
from ..plan.nodes import ResolvedLimit
from ..units.conversion import Floats
from .limits import Reading, Surveyed, read_limit
from .rounding import rounded_inwards
from .solve import search_grid
from .trials import Setting, VariedInput, varied_input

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
    """Those that break no other limit come first, and among them that of the limit's own quantity."""
    limit, mends = breach.form.limit, []
    behind = surveyed.outcome.plan.given_behind(limit.sources) if breach.state == "outside" else []
    for name in (name for name in behind if name in surveyed.typed):
        try:
            variable = varied_input(surveyed.runner, surveyed.case, name)
        except InputError:  # a series of choices has no one setting
            continue
        if mend := _Search(surveyed, breach, variable).nearest():
            mends.append(mend)
    return sorted(mends, key=lambda mend: (bool(mend.breaks), mend.variable.name != limit.name))


class _Search:
    """Varies one input, and watches one limit."""

    def __init__(self, surveyed: Surveyed, breach: Reading, variable: VariedInput) -> None:
        self.surveyed, self.breach, self.variable = surveyed, breach, variable
        self.values = surveyed.runner.read_inputs(surveyed.case.inputs)[0]
        self.solved: SolvedSearches = {}
        # Physical limits that rest on further inputs may cost a search, so they wait until a setting is within.
        sources = breach.form.limit.sources
        self.physical = [each for each in surveyed.outcome.plan.limits_before_results if not each.sources & ~sources]

    def nearest(self) -> Mend | None:
        if self.variable.choices:
            return self._nearest_choice()
        own = self.variable.own
        assert isinstance(own, float)
        grid, start = search_grid(self.variable, own, None), _Point(own, _side_of(self.breach))
        best, reach = None, math.inf
        for settings in (grid[grid > own][::-_THINNING][::-1], grid[grid < own][::_THINNING][::-1]):
            # The second direction is searched only as far as the first one's answer, and one step more.
            near = settings[: np.count_nonzero(np.abs(settings - own) < reach) + 1].tolist()
            mend = next(filter(None, map(self._confirmed, self._edges(start, near))), None)
            if mend and abs(float(mend.setting) - own) < reach:
                best, reach = mend, abs(float(mend.setting) - own)
        return best

    def _nearest_choice(self) -> Mend | None:
        """Of the choices that mend the breach, the one that leaves the least margin."""
        readings = {choice: self._reading(choice) for choice in self.variable.choices}
        margins = {choice: each.margin or 0 for choice, each in readings.items() if each and each.state == "within"}
        return next(filter(None, map(self._confirmed, sorted(margins, key=margins.__getitem__))), None)

    def _edges(self, start: _Point, settings: list[float]) -> Iterator[float]:
        """Each setting at which the limit comes within, going outwards from `start`."""
        points = (start if setting is None else self._at(setting) for setting in (None, *settings))
        for near, far in pairwise(points):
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
        reading = self._reading(value)
        return _Point(setting, _side_of(reading) if reading else "unjudged")

    def _reading(self, value: Setting | Floats) -> Reading | None:
        """The limit with the input at this value, in the engine's units; None if that is bad input, or lifts it."""
        frame, limit = self.surveyed.runner.frame(self.values | {self.variable.name: value}), self.breach.form.limit
        frame.solved, frame.used = self.solved, self.surveyed.outcome.used
        with suppress(Stop):
            is_possible = all(state_of(frame, each) != "outside" for each in self.physical)
            finding = examine(frame, limit) if is_possible else None
            if finding and not (finding.state == "within" and physical_faults(frame, 0)[0]):
                return read_limit(frame, limit, finding.state)
        return None

    def _confirmed(self, setting: Setting) -> Mend | None:
        """The mend, if the case with this setting typed in is good input and has the limit within."""
        before, limit = self.surveyed, self.breach.form.limit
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


def _is_same(one: ResolvedLimit, other: ResolvedLimit) -> bool:
    """Whether two limits are the same one, even if the plan has been built anew between them."""
    return one.source is other.source and one.comparison == other.comparison


def _side_of(reading: Reading) -> Side:
    if reading.state != "outside":
        return "within" if reading.state == "within" else "unjudged"
    value, low, high = reading.value, reading.low, reading.high
    if not isinstance(value, float) or low is None or high is None:
        return "above" if low is None else "below"
    return "below" if value < (low + high) / 2 else "above"
