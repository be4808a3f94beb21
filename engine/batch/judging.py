"""A share of a batch's cases, judged. The same function runs here, in another process, or on a Dask worker."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..evaluation.array_outcome import Outcomes
from ..evaluation.case import Case, FileSeries
from ..evaluation.input_values import read_input
from ..evaluation.outcome import Verdict
from ..evaluation.runner import Runner
from ..trace.json_line import json_line, value_in
from .rules import Rules
from .sources import HistorySource

ARRAYS_FROM = 16  # cases; fewer are quicker one by one
Histories = dict[str, FileSeries] | InputError


class Judgement(NamedTuple):
    """`run`'s line, with its numbers apart, so that cases which differ only in numbers share the rest."""

    shared: Mapping[str, Any]
    ratio: float | None = None
    numbers: tuple[Any, ...] = ()
    faults: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return self.shared.get("verdict")

    @property
    def breaches(self) -> Sequence[Mapping[str, Any]]:
        return self.shared.get("out_of_range", ())

    @property
    def units(self) -> Mapping[str, str]:
        return self.shared.get("values", {})

    @property
    def values(self) -> dict[str, Any]:
        return dict(zip(self.units, self.numbers, strict=True))

    def line(self) -> dict[str, Any]:
        values = {name: {"value": value, "unit": self.units[name]} for name, value in self.values.items()}
        return {**self.shared, "ratio": self.ratio, "values": values}


def brief(value: Any) -> Any:
    return f"{len(value)} rows" if isinstance(value, list) else value


def refused(faults: tuple[str, ...]) -> Judgement:
    return Judgement({}, faults=faults)


@dataclass(frozen=True)
class Job:
    rules: Rules
    common: Case
    inputs: Sequence[Mapping[str, Any]]  # each case's own
    sources: Sequence[HistorySource] = ()
    addresses: Sequence[tuple[float, ...]] = ()
    histories: Sequence[Histories] | None = None  # in place of the sources, for a worker on another machine
    keep_series: bool = False  # otherwise a result that is a series leaves only its length, to bound the memory

    def fetched(self) -> "Job":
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
    merged: dict[str, FileSeries] = {}
    for part in parts:
        if isinstance(part, InputError):
            return part
        merged |= part
    return merged


def judge(job: Job) -> list[Judgement]:
    runner, job = job.rules.runner(), job.fetched()
    if job.histories is not None:
        return [_alone(runner, job, index) for index in range(len(job.inputs))]
    together = dict(_together(runner, job))
    repeats: dict[tuple[Any, ...], Judgement] = {}

    def alone(index: int) -> Judgement:
        row = tuple(job.inputs[index].items())
        return repeats.get(row) or repeats.setdefault(row, _alone(runner, job, index))

    return [together.get(index) or alone(index) for index in range(len(job.inputs))]


def _alone(runner: Runner, job: Job, index: int) -> Judgement:
    try:
        line = json_line(runner.run_one(job.case(index)))
    except InputError as error:
        return refused(error.faults)
    numbers = tuple(value["value"] if job.keep_series else brief(value["value"]) for value in line["values"].values())
    return Judgement(
        line | {"values": {n: value["unit"] for n, value in line["values"].items()}}, line["ratio"], numbers
    )


def _together(runner: Runner, job: Job) -> Iterator[tuple[int, Judgement]]:
    """The cases that arrays can do: those that give the same inputs and choices, and differ only in numbers."""
    public = runner.public
    numeric = {name for name, entry in public.items() if entry.quantity.is_number and not runner.shapes[name].axis}

    @cache
    def number(name: str, typed: str) -> float:
        try:
            return read_input(typed, public[name].quantity, runner.shapes[name])
        except InputError:
            return np.nan

    groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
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
        yield from _lanes(runner, job, outcomes, np.array(rows)[is_read])


def _lanes(runner: Runner, job: Job, outcomes: Outcomes, rows: Any) -> Iterator[tuple[int, Judgement]]:
    """One case of each pattern is run alone, and lends its line to the rest. A breach's message is its own."""
    marks = [outcomes.verdicts, *outcomes.unchecked.values(), *outcomes.remarks.values()]
    for where, lanes in outcomes.forks:
        marks.append(np.zeros(outcomes.count, bool))
        marks[-1][where] = lanes
    patterns = np.array(marks, np.int8).T
    is_plain = ~outcomes.outside
    is_plain[outcomes.alone] = False
    numbers = {name: value_in(outcomes, name, unit).tolist() for name, unit in outcomes.wanted.items()}
    ratios = outcomes.ratios.tolist()
    models: dict[bytes, tuple[Mapping[str, Any], list[Any]] | None] = {}
    for lane, row in zip(np.flatnonzero(is_plain).tolist(), rows[is_plain].tolist(), strict=True):
        pattern = patterns[lane].tobytes()
        if pattern not in models:
            model = _alone(runner, job, row)
            own = {name for name, values in numbers.items() if values[lane] is not None}
            is_alike = not model.faults and not model.breaches and model.units.keys() == own
            models[pattern] = (model.shared, [numbers[name] for name in model.units]) if is_alike else None
        if found := models[pattern]:
            yield row, Judgement(found[0], ratios[lane], tuple(values[lane] for values in found[1]))
