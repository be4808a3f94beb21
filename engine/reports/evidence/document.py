"""The evidence report: the summary, each source with its equations and errata, then every value; or all as JSON."""

import datetime
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import get_args

from ...document import model
from ...document.html import html_file
from ...document.model import Block, Document, Heading, Paragraph, Rich, Section, Span, Table, joined
from ...document.pdf import pdf_document
from ...document.word import word_document
from ...evidence.checking import STATES, CheckedRow, CheckedTable, ComparedRow, ComparedTable
from ...evidence.files import EvidenceTable, InputBasis
from ...evidence.sources import Evidence, SourceEvidence, tally
from ...messages import Words
from ...version import __version__
from . import results
from .wording import basis_tag, headings, percent

ENDINGS = (".html", ".pdf", ".docx", ".json")
JSON_FORMAT = 1


def record(say: Words, source: SourceEvidence) -> Iterator[Block]:
    about = source.file.source
    yield Paragraph([say(about.record), " ", Span(about.url, link=about.url) if about.url else ""])
    if about.note:
        yield Paragraph(say(about.note), small=True)


def quotations(say: Words, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for quotation in source.quoted:
        tag: Rich = [" ", Span(say("tag-unconfirmed"), "alert")] if quotation.unconfirmed else ""
        place = Span(say(source.place_of(quotation.cite)), "quiet")
        rows.append([[Span(say(quotation.title), "strong"), " ", place, tag, "\n", say(quotation.text)]])
    yield Table((), rows, "w", say("quoted"))


def _rules(evidence: Evidence, source: SourceEvidence, clause: str | None) -> Rich:
    """A line for each set of checks that holds a rule which cites the clause."""
    by_checks = defaultdict(list)
    for name, checks in evidence.uses.get(f"{source.key}:{clause}", {}).items():
        by_checks[", ".join(checks)].append(name)
    lines = ([Span(", ".join(names), "code"), Span(f" ({checks})", "quiet")] for checks, names in by_checks.items())
    return joined("\n", lines)


def equations(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for equation in source.file.equation:
        became: list[Rich] = [Span(say(f"status-{equation.status}"), "strong")]
        if equation.status == "same" and equation.clause:
            became.append(f" ({say(source.file.clause[equation.clause].place)})")
        became += ["\n", say(equation.note)] if equation.note else []
        computed = equation.status in ("rule", "same", "definition")
        rows.append(
            [", ".join(equation.numbers), became, _rules(evidence, source, equation.clause) if computed else ""]
        )
    yield Table(headings(say, "equation status cited-by"), rows, "www", say("equations"))


def errata(say: Words, source: SourceEvidence) -> Iterator[Block]:
    found = [(name, clause, e) for clause in source.file.clause.values() for name, e in clause.erratum.items()]
    if found:
        yield Heading(say("errata-heading"))
    for name, clause, erratum in sorted(found, key=lambda entry: (len(entry[0]), entry[0])):
        parts = {"printed": erratum.printed, "used": erratum.used, "evidence": erratum.evidence}
        lines = [Paragraph([Span(say(f"erratum-{key}"), "quiet"), say(text)]) for key, text in parts.items() if text]
        yield model.Item(name, Span(say(clause.place), "strong"), lines)


def additions(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for name, clause in source.additions.items():
        title: Rich = [Span(say(clause.place), "strong"), " ", Span(say(f"origin-{clause.origin}"), "tag")]
        errata = " ".join(f"({erratum})" for erratum in (*clause.erratum, *clause.see))
        rules = _rules(evidence, source, name)
        rows.append([[title, "\n", say(clause.text), f" {errata}", ["\n", rules] if rules else ""]])
    yield Table((), rows, "w", say("additions-heading"))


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
    yield from record(say, source)
    yield from results.printed_overview(say, source)
    yield from results.mismatches(say, evidence, source)
    yield from results.comparisons(say, evidence, source)
    yield from quotations(say, source)
    yield from equations(say, evidence, source)
    yield from errata(say, source)
    yield from additions(say, evidence, source)


def _summary(say: Words, evidence: Evidence) -> Iterator[Block]:
    counts, faults = tally(evidence.tables), evidence.faults
    yield model.Banner(
        say("has-faults", count=len(faults)) if faults else say("all-explained"),
        "fail" if faults else "none",
        say("headline", matched=counts["digits"] + counts["tolerance"], total=counts.total()),
        say("breakdown", **{state: counts[state] for state in STATES}),
    )
    yield Paragraph(Span(say("split", **evidence.matches_by_basis), "strong"))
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
        yield model.Figure(say("ratio-plot"), results.ratio_plot(say, [compared for _, compared in chosen]))


def _unconfirmed(say: Words, evidence: Evidence) -> Iterator[Block]:
    rows: list[list[Rich]] = [
        [[Span(say(item.title), "strong"), " ", Span(say(source.file.source.short), "quiet"), "\n", say(item.text)]]
        for source in evidence.sources
        for item in source.unconfirmed
    ]
    if bare := evidence.checks_without_evidence:
        rows.insert(0, [[say("without-evidence"), Span(", ".join(bare), "code")]])
    yield Table((), rows, "w", say("unconfirmed"))


def render_report(evidence: Evidence, ending: str, language: str, date: datetime.date) -> bytes:
    if ending == ".json":
        return json.dumps(_data(evidence, language, date), ensure_ascii=False, allow_nan=False, indent=1).encode()
    document = evidence_document(evidence, language, date)
    if ending == ".docx":
        return word_document(document, date)
    return pdf_document(document, date) if ending == ".pdf" else html_file(document)


def _data(evidence: Evidence, language: str, date: datetime.date) -> dict[str, object]:
    counts = tally(evidence.tables)
    return {
        "format": JSON_FORMAT,
        "version": __version__,
        "date": date.isoformat(),
        "user_files": evidence.user_files,
        "counts": {state: counts[state] for state in STATES},
        "matches_by_inputs": evidence.matches_by_basis,
        "faults": list(map(str, evidence.faults)),
        "checks_without_evidence": evidence.checks_without_evidence,
        "sources": {source.key: _source_data(source, language) for source in evidence.sources},
    }


def _source_data(source: SourceEvidence, language: str) -> dict[str, object]:
    return {
        "record": source.file.source.record(language),
        "printed": [_printed(checked, language) for checked in source.printed],
        "comparisons": [_comparison(compared, language) for compared in source.comparisons],
        "unconfirmed": [quotation.text(language) for quotation in source.unconfirmed],
    }


def _heading(table: EvidenceTable, language: str) -> dict[str, object]:
    return {"title": table.title(language), "cite": table.cite, "check": table.check, "inputs_are": table.inputs_are}


def _row(table: EvidenceTable, done: CheckedRow | ComparedRow) -> dict[str, object]:
    return {"name": done.row.name, "inputs": table.inputs | done.row.inputs, "out_of_range": done.outside}


def _printed(checked: CheckedTable, language: str) -> dict[str, object]:
    table, rows = checked.table, []
    for row in checked.rows:
        values = [asdict(v) | {"explanation": v.explanation and v.explanation(language)} for v in row.values]
        rows.append(_row(table, row) | {"values": values})
    return _heading(table, language) | {"tolerance": table.tolerance, "worst": checked.worst, "rows": rows}


def _comparison(compared: ComparedTable, language: str) -> dict[str, object]:
    table = compared.table
    rows = [_row(table, row) | {"measured": row.measured, "predicted": row.predicted} for row in compared.points]
    subject = {"quantity": table.quantity, "unit": compared.unit, "against": table.against}
    figures = {"mean": compared.mean, "variation": compared.variation, "rows": rows}
    return _heading(table, language) | subject | figures
