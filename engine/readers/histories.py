"""A history among the columns of a table, with the guards that a case, a batch and pasted text all share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..messages import InputError, Message, fault, quoted
from ..units.conversion import Floats, read_quantity, scale_between
from .documents import ColumnName, Duration, FileEntry, RowCount
from .headings import column_unit
from .numeric_rows import read_blocks
from .table_layout import TableLayout

ENVELOPE_ROWS = 3
STEADY_TOLERANCE = 0.25  # a recorder that writes every few steps may be one step late
GAP_FROM_STEPS = 2.5


class HistoryFileEntry(FileEntry):
    """What a case and a project say alike of a file of histories."""

    unit: str | None = None
    time: bool | ColumnName | None = None
    load_factor: bool | None = None
    check_tags: bool | None = None
    duration: Duration | None = None
    rows: RowCount | None = None


@dataclass(frozen=True)
class Extent:
    """The expected duration and row count, used to detect a truncated file."""

    duration: str | None = None
    rows: int | None = None

    def check(self, rows: int, times: Floats | None) -> None:
        if self.rows is not None and rows != self.rows:
            raise InputError(fault(None, "readers.other-row-count", count=rows, stated=self.rows))
        if self.duration is None:
            return
        if times is None:
            raise InputError(fault(None, "readers.duration-without-time"))
        # A recorder may skip the last step, and a clock need not start at zero.
        seconds = read_quantity(self.duration, "s")
        step = float(np.median(np.diff(times))) if rows > 1 else 0.0
        miss = min(abs(times[-1] - seconds), abs(times[-1] - times[0] - seconds))
        if miss > 1.5 * step + 1e-5 * seconds:
            raise InputError(fault(None, "readers.other-duration", end=times[-1], count=rows, stated=seconds))

    def missing_time(self, times: Floats | None) -> float:
        """The seconds that a history of steady steps skips: in gaps, and before its start if a duration is stated."""
        if times is None or len(times) < 4:
            return 0.0
        steps = np.diff(times)
        is_steady = np.isclose(steps[1:], steps[:-1], rtol=STEADY_TOLERANCE, atol=0) & (steps[1:] > 0)
        if is_steady.mean() < 0.5:
            return 0.0  # peaks alone, or a solver that chooses its own increments
        usual = steps[1:][is_steady].max()
        if self.duration is not None:
            steps = np.append(steps, read_quantity(self.duration, "s") - (times[-1] - times[0]))
        return float((steps[steps > GAP_FROM_STEPS * usual] - usual).sum())


class HistoryReader:
    """Reads the columns that `choose` has named. Iterating gives their values in blocks of whole rows.

    Afterwards `rows`, `times` and `missing_time` are known.
    """

    def __init__(self, layout: TableLayout, entry: HistoryFileEntry) -> None:
        self.layout, self._entry = layout, entry
        self.time = None if entry.load_factor else layout.time_column(entry.time)
        has_leading = entry.load_factor or (layout.tags is not None and layout.tags.has_time)
        self.progress_column = 0 if has_leading and self.time is None else self.time  # time, or a load factor
        if self.progress_column is not None and layout.width == 1:
            raise InputError(fault(layout.place(layout.first_line), "readers.times-only"))
        self.units: dict[int, tuple[str, int]] = {}
        self.rows, self.missing_time = 0, 0.0
        self.times: Floats | None = None

    @property
    def value_columns(self) -> list[int]:
        return [column for column in range(self.layout.width) if column != self.progress_column]

    def choose(self, columns: Mapping[int, ColumnName | None], input_name: str) -> None:
        """Take these columns, each with the user's name for it, once their headings and tags suit the input."""
        layout = self.layout
        for column, name in columns.items():
            if column == self.progress_column:
                raise InputError(fault(layout.place(layout.first_line), "readers.column-is-time", column=column + 1))
            if column in layout.empty_columns:
                heading = quoted(str(layout.heading(column)))
                raise InputError(fault(Message("common.column", column + 1), "readers.empty-column", heading=heading))
            self.units[column] = column_unit(layout.heading(column), self._entry.unit, name)
            if layout.tags and self._entry.check_tags is not False:
                layout.tags.check(column, layout.width, self.units[column][0], input_name)

    def __iter__(self) -> Iterator[Floats]:
        layout, time = self.layout, self.time
        columns = self.units if time is None else {time: ("s", 0), **self.units}
        times: list[Floats] = []
        first_rows: list[Floats] = []
        backwards = None
        for block in read_blocks(layout, columns, is_timed=time is not None):
            if time is not None and len(block.lines):
                own = block.values[:, time].copy()
                before = np.concatenate([times[-1][-1:] if times else own[:1], own[:-1]])
                for row in () if backwards else np.flatnonzero(own < before)[:1]:
                    place = layout.place(block.lines[row], time)
                    backwards = fault(place, "readers.time-or-load-factor", before=before[row], after=own[row])
                times.append(own)
            self.rows += len(block.lines)
            if self.rows <= ENVELOPE_ROWS:
                first_rows.append(block.values[:, list(self.units)])
            elif backwards:
                break
            yield block.values
        if not self.rows:
            raise InputError(fault(layout.place(layout.first_line), "readers.no-numbers"))
        # An envelope's times are those of its extremes, in any order, so it is told first.
        if self.rows == ENVELOPE_ROWS and self._entry.rows is None and self._is_envelope(np.concatenate(first_rows)):
            raise InputError(fault(None, "readers.envelope-rows", hint=self._entry.file and Message("readers.rows-3")))
        if backwards:
            raise InputError(backwards)
        if time is not None:
            self.times = np.concatenate(times) * self._seconds_per_unit(time)
        extent = Extent(self._entry.duration, self._entry.rows)
        extent.check(self.rows, self.times)
        self.missing_time = extent.missing_time(self.times)

    def _is_envelope(self, rows: Floats) -> bool:
        """Whether three rows are each column's least, greatest and absolute value, as an envelope recorder writes."""
        least, greatest, absolute = rows
        is_ordered = (least < greatest).any() and (least <= greatest).all()
        # In a table that a person made, a value may simply rise and then hold.
        is_recorded = self.layout.tags or not (self.layout.headings or self.layout.rows) or (least < 0).any()
        return bool(is_ordered and is_recorded and (absolute == np.maximum(-least, greatest)).all())

    def _seconds_per_unit(self, time: int) -> float:
        if (heading := self.layout.heading(time)) is None:
            return 1.0
        unit = heading.unit or next((words.readings[0].text for words in heading.unit_words), "")
        scale = scale_between(unit, "s")
        return (scale.factor if scale else 1.0) * 10.0**heading.power
