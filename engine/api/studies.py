"""What `Check.solve`, `sweep`, `sensitivity` and `monte_carlo` return, and its JSON."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Literal, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..evaluation import PASS, Outcome
from ..messages import InputError, Message, fault, quoted
from ..reports.study.sections import Study, study_section, study_text
from ..reports.study.solution import solution_text
from ..studies.monte_carlo import CONFIDENCE, Sampled
from ..studies.solve import Choice, Solved, TurningPoint
from ..studies.sweep import Effect, Ranked, Swept
from ..studies.trials import INVALID, VERDICTS
from ..studies.valid_ranges import ValidRange, valid_ranges
from ..trace.json_line import json_line, value_in
from ..units.conversion import scale_of
from .outputs import DOCUMENT_FORMATS, SheetOptions, checked_path, write_sheet
from .result import Result, SingleResult

STUDY_FORMAT = 1
OneStudy = TypeVar("OneStudy", bound=Study)


def write_study_sheet(
    outcome: Outcome, studies: Sequence[Study], path: str | os.PathLike[str], options: SheetOptions
) -> Path | None:
    require_page(path)
    return write_sheet(outcome, path, options, [study_section(study, options.language) for study in studies])


def require_page(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in DOCUMENT_FORMATS:
        raise InputError(fault(path, "study.sheet-ending"))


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
        """Every turning point, from the lowest."""
        return tuple(self._solved.turning_points)

    @cached_property
    def valid_ranges(self) -> tuple[ValidRange, ...]:
        """Each range of the input over which the case both passes and is within validity, from the lowest."""
        return valid_ranges(self._solved)

    @property
    def choices(self) -> tuple[Choice, ...]:
        """For a choice or a truth value, the result of the case with each."""
        return tuple(self._solved.choices)

    @property
    def result(self) -> Result | None:
        """The case at the solution."""
        return SingleResult(self._solved.outcome) if self._solved.found else None

    def to_dict(self) -> dict[str, Any]:
        """What `steelclause solve --json` prints: `run`'s line, with the input among its values, null if unsolved."""
        solved, variable, measure = self._solved, self._solved.variable, self._solved.subject.measure
        unit, line = solved.outcome.wanted.get(variable.name, variable.quantity.unit), json_line(solved.outcome)
        value = value_in(solved.outcome, variable.name, unit) if solved.found else None
        if solved.found and unit == variable.unit and not variable.is_factor:
            value = solved.setting
        line["values"] = {**line["values"], variable.name: {"value": np.asarray(value).tolist(), "unit": unit}}
        target = {"name": measure.name, "value": solved.target, "unit": measure.unit}
        line["solve"] = {
            "input": variable.name,
            "found": solved.found,
            "at": solved.setting,
            "unit": variable.unit,
            "is_factor": variable.is_factor,
            "target": None if solved.target is None else target,
            "turning_points": [asdict(point) for point in solved.turning_points],
            "valid_ranges": [asdict(found) for found in self.valid_ranges],
            "searched": [{"from": low, "to": high, "state": state} for low, high, state in solved.stretches],
            "choices": [asdict(choice) for choice in solved.choices],
        }
        return line

    def __bool__(self) -> NoReturn:
        raise TypeError("a solution is neither true nor false; test whether solution.result is None")

    def __repr__(self) -> str:
        return solution_text(self._solved)


class _StudyResult(Generic[OneStudy]):
    def __init__(self, study: OneStudy) -> None:
        self._study = study

    def write_sheet(
        self,
        path: str | os.PathLike[str],
        *,
        language: Literal["en", "ja"] = "en",
        summary: bool = False,
        date: str | None = None,
        full: bool = False,
        template: str | os.PathLike[str] | None = None,
    ) -> None:
        """Write the case's sheet, .html, .pdf or .docx, with this study on it."""
        options = SheetOptions.of(language, summary, date, full, template)
        write_study_sheet(self._study.subject.as_written(), [self._study], checked_path(path), options)

    def _line(self, kind: str, **figures: object) -> dict[str, Any]:
        subject = self._study.subject
        shown = {"name": subject.measure.name, "unit": subject.measure.unit}
        return {"format": STUDY_FORMAT, "check": subject.runner.ruleset.name, "study": kind, "shown": shown, **figures}

    def __repr__(self) -> str:
        return study_text(self._study)


class Sweep(_StudyResult[Swept]):
    """A case over one or two inputs. Its arrays have an axis for each swept input, in the order given."""

    def value(self, name: str, unit: str) -> Any:
        """The values of a swept input, or those of the result shown, masked where there is none."""
        swept, measure = self._study, self._study.subject.measure
        for variable, settings in swept.axes.items():
            if variable.name == name:
                return _converted(settings.copy(), variable.unit, unit, variable.declared)
        if name != measure.name:
            raise InputError(fault(None, "study.not-in-sweep", name=quoted(name), shown=measure.name))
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
        inputs = [
            {"name": variable.name, "unit": variable.unit, "is_factor": variable.is_factor, "values": settings.tolist()}
            for variable, settings in self._study.axes.items()
        ]
        return self._line(
            "sweep",
            inputs=inputs,
            values=np.ma.masked_invalid(self._shaped(self._study.trials.values)).tolist(),
            verdicts=self.verdict.tolist(),
            out_of_range=self.out_of_range.tolist(),
            invalid=self.invalid.tolist(),
        )


class Sensitivity(_StudyResult[Ranked]):
    """The inputs, ranked by their effect."""

    @property
    def effects(self) -> tuple[Effect, ...]:
        """The effect of each input, the greatest first."""
        return tuple(self._study.effects.values())

    def to_dict(self) -> dict[str, Any]:
        ranked, effects = self._study, [asdict(effect) for effect in self.effects]
        not_ranked = [variable.name for variable in ranked.left_out]
        return self._line("sensitivity", step=ranked.step, base=ranked.base, effects=effects, not_ranked=not_ranked)


class MonteCarlo(_StudyResult[Sampled]):
    """A case with scatter in its inputs. Shares are of all the samples. The method's own scatter is not included."""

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
        sampled, trials = self._study, self._study.trials
        return self._line(
            "monte_carlo",
            distributions={variable.name: text for variable, text in sampled.distributions.items()},
            samples=sampled.samples,
            seed=sampled.seed,
            counts=self.counts,
            failing=sampled.failing,
            interval=sampled.interval and list(sampled.interval),
            confidence=CONFIDENCE,
            out_of_range=self.out_of_range,
            out_of_range_counts=dict(trials.breaches),
            percentiles={str(percent): value for percent, value in sampled.percentiles.items()},
            first_invalid=trials.error and str(trials.error),
            unused=[variable.name for variable in trials.unused(sampled.distributions)],
            note=str(Message("study.scatter-note")),
        )
