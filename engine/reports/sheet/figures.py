"""A check's figures, tables and listings."""

from collections.abc import Iterator

from ...document.model import Block, Columns, Figure, Listing, Rich, Section, Table
from ...document.plots import Axis, Mark, drawing_svg, plot_svg
from ...language import tree
from ...packs import models
from ...trace.exhibits import FilledTable, tables
from ...trace.wording import typeset_amount, unit_text
from .context import SheetContext

SHORT_TABLE_ROWS = 10
_FULL_SIZE, _HALF_SIZE, _LOW_SIZE, _SKETCH_SIZE = (560, 230), (320, 155), (560, 150), (320, 125)
_INPUTS_BESIDE_SKETCH = 16


def figure_section(sheet: SheetContext) -> Iterator[Section]:
    filled = sheet.trace.tables if sheet.full else tables(sheet.outcome, SHORT_TABLE_ROWS)
    numbered = (_table(sheet, number, table) for number, table in enumerate(filled, 1))
    if blocks := [*(figures(sheet) if sheet.full else _small_figures(sheet)), *numbered, *listings(sheet)]:
        yield Section(sheet.words("exhibits"), blocks)


def sketch_of(sheet: SheetContext) -> Figure | None:
    """The drawing that stands beside the inputs of a short sheet."""
    return _figure(sheet, 1, *_SKETCH_SIZE) if _has_sketch(sheet) else None


def _has_sketch(sheet: SheetContext) -> bool:
    drawn, inputs = sheet.trace.figures, sum(step.is_typed for step in sheet.trace.steps)
    return bool(drawn) and drawn[0].figure.drawing and inputs <= _INPUTS_BESIDE_SKETCH


def _small_figures(sheet: SheetContext) -> Iterator[Block]:
    """The figures two abreast; one that is left over takes the whole width."""
    numbers = range(1 + _has_sketch(sheet), len(sheet.trace.figures) + 1)
    for left, right in zip(numbers[::2], numbers[1::2], strict=False):
        yield Columns([_figure(sheet, left, *_HALF_SIZE)], [_figure(sheet, right, *_HALF_SIZE)])
    if len(numbers) % 2:
        yield _figure(sheet, numbers[-1], *_LOW_SIZE)


def listings(sheet: SheetContext) -> Iterator[Block]:
    # A listing is copied into another program, away from the warnings.
    mark = f" [{sheet.words('trace.outside')}]" if sheet.trace.breaches else ""
    return (Listing(sheet.words(listing.title) + mark, text) for listing, text in sheet.trace.listings)


def figures(sheet: SheetContext) -> Iterator[Block]:
    return (_figure(sheet, number, *_FULL_SIZE) for number in range(1, len(sheet.trace.figures) + 1))


def _figure(sheet: SheetContext, number: int, width: int, height: int) -> Figure:
    plotted = sheet.trace.figures[number - 1]
    figure, title = plotted.figure, sheet.words(plotted.figure.title)
    marks = [Mark(m.mark.kind, m.x, m.y, sheet.words(m.mark.label), m.mark.style) for m in plotted.marks]
    if figure.drawing:
        svg = drawing_svg(marks, unit_text(figure.x.unit, sheet.language), title=title, width=width, height=height)
    else:
        across = Axis(sheet.words("time")) if plotted.by_time else _axis(sheet, figure.x)
        svg = plot_svg(across, _axis(sheet, figure.y), marks, title=title, width=width, height=height)
    return Figure(sheet.words("figure", sheet.exhibit_number(number), title), svg)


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
    if any(filled.sums):
        left_out = filled.total - len(rows)
        added = [(words("other-rows", left_out), filled.rest)] if left_out else []
        for name, sums in (*added, (words("total"), filled.sums)):
            rows.append([name, *(typeset_amount(each.text) if each else "" for each in sums)])
    key = sheet.joined("semicolon", (sheet.rich("pair", sheet.symbol(e), sheet.label(e.name)) for e in columns))
    if (shown := len(filled.rows)) < filled.total:
        key += ["\n", words("top-rows" if rank else "first-rows", filled.total, shown, rank and sheet.label(rank))]
    caption = words("table", sheet.exhibit_number(number), filled.table.title)
    return Table(head, rows, "r" * len(head), caption, small=True, key=key)


def _cell(sheet: SheetContext, value: tree.Number | tree.Word | None, quantity: models.Quantity) -> str:
    return typeset_amount(value.text) if isinstance(value, tree.Number) else sheet.value(value, quantity)
