"""The sheets behind the steps: series, searches, fixed values and working cells."""

from .cells import ColumnSheet, copy_of
from .input_page import expect_number
from .page_setup import CaseBook
from .worksheets import Styled, as_ranges

COLUMN_WIDTH = 15
FEWEST_COLUMNS = 7
COLUMNS_ON_A_PAGE = 13
PRINTED_TRIALS = 54


def write_table(book: CaseBook, table: ColumnSheet) -> None:
    words = book.words
    columns = sorted(table.columns, key=lambda column: column.style == "stored")
    widths = [COLUMN_WIDTH] * max(len(columns), FEWEST_COLUMNS)
    page = book.page(table.sheet, widths, landscape=True)
    page.sheet.fit_to_pages(-(-len(widths) // COLUMNS_ON_A_PAGE), 0)
    row = page.row(Styled(table.title, "section", 5), Styled(copy_of(book.verdict.verdict), "banner", 2))
    book.colour_verdict(page, row, 5)
    page.row(Styled(table.note, "note", FEWEST_COLUMNS))
    for label, cell, unit in table.facts:
        page.digits(page.row(Styled(label, "text", 3), Styled(cell, "result"), book.unit(unit, "unit")), 3)
    is_cut = table.facts and len(columns[0].values) > PRINTED_TRIALS
    page.row(Styled(words("printed-in-part", PRINTED_TRIALS) if is_cut else None, "note", FEWEST_COLUMNS))
    top = page.row(*(Styled(column.heading, "head-centre") for column in columns))
    labels = (f"{c.label}\n{words('mark-fixed')}".strip() if c.style == "fixed" else c.label for c in columns)
    page.row(*(Styled(label, "head-small") for label in labels))
    page.row(*(book.unit(column.unit, "head-small") for column in columns))
    page.sheet.repeat_rows(top, top + 2)
    page.sheet.repeat_columns(0)
    page.sheet.freeze_panes(1 if table.facts else page.next, 0 if table.facts else 1)
    rows = page.columns(columns)
    for position, column in enumerate(columns):
        if column.style.startswith("input"):
            expect_number(book, page, (rows[0], position, rows[-1], position), column.unit)
        elif column.style == "test":
            page.highlight(rows, position, "@=FALSE", "bad")
    computed = (at for at, c in enumerate(columns) if c.formulas and not any(isinstance(v, bool) for v in c.values))
    for across in as_ranges(list(computed)):
        page.digits(rows, across)
    if table.facts:  # hundreds of trial points are for the screen
        page.sheet.print_area(0, 0, min(rows[0] + PRINTED_TRIALS, rows.stop) - 1, len(widths) - 1)


def write_fixed(book: CaseBook) -> None:
    words = book.words
    name = words("sheet-fixed")
    page = book.working_page(name, (56, 14, 9, 12, 44), words("fixed-note"), banner=2)
    page.row(*book.heads("formula", "value", "unit", "still-stands", "inputs-behind"))
    for (expr, _), (behind, is_current, cell, unit) in book.model.fixed.items():
        row = page.row(
            Styled(book.model.typeset(expr)),
            Styled(cell, "rows" if unit == "rows" else "fixed") if cell else Styled(words("a-column"), "index"),
            book.unit(unit),
            Styled(is_current, "used"),
            Styled(", ".join(found.node.name for found in behind), "small"),
        )
        page.highlight(row, 3, "@=0", "caution")


def write_working(book: CaseBook) -> None:
    words, name = book.words, book.words("sheet-working")
    page = book.working_page(name, (66, 18, 14), words("working-note"), banner=2)
    for label, cell, unit in book.model.working:
        page.row(Styled(label), Styled(cell, "rows" if unit == "rows" else "number"), book.unit(unit, "unit"))


def write_lists(book: CaseBook) -> None:
    """Write the hidden sheet of the drop-downs' choices and of every possible warning."""
    table = book.model.lists
    page = book.page(table.sheet, [COLUMN_WIDTH] * len(table.columns))
    page.row(*(Styled(column.heading, "head") for column in table.columns))
    page.columns(table.columns)
    page.sheet.hide()
