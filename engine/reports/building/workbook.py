"""Writes a batch's tables as a workbook that prints on A4, with failures that show in monochrome."""

import datetime
from collections.abc import Sequence
from itertools import chain, islice
from math import ceil
from pathlib import Path
from typing import Any

from ...batch.summing_up import Status
from ...document.svg import text_width
from ...extras import require
from ...messages import InputError, Message, Words, fault
from ...progress import Progress
from ...trace.wording import shortened
from .tables import ResultTable

SHEET_ROWS = 1_048_575
A4 = 9
MEASURED_ROWS = 500
NUMBER_WIDTH, MOST_WIDTH, PAGE_WIDTH = 8, 30, 220  # in characters; a wider table prints on several pages across
# Four or five digits are shown, by the least size of number that each form suits. The cell keeps them all.
_NUMBER_FORMATS = ((1e7, "0.00E+00"), (1000, "0"), (10, "0.00"), (0.01, "0.0000"), (1e-4, "0.000000"), (0, "0.00E+00"))


def write_xlsx(
    tables: Sequence[ResultTable], title: str, date: datetime.date, language: str, progress: Progress, path: Path
) -> None:
    xlsxwriter = require("xlsxwriter", "batch", "results.xlsx")
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True})
    book.set_properties({"created": datetime.datetime.combine(date, datetime.time())})
    header = f"&L&9 {shortened(title, 60).replace('&', '&&')}&R&9 {date}"  # & starts a code
    for table in tables:
        _TableWriter(book, table, header, Words(language, "building")).write(progress, path.name)
    try:
        book.close()
    except xlsxwriter.exceptions.XlsxFileError as error:
        if isinstance(error.args[0], OSError):  # a full disk stops the whole report
            raise error.args[0] from None
        raise InputError(fault(path.name, "batch.workbook-failed", text=str(error))) from None


class _TableWriter:
    def __init__(self, book: Any, table: ResultTable, header: str, words: Words) -> None:
        self.book, self.table, self.header = book, table, header
        self.order = table.order or range(len(table.headings))
        self.head = book.add_format({"bold": 1, "border": 1, "text_wrap": 1, "valign": "top", "bg_color": "#EEEEEE"})
        failed = book.add_format({"bold": True, "indent": 1, "font_color": "#FFFFFF", "bg_color": "#8C1D18"})
        outside = book.add_format({"bold": True, "indent": 1, "bg_color": "#D9D9D9", "border": 3})
        self.numbers = [(least, book.add_format({"num_format": form})) for least, form in _NUMBER_FORMATS]
        # Against the grid line, an i is not told from a j.
        self.text, self.wrapped = (book.add_format({"indent": 1, "text_wrap": wraps}) for wraps in (False, True))
        self.looks = {words(Status(verdict, True).message): outside for verdict in ("pass", None)}
        self.looks |= {words(Status(v, out).message): failed for v in ("fail", "error") for out in (True, False)}

    def write(self, progress: Progress, file: str) -> None:
        rows, filled = self.table.rows(), set[int]()
        first = list(islice(rows, MEASURED_ROWS))
        widths = [_width(self.table.headings[n], [cells[n] for cells in first]) for n in self.order]
        pages: list[Any] = []
        for number, cells in enumerate(chain(first, rows)):
            part, row = divmod(number, SHEET_ROWS)
            if row == 0:
                pages.append(self._new_page(f"{self.table.title} {part + 1}" if part else self.table.title, widths))
            for column, source in enumerate(self.order):
                if (cell := cells[source]) is not None and cell != "":
                    filled.add(column)
                    self._write_cell(pages[-1], row + 1, column, cell, is_status=source == self.table.status)
            if number % 1000 == 0:
                progress.say(Message("batch.writing-rows", file, number))
        for page in pages:
            self._set_up(page, widths, filled, row + 1 if page is pages[-1] else SHEET_ROWS)

    def _write_cell(self, page: Any, row: int, column: int, cell: object, *, is_status: bool) -> None:
        if type(cell) is float or type(cell) is int:
            look = None if cell % 1 == 0 else next(look for least, look in self.numbers if abs(cell) >= least)
            page.write_number(row, column, cell, look)
            return
        text = str(cell).lower() if isinstance(cell, bool) else str(cell)
        is_long = column < self.table.printed and 2 * text_width(text) > MOST_WIDTH
        look = self.wrapped if is_long else self.text
        _write_text(page, row, column, text, self.looks.get(text, look) if is_status else look)

    def _new_page(self, name: str, widths: Sequence[float]) -> Any:
        page, headings = self.book.add_worksheet(name), [self.table.headings[n] for n in self.order]
        lines = max(ceil(2 * text_width(text) / (width - 1)) for text, width in zip(headings, widths, strict=True))
        page.set_row(0, 15 * (min(lines, 6) + 1))  # the filter's button takes a line
        for column, heading in enumerate(headings):
            _write_text(page, 0, column, heading, self.head)
        page.freeze_panes(1, 3)
        return page

    def _set_up(self, page: Any, widths: Sequence[float], filled: set[int], rows: int) -> None:
        """Empty columns are hidden, and those of remarks are not printed."""
        for column, width in enumerate(widths):
            page.set_column(column, column, width, None, {"hidden": column not in filled})
        printed = [column for column in filled if column < self.table.printed]
        page.autofilter(0, 0, rows, len(widths) - 1)
        page.print_area(0, 0, rows, max(printed, default=0))
        page.set_paper(A4)
        page.set_landscape()
        page.set_margins(0.4, 0.4, 0.7, 0.6)
        page.fit_to_pages(ceil(sum(widths[column] for column in printed) / PAGE_WIDTH), 0)
        page.hide_gridlines(0)
        page.repeat_rows(0)
        page.repeat_columns(0, 2)
        page.set_header(self.header)
        page.set_footer("&L&9 &A&R&9 &P / &N")


def _width(heading: str, cells: Sequence[object]) -> float:
    """A column's width in characters, of which an em is about two."""
    widths = (NUMBER_WIDTH + 1 if isinstance(cell, float) else 2 * text_width(str(cell or "")) + 2 for cell in cells)
    return min(max(*widths, min(2 * text_width(heading) + 1, NUMBER_WIDTH + 1), 5), MOST_WIDTH)


def _write_text(page: Any, row: int, column: int, text: str, look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # some versions of XlsxWriter take it for markup
        page.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        page.write_string(row, column, text, look)
