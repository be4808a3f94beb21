"""Finding a check and running it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, quoted
from ..evaluation.case import Case
from ..evaluation.catalogue import catalogue
from ..evaluation.runner import Runner
from .result import Result

Packs = Iterable[str | os.PathLike[str]]
Want = Iterable[str] | Mapping[str, str] | None


class Check:
    """A check's rules, loaded and checked. It is immutable, so threads may share it."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    @property
    def name(self) -> str:
        return self._runner.ruleset.name

    def run(self, inputs: Mapping[str, Any], want: Want = None) -> Result:
        """Inputs are written as in a case file, or are pint quantities. Only bad input raises."""
        return Result(self._runner.run(self._case(inputs, want)))

    def _case(self, inputs: Mapping[str, Any], want: Want = None) -> Case:
        if not isinstance(inputs, dict | Mapping):
            raise InputError(f"inputs: expected a mapping of names to values, got {quoted(inputs)}")
        if any(value.__class__ is dict and "file" in value for value in inputs.values()):
            from ..readers.case_file import resolve_files

            inputs = resolve_files(inputs, Path())
        names = [want] if isinstance(want, str) else want or ()
        return Case(self.name, dict(inputs), dict(names) if isinstance(names, Mapping) else dict.fromkeys(names))

    def __repr__(self) -> str:
        return f"<steelclause check {self.name}: {self._runner.ruleset.info.title.en}>"


def check(name: str, *, packs: Packs = ()) -> Check:
    """A check by name. `packs` are folders of your own rules."""
    return Check(catalogue(packs).runner(name))


def checks(*, packs: Packs = ()) -> tuple[str, ...]:
    """The names of all checks."""
    return catalogue(packs).names()


def run_file(path: str | os.PathLike[str], *, packs: Packs = ()) -> Result:
    """Run a case file."""
    from ..readers.case_file import read_case

    return Result(catalogue(packs).run(read_case(path)))
