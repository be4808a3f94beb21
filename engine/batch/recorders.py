"""A recorder file: which member each column belongs to, and the columns themselves."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..evaluation.case import FileSeries
from ..readers.cells import key_text
from ..readers.chunks import Floats
from ..readers.headings import column_unit, read_heading
from ..readers.histories import Extent, HistoryReader
from ..readers.layout import Layout, read_layout
from ..readers.text import locate
from .project import HistoryEntry
from .scratch import ColumnStore
from .sources import FileSummary, Slot, Staged, Staging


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
    slots = _slots(layout, entry, time)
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


def _slots(layout: Layout, entry: HistoryEntry, time: int | None) -> dict[Slot, int]:
    """The column of each member and place."""
    columns = [column for column in range(layout.width) if column != time]
    places = None if entry.places is None else [place.strip() for place in entry.places]
    keys = None if entry.keys is None else [key_text(key) for key in entry.keys]
    if layout.tags:
        tagged = [key_text(key) for key, _ in layout.tags.responses]
        if keys is not None and (
            len(keys) != len(tagged) or any(k and k != t for k, t in zip(keys, tagged, strict=True))
        ):
            raise InputError(f"keys differ from the file's own tags, {quoted(' '.join(tagged))}; leave keys out")
        keys = keys or tagged
    if keys is not None and entry.heading is not None:
        raise InputError("give keys or heading, not both")
    if keys is None:
        pairs = _by_heading(layout, columns, entry.heading, places)
    else:
        pairs = _by_order(layout, columns, keys, places)
    skipped = {key_text(key) for key in entry.skip}
    pairs = [(slot, column) for slot, column in pairs if slot[0] not in skipped]
    repeated = [slot for slot, count in Counter(slot for slot, _ in pairs).items() if count > 1]
    if repeated:
        raise InputError(
            *(f"key {' '.join(slot).strip()} is repeated: it has several columns" for slot in repeated[:10])
        )
    if not pairs:
        raise InputError("no column is left to check")
    return dict(pairs)


def _by_order(layout: Layout, columns: list[int], keys: list[str], places: list[str] | None) -> list[tuple[Slot, int]]:
    each = len(places or [""])
    if len(columns) != len(keys) * each:
        has_time = len(columns) < layout.width
        expected = len(keys) * each + has_time
        advice = "; if the first is time, add time = true" if layout.width == expected + 1 and not has_time else ""
        if layout.tags and layout.tags.responses:
            names = ", ".join(layout.tags.responses[0][1][:12])
            advice = f'; places needs a name, or "" to skip, for each recorded response of {names}'
        raise InputError(
            f"{layout.place(layout.first_line)}: has too {'few' if layout.width < expected else 'many'} columns: "
            f"{layout.width}, where {'time and ' * has_time}{len(keys)} keys with {each} each make {expected}{advice}"
        )
    slots = [(key, place) for key in keys for place in places or [""]]
    pairs = [(slot, column) for slot, column in zip(slots, columns, strict=True) if slot[0] and (slot[1] or not places)]
    known = set(keys)
    for (key, _), column in pairs if layout.headings and not layout.tags else ():
        heading = str(layout.heading(column))
        words = {key_text(word) for word in re.findall(r"\d+|[A-Za-z0-9]+", read_heading(heading).name)}
        if key not in heading and words & known:
            raise InputError(f"column {column + 1} is headed {quoted(heading)}, but keys gives it to {key}")
    return pairs


def _by_heading(
    layout: Layout, columns: list[int], pattern: str | None, places: list[str] | None
) -> list[tuple[Slot, int]]:
    if layout.headings is None:
        raise InputError("nothing in the file names its columns; list the members in the file's order under keys")
    named = [place for place in places or () if place]
    text = (
        read_heading(pattern.replace("{key}", "\0").replace("{place}", "\1")).name
        if pattern
        else "\0\1"
        if named
        else "\0"
    )
    if text.count("\0") != 1 or text.count("\1") != bool(named):
        raise InputError('heading needs {key} once, and {place} if there are places, as in "beam {key} end {place}"')
    expression = re.escape(text).replace(r"\ ", r"\s*").replace("\0\1", "\0[ _.:/-]?\1")
    expression = expression.replace("\0", "(?P<key>.+?)").replace("\1", f"(?P<place>{'|'.join(map(re.escape, named))})")
    pairs = []
    for column in columns:
        if found := re.fullmatch(expression, layout.headings[column].name, re.IGNORECASE):
            place = found.groupdict().get("place", "")
            place = place if place in named else next((p for p in named if p.casefold() == place.casefold()), "")
            pairs.append(((key_text(found["key"]), place), column))
    if not pairs:
        example = quoted(str(layout.headings[columns[0]]))
        raise InputError(f'no heading names a member (the first is {example}); give keys, or heading = "beam {{key}}"')
    return pairs
