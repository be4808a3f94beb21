"""The sheets behind the steps: series, searches, fixed values and working cells."""

from .cells import Table, copy_of
from .input_page import expect_number
from .page_setup import Furniture
from .styles import BAD, CAUTION
from .worksheets import Item, runs_of

COLUMN_WIDTH = 15
FEWEST_COLUMNS = 7
COLUMNS_ON_A_PAGE = 13
PRINTED_TRIALS = 54


def write_table(furniture: Furniture, table: Table) -> None:
    words = furniture.words
    columns = sorted(table.columns, key=lambda column: column.style == "stored")
    widths = [COLUMN_WIDTH] * max(len(columns), FEWEST_COLUMNS)
    page = furniture.page(table.sheet, widths, landscape=True)
    page.sheet.fit_to_pages(-(-len(widths) // COLUMNS_ON_A_PAGE), 0)
    row = page.row(Item(table.title, "section", 5), Item(copy_of(furniture.judgement.verdict), "banner", 2))
    furniture.colour_verdict(page, row, 5)
    page.row(Item(table.note, "note", FEWEST_COLUMNS))
    for label, cell, unit in table.facts:
        page.digits(page.row(Item(label, "text", 3), Item(cell, "result"), Item(words.unit(unit), "unit")), 3)
    is_cut = table.facts and len(columns[0].values) > PRINTED_TRIALS
    page.row(Item(words("printed-in-part", PRINTED_TRIALS) if is_cut else None, "note", FEWEST_COLUMNS))
    top = page.row(*(Item(column.heading, "head-centre") for column in columns))
    marks = (words("mark-fixed") if column.style == "fixed" else "" for column in columns)
    page.row(*(Item("\n".join(filter(None, (c.label, m))), "head-small") for c, m in zip(columns, marks, strict=True)))
    page.row(*(Item(words.unit(column.unit), "head-small") for column in columns))
    page.sheet.repeat_rows(top, top + 2)
    page.sheet.repeat_columns(0)
    page.sheet.freeze_panes(1 if table.facts else page.next, 0 if table.facts else 1)
    rows = page.columns(columns)
    for position, column in enumerate(columns):
        if column.style.startswith("input"):
            expect_number(furniture, page, (rows[0], position, rows[-1], position), column.unit)
        elif column.style == "test":
            page.highlight(rows, position, "@=FALSE", BAD)
    computed = (at for at, c in enumerate(columns) if c.formulas and not any(isinstance(v, bool) for v in c.values))
    for across in runs_of(list(computed)):
        page.digits(rows, across)
    if table.facts:  # hundreds of trial points are for the screen
        page.sheet.print_area(0, 0, min(rows[0] + PRINTED_TRIALS, rows.stop) - 1, len(widths) - 1)


def write_fixed(furniture: Furniture) -> None:
    words, fixed = furniture.words, furniture.model.fixed.values()
    name = words("sheet-fixed")
    page = furniture.working_page(name, (56, 14, 9, 12, 44), name, words("fixed-note"), banner=2)
    page.row(*furniture.heads("formula", "value", "unit", "still-stands", "inputs-behind"))
    for what, behind, is_current, cell, unit in fixed:
        row = page.row(
            Item(what),
            Item(cell, "rows" if unit == "rows" else "fixed") if cell else Item(words("a-column"), "index"),
            Item("" if unit == "rows" else words.unit(unit), "centre"),
            Item(is_current, "used"),
            Item(", ".join(found.node.name for found in behind), "small"),
        )
        page.highlight(row, 3, "@=0", CAUTION)


def write_working(furniture: Furniture) -> None:
    words, name = furniture.words, furniture.words("sheet-working")
    page = furniture.working_page(name, (66, 18, 14), name, words("working-note"), banner=2)
    for label, cell, unit in furniture.model.working:
        is_count = unit == "rows"
        page.row(
            Item(label), Item(cell, unit if is_count else "number"), Item("" if is_count else words.unit(unit), "unit")
        )


def write_lists(furniture: Furniture) -> None:
    """What the drop-downs offer and the warnings draw on."""
    table = furniture.model.lists
    page = furniture.page(table.sheet, [COLUMN_WIDTH] * len(table.columns))
    page.row(*(Item(column.heading, "head") for column in table.columns))
    page.columns(table.columns)
    page.sheet.hide()
