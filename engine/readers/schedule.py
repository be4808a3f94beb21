"""A member schedule: the header, the units and the rows of a table that was laid out for people."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .cells import MIXED_MARKS, decimal_marks, looks_numeric
from .delimited import SEPARATORS, Row, declared_separator, row_place, split_line, split_rows, usual_width
from .headings import Heading, find_column, matching_columns, read_heading, read_unit, stacked_heading, under_row
from .schedule_rows import sort_rows
from .text import read_text
from .workbook import is_workbook, read_sheets

MAX_SCHEDULE_BYTES = 256 * 2**20
HEADER_SEARCH_ROWS = 100
DECIMAL_SAMPLE_ROWS = 5000


@dataclass(frozen=True)
class Schedule:
    headings: list[Heading]
    columns: list[int]  # where each wanted heading was found
    rows: list[Row]  # every row is as wide as the header
    faults: dict[int, str]  # by line: rows whose cells may be in the wrong columns
    notes: list[tuple[int, str]]  # lines under the header that are not members
    decimal: str
    sheet: str | None

    def place(self, line: int) -> str:
        return row_place(self.sheet, line)


def read_schedule(
    path: Path, wanted: Sequence[object], sheet: object = None, decimal: str | None = None, labels: int = 1
) -> Schedule:
    """The table that has the `wanted` headings. The first `labels` of them hold no values, and begin with the key."""
    texts = [heading for heading in wanted if isinstance(heading, str)]
    title, separator = None, ""
    if is_workbook(path):
        title, rows = _best_sheet(read_sheets(path, sheet), texts)
    else:
        separator, rows = _text_rows(read_text(path, MAX_SCHEDULE_BYTES), texts)
    rows = [row for row in rows if any(map(str.strip, row[1]))]
    if not rows:
        raise InputError("is empty")
    start = _header_row(rows, texts)[1]
    headings, end = _header(rows, start, wanted)
    columns = _find_columns(headings, wanted, row_place(title, rows[start][0]))
    if not texts and any(looks_numeric(headings[column].name) for column in columns):
        raise InputError("has no header; put a row of headings above the first member")
    header = [cells for _, cells in rows[start:end]]
    members, faults, notes = sort_rows(rows[end:], header, columns, separator, title)
    if not members:
        raise InputError("has a header but no rows")
    if decimal is None:
        # A workbook's own numbers prove nothing about its texts.
        decimal = _decimal(members[:DECIMAL_SAMPLE_ROWS], columns[labels:], separator) if title is None else ""
    return Schedule(headings, columns, members, faults, notes, decimal, title)


def _decimal(rows: Sequence[Row], columns: Sequence[int], separator: str) -> str:
    """The mark that the columns in use prove. A decimal comma elsewhere proves nothing, but casts doubt on 1.500."""
    marks = decimal_marks({cells[n] for _, cells in rows for n in columns})
    if separator == ",":
        return "." if marks == {"."} else ""  # a stray 1,5 between commas is no proof
    if len(marks) == 1:
        return marks.pop()
    return MIXED_MARKS if "," in decimal_marks({cell for _, cells in rows for cell in cells if "," in cell}) else ""


def _text_rows(text: str, wanted: Sequence[str]) -> tuple[str, list[Row]]:
    lines = text.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]

    def score(separator: str) -> tuple[int, int]:
        rows = [(0, split_line(line, separator)) for line in lines]
        return _header_row(rows, wanted)[0], 0 if separator == " " else usual_width([cells for _, cells in rows])

    separator = declared_separator(lines[0]) or max(SEPARATORS, key=score)
    return separator, list(split_rows(text, separator))


def _best_sheet(sheets: dict[str, list[Row]], wanted: Sequence[str]) -> tuple[str, list[Row]]:
    scores = {title: _header_row(rows, wanted)[0] for title, rows in sheets.items() if rows}
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if not best:
        raise InputError("is empty")
    if len(best) > 1 and scores[best[0]] > 0:
        raise InputError(f'the sheets {", ".join(best)} each have these headings; choose one with sheet = "{best[0]}"')
    return best[0], sheets[best[0]]


def _header_row(rows: Sequence[Row], wanted: Sequence[str]) -> tuple[int, int]:
    """How many wanted headings the likeliest header row has, and its index."""
    best = (0, 0)
    for index, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        headings = [read_heading(cell) for cell in cells[:500]]
        found = sum(bool(matching_columns(headings, name)) for name in wanted)
        if found > best[0]:
            best = (found, index)
        if found == len(wanted):
            break
    if not best[0]:
        return 0, next((index for index, (_, cells) in enumerate(rows) if len(set(cells) - {""}) > 1), 0)
    return best


def _header(rows: Sequence[Row], start: int, wanted: Sequence[object]) -> tuple[list[Heading], int]:
    """The headings, from the header row with any group names above it and any parts and units under it."""
    block, unit_rows = [rows[start][1]], [False]
    first = [read_heading(cell) for cell in block[0]]
    keys = matching_columns(first, wanted[0]) if isinstance(wanted[0], str) else [int(str(wanted[0])) - 1]
    for _, cells in rows[start + 1 : start + 4]:
        own = [
            cell
            for n, cell in enumerate(cells)
            if cell.strip() and cell not in (row[n : n + 1] and row[n] for row in block)
        ]
        key = cells[keys[0]].strip() if keys and 0 <= keys[0] < len(cells) else ""
        is_keyed = key in map(str.strip, own) and key and not re.fullmatch(r"単位.*|units?:?|[-－(（\[].*", key, re.I)
        has_units = any((read_unit(cell) or ("", 0)) != ("", 0) for cell in own if not looks_numeric(cell))
        names = [read_heading(cell) for cell in own]
        has_names = any(isinstance(name, str) and _has_part(names, name) for name in wanted)
        if is_keyed or any(map(looks_numeric, own)) or not (has_units or has_names or not own or _all_units(own)):
            break
        block.append(cells)
        unit_rows.append(has_units)
    end = start + len(block)
    headings = _stacked(block, unit_rows)
    if start and any(isinstance(name, str) and len(matching_columns(headings, name)) != 1 for name in wanted):
        headings = _stacked([rows[start - 1][1], *block], [False, *unit_rows])
    elif start:
        headings = under_row(headings, rows[start - 1][1])
    return headings, end


def _has_part(headings: Sequence[Heading], wanted: str) -> bool:
    name = read_heading(wanted).name
    return any(heading.name and (name.endswith(heading.name) or heading.unit is not None) for heading in headings)


def _all_units(cells: Sequence[str]) -> bool:
    return all(re.fullmatch(r"[(（\[].*[)）\]]|[-－]", cell.strip()) for cell in cells)


def _stacked(block: Sequence[list[str]], unit_rows: Sequence[bool]) -> list[Heading]:
    width = max(map(len, block))
    return [stacked_heading([row[n] if n < len(row) else "" for row in block], unit_rows) for n in range(width)]


def _find_columns(headings: list[Heading], wanted: Sequence[object], place: str) -> list[int]:
    columns = []
    faults: list[str] = []
    for name in wanted:
        try:
            columns.append(find_column(headings, name, len(headings)))
        except InputError as error:
            faults += error.within(place).faults
    if faults:
        raise InputError(*faults)
    return columns
