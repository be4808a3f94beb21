"""The sources of a sheet, and where it departs from them."""

from collections.abc import Iterator

from ...document.model import Block, Heading, Item, Paragraph, Rich, Section, Span, Table
from ...packs.models import Citation
from .context import SheetContext


def departures(sheet: SheetContext) -> Iterator[Section]:
    words = sheet.words
    blocks: list[Block] = [Heading(words("errata"))] if sheet.trace.errata else []
    for (source, name), erratum in sheet.trace.errata.items():
        parts = (("printed", erratum.printed), ("adopted", erratum.used), ("evidence", erratum.evidence))
        title, *lines = (sheet.rich("pair", Span(words(key), "strong"), words(text)) for key, text in parts if text)
        aside, anchor = f"[{sheet.source_numbers[source]}]", sheet.anchor("erratum", f"{source}:{name}")
        blocks.append(Item(name, title, list(map(Paragraph, lines)), aside, anchor))
    if added := [citation for citation in sheet.trace.citations if citation.clause.origin != "source"]:
        blocks += [Heading(words("additions")), _clauses(sheet, added)]
    if blocks:
        yield Section(words("departures"), blocks)


def references(sheet: SheetContext) -> Iterator[Section]:
    blocks: list[Block] = [Paragraph(sheet.words("paraphrased"), small=True)]
    for key, source in sheet.trace.sources.items():
        notes = [Paragraph(Span(sheet.words(source.note), "quiet"), small=True)] if source.note else []
        link: Rich = [" ", Span(source.url, link=source.url)] if source.url else ""
        blocks.append(Item(f"[{sheet.source_numbers[key]}]", [sheet.words(source.record), link], notes))
        cited = [c for c in sheet.trace.citations if c.source_key == key and c.clause.origin == "source"]
        blocks += [_clauses(sheet, cited)] if cited else []
    if sheet.trace.sources:
        yield Section(sheet.words("references"), blocks)


def brief_references(sheet: SheetContext) -> Rich:
    sources = enumerate(sheet.trace.sources.values(), 1)
    return [f"[{number}] {sheet.words(source.record)}\n" for number, source in sources]


def _clauses(sheet: SheetContext, citations: list[Citation]) -> Table:
    rows: list[list[Rich]] = []
    for citation in citations:
        clause = citation.clause
        is_added = clause.origin != "source"
        place = [f"[{sheet.source_numbers[citation.source_key]}] " if is_added else "", sheet.words(clause.place)]
        tag: Rich = [" ", Span(sheet.words(f"trace.{clause.origin}"), "tag")] if is_added else ""
        rows.append([[place, tag], sheet.words(clause.text)])
    return Table((), rows, "wT", anchors=[sheet.anchor("clause", citation.key) for citation in citations], small=True)
