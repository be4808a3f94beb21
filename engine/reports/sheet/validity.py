"""The limits of a sheet, and what it leaves unchecked."""

from ...document.model import Block, Bullets, Heading, Paragraph, Rich, Section, Small, Span, joined
from ...packs.models import Remark
from .context import SheetContext
from .limit_table import limit_table


def validity(sheet: SheetContext) -> Section:
    words, limits = sheet.words, sheet.trace.limits
    return Section(words("validity"), [limit_table(sheet, limits) if limits else Paragraph(words("no-limits"))])


def remarks(sheet: SheetContext, kind: str) -> list[Rich]:
    """The remarks of one kind, with the designer's comments.

    A note with no comment is left out of a summary, and of any sheet that shows it beside a result.
    """
    entries: list[Rich] = []
    results = {step.name for step in sheet.trace.results}
    for each in sheet.trace.remarks:
        answer = comment(sheet, each.name)
        is_listed = kind != "note" or (sheet.linked and results.isdisjoint(each.source.beside))
        if each.source.kind == kind and (is_listed or answer):
            text = cited_remark(sheet, each.source) if sheet.linked else sheet.prose(each.source.text)
            entries.append(joined("\n", (text, answer)))
    return entries


def cited_remark(sheet: SheetContext, remark: Remark) -> Rich:
    return [sheet.prose(remark.text), " ", Small(sheet.cite(sheet.ruleset.citations[key] for key in remark.cite))]


def comment(sheet: SheetContext, name: str) -> Rich:
    """The designer's comment on a quantity or a remark, or nothing."""
    text = sheet.outcome.case.comments.get(name)
    return "" if text is None else sheet.rich("pair", Span(sheet.words("comment"), "strong"), text)


def unchecked(sheet: SheetContext) -> Section:
    words, notes = sheet.words, remarks(sheet, "note")
    blocks: list[Block] = [Bullets([*remarks(sheet, "not-checked"), words("only-these")])]
    blocks += [Heading(words("notes")), Bullets(notes)] if notes else []
    return Section(words("scope" if notes else "not-checked-title"), blocks)
