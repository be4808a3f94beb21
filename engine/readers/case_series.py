"""The series that a case names by its file: columns of a table, or one point of a solver's output."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..evaluation import FileSeries, InputFile
from ..files import file_digest, locate
from ..messages import Fault, InputError, fault, faults_within
from ..units.conversion import Floats
from .documents import ColumnName, read_entry
from .field_file import PointEntry, read_point
from .headings import common_unit, find_column
from .histories import HistoryFileEntry, HistoryReader
from .stress_columns import in_component_order, stress_columns
from .table_layout import read_layout

MAX_VALUES = 60_000_000


class SeriesEntry(HistoryFileEntry):
    column: ColumnName | None = None
    columns: Annotated[list[ColumnName], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _column_or_columns(self) -> Self:
        if self.columns and self.column is not None:
            raise InputError(fault(None, "readers.column-and-columns"))
        return self


def read_series(name: str, reference: Mapping[str, object], folder: Path) -> FileSeries:
    """The series that the input `name` refers to as `{file = ...}`."""
    faults: list[Fault] = []
    model: type[PointEntry | SeriesEntry] = PointEntry if "element" in reference else SeriesEntry
    entry = read_entry(model, reference, "", faults)
    if entry is None or faults:
        raise InputError(*faults)
    path = locate(folder, entry.file)
    with faults_within(entry.file):
        values, unit, times, missing = (
            read_point(path, entry) if isinstance(entry, PointEntry) else _read_columns(path, entry, name)
        )
        return FileSeries(values, unit, dict(reference), InputFile(entry.file, file_digest(path)), times, missing)


def _read_columns(path: Path, entry: SeriesEntry, input_name: str) -> tuple[Floats, str, Floats | None, float]:
    """The values in the entry's columns, their unit, their times, and the time that they skip."""
    layout = read_layout(path, entry.sheet, entry.decimal)
    reader = HistoryReader(layout, entry)
    wanted = entry.columns or (_evident_columns(reader) if entry.column is None else [entry.column])
    named = {find_column(layout.headings, name, layout.width): name for name in wanted}
    if len(named) < len(wanted):
        raise InputError(fault("columns", "readers.column-named-twice"))
    reader.choose(named, input_name)
    unit, columns = common_unit(reader.units.values()), in_component_order(layout.headings, list(named))
    blocks = []
    for block in reader:
        blocks.append(block[:, columns])
        if reader.rows * len(columns) > MAX_VALUES:
            raise InputError(fault(None, "readers.too-many-values", most=MAX_VALUES))
    values = np.concatenate(blocks)
    return values if entry.columns or len(columns) > 1 else values.ravel(), unit, reader.times, reader.missing_time


def _evident_columns(reader: HistoryReader) -> list[ColumnName]:
    """The numbers of the columns that a case need not name: the only one of values, or the six stresses."""
    columns = stress_columns(reader.layout.headings or ())
    if columns is None and len(reader.value_columns) > 1:
        raise InputError(fault(None, "readers.which-column", width=reader.layout.width))
    return [column + 1 for column in columns or reader.value_columns]
