"""The report as a document: the summary, each source, then every value."""

import datetime
from collections.abc import Iterable, Iterator
from typing import get_args

from ...document.model import Banner, Block, Document, Figure, Paragraph, Rich, Section, Span, Table
from ...evidence.files import Footing
from ...evidence.printed import STATES, CheckedTable
from ...evidence.report import Report, SourceEvidence, tally
from ...version import __version__
from . import provenance, results
from .plots import ratio_plot
from .words import Words, percent


def evidence_document(report: Report, language: str, date: datetime.date) -> Document:
    say, program = Words(language), f"steelclause {__version__}"
    sections = [Section(say("summary"), list(_summary(say, report)))]
    sections += [Section(say(s.file.source.short), list(_source(say, report, s))) for s in report.sources]
    sections += [
        Section(say("appendix", source=say(s.file.source.short)), list(results.every_value(say, report, s)))
        for s in report.sources
        if s.printed
    ]
    facts = [(say("program"), program), (say("date"), date.isoformat())]
    facts += [(say("user-files"), ", ".join(report.user_files))] if report.user_files else []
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


def _source(say: Words, report: Report, source: SourceEvidence) -> Iterator[Block]:
    yield from provenance.record(say, source)
    yield from results.printed_overview(say, source)
    yield from results.mismatches(say, report, source)
    yield from results.comparisons(say, report, source)
    yield from provenance.quotations(say, source)
    yield from provenance.equations(say, report, source)
    yield from provenance.errata(say, source)
    yield from provenance.additions(say, report, source)


def _summary(say: Words, report: Report) -> Iterator[Block]:
    counts, faults = tally(report.tables), report.faults
    yield Banner(
        say("has-faults", count=len(faults)) if faults else say("all-explained"),
        "fail" if faults else "none",
        say("headline", matched=counts["digits"] + counts["tolerance"], total=counts.total()),
        say("breakdown", **{state: counts[state] for state in STATES}),
    )
    yield from (Paragraph(Span(fault, "code")) for fault in faults)
    yield Paragraph([Span(say("uncertified"), "strong"), " ", say("meaning")])
    yield from _counts(say, report)
    yield from _headline_tests(say, report)
    yield from _unconfirmed(say, report)


def _counts(say: Words, report: Report) -> Iterator[Block]:
    def cells(tables: Iterable[CheckedTable]) -> list[str]:
        counts = tally(tables)
        return [str(counts.total()), *(str(counts[state]) for state in STATES)]

    def row(name: Rich, sources: list[SourceEvidence]) -> list[Rich]:
        errata, additions = sum(len(s.file.errata) for s in sources), sum(len(s.additions) for s in sources)
        return [name, *cells(table for source in sources for table in source.printed), str(errata), str(additions)]

    head = [say("values"), *map(say, STATES)]
    rows = [row(say(source.file.source.short), [source]) for source in report.sources]
    rows.append(row(Span(say("all"), "strong"), list(report.sources)))
    yield Table([say("source"), *head, say("errata"), say("additions")], rows, "wrrrrrrr", say("by-source"))
    rows = [
        [
            [Span(say(f"footing-{footing}"), "strong"), ": ", say(f"about-{footing}")],
            *cells(checked for checked in report.tables if checked.table.inputs_are == footing),
        ]
        for footing in get_args(Footing)
    ]
    yield Table([say("inputs"), *head], rows, "wrrrrr", say("by-footing"))
    values = [value for checked in report.tables for value in checked.values]
    words = sum(isinstance(value.ours, str) for value in values)
    zeros = sum(isinstance(value.ours, float) and value.difference is None for value in values)
    largest = percent(max((checked.table.tolerance for checked in report.tables), default=0))
    yield Paragraph(say("about-counts", largest=largest, words=words, zeros=zeros), small=True)


def _headline_tests(say: Words, report: Report) -> Iterator[Block]:
    chosen = [
        (source, scatter) for source in report.sources for scatter in source.comparisons if scatter.table.headline
    ]
    rows: list[list[Rich]] = [
        [
            [f"({number}) {say(scatter.table.title)} ", Span(say(source.file.source.short), "quiet")],
            say.footing(scatter.table.inputs_are),
            *results.statistics_cells(scatter),
        ]
        for number, (source, scatter) in enumerate(chosen, 1)
    ]
    if rows:
        yield Table(say.each("table inputs count mean variation range outside"), rows, "wcrrrrr", say("headline-tests"))
        yield Paragraph(say("about-ratios"), small=True)
        yield Figure(say("ratio-plot"), ratio_plot(say, [scatter for _, scatter in chosen]))


def _unconfirmed(say: Words, report: Report) -> Iterator[Block]:
    rows: list[list[Rich]] = [
        [[Span(say(item.title), "strong"), " ", Span(say(source.file.source.short), "quiet"), "\n", say(item.text)]]
        for source in report.sources
        for item in source.unconfirmed
    ]
    if bare := report.checks_without_evidence:
        rows.insert(0, [[say("without-evidence"), Span(", ".join(bare), "code")]])
    if rows:
        yield Table((), rows, "w", say("unconfirmed"))
