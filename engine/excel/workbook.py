"""A case as an Excel workbook, with the sheets behind its steps. It follows edits, or withdraws the verdict."""

import datetime
import io
from collections.abc import Mapping
from typing import Any

from ..extras import require
from ..messages import Message, Words
from ..packs.source_models import Citation
from ..trace.cited import Cited
from ..trace.trace import Trace
from .cells import NO, ColumnSheet, copy_of
from .formulas import open_branches
from .model import WorkbookModel
from .page_setup import CaseBook
from .quantity_pages import expect_number, write_inputs, write_steps
from .summary_page import write_limits, write_summary
from .verdict import VerdictCells
from .worksheets import Page, Styled, as_ranges, letters

COLUMN_WIDTH = 15
FEWEST_COLUMNS = 7
COLUMNS_ON_A_PAGE = 13
MOST_PRINTED_WHOLE = 150  # rows; a longer series, like a search's trial points, is for the screen
PRINTED_ROWS = 20  # of what is not printed whole, so that it takes one page


def _is_unused(book: CaseBook, table: ColumnSheet) -> bool:
    """Whether a sheet of series holds no input, and only steps that the recorded case does not use."""
    slots = [slot for slot, step in book.model.steps.items() if step.sheet == table.sheet]
    has_input = any(column.style.startswith("input") for column in table.columns)
    return bool(slots) and not has_input and all(map(book.is_unused, slots))


