"""The sources of a sheet, and where it departs from them."""

from collections.abc import Iterator

from ...document.model import Block, Heading, Item, Paragraph, Rich, Section, Span, Table
from ...packs.sources import Citation
from .context import Context, clause_anchor, erratum_anchor
from .words import joined


def departures(sheet: Context) -> Iterator[Section]:
    words = sheet.words
    blocks: list[Block] = [Heading(words("errata"))] if sheet.trace.errata else []
    for (source, name), erratum in sheet.trace.errata.items():
        parts = (("printed", erratum.printed), ("adopted", erratum.used), ("evidence", erratum.evidence))
        title, *lines = (
            words.rich("pair", Span(words(key), "strong"), sheet.text(text)) for key, text in parts if text
        )
        aside = f"[{sheet.source_numbers[source]}]"
        blocks.append(Item(name, title, list(map(Paragraph, lines)), aside, erratum_anchor(source, name)))
    if added := [citation for citation in sheet.trace.citations if citation.clause.origin != "source"]:
        blocks += [Heading(words("additions")), _clauses(sheet, added)]
    if blocks:
        yield Section(words("departures"), blocks)


def references(sheet: Context) -> Iterator[Section]:
    blocks: list[Block] = [Paragraph(sheet.words("paraphrased"), small=True)]
    for key, source in sheet.trace.sources.items():
        notes = [Paragraph(Span(sheet.text(source.note), "quiet"), small=True)] if source.note else []
        blocks.append(Item(f"[{sheet.source_numbers[key]}]", _record(sheet, key), notes))
        cited = [c for c in sheet.trace.citations if c.source_key == key and c.clause.origin == "source"]
        blocks += [_clauses(sheet, cited)] if cited else []
    if sheet.trace.sources:
        yield Section(sheet.words("references"), blocks)


def brief_references(sheet: Context) -> Rich:
    return [
        [f"[{number}] ", sheet.text(sheet.trace.sources[key].record), "\n"]
        for key, number in sheet.source_numbers.items()
    ]


def _record(sheet: Context, key: str) -> Rich:
    source = sheet.trace.sources[key]
    return joined(" ", (sheet.text(source.record), Span(source.url, link=source.url) if source.url else ""))


def _clauses(sheet: Context, citations: list[Citation]) -> Table:
    rows: list[list[Rich]] = []
    for citation in citations:
        clause = citation.clause
        is_added = clause.origin != "source"
        place = [f"[{sheet.source_numbers[citation.source_key]}] " if is_added else "", sheet.text(clause.place)]
        tag: Rich = [" ", Span(sheet.words(clause.origin), "tag")] if is_added else ""
        rows.append([[place, tag], sheet.text(clause.text)])
    return Table((), rows, "wT", anchors=[clause_anchor(citation) for citation in citations], small=True)
