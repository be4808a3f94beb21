"""A series that a case names: columns of a history file, or one point of a finite-element result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import Fault, InputError, fault, faults_within
from ..evaluation.case import FileSeries, InputFile
from ..files import file_digest, locate
from .chunks import Floats
from .field_file import PointEntry, read_point
from .file_entries import ColumnName, Duration, FileEntry, RowCount, read_entry
from .headings import column_unit, common_unit, find_column
from .histories import Extent, HistoryReader
from .table_layout import read_layout

MAX_VALUES = 60_000_000


class SeriesEntry(FileEntry):
    column: ColumnName | None = None
    columns: Annotated[list[ColumnName], Field(min_length=1)] | None = None
    unit: str | None = None
    time: bool | ColumnName | None = None
    duration: Duration | None = None
    rows: RowCount | None = None

    @model_validator(mode="after")
    def _column_or_columns(self) -> Self:
        if self.columns and self.column is not None:
            raise InputError(fault(None, "readers.column-and-columns"))
        return self


def read_series(references: Mapping[str, Mapping[str, object]], folder: Path) -> dict[str, FileSeries]:
    """The series of each input, with the faults of all reported together."""
    series = {}
    faults: list[Fault] = []
    for name, reference in references.items():
        try:
            series[name] = _series(reference, folder)
        except InputError as error:
            faults += error.within(name).found
    if faults:
        raise InputError(*faults)
    return series


def _series(reference: Mapping[str, object], folder: Path) -> FileSeries:
    faults: list[Fault] = []
    model: type[PointEntry | SeriesEntry] = PointEntry if "element" in reference else SeriesEntry
    entry = read_entry(model, reference, "", faults)
    if entry is None or faults:
        raise InputError(*faults)
    path = locate(folder, entry.file)
    with faults_within(entry.file):
        values, unit, times = read_point(path, entry) if isinstance(entry, PointEntry) else _read_columns(path, entry)
        return FileSeries(values, unit, dict(reference), InputFile(entry.file, file_digest(path)), times)


def _read_columns(path: Path, entry: SeriesEntry) -> tuple[Floats, str, Floats | None]:
    """The values in the entry's columns, their unit, and their times."""
    layout = read_layout(path, entry.sheet, entry.decimal)
    time = layout.time_column(entry.time)
    wanted = entry.columns or [_only_column(layout.width, time) if entry.column is None else entry.column]
    named = {find_column(layout.headings, name, layout.width): name for name in wanted}
    if len(named) < len(wanted):
        raise InputError(fault("columns", "readers.column-named-twice"))
    units = {column: column_unit(layout.heading(column), entry.unit, name) for column, name in named.items()}
    unit = common_unit(units.values())
    reader = HistoryReader(layout, units, time, Extent(entry.duration, entry.rows))
    blocks = []
    for block in reader:
        blocks.append(block[:, list(named)])
        if reader.rows * len(named) > MAX_VALUES:
            raise InputError(fault(None, "readers.too-many-values", most=MAX_VALUES))
    values = np.concatenate(blocks)
    return values if entry.columns else values.ravel(), unit, reader.times


def _only_column(width: int, time: int | None) -> int:
    """The number of the one column of values, where the case need not name it."""
    others = [column for column in range(width) if column != time]
    if len(others) > 1:
        raise InputError(fault(None, "readers.which-column", width=width))
    return others[0] + 1 if others else 1
