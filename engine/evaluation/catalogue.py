"""The checks that a set of packs offers, each loaded and checked when first asked for."""

import os
from collections.abc import Iterable
from functools import cache

from ..errors import InputError, fault, faults_within, quoted, suggestion
from ..messages import Message
from ..packs.library import Library, installed_packs
from ..packs.ruleset import assemble
from .array_outcome import Outcomes
from .case import Case
from .outcome import Outcome
from .runner import Runner


class Catalogue:
    def __init__(self, packs: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.library = Library(packs)
        self._runners: dict[str, Runner] = {}

    def names(self) -> tuple[str, ...]:
        return self.library.check_names()

    def runner(self, name: str) -> Runner:
        if not isinstance(name, str) or name not in self._runners:
            if not (isinstance(name, str) and name in self.library.rule_names and self.library.rule_file(name).check):
                hint = suggestion(str(name), self.names()) or Message("inputs.checks-lists-them")
                raise InputError(fault(None, "inputs.unknown-check", got=quoted(name), hint=hint))
            self._runners[name] = Runner(assemble(self.library, name))
        return self._runners[name]

    def runner_for(self, case: Case) -> Runner:
        with faults_within(case.name):
            return self.runner(case.check)

    def run(self, case: Case) -> Outcome | Outcomes:
        return self.runner_for(case).run(case)


@cache
def _installed() -> Catalogue:
    return Catalogue(installed_packs())


def catalogue(packs: Iterable[str | os.PathLike[str]] = ()) -> Catalogue:
    """The built-in and installed packs, and `packs`, which are read afresh so that an edit is never missed."""
    folders = tuple(packs) if isinstance(packs, Iterable) and not isinstance(packs, str) else (packs,)
    if not all(isinstance(folder, str | os.PathLike) for folder in folders):
        raise InputError(fault("packs", "inputs.not-folders", got=quoted(packs)))
    return Catalogue((*_installed().library.packs, *folders)) if folders else _installed()
