"""A pandas DataFrame of cases in, and a DataFrame of results out. Rows that are alike run as one array."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..evaluation import Case, Outcome, Outcomes, Runner, read_input
from ..messages import Fault, InputError, collecting, fault, quoted, suggestion
from ..plan.nodes import ResolvedLimit
from ..readers.case_file import resolve_files
from ..trace.json_line import VERDICTS, value_in
from ..units.conversion import Floats, quantity_text, scale_of
from ..units.unit import normalise, split_quantity

_HEADING = re.compile(r"(\w+) *(?:\[(.*)\]|\((.*)\))?")
_NAME_LISTS = ("out_of_range", "unchecked_limits", "warnings")
_OWN_COLUMNS = ("verdict", "plain_pass", "ratio", *_NAME_LISTS, "error")
Rows = NDArray[np.intp]


def refuse_unpaired_series(runner: Runner, inputs: Mapping[str, Any]) -> None:
    """Arrays of cases are paired by position, which is wrong for pandas Series whose indexes differ."""
    arrays = {name: typed.get("values") if isinstance(typed, Mapping) else typed for name, typed in inputs.items()}
    indexes = [
        (name, array.index)
        for name, array in arrays.items()
        if isinstance(array, pd.Series) and name in runner.public and not runner.shapes[name].axis
    ]
    unpaired = [name for name, index in indexes[1:] if not index.equals(indexes[0][1])]
    if unpaired:
        raise InputError(*(fault(name, "api.other-index", other=indexes[0][0]) for name in unpaired))


@dataclass(frozen=True)
class _Column:
    name: str
    unit: str  # of the heading
    cells: pd.Series


def run_frame(runner: Runner, frame: pd.DataFrame, want: Mapping[str, str | None]) -> pd.DataFrame:
    """Raises only for what is wrong with a heading or with `want`. A bad row gets its `error`."""
    columns, table = _columns(runner, frame), _Table(runner, len(frame), want)
    numbers: dict[str, Floats] = {}  # NaN where a cell is empty
    others: dict[str, list[Any]] = {}  # None there
    for column in columns:
        if runner.public[column.name].quantity.is_number and not runner.shapes[column.name].axis:
            numbers[column.name] = _numbers(runner, column, table.faults)
        else:
            others[column.name] = _others(runner, column)
    for rows in _alike(len(frame), numbers, others, table.faults):
        shared = {name: cells[rows[0]] for name, cells in others.items() if cells[rows[0]] is not None}
        arrays = {name: values[rows] for name, values in numbers.items() if not np.isnan(values[rows[0]])}
        case = Case(runner.ruleset.name, shared, want)
        try:
            case = replace(case, inputs=resolve_files(shared, Path()))
            if arrays and not _has_series(runner, case):
                table.add_many(rows, runner.run_columns(case, arrays))
            else:
                _run_singly(runner, case, rows, arrays, table)
        except InputError as error:
            table.faults.update({row: list(error.found) for row in rows.tolist()})
    return table.as_frame(frame.index)


def _has_series(runner: Runner, case: Case) -> bool:
    """Whether a case takes or wants a series, which an array of cases does not keep."""
    return any(runner.shapes[name].axis for name in (*case.inputs, *case.want))


def _run_singly(runner: Runner, case: Case, rows: Rows, arrays: Mapping[str, Floats], table: "_Table") -> None:
    units = {name: runner.public[name].quantity.unit for name in arrays}
    for at, row in enumerate(rows.tolist()):
        typed = {name: quantity_text(arrays[name][at], unit) for name, unit in units.items()}
        try:
            table.add_one(row, runner.run_one(replace(case, inputs={**case.inputs, **typed})))
        except InputError as error:
            table.faults[row] += error.found


def _columns(runner: Runner, frame: pd.DataFrame) -> list[_Column]:
    columns: dict[str, _Column] = {}
    faults: list[Fault] = []
    for heading, cells in frame.items():
        with collecting(faults, str(heading)):
            found = _HEADING.fullmatch(normalise(str(heading)))
            name, unit = (found[1], (found[2] or found[3] or "").strip()) if found else (str(heading), "")
            if name not in runner.public:
                hint = suggestion(name, runner.public)
                raise InputError(fault(None, "api.unknown-column", check=runner.ruleset.name, hint=hint))
            if name in columns:
                raise InputError(fault(None, "api.column-twice", name=name))
            own = runner.public[name].quantity.unit
            if unit:
                scale_of(unit, own)
            elif cells.dtype.kind in "fiu" and cells.notna().any():
                try:
                    scale_of("", own)
                except InputError:
                    raise InputError(fault(None, "api.column-without-unit", name=name, unit=own)) from None
            columns[name] = _Column(name, unit, cells)
    if faults:
        raise InputError(*faults)
    return list(columns.values())


def _given_cells(column: _Column) -> list[tuple[int, Any]]:
    cells = enumerate(zip(column.cells.tolist(), column.cells.isna().tolist(), strict=True))
    return [
        (row, cell) for row, (cell, is_empty) in cells if not (is_empty or (isinstance(cell, str) and not cell.strip()))
    ]


def _with_unit(cell: Any, unit: str) -> Any:
    """A cell as an input. The heading's unit serves a cell that has none of its own."""
    if isinstance(cell, str):
        with suppress(InputError):  # reading the input reports it
            return cell if split_quantity(cell)[1] else f"{cell} {unit}".strip()
    is_bare = isinstance(cell, Real | list | tuple | np.ndarray | pd.Series)
    return {"values": cell, "unit": unit} if is_bare and unit and not isinstance(cell, bool) else cell


