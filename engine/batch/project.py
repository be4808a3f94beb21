"""The project file, which names the check, the members and their histories."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from ..messages import Fault, InputError, fault, faults_within
from ..readers import documents
from ..readers.documents import ColumnName, Entry, FileEntry, read_entry
from ..readers.field_file import FieldEntry
from ..readers.histories import HistoryFileEntry
from ..readers.st_bridge import is_model
from ..readers.stress_columns import HEADINGS

FORMAT = 1
KEYS = ("format", "check", "inputs", "want", "project", "comments", "table", "histories", "field", "motions", "report")
MOTION_KEYS = ("inputs", "columns", "histories", "field")


class ColumnEntry(Entry):
    column: ColumnName
    unit: str | None = None


class TableEntry(FileEntry):
    key: ColumnName
    name: ColumnName | None = None
    place: ColumnName | None = None
    group: ColumnName | None = None
    carry: list[ColumnName] = Field(default_factory=list)
    blank: list[str] = Field(default_factory=list)
    columns: dict[str, ColumnEntry] = Field(default_factory=dict)

    @field_validator("columns", mode="before")
    @classmethod
    def _spell_out(cls, columns: object) -> object:
        if not isinstance(columns, Mapping):
            return columns
        return {name: entry if isinstance(entry, Mapping) else {"column": entry} for name, entry in columns.items()}


class ModelEntry(TableEntry):
    """A table that is an ST-Bridge model, whose columns are known."""

    key: ColumnName = "key"
    name: ColumnName | None = "mark"
    place: ColumnName | None = "place"
    group: ColumnName | None = "storey"
    grades: dict[str, str] = Field(default_factory=dict)
    ignore: list[str] = Field(default_factory=list)
    skip: list[str | int] = Field(default_factory=list)


class HistoryEntry(HistoryFileEntry):
    keys: list[str | int] | None = None
    places: Annotated[list[str], Field(min_length=1)] | None = None
    heading: str | None = None
    skip: list[str | int] = Field(default_factory=list)


class ReportEntry(Entry):
    language: Literal["en", "ja"] = "en"
    worst: Annotated[int, Field(ge=0)] = 3
    listed: Annotated[int, Field(ge=0)] = 5000  # cases; a summary of more does not list each
    sheets: list[str | int] = Field(default_factory=list)


@dataclass(frozen=True)
class Motion:
    """One ground motion or load case. A project with no [motions] has one, with no name."""

    name: str
    inputs: Mapping[str, Any]
    columns: Mapping[str, ColumnEntry]
    histories: Mapping[str, HistoryEntry]
    field: FieldEntry | None


@dataclass(frozen=True)
class Project:
    name: str
    folder: Path
    document: Mapping[str, Any]
    check: str
    want: Mapping[str, str | None]
    details: Mapping[str, str]
    comments: Mapping[str, str]
    table: TableEntry | None
    motions: tuple[Motion, ...]
    report: ReportEntry
    revisions: tuple[Mapping[str, str], ...] = ()

    @property
    def column_inputs(self) -> list[str]:
        """The inputs that a column of the schedule gives, under any motion."""
        return list(dict.fromkeys(name for motion in self.motions for name in motion.columns))


def read_project(path: str | os.PathLike[str]) -> Project:
    name = os.fspath(path)
    with faults_within(name):
        return project_from_mapping(documents.read_document(Path(path)), name, Path(path).parent)


def project_from_mapping(data: Mapping[str, Any], name: str, folder: Path) -> Project:
    documents.check_format(data, FORMAT)
    faults = documents.unknown_keys(data, KEYS)
    faults += islice(documents.value_faults(data), documents.MAX_FAULTS)
    case = documents.common_parts(data, name, faults)
    table = _table(data["table"], faults) if "table" in data else None
    report = read_entry(ReportEntry, data.get("report", {}), "report", faults)
    named = documents.subtable(data, "motions", faults) or {"": {}}
    motions = tuple(_motion(label, documents.subtable(named, label, faults), data, table, faults) for label in named)
    if not faults and table is None and not all(motion.histories or motion.field for motion in motions):
        faults.append(fault(None, "batch.no-members"))
    if faults or report is None:
        raise InputError(*faults)
    return Project(
        name, folder, data, case.check, case.want, case.project, case.comments, table, motions, report, case.revisions
    )


def _table(data: object, faults: list[Fault]) -> TableEntry | None:
    is_of_model = isinstance(data, Mapping) and is_model(data.get("file"))
    return read_entry(ModelEntry if is_of_model else TableEntry, data, "table", faults)


def _motion(
    name: str, own: Mapping[str, Any], data: Mapping[str, Any], table: TableEntry | None, faults: list[Fault]
) -> Motion:
    """A motion's own entries, laid over those common to all."""
    prefix = f"motions.{name}." if name else ""
    faults += documents.unknown_keys(own, MOTION_KEYS, prefix)

    def merged(common: Mapping[str, Any], mine: Mapping[str, Any], key: str) -> dict[str, Any]:
        return {**documents.subtable(common, key, faults), **documents.subtable(mine, key, faults)}

    common, mine = documents.subtable(data, "histories", faults), documents.subtable(own, "histories", faults)
    histories = {}
    for input_name in {**common, **mine}:
        place = f"{prefix}histories.{input_name}"
        if entry := read_entry(HistoryEntry, merged(common, mine, input_name), place, faults):
            histories[input_name] = entry
    field = None
    if "field" in data or "field" in own:
        field = read_entry(FieldEntry, merged(data, own, "field"), f"{prefix}field", faults)
        faults += documents.unknown_keys(field.columns, HEADINGS, f"{prefix}field.columns.") if field else []
    if field and histories:
        faults.append(fault(f"{prefix}field", "batch.field-and-histories"))
    columns = dict(table.columns) if table else {}
    if "columns" in own and "table" not in data:
        faults.append(fault(f"{prefix}columns", "batch.no-table"))
    elif "columns" in own:
        extra = read_entry(TableEntry, {"file": "", "key": "", "columns": own["columns"]}, prefix[:-1], faults)
        columns |= extra.columns if extra else {}
    inputs = merged(data, own, "inputs")
    for input_name in histories:
        if input_name in inputs or input_name in columns:
            faults.append(fault(f"{prefix}histories.{input_name}", "batch.history-given-twice"))
    # What a motion states for itself is not overridden by a column meant for all.
    for input_name in documents.subtable(own, "inputs", []).keys() - documents.subtable(own, "columns", []).keys():
        if input_name in columns:
            faults.append(fault(f"{prefix}inputs.{input_name}", "batch.input-given-twice"))
    return Motion(name, inputs, columns, histories, field)
