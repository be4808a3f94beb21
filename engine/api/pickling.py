"""What a pickle holds in place of a computed case."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..evaluation import Case, Outcome, Outcomes
from ..evaluation.portable_rules import PortableRules
from ..messages import faults_within
from ..units.conversion import scale_of


@dataclass(frozen=True)
class PickledResult:
    """The answers are read with no computing, and the case is run again only for the trace."""

    rules: PortableRules
    case: Case
    answers: dict[str, Any]  # by the name of the result's property
    values: dict[str, tuple[Any, str]]  # each wanted value in the engine's units, with its quantity's unit

    def value_in(self, name: str, unit: str) -> Any:
        value, own_unit = self.values[name]
        with faults_within(name):
            scale = scale_of(unit, own_unit)
        return scale.outward(value) if _is_numeric(value) else value

    def agrees_with(self, outcome: Outcome | Outcomes) -> bool:
        """Whether a new run has the same ratio and values, but for the round-off of another machine."""
        if outcome.wanted.keys() != self.values.keys():
            return False
        ratio = outcome.ratios if isinstance(outcome, Outcomes) else outcome.ratio
        pairs = [
            (self.answers["ratio"], ratio),
            *((old, outcome.value(name)) for name, (old, _) in self.values.items()),
        ]
        return all(_is_same(old, new) for old, new in pairs)


def _is_numeric(value: Any) -> bool:
    return np.asarray(value).dtype == float


def _is_same(old: Any, new: Any) -> bool:
    if np.shape(old) == np.shape(new) and _is_numeric(old) and _is_numeric(new):
        return bool(np.ma.allclose(old, new, rtol=1e-6, atol=1e-12))
    return np.array_equal(old, new)
