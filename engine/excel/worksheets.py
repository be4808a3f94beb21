"""Sheets filled row by row. Nothing is written until every cell has a place."""

import math
import re
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from rich.cells import cell_len

from ..messages import InputError, Words, built_in_table, fault
from ..trace.all_branches import Value
from .cells import MARK, Cell, Column, Runs, mark
from .typeset import plain

MAX_FORMULA_LENGTH = 8192
MAX_NESTING = 64
MAX_ROW_HEIGHT = 409
LINES_IN_A_ROW = 24
LAYOUT = built_in_table("excel-layout")

Content = str | Runs | Cell | float | None


class Styled(NamedTuple):
    """What goes in one cell of a row, with its style in `LAYOUT` and the number of columns that it takes."""

    content: Content
    style: str = "text"
    span: int = 1
    room: str = ""  # the longest text that a formula may give


class Place(NamedTuple):
    page: "Page"
    row: int
    column: int


@cache
def properties(style: str) -> dict[str, Any]:
    """A style's own properties, over those of the styles that it is like."""
    own = dict(LAYOUT["style"][style])
    return {key: value for like in own.pop("like", ()) for key, value in properties(like).items()} | own


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_ranges(numbers: list[int]) -> list[range]:
    """Rising numbers, as the fewest ranges that hold them."""
    starts, stops = (n for n in numbers if n - 1 not in numbers), (n + 1 for n in numbers if n + 1 not in numbers)
    return list(map(range, starts, stops))


class Book:
    """The sheets of an XlsxWriter workbook, and the place of every cell and column on them."""

    def __init__(self, workbook: Any, words: Words) -> None:
        self.workbook, self.words = workbook, words
        self.pages: list[Page] = []
        self.places: dict[int, Place] = {}
        self._formats: dict[tuple[str, str], Any] = {}

    def format(self, style: str, script: str = "") -> Any:
        if (style, script) not in self._formats:
            look = properties(style) | {"font_name": LAYOUT["font"][self.words.language]}
            look["font_script"] = {"": 0, "above": 1, "below": 2}[script]
            if key := look.pop("worded_format", None):
                look["num_format"] = self.words(key)
            self._formats[style, script] = self.workbook.add_format(look)
        return self._formats[style, script]

    def resolved(self, formula: str, page: "Page | None", index: int = 0) -> str:
        """A formula with addresses in place of its marks. `index` is its row within its column."""
        return MARK.sub(partial(self._address, page, index), formula)

    def _address(self, page: "Page | None", index: int, found: re.Match[str]) -> str:
        place, kind, first, second = self.places[int(found[1])], found[2], int(found[3]), int(found[4])
        sheet = "" if place.page is page else f"'{place.page.name}'!"
        column = letters(place.column + (second if kind == "to" else 0))
        if kind == "near":
            return f"{sheet}{column}{place.row + index + first + 1}"
        top, bottom = (place.row, self.places[first].row) if kind == "to" else (place.row + first, place.row + second)
        return f"{sheet}${column}${top + 1}" + (f":${column}${bottom + 1}" if bottom != top else "")

    def place(self, target: Cell | Column, place: Place, rows: int = 1) -> None:
        """Give a cell or a column its place, and define its name if it has one."""
        self.places[target.serial] = place
        if target.name:
            self.workbook.define_name(target.name, "=" + self.resolved(mark(target, "rows", 0, rows - 1), None))


