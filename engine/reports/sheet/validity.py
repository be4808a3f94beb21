"""The limits of a sheet, and what it leaves unchecked."""

from collections.abc import Iterator

from ...document.formula_layout import compared
from ...document.model import Block, Bullets, Heading, Math, Paragraph, Rich, Section, Small, Span, Table, joined
from ...language import tree
from ...packs.models import Remark
from ...trace.steps import LimitCheck
from .context import SheetContext


def validity(sheet: SheetContext) -> Section:
    words = sheet.words
    head = [words(key) for key in ("quantity", "range", "value", "basis", "finding")]
    rows = [_row(sheet, limit) for limit in sheet.trace.limits]
    return Section(words("validity"), [Table(head, rows, "wccwc") if rows else Paragraph(words("no-limits"))])


def typeset_limit(sheet: SheetContext, limit: LimitCheck, share: float) -> Iterator[Rich]:
    """The limit as written; then, if a bound is computed, the same with the bounds' values."""
    layout, sides = sheet.in_line, limit.formula.sides
    yield Math(layout.box(limit.formula), share)
    computed = {
        at: value for at, value in enumerate(limit.sides) if at != limit.position and value and tree.names_in(sides[at])
    }
    if computed:
        boxes = [layout.box(computed.get(at, side)) for at, side in enumerate(sides)]
        yield ["(", Math(compared(limit.formula.operators, boxes), share), ")"]


def _row(sheet: SheetContext, limit: LimitCheck) -> list[Rich]:
    words = sheet.words
    finding = {
        "within": Span(words("within")),
        "outside": Span(words("beyond"), "alert"),
        "unchecked": Span(words("unchecked"), "tag"),
    }[limit.state]
    label = Span(sheet.label(limit.subject.name), link=sheet.step_anchor(limit.step))
    row = Small(words("in-row", limit.row)) if limit.row else ""
    return [
        joined("\n", (label, Small(sheet.words(limit.limit.note)) if limit.limit.note else "")),
        joined("\n", typeset_limit(sheet, limit, 0.34)),
        joined("\n", (sheet.value(limit.sides[limit.position], limit.subject.quantity), row)),
        joined("\n", (words(limit.limit.basis), Small(sheet.cite(limit.citations)))),
        finding,
    ]


def remarks(sheet: SheetContext, kind: str) -> list[Rich]:
    """The remarks of one kind, with the designer's comments. A summary leaves out notes that have no comment."""
    entries: list[Rich] = []
    for each in sheet.trace.remarks:
        answer = comment(sheet, each.name)
        if each.source.kind == kind and (sheet.linked or kind != "note" or answer):
            text = cited_remark(sheet, each.source) if sheet.linked else sheet.words(each.source.text)
            entries.append(joined("\n", (text, answer)))
    return entries


def cited_remark(sheet: SheetContext, remark: Remark) -> Rich:
    return [sheet.words(remark.text), " ", Small(sheet.cite(sheet.ruleset.citations[key] for key in remark.cite))]


def comment(sheet: SheetContext, name: str) -> Rich:
    """The designer's comment on a quantity or a remark, or nothing."""
    text = sheet.outcome.case.comments.get(name)
    return "" if text is None else sheet.rich("pair", Span(sheet.words("comment"), "strong"), text)


def unchecked(sheet: SheetContext) -> Section:
    words, notes = sheet.words, remarks(sheet, "note")
    blocks: list[Block] = [Bullets([*remarks(sheet, "not-checked"), words("only-these")])]
    blocks += [Heading(words("notes")), Bullets(notes)] if notes else []
    return Section(words("scope" if notes else "not-checked-title"), blocks)
