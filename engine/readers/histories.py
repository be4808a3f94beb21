"""Columns of a history file, checked: finite, whole, forward in time, and as long as stated."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, quoted
from ..units.conversion import read_quantity, scale_between
from .chunks import Floats
from .numeric_rows import read_blocks
from .table_layout import Layout

ColumnUnits = Mapping[int, tuple[str, int]]  # by column: its unit and its power of ten


@dataclass(frozen=True)
class Extent:
    """What the user says a complete history covers."""

    duration: float | None = None  # s
    rows: int | None = None

    @classmethod
    def stated_in(cls, entry: Mapping[str, object]) -> "Extent":
        duration, rows = entry.get("duration"), entry.get("rows")
        if rows is not None and (type(rows) is not int or rows < 1):
            raise InputError(f"rows: expected a whole number from 1, got {quoted(rows)}")
        if not isinstance(duration, str | None):
            raise InputError(f'duration: expected a time with its unit, such as "60 s", got {quoted(duration)}')
        try:
            return cls(None if duration is None else read_quantity(duration, "s"), rows)
        except InputError as error:
            raise error.within("duration") from None

    def check(self, rows: int, times: Floats | None) -> None:
        if self.rows is not None and rows != self.rows:
            raise InputError(f"has {rows} rows, but rows = {self.rows}")
        if self.duration is None:
            return
        if times is None:
            raise InputError("a duration is stated, but no column is known to be time; add time = true")
        # A recorder may skip the last step, and a clock need not start at zero.
        step = float(np.median(np.diff(times))) if rows > 1 else 0.0
        miss = min(abs(times[-1] - self.duration), abs(times[-1] - times[0] - self.duration))
        if miss > 1.5 * step + 1e-5 * self.duration:
            raise InputError(
                f"ends at {times[-1]:g} s after {rows} rows, but the stated duration is {self.duration:g} s"
            )


class HistoryReader:
    """Iterating gives blocks of rows, scaled by their powers of ten. Afterwards `rows` and `times` are known."""

    def __init__(self, layout: Layout, columns: ColumnUnits, time: int | None, extent: Extent) -> None:
        self.layout, self.columns, self.time, self.extent = layout, columns, time, extent
        self.rows = 0
        self.times: Floats | None = None

    def __iter__(self) -> Iterator[Floats]:
        layout, time = self.layout, self.time
        if time is not None and (layout.width == 1 or time in self.columns):
            cause = "has times only, and no column of values" if layout.width == 1 else f"column {time + 1} is the time"
            raise InputError(f"{layout.place(layout.first_line)}: {cause}")
        units = {column: "" if power else unit for column, (unit, power) in self.columns.items()}
        has_powers = any(power for _, power in self.columns.values())
        times: list[Floats] = []
        for block in read_blocks(layout, units if time is None else {time: "s", **units}, time is not None):
            if time is not None and len(block.lines):
                own = block.values[:, time].copy()
                before = np.concatenate([times[-1][-1:] if times else own[:1], own[:-1]])
                for row in np.flatnonzero(own < before)[:1]:
                    raise InputError(
                        f"{layout.place(block.lines[row], time)}: time runs backwards, from {before[row]:g} to "
                        f"{own[row]:g}; a file must hold one analysis, in order"
                    )
                times.append(own)
            self.rows += len(block.lines)
            yield self._scaled(block.values) if has_powers else block.values
        if not self.rows:
            raise InputError(f"{layout.place(layout.first_line)}: the file has no rows of numbers")
        if time is not None:
            self.times = np.concatenate(times) * self._seconds(time)
        self.extent.check(self.rows, self.times)

    def _scaled(self, values: Floats) -> Floats:
        values = values.copy()
        for column, (_, power) in self.columns.items():
            values[:, column] = times_ten_to(values[:, column], power)
        return values

    def _seconds(self, time: int) -> float:
        heading = self.layout.heading(time)
        scale = scale_between(heading.unit, "s") if heading and heading.unit else None
        return (scale.factor if scale else 1.0) * 10.0 ** (heading.power if heading else 0)


def times_ten_to(values: Floats, power: int) -> Floats:
    # Dividing by 1000 rounds once; multiplying by 0.001 rounds twice.
    return values * 10.0**power if power >= 0 else values / 10.0**-power
