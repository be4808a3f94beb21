"""The stresses and equivalent plastic strains that *EL PRINT writes to a CalculiX .dat file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from .chunks import Floats, parse_clean, read_chunks
from .numeric_rows import read_number
from .points import STRAIN, STRESS, PointRows, point_keys

# Any line that starts with a word ends a block. Only two kinds of block are read.
_TITLE = re.compile(rb"\n *+[A-Za-z][^\n]*")
_WANTED = re.compile(
    rb"\s*(stresses|equivalent plastic strain) *\(elem, *integ\.pnt\.,[^)]*\) *for .*set +(\S+) +and time +(\S+)\s*"
)
_CUT_TITLE = re.compile(rb"\s*(stresses|equivalent plastic strain) *\(elem")
_KINDS = {b"stresses": STRESS, b"equivalent plastic strain": STRAIN}
_VALUES = {STRESS: 6, STRAIN: 1}
_ORIENTATION = re.compile(rb"(?<=E[+-]\d\d) +(?!NaN|Inf)[A-Za-z_]\S* *(?=\n)")


def is_calculix(path: Path) -> bool:
    return re.search(rb"for set +\S+ +and time ", next(read_chunks(path), b"")) is not None


@dataclass
class _Block:
    kind: str
    set_name: bytes
    line: int
    rows: int = 0


class CalculixReader:
    """Iterating gives the rows of each block. A step is the number of an increment, whose time is in `times`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.times: list[float] = []
        self._block: _Block | None = None
        self._sizes: dict[tuple[str, bytes], int] = {}
        self._printed: set[tuple[str, bytes]] = set()  # in the present increment

    def __iter__(self) -> Iterator[PointRows]:
        line = 0
        for piece in read_chunks(self.path):
            chunk, position = b"\n" + piece, 0
            for title in _TITLE.finditer(chunk):
                yield from self._rows(chunk[position : title.start() + 1], line)
                line += chunk.count(b"\n", position, title.end())
                self._begin(title[0], line)
                position = title.end()
            if not chunk.endswith(b"\n"):
                chunk = _finished(chunk, line + chunk.count(b"\n", position), self._block)
            yield from self._rows(chunk[position:], line)
            line += chunk.count(b"\n", position) - 1
        self._end()
        for kind, keyword in ((STRESS, "S"), (STRAIN, "PEEQ")):
            if not any(kind == printed for printed, _ in self._sizes):
                raise InputError(f"has no {kind}; ask for {keyword} under *EL PRINT")
            if not any(kind == printed for printed, _ in self._printed):
                raise InputError(f"line {line}: the file ends before the {kind} of time {self.times[-1]:g}")

    def _begin(self, title: bytes, line: int) -> None:
        self._end()
        found = _WANTED.fullmatch(title)
        if not found:
            if _CUT_TITLE.match(title):
                raise InputError(f"line {line}: the block's title is incomplete")
            return
        try:
            time = read_number(found[3].decode("latin-1"), ".", "")
        except InputError as error:
            raise error.within(f"line {line}") from None
        self._block = _Block(_KINDS[found[1]], found[2], line)
        name = (self._block.kind, self._block.set_name)
        if self.times and time < self.times[-1]:
            raise InputError(f"line {line}: time runs backwards, from {self.times[-1]:g} to {time:g}")
        # Seven digits may not tell two tiny increments apart, but a repeated block does.
        if not self.times or time > self.times[-1] or name in self._printed:
            self.times.append(time)
            self._printed.clear()
        self._printed.add(name)

    def _end(self) -> None:
        block, self._block = self._block, None
        if block is not None and block.rows != self._sizes.setdefault((block.kind, block.set_name), block.rows):
            usual = self._sizes[block.kind, block.set_name]
            raise InputError(f"line {block.line}: the block has {block.rows} rows, where earlier ones have {usual}")

    def _rows(self, text: bytes, line: int) -> Iterator[PointRows]:
        """The rows in `text`, which starts at the end of `line`."""
        if self._block is None or not text.strip():
            return
        body = text.lstrip(b"\n")
        line += len(text) - len(body)
        body = (
            _ORIENTATION.sub(b"", body.rstrip() + b"\n") if _ORIENTATION.search(body, 0, 200) else body.rstrip() + b"\n"
        )
        width = 2 + _VALUES[self._block.kind]
        values = parse_clean(body, " ", width)
        lines = np.arange(line, line + len(values)) if values is not None else None
        if values is None or lines is None:
            values, numbers = _careful_rows(body, line, width)
            lines = np.array(numbers)
        self._block.rows += len(values)
        steps = np.full(len(values), float(len(self.times) - 1))
        keys = point_keys(values[:, 0], values[:, 1], lambda row, column: f"line {lines[row]}, column {column + 1}")
        yield PointRows(self._block.kind, keys, steps, values[:, 2:], lines)


def _finished(chunk: bytes, line: int, block: _Block | None) -> bytes:
    if block is not None and not re.search(rb"(E[+-]\d\d|\d[+-]\d{3}|\n)\s*\Z", chunk[-40:]):
        raise InputError(f"line {line}: the file is cut inside a row")
    return chunk + b"\n"


def _careful_rows(body: bytes, first_line: int, width: int) -> tuple[Floats, list[int]]:
    rows, lines = [], []
    for line, text in enumerate(_ORIENTATION.sub(b"", body).decode("latin-1").split("\n"), first_line):
        cells = text.split()
        if cells and len(cells) != width:
            place = f"line {line}, column {min(len(cells), width) + 1}"
            raise InputError(f"{place}: the row has {len(cells)} columns, where {width} are expected")
        row = []
        for column, cell in enumerate(cells, 1):
            try:
                row.append(read_number(cell, ".", ""))
            except InputError as error:
                raise error.within(f"line {line}, column {column}") from None
        if row:
            rows.append(row)
            lines.append(line)
    return np.array(rows), lines
