"""Finding the header of a schedule or a history among titles and notes, and reading its headings.

A header is a row of names, with any rows of units or further parts under it. The row above may hold group names or a
scale. A schedule's header is known by the headings that the project names, and a history's by the numbers under it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ..errors import InputError, fault
from .cells import looks_numeric, plain
from .delimited import Row, row_place, usual_width
from .file_entries import ColumnName
from .headings import Heading, matching_columns, read_heading, read_unit, stacked_heading, under_row

SEARCH_ROWS = 100
_BRACKETED = re.compile(r"[(（\[].*[)）\]]")
_UNIT_ROW_LABEL = re.compile(r"単位.*|units?:?|[-－(（\[].*", re.IGNORECASE)
_Cells = Sequence[str]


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


def has_number(cells: _Cells) -> bool:
    return any(map(looks_numeric, cells[:20]))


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
    columns = [n for n in range(min(width, 20)) if sum(looks_numeric(row[n]) for row in typical) * 2 > len(typical)]

    def is_clean(cells: _Cells) -> bool:
        return len(cells) == width and all(looks_numeric(cells[n]) for n in columns)

    def is_words(cells: _Cells) -> bool:
        # Headings may be numbers, as in 'time, 201, 202'.
        first = read_heading(cells[0])
        return first.is_time or first.is_counter or not any(looks_numeric(cells[n]) for n in columns if n < len(cells))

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


def _is_title(cells: _Cells, width: int) -> bool:
    return not re.match(r"[+-]?[.\d]", plain(cells[0])) and not looks_numeric(cells[0]) and len(cells) != width


def _is_mostly_units(cells: _Cells) -> bool:
    filled = [cell.strip() for cell in cells[:20] if cell.strip()]
    return sum(bool(read_unit(cell) or _BRACKETED.fullmatch(cell)) for cell in filled) * 2 >= len(filled)
