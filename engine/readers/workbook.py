"""The cells of an xlsx workbook, as text. A cell whose value cannot be trusted is a `BadCell`."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from ..extras import require
from ..files import open_file, read_bytes
from ..messages import InputError, Message, fault, quoted, suggestion
from .cells import BadCell, StoredNumber
from .delimited import Row, trimmed

MAX_WORKBOOK_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_CELLS = 20_000_000
# East Asian and Thai dates and times, which a workbook gives by number alone and openpyxl does not know.
_LOCAL_DATE_FORMATS = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
_NO_VALUE = BadCell(Message("readers.uncomputed-cell"))


def is_workbook(path: Path) -> bool:
    with open_file(path) as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(fault(None, "readers.old-workbook"))
    return start == b"PK\x03\x04"


def best_sheet(
    path: Path, sheet: str | int | None, score: Callable[[list[Row]], int], tie: str
) -> tuple[str, list[Row]]:
    """The title and rows of the named sheet, or else of the one that scores most. `tie` words the fault of a draw."""
    sheets = _read_sheets(path, sheet)
    scores = {title: score(rows) for title, rows in sheets.items() if rows}
    best = [title for title in scores if scores[title] == max(scores.values())]
    if not best:
        raise InputError(fault(None, "readers.empty"))
    if len(best) > 1 and scores[best[0]]:
        raise InputError(fault(None, tie, titles=best, first=best[0]))
    return best[0], sheets[best[0]]


def _read_sheets(path: Path, sheet: str | int | None) -> dict[str, list[Row]]:
    """The rows of the sheet with this name or number, or of every visible sheet."""
    openpyxl = require("openpyxl", "batch", Message("readers.reading-a-workbook"))
    content = io.BytesIO(read_bytes(path, MAX_WORKBOOK_BYTES))
    try:
        archive = zipfile.ZipFile(content)
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(fault(None, "readers.unpacks-too-large", megabytes=MAX_UNPACKED_BYTES // 2**20))
        # Programs that cannot compute formulas store 0 for each, and ask for this.
        uncomputed = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            return {page.title: _rows(page, uncomputed) for page in _chosen(book.worksheets, sheet)}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, the XML parser and its own models through
        raise InputError(fault(None, "readers.damaged-workbook", cause=quoted(str(error)))) from None


def _chosen(pages: list[Any], sheet: str | int | None) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"]
    named = [page for page in pages if page.title.strip() == str(sheet).strip()]
    if type(sheet) is int and 1 <= sheet <= len(pages):
        return [pages[sheet - 1]]
    if not named:
        titles = [page.title for page in pages]
        hint = suggestion(str(sheet), titles) or Message("readers.known-sheets", titles=titles)
        raise InputError(fault(None, "readers.no-sheet", sheet=quoted(sheet), hint=hint))
    return named[:1]


def _rows(page: Any, uncomputed: bool) -> list[Row]:
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    page.reset_dimensions()  # the stated size is often wrong, and rows past it would be lost
    too_large = fault(Message("readers.sheet", page.title), "readers.too-many-cells", most=MAX_CELLS)
    filled: dict[int, list[str]] = {}
    size = 0
    for row, own in enumerate(page.iter_rows(), 1):
        # A cell that is only formatted does not make the table larger.
        if own and (texts := trimmed([_text(cell) for cell in own])):
            filled[row] = texts
        size += len(own) + 1
        if size > MAX_CELLS:
            raise InputError(too_large)
    merged, valueless = _structure(page, uncomputed)
    for row, column in map(coordinate_to_tuple, valueless):
        cells = filled.setdefault(row, [])
        cells.extend([""] * (column - len(cells)))
        cells[column - 1] = _NO_VALUE
    height, width = max(filled, default=0), max(map(len, filled.values()), default=0)
    if width * height > MAX_CELLS:
        raise InputError(too_large)
    rows = [filled.get(row, []) for row in range(1, height + 1)]
    for cells in rows:
        cells.extend([""] * (width - len(cells)))
    for left, top, right, bottom in map(range_boundaries, merged):
        for cells in rows[top - 1 : bottom] if left <= width else ():
            cells[left - 1 : right] = [rows[top - 1][left - 1]] * len(cells[left - 1 : right])
    return list(enumerate(rows, 1))


def _structure(page: Any, uncomputed: bool) -> tuple[list[str], list[str]]:
    """The merged ranges and the formulas with no value, which openpyxl's fast mode does not report."""
    merged, valueless = [], []
    with page._get_source() as source:
        for _, element in iterparse(source):
            namespace, _, tag = element.tag.rpartition("}")
            if tag == "mergeCell":
                merged.append(element.attrib["ref"])
            elif tag == "c" and element.find(namespace + "}f") is not None:
                value = element.findtext(namespace + "}v")
                is_empty_text = value == "" and element.get("t") == "str"
                if (not value and not is_empty_text) or (uncomputed and value == "0"):
                    valueless.append(element.attrib["r"])
            elif tag == "row":
                element.clear()
    return merged, valueless


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return BadCell(Message("readers.error-in-cell", error=value))
    if isinstance(value, str | bool):
        return value if isinstance(value, str) else str(value).lower()
    if not isinstance(value, int | float) or cell.style_array.numFmtId in _LOCAL_DATE_FORMATS:
        return BadCell(Message("readers.date-in-cell", value=value))
    # A cell that shows 5 % stores 0.05. A quoted or escaped % is only a label.
    if "%" in cell.number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):
        return StoredNumber(f"{value * 100:.15g} %")
    return StoredNumber(repr(value).removesuffix(".0"))
