"""A check's rules in a form that another process can load: in a pickle, or in a job of a batch."""

import copyreg
import pickle
import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from ..messages import InputError, fault
from ..packs.ruleset import Ruleset
from ..version import __version__
from .runner import Catalogue, Runner, catalogue

_loading = threading.Lock()  # a worker's threads all get their first jobs at once


@dataclass(frozen=True)
class PortableRules:
    """Holds the packs' files as they were read, so their folders may since have changed, or be on another machine."""

    check: str
    packs: bytes  # empty for the built-in rules alone
    version: str

    @classmethod
    def of(cls, ruleset: Ruleset) -> Self:
        return cls(ruleset.name, pickle.dumps(ruleset.pack_files) if ruleset.pack_files else b"", __version__)

    def runner(self) -> Runner:
        if self.version != __version__:
            raise InputError(fault(None, "api.other-release", version=self.version))
        with _loading:
            return _catalogue_of(self.packs).runner(self.check)


@lru_cache(maxsize=16)
def _catalogue_of(packs: bytes) -> Catalogue:
    """A worker gets the rules anew with every task, and must not load them each time."""
    if not packs and not catalogue().library.pack_files:
        return catalogue()
    return Catalogue(pickle.loads(packs) if packs else ())


# A runner's plans hold generated code and a lock, so its pickle holds the rules, which are loaded again.
copyreg.pickle(Runner, lambda runner: (PortableRules.runner, (PortableRules.of(runner.ruleset),)))
