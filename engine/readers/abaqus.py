"""The field reports of Abaqus/CAE at integration points, as CSV or as annotated text, with a block for each frame."""

import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..messages import InputError, Message, fault, faults_within, quoted
from ..units.conversion import Floats
from .calculix import STRAIN, STRESS, PointRows, point_keys
from .chunks import read_chunks
from .delimited import row_place, split_line, trimmed
from .numeric_rows import read_number
from .stress_columns import COMPONENTS

INCREMENTS_PER_STEP = 10**9
POINTS_PER_LAYER = 100
ROWS_PER_BLOCK = 20_000
_STRESSES = dict(zip(COMPONENTS, ("S11", "S22", "S33", "S12", "S13", "S23"), strict=True))
_FRAME = re.compile(r"Increment\s+(\d+): [A-Za-z ]+= *(\S+)")  # 'Step Time', or 'Arc Length' under Riks's method
_TEXT_TITLE = "Field Output Report"
_SOURCE = re.compile(r"\s*(?:(Step|Frame): |Field Output reported at .* for (part|region): )(.*)")


def is_abaqus_report(start: bytes) -> bool:
    """Whether a file gives its times as Abaqus names its frames, and has no column of times besides."""
    head = start[:8000].decode(errors="replace")
    has_times = re.search(
        r'(?:^|[,;\t])[ "]*(?:total )?time\b[^,;\t\n]{0,8}[,;\t\n]', head, re.IGNORECASE | re.MULTILINE
    )
    return _TEXT_TITLE in head or (not has_times and re.search(r"Increment +\d+: |Mode +\d+: Value", head) is not None)


class _Record(NamedTuple):
    """One point of one frame, as the report spells it."""

    line: int
    step: str
    frame: str
    instance: str
    layer: str  # a shell's or beam's section point
    cells: dict[str, str]  # by `_name` of the heading


