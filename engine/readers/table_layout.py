"""How a file of numbers is laid out: its separator, its header, and the line where its rows begin."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from . import opensees_xml
from .cells import decimal_mark, looks_numeric, plain
from .chunks import read_chunks
from .delimited import Row, declared_separator, numeric_separator, row_place, split_line, split_rows, usual_width
from .headings import Heading, find_column, folded, read_heading, read_unit, stacked_heading, under_row
from .text import decode
from .workbook import is_workbook, read_sheets

SAMPLE_LINES = 200
SAMPLE_BYTES = 2**19
_TIME = re.compile(r"t|times?|totaltime|時刻|時間|経過時間")
_COUNTER = re.compile(r"steps?|no\.?|index|ステップ")


@dataclass(frozen=True)
class Layout:
    path: Path
    width: int
    first_line: int
    headings: list[Heading] | None
    separator: str = " "
    decimal: str = ""
    tags: opensees_xml.Tags | None = None
    sheet: str | None = None
    rows: Sequence[Row] = ()  # a workbook's, which are read at once

    def place(self, line: int, column: int | None = None) -> str:
        row = row_place(self.sheet, line)
        return row if column is None else f"{row}, column {column + 1}"

    def heading(self, column: int) -> Heading | None:
        return None if self.headings is None else self.headings[column]

    def chunks(self) -> Iterator[bytes]:
        """The file's text from its first row of numbers."""
        chunks = read_chunks(self.path)
        skip = self.first_line - 1
        for chunk in opensees_xml.data_chunks(chunks) if self.tags else chunks:
            if skip:
                parts = chunk.split(b"\n", skip)
                skip -= len(parts) - 1
                chunk = b"" if skip else parts[-1]
            if chunk:
                yield chunk

    def time_column(self, time: object) -> int | None:
        """The column of time: the first if `time` is true, the one it names, or the one so headed."""
        if isinstance(time, bool):
            if self.tags and self.tags.has_time != time:
                raise InputError(f"time = {str(time).lower()}, but the file's tags say otherwise")
            return 0 if time else None
        if time is not None:
            return find_column(self.headings, time, self.width)
        if self.tags:
            return 0 if self.tags.has_time else None
        return next((n for n, heading in enumerate(self.headings or ()) if _is_time(heading)), None)


def _is_time(heading: Heading) -> bool:
    # T alone may be a temperature or a triaxiality.
    return _TIME.fullmatch(folded(heading.name).casefold()) is not None and (heading.name != "T" or heading.unit == "s")


def is_counter(heading: Heading) -> bool:
    return _COUNTER.fullmatch(heading.name.casefold()) is not None


def read_layout(path: Path, sheet: object = None, decimal: str | None = None) -> Layout:
    if is_workbook(path):
        return _workbook_layout(path, sheet, decimal)
    start = next(read_chunks(path), b"")
    tags = opensees_xml.read_tags(read_chunks(path)) if opensees_xml.is_xml(start) else None
    skipped = 0
    if tags:
        chunks = opensees_xml.data_chunks(read_chunks(path))
        skipped, start = len(next(chunks)), next(chunks) or next(chunks)
    lines = decode(b"\n".join(_first_lines(start))).split("\n")
    if not any(map(str.strip, lines)):
        raise InputError(f"line {skipped + 1}: the file {'has no rows' if tags else 'is empty'}")
    separator = " " if tags else declared_separator(lines[0]) or numeric_separator(lines)
    rows = _sample(lines, separator)
    width, first_line, headings = _arrangement(rows, separator)
    if decimal is None:
        decimal = "." if separator == "," else ""
        decimal = decimal_mark({c for line, cells in rows if line >= first_line for c in cells[:20]}) or decimal
    layout = Layout(path, width, first_line, headings, separator, decimal)
    return replace(layout, first_line=skipped + 1, headings=_tag_headings(tags, width), tags=tags) if tags else layout


def _first_lines(chunk: bytes) -> list[bytes]:
    """Of a very wide file, a few lines say enough."""
    lines = chunk[:SAMPLE_BYTES].split(b"\n", SAMPLE_LINES)
    if len(chunk) <= SAMPLE_BYTES:
        return lines[:SAMPLE_LINES]
    return lines[:-1] if len(lines) > 10 else chunk.split(b"\n", 10)[:10]


def _sample(lines: list[str], separator: str) -> list[Row]:
    # numpy and gnuplot put a # before the header.
    lines = [re.sub(r"^\s*(?:#\s*|%\s+)(?=[^\W\d])(?![A-Z/0]+[!?]|N/A)", "", line) for line in lines]
    try:
        return list(split_rows("\n".join(lines), separator))
    except InputError:
        return [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]


