"""The limits of a sheet, and what it leaves unchecked."""

from collections.abc import Iterator

from ...document.formula_layout import compared
from ...document.model import Block, Bullets, Heading, Math, Paragraph, Rich, Section, Small, Span, Table
from ...language import tree
from ...trace.steps import LimitCheck
from .context import Context
from .words import joined


def validity(sheet: Context) -> Section:
    words = sheet.words
    head = [words(key) for key in ("quantity", "range", "value", "basis", "finding")]
    rows = [_row(sheet, limit) for limit in sheet.trace.limits]
    return Section(words("validity"), [Table(head, rows, "wccwc") if rows else Paragraph(words("no-limits"))])


def limit_range(sheet: Context, limit: LimitCheck, share: float) -> Iterator[Rich]:
    """The limit as written; then, if a bound is computed, the same with the bounds' values."""
    assert isinstance(limit.formula, tree.Compare)
    layout, sides = sheet.in_line, limit.formula.sides
    yield Math(layout.box(limit.formula), share)
    computed = {
        at: value for at, value in enumerate(limit.sides) if at != limit.position and value and tree.names_in(sides[at])
    }
    if computed:
        boxes = [layout.box(computed.get(at, side)) for at, side in enumerate(sides)]
        yield ["(", Math(compared(limit.operators, boxes), share), ")"]


def _row(sheet: Context, limit: LimitCheck) -> list[Rich]:
    words = sheet.words
    finding = {
        "within": Span(words("within")),
        "outside": Span(words("beyond"), "alert"),
        "unchecked": Span(words("unchecked"), "tag"),
    }[limit.state]
    label = Span(sheet.label(limit.subject.name), link=sheet.anchor(limit.step))
    row = Small(words("in-row", f"{limit.row:,}")) if limit.row else ""
    return [
        joined("\n", (label, Small(sheet.text(limit.limit.note)) if limit.limit.note else "")),
        joined("\n", limit_range(sheet, limit, 0.34)),
        joined("\n", (sheet.value(limit.sides[limit.position], limit.subject.quantity), row)),
        joined("\n", (words(limit.limit.basis), Small(sheet.cite(limit.citations)))),
        finding,
    ]


def remarks(sheet: Context, kind: str) -> list[Rich]:
    """A note is left off a summary unless the designer has commented on it."""
    comments = sheet.outcome.case.comments
    return [
        [
            sheet.text(notice.remark.text),
            [" ", Small(sheet.cite(sheet.ruleset.citations[key] for key in notice.remark.cite))]
            if sheet.linked
            else "",
            ["\n", comment(sheet, notice.name)] if notice.name in comments else "",
        ]
        for notice in sheet.trace.remarks
        if notice.remark.kind == kind and (sheet.linked or kind != "note" or notice.name in comments)
    ]


def comment(sheet: Context, name: str) -> Rich:
    return sheet.words.rich("pair", Span(sheet.words("comment"), "strong"), sheet.outcome.case.comments[name])


def unchecked(sheet: Context) -> Section:
    words, notes = sheet.words, remarks(sheet, "note")
    blocks: list[Block] = [Bullets([*remarks(sheet, "not-checked"), words("only-these")])]
    blocks += [Heading(words("notes")), Bullets(notes)] if notes else []
    return Section(words("scope" if notes else "not-checked"), blocks)
