"""A finite-element result: the stress and plastic strain history of every integration point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..evaluation.case import FileSeries
from ..readers.chunks import Floats
from ..readers.field_file import KEY, LINE, VALUES, FieldEntry, FieldFile, point_history
from ..readers.points import STRAIN, STRESS, element_and_point
from ..readers.text import locate
from .scratch import KeyedStore
from .sources import FileSummary, Staged, Staging


@dataclass(frozen=True)
class Field:
    entry: FieldEntry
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
        values = point_history(kind, rows, self.steps, self.times)
        reference = self.entry.reference(kind, *element_and_point(key))
        return FileSeries(values, self.units[kind], reference, self.summary.file, self.times)


def stage_field(inputs: Mapping[str, str], entry: FieldEntry, staging: Staging) -> Staged:
    """Read and check the whole file, leaving its rows in scratch files."""
    path = locate(staging.folder, entry.file)
    file = FieldFile(path, entry)
    file.require_stress_unit()
    stores = {
        STRESS: KeyedStore(staging.scratch.with_suffix(".stress"), VALUES + 6),
        STRAIN: KeyedStore(staging.scratch.with_suffix(".strain"), VALUES + 1),
    }
    keys: set[float] = set()
    for kind, rows in file:
        stores[kind].add(rows)
        keys.update(np.unique(rows[:, KEY]).tolist())
        staging.on_rows(int(rows[:, LINE].max(initial=0)))
    for kind, store in stores.items():
        store.flush()
        if not store.runs:
            raise InputError(f"has no rows of {kind}")
    summary = FileSummary.of(staging.identify(entry.file), len(file.steps), file.times, staging.motion)
    field = Field(entry, inputs, file.units, stores, file.steps, file.times, summary)
    return Staged(field, {element_and_point(key): key for key in sorted(keys)})
