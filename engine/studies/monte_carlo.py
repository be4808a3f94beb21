"""Monte Carlo: a case run on inputs drawn from distributions, such as `normal(900, 90) kN` or one of scipy's."""

import math
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from scipy import stats

from ..evaluation import FAIL, NO_VERDICT, PASS, Case, Runner
from ..messages import InputError, Message, fault, faults_within, quoted, suggestion
from ..units.conversion import Floats, scale_of
from ..units.unit import MAX_TEXT_LENGTH, normalise, parse_number
from .trials import INVALID, StudiedCase, Trials
from .varied_input import VariedInput, varied_input

_CALL = re.compile(r"([\w.]+) ?\(([^()]*)\) ?(.*)")
MAX_SAMPLES = 10_000_000
CONFIDENCE = 0.95
PERCENTILES = (5, 50, 95)


def _lognormal(mean: float, sd: float) -> Any:
    spread = math.log1p((sd / mean) ** 2)
    return stats.lognorm(math.sqrt(spread), scale=mean * math.exp(-spread / 2))


# For each name: its parameters, their conditions as text and as a test, and its scipy form.
_PLAIN: dict[str, tuple[str, list[str], Callable[..., bool], Callable[..., Any]]] = {
    "normal": ("mean, sd", ["sd > 0"], lambda mean, sd: sd > 0, stats.norm),
    "lognormal": ("mean, sd", ["mean > 0", "sd > 0"], lambda mean, sd: min(mean, sd) > 0, _lognormal),
    "uniform": ("low, high", ["low < high"], lambda a, b: a < b, lambda a, b: stats.uniform(a, b - a)),
    "triangular": (
        "low, mode, high",
        ["low <= mode <= high", "low < high"],
        lambda a, c, b: a <= c <= b and a < b,
        lambda a, c, b: stats.triang((c - a) / (b - a), a, b - a),
    ),
}


@dataclass(frozen=True)
class Distribution:
    frozen: Any  # scipy's distribution with its parameters set
    unit: str
    text: str

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        try:
            with np.errstate(all="ignore"):
                if hasattr(self.frozen, "rvs"):
                    samples = np.asarray(self.frozen.rvs(size=count, random_state=generator), dtype=float)
                else:
                    samples = np.asarray(self.frozen.sample(count, rng=generator), dtype=float)
        except (ArithmeticError, TypeError, ValueError):
            raise InputError(fault(None, "study.bad-parameters", text=self.text)) from None
        if samples.shape != (count,) or not np.isfinite(samples).all():
            raise InputError(fault(None, "study.bad-samples", text=self.text))
        return samples


def read_distribution(given: object) -> Distribution:
    if isinstance(given, str):
        return _parsed(given)
    frozen: Any  # scipy's distributions share no base class
    frozen, unit = given if isinstance(given, tuple) and len(given) == 2 else (given, "")
    if not (isinstance(unit, str) and (hasattr(frozen, "rvs") or hasattr(frozen, "icdf"))):
        raise InputError(fault(None, "study.expected-text-or-scipy", got=quoted(given)))
    if not hasattr(frozen, "dist"):
        return Distribution(frozen, unit, f"{type(frozen).__name__} {unit}".strip())
    parameters = [*map(str, frozen.args), *(f"{key}={value}" for key, value in frozen.kwds.items())]
    return Distribution(frozen, unit, f"scipy.{frozen.dist.name}({', '.join(parameters)}) {unit}".strip())


def _parsed(text: str) -> Distribution:
    call = _CALL.fullmatch(normalise(text)) if len(text) <= MAX_TEXT_LENGTH else None
    if not call:
        raise InputError(fault(None, "study.expected-distribution", got=quoted(text)))
    name, arguments, unit = call.groups()
    try:
        parts = [part.rpartition("=") for part in arguments.split(",") if arguments.strip()]
        numbers = [(key.strip(), parse_number(number)) for key, _, number in parts]
    except InputError as error:
        raise InputError(fault(None, "study.unit-comes-last", cause=error.found)) from None
    plain, named = [number for key, number in numbers if not key], {key: number for key, number in numbers if key}
    try:
        frozen = _from_scipy(name, plain, named) if name.startswith("scipy.") else _built_in(name, plain, named)
    except OverflowError:
        raise InputError(fault(None, "study.too-large", text=quoted(text))) from None
    return Distribution(frozen, unit, call[0])