def _numbers(runner: Runner, column: _Column, faults: dict[int, list[Fault]]) -> Floats:
    quantity, shape = runner.public[column.name].quantity, runner.shapes[column.name]
    if column.cells.dtype.kind in "fiu" and column.cells.notna().any():
        typed = column.cells.to_numpy(dtype=float, na_value=np.nan)
        scale, given = scale_of(column.unit, quantity.unit), np.isfinite(typed)
        values = np.where(given, scale.inward_array(np.where(given, typed, 0)), typed)
        for row in np.flatnonzero(np.isinf(values)).tolist():
            faults[row].append(fault(column.name, "inputs.not-finite", got=quoted(float(typed[row]))))
        return values
    values = np.full(len(column.cells), np.nan)
    for row, cell in _given_cells(column):
        try:
            value = read_input(_with_unit(cell, column.unit), quantity, shape)
            if not isinstance(value, float):
                raise InputError(fault(None, "evaluation.one-value", count=len(value)))
            values[row] = value
        except InputError as error:
            faults[row] += error.within(column.name).found
    return values


def _others(runner: Runner, column: _Column) -> list[Any]:
    """The cells of a column of choices, truth values or series."""
    quantity = runner.public[column.name].quantity
    cells: list[Any] = [None] * len(column.cells)
    for row, cell in _given_cells(column):
        if quantity.is_number:
            cell = _with_unit(cell, column.unit)
        elif quantity.choices and type(cell) in (int, float):
            cell = f"{cell:g}"  # pandas reads a key such as 400 as a number
        cells[row] = cell
    return cells


def _alike(
    count: int, numbers: Mapping[str, Floats], others: Mapping[str, list[Any]], faults: Mapping[int, list[Fault]]
) -> list[Rows]:
    """The readable rows, in groups that have the same choices and the same empty cells."""
    keys = [np.isnan(values).tolist() for values in numbers.values() if np.isnan(values).any()]
    keys += [[cell if isinstance(cell, str | bool) else id(cell) for cell in cells] for cells in others.values()]
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row, *key in zip(range(count), *keys, strict=True):
        if row not in faults:
            groups[tuple(key)].append(row)
    return [np.array(rows) for rows in groups.values()]