class AbaqusReader:
    """Iterating gives the rows' stresses and strains. `zero` names the components that a plane model lacks."""

    def __init__(self, path: Path, zero: Collection[str], instance: str | None) -> None:
        self._path, self._zero, self._instance = path, zero, instance
        self._steps: dict[str, int] = {}
        self._step_times: dict[float, float] = {}
        self._layers = {"": 0}
        self._owners: dict[float, str] = {}  # the instance of each element

    def __iter__(self) -> Iterator[PointRows]:
        lines = (line for chunk in read_chunks(self._path) for line in chunk.decode().removesuffix("\n").split("\n"))
        is_text = _TEXT_TITLE.encode() in next(read_chunks(self._path))[:8000]
        records = filter(self._is_wanted, (_text_records if is_text else _csv_records)(enumerate(lines, 1)))
        while block := list(islice(records, ROWS_PER_BLOCK)):
            rows: dict[str, list[list[float]]] = {STRESS: [], STRAIN: []}
            for record in block:
                with faults_within(row_place(None, record.line)):
                    where = self._where(record)
                    for kind, values in self._values(record.cells):
                        rows[kind].append([*where, *values])
            yield from (_point_rows(kind, np.array(own)) for kind, own in rows.items() if own)

    def times(self, steps: Floats) -> Floats:
        """The total time at each of the sorted steps. Abaqus restarts its clock with each step of the analysis."""
        times = np.array([self._step_times[step] for step in steps.tolist()])
        for start in np.flatnonzero(np.diff(steps // INCREMENTS_PER_STEP)) + 1:
            times[start:] += times[start - 1] - (times[start] - self._step_times[steps[start]])
        return times

    def _is_wanted(self, record: _Record) -> bool:
        is_other = self._instance is not None and record.instance.casefold() != self._instance.casefold()
        is_mode = record.frame.startswith("Mode") or record.frame.endswith("Base State")
        return not (is_other or is_mode)

    def _where(self, record: _Record) -> list[float]:
        """The line, element, point and step."""
        frame = _FRAME.fullmatch(record.frame)
        if not frame:
            raise InputError(fault(None, "readers.unknown-frame", got=quoted(record.frame)))
        if not record.cells.keys() >= {"ELEMENTLABEL", "INTPT"}:
            raise InputError(fault(None, "readers.not-at-points"))
        element, point = (_number(record.cells[name]) for name in ("ELEMENTLABEL", "INTPT"))
        if (owner := self._owners.setdefault(element, record.instance)) != record.instance:
            raise InputError(fault(None, "readers.two-instances", first=owner, second=record.instance))
        step = self._steps.setdefault(record.step, len(self._steps)) * INCREMENTS_PER_STEP + float(frame[1])
        self._step_times[step] = _number(frame[2])
        layer = self._layers.setdefault(record.layer, len(self._layers))
        return [record.line, element, layer * POINTS_PER_LAYER + point, step]

    def _values(self, cells: dict[str, str]) -> Iterator[tuple[str, list[float]]]:
        if "PEEQ" in cells:
            yield STRAIN, [_number(cells["PEEQ"])]
        if not cells.keys().isdisjoint(_STRESSES.values()):
            for role, name in _STRESSES.items():
                if name not in cells and role not in self._zero:
                    raise InputError(fault(None, "readers.component-not-reported", name=name, role=role))
            yield STRESS, [_number(cells.get(name, "0")) for name in _STRESSES.values()]


def _number(cell: str) -> float:
    return read_number(cell, "", "")


def _point_rows(kind: str, rows: Floats) -> PointRows:
    lines = rows[:, 0].astype(np.int64)
    keys = point_keys(rows[:, 1], rows[:, 2], lambda row, _: row_place(None, lines[row]))
    return PointRows(kind, keys, rows[:, 3], rows[:, 4:], lines)


def _name(heading: str) -> str:
    """A heading in capitals, without its spaces or the 'S-' or 'S.' of a stress."""
    return re.sub(r"^S[-.]|[\s_]", "", heading.strip().upper())


def _check_width(line: int, cells: int, headings: int) -> None:
    if cells != headings:
        key, usual = (
            f"readers.{'short' if cells < headings else 'long'}-row",
            Message("readers.width-of-header", headings),
        )
        raise InputError(fault(row_place(None, line), key, cells=cells, usual=usual))


def _csv_records(lines: Iterator[tuple[int, str]]) -> Iterator[_Record]:
    """A header may come again, with other variables. A spreadsheet may have saved the report with another separator."""
    names: list[str] = []
    separator = ","
    for number, line in lines:
        is_header = re.search(r'(?:^|[,;\t])[ "]*frame[ "]*[,;\t]', line, re.IGNORECASE) is not None
        separator = max(",;\t", key=line.count) if is_header else separator
        cells = [cell.strip(" \ufeff") for cell in trimmed(split_line(line, separator))]
        if is_header:
            names = list(map(_name, cells))
        elif names and cells:
            cells += [""] * (names[len(cells) :] == ["SECTIONPOINT"])
            _check_width(number, len(cells), len(names))
            row = dict(zip(names, cells, strict=True))
            instance, layer = row.get("PARTINSTANCENAME", ""), row.get("SECTIONPOINT", "").rpartition(" : ")[2]
            yield _Record(number, row.get("STEP", ""), row["FRAME"], instance, layer, row)


def _text_records(lines: Iterator[tuple[int, str]]) -> Iterator[_Record]:
    """Each table follows its step, frame and part. A row of '@Loc n' gives the section point of each variable."""
    source = dict.fromkeys(("Step", "Frame", "part"), "")
    names: list[str] = []
    layers: list[str] = []
    for number, line in lines:
        cells = line.split()
        if found := _SOURCE.fullmatch(line):
            source[found[1] or "part"] = found[3].strip().partition(".")[0] if found[2] else found[3].strip()
        elif cells[:2] in (["Element", "Label"], ["Node", "Label"]):
            names, layers = list(map(_name, re.split(r"\s{2,}", line.strip()))), []
        elif cells[:1] == ["@Loc"]:
            layers = [""] * (len(names) - len(cells[1::2])) + cells[1::2]
        elif cells and cells[0].isdigit() and names:
            _check_width(number, len(cells), len(names))
            own = list(zip(names, cells, layers or ["1"] * len(names), strict=True))
            stressed = sorted({layer for name, _, layer in own if name in ("PEEQ", *_STRESSES.values())})
            for layer in stressed:
                row = {name: cell for name, cell, at in own if at in ("", layer)}
                yield _Record(number, source["Step"], source["Frame"], source["part"], layer * (len(stressed) > 1), row)
