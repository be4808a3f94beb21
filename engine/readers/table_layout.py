"""How a table is laid out: its separator, its header among titles and notes, and the line where its rows begin.

A header is a row of names, with any rows of units or further parts under it. The row above may hold group names or a
scale. A schedule's header is known by the headings that the project names, and a history's by the numbers under it.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from ..messages import InputError, Message, fault
from . import delimited, opensees_xml
from .cells import decimal_mark, looks_mistyped, looks_numeric, plain
from .chunks import read_chunks
from .delimited import Row, cell_place, row_place, split_line, split_rows, trimmed, usual_width
from .documents import ColumnName
from .headings import Heading, find_column, matching_columns, read_heading, read_unit, stacked_heading, under_row
from .workbook import best_sheet, is_workbook

SEARCH_ROWS = 100
_BRACKETED = re.compile(r"[(（\[].*[)）\]]")
_UNIT_ROW_LABEL = re.compile(r"単位.*|units?:?|[-－(（\[].*", re.IGNORECASE)
_FRACTION = re.compile(r"[+-]?\d+ ?/ ?\d+")
_Cells = Sequence[str]
SAMPLE_LINES = 200
SAMPLE_BYTES = 2**19


@dataclass(frozen=True)
class Header:
    """The header is `rows[start:end]`, and the data follow. A table with no header has no headings."""

    headings: list[Heading]
    start: int
    end: int


def find_header(rows: Sequence[Row], separator: str, sheet: str | None, wanted: Sequence[ColumnName] = ()) -> Header:
    """The header among `rows`, none of which is blank. The first of any `wanted` columns holds the members' keys."""
    table = [cells for _, cells in rows]
    start, unit_rows = _by_headings(table, wanted) if wanted else _above_numbers(rows, separator, sheet)
    end = start + len(unit_rows)
    headings = _stacked(table[start:end], unit_rows)
    if start and any(isinstance(name, str) and len(matching_columns(headings, name)) != 1 for name in wanted):
        headings = _stacked(table[start - 1 : end], [False, *unit_rows])
    elif start:
        headings = under_row(headings, table[start - 1])
    return Header(headings, start, end)


def _stacked(block: Sequence[_Cells], unit_rows: Sequence[bool]) -> list[Heading]:
    return [stacked_heading(column, unit_rows) for column in zip_longest(*block, fillvalue="")]


def row_of_names(table: Sequence[_Cells], wanted: Sequence[ColumnName]) -> tuple[int, int]:
    """The most wanted headings that one row has, and that row's index."""
    names = [name for name in wanted if isinstance(name, str)]
    most, best = 0, next((index for index, cells in enumerate(table) if len(set(cells) - {""}) > 1), 0)
    for index, cells in enumerate(table[:SEARCH_ROWS]):
        headings = [read_heading(cell) for cell in cells[:500]]
        found = sum(bool(matching_columns(headings, name)) for name in names)
        if found > most:
            most, best = found, index
        if found == len(names):
            break
    return most, best


def _by_headings(table: Sequence[_Cells], wanted: Sequence[ColumnName]) -> tuple[int, list[bool]]:
    """Where the header with the wanted headings starts, and whether each of its rows holds units."""
    start = row_of_names(table, wanted)[1]
    names = [read_heading(name).name for name in wanted if isinstance(name, str)]
    first = [read_heading(cell) for cell in table[start]]
    keys = matching_columns(first, wanted[0]) if isinstance(wanted[0], str) else [wanted[0] - 1]
    unit_rows = [False]
    for index, cells in enumerate(table[start + 1 : start + 4], start + 1):
        # A cell that is merged down over several rows repeats in each.
        above = {cell for row in table[start:index] for cell in enumerate(row)}
        own = [cell.strip() for n, cell in enumerate(cells) if cell.strip() and (n, cell) not in above]
        key = cells[keys[0]].strip() if keys and 0 <= keys[0] < len(cells) else ""
        if (key in own and not _UNIT_ROW_LABEL.fullmatch(key)) or any(map(looks_numeric, own)):
            break
        has_units = any(any(read_unit(cell) or ()) for cell in own)
        parts = [part for part in map(read_heading, own) if part.name]
        has_parts = any(name.endswith(part.name) or part.unit is not None for part in parts for name in names)
        if not (has_units or has_parts or all(_BRACKETED.fullmatch(cell) or cell in ("-", "－") for cell in own)):
            break
        unit_rows.append(has_units)
    return start, unit_rows


