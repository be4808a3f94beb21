"""Finding a check and running it."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from ..evaluation import Case, Outcomes, Runner, catalogue
from ..messages import InputError, checked_language, fault, quoted
from ..packs.library import Pack
from .outputs import checked_path
from .result import ArrayResult, Result, SingleResult, result_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from .description import Description
    from .limits import Limits
    from .studies import MonteCarlo, Sensitivity, Solution, Sweep

Packs = Iterable[Pack]
Want = Iterable[str] | Mapping[str, str] | None


class Check:
    """A check's rules, loaded and checked. It is immutable, so threads may share it, and it pickles."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    @property
    def name(self) -> str:
        return self._runner.ruleset.name

    def describe(self, language: Literal["en", "ja"] = "en") -> "Description":
        """The inputs and rules with their units, the limits and the citations."""
        from .description import description_of

        return description_of(self._runner, checked_language(language))

    @overload
    def run(self, inputs: Mapping[str, Any], want: Want = None) -> Result: ...
    @overload
    def run(self, inputs: "DataFrame", want: Want = None) -> "DataFrame": ...
    def run(self, inputs: "Mapping[str, Any] | DataFrame", want: Want = None) -> "Result | DataFrame":
        """Inputs are written as in a case file, or are pint quantities. Only bad input raises.

        A pandas DataFrame has a case in each row, and gives a DataFrame of results.
        """
        pandas = None if inputs.__class__ is dict else sys.modules.get("pandas")
        if pandas and isinstance(inputs, pandas.DataFrame):
            from .frames import run_frame

            return run_frame(self._runner, inputs, _wanted(want))
        return result_of(self._runner.run(self._case(inputs, want)))

    def run_one(self, inputs: Mapping[str, Any], want: Want = None) -> SingleResult:
        """As `run`, with the types of one case. An array of cases is bad input."""
        return SingleResult(self._runner.run_one(self._case(inputs, want)))

    def run_many(self, inputs: Mapping[str, Any], want: Want = None) -> ArrayResult:
        """As `run`, with the types of an array of cases. A single case is bad input."""
        outcomes = self._runner.run(self._case(inputs, want))
        if not isinstance(outcomes, Outcomes):
            raise InputError(fault(None, "api.no-arrays"))
        return ArrayResult(outcomes)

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

    def _case(self, inputs: object, want: Want = None) -> Case:
        if not isinstance(inputs, dict | Mapping):
            raise InputError(fault("inputs", "inputs.not-a-mapping", got=quoted(inputs)))
        if "pandas" in sys.modules and any(value.__class__ is not str for value in inputs.values()):
            from .frames import refuse_unpaired_series

            refuse_unpaired_series(self._runner, inputs)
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
    """A check by name. Each of `packs` is a folder of your own rules, or their contents by file name."""
    return Check(catalogue(packs).runner(name))


def clause(citation: str, *, packs: Packs = ()) -> Check:
    """One clause as a check of its own, by its key or its equation's number: "ikeo:eq-9", "shiraga:3-31"."""
    return Check(catalogue(packs).clause_runner(citation))


def equations(*, packs: Packs = ()) -> tuple[str, ...]:
    """The citation of each numbered equation that `clause` evaluates."""
    from ..packs.clause_names import computed_equations

    return computed_equations(catalogue(packs).library)


def checks(*, packs: Packs = ()) -> tuple[str, ...]:
    """The names of all checks."""
    return catalogue(packs).names()


def run_file(path: str | os.PathLike[str], *, packs: Packs = ()) -> Result:
    """Run a case file."""
    from ..readers.case_file import read_case

    return result_of(catalogue(packs).run(read_case(checked_path(path))))
