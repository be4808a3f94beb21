"""The rows of a file of numbers, in blocks."""

import math
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, Message, fault, quoted
from ..units.conversion import Floats
from ..units.unit import parse_unit, split_quantity
from .cells import looks_numeric, number_text
from .chunks import load_parser, parse_clean
from .delimited import Row, split_line
from .table_layout import TableLayout

ColumnUnits = Mapping[int, tuple[str, int]]  # by column: its unit and its power of ten
MAX_THREADS = 6  # each holds a chunk several times over, and the disk keeps no more of them busy
_ORDINARY = re.compile(r"\s*[+-]?(?:0|[1-9]\d{0,99})?\.?\d{1,99}(?:[eE][+-]?\d{1,2})?\s*", re.ASCII)
_COMMENT = re.compile(r"\s*(?:[#%※*!]|//|注|notes?\b|source\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    values: Floats  # rows by columns; a column that was not asked for may hold NaN
    lines: NDArray[np.int64]


def read_blocks(layout: TableLayout, units: ColumnUnits, is_timed: bool = True) -> Iterator[Block]:
    """The file's rows. Each column in `units` must hold a finite number in every row, and is scaled by its power.

    Rows that are not `is_timed` have only their order to place them, so an empty one among them is a gap.
    """
    cell_units = {column: "" if power else unit for column, (unit, power) in units.items()}
    usual_width = Message("readers.width-of-header" if layout.headings else "readers.width-of-others", layout.width)
    reader = CellReader(layout, cell_units, usual_width, is_timed)
    powers = {column: power for column, (_, power) in units.items() if power}
    for block in [reader.read(layout.rows)] if layout.rows else _text_blocks(layout, reader):
        values = block.values.copy() if powers else block.values
        for column, power in powers.items():
            # Dividing by 1000 rounds once; multiplying by 0.001 rounds twice.
            values[:, column] = values[:, column] * 10.0**power if power > 0 else values[:, column] / 10.0**-power
        yield Block(values, block.lines)


def _text_blocks(layout: TableLayout, reader: "CellReader") -> Iterator[Block]:
    line = layout.first_line
    for chunk, values in _parsed(layout):
        if values is not None:
            reader.refuse_gap()
            yield Block(values, np.arange(line, line + len(values)))
            line += len(values)
            continue
        texts = chunk.decode().split("\n")
        rows = [(n, split_line(text, layout.separator)) for n, text in enumerate(texts[:-1], line)]
        line += len(texts) - 1
        if texts[-1].strip():
            rows.append((line, split_line(texts[-1], layout.separator)))
        block = reader.read(rows)
        if texts[-1].strip() and len(block.lines) and block.lines[-1] == line:
            _check_unfinished(layout, rows[-1], block)
        if len(block.lines):
            yield block


def _parsed(layout: TableLayout) -> Iterator[tuple[bytes, Floats | None]]:
    """Each chunk with its fast reading, in order. polars frees the interpreter, so threads use every core."""

    def parse(chunk: bytes) -> tuple[bytes, Floats | None]:
        if layout.decimal != ",":
            return chunk, parse_clean(chunk, layout.separator, layout.width)
        is_plain = layout.separator != "," and b"." not in chunk
        return chunk, parse_clean(chunk.replace(b",", b"."), layout.separator, layout.width) if is_plain else None

    threads = min(os.cpu_count() or 1, MAX_THREADS)
    waiting: deque[Future[tuple[bytes, Floats | None]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for chunk in layout.chunks():
            load_parser(chunk)
            waiting.append(pool.submit(parse, chunk))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _check_unfinished(layout: TableLayout, row: Row, block: Block) -> None:
    """Refuse a recorder's last row if it lacks its line break and its last number is unlike the others."""
    if layout.headings is not None and layout.tags is None:
        return
    line, cells = row
    digits = [len(re.sub(r"[eE].*|\D", "", cell).lstrip("0")) for cell in cells if cell.strip()]
    last = np.abs(block.values[:, -1])
    is_short = len(digits) > 2 and digits[-1] < sorted(digits)[len(digits) // 2] >= 5
    if is_short or (len(last) > 9 and last[-1] > 10 * last[:-1].max()):
        raise InputError(fault(layout.place(line, len(digits) - 1), "readers.cut-in-number"))


@dataclass
class CellReader:
    """Reads rows cell by cell, passing over comments."""

    layout: TableLayout
    units: Mapping[int, str]  # of each column to be read
    usual_width: Message  # for the fault of a row with another width
    is_timed: bool = True
    gap: int | None = None  # the first empty row of a history without times

    def refuse_gap(self) -> None:
        if self.gap is not None:
            raise InputError(fault(self.layout.place(self.gap, min(self.units)), "readers.empty-row"))

    def read(self, rows: Iterable[Row]) -> Block:
        layout = self.layout
        values, lines = [], []
        for line, cells in rows:
            first = next(filter(str.strip, cells), None)
            if first is None:
                if not self.is_timed and self.gap is None and (layout.width == 1 or len(cells) > 1):
                    self.gap = line
            elif looks_numeric(first) or not _COMMENT.match(first):
                self.refuse_gap()
                values.append(self._row(line, cells))
                lines.append(line)
        return Block(np.array(values).reshape(-1, layout.width), np.array(lines, np.int64))

    def _row(self, line: int, cells: list[str]) -> Floats:
        layout = self.layout
        is_blank_note = layout.headings is not None and layout.separator != " " and len(cells) > max(self.units)
        is_short = len(cells) < layout.width and not (is_blank_note and layout.width - 1 not in self.units)
        if is_short or any(map(str.strip, cells[layout.width :])):
            key = "readers.short-row" if is_short else "readers.long-row"
            place = layout.place(line, min(len(cells), layout.width))
            raise InputError(fault(place, key, cells=len(cells), usual=self.usual_width))
        row = np.full(layout.width, np.nan)
        for column, unit in self.units.items():
            try:
                row[column] = read_number(cells[column], layout.decimal, unit)
            except InputError as error:
                raise error.within(layout.place(line, column)) from None
        return row


def read_number(cell: str, decimal: str, unit: str) -> float:
    """A cell's number in its column's unit."""
    if decimal != "," and _ORDINARY.fullmatch(cell):
        return float(cell)
    if not cell.strip():
        raise InputError(fault(None, "readers.empty-cell"))
    number, own, _ = split_quantity(number_text(cell, decimal))
    if own and own != unit:
        try:
            mine, theirs = parse_unit(own), parse_unit(unit)
        except InputError:
            raise InputError(fault(None, "units.not-a-number", got=quoted(cell))) from None
        if own != "%" or theirs.dimension or theirs.kind is not mine.kind:
            raise InputError(fault(None, "readers.other-unit", got=quoted(cell)))
        number *= mine.factor / theirs.factor
    if not math.isfinite(number):
        raise InputError(fault(None, "readers.not-finite", got=quoted(cell)))
    return number