def _built_in(name: str, plain: list[float], named: dict[str, float]) -> Any:
    if name not in _PLAIN:
        hint = suggestion(name, _PLAIN) or Message("study.known-distributions", names=list(_PLAIN))
        raise InputError(fault(None, "study.unknown-distribution", name=quoted(name), hint=hint))
    parameters, conditions, allows, make = _PLAIN[name]
    rest = parameters.split(", ")[len(plain) :]
    values = [*plain, *(named[key] for key in rest if key in named)]
    if set(named) != set(rest) or len(values) != len(parameters.split(", ")) or not allows(*values):
        raise InputError(fault(None, "study.expected-conditions", call=f"{name}({parameters})", conditions=conditions))
    return make(*values)


def _from_scipy(name: str, plain: list[float], named: dict[str, float]) -> Any:
    family = getattr(stats, name.removeprefix("scipy.").removeprefix("stats."), None)
    if not isinstance(family, stats.rv_continuous):
        raise InputError(fault(None, "study.unknown-to-scipy", name=quoted(name.removeprefix("scipy."))))
    try:
        return family(*plain, **named)
    except TypeError:
        call = f"{name}({family.shapes + ', ' if family.shapes else ''}loc, scale)"
        raise InputError(fault(None, "study.expected-call", call=call)) from None


@dataclass(frozen=True, eq=False)
class Sampled:
    """The results of a Monte Carlo study."""

    subject: StudiedCase
    distributions: dict[VariedInput, str]  # as text
    seed: int
    trials: Trials

    @property
    def samples(self) -> int:
        return len(self.trials.states)

    @cached_property
    def counts(self) -> dict[str, int]:
        """The number of samples of each kind; the kinds do not overlap."""
        states = np.bincount(self.trials.states, minlength=INVALID + 1).tolist()
        outside = int(np.count_nonzero((self.trials.states == PASS) & self.trials.outside))
        return {
            "plain_pass": states[PASS] - outside,
            "pass_outside_validity": outside,
            "fail": states[FAIL],
            "no_verdict": states[NO_VERDICT],
            "invalid": states[INVALID],
        }

    @property
    def out_of_range(self) -> int:
        return int(np.count_nonzero(self.trials.outside))

    @property
    def undecided(self) -> int:
        return self.counts["no_verdict"] + self.counts["invalid"]

    @property
    def failing(self) -> float | None:
        return self.counts["fail"] / self.samples if self.undecided < self.samples else None

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """The Clopper-Pearson interval of `failing`. Its upper end counts undecided samples as failing."""
        from scipy.stats import beta

        if self.failing is None:
            return None
        n, least, tail = self.samples, self.counts["fail"], (1 - CONFIDENCE) / 2
        most = least + self.undecided
        low = float(beta.ppf(tail, least, n - least + 1)) if least else 0.0
        return low, float(beta.ppf(1 - tail, most + 1, n - most)) if most < n else 1.0

    @cached_property
    def percentiles(self) -> dict[int, float]:
        """The measure's percentiles, over the samples in which it exists."""
        values = self.trials.values[np.isfinite(self.trials.values)]
        return dict(zip(PERCENTILES, np.percentile(values, PERCENTILES).tolist(), strict=True)) if values.size else {}


def monte_carlo(runner: Runner, case: Case, given: object, samples: int, seed: int, show: str | None) -> Sampled:
    with faults_within(case.name):
        if not isinstance(given, Mapping) or not given:
            raise InputError(fault(None, "study.no-distribution"))
        if not isinstance(samples, Integral) or not 1 <= samples <= MAX_SAMPLES:
            raise InputError(fault("samples", "study.expected-count", low=1, high=MAX_SAMPLES, got=quoted(samples)))
        if not isinstance(seed, Integral) or seed < 0:
            raise InputError(fault("seed", "study.expected-seed", got=quoted(seed)))
        subject, columns, texts = StudiedCase(runner, case, show), {}, {}
        for name, distribution in given.items():
            variable, text, drawn = _draw(varied_input(runner, case, name), distribution, int(samples), int(seed))
            columns[variable], texts[variable] = drawn, text
        subject, trials = subject.measured(columns)
    return Sampled(subject, texts, int(seed), trials)


def _draw(variable: VariedInput, given: object, samples: int, seed: int) -> tuple[VariedInput, str, Floats]:
    """The input in its distribution's unit, the distribution as text, and the samples."""
    with faults_within(variable.title):
        if variable.choices:
            raise InputError(fault(None, "study.choice-with-distribution"))
        distribution = read_distribution(given)
        scale_of(distribution.unit, variable.declared, distribution.text)
        # A stream of its own, so that adding or reordering inputs leaves the others' samples alone.
        generator = np.random.default_rng([seed, zlib.crc32(variable.name.encode())])
        return replace(variable, unit=distribution.unit), distribution.text, distribution.sample(samples, generator)