def _printed_rows(book: CaseBook, table: ColumnSheet) -> range:
    """All the rows of a short sheet. Of a catalogue, a page of them round those that the case takes."""
    count = len(table.columns[0].values)
    if count <= (PRINTED_ROWS if table.facts or table.matches or _is_unused(book, table) else MOST_PRINTED_WHOLE):
        return range(count)
    taken = [column.values.index(1) for column in table.matches if 1 in column.values] or [0]
    start = max(0, min(min(taken) - PRINTED_ROWS // 2, count - PRINTED_ROWS))
    return range(start, max(start + PRINTED_ROWS, max(taken) + 1))


def write_table(book: CaseBook, table: ColumnSheet) -> None:
    words = book.words
    columns = sorted(table.columns, key=lambda column: column.style == "stored")
    widths = [COLUMN_WIDTH] * max(len(columns), FEWEST_COLUMNS)
    page = book.page(table.sheet, widths, landscape=True)
    page.sheet.fit_to_pages(-(-len(widths) // COLUMNS_ON_A_PAGE), 0)
    book.title(page, Styled(table.title, "section", 5), 2)
    page.row(Styled(table.note, "note", FEWEST_COLUMNS))
    for label, cell, unit in table.facts:
        page.digits(page.row(Styled(label, "text", 3), Styled(cell, "result"), book.unit(unit, "unit")), 3)
    printed = _printed_rows(book, table)
    is_cut = len(printed) < len(columns[0].values)
    page.row(
        Styled(words("printed-in-part", printed.start + 1, printed.stop) if is_cut else None, "note", FEWEST_COLUMNS)
    )
    top = page.row(*(Styled(column.heading, "head-centre") for column in columns))
    labels = (f"{c.label}\n{words('mark-fixed')}".strip() if c.style == "fixed" else c.label for c in columns)
    page.row(*(Styled(label, "head-small") for label in labels))
    page.row(*(book.unit(column.unit, "head-small") for column in columns))
    page.sheet.repeat_rows(0 if printed.start else top, top + 2)
    page.sheet.repeat_columns(0)
    page.sheet.freeze_panes(1 if table.facts else page.next, 0 if table.facts else 1)
    rows = page.columns(columns)
    for position, column in enumerate(columns):
        if column.style.startswith("input"):
            expect_number(book, page, (rows[0], position, rows[-1], position), column.unit)
        elif column.style == "test":
            page.highlight(rows, position, "@=FALSE", "bad")
        elif column in table.matches:
            page.highlight(rows, 0, f"${letters(position)}#=1", "good")
    worked_out = ((at, c) for at, c in enumerate(columns) if c.formulas or (table.matches and at))
    computed = (at for at, column in worked_out if not any(isinstance(value, bool) for value in column.values))
    for across in as_ranges(list(computed)):
        page.digits(rows, across)
    if is_cut:
        page.sheet.print_area(rows[printed[0]] if printed.start else 0, 0, rows[printed[-1]], len(widths) - 1)


def write_fixed(book: CaseBook) -> None:
    page = book.working_page("fixed")
    for (expr, _), (behind, is_current, cell, unit) in book.model.fixed.items():
        value = Styled(cell, "rows" if unit == "rows" else "fixed") if cell else book.words("a-column")
        names = book.words([found.node.entry.quantity.label for found in behind])
        row = page.row(book.model.typeset(expr), value, book.unit(unit), is_current, names)
        page.highlight(row, 3, "@=0", "caution")


def _citations(book: CaseBook) -> list[Citation]:
    model, verdict = book.model, book.verdict
    keys: list[str] = []
    for node in (model.nodes[slot] for slot in (*model.inputs, *model.steps)):
        if node.origin in ("rule", "default"):
            keys += node.entry.quantity.cite
            keys += [key for branch in open_branches(node) for key in branch.source.cite]
    for group in (verdict.criteria, verdict.limits, verdict.physical, verdict.remarks):
        keys += [key for judgement in group for key in judgement.source.cite]
    return [model.outcome.ruleset.citations[key] for key in dict.fromkeys(keys)]


def write_sources(book: CaseBook) -> None:
    words, citations, info = book.words, _citations(book), book.model.outcome.ruleset.info
    page = book.working_page("sources", words(info.summary or info.title))
    cited = Cited(tuple(citations))
    sources, errata = cited.sources, cited.errata
    page.section(words("references"))
    for source in sources.values():
        lines = (words(source.record), source.url, words(source.note))
        page.paragraph("\n".join(filter(None, lines)), "indented", [Styled(words(source.short))])
    if errata:
        page.section(words("errata"))
    for (key, number), erratum in errata.items():
        parts = (("printed", erratum.printed), ("adopted", erratum.used), ("evidence", erratum.evidence))
        text = "\n".join(words("pair", words(label), part) for label, part in parts if part)
        page.paragraph(text, "indented", [Styled(f"{words(sources[key].short)} {number}")])
    page.section(words("clauses"))
    recorded = {citation.key for citation in book.trace.citations}
    _clauses(book, page, [citation for citation in citations if citation.key in recorded])
    if others := [citation for citation in citations if citation.key not in recorded]:
        book.end_print(page, NO)
        _clauses(book, page, others)


def _clauses(book: CaseBook, page: Page, citations: list[Citation]) -> None:
    words = book.words
    for citation in citations:
        origin = citation.clause.origin
        mark = "" if origin == "source" else f"\n[{words(f'trace.{origin}')}]"
        page.paragraph(words(citation.clause.text), "indented", [Styled(citation.brief(words.language) + mark)])


def write_working(book: CaseBook) -> None:
    page = book.working_page("working")
    for label, cell, unit in book.model.working:
        if worded := book.model.key_labels.get(cell):
            page.row(label, Styled(copy_of(worded), "number"), None, Styled(cell, "stored"))
        else:
            page.row(label, Styled(cell, "rows" if unit == "rows" else "number"), book.unit(unit, "unit"))


def write_lists(book: CaseBook) -> None:
    """Write the hidden sheet of the drop-downs' choices and of every possible warning."""
    table = book.model.lists
    page = book.page(table.sheet, [COLUMN_WIDTH] * len(table.columns))
    page.row(*(Styled(column.heading, "head") for column in table.columns))
    page.columns(table.columns)
    page.sheet.hide()


def workbook_bytes(trace: Trace, record: Mapping[str, Any], *, language: str = "en") -> bytes:
    xlsxwriter = require("xlsxwriter", "excel", Message("excel.purpose"))
    model, output = WorkbookModel(trace.outcome, Words(language, "excel")), io.BytesIO()
    workbook = xlsxwriter.Workbook(output, {"in_memory": True})
    created = datetime.datetime.fromisoformat(record["date"])
    workbook.set_properties({"title": model.outcome.ruleset.name, "created": created})
    workbook.set_custom_property("steelclause fingerprint", record["fingerprint"])
    book = CaseBook(workbook, VerdictCells(model), trace, record)
    write_summary(book)
    write_inputs(book)
    write_steps(book)
    write_limits(book)
    for table in (*model.series.tables.values(), *model.searches.tables, *model.catalogues.tables):
        write_table(book, table)
    if model.fixed:
        write_fixed(book)
    write_sources(book)
    write_working(book)
    write_lists(book)
    for page in book.pages:
        page.write()
    workbook.close()
    return output.getvalue()
