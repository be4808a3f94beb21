"""The rows of a catalogue's CSV file, as a person types it or a spreadsheet saves it."""

import csv
import io
from collections.abc import Callable

from ..messages import InputError, Message, fault, faults_within


def csv_rows(text: str, check_heading: Callable[[str], object]) -> list[tuple[Message, dict[str, str]]]:
    """Each row's place, and its cells by heading. A column with neither a heading nor a value is passed over."""
    lines = _filled_lines(text)
    if len(lines) < 2:
        raise InputError(fault(None, "catalogues.no-rows"))
    (first, headings), *body = lines
    for place, cells in body:
        if len(cells) != len(headings):
            raise InputError(fault(place, "catalogues.cell-count", count=len(cells), expected=len(headings)))
    columns: dict[str, int] = {}
    with faults_within(first):
        for column, heading in enumerate(heading.lower() for heading in headings):
            if any(cells[column] for _, cells in lines):
                check_heading(heading or '""')
                if columns.setdefault(heading, column) != column:
                    raise InputError(fault(None, "catalogues.heading-twice"))
    return [(place, {heading: cells[column] for heading, column in columns.items()}) for place, cells in body]


def _filled_lines(text: str) -> list[tuple[Message, list[str]]]:
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    try:
        lines = [(Message("common.line", reader.line_num), [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error:
        raise InputError(fault(Message("common.line", reader.line_num), "catalogues.not-csv")) from None
    return [(place, cells) for place, cells in lines if any(cells)]
