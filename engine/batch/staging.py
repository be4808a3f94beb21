"""Reads a project's solver output into scratch files, from which any member's histories can be fetched alone.

They are read without a memory map, since mapped pages would count towards the process's memory.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from ..evaluation import FileSeries, InputFile, Runner
from ..files import file_digest, locate
from ..messages import Fault, InputError, Message, collecting, fault, system_faults
from ..progress import Progress
from ..readers.calculix import STRAIN, STRESS, element_and_point
from ..readers.field_file import KEY, LINE, VALUES, FieldEntry, FieldFile, Timeline
from ..readers.histories import HistoryReader
from ..readers.table_layout import read_layout
from ..units.conversion import Floats
from .columns import Location, member_columns
from .project import HistoryEntry, Motion, Project

_BYTES = 8
Histories = dict[str, FileSeries] | InputError  # one case's inputs from files, or why they are bad


def _append(path: Path, values: Floats) -> int:
    """Add to the file, and return where the values begin."""
    with system_faults(None, "batch.no-scratch", folder=path.parent), path.open("ab") as file:
        offset = file.tell()
        file.write(np.ascontiguousarray(values).data)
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


@dataclass(frozen=True)
class FileSummary:
    """The length and times of a history file, from which a reader of the report can tell whether it was whole."""

    file: InputFile
    rows: int
    motion: str = ""
    start: float | None = None
    end: float | None = None
    longest_step: float | None = None

    @classmethod
    def of(cls, file: InputFile, rows: int, times: Floats | None, motion: str) -> Self:
        if times is None:
            return cls(file, rows, motion)
        return cls(file, rows, motion, float(times[0]), float(times[-1]), float(np.diff(times).max(initial=0)))


@dataclass(frozen=True)
class RecorderSource:
    """A recorder file: one input's history in each column. An address is a column."""

    summary: FileSummary
    times: Floats | None
    values_per_case: int
    input_name: str
    store: ColumnStore
    units: Mapping[int, str]
    reference: Mapping[str, object]
    missing_time: float

    def fetch(self, addresses: Sequence[float]) -> list[Histories]:
        columns = [int(address) for address in addresses]
        values = self.store.read(columns)
        return [{self.input_name: self._series(column, values[column])} for column in columns]

    def _series(self, column: int, values: Floats) -> FileSeries:
        reference = {**self.reference, "column": column + 1}
        return FileSeries(values, self.units[column], reference, self.summary.file, self.times, self.missing_time)


@dataclass(frozen=True)
class FieldSource:
    """A finite-element result: stress and plastic strain at each integration point. An address is a point's key."""

    summary: FileSummary
    times: Floats
    values_per_case: int
    entry: FieldEntry
    inputs: Mapping[str, str]  # the input that takes the stress, and the one that takes the strain
    units: Mapping[str, str]
    stores: Mapping[str, KeyedStore]
    timeline: Timeline

    def fetch(self, addresses: Sequence[float]) -> list[Histories]:
        rows = {kind: store.read(addresses) for kind, store in self.stores.items()}
        fetched: list[Histories] = []
        for key in addresses:
            try:
                fetched.append({name: self._series(kind, key, rows[kind][key]) for kind, name in self.inputs.items()})
            except InputError as error:
                fetched.append(error.within(self.summary.file.path))
        return fetched

    def _series(self, kind: str, key: float, rows: Floats) -> FileSeries:
        values, times = self.timeline.history(kind, rows)
        reference = self.entry.reference(kind, *element_and_point(key))
        return FileSeries(values, self.units[kind], reference, self.summary.file, times, self.timeline.missing_time)


HistorySource = RecorderSource | FieldSource  # small enough to send to another process with each job


class StagedFile(NamedTuple):
    source: HistorySource
    addresses: Mapping[Location, float]  # in the file's order
    places: tuple[str, ...] = ()  # those that every member must have


