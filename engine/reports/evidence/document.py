"""The evidence report as a document: the summary, each source, then every value."""

import datetime
from collections.abc import Iterable, Iterator
from typing import get_args

from ...document.model import Banner, Block, Document, Figure, Paragraph, Rich, Section, Span, Table
from ...evidence.checking import STATES, CheckedTable
from ...evidence.files import InputBasis
from ...evidence.sources import Evidence, SourceEvidence, tally
from ...messages import Words
from ...version import __version__
from . import provenance, results
from .wording import basis_tag, headings, percent


def evidence_document(evidence: Evidence, language: str, date: datetime.date) -> Document:
    say, program = Words(language, "evidence"), f"steelclause {__version__}"
    sections = [_section(say("summary"), _summary(say, evidence))]
    sections += [_section(say(s.file.source.short), _source(say, evidence, s)) for s in evidence.sources]
    for source in (source for source in evidence.sources if source.printed):
        title = say("appendix", source=source.file.source.short)
        sections.append(_section(title, results.every_value(say, evidence, source)))
    facts = [(say("program"), program), (say("date"), date.isoformat())]
    facts += [(say("user-files"), ", ".join(evidence.user_files))] if evidence.user_files else []
    return Document(
        say("title"),
        language,
        sections,
        kind=say("kind"),
        subtitle=say("subtitle"),
        facts=facts,
        header=(say("kind"), date.isoformat()),
        footer=program,
        colophon=say("uncertified"),
        contents=say("contents"),
    )


def _section(title: str, blocks: Iterable[Block]) -> Section:
    return Section(title, [block for block in blocks if not isinstance(block, Table) or block.rows])


def _source(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    yield from provenance.record(say, source)
    yield from results.printed_overview(say, source)
    yield from results.mismatches(say, evidence, source)
    yield from results.comparisons(say, evidence, source)
    yield from provenance.quotations(say, source)
    yield from provenance.equations(say, evidence, source)
    yield from provenance.errata(say, source)
    yield from provenance.additions(say, evidence, source)


def _summary(say: Words, evidence: Evidence) -> Iterator[Block]:
    counts, faults = tally(evidence.tables), evidence.faults
    yield Banner(
        say("has-faults", count=len(faults)) if faults else say("all-explained"),
        "fail" if faults else "none",
        say("headline", matched=counts["digits"] + counts["tolerance"], total=counts.total()),
        say("breakdown", **{state: counts[state] for state in STATES}),
    )
    yield from (Paragraph(Span(say(fault), "code")) for fault in faults)
    yield Paragraph([Span(say("uncertified"), "strong"), " ", say("meaning")])
    yield from _counts(say, evidence)
    yield from _headline_tests(say, evidence)
    yield from _unconfirmed(say, evidence)


def _counts(say: Words, evidence: Evidence) -> Iterator[Block]:
    def cells(tables: Iterable[CheckedTable]) -> list[str]:
        counts = tally(tables)
        return [str(counts.total()), *(str(counts[state]) for state in STATES)]

    def row(name: Rich, sources: list[SourceEvidence]) -> list[Rich]:
        errata, additions = sum(len(s.file.errata) for s in sources), sum(len(s.additions) for s in sources)
        return [name, *cells(table for source in sources for table in source.printed), str(errata), str(additions)]

    head = [say("values"), *map(say, STATES)]
    rows = [row(say(source.file.source.short), [source]) for source in evidence.sources]
    rows.append(row(Span(say("all"), "strong"), list(evidence.sources)))
    yield Table([say("source"), *head, say("errata"), say("additions")], rows, "wrrrrrrr", say("by-source"))
    rows = [
        [
            [Span(say(f"basis-{basis}"), "strong"), ": ", say(f"about-{basis}")],
            *cells(checked for checked in evidence.tables if checked.table.inputs_are == basis),
        ]
        for basis in get_args(InputBasis)
    ]
    yield Table([say("inputs"), *head], rows, "wrrrrr", say("by-basis"))
    values = [value for checked in evidence.tables for value in checked.values]
    words = sum(isinstance(value.ours, str) for value in values)
    zeros = sum(isinstance(value.ours, float) and value.difference is None for value in values)
    largest = percent(max((checked.table.tolerance for checked in evidence.tables), default=0))
    yield Paragraph(say("about-counts", largest=largest, words=words, zeros=zeros), small=True)


def _headline_tests(say: Words, evidence: Evidence) -> Iterator[Block]:
    chosen = [(source, each) for source in evidence.sources for each in source.comparisons if each.table.headline]
    rows: list[list[Rich]] = [
        [
            [f"({number}) {say(compared.table.title)} ", Span(say(source.file.source.short), "quiet")],
            basis_tag(say, compared.table.inputs_are),
            *results.statistics_cells(compared),
        ]
        for number, (source, compared) in enumerate(chosen, 1)
    ]
    if rows:
        head = headings(say, "table inputs count mean variation range outside")
        yield Table(head, rows, "wcrrrrr", say("headline-tests"))
        yield Paragraph(say("about-ratios"), small=True)
        yield Figure(say("ratio-plot"), results.ratio_plot(say, [compared for _, compared in chosen]))


def _unconfirmed(say: Words, evidence: Evidence) -> Iterator[Block]:
    rows: list[list[Rich]] = [
        [[Span(say(item.title), "strong"), " ", Span(say(source.file.source.short), "quiet"), "\n", say(item.text)]]
        for source in evidence.sources
        for item in source.unconfirmed
    ]
    if bare := evidence.checks_without_evidence:
        rows.insert(0, [[say("without-evidence"), Span(", ".join(bare), "code")]])
    yield Table((), rows, "w", say("unconfirmed"))
