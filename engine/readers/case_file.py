"""Case files. Inputs stay as typed, except that a series named by its file is read."""

import os
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..evaluation import Case, FileSeries, InputFile
from ..files import file_digest, locate
from ..messages import Fault, InputError, collecting, fault, faults_within, quoted
from ..units.conversion import Floats
from . import documents
from .documents import ColumnName, Duration, FileEntry, RowCount, read_entry
from .field_file import PointEntry, read_point
from .headings import column_unit, common_unit, find_column
from .numeric_rows import Extent, HistoryReader
from .table_layout import read_layout

MAX_VALUES = 60_000_000
FORMAT = 1
KEYS = ("format", "check", "inputs", "want", "project", "comments")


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


def read_case(path: str | os.PathLike[str]) -> Case:
    """The case in a TOML or JSON file."""
    with faults_within(os.fspath(path)):
        data = documents.read_document(Path(path))
    return case_from_mapping(data, name=os.fspath(path), folder=Path(path).parent)


def is_project(data: Mapping[str, object]) -> bool:
    """Whether a parsed document is a project file, and not a case."""
    return any(key in data for key in ("table", "histories", "field", "motions"))


def case_from_mapping(data: object, *, name: str, folder: Path | None) -> Case:
    """The case in a parsed document. Its files are sought in `folder`; with None, it may name no file."""
    with faults_within(name):
        if not isinstance(data, Mapping):
            raise InputError(fault(None, "readers.not-keys-and-values", got=quoted(data)))
        documents.check_format(data, FORMAT)
        if is_project(data):
            raise InputError(fault(None, "readers.project-as-case"))
    faults = documents.unknown_keys(data, KEYS)
    case = documents.common_parts(data, name, faults)
    for part in (case.inputs, {"project": case.project, "comments": case.comments}):
        faults += islice(documents.value_faults(part), documents.MAX_FAULTS)
    with collecting(faults):
        case = replace(case, inputs=resolve_files(case.inputs, folder))
    if faults:
        raise InputError(*faults).within(name)
    return case


def resolve_files(inputs: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
    """The inputs, with each `{file = ...}` replaced by the series that it names."""
    references = {name: value for name, value in inputs.items() if isinstance(value, Mapping) and "file" in value}
    if not references:
        return dict(inputs)
    if folder is None:
        raise InputError(*(fault(name, "readers.file-not-allowed") for name in references))
    resolved = dict(inputs)
    faults: list[Fault] = []
    for name, reference in references.items():
        with collecting(faults, name):
            resolved[name] = _series(reference, folder)
    if faults:
        raise InputError(*faults)
    return resolved
