"""Results at integration points, and those that *EL PRINT writes to a CalculiX .dat file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, Message, fault, faults_within
from ..units.conversion import Floats
from .chunks import parse_clean, read_chunks
from .delimited import cell_place, row_place
from .numeric_rows import Block, CellReader, read_number
from .table_layout import TableLayout

STRESS, STRAIN = "stresses", "plastic strains"
KIND_NAMES = {STRESS: Message("readers.stresses"), STRAIN: Message("readers.plastic-strains")}
POINTS_PER_ELEMENT = 10_000
MAX_ELEMENT = 10**11  # so that a key is exact as a float
# Any line that starts with a word ends a block. Only two kinds of block are read.
_TITLE = re.compile(rb"\n *+[A-Za-z][^\n]*")
_WANTED = re.compile(
    rb"\s*(stresses|equivalent plastic strain) *\(elem, *integ\.pnt\.,[^)]*\) *for .*set +(\S+) +and time +(\S+)\s*"
)
_CUT_TITLE = re.compile(rb"\s*(stresses|equivalent plastic strain) *\(elem")
_WHOLE_ROW_END = re.compile(rb"(E[+-]\d\d|\d[+-]\d{3}|\n)\s*\Z")
_KINDS = {b"stresses": STRESS, b"equivalent plastic strain": STRAIN}
_VALUES = {STRESS: 6, STRAIN: 1}
# An orientation may have any name, even 45 or 1E2, but none is spelt as the solver's own numbers are.
_ORIENTATION = re.compile(rb"(?<=E[+-]\d\d|[+-]\d{3}) +(?!NaN|[+-]?Inf|-?\d\.\d{4})\S+ *(?=\n)")
_MODE = re.compile(rb"\s*E I G E N V A L U E +N U M B E R")
_NEXT_STEP = re.compile(rb"\s*(?:S T E P|INCREMENT) ")


@dataclass(frozen=True)
class PointRows:
    kind: str
    keys: Floats  # element and point, as one number
    steps: Floats
    values: Floats  # xx, yy, zz, xy, xz, yz; or one strain
    lines: NDArray[np.int64]


def point_keys(elements: Floats, points: Floats, place: Callable[[int, int], Message]) -> Floats:
    """One number for each element and point. `place` names a row's element (0) or point (1) in a fault."""
    for part, (numbers, limit) in enumerate(((elements, MAX_ELEMENT), (points, POINTS_PER_ELEMENT))):
        for row in np.flatnonzero((numbers % 1 != 0) | (numbers < 0) | (numbers >= limit))[:1]:
            raise InputError(fault(place(row, part), "readers.bad-point-number", most=limit - 1, got=numbers[row]))
    return elements * POINTS_PER_ELEMENT + points


def element_and_point(key: float) -> tuple[str, str]:
    element, point = divmod(int(key), POINTS_PER_ELEMENT)
    return str(element), str(point)


def is_calculix(start: bytes) -> bool:
    return re.search(rb"for set +\S+ +and time ", start) is not None


@dataclass
class _PrintedBlock:
    kind: str
    set_name: bytes
    line: int
    keys: list[Floats] = field(default_factory=list)


@dataclass
class _PrintedSet:
    """The blocks of one kind and set."""

    keys: Floats  # of the latest block
    steps: list[float] = field(default_factory=list)
    changed: set[float] = field(default_factory=set)  # the points that one block has and another lacks


class Removal(NamedTuple):
    """Points that *MODEL CHANGE removes or adds. Their set is printed at `steps`, with them or without."""

    keys: frozenset[float]
    steps: Floats


