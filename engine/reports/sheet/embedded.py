"""Documents that stand inside another page: a sheet as a fragment, and an array of cases in a notebook."""

from ...document.model import Document, Listing, Rich, Section, Span, Table
from ...evaluation import Outcomes
from ...messages import Words
from ...records.record import Record
from ...trace.digits import ratio_text, significant
from ...trace.json_line import VERDICTS, value_in
from ...trace.trace import Trace
from ...trace.wording import status
from ..case_text import summary
from .context import SheetContext
from .sheet import sections

SHOWN_CASES = 20


def fragment_document(trace: Trace, record: Record, language: str, *, full: bool) -> Document:
    """A sheet without its title block. Its anchors start with the fingerprint, so that a page may hold several."""
    fingerprint = record["fingerprint"]
    sheet = SheetContext(trace, language, prefix=f"{language}-{fingerprint[:8]}-", full=full)
    colophon = sheet.rich("colophon", record["program"]["version"], sheet.ruleset.name, Span(fingerprint, "code"))
    title = sheet.words(sheet.ruleset.info.title)
    return Document(title, language, list(sections(sheet)), colophon=colophon, compact=not full)


def cases_document(outcomes: Outcomes) -> Document:
    """The summary of all the cases, and a row for each of the first and last few."""
    count, half = outcomes.count, SHOWN_CASES // 2
    shown = list(range(count)) if count <= SHOWN_CASES else [*range(half), *range(count - half, count)]
    values = [value_in(outcomes, name, unit)[shown].tolist() for name, unit in outcomes.wanted.items()]
    rows: list[list[Rich]] = []
    for index, ratio, *cells in zip(shown, outcomes.ratios[shown].tolist(), *values, strict=True):
        verdict = VERDICTS[outcomes.verdicts[index]]
        outside = list(dict.fromkeys(limit.subject.name for limit, mask in outcomes.breaches.items() if mask[index]))
        finding = Span(status(verdict, bool(outside)), "alert" if outside or verdict == "fail" else "plain")
        rounded = "—" if ratio is None else ratio_text(ratio, holds=verdict == "pass")
        rows.append([str(index), finding, rounded, *map(_cell, cells), Words("en").show(outside)])
    headings = (f"{name} [{unit}]" if unit else name for name, unit in outcomes.wanted.items())
    head = ["case", "verdict", "ratio", *headings, "out_of_range"]
    if count > SHOWN_CASES:
        rows.insert(half, ["⋮"] * len(head))
    table = Table(head, rows, "rl" + "r" * (len(head) - 3), small=True)
    return Document(outcomes.ruleset.info.title.en, "en", [Section("", [table, Listing("", summary(outcomes))])])


def _cell(value: float | str | bool | None) -> str:
    return "—" if value is None else significant(value) if isinstance(value, float) else str(value)
