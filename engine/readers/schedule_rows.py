"""The rows under a schedule's header: which are members, and which of those may have their cells out of place."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ..errors import InputError, quoted
from .cells import BadCell, looks_numeric, plain
from .delimited import Row, row_place, usual_width
from .headings import read_heading, read_unit

_NOTE = re.compile(r"[※*#＊(（]|注|備考|出典|凡例|以上$|(?:notes?|source|remarks?)\b", re.IGNORECASE)
_TOTAL = re.compile(r"[合小総]? ?計|(?:grand |sub ?)?totals?:?|sum", re.IGNORECASE)
_DITTO = ("〃", "同上", "″")


def sort_rows(
    rows: Sequence[Row], header: Sequence[list[str]], columns: Sequence[int], separator: str, sheet: str | None
) -> tuple[list[Row], dict[int, str], list[tuple[int, str]]]:
    """The members, their faults by line, and the notes. `columns` are those in use, and begin with the key."""
    width = max(map(len, header))
    usual = usual_width([cells for _, cells in rows]) if rows else width
    padded = [cells + [""] * (width - len(cells)) for cells in header]
    key_cells, key_heading = {"", *(cells[columns[0]] for cells in padded)}, padded[0][columns[0]]
    members: list[Row] = []
    faults, notes = {}, []
    for line, cells in rows:
        row = cells[:width] + [""] * (width - len(cells))
        if cells in header:
            continue
        if _is_note(row, columns):
            notes.append((line, " ".join(dict.fromkeys(cell.strip() for cell in cells if cell.strip()))))
            continue
        if (row[columns[0]] in key_cells or key_heading in row) and _is_header(row, padded, columns):
            if any(all(plain(row[n]) == plain(known[n]) for n in columns) for known in padded):
                continue
            raise InputError(
                f"{row_place(sheet, line)}: begins another table, with other headings or units; "
                "give all rows the same, or put each table in a file of its own"
            )
        if len(cells) != width and (fault := _width_fault(cells, width, usual, max(columns), separator)):
            faults[line] = fault
        for column in columns:
            if row[column].strip() in _DITTO:
                row[column] = members[-1][1][column] if members else BadCell(f"{quoted(row[column])} has no row above")
        members.append((line, row))
    return members, faults, notes


def _is_header(row: list[str], header: Sequence[list[str]], columns: Sequence[int]) -> bool:
    """Whether a row holds units or headings where a member has its values."""
    cells = [row[column] for column in columns[1:] if row[column].strip()]
    if any(map(looks_numeric, cells)):
        return False
    names = {read_heading(known[column]).name for known in header for column in columns} - {"", "-"}
    return any(read_heading(cell).name in names or any(read_unit(cell) or ()) for cell in cells)


def _width_fault(cells: list[str], width: int, usual: int, last_used: int, separator: str) -> str:
    """Some programs end every row with a separator, or leave the last blanks out. Anything else shifts cells."""
    if len(cells) > width:
        may_be_split = separator == "," and any(
            re.fullmatch(r"\s*[+-]?\d{1,3}", left) and re.fullmatch(r"\d{3}(\.\d*)?", right)
            for left, right in pairwise(cells)
        )
        if len(cells) > usual or may_be_split or any(map(str.strip, cells[width:])):
            return f"has {len(cells)} cells, but the header has {width}; quote any cell that holds the separator"
    # Between spaces, nothing shows which cell is the blank one.
    elif len(cells) <= last_used or len(cells) < usual or separator == " ":
        return f"has only {len(cells)} cells, but the header has {width}"
    return ""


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
