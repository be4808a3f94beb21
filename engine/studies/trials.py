"""A case run with some of its inputs set otherwise, once or many times."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted, suggestion
from ..evaluation.array_outcome import FAIL, NO_VERDICT, PASS, Outcomes
from ..evaluation.case import Case
from ..evaluation.outcome import Outcome
from ..evaluation.runner import Runner
from ..packs.ruleset import Entry
from ..trace.json_line import FAILS, OUTSIDE, WITHIN, value_in
from ..trace.wording import status
from ..units.conversion import Floats
from .reuse import ReusingRunner
from .screening import impossible_trials
from .variable import Variable

INVALID = 3
STUDY_FORMAT = 1
VERDICTS: tuple[Any, ...] = (None, "pass", "fail", None)  # by state


@dataclass(frozen=True)
class Measure:
    """What a study reads from each trial: a result, or with no entry, the governing ratio."""

    entry: Entry | None = None
    unit: str = ""

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else "ratio"

    def of(self, outcome: Outcome | Outcomes) -> Any:
        """NaN where there is none."""
        if self.entry is None:
            value = outcome.ratios if isinstance(outcome, Outcomes) else outcome.ratio
        else:
            value = value_in(outcome, self.name, self.unit) if self.name in outcome.wanted else None
        return np.nan if value is None else np.ma.filled(value, np.nan)


@dataclass(eq=False)
class Trials:
    """One element a trial."""

    states: NDArray[np.int8]  # NO_VERDICT, PASS, FAIL or INVALID
    outside: NDArray[np.bool_]
    values: Floats  # of the measure; NaN where there is none
    breaches: Counter[str] = field(default_factory=Counter)  # trials, by quantity
    used: set[str] = field(default_factory=set)  # the quantities that take part in any trial
    error: InputError | None = None  # of the first invalid trial

    @classmethod
    def empty(cls, count: int) -> "Trials":
        return cls(np.full(count, INVALID, dtype=np.int8), np.zeros(count, dtype=bool), np.full(count, np.nan))

    def fill(self, where: Any, part: "Trials") -> None:
        self.states[where], self.outside[where], self.values[where] = part.states, part.outside, part.values
        self.breaches += part.breaches
        self.used |= part.used
        self.error = self.error or part.error

    def status(self, index: int, language: str = "en") -> str:
        if self.states[index] == INVALID:
            return "入力不適" if language == "ja" else "INVALID"
        return status(VERDICTS[self.states[index]], bool(self.outside[index]), language)

    @property
    def exit_status(self) -> int:
        return FAILS if (self.states == FAIL).any() else OUTSIDE if self.outside.any() else WITHIN

    def require_valid(self) -> None:
        if self.error and (self.states == INVALID).all():
            raise self.error


class Subject:
    """The case that is studied, and what is measured on it."""

    def __init__(self, runner: Runner, case: Case, measured: str | None = None) -> None:
        self.runner, self.case, self._written = ReusingRunner(runner), replace(case, name=""), case
        values, faults = runner.read_inputs(case.inputs)
        if any(isinstance(value, np.ndarray) and not runner.shapes[name].axis for name, value in values.items()):
            faults.append("a study needs one case, but an input is an array of several")
        if faults:
            raise InputError(*faults)
        self.measure = self._measure(measured)

    def _measure(self, name: str | None) -> Measure:
        public, info = self.runner.public, self.runner.ruleset.info
        if name is None or (name == "ratio" and name not in public):
            return Measure()
        if name not in public:
            raise InputError(f"{self.runner.ruleset.name} has no quantity {quoted(name)}{suggestion(name, public)}")
        if self.runner.shapes[name].axis or not public[name].quantity.is_number:
            raise InputError(f"{name}: is a series or a choice, but a single number is needed")
        if name not in (self.case.want or (*info.results, *info.optional_results)):
            self.case = replace(self.case, want={**self.case.want, name: None})
        return Measure(public[name], self.case.want.get(name) or public[name].quantity.unit)

    def measuring_something(self, outcome: Outcome) -> "Subject":
        """Where there is no verdict and so no ratio, a result stands in: the first asked for, or else the last."""
        if self.measure.entry or outcome.verdict:
            return self
        is_asked = self.case.want or self.runner.ruleset.info.results
        names = list(outcome.wanted)[:: 1 if is_asked else -1]
        numbers = (n for n in names if not self.runner.shapes[n].axis and self.runner.public[n].quantity.is_number)
        if (name := next(numbers, None)) is None:
            raise InputError("the case has no verdict, and no result that is a single number; name one to show")
        return Subject(self.runner, self._written, name)

    def as_written(self) -> Outcome:
        return self.runner.run_one(self._written)

    def case_with(self, settings: Mapping[Variable, Any]) -> Case:
        return replace(self.case, inputs={**self.case.inputs, **{v.name: v.typed(s) for v, s in settings.items()}})

    def outcome(self, settings: Mapping[Variable, Any]) -> Outcome:
        return self.runner.run_one(self.case_with(settings))

    def one(self, settings: Mapping[Variable, Any]) -> Trials:
        trial = Trials.empty(1)
        try:
            outcome = self.outcome(settings)
        except InputError as error:
            trial.error = InputError(*error.faults)
            return trial
        trial.states[0] = {None: NO_VERDICT, "pass": PASS, "fail": FAIL}[outcome.verdict]
        trial.outside[0], trial.values[0] = bool(outcome.breaches), self.measure.of(outcome)
        trial.breaches.update({finding.bound.subject.name for finding in outcome.breaches})
        trial.used = _names_used(outcome)
        return trial

    def many(self, columns: Mapping[Variable, Any]) -> Trials:
        """Numbers run as one array. Choices run a group at a time, and series one by one."""
        count = len(next(iter(columns.values())))
        apart = [variable for variable in columns if variable.choices or variable.has_axis]
        if not apart:
            return self._as_array({}, columns)
        groups: dict[tuple[Any, ...], list[int]] = {}
        for index, key in enumerate(zip(*(np.asarray(columns[v]).tolist() for v in apart), strict=True)):
            groups.setdefault(key, []).append(index)
        trials = Trials.empty(count)
        for key, rows in groups.items():
            fixed, rest = dict(zip(apart, key, strict=True)), {v: c[rows] for v, c in columns.items() if v not in apart}
            if rest and len(rows) > 1:
                trials.fill(rows, self._as_array(fixed, rest))
                continue
            for row in rows:
                trials.fill([row], self.one(fixed | {variable: column[0] for variable, column in rest.items()}))
        return trials

    def _as_array(self, fixed: Mapping[Variable, Any], columns: Mapping[Variable, Floats]) -> Trials:
        case, varied = self.case_with(fixed), {variable.name for variable in columns}
        # A series cannot be a result of an array of cases.
        want = {
            name: unit for name, unit in case.want.items() if not getattr(self.runner.shapes.get(name), "axis", None)
        }
        case = replace(case, inputs={n: typed for n, typed in case.inputs.items() if n not in varied}, want=want)
        arrays = {variable.name: variable.scale.inward_array(column) for variable, column in columns.items()}
        impossible = impossible_trials(self.runner, case, arrays)
        if not impossible.any():
            return self._run_columns(case, arrays)
        trials, first = Trials.empty(len(impossible)), int(impossible.argmax())
        trials.error = self.one({**fixed, **{variable: column[first] for variable, column in columns.items()}}).error
        if not impossible.all():
            trials.fill(~impossible, self._run_columns(case, {name: a[~impossible] for name, a in arrays.items()}))
        return trials

    def _run_columns(self, case: Case, arrays: Mapping[str, Floats]) -> Trials:
        outcomes = self.runner.run_columns(case, arrays)
        values = np.broadcast_to(self.measure.of(outcomes), outcomes.count).astype(float)
        trials = Trials(outcomes.verdicts.copy(), outcomes.outside, values, used=_names_used(outcomes))
        trials.states[list(outcomes.errors)] = INVALID
        trials.error = next(iter(outcomes.errors.values()), None)
        for name in dict.fromkeys(bound.subject.name for bound in outcomes.breaches):
            masks = [mask for bound, mask in outcomes.breaches.items() if bound.subject.name == name]
            trials.breaches[name] = int(np.logical_or.reduce(masks).sum())
        return trials

    def measured(self, columns: Mapping[Variable, Any]) -> tuple["Subject", Trials]:
        """As `many`, but with a result for the measure if no trial has a verdict."""
        trials = self.many(columns)
        trials.require_valid()
        if self.measure.entry or np.isin(trials.states, (PASS, FAIL)).any():
            return self, trials
        valid = int(np.argmax(trials.states != INVALID))
        subject = self.measuring_something(self.outcome({v: np.asarray(c)[valid].item() for v, c in columns.items()}))
        return subject, subject.many(columns)


def _names_used(outcome: Outcome | Outcomes) -> set[str]:
    return {outcome.plan.nodes[slot].name for slot in outcome.used}


def json_numbers(values: Any) -> Any:
    """With null for NaN."""
    return np.ma.masked_invalid(values).tolist()
