"""A finite-element result, from CalculiX, Abaqus or a table of element, point and step, and one point's history."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from ..messages import InputError, Message, fault
from ..units.conversion import Floats
from .abaqus import AbaqusReader, is_abaqus_report
from .calculix import (
    KIND_NAMES,
    POINTS_PER_ELEMENT,
    STRAIN,
    STRESS,
    CalculixReader,
    PointRows,
    Removal,
    is_calculix,
    point_keys,
)
from .chunks import read_chunks
from .documents import ColumnName, Duration, FileEntry, RowCount
from .headings import column_unit, common_unit, find_column, matching_columns
from .histories import Extent
from .numeric_rows import Block, read_blocks
from .stress_columns import COMPONENTS, HEADINGS, component_of
from .table_layout import TableLayout, read_layout
from .workbook import is_workbook

KEY, STEP, LINE, VALUES = range(4)  # the columns of a packed row
QUANTITIES = {STRESS: "stress", STRAIN: "plastic_strain"}


class LongTableReader:
    """Iterating gives the rows' stresses and strains. `zero` names the components that a plane model lacks."""

    def __init__(
        self, layout: TableLayout, named: Mapping[str, ColumnName], zero: Collection[str], unit: str | None
    ) -> None:
        if layout.headings is None and not named:
            raise InputError(fault(None, "readers.not-a-field"))
        self.layout = layout
        self.columns: dict[str, int] = {}
        faults = []
        for role, spellings in HEADINGS.items():
            usual = next((name for name in spellings if matching_columns(layout.headings or (), name)), "")
            usual = usual or next((own.name for own in layout.headings or () if component_of(own) == role), "")
            if role in named or usual:
                self.columns[role] = find_column(layout.headings, named.get(role, usual), layout.width)
            elif role != "point" and role not in zero:
                faults.append(fault(None, "readers.no-field-column", role=role))
        if faults:
            raise InputError(*faults)
        self.units = {
            role: column_unit(layout.heading(column), unit if role in COMPONENTS else None)
            for role, column in self.columns.items()
            if role in (*COMPONENTS, "plastic_strain")
        }
        self.strain_unit = self.units["plastic_strain"][0]
        self.stress_unit = common_unit(self.units[role] for role in COMPONENTS if role in self.units)

    def __iter__(self) -> Iterator[PointRows]:
        units = {column: self.units.get(role, ("", 0)) for role, column in self.columns.items()}
        for block in read_blocks(self.layout, units):
            yield from self._rows(block)

    def _rows(self, block: Block) -> Iterator[PointRows]:
        def column(role: str, absent: float = 0.0) -> Floats:
            return block.values[:, self.columns[role]] if role in self.columns else np.full(len(block.lines), absent)

        def place(row: int, part: int) -> Message:
            return self.layout.place(block.lines[row], self.columns[("element", "point")[part]])

        keys, steps = point_keys(column("element"), column("point", 1.0), place), column("step")
        yield PointRows(STRESS, keys, steps, np.column_stack([column(role) for role in COMPONENTS]), block.lines)
        yield PointRows(STRAIN, keys, steps, column("plastic_strain")[:, None], block.lines)


class FieldEntry(FileEntry):
    stress_unit: str | None = None
    columns: dict[str, ColumnName] = Field(default_factory=dict)
    zero: list[Literal["szz", "sxy", "sxz", "syz"]] = Field(default_factory=list)
    instance: str | None = None
    duration: Duration | None = None
    rows: RowCount | None = None

    def reference(self, kind: str, element: str, point: str) -> dict[str, object]:
        """The entry with which a case file reads one point's history."""
        own = {"quantity": QUANTITIES[kind], "element": int(element), "point": int(point)}
        return self.model_dump(exclude_defaults=True) | own


class PointEntry(FieldEntry):
    quantity: Literal["stress", "plastic_strain"]
    element: int
    point: int = 1


