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
from .documents import ColumnName, read_entry
from .field_file import PointEntry, read_point
from .headings import common_unit, find_column
from .histories import HistoryFileEntry, HistoryReader
from .stress_columns import in_component_order, stress_columns
from .table_layout import read_layout

MAX_VALUES = 60_000_000
FORMAT = 1
KEYS = ("format", "check", "inputs", "want", "project", "comments")


class SeriesEntry(HistoryFileEntry):
    column: ColumnName | None = None
    columns: Annotated[list[ColumnName], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _column_or_columns(self) -> Self:
        if self.columns and self.column is not None:
            raise InputError(fault(None, "readers.column-and-columns"))
        return self


def _series(name: str, reference: Mapping[str, object], folder: Path) -> FileSeries:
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
    texts = {"project": case.project, "comments": case.comments} if case.project or case.comments else None
    for part in filter(None, (case.inputs, texts)):
        faults += islice(documents.value_faults(part), documents.MAX_FAULTS)
    with collecting(faults):
        case = replace(case, inputs=resolve_files(case.inputs, folder), folder=folder)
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
            resolved[name] = _series(name, reference, folder)
    if faults:
        raise InputError(*faults)
    return resolved
