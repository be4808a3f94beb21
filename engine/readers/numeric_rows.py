"""The rows of a file of numbers, in blocks. Clean text takes the fast way; the rest is read cell by cell."""

import math
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted
from ..units.numbers import split_quantity
from ..units.unit import parse_unit
from .cells import looks_numeric, number_text
from .chunks import Floats, parse_clean
from .delimited import Row, split_line
from .table_layout import Layout
from .text import decode

MAX_THREADS = 6  # each holds a chunk several times over, and the disk keeps no more of them busy
_ORDINARY = re.compile(r"\s*[+-]?(?:0|[1-9]\d{0,99})?\.?\d{1,99}(?:[eE][+-]?\d{1,2})?\s*", re.ASCII)
_COMMENT = re.compile(r"\s*(?:[#%※*!]|//|注|notes?\b|source\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    values: Floats  # rows by columns; a column that was not asked for may hold NaN
    lines: NDArray[np.int64]


def read_blocks(layout: Layout, units: Mapping[int, str], is_timed: bool = True) -> Iterator[Block]:
    """The file's rows. `units` has the unit of each column that must hold a finite number in every row.

    Rows that are not `is_timed` have only their order to place them, so an empty one among them is a gap.
    """
    careful = _CarefulReader(layout, units, is_timed)
    if layout.sheet is not None:
        yield careful.read(layout.rows)
        return
    line = layout.first_line
    for chunk, values in _parsed(layout):
        if values is not None:
            careful.meet_row()
            yield Block(values, np.arange(line, line + len(values)))
            line += len(values)
            continue
        try:
            texts = decode(chunk).split("\n")
        except InputError:
            texts = chunk.decode("utf-8", "replace").split("\n")  # the damaged cell is then named
        rows = [(n, split_line(text, layout.separator)) for n, text in enumerate(texts[:-1], line)]
        line += len(texts) - 1
        if texts[-1].strip():
            rows.append((line, split_line(texts[-1], layout.separator)))
        block = careful.read(rows)
        if texts[-1].strip() and len(block.lines) and block.lines[-1] == line:
            _check_unfinished(layout, rows[-1], block)
        if len(block.lines):
            yield block


def _parsed(layout: Layout) -> Iterator[tuple[bytes, Floats | None]]:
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
            waiting.append(pool.submit(parse, chunk))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _check_unfinished(layout: Layout, row: Row, block: Block) -> None:
    """A recorder ends every row with a line break. Without one, a last number unlike the others was cut."""
    if layout.headings is not None and layout.tags is None:
        return
    line, cells = row
    digits = [len(re.sub(r"[eE].*|\D", "", cell).lstrip("0")) for cell in cells if cell.strip()]
    last = np.abs(block.values[:, -1])
    is_short = len(digits) > 2 and digits[-1] < sorted(digits)[len(digits) // 2] >= 5
    if is_short or (len(last) > 9 and last[-1] > 10 * last[:-1].max()):
        raise InputError(
            f"{layout.place(line, len(digits) - 1)}: the file seems cut inside its last number; "
            "if it is complete, end it with a line break"
        )


class _CarefulReader:
    def __init__(self, layout: Layout, units: Mapping[int, str], is_timed: bool) -> None:
        self.layout, self.units, self.is_timed = layout, units, is_timed
        self.gap: int | None = None

    def meet_row(self) -> None:
        if self.gap is not None:
            place = self.layout.place(self.gap, min(self.units))
            raise InputError(f"{place}: the row is empty, which leaves a gap in the history")

    def read(self, rows: Iterable[Row]) -> Block:
        layout = self.layout
        values, lines = [], []
        for line, cells in rows:
            first = next(filter(str.strip, cells), None)
            if first is None:
                if not self.is_timed and self.gap is None and (layout.width == 1 or len(cells) > 1):
                    self.gap = line
            elif looks_numeric(first) or not _COMMENT.match(first):
                self.meet_row()
                values.append(self._row(line, cells))
                lines.append(line)
        return Block(np.array(values).reshape(-1, layout.width), np.array(lines, np.int64))

    def _row(self, line: int, cells: list[str]) -> Floats:
        layout = self.layout
        is_blank_note = layout.headings is not None and layout.separator != " " and len(cells) > max(self.units)
        if (len(cells) < layout.width and not (is_blank_note and layout.width - 1 not in self.units)) or any(
            map(str.strip, cells[layout.width :])
        ):
            is_short = len(cells) < layout.width
            raise InputError(
                f"{layout.place(line, min(len(cells), layout.width))}: the row has too {'few' if is_short else 'many'} "
                f"columns: {len(cells)}, where the {'others have' if layout.headings is None else 'header has'} "
                f"{layout.width}"
            )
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
        raise InputError("the cell is empty, which leaves a gap in the history")
    number, own, _ = split_quantity(number_text(cell, decimal))
    if own and own != unit:
        try:
            mine, theirs = parse_unit(own), parse_unit(unit)
        except InputError:
            raise InputError(f"expected a number, got {quoted(cell)}") from None
        if own != "%" or theirs.dimension or theirs.kind is not mine.kind:
            raise InputError(f"expected a number in the column's unit, got {quoted(cell)}")
        number *= mine.factor / theirs.factor
    if not math.isfinite(number):
        raise InputError(f"expected a finite number, got {quoted(cell)}")
    return number
