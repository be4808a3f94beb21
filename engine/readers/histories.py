"""Reading the columns of a history file, and checking that time runs forward and that nothing is cut off."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, fault
from ..units.conversion import read_quantity, scale_between
from .chunks import Floats
from .numeric_rows import ColumnUnits, read_blocks
from .table_layout import TableLayout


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


class HistoryReader:
    """Iterating gives a history's values in blocks of rows. Afterwards `rows` and `times` are known."""

    def __init__(self, layout: TableLayout, columns: ColumnUnits, time: int | None, extent: Extent) -> None:
        self.layout, self.columns, self.time, self.extent = layout, columns, time, extent
        self.rows = 0
        self.times: Floats | None = None

    def __iter__(self) -> Iterator[Floats]:
        layout, time = self.layout, self.time
        if time is not None and (layout.width == 1 or time in self.columns):
            key = "readers.times-only" if layout.width == 1 else "readers.column-is-time"
            raise InputError(fault(layout.place(layout.first_line), key, column=time + 1))
        columns = self.columns if time is None else {time: ("s", 0), **self.columns}
        times: list[Floats] = []
        for block in read_blocks(layout, columns, is_timed=time is not None):
            if time is not None and len(block.lines):
                own = block.values[:, time].copy()
                before = np.concatenate([times[-1][-1:] if times else own[:1], own[:-1]])
                for row in np.flatnonzero(own < before)[:1]:
                    place = layout.place(block.lines[row], time)
                    raise InputError(fault(place, "readers.time-backwards", before=before[row], after=own[row]))
                times.append(own)
            self.rows += len(block.lines)
            yield block.values
        if not self.rows:
            raise InputError(fault(layout.place(layout.first_line), "readers.no-numbers"))
        if time is not None:
            self.times = np.concatenate(times) * self._seconds_per_unit(time)
        self.extent.check(self.rows, self.times)

    def _seconds_per_unit(self, time: int) -> float:
        heading = self.layout.heading(time)
        scale = scale_between(heading.unit, "s") if heading and heading.unit else None
        return (scale.factor if scale else 1.0) * 10.0 ** (heading.power if heading else 0)