@dataclass(frozen=True)
class Stager:
    """Reads and checks whole files, and leaves their numbers in the folder `scratch`."""

    project: Project
    runner: Runner
    scratch: Path
    is_hashed: bool  # only a record needs the hash, which costs a fifth of the reading
    progress: Progress

    def stage(self, motion: Motion, faults: list[Fault]) -> list[StagedFile]:
        """The files of one motion that could be read. The faults of the others are added to `faults`."""
        entries: Mapping[str, FieldEntry | HistoryEntry] = {"": motion.field} if motion.field else motion.histories
        staged = []
        for position, (name, entry) in enumerate(entries.items()):
            scratch = self.scratch / f"{self.project.motions.index(motion)}-{position}"
            with collecting(faults, entry.file):
                if isinstance(entry, FieldEntry):
                    staged.append(self._field(entry, motion, scratch))
                else:
                    staged.append(self._recorder(name, entry, motion, scratch))
        times = [(file.source.summary.file.path, file.source.times) for file in staged if file.source.times is not None]
        faults += [
            fault(path, "batch.times-differ", other=times[0][0])
            for path, own in times[1:]
            if not np.array_equal(own, times[0][1])
        ]
        return staged

    def _recorder(self, input_name: str, entry: HistoryEntry, motion: Motion, scratch: Path) -> StagedFile:
        layout = read_layout(locate(self.project.folder, entry.file), entry.sheet, entry.decimal)
        reader, store = HistoryReader(layout, entry), ColumnStore(scratch)
        columns = member_columns(layout, entry, reader.progress_column, has_table=self.project.table is not None)
        reader.choose(dict.fromkeys(columns.values()), input_name)
        with ThreadPoolExecutor(1) as background:
            file = background.submit(self._identify, entry.file)
            for block in reader:
                store.add(block)
                self.progress.say(Message("batch.reading-rows", entry.file, reader.rows))
        summary = FileSummary.of(file.result(), reader.rows, reader.times, motion.name)
        reference = entry.model_dump(exclude={"keys", "places", "heading", "skip"}, exclude_none=True)
        units = {column: unit for column, (unit, _) in reader.units.items()}
        source = RecorderSource(
            summary, reader.times, reader.rows, input_name, store, units, reference, reader.missing_time
        )
        return StagedFile(source, columns, tuple(place.strip() for place in entry.places or () if place.strip()))

    def _field(self, entry: FieldEntry, motion: Motion, scratch: Path) -> StagedFile:
        file = FieldFile(locate(self.project.folder, entry.file), entry)
        file.require_stress_unit()
        stores = {
            STRESS: KeyedStore(scratch.with_suffix(".stress"), VALUES + 6),
            STRAIN: KeyedStore(scratch.with_suffix(".strain"), VALUES + 1),
        }
        keys: set[float] = set()
        for kind, rows in file:
            stores[kind].add(rows)
            keys.update(np.unique(rows[:, KEY]).tolist())
            self.progress.say(Message("batch.reading-rows", entry.file, int(rows[:, LINE].max(initial=0))))
        for kind, store in stores.items():
            store.flush()
            if not store.runs:
                raise InputError(fault(None, "batch.no-stress" if kind == STRESS else "batch.no-strain"))
        steps, times = len(file.timeline.steps), file.timeline.times
        summary = FileSummary.of(self._identify(entry.file), steps, times, motion.name)
        size, inputs = steps * sum(store.width for store in stores.values()), field_inputs(self.runner)
        source = FieldSource(summary, times, size, entry, inputs, file.units, stores, file.timeline)
        return StagedFile(source, {element_and_point(key): key for key in sorted(keys)})

    def _identify(self, name: str) -> InputFile:
        return InputFile(name, file_digest(locate(self.project.folder, name)) if self.is_hashed else "")


def field_inputs(runner: Runner) -> dict[str, str]:
    """The inputs that take a field: the one of six columns takes the stress, and the series beside it the strain."""
    series = {name: runner.shapes[name] for name, entry in runner.public.items() if entry.role == "input"}
    for stress, shape in series.items():
        beside = [name for name, other in series.items() if other.axis == shape.axis and name != stress]
        if shape.columns == 6 and len(beside) == 1:
            return {STRESS: stress, STRAIN: beside[0]}
    raise InputError(fault("field", "batch.takes-no-field", check=runner.ruleset.name))


def history_bytes(project: Project) -> int:
    total = 0
    for motion in project.motions:
        for entry in [motion.field] if motion.field else motion.histories.values():
            with suppress(OSError, ValueError):  # reading the file will say what is wrong
                total += locate(project.folder, entry.file).stat().st_size
    return total
