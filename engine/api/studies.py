"""What `Check.solve`, `sweep`, `sensitivity` and `monte_carlo` return."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted
from ..evaluation.array_outcome import PASS
from ..evaluation.outcome import Outcome
from ..reports.study import text
from ..studies import json_lines as reports
from ..studies.monte_carlo import Sampled
from ..studies.sensitivity import Effect, Ranked
from ..studies.solve import Choice, Solved, TurningPoint
from ..studies.sweep import Swept
from ..studies.trials import INVALID, VERDICTS
from ..units.conversion import scale_of
from .outputs import SheetOptions, write_sheet
from .result import Result

Study = Swept | Ranked | Sampled


def write_study_sheet(
    outcome: Outcome, studies: Sequence[Study], path: str | os.PathLike[str], options: SheetOptions
) -> None:
    from ..reports.study.sections import study_section

    require_page(path)
    write_sheet(outcome, path, options, [study_section(study, options.language) for study in studies])


def require_page(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".pdf"):
        raise InputError(f"{path}: a study goes on a sheet that ends in .html or .pdf")


def _converted(value: Any, unit: str, wanted: str, declared: str) -> Any:
    return value if wanted == unit else scale_of(wanted, declared).outward(scale_of(unit, declared).inward_array(value))


class Solution:
    """Where the verdict turns, or a result reaches its target."""

    def __init__(self, solved: Solved) -> None:
        self._solved = solved

    def value(self, unit: str) -> Any:
        """The solution in `unit` ("" for a choice, or the factor on a series), or None if there is none.

        Of several, it is the nearest to the case's own value among those within validity.
        """
        solved, variable = self._solved, self._solved.variable
        scale_of(unit, variable.declared)
        if not solved.found or variable.choices:
            return solved.setting if solved.found else None
        return float(_converted(solved.setting, variable.unit, unit, variable.declared))

    @property
    def turning_points(self) -> tuple[TurningPoint, ...]:
        """All of them, from the lowest."""
        return self._solved.turning_points

    @property
    def choices(self) -> tuple[Choice, ...]:
        """For a choice or a truth value, how the case fares with each."""
        return self._solved.choices

    @property
    def result(self) -> Result | None:
        """The case at the solution."""
        return Result(self._solved.outcome) if self._solved.found else None

    def to_dict(self) -> dict[str, Any]:
        """What `steelclause solve --json` prints."""
        return reports.solution_line(self._solved)

    def __bool__(self) -> NoReturn:
        raise TypeError("a solution is neither true nor false; test whether solution.result is None")

    def __repr__(self) -> str:
        return text.solution_text(self._solved)


class _OnSheets:
    _study: Study

    def write_sheet(
        self,
        path: str | os.PathLike[str],
        *,
        language: Literal["en", "ja"] = "en",
        summary: bool = False,
        date: str | None = None,
    ) -> None:
        """Write the case's sheet, .html or .pdf, with this study on it."""
        options = SheetOptions.of(language, summary, date)
        write_study_sheet(self._study.subject.as_written(), [self._study], path, options)


class Sweep(_OnSheets):
    """Its arrays have an axis for each swept input, in the order given."""

    _study: Swept

    def __init__(self, swept: Swept) -> None:
        self._study = swept

    def value(self, name: str, unit: str) -> Any:
        """The values of a swept input, or those of the result shown, masked where there is none."""
        swept, measure = self._study, self._study.subject.measure
        for variable, settings in swept.axes.items():
            if variable.name == name:
                return _converted(settings.copy(), variable.unit, unit, variable.declared)
        if name != measure.name:
            raise InputError(f"{quoted(name)} is neither swept nor shown; this sweep shows {measure.name}")
        declared = measure.entry.quantity.unit if measure.entry else ""
        return np.ma.masked_invalid(self._shaped(_converted(swept.trials.values, measure.unit, unit, declared)))

    @property
    def verdict(self) -> NDArray[Any]:
        """The bare comparison: "pass", "fail" or None. See `plain_pass`."""
        return self._shaped(np.array(VERDICTS)[self._study.trials.states])

    @property
    def plain_pass(self) -> NDArray[np.bool_]:
        return self._shaped((self._study.trials.states == PASS) & ~self._study.trials.outside)

    @property
    def out_of_range(self) -> NDArray[np.bool_]:
        return self._shaped(self._study.trials.outside)

    @property
    def invalid(self) -> NDArray[np.bool_]:
        return self._shaped(self._study.trials.states == INVALID)

    def _shaped(self, values: NDArray[Any]) -> NDArray[Any]:
        return values.reshape(self._study.shape).copy()

    def to_dict(self) -> dict[str, Any]:
        return reports.sweep_line(self._study)

    def __repr__(self) -> str:
        return text.sweep_text(self._study)


class Sensitivity(_OnSheets):
    """The inputs, ranked by their effect."""

    _study: Ranked

    def __init__(self, ranked: Ranked) -> None:
        self._study = ranked

    @property
    def effects(self) -> tuple[Effect, ...]:
        """The greatest first."""
        return tuple(self._study.effects.values())

    def to_dict(self) -> dict[str, Any]:
        return reports.sensitivity_line(self._study)

    def __repr__(self) -> str:
        return text.sensitivity_text(self._study)


class MonteCarlo(_OnSheets):
    """Shares are of all the samples. The method's own scatter is not included."""

    _study: Sampled

    def __init__(self, sampled: Sampled) -> None:
        self._study = sampled

    @property
    def failing(self) -> float | None:
        """The share that fails, or None if no sample has a verdict."""
        return self._study.failing

    @property
    def interval(self) -> tuple[float, float] | None:
        """Its 95 % confidence interval. The upper end counts invalid samples, and those with no verdict, as failing."""
        return self._study.interval

    @property
    def out_of_range(self) -> float:
        """The share outside a validity range, whatever its verdict."""
        return self._study.out_of_range / self._study.samples

    @property
    def counts(self) -> dict[str, int]:
        """Samples by plain_pass, pass_outside_validity, fail, no_verdict and invalid."""
        return dict(self._study.counts)

    def to_dict(self) -> dict[str, Any]:
        return reports.monte_carlo_line(self._study)

    def __repr__(self) -> str:
        return text.monte_carlo_text(self._study)
