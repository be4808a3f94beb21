"""How a file of numbers is laid out: its separator, its headings, and the line where its rows begin."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError, fault
from ..messages import Message
from . import opensees_xml
from .cells import decimal_mark
from .chunks import read_chunks
from .delimited import Row, cell_place, declared_separator, numeric_separator, row_place, split_line, split_rows
from .file_entries import ColumnName
from .header import find_header, has_number, typical_rows
from .headings import Heading, find_column
from .workbook import best_sheet, is_workbook

SAMPLE_LINES = 200
SAMPLE_BYTES = 2**19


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
    rows: Sequence[Row] = ()  # only a workbook's rows are held, since it is read whole

    def place(self, line: int, column: int | None = None) -> Message:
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
        if isinstance(time, bool):
            if self.tags and self.tags.has_time != time:
                raise InputError(fault(None, "readers.time-against-tags", stated=str(time).lower()))
            return 0 if time else None
        if time is not None:
            return find_column(self.headings, time, self.width)
        if self.tags:
            return 0 if self.tags.has_time else None
        return next((n for n, heading in enumerate(self.headings or ()) if heading.is_time), None)


def read_layout(path: Path, sheet: str | int | None = None, decimal: str | None = None) -> TableLayout:
    """The layout of a text file, an OpenSees XML file or a workbook, from its first rows."""
    if is_workbook(path):
        title, rows = best_sheet(path, sheet, _holds_numbers, "readers.sheets-with-numbers")
        if not _holds_numbers(rows):
            raise InputError(fault(None, "readers.no-sheet-of-numbers"))
        layout = _layout(path, rows[:SAMPLE_LINES], "\t", title)
        return replace(layout, decimal=decimal or "", rows=rows[layout.first_line - 1 :])
    skipped, start = 0, next(read_chunks(path), b"")
    if tags := opensees_xml.read_tags(read_chunks(path)) if opensees_xml.is_xml(start) else None:
        chunks = opensees_xml.data_chunks(read_chunks(path))
        skipped, start = len(next(chunks)), next(chunks) or next(chunks)
    lines = [line.decode() for line in _first_lines(start)]
    if not any(map(str.strip, lines)):
        key = "readers.no-recorded-rows" if tags else "readers.empty-file"
        raise InputError(fault(row_place(None, skipped + 1), key))
    separator = " " if tags else declared_separator(lines[0]) or numeric_separator(lines)
    rows = _split(lines, separator)
    layout = _layout(path, rows, separator, None)
    if decimal is None:
        proven = decimal_mark({cell for line, cells in rows if line >= layout.first_line for cell in cells[:20]})
        decimal = proven or ("." if separator == "," else "")
    if tags:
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


def _layout(path: Path, sample: Sequence[Row], separator: str, sheet: str | None) -> TableLayout:
    rows = [(line, cells) for line, row in sample if (cells := _trimmed(row))]
    if not any(has_number(cells) for _, cells in rows):
        raise InputError(fault(row_place(sheet, rows[-1][0] if rows else 1), "readers.no-numbers"))
    header = find_header(rows, separator, sheet)
    width = len(header.headings or typical_rows(rows)[0])
    return TableLayout(path, width, rows[header.end][0], header.headings or None, separator, sheet=sheet)


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
