"""The sources of a sheet, and where it departs from them."""

import re
from collections.abc import Iterator

from ...document.boxes import Atom, Scripts
from ...document.model import Block, Heading, Item, Math, Paragraph, Rich, Section, Small, Span, Table, joined
from ...packs.schema import Text
from ...packs.source_models import Citation, Source
from ...trace.cited import Cited
from .context import SheetContext

# A power in prose: a^−m, sin^1.5, (σ/σY)^N, x^(1+n).
_POWER = re.compile(r"(\([^()]+\)|[A-Za-z0-9.]+)\^(?:\(([^()]+)\)|([−-]?(?:[0-9]+(?:\.[0-9]+)?|[A-Za-z](?![A-Za-z]))))")


def departures(sheet: SheetContext, used: Cited) -> Iterator[Section]:
    words = sheet.words
    blocks: list[Block] = [Heading(words("errata"))] if used.errata else []
    errata = sorted(used.errata.items(), key=lambda item: sheet.source_numbers[item[0][0]])
    for (source, name), erratum in errata:
        parts = (("printed", erratum.printed), ("adopted", erratum.used), ("evidence", erratum.evidence))
        title, *lines = (_part(sheet, role, text) for role, text in parts if text)
        # Every source has its own E1, so each erratum names its source.
        aside = f"[{sheet.source_numbers[source]}]\u00a0{used.sources[source].short(sheet.language)}"
        anchor = sheet.anchor("erratum", f"{source}:{name}")
        blocks.append(Item(name, title, list(map(Paragraph, lines)), aside, anchor))
    if added := [citation for citation in used.citations if citation.clause.origin != "source"]:
        added.sort(key=lambda citation: sheet.source_numbers[citation.source_key])
        blocks += [Heading(words("additions")), _clauses(sheet, added)]
    if blocks:
        yield Section(words("departures"), blocks)


def references(sheet: SheetContext, used: Cited) -> Iterator[Section]:
    blocks: list[Block] = [Paragraph(sheet.words("paraphrased"), small=True)]
    for key, source in used.sources.items():
        notes = [Paragraph(Span(sheet.words(source.note), "quiet"), small=True)] if source.note else []
        blocks.append(Item(f"[{sheet.source_numbers[key]}]", [sheet.words(source.record), _address(source)], notes))
        cited = [c for c in used.citations if c.source_key == key and c.clause.origin == "source"]
        blocks += [_clauses(sheet, cited)] if cited else []
    if used.sources:
        yield Section(sheet.words("references"), blocks)


def short_sources(sheet: SheetContext) -> Iterator[Section]:
    """The sources, their errata and a list of the additions. Evidence and clause summaries are on the full sheet."""
    words, trace, rows, anchors = sheet.words, sheet.trace, list[list[Rich]](), list[str]()
    for key, source in trace.sources.items():
        rows.append([f"[{sheet.source_numbers[key]}]", [words(source.record), _address(source)]])
        anchors.append("")
        for name, erratum in ((name, each) for (of, name), each in trace.errata.items() if of == key):
            parts = (("printed", erratum.printed), ("adopted", erratum.used))
            said = (_part(sheet, role, text) for role, text in parts if text)
            rows.append([name, joined("\u2003", said)])
            anchors.append(sheet.anchor("erratum", f"{key}:{name}"))
        for origin in ("ours", "practice"):
            if added := [c for c in trace.citations if c.source_key == key and c.clause.origin == origin]:
                places = words.join("semicolon", (place for _, place in sheet.places(added)))
                rows.append(["", [Span(words(f"trace.{origin}"), "tag"), " ", words(f"added-{origin}", places)]])
                anchors.append(sheet.clause_anchor(added[0]))
    if rows:
        table = Table((), rows, "rw", anchors=anchors, small=True)
        yield Section(words("short-sources"), [table, Paragraph(Small(words("see-full")))])


def _part(sheet: SheetContext, role: str, text: Text) -> Rich:
    """One part of an erratum, after the name of its role."""
    return sheet.rich("pair", Span(sheet.words(role), "strong"), _with_powers(sheet.words(text)))


def _with_powers(text: str) -> Rich:
    """Prose in which each exponent that is typed after ^ is raised."""
    parts: list[Rich] = []
    end = 0
    for power in _POWER.finditer(text):
        raised = Scripts(Atom("words", power[1]), above=Atom("words", power[2] or power[3]))
        parts += [text[end : power.start()], Math(raised)]
        end = power.end()
    return [*parts, text[end:]]


def _address(source: Source) -> Rich:
    return [" ", Span(source.url, link=source.url)] if source.url else ""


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
        rows.append([[place, tag], _with_powers(sheet.words(clause.text))])
    return Table((), rows, "wT", anchors=[sheet.anchor("clause", citation.key) for citation in citations], small=True)
