"""The parts of the evidence report on where the rules come from: quotations, equations, errata and additions."""

from collections import defaultdict
from collections.abc import Iterator

from ...document.model import Block, Heading, Item, Paragraph, Rich, Span, Table
from ...document.rich_text import joined
from ...evidence.sources import Evidence, SourceEvidence
from ...messages import Words
from .wording import headings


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
        yield Item(name, Span(say(clause.place), "strong"), lines)


def additions(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for name, clause in source.additions.items():
        title: Rich = [Span(say(clause.place), "strong"), " ", Span(say(f"origin-{clause.origin}"), "tag")]
        errata = " ".join(f"({erratum})" for erratum in (*clause.erratum, *clause.see))
        rules = _rules(evidence, source, name)
        rows.append([[title, "\n", say(clause.text), f" {errata}", ["\n", rules] if rules else ""]])
    yield Table((), rows, "w", say("additions-heading"))
