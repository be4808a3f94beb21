"""What to order, as the last section of a building's summary, as rows of a table, and for a terminal."""

from collections.abc import Iterator

from ...batch.batch import Batch
from ...batch.orders import OrderRow, OrderTable, Value, order_tables
from ...document.model import Block, Paragraph, Rich, Section, Span, Table, joined
from ...document.plain_text import aligned
from ...messages import Words
from ...trace.wording import choice_text, label_of, unit_text
from .tables import Names, ResultTable

MOST_PRINTED = 40  # rows, in a terminal


class _OrderCells:
    """The headings and cells of one order's table."""

    def __init__(self, batch: Batch, table: OrderTable, language: str) -> None:
        self.batch, self.table, self.order, self.words = batch, table, table.order, Words(language, "orders")
        self.group = [batch.table.group_heading] if batch.table and batch.table.group_heading else []
        self.available = [self.order.available] if self.order.available else []

    def label(self, name: str) -> str:
        return label_of(self.batch.ruleset, name, self.words.language)

    def heading(self, name: str) -> str:
        unit = unit_text(self.batch.ruleset.entries[name].quantity.unit, self.words.language)
        return self.label(name) + (f" ({unit})" if unit else "")

    def headings(self) -> list[str]:
        return [*self.group, *map(self.heading, (*self.table.by, self.order.needed, *self.available))]

    def text(self, name: str, value: Value) -> str:
        if isinstance(value, str | bool):
            return choice_text(value, self.batch.ruleset.entries[name].quantity, self.words.language)
        return "—" if value is None else f"{value:.6g}"

    def kind(self, row: OrderRow) -> list[str]:
        return [*(row.group for _ in self.group), *map(self.text, self.table.by, row.kind)]

    def needed(self, row: OrderRow) -> str:
        return self.words(self.order.none or "trace.none") if row.needed is None else f"{row.needed:.0f}"

    def has(self, row: OrderRow) -> list[str]:
        return [self.text(name, row.available) for name in self.available]

    def marks(self, row: OrderRow) -> list[Span]:
        state = "impossible" if row.needed is None else "met" if row.is_met else "specify"
        keys = [state] * bool(self.available) + ["outside"] * row.is_outside + ["incomplete"] * row.is_incomplete
        return [
            Span(self.words(key), "plain" if key == "met" else "tag" if key == "outside" else "alert") for key in keys
        ]

    def finding(self, row: OrderRow) -> str:
        return self.words([mark.text for mark in self.marks(row)])

    def unwanted(self) -> str:
        return self.words("unwanted", list(self.table.unwanted))


def _each(batch: Batch, language: str) -> Iterator[_OrderCells]:
    return (_OrderCells(batch, table, language) for table in order_tables(batch) if table.rows or table.unwanted)


def order_sections(batch: Batch, language: str) -> Iterator[Section]:
    for cells in _each(batch, language):
        words = cells.words
        yield Section(
            words(cells.order.title), [Paragraph(cells.unwanted())] if cells.table.unwanted else _blocks(cells)
        )


def _blocks(cells: _OrderCells) -> list[Block]:
    words, table = cells.words, cells.table
    rows: list[list[Rich]] = []
    for row in table.rows:
        governing, finding = cells.batch.cases[row.governing].label, joined(" ", cells.marks(row))
        rows.append([*cells.kind(row), Span(cells.needed(row), "strong"), *cells.has(row), governing, finding])
    entries = cells.batch.ruleset.entries
    # The numbers are short and their headings long, so it is those columns that wrap.
    kinds = "".join("w" if entries[name].quantity.is_number else "l" for name in table.by)
    alignments = "l" * len(cells.group) + kinds + "w" * (1 + len(cells.available)) + "WW"
    notes = [words(cells.order.note), words("rule")]
    notes += [words("outside-means")] * any(row.is_outside for row in table.rows)
    notes += [words("incomplete-means")] * bool(cells.batch.refused)
    return [
        Table([*cells.headings(), words("governing"), words("finding")], rows, alignments),
        Paragraph(words.join("between-sentences", list(filter(None, notes))), small=True),
    ]


def order_lines(batch: Batch, language: str) -> Iterator[str]:
    for cells in _each(batch, language):
        words, rows = cells.words, cells.table.rows
        if cells.table.unwanted:
            yield words("pair", cells.order.title, cells.unwanted())
            continue
        yield words("pair", cells.order.title, cells.headings())
        shown = [
            [*cells.kind(row), cells.needed(row), *cells.has(row), cells.finding(row)] for row in rows[:MOST_PRINTED]
        ]
        yield from (f"  {line}" for line in aligned(shown))
        if len(rows) > MOST_PRINTED:
            yield words("more", len(rows) - MOST_PRINTED)


def order_table(batch: Batch, naming: Names) -> Iterator[ResultTable]:
    """One table for the rows of all orders, if there are any. Numbers stay numbers."""
    every = [cells for cells in _each(batch, naming.words.language) if cells.table.rows]
    names = list(dict.fromkeys(name for c in every for name in (*c.table.by, c.order.needed, *c.available)))

    def rows() -> Iterator[list[object]]:
        for cells, row in ((each, row) for each in every for row in each.table.rows):
            values: dict[str, object] = dict(zip(cells.table.by, row.kind, strict=True))
            values |= dict.fromkeys(cells.available, row.available)
            values[cells.order.needed] = row.needed
            shown = [
                naming.value(name, values[name]) if name == cells.order.needed or values.get(name) is not None else None
                for name in names
            ]
            governing = batch.cases[row.governing].label
            yield [row.group, *shown, row.members, governing, cells.finding(row)]

    units = (batch.ruleset.entries[name].quantity.unit for name in names)
    headings = [naming.term("group"), *map(naming.quantity, names, units)]
    headings += map(naming.term, ("members", "governing", "finding"))
    if every:
        yield ResultTable("order", naming.term("order"), headings, rows, len(headings))
