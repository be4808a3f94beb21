"""Sweeps: a case run over a range of one input, or a grid of two."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, fault, faults_within, quoted
from ..evaluation.case import Case
from ..evaluation.runner import Runner
from ..units.conversion import is_pint_quantity
from .scan import typical_setting
from .trials import StudiedCase, Trials
from .variable import VariedInput, varied_input

MAX_POINTS = 1_000_000
_DEGREES_EITHER_WAY = 40.0


@dataclass(frozen=True, eq=False)
class Swept:
    """The results of a sweep."""

    subject: StudiedCase
    axes: dict[VariedInput, NDArray[Any]]  # each input's settings: numbers or choices
    trials: Trials  # the last axis runs fastest

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def measure_at(self, settings: Mapping[VariedInput, float]) -> float:
        return float(self.subject.one(settings).values[0])


def sweep(runner: Runner, case: Case, ranges: object, points: int, show: str | None) -> Swept:
    with faults_within(case.name):
        if not isinstance(ranges, Mapping) or len(ranges) not in (1, 2):
            raise InputError(fault(None, "study.one-or-two"))
        if not isinstance(points, int) or not 2 <= points <= MAX_POINTS:
            raise InputError(fault("points", "study.expected-count", low=2, high=MAX_POINTS, got=quoted(points)))
        subject = StudiedCase(runner, case, show)
        variables = {varied_input(runner, case, name): given for name, given in ranges.items()}
        axes = {variable: _settings(subject, variable, given, points) for variable, given in variables.items()}
        if np.prod([len(settings) for settings in axes.values()]) > MAX_POINTS:
            raise InputError(fault(None, "study.too-many-points", most=MAX_POINTS))
        grids = np.meshgrid(*axes.values(), indexing="ij")
        subject, trials = subject.measured({variable: grid.ravel() for variable, grid in zip(axes, grids, strict=True)})
    return Swept(subject, axes, trials)


def _settings(subject: StudiedCase, variable: VariedInput, given: object, points: int) -> NDArray[Any]:
    if variable.choices:
        if given is not None:
            raise InputError(fault(variable.name, "study.name-choice-alone"))
        return np.array(variable.choices)
    if isinstance(given, Mapping | np.ndarray) or is_pint_quantity(given):
        settings = np.atleast_1d(variable.read(given))
        if len(settings) < 2 or not (np.diff(settings) > 0).all():
            raise InputError(fault(variable.title, "study.expected-rising"))
        return settings
    low, high = _default_range(subject, variable) if given is None else variable.span(given)
    return np.array([float(f"{setting:.14g}") for setting in np.linspace(low, high, points)])


def _default_range(subject: StudiedCase, variable: VariedInput) -> tuple[float, float]:
    centre = typical_setting(subject, variable)
    if centre is not None and variable.is_in_degrees:
        reach = _DEGREES_EITHER_WAY / variable.scale.factor
    elif centre:
        reach = abs(centre) / 2
    else:
        raise InputError(fault(variable.name, "study.give-a-range", unit=variable.unit))
    return centre - reach, centre + reach
