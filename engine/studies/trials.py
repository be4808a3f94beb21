"""A study's trials: runs of a case with some inputs changed, singly or as arrays."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..evaluation import (
    FAIL,
    PASS,
    VERDICT_CODES,
    Case,
    Outcome,
    Outcomes,
    Runner,
    SolvedSearches,
    Verdict,
    side_by_side,
)
from ..messages import InputError, fault, quoted, suggestion
from ..packs.ruleset import Entry
from ..progress import checkpoint
from ..trace.json_line import FAILS, OUTSIDE, WITHIN, value_in
from ..units.conversion import Floats
from .varied_input import Setting, VariedInput

CHOICES_AT_ONCE = 64  # they solve each search together, and meanwhile each holds its own series
INVALID = 3  # the state of a trial that is bad input; the others are the verdicts' codes
VERDICTS: tuple[Verdict, ...] = (*VERDICT_CODES, None)  # by state
Columns = Mapping[VariedInput, NDArray[Any]]  # each input's setting in each trial: numbers or choices


@dataclass(frozen=True)
class Measure:
    """What a study reads from each trial: a result, or the governing ratio if `entry` is None."""

    entry: Entry | None = None
    unit: str = ""

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else "ratio"

    def of(self, outcome: Outcome | Outcomes) -> float | Floats:
        """The measure of one outcome or of many; NaN where it does not exist."""
        if self.entry is None:
            value = outcome.ratios if isinstance(outcome, Outcomes) else outcome.ratio
        else:
            value = value_in(outcome, self.name, self.unit) if self.name in outcome.wanted else None
        return np.nan if value is None else np.ma.filled(value, np.nan)


@dataclass(eq=False)
class Trials:
    """The results of trials, as arrays with one element a trial."""

    states: NDArray[np.int8]  # NO_VERDICT, PASS, FAIL or INVALID
    outside: NDArray[np.bool_]
    values: Floats  # of the measure; NaN where there is none
    breaches: Counter[str] = field(default_factory=Counter)  # trials, by quantity
    used: set[str] = field(default_factory=set)  # the quantities that take part in any trial
    error: InputError | None = None  # of the first invalid trial; `many` leaves it out

    @classmethod
    def empty(cls, count: int) -> "Trials":
        return cls(np.full(count, INVALID, dtype=np.int8), np.zeros(count, dtype=bool), np.full(count, np.nan))

    def fill(self, where: list[int], part: "Trials") -> None:
        self.states[where], self.outside[where], self.values[where] = part.states, part.outside, part.values
        self.breaches += part.breaches
        self.used |= part.used

    def unused(self, varied: Iterable[VariedInput]) -> list[VariedInput]:
        """Those of the varied inputs that take no part in any trial."""
        return [variable for variable in varied if variable.name not in self.used]

    @property
    def has_verdict(self) -> bool:
        return bool(((self.states == PASS) | (self.states == FAIL)).any())

    @property
    def exit_status(self) -> int:
        return FAILS if (self.states == FAIL).any() else OUTSIDE if self.outside.any() else WITHIN


class StudiedCase:
    """The case that is studied, and what is measured on it."""

    def __init__(self, runner: Runner, case: Case, measured: str | None = None) -> None:
        self.runner, self.written = runner, case
        # A series that a factor scales is no longer its file's, so what the files say is taken beforehand.
        self.case = replace(runner.with_file_facts(case), name="")
        self._solved: SolvedSearches = {}  # a search that the varied inputs do not reach is done once
        values, faults = runner.read_inputs(case.inputs)
        if any(isinstance(value, np.ndarray) and not runner.shapes[name].axis for name, value in values.items()):
            faults.append(fault(None, "study.an-input-is-array"))
        if faults:
            raise InputError(*faults)
        self.measure = self._measure(measured)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_solved": {}}

    def _measure(self, name: str | None) -> Measure:
        public, info, check = self.runner.public, self.runner.ruleset.info, self.runner.ruleset.name
        if name is None or (name == "ratio" and name not in public):
            return Measure()
        if name not in public:
            hint = suggestion(name, public)
            raise InputError(fault(None, "study.no-quantity", check=check, name=quoted(name), hint=hint))
        if not self._is_single_number(name):
            raise InputError(fault(name, "study.not-a-number"))
        if name not in (self.case.want or (*info.results, *info.optional_results)):
            self.case = replace(self.case, want={**self.case.want, name: None})
        return Measure(public[name], self.case.want.get(name) or public[name].quantity.unit)

    def _is_single_number(self, name: str) -> bool:
        return not self.runner.shapes[name].axis and self.runner.public[name].quantity.is_number

    def with_measure_for(self, outcome: Outcome) -> "StudiedCase":
        """If the outcome has no verdict, measure a result instead: the first one asked for, or else the last."""
        if self.measure.entry or outcome.verdict:
            return self
        is_asked = self.case.want or self.runner.ruleset.info.results
        names = list(outcome.wanted)[:: 1 if is_asked else -1]
        if (name := next(filter(self._is_single_number, names), None)) is None:
            raise InputError(fault(None, "study.nothing-to-show"))
        return StudiedCase(self.runner, self.written, name)

    def as_written(self) -> Outcome:
        return self.runner.run_one(self.written, self._solved)

    def _case_with(self, settings: Mapping[VariedInput, Setting]) -> Case:
        return replace(self.case, inputs={**self.case.inputs, **{v.name: v.typed(s) for v, s in settings.items()}})

    def outcome(self, settings: Mapping[VariedInput, Setting]) -> Outcome:
        return self.runner.run_one(self._case_with(settings), self._solved)

    def one(self, settings: Mapping[VariedInput, Setting]) -> Trials:
        return self._trial(partial(self.outcome, settings))

    def each_choice(self, variable: VariedInput, choices: Sequence[Setting]) -> Iterator[Trials]:
        """As `one` for each choice. They solve their searches together, since a catalogue has hundreds."""
        for start in range(0, len(choices), CHOICES_AT_ONCE):
            checkpoint(start, len(choices))
            cases = (self._case_with({variable: choice}) for choice in choices[start : start + CHOICES_AT_ONCE])
            yield from side_by_side(partial(self._trial, self.runner.resumable(case)) for case in cases)

    def _trial(self, run: Callable[[], Outcome]) -> Trials:
        trial = Trials.empty(1)
        try:
            outcome = run()
        except InputError as error:
            trial.error = InputError(*error.found)  # without the traceback, which holds the run's histories
            return trial
        trial.states[0] = VERDICTS.index(outcome.verdict)
        trial.outside[0], trial.values[0] = bool(outcome.breaches), self.measure.of(outcome)
        trial.breaches.update({finding.limit.subject.name for finding in outcome.breaches})
        trial.used = _names_used(outcome)
        return trial

    def many(self, columns: Columns) -> Trials:
        """Run a trial for each row: numbers as one array, in a group for each choice or factor on a series."""
        count = len(next(iter(columns.values())))
        one_at_a_time = [variable for variable in columns if variable.choices or variable.has_axis]
        if not one_at_a_time:
            return self._as_array({}, columns)
        groups: dict[tuple[Setting, ...], list[int]] = {}
        for index, key in enumerate(zip(*(columns[v].tolist() for v in one_at_a_time), strict=True)):
            groups.setdefault(key, []).append(index)
        trials, done = Trials.empty(count), 0
        for key, rows in groups.items():
            checkpoint(done, count)
            done += len(rows)
            fixed = dict(zip(one_at_a_time, key, strict=True))
            rest = {variable: column[rows] for variable, column in columns.items() if variable not in fixed}
            if rest and len(rows) > 1:
                trials.fill(rows, self._as_array(fixed, rest))
                continue
            for row in rows:
                trials.fill([row], self.one(_row(columns, row)))
        return trials

    def _as_array(self, fixed: Mapping[VariedInput, Setting], columns: Columns) -> Trials:
        case, varied = self._case_with(fixed), {variable.name for variable in columns}
        # A series cannot be a result of an array of cases.
        series = {name for name, shape in self.runner.shapes.items() if shape.axis}
        want = {name: unit for name, unit in case.want.items() if name not in series}
        case = replace(case, inputs={n: typed for n, typed in case.inputs.items() if n not in varied}, want=want)
        arrays = {variable.name: variable.scale.inward_array(column) for variable, column in columns.items()}
        outcomes = self.runner.run_columns(case, arrays, self._solved)
        values = np.broadcast_to(self.measure.of(outcomes), outcomes.count).astype(float)
        trials = Trials(outcomes.verdicts.copy(), outcomes.outside, values, used=_names_used(outcomes))
        trials.states[outcomes.invalid] = INVALID
        for name in dict.fromkeys(limit.subject.name for limit in outcomes.breaches):
            masks = [mask for limit, mask in outcomes.breaches.items() if limit.subject.name == name]
            trials.breaches[name] = int(np.logical_or.reduce(masks).sum())
        return trials

    def measured(self, columns: Columns) -> tuple["StudiedCase", Trials]:
        """Run as `many` does, but measure a result if no trial has a verdict, and raise if none is valid."""
        trials = self.many(columns)
        subject, invalid = self, trials.states == INVALID
        if not (self.measure.entry or trials.has_verdict or invalid.all()):
            subject = self.with_measure_for(self.outcome(_row(columns, int(invalid.argmin()))))
            trials = subject.many(columns)
            invalid = trials.states == INVALID
        trials.error = subject.one(_row(columns, int(invalid.argmax()))).error if invalid.any() else None
        if trials.error and invalid.all():
            raise trials.error
        return subject, trials


def _row(columns: Columns, index: int) -> dict[VariedInput, Setting]:
    return {variable: column[index].item() for variable, column in columns.items()}


def _names_used(outcome: Outcome | Outcomes) -> set[str]:
    return {outcome.plan.nodes[slot].name for slot in outcome.used}
