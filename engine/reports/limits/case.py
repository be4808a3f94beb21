"""The limits of one case, for a terminal and as a checklist."""

import datetime
from collections.abc import Iterator

from ...document.model import Block, Document, Paragraph, Section, Table
from ...document.plain_text import aligned
from ...evaluation import FileSeries
from ...language import in_line
from ...messages import Message, Words
from ...studies.limits import Reading, Surveyed
from ...studies.remedies import mends_of
from ...trace.margins import printed_margin
from ...trace.steps import LimitCheck
from ...trace.wording import cited, limit_range, with_unit
from .cells import finding_cell, gauge
from .checklist import Checklist, counted, overall_state


def case_lines(surveyed: Surveyed, language: str) -> Iterator[str]:
    """The finding, then a line for each limit, the breaches first. Under a line stand its remedies or needs."""
    words, states = Words(language, "limits"), [reading.state for reading in surveyed.readings]
    yield words("pair", words(f"status-{overall_state(states)}"), counted(states))
    readings = sorted(surveyed.readings, key=lambda reading: ("outside", "within", "unchecked").index(reading.state))
    rows = [limit_line(surveyed.printed(reading), words) for reading in readings]
    head, *lines = aligned([limit_head(words), *rows])
    yield from [f"  {head}"] if lines else []
    for reading, line in zip(readings, lines, strict=True):
        yield f"  {line}"
        yield from (f"      {detail}" for detail in limit_details(surveyed, reading, words))
    yield from map(words, _note_on_wanted(surveyed))


def limit_head(words: Words) -> list[str]:
    return [*map(words, ("sheet.finding", "sheet.quantity", "sheet.value", "margin")), "", words("sheet.range")]


def limit_line(check: LimitCheck, words: Words) -> list[str]:
    """The cells of a terminal's line: finding, quantity, value, margin, bar, and range with its basis."""
    language, bounded = words.language, in_line(check.formula.sides[check.position])
    margin, bar = printed_margin(check), gauge(check)
    clauses = words("aside", cited(check.citations, language)) if check.citations else ""
    span = words(f"trace.range-{check.limit.basis}", limit_range(check)) + clauses
    return [
        finding_cell(check.state, language).text,
        check.subject.name,
        with_unit(check.sides[check.position], language) + (words("trace.in-row", check.row) if check.row else ""),
        with_unit(margin, language) if margin else "",
        bar.as_text if bar else "",
        span if bounded == check.subject.name else words("pair", bounded, span),
    ]


def limit_details(surveyed: Surveyed, reading: Reading, words: Words) -> Iterator[str]:
    """What an unchecked limit needs; for a breach, its note and remedies."""
    if reading.state == "unchecked":
        needs = [need.message() for need in surveyed.needs(reading)]
        yield words("needs", needs) if needs else words("no-value")
    if reading.state != "outside":
        return
    if note := surveyed.printed(reading).note:
        yield words(note)
    mends = mends_of(surveyed, reading)
    for mend in mends:
        key, variable = "mend-by-factor" if mend.variable.is_factor else "mend", mend.variable
        breaks = words("breaks", mend.breaks) if mend.breaks else ""
        yield words(key, variable.name, variable.text(mend.setting, 15, words.language)) + breaks
    if not mends:
        yield words("no-remedy")


def _note_on_wanted(surveyed: Surveyed) -> Iterator[Message]:
    """A note on wanted quantities that the check's own results do not read, since their limits may be left out."""
    named, used = surveyed.outcome.plan.named, surveyed.outcome.used
    if names := [name for name in surveyed.case.want if name in named and named[name].slot not in used]:
        yield Message("limits.want-ignored", names)


def case_checklist(surveyed: Surveyed, language: str, date: datetime.date) -> Document:
    checklist, case = Checklist(surveyed.runner.ruleset, language), surveyed.case
    words, numbered = checklist.words, list(enumerate(surveyed.readings, 1))
    states = [reading.state for reading in surveyed.readings]
    rows = [[*checklist.row(n, surveyed, reading), finding_cell(reading.state, language)] for n, reading in numbered]
    table = Table(checklist.head("finding"), rows, "rwccrwc", small=True)
    listed: list[Block] = (
        [Paragraph(words("key"), small=True), table] if rows else [Paragraph(words("sheet.no-limits"))]
    )
    listed += checklist.notes((surveyed, reading) for reading in surveyed.readings)
    sections = [
        checklist.finding(overall_state(states), counted(states)),
        Section(words("limits"), [*listed, *(Paragraph(words(note)) for note in _note_on_wanted(surveyed))]),
        *checklist.remedies((n, "", surveyed, reading) for n, reading in numbered if reading.state == "outside"),
        *checklist.comments(case.comments, (reading.form.limit.name for reading in surveyed.readings)),
        *checklist.files(dict.fromkeys(each.file for each in case.inputs.values() if isinstance(each, FileSeries))),
    ]
    return checklist.document(sections, case.project, case.folder, date)
