"""What a pickle holds in place of loaded rules, and of a computed case."""

import pickle
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from ..evaluation import Case, Catalogue, Outcome, Outcomes, Runner, catalogue
from ..messages import InputError, fault, faults_within
from ..packs.ruleset import Ruleset
from ..units.conversion import scale_of
from ..version import __version__


@dataclass(frozen=True)
class Recipe:
    """Loads a check again. It holds the packs' files as they were read, so their folders may change or be elsewhere."""

    name: str
    packs: bytes  # empty for the built-in rules alone
    version: str

    @classmethod
    def of(cls, ruleset: Ruleset) -> Self:
        return cls(ruleset.name, pickle.dumps(ruleset.pack_files) if ruleset.pack_files else b"", __version__)

    def runner(self) -> Runner:
        if self.version != __version__:
            raise InputError(fault(None, "api.other-release", version=self.version))
        return _catalogue_of(self.packs).runner(self.name)


@lru_cache(maxsize=16)
def _catalogue_of(packs: bytes) -> Catalogue:
    """A worker gets the check anew with every task, and must not load it each time."""
    if not packs and not catalogue().library.pack_files:
        return catalogue()
    return Catalogue(pickle.loads(packs) if packs else ())


@dataclass(frozen=True)
class Carried:
    """A result in a pickle. Its answers are read with no computing, and its case is run again only for the trace."""

    recipe: Recipe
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
