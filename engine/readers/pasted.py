"""A series that is pasted or typed as text. It is read as the same text in a file would be."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..messages import InputError, Message, fault
from .cells import decimal_mark
from .delimited import Row, numeric_separator, split_line
from .headings import read_heading
from .histories import HistoryFileEntry, HistoryReader
from .stress_columns import COMPONENTS, in_component_order, stress_columns
from .table_layout import SAMPLE_LINES, TableLayout, has_number, layout_of

# More than the service computes with, so that a longer history can still be saved for `run`.
MAX_CELLS = 200_000
_ONE_NUMBER = re.compile(r"[^,.]*\d,\d[^,.]*|[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?%?")


def read_pasted(text: str, unit: str, columns: int | None) -> tuple[list[float | list[float]], str]:
    """The rows in `unit`, each of `columns` values or a single one, and the heading that was passed over, if any."""
    lines = text.replace("\r\n", "\n").replace("、", "\t").rstrip().split("\n")[: MAX_CELLS + 1]
    lines = [re.sub(r"(?<=\d) %", "%", line.strip(" \u3000")) for line in lines]
    separator = _separator(lines, columns)
    rows = [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]
    if sum(len(cells) for _, cells in rows) > MAX_CELLS:
        raise InputError(fault(None, "page.too-many-cells", most=MAX_CELLS))
    layout = _layout(rows, separator, columns)
    reader = HistoryReader(layout, HistoryFileEntry(file="", unit=unit))
    chosen = _chosen(reader, columns)
    reader.choose(dict.fromkeys(chosen), "")
    values = np.concatenate(list(reader))[:, chosen]
    if reader.missing_time:
        raise InputError(fault(None, "readers.pasted-gap", seconds=reader.missing_time))
    heading = " ".join(" ".join(lines[: layout.first_line - 1]).split())
    return (values if columns else values.ravel()).tolist(), heading


def _separator(lines: list[str], columns: int | None) -> str:
    """What parts the cells. In a single column, a comma with no space after it is part of a number, as in 0,05."""
    filled = [line for line in lines[:SAMPLE_LINES] if line] or lines[-1:]
    if len(filled) == 1:
        return next((mark[0] for mark in ("\t", ";", "," if columns else ", ") if mark in filled[0]), " ")
    separator = numeric_separator(filled)
    if separator != "," or columns or read_heading(filled[0].partition(",")[0]).is_time:
        return separator
    numeric = (line for line in filled if "," in line and has_number(line.split(",")))
    return "\t" if all(_ONE_NUMBER.fullmatch(line) for line in numeric) else separator


def _layout(rows: list[Row], separator: str, columns: int | None) -> TableLayout:
    filled = [(line, cells) for line, cells in rows if any(map(str.strip, cells))]
    if not filled:
        raise InputError(fault(None, "readers.no-numbers"))
    if len(filled) == 1 and not columns:
        rows = [(filled[0][0], [cell]) for cell in filled[0][1]]
    if len(filled) > 1 and any(has_number(cells) for _, cells in filled[:SAMPLE_LINES]):
        layout = layout_of(Path(), rows[:SAMPLE_LINES], separator, None)
    else:
        layout = TableLayout(Path(), len(filled[0][1]) if columns else 1, filled[0][0], None, separator)
    rows = [row for row in rows if row[0] >= layout.first_line]
    decimal = decimal_mark({cell for _, cells in rows for cell in cells})
    return replace(layout, decimal=decimal, rows=rows, is_pasted=True)


def _chosen(reader: HistoryReader, columns: int | None) -> list[int]:
    layout = reader.layout
    if columns == len(COMPONENTS) and (named := stress_columns(layout.headings or ())):
        return named
    chosen = reader.value_columns
    if len(chosen) != (columns or 1):
        place = Message("common.row", layout.first_line)
        key = "page.wrong-columns" if reader.time is None else "readers.columns-beside-time"
        raise InputError(fault(place, key, columns=columns or 1, count=len(chosen)))
    return in_component_order(layout.headings, chosen)
