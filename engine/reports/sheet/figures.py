"""A check's figures, tables and listings, as blocks."""

from collections.abc import Iterator

from ...document.model import Block, Figure, Listing, Rich, Section, Table
from ...document.plots import Axis, Mark, drawing_svg, plot_svg
from ...language import tree
from ...packs import models
from ...trace import figures as exhibits
from ...trace.wording import typeset_amount, unit_text
from .context import Context
from .words import joined


def exhibit_section(sheet: Context) -> Iterator[Section]:
    blocks: list[Block] = [*figures(sheet)]
    for number, table in enumerate(exhibits.tables(sheet.outcome), 1):
        blocks.append(_table(sheet, number, table))
    if blocks := blocks + listings(sheet):
        yield Section(sheet.words("exhibits"), blocks)


def listings(sheet: Context) -> list[Block]:
    # A listing is copied into another program, away from the warnings.
    mark = f" [{sheet.words('outside')}]" if sheet.outcome.breaches else ""
    return [Listing(sheet.text(f.listing.title) + mark, f.text) for f in exhibits.listings(sheet.outcome)]


def figures(sheet: Context) -> Iterator[Figure]:
    for number, plotted in enumerate(exhibits.figures(sheet.outcome), 1):
        figure, title = plotted.figure, sheet.text(plotted.figure.title)
        marks = [Mark(m.mark.kind, m.x, m.y, sheet.text(m.mark.label), m.mark.style) for m in plotted.marks]
        if figure.drawing:
            svg = drawing_svg(marks, unit_text(figure.x.unit, sheet.language), title=title)
        else:
            svg = plot_svg(_axis(sheet, figure.x), _axis(sheet, figure.y), marks, title=title)
        yield Figure(sheet.words("figure", number, title), svg)


def _axis(sheet: Context, axis: models.Axis) -> Axis:
    unit = unit_text(axis.unit, sheet.language)
    return Axis(sheet.text(axis.label) + (f" ({unit})" if unit else ""), axis.log)


def _table(sheet: Context, number: int, filled: exhibits.FilledTable) -> Table:
    words = sheet.words
    head: list[Rich] = [words("row")]
    for entry in filled.columns:
        unit = unit_text(entry.quantity.unit, sheet.language)
        head.append(joined(" ", (sheet.symbol(entry), f"({unit})" if unit else "")))
    rows = [
        [
            f"{row:,}",
            *(_cell(sheet, value, entry.quantity) for value, entry in zip(values, filled.columns, strict=True)),
        ]
        for row, values in filled.rows.items()
    ]
    key = words.join("semicolon", (words.rich("pair", sheet.symbol(e), sheet.label(e.name)) for e in filled.columns))
    if len(rows) < filled.total:
        rank, total = filled.table.rank_by, f"{filled.total:,}"
        shown = (
            words("top-rows", total, len(rows), words("quote", sheet.label(rank)))
            if rank
            else words("first-rows", total, len(rows))
        )
        key += ["\n", shown]
    caption = words("table", number, sheet.text(filled.table.title))
    return Table(head, rows, "r" * len(head), caption, small=True, key=key)


def _cell(sheet: Context, value: tree.Number | tree.Word | None, quantity: models.Quantity) -> str:
    return typeset_amount(value.text) if isinstance(value, tree.Number) else sheet.value(value, quantity)