class Page:
    """One sheet. `next` is its first free row, and `styles` has the usual style of each column."""

    def __init__(self, book: Book, name: str, widths: Sequence[float], styles: Sequence[str] = ()) -> None:
        self.book, self.name, self.widths = book, name, widths
        self.styles = styles or ["text"] * len(widths)
        self.sheet = book.workbook.add_worksheet(name)
        book.pages.append(self)
        self.next = 0
        self.height = 0.0  # of its rows so far, in points
        self.unprinted = 0  # how many of the last columns are for the screen only
        self.printed_rows = 0  # how many rows are printed, if those after them are for the screen only
        self._items: list[tuple[int, int, Styled]] = []
        self._columns: list[tuple[int, int, Column]] = []
        self._offers: list[tuple[int, int, Column]] = []
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)

    def row(self, *items: Styled | Content, height: float = 0) -> int:
        column, row = 0, self.next
        for given in items:
            item = given if isinstance(given, Styled) else Styled(given, self.styles[column])
            self._items.append((row, column, item))
            if isinstance(item.content, Cell):
                self.book.place(item.content, Place(self, row, column))
            size = properties(item.style)["font_size"]
            lines = self._lines(item, sum(self.widths[column : column + item.span]) * 11.6 / size)
            height = max(height, lines * size * (1.55 if self.book.words.language == "ja" else 1.3) + 4)
            column += item.span
        self.sheet.set_row(row, min(round(height), MAX_ROW_HEIGHT) or 8)
        self.next, self.height = row + 1, self.height + height
        return row

    @staticmethod
    def _lines(item: Styled, width: float) -> int:
        content = item.content.value if isinstance(item.content, Cell) else item.content
        text = item.room or (plain(content) if isinstance(content, tuple) else content)
        if not isinstance(text, str) or not properties(item.style)["text_wrap"]:
            return 1
        return sum(max(1, math.ceil(cell_len(line) / (width - 2))) for line in text.split("\n"))

    def paragraph(self, text: str, style: str = "plain", lead: Sequence[Styled] = ()) -> None:
        """Add text across the page, after `lead`; in several rows if one could not show it all."""
        start = sum(item.span for item in lead)
        widths = self.widths[start : len(self.widths) - self.unprinted]
        size = int(sum(widths) / 2) * LINES_IN_A_ROW
        pieces = [line[at : at + size] for line in text.split("\n") for at in range(0, len(line) or 1, size)]
        fits = self._lines(Styled(text, style), sum(widths)) <= LINES_IN_A_ROW
        for piece in [text] if fits else pieces:
            self.row(*lead, Styled(piece, style, len(widths)))
            lead = [Styled(None, item.style, item.span) for item in lead]

    def section(self, title: str, *heads: Styled) -> None:
        self.row(Styled(title, "section", len(self.widths) - self.unprinted), height=28)
        if heads:
            self.row(*heads)

    def columns(self, columns: Sequence[Column]) -> range:
        for position, column in enumerate(columns):
            self._columns.append((self.next, position, column))
            self.book.place(column, Place(self, self.next, position), len(column.values))
        rows = range(self.next, self.next + max((len(column.values) for column in columns), default=0))
        self.next = rows.stop
        return rows

    def offer(self, row: int, column: int, options: Column) -> None:
        """Give a cell a drop-down list."""
        self._offers.append((row, column, options))

    def highlight(self, rows: range | int, columns: range | int, test: str, look: str) -> None:
        """Add a highlight, or a number format, where `test` holds. In it `@` is each cell, and `#` its row."""
        down, across = (range(part, part + 1) if isinstance(part, int) else part for part in (rows, columns))
        if down and across:
            test = test.replace("@", f"{letters(across[0])}{down[0] + 1}").replace("#", str(down[0] + 1))
            style = self.book.workbook.add_format(LAYOUT["highlight"].get(look) or {"num_format": look})
            rule = {"type": "formula", "criteria": f"={test}", "format": style}
            self.sheet.conditional_format(down[0], across[0], down[-1], across[-1], rule)

    def digits(self, rows: range | int, columns: range | int) -> None:
        """Show five digits; or all of them, while a comparison is so close that five could contradict it."""
        for test, pattern in LAYOUT["digits"].items():
            self.highlight(rows, columns, f"IF(ISNUMBER(@),{test})", pattern)

    def write(self) -> None:
        book = self.book
        if self.unprinted or self.printed_rows:
            self.sheet.print_area(0, 0, (self.printed_rows or self.next) - 1, len(self.widths) - self.unprinted - 1)
        for row, column, (content, style, span, _) in self._items:
            if span > 1:
                self.sheet.merge_range(row, column, row, column + span - 1, "", book.format(style))
            if isinstance(content, Cell):
                self._put(row, column, content.formula, content.value, style)
            else:
                self._put(row, column, None, content, style)
        for row, position, series in self._columns:
            for index, value in enumerate(series.values):
                formula = series.formulas[index] if series.formulas else None
                self._put(row + index, position, formula, value, series.style, index)
        for row, column, options in self._offers:
            rule = {"validate": "list", "source": f"={book.resolved(options.whole, self)}", "ignore_blank": False}
            self.sheet.data_validation(row, column, row, column, rule)

    def _put(
        self, row: int, column: int, formula: str | None, value: Value | Runs | None, style: str, index: int = 0
    ) -> None:
        sheet, look = self.sheet, self.book.format(style)
        if formula:
            formula = self.book.resolved(formula, self, index)
            if len(formula) > MAX_FORMULA_LENGTH or (formula.count("(") > MAX_NESTING < _nesting(formula)):
                raise InputError(fault(None, "excel.too-many-branches", formula=formula[:60]))
            sheet.write_formula(row, column, formula, look, value)
        elif isinstance(value, tuple) and len(value) > 1:
            parts = (part for run in value for part in (self.book.format(style, run.script), run.text))
            sheet.write_rich_string(row, column, *parts, look)
        elif isinstance(value, tuple | str) and value:
            text = (value if isinstance(value, str) else value[0].text).encode("utf-8", "replace").decode()
            if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
                sheet.write_rich_string(row, column, look, text[0], look, text[1:], look)
            else:
                sheet.write_string(row, column, text, look)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, look)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, look)
        else:
            sheet.write_blank(row, column, None, look)


def _nesting(formula: str) -> int:
    depth = deepest = 0
    for letter in re.sub(r'"[^"]*"', "", formula):
        depth += (letter == "(") - (letter == ")")
        deepest = max(deepest, depth)
    return deepest
