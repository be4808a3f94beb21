"""A series that a case names by its file and column."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..evaluation.case import FileSeries, InputFile
from .chunks import file_digest
from .delimited import check_decimal
from .documents import unknown_keys
from .field_file import KEY, QUANTITIES, STEP, FieldFile, PointEntry, point_history
from .file_entries import read_entry
from .headings import column_unit, find_column
from .histories import Extent, HistoryReader
from .points import POINTS_PER_ELEMENT, STRESS
from .table_layout import Layout, read_layout
from .text import locate

KEYS = ("file", "column", "columns", "unit", "time", "duration", "rows", "sheet", "decimal")
MAX_VALUES = 60_000_000


def read_series(references: Mapping[str, Mapping[str, Any]], folder: Path) -> dict[str, FileSeries]:
    """The series of each input, with the faults of all reported together."""
    series = {}
    faults: list[str] = []
    for name, reference in references.items():
        try:
            read = _point_series if "element" in reference else _series
            series[name] = read(reference, folder)
        except InputError as error:
            faults += error.within(name).found
    if faults:
        raise InputError(*faults)
    return series


def _point_series(reference: Mapping[str, Any], folder: Path) -> FileSeries:
    faults: list[str] = []
    entry = read_entry(PointEntry, reference, "", faults)
    if entry is None or faults:
        raise InputError(*faults)
    kind = next(kind for kind, quantity in QUANTITIES.items() if quantity == entry.quantity)
    path, key = locate(folder, entry.file), entry.element * POINTS_PER_ELEMENT + entry.point
    try:
        file = FieldFile(path, entry)
        if kind == STRESS:
            file.require_stress_unit()
        blocks = [rows[rows[:, KEY] == key] for own, rows in file if own == kind]
        if not any(map(len, blocks)) or not 0 <= entry.point < POINTS_PER_ELEMENT:
            raise InputError(f"has no {kind} for element {entry.element}, point {entry.point}")
        rows = np.concatenate(blocks)
        values = point_history(kind, rows[np.argsort(rows[:, STEP], kind="stable")], file.steps, file.times)
    except InputError as error:
        raise error.within(entry.file) from None
    return FileSeries(values, file.units[kind], dict(reference), InputFile(entry.file, file_digest(path)), file.times)


def _series(reference: Mapping[str, Any], folder: Path) -> FileSeries:
    faults = unknown_keys(reference, KEYS)
    for key in ("file", "unit"):
        if not isinstance(reference.get(key, ""), str):
            faults.append(f"{key}: expected a text in quotes, got {quoted(reference[key])}")
    if "column" in reference and "columns" in reference:
        faults.append("give column or columns, not both")
    if "columns" in reference and not (isinstance(reference["columns"], list) and reference["columns"]):
        faults.append(f"columns: expected a list of headings or numbers, got {quoted(reference['columns'])}")
    if faults:
        raise InputError(*faults)
    extent, decimal = Extent.stated_in(reference), check_decimal(reference.get("decimal"))
    try:
        layout = read_layout(locate(folder, reference["file"]), reference.get("sheet"), decimal)
        return _read(layout, reference, extent)
    except InputError as error:
        raise error.within(reference["file"]) from None


def _read(layout: Layout, reference: Mapping[str, Any], extent: Extent) -> FileSeries:
    time = layout.time_column(reference.get("time"))
    wanted = reference.get("columns") or [reference["column"] if "column" in reference else _only_column(layout, time)]
    columns = [find_column(layout.headings, name, layout.width) for name in wanted]
    if len(set(columns)) < len(columns):
        raise InputError("columns: a column is named twice")
    units = {
        column: column_unit(layout.heading(column), reference.get("unit"), name)
        for column, name in zip(columns, wanted, strict=True)
    }
    unit, *others = dict.fromkeys(unit for unit, _ in units.values())
    if others:
        raise InputError(f"the columns have different units, {quoted(unit)} and {quoted(others[0])}")
    reader = HistoryReader(layout, units, time, extent)
    blocks = []
    for block in reader:
        blocks.append(block[:, columns])
        if reader.rows * len(columns) > MAX_VALUES:
            raise InputError(f"has more than the limit of {MAX_VALUES:,} values")
    values = np.concatenate(blocks)
    file = InputFile(reference["file"], file_digest(layout.path))
    return FileSeries(values if "columns" in reference else values.ravel(), unit, dict(reference), file, reader.times)


def _only_column(layout: Layout, time: int | None) -> int:
    """The number of the one column of values, where the case need not name it."""
    others = [column for column in range(layout.width) if column != time]
    if len(others) > 1:
        raise InputError(f"has {layout.width} columns; say which, with column = its heading or its number")
    return others[0] + 1 if others else 1
