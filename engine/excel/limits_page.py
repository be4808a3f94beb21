"""The sheet of criteria, validity limits, remarks and physical limits."""

from itertools import zip_longest

from ..document.formula_layout import RELATIONS
from ..messages import Words
from ..packs.models import Remark
from ..plan.nodes import ResolvedCriterion, ResolvedLimit, settled
from .cells import literal
from .judgements import JudgementCells
from .page_setup import CaseBook
from .typeset import joined
from .worksheets import Page, Styled

LIMIT_LABEL_OFFSET = _STATE = 8  # how many columns a limit's label stands before its state
_SIDES_SHOWN = 3


def write_limits(book: CaseBook) -> None:
    words, model, verdict = book.words, book.model, book.verdict
    page = book.working_page("limits")
    first, heads = page.next, book.heads("quantity", "condition", ("sides", 5), "unit", "state", "clause")
    if verdict.criteria:
        page.section(words("criteria"), *heads)
    for criterion, cells in verdict.criteria.items():
        _comparison(book, page, words(criterion.source.label), criterion, cells, model.cited(criterion.source.cite))
    if verdict.limits:
        page.section(words("validity"), *heads)
    for limit, cells in verdict.limits.items():
        _limit(book, page, limit, cells)
    if verdict.remarks:
        page.section(words("remarks"))
    for remark, cells in verdict.remarks.items():
        text, source = remark_text(words, remark.source), model.cited(remark.source.cite)
        page.row(Styled(text, "text", _STATE), cells.state, source)
    if verdict.physical:
        page.section(words("physical"), *heads)
    for limit, cells in verdict.physical.items():
        _limit(book, page, limit, cells)
    rows = range(first, page.next)
    book.colour_states(page, rows, _STATE)
    page.highlight(rows, range(2), f"$I#={literal(words('not-applicable'))}", "idle")
    page.digits(rows, range(2, 7))


def remark_text(words: Words, remark: Remark) -> str:
    return words("pair", words("remark" if remark.kind == "note" else remark.kind), remark.text)


def _limit(book: CaseBook, page: Page, limit: ResolvedLimit, cells: JudgementCells) -> None:
    words, source = book.words, limit.source
    basis = "" if source.physical else words(f"basis-{source.basis}")
    lines = (basis, book.model.cited(source.cite), words(source.note))
    _comparison(book, page, words(limit.subject.entry.quantity.label), limit, cells, "\n".join(filter(None, lines)))


def _comparison(
    book: CaseBook, page: Page, label: str, of: ResolvedCriterion | ResolvedLimit, cells: JudgementCells, source: str
) -> None:
    words, model, comparison = book.words, book.model, of.comparison
    condition = model.typeset(comparison)
    if of.when and not settled(of.when):
        condition = joined(*condition, "\n", *model.condition(of.when))
    sides = [side or Styled(words("every-row"), "index") for side in cells.sides]
    signs = [RELATIONS[operator] for operator in comparison.operators]
    shown = [item for pair in zip_longest(sides, signs) for item in pair if item][: 2 * _SIDES_SHOWN - 1]
    for side, cell in list(zip(comparison.sides, cells.sides, strict=True))[_SIDES_SHOWN:]:
        if cell:
            model.work(model.typeset(side), cell, cells.unit)
    blanks = [None] * (2 * _SIDES_SHOWN - 1 - len(shown))
    page.row(label, condition, *blanks, *shown, book.unit(cells.unit), cells.state, source)
