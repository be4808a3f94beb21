"""A recorder file, read and checked, and the histories in it."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..evaluation.case import FileSeries
from ..readers.chunks import Floats
from ..readers.headings import column_unit
from ..readers.histories import Extent, HistoryReader
from ..readers.table_layout import read_layout
from ..readers.text import locate
from .columns import member_columns
from .project import HistoryEntry
from .scratch import ColumnStore
from .sources import FileSummary, Staged, Staging


@dataclass(frozen=True)
class Recorder:
    input_name: str
    store: ColumnStore
    units: Mapping[int, str]
    reference: Mapping[str, Any]
    times: Floats | None
    summary: FileSummary

    @property
    def values_per_slot(self) -> int:
        return self.summary.rows

    def fetch(self, addresses: Sequence[float]) -> list[dict[str, FileSeries] | InputError]:
        columns = [int(address) for address in addresses]
        values = self.store.read(columns)
        return [{self.input_name: self._series(column, values[column])} for column in columns]

    def _series(self, column: int, values: Floats) -> FileSeries:
        reference = {**self.reference, "column": column + 1}
        return FileSeries(values, self.units[column], reference, self.summary.file, self.times)


def stage_recorder(input_name: str, entry: HistoryEntry, staging: Staging) -> Staged:
    """Read and check the whole file, leaving its columns in a scratch file."""
    path = locate(staging.folder, entry.file)
    layout = read_layout(path, entry.sheet, entry.decimal)
    time = layout.time_column(entry.time)
    if time is not None and layout.width == 1:
        raise InputError(f"{layout.place(layout.first_line)}: has times only, and no column of values")
    slots = member_columns(layout, entry, time, staging.has_table)
    units = {column: column_unit(layout.heading(column), entry.unit) for column in slots.values()}
    reader = HistoryReader(layout, units, time, Extent.stated_in(vars(entry)))
    store = ColumnStore(staging.scratch)
    with ThreadPoolExecutor(1) as background:
        file = background.submit(staging.identify, entry.file)
        for block in reader:
            store.add(block)
            staging.on_rows(reader.rows)
    if reader.rows == 3:
        _refuse_envelope(store, list(units))
    times = reader.times
    summary = FileSummary.of(file.result(), reader.rows, times, staging.motion)
    reference = entry.model_dump(
        include={"file", "sheet", "decimal", "unit", "time", "duration", "rows"}, exclude_none=True
    )
    recorder = Recorder(
        input_name, store, {column: unit for column, (unit, _) in units.items()}, reference, times, summary
    )
    return Staged(recorder, dict(slots), tuple(place.strip() for place in entry.places or () if place.strip()))


def _refuse_envelope(store: ColumnStore, columns: list[int]) -> None:
    least, greatest, absolute = np.array(list(store.read(columns).values())).T
    if (least < greatest).any() and (least <= greatest).all() and (absolute == np.maximum(-least, greatest)).all():
        raise InputError("has the three rows of an envelope recorder (least, greatest, absolute), which is no history")
