"""Judges a share of a batch's cases. The same function runs here, in another process, or on a Dask worker."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..evaluation import Case, Outcome, Outcomes, Runner, Verdict, read_input, side_by_side
from ..evaluation.portable_rules import PortableRules
from ..messages import LANGUAGES, Fault, InputError, fault
from ..trace.digits import ratio_text
from ..trace.json_line import json_line, value_in
from ..version import __version__
from .staging import Histories, HistorySource

ARRAYS_FROM = 16  # cases; fewer are quicker one by one


@dataclass(frozen=True)
class Pattern:
    """`run --json`'s line without its numbers, which many cases share. Its "values" holds each result's unit."""

    key: str  # the line as text; patterns are compared and grouped by it
    line: Mapping[str, Any] = field(compare=False)


class Judgement(NamedTuple):
    """The results of one case, or the faults for which it was refused."""

    pattern: Pattern = Pattern("", {"values": {}})
    ratio: float | None = None
    numbers: tuple[object, ...] = ()  # in the order of the pattern's "values"
    faults: tuple[Fault, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return self.pattern.line.get("verdict")

    @property
    def breaches(self) -> Sequence[Mapping[str, str]]:
        return self.pattern.line.get("out_of_range", ())

    @property
    def values(self) -> dict[str, object]:
        return dict(zip(self.pattern.line["values"], self.numbers, strict=True))

    @property
    def ratio_text(self) -> str:
        return "" if self.ratio is None else ratio_text(self.ratio, holds=self.verdict == "pass")

    def line(self) -> dict[str, object]:
        units = self.pattern.line["values"]
        values = {name: {"value": value, "unit": units[name]} for name, value in self.values.items()}
        return {**self.pattern.line, "ratio": self.ratio, "values": values}


def brief(value: object) -> object:
    """A result as tables and records hold it: a series by its length."""
    return f"{len(value)} rows" if isinstance(value, list) else value


@dataclass(frozen=True)
class Job:
    """Cases of one motion, to be judged together."""

    rules: PortableRules
    common: Case
    inputs: Sequence[Mapping[str, str]]  # each case's own
    sources: Sequence[HistorySource] = ()
    addresses: Sequence[tuple[float, ...]] = ()
    histories: Sequence[Histories] | None = None  # in place of the sources, for a worker on another machine
    keep_series: bool = False  # otherwise a result that is a series leaves only its length, to bound the memory

    def fetched(self) -> "Job":
        """The job with its histories read from the scratch files."""
        if not self.sources:
            return self
        columns = [source.fetch([own[n] for own in self.addresses]) for n, source in enumerate(self.sources)]
        return replace(self, sources=(), addresses=(), histories=[_merged(row) for row in zip(*columns, strict=True)])

    def case(self, index: int) -> Case:
        histories = {} if self.histories is None else self.histories[index]
        if isinstance(histories, InputError):
            raise histories
        return replace(self.common, inputs={**self.common.inputs, **self.inputs[index], **histories})


def _merged(parts: Sequence[Histories]) -> Histories:
    """One case's histories from all its files, or the first file's error."""
    errors = (part for part in parts if isinstance(part, InputError))
    return next(errors, {name: series for part in parts if isinstance(part, dict) for name, series in part.items()})


def judge(job: Job) -> list[Judgement]:
    if job.rules.version != __version__:
        raise InputError(fault(None, "batch.worker-version", theirs=__version__, ours=job.rules.version))
    runner, job = job.rules.runner(), job.fetched()
    if job.histories is not None:
        return side_by_side(_as_task(runner, job, index) for index in range(len(job.inputs)))
    judged = dict(_judge_as_arrays(runner, job))
    first_alike: dict[tuple[tuple[str, str], ...], int] = {}
    for index, inputs in enumerate(job.inputs):
        if index not in judged:
            first = first_alike.setdefault(tuple(inputs.items()), index)
            judged[index] = judged.get(first) or _judge_one(runner, job, index)
    return [judged[index] for index in range(len(job.inputs))]


def _as_task(runner: Runner, job: Job, index: int) -> Callable[[], Judgement]:
    begun = cache(lambda: runner.resumable(job.case(index)))
    return lambda: _judgement(job, lambda: begun()())


def _judge_one(runner: Runner, job: Job, index: int) -> Judgement:
    return _judgement(job, lambda: runner.run_one(job.case(index)))


def _judgement(job: Job, run: Callable[[], Outcome]) -> Judgement:
    try:
        line = json_line(run())
    except InputError as error:
        # Worded here, since a fault's values may be parts of a plan, which cannot be sent between processes.
        texts = ({language: each(language) for language in LANGUAGES} for each in error.found)
        return Judgement(faults=tuple(fault(None, "batch.worded", **text) for text in texts))
    numbers = tuple(value["value"] if job.keep_series else brief(value["value"]) for value in line["values"].values())
    shared = line | {"ratio": None, "values": {name: value["unit"] for name, value in line["values"].items()}}
    return Judgement(Pattern(json.dumps(shared), shared), line["ratio"], numbers)


def _judge_as_arrays(runner: Runner, job: Job) -> Iterator[tuple[int, Judgement]]:
    """Judge, as arrays, the cases that give the same inputs and choices, and differ only in numbers."""
    public = runner.public
    numeric = {name for name, entry in public.items() if entry.quantity.is_number and not runner.shapes[name].axis}

    @cache
    def number(name: str, typed: str) -> float:
        try:
            return read_input(typed, public[name].quantity, runner.shapes[name])
        except InputError:
            return np.nan

    groups: dict[tuple[str | tuple[str, str], ...], list[int]] = defaultdict(list)
    for index, inputs in enumerate(job.inputs):
        groups[tuple(name if name in numeric else (name, typed) for name, typed in inputs.items())].append(index)
    for kinds, rows in groups.items():
        names = [kind for kind in kinds if isinstance(kind, str)]
        if len(rows) < ARRAYS_FROM or not names:
            continue
        table = np.array([[number(name, job.inputs[row][name]) for row in rows] for name in names])
        is_read = ~np.isnan(table).any(axis=0)
        if not is_read.any():
            continue
        model = job.case(rows[0])
        case = replace(model, inputs={name: typed for name, typed in model.inputs.items() if name not in names})
        try:
            outcomes = runner.run_columns(case, {name: row[is_read] for name, row in zip(names, table, strict=True)})
        except InputError:
            continue
        yield from _unpack_arrays(runner, job, outcomes, np.array(rows)[is_read])


def _unpack_arrays(
    runner: Runner, job: Job, outcomes: Outcomes, rows: NDArray[np.intp]
) -> Iterator[tuple[int, Judgement]]:
    """Run one case of each group alone, and copy its pattern to the others. A case with a breach is left out."""
    marks = [outcomes.verdicts, *outcomes.unchecked.values(), *outcomes.remarks.values()]
    for where, lanes in outcomes.partly_used:
        marks.append(np.zeros(outcomes.count, bool))
        marks[-1][where] = lanes
    groups = np.array(marks, np.int8).T
    # A remark that shows its case's own values cannot be copied either.
    valued = [mask for name, mask in outcomes.remarks.items() if runner.ruleset.remarks[name].message]
    is_plain = ~np.any([outcomes.outside, outcomes.alone, *valued], axis=0)
    numbers = {name: value_in(outcomes, name, unit).tolist() for name, unit in outcomes.wanted.items()}
    ratios = outcomes.ratios.tolist()
    models: dict[bytes, Pattern | None] = {}
    for lane, row in zip(np.flatnonzero(is_plain).tolist(), rows[is_plain].tolist(), strict=True):
        group = groups[lane].tobytes()
        if group not in models:
            model = _judge_one(runner, job, row)
            own = {name for name, values in numbers.items() if values[lane] is not None}
            is_alike = not model.faults and not model.breaches and model.values.keys() == own
            models[group] = model.pattern if is_alike else None
        if pattern := models[group]:
            yield row, Judgement(pattern, ratios[lane], tuple(numbers[name][lane] for name in pattern.line["values"]))
