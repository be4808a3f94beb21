"""Stores solver output by member in a scratch file, so that one member's history is read without the rest.

It is read without a memory map, since mapped pages would count towards the process's memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..errors import InputError, fault, system_cause
from ..readers.chunks import Floats

_BYTES = 8


def _append(path: Path, values: Floats) -> int:
    """Add to the file, and return where the values begin."""
    try:
        with path.open("ab") as file:
            offset = file.tell()
            file.write(np.ascontiguousarray(values).data)
    except OSError as error:
        raise InputError(fault(None, "batch.no-scratch", folder=path.parent, cause=system_cause(error))) from None
    return offset


@dataclass
class ColumnStore:
    """Blocks of rows, each stored column after column."""

    path: Path
    blocks: list[tuple[int, int]] = field(default_factory=list)  # offset, rows

    def add(self, rows: Floats) -> None:
        if len(rows):
            self.blocks.append((_append(self.path, rows.T), len(rows)))

    def read(self, columns: Sequence[int]) -> dict[int, Floats]:
        ordered = np.unique(columns)
        found: dict[int, Floats] = {}
        with self.path.open("rb") as file:
            # Near neighbours are read together, with the few columns between them.
            for run in np.split(ordered, np.flatnonzero(np.diff(ordered) > 3) + 1):
                first, count = int(run[0]), int(run[-1] - run[0]) + 1
                picked = slice(None) if count == len(run) else run - first
                histories = np.empty((len(run), sum(rows for _, rows in self.blocks)))
                start = 0
                for offset, rows in self.blocks:
                    file.seek(offset + first * rows * _BYTES)
                    slab = np.frombuffer(file.read(count * rows * _BYTES)).reshape(count, rows)
                    histories[:, start : start + rows] = slab[picked]
                    start += rows
                found.update(zip(run.tolist(), histories, strict=True))
        return found


@dataclass
class KeyedStore:
    """Rows in any order, whose first column is a key. They are stored in sorted runs, with a sparse index."""

    path: Path
    width: int
    runs: list[tuple[int, int, Floats]] = field(default_factory=list)  # offset, rows, every STRIDE-th key
    _waiting: list[Floats] = field(default_factory=list)
    _waiting_rows: int = 0

    STRIDE = 256
    RUN_ROWS = 400_000

    def add(self, rows: Floats) -> None:
        self._waiting.append(rows)
        self._waiting_rows += len(rows)
        if self._waiting_rows >= self.RUN_ROWS:
            self.flush()

    def flush(self) -> None:
        if self._waiting_rows:
            rows = np.concatenate(self._waiting)
            rows = rows[np.argsort(rows[:, 0], kind="stable")]
            self.runs.append((_append(self.path, rows), len(rows), rows[:: self.STRIDE, 0].copy()))
        self._waiting, self._waiting_rows = [], 0

    def read(self, keys: Sequence[float]) -> dict[float, Floats]:
        """The rows of each key, in order of their second column."""
        parts = [np.empty((0, self.width))]
        with self.path.open("rb") as file:
            for offset, count, index in self.runs:
                start = max(int(np.searchsorted(index, min(keys), "left")) - 1, 0) * self.STRIDE
                stop = min(int(np.searchsorted(index, max(keys), "right")) * self.STRIDE, count)
                file.seek(offset + start * self.width * _BYTES)
                rows = np.frombuffer(file.read((stop - start) * self.width * _BYTES)).reshape(-1, self.width)
                parts.append(rows[np.isin(rows[:, 0], keys)])
        rows = np.concatenate(parts)
        rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        sorted_keys = rows[:, 0].copy()
        starts, stops = np.searchsorted(sorted_keys, keys, "left"), np.searchsorted(sorted_keys, keys, "right")
        return {key: rows[start:stop] for key, start, stop in zip(keys, starts, stops, strict=True)}
