"""A case with scatter in its inputs."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..evaluation.array_outcome import FAIL, NO_VERDICT, PASS
from ..evaluation.case import Case
from ..evaluation.runner import Runner
from ..packs.schema import Text
from ..units.conversion import scale_of
from .trials import INVALID, Subject, Trials
from .variable import Variable, variable_of

SAMPLES = 10_000
MAX_SAMPLES = 10_000_000
CONFIDENCE = 0.95
PERCENTILES = (5, 50, 95)

SCATTER_NOTE = Text(
    en="The method's own scatter is not included: only the inputs named vary, each independently. "
    "The share that fails is therefore not a probability of fracture.",
    ja="評価法自体のばらつきは含まない。指定した入力値のみを互いに独立に変動させた結果であり、"
    "NG となる割合は破壊確率を表すものではない。",
)


@dataclass(frozen=True, eq=False)
class Sampled:
    subject: Subject
    distributions: dict[Variable, str]
    seed: int
    trials: Trials
    unused: tuple[str, ...]  # varied, but with no part in the result

    @property
    def samples(self) -> int:
        return len(self.trials.states)

    @cached_property
    def counts(self) -> dict[str, int]:
        """Every sample is in just one of these."""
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
        """Clopper and Pearson's. Its upper end counts invalid samples and those with no verdict as failing."""
        from scipy.stats import beta

        if self.failing is None:
            return None
        n, least, tail = self.samples, self.counts["fail"], (1 - CONFIDENCE) / 2
        most = least + self.undecided
        low = float(beta.ppf(tail, least, n - least + 1)) if least else 0.0
        return low, float(beta.ppf(1 - tail, most + 1, n - most)) if most < n else 1.0

    @cached_property
    def percentiles(self) -> dict[int, float]:
        """Of the samples in which the measure exists."""
        values = self.trials.values[np.isfinite(self.trials.values)]
        return dict(zip(PERCENTILES, np.percentile(values, PERCENTILES).tolist(), strict=True)) if values.size else {}


def monte_carlo(
    runner: Runner, case: Case, given: Mapping[str, Any], samples: int = SAMPLES, seed: int = 0, show: str | None = None
) -> Sampled:
    try:
        if not isinstance(given, Mapping) or not given:
            raise InputError("Monte Carlo needs a distribution for at least one input")
        if not isinstance(samples, Integral) or not 1 <= samples <= MAX_SAMPLES:
            raise InputError(f"samples: expected a whole number from 1 to {MAX_SAMPLES:,}, got {quoted(samples)}")
        if not isinstance(seed, Integral) or seed < 0:
            raise InputError(f"seed: expected a whole number from 0, got {quoted(seed)}")
        subject, columns, texts = Subject(runner, case, show), {}, {}
        for name, distribution in given.items():
            variable, text, drawn = _draw(variable_of(runner, case, name), distribution, int(samples), int(seed))
            columns[variable], texts[variable] = drawn, text
        subject, trials = subject.measured(columns)
    except InputError as error:
        raise error.within(case.name) from None
    return Sampled(subject, texts, int(seed), trials, tuple(v.name for v in columns if v.name not in trials.used))


def _draw(variable: Variable, given: Any, samples: int, seed: int) -> tuple[Variable, str, Any]:
    from .distributions import read_distribution

    try:
        if variable.choices:
            raise InputError("is a choice, so it has no distribution; sweep it instead")
        distribution = read_distribution(given)
        scale_of(distribution.unit, variable.declared, distribution.text)
        # A stream of its own, so that adding or reordering inputs leaves the others' samples alone.
        generator = np.random.default_rng([seed, zlib.crc32(variable.name.encode())])
        return replace(variable, unit=distribution.unit), distribution.text, distribution.sample(samples, generator)
    except InputError as error:
        raise error.within(variable.title) from None
