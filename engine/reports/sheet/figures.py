"""A check's figures, tables and listings, as blocks."""

from collections.abc import Iterator

from ...document.model import Block, Figure, Listing, Rich, Section, Table
from ...document.plots import Axis, Mark, drawing_svg, plot_svg
from ...language import tree
from ...packs import models
from ...trace.figures import FilledTable
from ...trace.wording import typeset_amount, unit_text
from .context import SheetContext


def figure_section(sheet: SheetContext) -> Iterator[Section]:
    tables = (_table(sheet, number, table) for number, table in enumerate(sheet.trace.tables, 1))
    if blocks := [*figures(sheet), *tables, *listings(sheet)]:
        yield Section(sheet.words("exhibits"), blocks)


def listings(sheet: SheetContext) -> Iterator[Block]:
    # A listing is copied into another program, away from the warnings.
    mark = f" [{sheet.words('trace.outside')}]" if sheet.trace.breaches else ""
    return (Listing(sheet.words(listing.title) + mark, text) for listing, text in sheet.trace.listings)


def figures(sheet: SheetContext) -> Iterator[Block]:
    for number, plotted in enumerate(sheet.trace.figures, 1):
        figure, title = plotted.figure, sheet.words(plotted.figure.title)
        marks = [Mark(m.mark.kind, m.x, m.y, sheet.words(m.mark.label), m.mark.style) for m in plotted.marks]
        if figure.drawing:
            svg = drawing_svg(marks, unit_text(figure.x.unit, sheet.language), title=title)
        else:
            svg = plot_svg(_axis(sheet, figure.x), _axis(sheet, figure.y), marks, title=title)
        yield Figure(sheet.words("figure", number, title), svg)


def _axis(sheet: SheetContext, axis: models.Axis) -> Axis:
    unit = unit_text(axis.unit, sheet.language)
    return Axis(sheet.words(axis.label) + (f" ({unit})" if unit else ""), axis.log)


def _table(sheet: SheetContext, number: int, filled: FilledTable) -> Table:
    words, columns, rank = sheet.words, filled.columns, filled.table.rank_by
    head: list[Rich] = [words("row-number")]
    for entry in columns:
        unit = unit_text(entry.quantity.unit, sheet.language)
        head.append([sheet.symbol(entry), f" ({unit})" if unit else ""])
    rows = [
        [f"{row:,}", *(_cell(sheet, value, entry.quantity) for value, entry in zip(values, columns, strict=True))]
        for row, values in filled.rows.items()
    ]
    key = sheet.joined("semicolon", (sheet.rich("pair", sheet.symbol(e), sheet.label(e.name)) for e in columns))
    if len(rows) < filled.total:
        key += ["\n", words("top-rows" if rank else "first-rows", filled.total, len(rows), rank and sheet.label(rank))]
    return Table(head, rows, "r" * len(head), words("table", number, filled.table.title), small=True, key=key)


def _cell(sheet: SheetContext, value: tree.Number | tree.Word | None, quantity: models.Quantity) -> str:
    return typeset_amount(value.text) if isinstance(value, tree.Number) else sheet.value(value, quantity)