@dataclass(frozen=True)
class Timeline:
    """The steps of a whole file and their times."""

    steps: Floats
    times: Floats
    removals: Sequence[Removal] = ()
    missing_time: float = 0.0

    def history(self, kind: str, rows: Floats) -> tuple[Floats, Floats]:
        """One point's values and times, from its packed rows in order of step. Only a removal excuses a step."""
        # A point that belongs to two printed sets appears twice, with the same values.
        is_repeat = np.diff(rows[:, STEP], prepend=-np.inf) == 0
        for row in np.flatnonzero(is_repeat):
            if (rows[row, VALUES:] != rows[row - 1, VALUES:]).any():
                first, second = sorted(int(line) for line in rows[row - 1 : row + 1, LINE])
                lines = {"first": first, "second": second}
                raise InputError(fault(None, "readers.point-conflict", **lines, kind=KIND_NAMES[kind]))
        rows, times = rows[~is_repeat], self.times
        if len(rows) < len(self.steps):
            excused = [removal.steps for removal in self.removals if len(rows) and rows[0, KEY] in removal.keys]
            for time in times[~np.isin(self.steps, np.concatenate([rows[:, STEP], *excused]))][:1]:
                raise InputError(fault(None, "readers.point-lacks-step", kind=KIND_NAMES[kind], time=time))
            times = times[np.isin(self.steps, rows[:, STEP])]
        return np.ascontiguousarray(rows[:, VALUES:] if kind == STRESS else rows[:, VALUES]), times


class FieldFile:
    """Iterating gives each kind of rows, packed. Afterwards `timeline` is that of the whole file."""

    def __init__(self, path: Path, entry: FieldEntry) -> None:
        self._extent = Extent(entry.duration, entry.rows)
        self._reader: CalculixReader | AbaqusReader | LongTableReader
        self.units = {STRESS: entry.stress_unit or "", STRAIN: ""}
        start = b"" if is_workbook(path) else next(read_chunks(path), b"")
        if is_calculix(start):
            self._reader = CalculixReader(path)
        elif is_abaqus_report(start) and "step" not in entry.columns:
            self._reader = AbaqusReader(path, entry.zero, entry.instance)
        else:
            layout = read_layout(path, entry.sheet, entry.decimal)
            self._reader = table = LongTableReader(layout, entry.columns, entry.zero, entry.stress_unit)
            self.units = {STRESS: table.stress_unit, STRAIN: table.strain_unit}
        self.timeline = Timeline(np.empty(0), np.empty(0))

    def __iter__(self) -> Iterator[tuple[str, Floats]]:
        reader = self._reader
        seen: set[float] = set()
        for rows in reader:
            seen.update(np.unique(rows.steps).tolist())
            yield rows.kind, np.column_stack([rows.keys, rows.steps, rows.lines, rows.values])
        if not seen:
            raise InputError(fault(None, "readers.no-field-rows"))
        steps = np.array(sorted(seen))
        if isinstance(reader, LongTableReader):
            self.timeline = Timeline(steps, steps, missing_time=self._extent.missing_time(steps))
        else:  # a solver chooses its own increments, so a long one is no gap
            removals = reader.removals() if isinstance(reader, CalculixReader) else ()
            self.timeline = Timeline(steps, reader.times(steps), removals)
        self._extent.check(len(steps), self.timeline.times)

    def require_stress_unit(self) -> None:
        if not self.units[STRESS]:
            raise InputError(fault(None, "readers.no-stress-unit"))


def read_point(path: Path, entry: PointEntry) -> tuple[Floats, str, Floats, float]:
    """The values at the entry's integration point, their unit, their times, and the time that they skip."""
    kind = STRESS if entry.quantity == "stress" else STRAIN
    file, element, point = FieldFile(path, entry), entry.element, entry.point
    if kind == STRESS:
        file.require_stress_unit()
    blocks = [rows[rows[:, KEY] == element * POINTS_PER_ELEMENT + point] for own, rows in file if own == kind]
    if not any(map(len, blocks)) or not 0 <= point < POINTS_PER_ELEMENT:
        raise InputError(fault(None, "readers.no-such-point", kind=KIND_NAMES[kind], element=element, point=point))
    rows = np.concatenate(blocks)
    values, times = file.timeline.history(kind, rows[np.argsort(rows[:, STEP], kind="stable")])
    return values, file.units[kind], times, file.timeline.missing_time