class _Table:
    """The results of all rows, filled a group at a time."""

    def __init__(self, runner: Runner, count: int, want: Mapping[str, str | None]) -> None:
        self.runner, self.count = runner, count
        self.faults: dict[int, list[Fault]] = defaultdict(list)
        required, optional = runner.wanted(want)
        self.units = required | optional
        self.values = {name: self._empty(name) for name in required}
        self.verdicts = np.full(count, None)
        self.plain_pass = np.zeros(count, dtype=bool)
        self.ratios = np.full(count, np.nan)
        self.names: dict[str, dict[str, NDArray[np.bool_]]] = {column: {} for column in _NAME_LISTS}

    def _empty(self, name: str) -> NDArray[Any]:
        is_number = self.runner.public[name].quantity.is_number and not self.runner.shapes[name].axis
        return np.full(self.count, np.nan if is_number else None)

    def _column(self, name: str) -> NDArray[Any]:
        if name not in self.values:
            self.values[name] = self._empty(name)
        return self.values[name]

    def _mark(self, column: str, name: str, rows: Rows | int) -> None:
        self.names[column].setdefault(name, np.zeros(self.count, dtype=bool))[rows] = True

    def _mark_limit(self, limit: ResolvedLimit, rows: Rows | int, *, is_broken: bool) -> None:
        self._mark("out_of_range" if is_broken else "unchecked_limits", limit.subject.name, rows)

    def _mark_remark(self, name: str, rows: Rows | int) -> None:
        if self.runner.ruleset.remarks[name].kind == "warning":
            self._mark("warnings", name, rows)

    def add_one(self, row: int, outcome: Outcome) -> None:
        remarks = outcome.remarks
        for name, value in {name: value_in(outcome, name, unit) for name, unit in outcome.wanted.items()}.items():
            if value is not None:
                self._column(name)[row] = value
        self.verdicts[row], self.plain_pass[row] = outcome.verdict, outcome.plain_pass
        self.ratios[row] = np.nan if outcome.ratio is None else outcome.ratio
        for finding in (finding for finding in outcome.findings if finding.state != "within"):
            self._mark_limit(finding.limit, row, is_broken=finding.state == "outside")
        for remark in remarks:
            self._mark_remark(remark.name, row)

    def add_many(self, rows: Rows, outcomes: Outcomes) -> None:
        for name, values in {name: value_in(outcomes, name, unit) for name, unit in outcomes.wanted.items()}.items():
            there = ~np.ma.getmaskarray(values)
            self._column(name)[rows[there]] = np.ma.getdata(values)[there]
        self.verdicts[rows], self.plain_pass[rows] = VERDICTS[outcomes.verdicts], outcomes.plain_pass
        self.ratios[rows] = np.ma.filled(outcomes.ratios, np.nan)
        for masks, is_broken in ((outcomes.breaches, True), (outcomes.unchecked, False)):
            for limit, mask in masks.items():
                self._mark_limit(limit, rows[mask], is_broken=is_broken)
        for name, mask in outcomes.remarks.items():
            self._mark_remark(name, rows[mask])
        for at in np.flatnonzero(outcomes.invalid).tolist():
            self.faults[int(rows[at])] += outcomes.error_of(at).found

    def as_frame(self, index: pd.Index) -> pd.DataFrame:
        columns = {self._heading(name): self.values[name] for name in self.units if name in self.values}
        columns |= {"verdict": self.verdicts, "plain_pass": self.plain_pass, "ratio": self.ratios}
        for column, masks in self.names.items():
            texts = columns[column] = np.full(self.count, "", dtype=object)
            for name, mask in masks.items():
                texts[mask] = [f"{text}, {name}" if text else name for text in texts[mask]]
        errors = columns["error"] = np.full(self.count, None)
        for row, faults in self.faults.items():
            errors[row] = str(InputError(*faults))
        return pd.DataFrame(columns, index=index)

    def _heading(self, name: str) -> str:
        return f"{name} [{self.units[name]}]" if self.units[name] or name in _OWN_COLUMNS else name
