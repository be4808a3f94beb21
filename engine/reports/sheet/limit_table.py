"""The table of a sheet's limits, each with its margin."""

from collections.abc import Iterable, Iterator

from ...document.model import Math, Rich, Small, Span, Table, joined
from ...document.plain_text import plain
from ...document.svg import text_width
from ...language import tree
from ...messages import entries_of
from ...trace.steps import LimitCheck
from ..limits.cells import finding_cell, margin_cell, typeset_range
from .context import SheetContext


def limit_table(sheet: SheetContext, limits: Iterable[LimitCheck]) -> Table:
    head = [sheet.words(key) for key in ("quantity", "range", "value", "limits.margin", "basis", "finding")]
    rows = [_row(sheet, limit) for limit in limits]
    labels, bases = (sum(text_width(plain(row[column])) for row in rows) for column in (0, 4))
    return Table(head, rows, "TccrWc" if labels > bases else "WccrTc", small=True)


def typeset_limit(sheet: SheetContext, limit: LimitCheck, share: float) -> Iterator[Rich]:
    return typeset_range(sheet.in_line, limit, share)


def _row(sheet: SheetContext, limit: LimitCheck) -> list[Rich]:
    words = sheet.words
    bounded = limit.formula.sides[limit.position]
    label: Rich = Span(sheet.label(limit.subject.name), link=sheet.step_anchor(limit.step))
    if isinstance(bounded, tree.Name) and bounded.name != limit.subject.name and bounded.slot > 0:
        label = Span(sheet.label(bounded.name), link=sheet.step_anchor(bounded.slot))
    elif not _is_own_value(bounded):
        label = [label, Small(sheet.rich("value-is-of", Math(sheet.in_line.box(bounded), 0.25)))]
    row = Small(words("in-row", limit.row)) if limit.row else ""
    # A note says what a breach means, so beside a limit that holds it would read as a finding. A breach's
    # note is already among the warnings.
    note = limit.note if sheet.full or limit.state == "unchecked" else None
    brief = f"brief-{limit.limit.basis}"
    basis = brief if not sheet.full and brief in entries_of("sheet") else limit.limit.basis
    origins = dict.fromkeys(citation.clause.origin for citation in limit.citations)
    tags = [Span(words(f"trace.{origin}"), "tag") for origin in origins if origin not in ("source", limit.limit.basis)]
    return [
        joined("\n", (label, Small(sheet.prose(note)) if note else "")),
        joined("\n" if sheet.full else " ", typeset_limit(sheet, limit, 0.38)),
        joined("\n", (sheet.value(limit.sides[limit.position], limit.subject.quantity), row)),
        margin_cell(limit, sheet.language),
        joined(" ", (words(basis), Small(sheet.cite(limit.citations)), *tags)),
        finding_cell(limit.state, sheet.language),
    ]


def _is_own_value(bounded: tree.Expr) -> bool:
    """Whether a limit bounds a quantity itself, perhaps rounded, and not a formula that it is part of."""
    match bounded:
        case tree.Name() | tree.Call("round", (tree.Name(), _)):
            return True
    return False
