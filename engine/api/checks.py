"""Finding a check and running it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..evaluation import Case, Runner, catalogue
from ..messages import InputError, fault, quoted
from .result import Result, checked_path

if TYPE_CHECKING:
    from .limits import Limits
    from .studies import MonteCarlo, Sensitivity, Solution, Sweep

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

    def limits(self, inputs: Mapping[str, Any]) -> "Limits":
        """Every validity limit that applies or may apply, on whatever inputs are there. Only bad input raises."""
        from .limits import Limits, Surveyed

        return Limits(Surveyed(self._runner, self._case(inputs)))

    def solve(
        self,
        inputs: Mapping[str, Any],
        name: str,
        *,
        between: str | tuple[Any, Any] | None = None,
        target: Mapping[str, Any] | None = None,
    ) -> "Solution":
        """The value of input `name` at which the verdict turns, or a result reaches `target={"capacity": "1 MN"}`."""
        from ..studies.solve import solve
        from .studies import Solution

        if target is not None and not (isinstance(target, Mapping) and len(target) == 1):
            raise InputError(fault("target", "inputs.not-a-target", got=quoted(target)))
        aim = next(iter(target.items())) if target else None
        return Solution(solve(self._runner, self._case(inputs), name, between, aim))

    def sweep(
        self, inputs: Mapping[str, Any], ranges: Mapping[str, Any], *, points: int = 41, show: str | None = None
    ) -> "Sweep":
        """The case over one or two inputs, each with a range such as "6..12 mm", an array, or None."""
        from ..studies.sweep import sweep
        from .studies import Sweep

        return Sweep(sweep(self._runner, self._case(inputs), ranges, points, show))

    def sensitivity(self, inputs: Mapping[str, Any], *, step: float = 0.1, show: str | None = None) -> "Sensitivity":
        """The inputs, ranked by what moving each by the share `step` does to the ratio, or to the result `show`."""
        from ..studies.sweep import rank
        from .studies import Sensitivity

        return Sensitivity(rank(self._runner, self._case(inputs), step, show))

    def monte_carlo(
        self,
        inputs: Mapping[str, Any],
        distributions: Mapping[str, Any],
        *,
        samples: int = 10_000,
        seed: int = 0,
        show: str | None = None,
    ) -> "MonteCarlo":
        """Each distribution is a text such as "normal(900, 90) kN", or a pair of a scipy distribution and its unit."""
        from ..studies.monte_carlo import monte_carlo
        from .studies import MonteCarlo

        return MonteCarlo(monte_carlo(self._runner, self._case(inputs), distributions, samples, seed, show))

    def _case(self, inputs: Mapping[str, Any], want: Want = None) -> Case:
        if not isinstance(inputs, dict | Mapping):
            raise InputError(fault("inputs", "inputs.not-a-mapping", got=quoted(inputs)))
        if any(value.__class__ is dict and "file" in value for value in inputs.values()):
            from ..readers.case_file import resolve_files

            inputs = resolve_files(inputs, Path())
        return Case(self.name, dict(inputs), _wanted(want))

    def __repr__(self) -> str:
        return f"<steelclause check {self.name}: {self._runner.ruleset.info.title.en}>"


def _wanted(want: Want) -> dict[str, str | None]:
    if want is None:
        return {}
    try:
        return dict(want) if isinstance(want, Mapping) else dict.fromkeys([want] if isinstance(want, str) else want)
    except TypeError:
        raise InputError(fault("want", "inputs.not-names", got=quoted(want))) from None


def check(name: str, *, packs: Packs = ()) -> Check:
    """A check by name. `packs` are folders of your own rules."""
    return Check(catalogue(packs).runner(name))


def checks(*, packs: Packs = ()) -> tuple[str, ...]:
    """The names of all checks."""
    return catalogue(packs).names()


def run_file(path: str | os.PathLike[str], *, packs: Packs = ()) -> Result:
    """Run a case file."""
    from ..readers.case_file import read_case

    return Result(catalogue(packs).run(read_case(checked_path(path))))
