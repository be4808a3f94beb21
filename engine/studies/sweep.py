"""A case over set values of its inputs: a range of one, a grid of two, or each moved by one share to rank them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..evaluation import Case, Runner
from ..messages import InputError, fault, faults_within, quoted
from ..units.conversion import is_pint_quantity
from ..units.unit import Kind
from .scan import typical_setting
from .trials import INVALID, VERDICTS, StudiedCase, Trials
from .varied_input import VariedInput, varied_input

MAX_POINTS = 1_000_000
_DEGREES_EITHER_WAY = 40.0
DEGREES_PER_STEP = 100.0  # a share of a temperature means nothing, so 10 % stands for 10 K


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


@dataclass(frozen=True)
class Effect:
    """The effect of one input. Each pair is for the input lowered, then raised; a missing result is None."""

    input: str
    unit: str
    settings: tuple[float, float]  # factors, for a series
    results: tuple[float | None, float | None]
    verdicts: tuple[str | None, str | None]
    out_of_range: tuple[bool, bool]
    invalid: tuple[bool, bool]
    change: float | None  # the larger of the two, in size; None if the result ceases to exist, which ranks first


@dataclass(frozen=True, eq=False)
class Ranked:
    """The results of a ranking. `base` is the measure of the case as written."""

    subject: StudiedCase
    step: float
    base: float
    effects: dict[VariedInput, Effect]  # the greatest first
    trials: dict[VariedInput, Trials]
    left_out: tuple[VariedInput, ...]  # choices, inputs at zero, and those that can move neither way


def rank(runner: Runner, case: Case, step: float, show: str | None) -> Ranked:
    with faults_within(case.name):
        if not isinstance(step, Real) or not 1e-6 <= step < 1:
            raise InputError(fault("step", "study.expected-share", got=quoted(step)))
        subject = StudiedCase(runner, case, show)
        outcome = subject.outcome({})
        subject = subject.with_measure_for(outcome)
        if math.isnan(base := float(subject.measure.of(outcome))):
            raise InputError(fault(None, "study.nothing-to-rank-by", name=subject.measure.name))
        used = (node for node in outcome.plan.named.values() if node.slot in outcome.used and node.entry.is_public)
        variables = [varied_input(runner, case, node.name) for node in used if node.origin in ("given", "default")]
    effects, trials = {}, {}
    for variable in variables:
        if settings := _lowered_and_raised(variable, step):
            trials[variable] = pair = Trials.empty(2)
            for index, setting in enumerate(settings):
                pair.fill([index], subject.one({variable: setting}))
            if (pair.states != INVALID).any():
                effects[variable] = _effect(variable, settings, pair, base)
    sizes = {variable: math.inf if effect.change is None else effect.change for variable, effect in effects.items()}
    # Rounded, so that equal effects stand in one order on every machine.
    order = sorted(effects.items(), key=lambda item: (-float(f"{sizes[item[0]]:.9g}"), item[0].name))
    return Ranked(subject, step, base, dict(order), trials, tuple(v for v in variables if v not in effects))


def _lowered_and_raised(variable: VariedInput, step: float) -> tuple[float, float] | None:
    if not isinstance(own := variable.own, float):
        return None
    is_degrees = variable.kind is Kind.TEMPERATURE
    reach = step * (DEGREES_PER_STEP / variable.scale.factor if is_degrees else abs(own))
    return (float(f"{own - reach:.12g}"), float(f"{own + reach:.12g}")) if reach else None


def _effect(variable: VariedInput, settings: tuple[float, float], pair: Trials, base: float) -> Effect:
    low, high = (None if math.isnan(value) else value for value in pair.values.tolist())
    largest = float(abs(pair.values[pair.states != INVALID] - base).max())
    states, outside = pair.states.tolist(), pair.outside.tolist()
    return Effect(
        input=variable.name,
        unit=variable.unit,
        settings=settings,
        results=(low, high),
        verdicts=(VERDICTS[states[0]], VERDICTS[states[1]]),
        out_of_range=(outside[0], outside[1]),
        invalid=(states[0] == INVALID, states[1] == INVALID),
        change=None if math.isnan(largest) else largest,
    )
