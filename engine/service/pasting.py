"""Reads a series as it is typed or pasted from a spreadsheet."""

import re

from ..errors import InputError, fault, faults_within, quoted
from ..messages import Message
from ..readers.cells import decimal_mark, looks_numeric
from ..readers.headings import column_unit, read_heading
from ..readers.numeric_rows import read_number

# More than the service computes with, so that a longer history can still be saved for `run`.
MAX_CELLS = 200_000


def read_pasted(text: str, unit: str, columns: int | None) -> tuple[list[float | list[float]], str]:
    """The rows, and the heading that was passed over, if any."""
    lines = text.replace("\r\n", "\n").rstrip().split("\n")
    first = next(position for position, line in enumerate(lines) if line.strip())
    rows = [(number, _cells(line, columns)) for number, line in enumerate(lines[first:][: MAX_CELLS + 1], first + 1)]
    if sum(len(cells) for _, cells in rows) > MAX_CELLS:
        raise InputError(fault(None, "page.too-many-cells", most=MAX_CELLS))
    heading = ""
    if len(rows) > 1 and not any(looks_numeric(cell) or re.match(r"[-+.]?\d", cell) for cell in rows[0][1]):
        heading = lines[rows.pop(0)[0] - 1].strip()
        _check_heading(heading, unit)
    if len(rows) == 1 and not columns:
        rows = [(rows[0][0], [cell]) for cell in rows[0][1]]
    decimal = decimal_mark(cell for _, cells in rows for cell in cells)
    values: list[float | list[float]] = []
    for number, cells in rows:
        with faults_within(Message("common.row", number)):
            row = [read_number(cell, decimal, unit) for cell in cells]
            if len(row) != (columns or 1):
                raise InputError(fault(None, "page.wrong-columns", columns=columns or 1, count=len(row)))
        values.append(row if columns else row[0])
    return values, heading


def _cells(line: str, columns: int | None) -> list[str]:
    """A line's cells. In a single column, a comma with no space after it is part of a number: 0,05 is one value."""
    line = line.strip(" \u3000")
    for separator in ("\t", ";", "、", "," if columns else ", "):
        if separator in line:
            return [cell.strip() for cell in line.split(separator)]
    return line.replace(" %", "%").split() or [""]


def _check_heading(line: str, unit: str) -> None:
    for heading in map(read_heading, re.split("[\t;,]", line)):
        if column_unit(heading, unit)[1] or (heading.unit == "" and unit.strip()):
            raise InputError(fault(None, "page.scaled-heading", heading=quoted(str(heading))))
