"""The summary's numbered warnings: those that hold now, drawn from all that could, and the designer's comments."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len

from ..trace.comparisons import bounded_side
from ..trace.wording import label_of, unit_text
from .cells import NO, Cell, Column, Truth, any_of, equals, first_of, literal, safely
from .limits_page import remark_text
from .page_setup import CaseBook
from .typeset import plain
from .worksheets import Page, Styled

SPARE_ROWS = 2  # for warnings that a changed input raises


class _Warning(NamedTuple):
    name: str  # what a comment calls it
    holds: Truth
    text: str
    value: Cell | None = None
    unit: str = ""


def _candidates(book: CaseBook) -> Iterator[_Warning]:
    verdict, words, model = book.verdict, book.words, book.model
    for limit, cells in verdict.limits.items():
        if not limit.possible:
            continue
        label, condition = words(limit.subject.entry.quantity.label), plain(model.typeset(limit.comparison))
        text = words(f"breach-{limit.source.basis}", label, condition)
        if source := model.cited(limit.source.cite):
            text += f" [{source}]"
        if limit.source.note:
            text += f" {words(limit.source.note)}"
        value = cells.sides[bounded_side(limit.comparison, limit.subject.slot)]
        holds = equals(cells.state, words("outside"))
        yield _Warning(limit.subject.name, holds, text, value, unit_text(cells.unit, words.language) if value else "")
    for remark, cells in verdict.remarks.items():
        if remark.source.kind != "note":
            yield _Warning(remark.name, equals(cells.state, words("applies")), remark_text(words, remark.source))


def write_warnings(book: CaseBook, page: Page) -> None:
    words, lists, warnings = book.words, book.model.lists, list(_candidates(book))
    page.section(words("warnings"))
    numbers, texts, values, units = (
        lists.add(Column(words(key), style="text")) for key in ("number", "warnings", "value", "unit")
    )
    count = 0
    for row, warning in enumerate(warnings):
        count += warning.holds.value
        before = f"{numbers.near(-1)}+" if row else ""
        numbers.formulas.append(f"{before}IFERROR(IF({warning.holds.formula},1,0),0)")
        numbers.values.append(count)
        values.formulas.append(str(warning.value or '""'))
        values.values.append(warning.value.value if warning.value else "")
    texts.values, units.values = [warning.text for warning in warnings], [warning.unit for warning in warnings]
    total, first = numbers.at(len(warnings) - 1), page.next
    longest, slots = max(texts.values, key=cell_len, default=""), min(len(warnings), count + SPARE_ROWS)
    for slot in range(1, slots + 1):
        is_filled, row = Truth(f"{total}>={slot}", count >= slot), [*numbers.values, slot].index(slot)

        def drawn(column: Column, end: str = "", slot: int = slot, row: int = row, shown: Truth = is_filled) -> Cell:
            formula = f"INDEX({column.whole},MATCH({slot},{numbers.whole},0)){end}"
            return first_of([(shown, Cell(formula, [*column.values, ""][row]))], "")

        text = drawn(texts) if slot > 1 else first_of([(is_filled, drawn(texts))], words("no-warnings"))
        page.row(
            Styled(first_of([(is_filled, slot)], ""), "warning-index"),
            Styled(text, "warning", 5, longest),
            Styled(drawn(values), "warning-number"),
            Styled(drawn(units, '&""'), "warning-unit"),
        )
    page.digits(range(first, page.next), 6)
    if not warnings:
        page.paragraph(words("no-warnings"))
    unchecked = (book.model.shows(cells.state, "unchecked") for cells in book.verdict.limits.values())
    overflows = Truth(f"{total}>{slots}", False) if slots < len(warnings) else NO
    pointers = [(overflows, words("more-warnings")), (any_of(unchecked), words("some-unchecked"))]
    page.row(Styled(first_of(pointers, ""), "note", len(page.widths)))
    page.highlight(page.next - 1, 0, f"@={literal(words('more-warnings'))}", "caution")
    _comments(book, page, warnings, numbers)


def _comments(book: CaseBook, page: Page, warnings: list[_Warning], numbers: Column) -> None:
    words, comments = book.words, book.model.outcome.case.comments
    if comments:
        page.section(words("comments"))
    for name, comment in comments.items():
        matches, prefix = [], words("on-warning")
        for row in (row for row, warning in enumerate(warnings) if warning.name == name):
            number = Cell(f"{literal(prefix)}&{numbers.at(row)}", f"{prefix}{numbers.values[row]}")
            matches.append((safely(warnings[row].holds), number))
        notes = (cells.state for remark, cells in book.verdict.remarks.items() if remark.name == name)
        matches += [(book.model.shows(state, "applies"), Cell(None, words("remark"))) for state in notes]
        lead = Styled(first_of(matches, words("no-such-warning")), "small", 1, words("no-such-warning"))
        subject = label_of(book.model.outcome.ruleset, name, words.language)
        page.paragraph(words("pair", subject, comment), "text", [lead])
    if comments:
        page.paragraph(words("comments-note"), "note")
