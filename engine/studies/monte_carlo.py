"""Monte Carlo: a case run on inputs drawn from distributions."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

import numpy as np

from ..errors import InputError, fault, faults_within, quoted
from ..evaluation.array_outcome import FAIL, NO_VERDICT, PASS
from ..evaluation.case import Case
from ..evaluation.runner import Runner
from ..units.conversion import Floats, scale_of
from .trials import INVALID, StudiedCase, Trials
from .variable import VariedInput, varied_input

MAX_SAMPLES = 10_000_000
CONFIDENCE = 0.95
PERCENTILES = (5, 50, 95)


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
    from .distributions import read_distribution

    with faults_within(variable.title):
        if variable.choices:
            raise InputError(fault(None, "study.choice-with-distribution"))
        distribution = read_distribution(given)
        scale_of(distribution.unit, variable.declared, distribution.text)
        # A stream of its own, so that adding or reordering inputs leaves the others' samples alone.
        generator = np.random.default_rng([seed, zlib.crc32(variable.name.encode())])
        return replace(variable, unit=distribution.unit), distribution.text, distribution.sample(samples, generator)