class CalculixReader:
    """Iterating gives the rows of each block. A step is the number of an increment. Mode shapes are passed over."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._times: list[float] = []
        self._block: _PrintedBlock | None = None
        self._sets: dict[tuple[str, bytes], _PrintedSet] = {}
        self._mode: list[bytes] | None = None  # within a mode shape: the titles of its blocks so far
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
                if self._block is not None and not _WHOLE_ROW_END.search(chunk[-40:]):
                    raise InputError(fault(row_place(None, line + chunk.count(b"\n", position)), "readers.cut-in-row"))
                chunk += b"\n"
            yield from self._rows(chunk[position:], line)
            line += chunk.count(b"\n", position) - 1
        self._end(is_last=True)
        for kind, keyword in ((STRESS, "S"), (STRAIN, "PEEQ")):
            if not any(kind == printed for printed, _ in self._sets):
                raise InputError(fault(None, "readers.not-printed", kind=KIND_NAMES[kind], keyword=keyword))
            if not any(kind == printed for printed, _ in self._printed):
                place = row_place(None, line)
                raise InputError(fault(place, "readers.ends-before-block", kind=KIND_NAMES[kind], time=self._times[-1]))

    def times(self, steps: Floats) -> Floats:
        return np.array(self._times)[steps.astype(int)]

    def removals(self) -> list[Removal]:
        return [Removal(frozenset(own.changed), np.array(own.steps)) for own in self._sets.values() if own.changed]

    def _is_in_mode(self, title: bytes) -> bool:
        """Whether a title belongs to a mode shape. Older releases do not mark the step that follows the last."""
        if _MODE.match(title):
            self._mode = []
        elif _NEXT_STEP.match(title):
            self._mode = None
        elif self._mode is not None and b" and time " in title:
            is_later = any(title == known or title.split()[-1] != known.split()[-1] for known in self._mode)
            self._mode = None if is_later else [*self._mode, title]
        return self._mode is not None

    def _begin(self, title: bytes, line: int) -> None:
        self._end()
        if self._is_in_mode(title):
            return
        found, place = _WANTED.fullmatch(title), row_place(None, line)
        if not found:
            if _CUT_TITLE.match(title):
                raise InputError(fault(place, "readers.cut-in-title"))
            return
        with faults_within(place):
            time = read_number(found[3].decode(), ".", "")
        self._block = _PrintedBlock(_KINDS[found[1]], found[2], line)
        name = (self._block.kind, self._block.set_name)
        if self._times and time < self._times[-1]:
            raise InputError(fault(place, "readers.time-backwards", before=self._times[-1], after=time))
        # Seven digits may not tell two tiny increments apart, but a repeated block does.
        if not self._times or time > self._times[-1] or name in self._printed:
            self._times.append(time)
            self._printed.clear()
        self._printed.add(name)

    def _end(self, *, is_last: bool = False) -> None:
        """Close a block. It may lose or gain elements, if the stresses and the strains of its set do so alike."""
        block, self._block = self._block, None
        if block is None:
            return
        keys, step = np.concatenate([np.empty(0), *block.keys]), float(len(self._times) - 1)
        own = self._sets.setdefault((block.kind, block.set_name), _PrintedSet(keys))
        twin = self._sets.get((STRAIN if block.kind == STRESS else STRESS, block.set_name))
        if twin and twin.steps[-1] == step:
            is_whole = len(keys) == len(twin.keys) or (len(keys) == len(own.keys) and not twin.changed)
            usual = len(twin.keys)
        else:
            is_whole, usual = not is_last or len(keys) >= len(own.keys), len(own.keys)
        if not is_whole:
            raise InputError(fault(row_place(None, block.line), "readers.uneven-block", count=len(keys), usual=usual))
        if not np.array_equal(keys, own.keys):
            own.changed.update(np.setxor1d(keys, own.keys).tolist())
        own.keys = keys
        own.steps.append(step)

    def _rows(self, text: bytes, line: int) -> Iterator[PointRows]:
        """The rows in `text`, which starts at the end of `line`."""
        if self._block is None or not text.strip():
            return
        body = text.lstrip(b"\n")
        line += len(text) - len(body)
        block = self._numbers(body.rstrip() + b"\n", line, 2 + _VALUES[self._block.kind])
        values, lines = block.values, block.lines
        steps = np.full(len(values), float(len(self._times) - 1))
        keys = point_keys(values[:, 0], values[:, 1], lambda row, column: cell_place(None, lines[row], column))
        self._block.keys.append(keys)
        yield PointRows(self._block.kind, keys, steps, values[:, 2:], lines)

    def _numbers(self, body: bytes, line: int, width: int) -> Block:
        """The numbers of the rows from `line`, without the name of an orientation that may end each."""
        if _ORIENTATION.search(body, 0, 200):
            body = _ORIENTATION.sub(b"", body)
        if (values := parse_clean(body, " ", width)) is not None:
            return Block(values, np.arange(line, line + len(values)))
        rows = [text.split() for text in _ORIENTATION.sub(b"", body).decode().split("\n")]
        layout = TableLayout(self.path, width, line, None, decimal=".")
        reader = CellReader(layout, dict.fromkeys(range(width), ""), Message("readers.width-of-format", width))
        return reader.read(enumerate(rows, line))