def _is_number(cell: str) -> bool:
    return looks_numeric(cell) or _FRACTION.fullmatch(plain(cell)) is not None


def has_number(cells: _Cells) -> bool:
    return any(map(_is_number, cells[:20]))


def typical_rows(rows: Sequence[Row]) -> list[_Cells]:
    """The later rows of numbers that have the usual width. Earlier ones may be titles, such as 'Run, 12'."""
    numeric = [cells for _, cells in rows if has_number(cells)]
    later = numeric[len(numeric) // 2 :] if len(numeric) > 4 else numeric
    width = usual_width(later)
    return [cells for cells in later if len(cells) == width]


def _above_numbers(rows: Sequence[Row], separator: str, sheet: str | None) -> tuple[int, list[bool]]:
    """Where the header above the rows of numbers starts, and whether each of its rows holds units."""
    table, typical = [cells for _, cells in rows], typical_rows(rows)
    width = len(typical[0])
    columns = [n for n in range(min(width, 20)) if sum(_is_number(row[n]) for row in typical) * 2 > len(typical)]

    def is_clean(cells: _Cells) -> bool:
        return len(cells) == width and all(_is_number(cells[n]) for n in columns)

    def is_words(cells: _Cells) -> bool:
        # Headings may be numbers, as in 'time, 201, 202'.
        first = read_heading(cells[0])
        own = [cells[n] for n in columns if n < len(cells)]
        if first.is_time or first.is_counter or (cells is not table[0] and _is_unit_row(own)):
            return True
        return not (any(map(_is_number, own)) or (own and all(map(looks_mistyped, own))))

    end = next((n for n, cells in enumerate(table) if is_clean(cells) and not is_words(cells)), len(table) - 1)
    # A damaged first row is a row, to be refused later, and not a title to be passed over.
    while end and not is_words(table[end - 1]) and not _is_title(table[end - 1], width):
        end -= 1
    if not end or not is_words(last := table[end - 1]):
        return end, []
    has_unit_row = end > 1 and len(table[end - 2]) >= len(last) and _is_mostly_units(last)
    start, unit_rows = (end - 2, [False, True]) if has_unit_row else (end - 1, [False])
    names, place = table[start], row_place(sheet, rows[end][0])
    if len(names) < width and sum(map(bool, names)) * 2 <= width:
        return end, []
    if len(names) < width:
        raise InputError(fault(place, "readers.short-header", cells=width, headings=len(names)))
    if separator == " " and len(last) < len(names):
        raise InputError(fault(place, "readers.short-unit-row"))
    return start, unit_rows


def _is_unit_row(cells: _Cells) -> bool:
    """Whether every cell is a unit. 1/1000 is one only beside others that cannot be numbers."""
    return all(read_unit(cell) and not looks_numeric(cell) for cell in cells) and not all(map(_is_number, cells))


def _is_title(cells: _Cells, width: int) -> bool:
    return not re.match(r"[+-]?[.\d]", plain(cells[0])) and not looks_numeric(cells[0]) and len(cells) != width


def _is_mostly_units(cells: _Cells) -> bool:
    filled = [cell.strip() for cell in cells[:20] if cell.strip()]
    return sum(bool(read_unit(cell) or _BRACKETED.fullmatch(cell)) for cell in filled) * 2 >= len(filled)


@dataclass(frozen=True)
class TableLayout:
    path: Path
    width: int
    first_line: int
    headings: list[Heading] | None
    separator: str = " "
    decimal: str = ""
    tags: opensees_xml.Tags | None = None
    sheet: str | None = None
    rows: Sequence[Row] = ()  # held only for a workbook or pasted text, which is read whole
    is_pasted: bool = False
    empty_columns: frozenset[int] = frozenset()  # those with no value in any of the first rows

    def place(self, line: int, column: int | None = None) -> Message:
        if self.is_pasted:
            return Message("common.row", line)
        return row_place(self.sheet, line) if column is None else cell_place(self.sheet, line, column)

    def heading(self, column: int) -> Heading | None:
        return None if self.headings is None else self.headings[column]

    def chunks(self) -> Iterator[bytes]:
        """The file's text from its first row of numbers."""
        chunks, skip = read_chunks(self.path), self.first_line - 1
        for chunk in opensees_xml.data_chunks(chunks) if self.tags else chunks:
            if skip:
                parts = chunk.split(b"\n", skip)
                skip -= len(parts) - 1
                chunk = b"" if skip else parts[-1]
            if chunk:
                yield chunk

    def time_column(self, time: bool | ColumnName | None) -> int | None:
        """The column of time: the first if `time` is true, the one it names, or the one so headed."""
        if time is True and self.tags and not self.tags.has_time:
            raise InputError(fault(None, "readers.time-against-tags", stated="true"))
        if isinstance(time, bool):
            return 0 if time else None
        if time is not None:
            return find_column(self.headings, time, self.width)
        if self.tags:
            return 0 if self.tags.has_time and self.tags.names_time else None
        return next((n for n, heading in enumerate(self.headings or ()) if heading.is_time), None)


def read_layout(path: Path, sheet: str | int | None = None, decimal: str | None = None) -> TableLayout:
    """The layout of a text file, an OpenSees XML file or a workbook, from its first rows."""
    if is_workbook(path):
        title, rows = best_sheet(path, sheet, _holds_numbers, "readers.sheets-with-numbers")
        if not _holds_numbers(rows):
            raise InputError(fault(None, "readers.no-sheet-of-numbers"))
        layout = layout_of(path, rows[:SAMPLE_LINES], "\t", title)
        rows = rows[layout.first_line - 1 :]
        proven = decimal_mark(cell for _, cells in rows[:SAMPLE_LINES] for cell in cells[:20])
        return replace(layout, decimal=decimal or proven, rows=rows)
    skipped, start = 0, next(read_chunks(path), b"")
    if tags := opensees_xml.read_tags(read_chunks(path)) if opensees_xml.is_xml(start) else None:
        chunks = opensees_xml.data_chunks(read_chunks(path))
        skipped, start = len(next(chunks)), next(chunks) or next(chunks)
    lines = [line.decode() for line in _first_lines(start)]
    if not any(map(str.strip, lines)):
        key = "readers.no-recorded-rows" if tags else "readers.empty-file"
        raise InputError(fault(row_place(None, skipped + 1), key))
    separator = " " if tags else delimited.declared_separator(lines[0]) or delimited.numeric_separator(lines)
    rows = _split(lines, separator)
    layout = layout_of(path, rows, separator, None)
    if decimal is None:
        proven = decimal_mark({cell for line, cells in rows if line >= layout.first_line for cell in cells[:20]})
        decimal = proven or ("." if separator == "," else "")
    if tags:
        tags = tags.for_width(layout.width)
        layout = replace(layout, first_line=skipped + 1, headings=tags.headings(layout.width), tags=tags)
    return replace(layout, decimal=decimal)


def _holds_numbers(rows: Sequence[Row]) -> bool:
    return sum(has_number(cells) for _, cells in rows[:SAMPLE_LINES]) > 1


def _first_lines(chunk: bytes) -> list[bytes]:
    """The lines that show the layout. Of a very wide file, ten are enough."""
    lines = chunk[:SAMPLE_BYTES].split(b"\n", SAMPLE_LINES)
    if len(chunk) <= SAMPLE_BYTES:
        return lines[:SAMPLE_LINES]
    return lines[:-1] if len(lines) > 10 else chunk.split(b"\n", 10)[:10]


def _split(lines: list[str], separator: str) -> list[Row]:
    # numpy and gnuplot put a # before the header.
    lines = [re.sub(r"^\s*(?:#\s*|%\s+)(?=[^\W\d])(?![A-Z/0]+[!?]|N/A)", "", line) for line in lines]
    try:
        return list(split_rows("\n".join(lines), separator))
    except InputError:
        return [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]


def layout_of(path: Path, sample: Sequence[Row], separator: str, sheet: str | None) -> TableLayout:
    """The layout that a table's first rows show."""
    rows = [(line, cells) for line, row in sample if (cells := trimmed(row))]
    if not any(has_number(cells) for _, cells in rows):
        raise InputError(fault(row_place(sheet, rows[-1][0] if rows else 1), "readers.no-numbers"))
    header = find_header(rows, separator, sheet)
    width = len(header.headings or typical_rows(rows)[0])
    body = [cells for _, cells in rows[header.end :]]
    empty = frozenset(n for n in range(width) if not any(n < len(cells) and cells[n].strip() for cells in body))
    headings = header.headings or None
    return TableLayout(path, width, rows[header.end][0], headings, separator, sheet=sheet, empty_columns=empty)
