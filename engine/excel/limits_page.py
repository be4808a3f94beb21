"""The sheet of criteria, validity limits, remarks and physical limits."""

from itertools import zip_longest

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import ResolvedLimit, settled
from .cells import literal
from .checks import Comparison
from .model import Model
from .page_setup import Furniture
from .styles import IDLE
from .typeset import joined, sign
from .worksheets import Item, Page

WIDTHS = (34, 40, 12, 3, 12, 3, 12, 9, 14, 30)
LIMIT_LABEL_OFFSET = _STATE = 8  # how many columns a limit's label stands before its state
_SIDES_SHOWN = 3


def cited(model: Model, keys: tuple[str, ...]) -> str:
    """The clauses, each with the numbers of its errata."""
    citations = (model.outcome.ruleset.citations[key] for key in dict.fromkeys(keys))
    return "; ".join(
        citation.brief(model.words.language)
        + (model.words("see-errata", ", ".join(citation.errata)) if citation.errata else "")
        for citation in citations
    )


def write_limits(furniture: Furniture) -> None:
    words, model, judgement = furniture.words, furniture.model, furniture.judgement
    page = furniture.working_page(words("sheet-limits"), WIDTHS, words("sheet-limits"), words("limits-note"), banner=2)
    first, heads = page.next, furniture.heads("quantity", "condition", ("sides", 5), "unit", "state", "clause")
    if judgement.criteria:
        page.section(words("criteria"), *heads)
    for test, check in judgement.criteria.items():
        _comparison(
            furniture,
            page,
            words(test.criterion.label),
            test.comparison,
            test.when,
            check,
            cited(model, test.criterion.cite),
        )
    if judgement.limits:
        page.section(words("validity"), *heads)
    for bound, check in judgement.limits.items():
        _limit(furniture, page, bound, check)
    if judgement.remarks:
        page.section(words("remarks"))
    for notice, state in judgement.remarks.items():
        text = words(f"remark-{notice.remark.kind}") + words("colon") + words(notice.remark.text)
        page.row(Item(text, "text", _STATE), Item(state, "state"), Item(cited(model, notice.remark.cite), "small"))
    if judgement.physical:
        page.section(words("physical"), *heads)
    for bound, check in judgement.physical.items():
        _limit(furniture, page, bound, check)
    rows = range(first, page.next)
    furniture.colour_states(page, rows, _STATE)
    page.highlight(rows, range(2), f"$I#={literal(words('not-applicable'))}", IDLE)
    page.digits(rows, range(2, 7))


def _limit(furniture: Furniture, page: Page, bound: ResolvedLimit, check: Comparison) -> None:
    words, limit = furniture.words, bound.limit
    label = words(bound.subject.entry.quantity.label)
    basis = "" if limit.physical else words(f"basis-{limit.basis}")
    source = "\n".join(
        filter(None, (basis, cited(furniture.model, limit.cite), words(limit.note) if limit.note else ""))
    )
    _comparison(furniture, page, label, bound.comparison, bound.when, check, source)


def _comparison(
    furniture: Furniture,
    page: Page,
    label: str,
    comparison: tree.Compare,
    when: Expr | None,
    check: Comparison,
    source: str,
) -> None:
    words, model = furniture.words, furniture.model
    condition = model.typeset(comparison)
    if when and not settled(when):
        before, _, after = words("when", "\0").partition("\0")
        condition = joined((*condition, "\n", before, *model.typeset(when), after))
    sides = [Item(side, "number") if side else Item(words("every-row"), "index") for side in check.sides]
    signs = [Item(sign(operator), "centre") for operator in comparison.operators]
    shown = [item for pair in zip_longest(sides, signs) for item in pair if item][: 2 * _SIDES_SHOWN - 1]
    for side, cell in list(zip(comparison.sides, check.sides, strict=True))[_SIDES_SHOWN:]:
        if cell:
            model.work(model.typeset(side), cell, check.unit)
    page.row(
        Item(label),
        Item(condition),
        *[Item(None)] * (2 * _SIDES_SHOWN - 1 - len(shown)),
        *shown,
        Item(words.unit(check.unit), "centre"),
        Item(check.state, "state"),
        Item(source, "small"),
    )
