"""A finite-element result: the stress and plastic strain history of every integration point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..evaluation.case import FileSeries, InputFile
from ..readers.calculix import CalculixReader, is_calculix
from ..readers.chunks import Floats, file_digest
from ..readers.histories import Extent
from ..readers.layout import read_layout
from ..readers.long_table import LongTableReader
from ..readers.points import STRAIN, STRESS, element_and_point
from ..readers.text import locate
from ..readers.workbook import is_workbook
from .project import FieldEntry
from .scratch import KeyedStore
from .sources import FileSummary, Staged

_KEY, _STEP, _LINE, _VALUES = range(4)  # the columns of a stored row


@dataclass(frozen=True)
class Field:
    inputs: Mapping[str, str]  # by kind: the input that takes it
    units: Mapping[str, str]
    stores: Mapping[str, KeyedStore]
    steps: Floats
    times: Floats
    summary: FileSummary

    @property
    def values_per_slot(self) -> int:
        return len(self.steps) * sum(store.width for store in self.stores.values())

    def fetch(self, addresses: Sequence[float]) -> list[dict[str, FileSeries] | InputError]:
        rows = {kind: store.read(addresses) for kind, store in self.stores.items()}
        fetched: list[dict[str, FileSeries] | InputError] = []
        for key in addresses:
            try:
                fetched.append({name: self._series(kind, key, rows[kind][key]) for kind, name in self.inputs.items()})
            except InputError as error:
                fetched.append(error.within(self.summary.file.path))
        return fetched

    def _series(self, kind: str, key: float, rows: Floats) -> FileSeries:
        # A point that belongs to two printed sets appears twice, with the same values.
        is_repeat = np.diff(rows[:, _STEP], prepend=-np.inf) == 0
        for row in np.flatnonzero(is_repeat):
            if (rows[row, _VALUES:] != rows[row - 1, _VALUES:]).any():
                lines = sorted(int(line) for line in rows[row - 1 : row + 1, _LINE])
                raise InputError(f"lines {lines[0]} and {lines[1]} give different {kind} for one point and step")
        rows = rows[~is_repeat]
        if len(rows) < len(self.steps):
            time = self.times[np.flatnonzero(~np.isin(self.steps, rows[:, _STEP]))[0]]
            raise InputError(f"this point has no {kind} at step or time {time:g}, where other points have a row")
        element, point = element_and_point(key)
        reference = {"file": self.summary.file.path, "element": int(element), "point": int(point)}
        values = rows[:, _VALUES:] if kind == STRESS else rows[:, _VALUES]
        return FileSeries(values.copy(), self.units[kind], reference, self.summary.file, self.times)


def stage_field(
    inputs: Mapping[str, str],
    entry: FieldEntry,
    folder: Path,
    scratch: Path,
    motion: str,
    on_rows: Callable[[int], None],
) -> Staged:
    """Read and check the whole file, leaving its rows in files named after `scratch`."""
    path = locate(folder, entry.file)
    extent = Extent.stated_in(vars(entry))
    reader: CalculixReader | LongTableReader
    if not is_workbook(path) and is_calculix(path):
        reader, units = CalculixReader(path), {STRESS: entry.stress_unit or "", STRAIN: ""}
    else:
        layout = read_layout(path, entry.sheet, entry.decimal)
        reader = LongTableReader(layout, entry.columns, entry.zero, entry.stress_unit)
        units = {STRESS: reader.stress_unit, STRAIN: reader.strain_unit}
    if not units[STRESS]:
        raise InputError('does not say the unit of its stresses; add stress_unit = "MPa", or the like, under [field]')
    stores = {
        STRESS: KeyedStore(scratch.with_suffix(".stress"), _VALUES + 6),
        STRAIN: KeyedStore(scratch.with_suffix(".strain"), _VALUES + 1),
    }
    keys: set[float] = set()
    seen: set[float] = set()
    for rows in reader:
        stores[rows.kind].add(np.column_stack([rows.keys, rows.steps, rows.lines, rows.values]))
        keys.update(np.unique(rows.keys).tolist())
        seen.update(np.unique(rows.steps).tolist())
        on_rows(int(rows.lines.max(initial=0)))
    for kind, store in stores.items():
        store.flush()
        if not store.runs:
            raise InputError(f"has no rows of {kind}")
    steps = np.array(sorted(seen))
    times = np.array(reader.times)[steps.astype(int)] if isinstance(reader, CalculixReader) else steps
    extent.check(len(steps), times)
    span = float(times[0]), float(times[-1]), float(np.diff(times).max(initial=0))
    summary = FileSummary(InputFile(entry.file, file_digest(path)), len(steps), motion, *span)
    return Staged(Field(inputs, units, stores, steps, times, summary), {element_and_point(k): k for k in sorted(keys)})
