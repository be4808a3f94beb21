"""A case over a range of one input, or a grid of two."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted
from ..evaluation.case import Case
from ..evaluation.runner import Runner
from ..units.conversion import is_pint_quantity
from ..units.unit import Kind
from .scan import typical
from .trials import Subject, Trials
from .variable import Variable, variable_of

POINTS = 41
MAX_POINTS = 1_000_000
_DEGREES_EITHER_WAY = 40.0


@dataclass(frozen=True, eq=False)
class Swept:
    subject: Subject
    axes: dict[Variable, NDArray[Any]]
    trials: Trials  # the last axis runs fastest

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))


def sweep(
    runner: Runner, case: Case, ranges: Mapping[str, Any], points: int = POINTS, show: str | None = None
) -> Swept:
    try:
        if not isinstance(ranges, Mapping) or len(ranges) not in (1, 2):
            raise InputError("a sweep takes one input or two, each with its range")
        if not isinstance(points, int) or not 2 <= points <= MAX_POINTS:
            raise InputError(f"points: expected a whole number from 2 to {MAX_POINTS:,}, got {quoted(points)}")
        subject = Subject(runner, case, show)
        variables = {variable_of(runner, case, name): given for name, given in ranges.items()}
        axes = {variable: _settings(subject, variable, given, points) for variable, given in variables.items()}
        if np.prod([len(settings) for settings in axes.values()]) > MAX_POINTS:
            raise InputError(f"a sweep may have {MAX_POINTS:,} points in all")
        grids = np.meshgrid(*axes.values(), indexing="ij")
        subject, trials = subject.measured({variable: grid.ravel() for variable, grid in zip(axes, grids, strict=True)})
    except InputError as error:
        raise error.within(case.name) from None
    return Swept(subject, axes, trials)


def _settings(subject: Subject, variable: Variable, given: Any, points: int) -> NDArray[Any]:
    if variable.choices:
        if given is not None:
            raise InputError(f"{variable.name}: is a choice; name it alone, and every choice is tried")
        return np.array(variable.choices)
    if isinstance(given, Mapping | np.ndarray) or is_pint_quantity(given):
        settings = np.atleast_1d(variable.read(given))
        if len(settings) < 2 or not (np.diff(settings) > 0).all():
            raise InputError(f"{variable.title}: expected two values or more, each above the one before")
        return settings
    low, high = _around_own(subject, variable) if given is None else variable.span(given)
    return np.array([float(f"{setting:.14g}") for setting in np.linspace(low, high, points)])


def _around_own(subject: Subject, variable: Variable) -> tuple[float, float]:
    centre = typical(subject, variable)
    if centre is not None and variable.kind in (Kind.TEMPERATURE, Kind.SHIFT):
        reach = _DEGREES_EITHER_WAY / variable.scale.factor
    elif centre:
        reach = abs(centre) / 2
    else:
        raise InputError(f"{variable.name}: has no value to sweep around; give a range, such as '0..2 {variable.unit}'")
    return centre - reach, centre + reach