def _tag_headings(tags: opensees_xml.Tags, width: int) -> list[Heading] | None:
    names = ["time"] * tags.has_time + [f"{key} {name}" for key, responses in tags.responses for name in responses]
    # With -dof, the tags still name every response, though only some have a column.
    return [Heading(name) for name in names] if len(names) == width else None


def _workbook_layout(path: Path, sheet: object, decimal: str | None) -> Layout:
    sheets = read_sheets(path, sheet)
    numeric = [title for title, rows in sheets.items() if sum(_has_number(cells) for _, cells in rows[:200]) > 1]
    if len(numeric) > 1:
        raise InputError(f'the sheets {", ".join(numeric)} each hold numbers; choose one with sheet = "{numeric[0]}"')
    if not numeric:
        raise InputError("has no sheet with rows of numbers")
    rows = sheets[numeric[0]]
    width, first_line, headings = _arrangement(rows[:SAMPLE_LINES], "\t")
    return Layout(path, width, first_line, headings, "\t", decimal or "", sheet=numeric[0], rows=rows[first_line - 1 :])


def _has_number(cells: Sequence[str]) -> bool:
    return any(map(looks_numeric, cells[:20]))


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _arrangement(rows: Sequence[Row], separator: str) -> tuple[int, int, list[Heading] | None]:
    """The width, the first line of numbers, and the headings if there are any."""
    filled = [(line, cells) for line, row in rows if (cells := _trimmed(row))]
    numeric = [cells for _, cells in filled if _has_number(cells)]
    if not numeric:
        raise InputError(f"line {filled[-1][0] if filled else 1}: the file has no rows of numbers")
    later = numeric[len(numeric) // 2 :] if len(numeric) > 4 else numeric
    width = usual_width(later)
    typical = [cells for cells in later if len(cells) == width]
    columns = [n for n in range(min(width, 20)) if sum(looks_numeric(row[n]) for row in typical) * 2 > len(typical)]

    def is_clean(cells: Sequence[str]) -> bool:
        return len(cells) == width and all(looks_numeric(cells[n]) for n in columns)

    def is_words(cells: Sequence[str]) -> bool:
        # Headings may be numbers, as in 'time, 201, 202'.
        first = read_heading(cells[0])
        return (
            _is_time(first) or is_counter(first) or not any(looks_numeric(cells[n]) for n in columns if n < len(cells))
        )

    start = next((n for n, (_, cells) in enumerate(filled) if is_clean(cells) and not is_words(cells)), len(filled) - 1)
    # A damaged first row is a row, to be refused later, and not a title to be passed over.
    while start and not is_words(filled[start - 1][1]) and not _is_title(filled[start - 1][1], width):
        start -= 1
    line, above = filled[start][0], [cells for _, cells in filled[max(start - 3, 0) : start]]
    headings = _headings(above, width, separator, line) if above and is_words(above[-1]) else None
    return len(headings) if headings else width, line, headings


def _headings(above: Sequence[Sequence[str]], width: int, separator: str, line: int) -> list[Heading] | None:
    """From the rows just above the first `line` of numbers; None if they are only titles."""
    has_unit_row = len(above) > 1 and len(above[-2]) >= len(above[-1]) and _is_unit_row(above[-1])
    block, titles = (above[-2:], above[:-2]) if has_unit_row else (above[-1:], above[:-1])
    names = block[0]
    if len(names) < width and sum(map(bool, names)) * 2 <= width:
        return None
    if len(names) < width:
        raise InputError(
            f"line {line}: has {width} cells, but the header above it has {len(names)}; "
            "give every column a heading, in quotes if it holds the separator"
        )
    if separator == " " and len(block[-1]) < len(names):
        raise InputError(f"line {line}: the row of units above it lacks some; write (-) for a column that has none")
    columns = [[row[n] if n < len(row) else "" for row in block] for n in range(len(names))]
    headings = [stacked_heading(cells, [False, True][: len(block)]) for cells in columns]
    return under_row(headings, titles[-1]) if titles else headings


def _is_title(cells: Sequence[str], width: int) -> bool:
    return not re.match(r"[+-]?[.\d]", plain(cells[0])) and not looks_numeric(cells[0]) and len(cells) != width


def _is_unit_row(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells[:20] if cell.strip()]
    units = sum(read_unit(cell) is not None or re.fullmatch(r"[(（\[].*[)）\]]", cell) is not None for cell in filled)
    return units * 2 >= len(filled)
