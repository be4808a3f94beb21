"""A member schedule: its headings, which rows are members, and which of those may have their cells out of place."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from ..files import read_text
from ..messages import Fault, InputError, Message, collecting, fault, quoted
from .cells import MIXED_MARKS, BadCell, decimal_marks, looks_numeric, plain
from .delimited import SEPARATORS, Row, declared_separator, row_place, split_line, split_rows, usual_width
from .documents import ColumnName
from .headings import Heading, find_column, read_heading, read_unit
from .table_layout import SEARCH_ROWS, find_header, row_of_names
from .workbook import best_sheet, is_workbook

MAX_SCHEDULE_BYTES = 256 * 2**20
DECIMAL_SAMPLE_ROWS = 5000
_NOTE = re.compile(r"[※*#＊(（]|注|備考|出典|凡例|以上$|(?:notes?|source|remarks?)\b", re.IGNORECASE)
_TOTAL = re.compile(r"[合小総]? ?計|(?:grand |sub ?)?totals?:?|sum", re.IGNORECASE)
DITTO = ("〃", "同上", "″")


@dataclass
class Schedule:
    headings: list[Heading]
    columns: list[int]  # where each wanted heading was found
    sheet: str | None
    decimal: str
    rows: list[Row] = field(default_factory=list)  # the members, each as wide as the header
    faults: dict[int, Message] = field(default_factory=dict)  # by line: rows whose cells may be in the wrong columns
    notes: list[tuple[int, str]] = field(default_factory=list)  # lines under the header that are not members

    def place(self, line: int) -> Message:
        return row_place(self.sheet, line)


def read_schedule(
    path: Path,
    wanted: Sequence[ColumnName],
    sheet: str | int | None = None,
    decimal: str | None = None,
    labels: int = 1,
) -> Schedule:
    """The table that has the `wanted` columns. The first is the key, and the first `labels` of them hold no values."""

    def headings_found(rows: Sequence[Row]) -> int:
        return row_of_names([cells for _, cells in rows], wanted)[0]

    title, separator = None, ""
    if is_workbook(path):
        title, rows = best_sheet(path, sheet, headings_found, "readers.sheets-with-headings")
    else:
        separator, rows = _text_rows(read_text(path, MAX_SCHEDULE_BYTES), wanted)
    rows = [row for row in rows if any(map(str.strip, row[1]))]
    if not rows:
        raise InputError(fault(None, "readers.empty"))
    header = find_header(rows, separator, title, wanted)
    place = row_place(title, rows[header.start][0])
    columns = _find_columns(header.headings, wanted, place)
    if all(isinstance(name, int) for name in wanted) and any(looks_numeric(header.headings[n].name) for n in columns):
        raise InputError(fault(None, "readers.no-header"))
    schedule = Schedule(header.headings, columns, title, decimal or "")
    _add_rows(schedule, rows[header.end :], [cells for _, cells in rows[header.start : header.end]], separator)
    if not schedule.rows:
        raise InputError(fault(None, "readers.no-members"))
    if decimal is None:
        schedule.decimal = _decimal(schedule.rows[:DECIMAL_SAMPLE_ROWS], columns[labels:], separator)
    return schedule


def _text_rows(text: str, wanted: Sequence[ColumnName]) -> tuple[str, list[Row]]:
    """The separator that shows the most wanted headings, and the rows that it gives."""
    lines = text.split("\n", SEARCH_ROWS)[:SEARCH_ROWS]

    def score(separator: str) -> tuple[int, int]:
        table = [split_line(line, separator) for line in lines]
        return row_of_names(table, wanted)[0], 0 if separator == " " else usual_width(table)

    separator = declared_separator(lines[0]) or max(SEPARATORS, key=score)
    return separator, list(split_rows(text, separator))


def _find_columns(headings: list[Heading], wanted: Sequence[ColumnName], place: Message) -> list[int]:
    columns = []
    faults: list[Fault] = []
    for name in wanted:
        with collecting(faults, place):
            columns.append(find_column(headings, name, len(headings)))
    if faults:
        raise InputError(*faults)
    return columns


def _decimal(rows: Sequence[Row], columns: Sequence[int], separator: str) -> str:
    """The mark that the columns in use prove. A decimal comma elsewhere proves nothing, but casts doubt on 1.500."""
    marks = decimal_marks({cells[n] for _, cells in rows for n in columns})
    if separator == ",":
        return "." if marks == {"."} else ""  # a stray 1,5 between commas is no proof
    if len(marks) == 1:
        return marks.pop()
    return MIXED_MARKS if "," in decimal_marks({cell for _, cells in rows for cell in cells if "," in cell}) else ""


def _add_rows(schedule: Schedule, rows: Sequence[Row], header: Sequence[list[str]], separator: str) -> None:
    """Sort the rows under the header into members and notes, passing over repeats of the header."""
    columns, members, width = schedule.columns, schedule.rows, max(map(len, header))
    usual = usual_width([cells for _, cells in rows]) if rows else width
    padded = [cells + [""] * (width - len(cells)) for cells in header]
    key_cells, key_heading = {"", *(cells[columns[0]] for cells in padded)}, padded[0][columns[0]]
    for line, cells in rows:
        row = cells[:width] + [""] * (width - len(cells))
        if cells in header:
            continue
        if _is_note(row, columns):
            schedule.notes.append((line, " ".join(dict.fromkeys(cell.strip() for cell in cells if cell.strip()))))
            continue
        if (row[columns[0]] in key_cells or key_heading in row) and _is_header(row, padded, columns):
            if any(all(plain(row[n]) == plain(known[n]) for n in columns) for known in padded):
                continue
            raise InputError(fault(schedule.place(line), "readers.another-table"))
        if len(cells) != width and _may_be_shifted(cells, width, usual, max(columns), separator):
            key = "readers.long-member-row" if len(cells) > width else "readers.short-member-row"
            schedule.faults[line] = Message(key, cells=len(cells), width=width)
        for column in columns:
            if row[column].strip() in DITTO:
                alone = Message("readers.nothing-to-repeat", ditto=quoted(row[column]))
                row[column] = members[-1][1][column] if members else BadCell(alone)
        members.append((line, row))


def _is_header(row: list[str], header: Sequence[list[str]], columns: Sequence[int]) -> bool:
    """Whether a row holds units or headings where a member has its values."""
    cells = [row[column] for column in columns[1:] if row[column].strip()]
    if any(map(looks_numeric, cells)):
        return False
    names = {read_heading(known[column]).name for known in header for column in columns} - {"", "-"}
    return any(read_heading(cell).name in names or any(read_unit(cell) or ()) for cell in cells)


def _may_be_shifted(cells: list[str], width: int, usual: int, last_used: int, separator: str) -> bool:
    """Whether a row of another width than the header's does more than add or omit blanks at its end."""
    if len(cells) < width:
        # Between spaces, nothing shows which cell is the blank one.
        return len(cells) <= last_used or len(cells) < usual or separator == " "
    is_split_at_thousands = separator == "," and any(
        re.fullmatch(r"\s*[+-]?\d{1,3}", left) and re.fullmatch(r"\d{3}(\.\d*)?", right)
        for left, right in pairwise(cells)
    )
    return len(cells) > usual or is_split_at_thousands or any(map(str.strip, cells[width:]))


def _is_note(row: list[str], columns: Sequence[int]) -> bool:
    """Whether a row is a footnote, a subheading or a total. Anything that could be a member is not."""
    key = row[columns[0]].strip()
    first = next(filter(None, map(str.strip, row)), "")
    if len(key or first) < 13 and _TOTAL.fullmatch(plain(key or first)):
        return True
    others = {row[column].strip() for column in columns[1:]} - {""}
    if not key:
        return not others or (others == {first} and len(set(row) - {""}) == 1 and not looks_numeric(first))
    if others - {key} or len({cell.strip() for cell in row} - {""}) > 1:
        return False
    is_merged = sum(cell.strip() == key for cell in row) > 2 and not looks_numeric(key)
    return is_merged or _is_prose(key)


def _is_prose(text: str) -> bool:
    return (
        not isinstance(text, BadCell)
        and (_NOTE.match(text) is not None or len(text.split()) > 2 or text.endswith(("。", ":", "：")))
        and not looks_numeric(text)
    )
