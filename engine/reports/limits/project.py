"""A project's limits, for a terminal and as a checklist: each at its tightest, then members against limits."""

import datetime
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

from ...batch.surveying import MemberLimits, ProjectLimits
from ...document.model import Block, Document, Math, Paragraph, Rich, Section, Small, Span, Table
from ...document.plain_text import aligned
from ...messages import Message, Words
from ...studies.limits import Reading
from ...trace.digits import fewest_digits, significant
from ...trace.wording import choice_text, typeset_amount, unit_text
from .case import limit_details, limit_head, limit_line
from .cells import finding_cell
from .checklist import Checklist, counted, overall_state

COLUMNS_PER_TABLE = 8


def _state(member: MemberLimits) -> str:
    return "error" if member.is_refused else overall_state(reading.state for reading in member.readings.values())


def _overall(project: ProjectLimits) -> tuple[str, Message]:
    """The gravest state of any member, and how many members are in each."""
    states = list(map(_state, project.members))
    counts = counted(states)
    counts = Message("limits.and-errors", counts, states.count("error")) if "error" in states else counts
    return overall_state(states), Message("limits.member-counts", members=len(states), counts=counts)


def _readings(project: ProjectLimits, key: Hashable) -> list[Reading]:
    return [member.readings[key] for member in project.members if key in member.readings]


def _outside_count(project: ProjectLimits, key: Hashable) -> Message:
    states = [reading.state for reading in _readings(project, key)]
    return Message("limits.of-members", states.count("outside"), len(states))


def _columns(project: ProjectLimits) -> dict[Hashable, int]:
    """The limits that some member could be checked against, with their numbers."""
    numbered = enumerate(project.limits, 1)
    return {key: n for n, key in numbered if any(each.state != "unchecked" for each in _readings(project, key))}


def _digits(reading: Reading) -> str:
    """A number with enough digits that a breach does not read as its bound."""
    value, bounds = reading.value, (reading.low, reading.high)
    assert isinstance(value, float)
    if reading.state != "outside" or value in bounds:
        return significant(value)
    return fewest_digits(partial(significant, value), lambda text: float(text) not in bounds)


def _cell(member: MemberLimits, key: Hashable, language: str, *, is_typeset: bool) -> str:
    reading = member.readings.get(key)
    if reading is None or reading.state == "unchecked":
        return "?" if reading or member.is_refused else "—"
    if isinstance(reading.value, str | bool):
        text = choice_text(reading.value, reading.form.limit.subject.entry.quantity if is_typeset else None, language)
    else:
        text = "" if reading.value is None else _digits(reading)
        text = typeset_amount(text) if is_typeset else text
    return f"{text} !" if reading.state == "outside" else text


def _finding(member: MemberLimits, words: Words) -> Span:
    state = _state(member)
    if state in ("error", "none"):
        return Span(words("status-error"), "alert") if state == "error" else Span("—")
    return finding_cell(state, words.language)


def project_lines(project: ProjectLimits, language: str) -> Iterator[str]:
    words, (state, counts) = Words(language, "limits"), _overall(project)
    yield words("pair", words(f"status-{state}"), counts)
    if not project.limits:
        return
    rows = [
        [str(number), words(_outside_count(project, key)), label, *limit_line(surveyed.printed(reading), words)]
        for number, (key, (label, surveyed, reading)) in enumerate(project.limits.items(), 1)
    ]
    head, *lines = aligned([[words("sheet.no"), words("outside-count"), words("least"), *limit_head(words)], *rows])
    yield from ("", head)
    for (_, surveyed, reading), line in zip(project.limits.values(), lines, strict=True):
        yield line
        yield from (f"      {detail}" for detail in limit_details(surveyed, reading, words))
    columns = _columns(project)
    units = (unit_text(project.limits[key].reading.form.unit, language) for key in columns)
    headings = [f"{n} ({unit})" if unit else str(n) for n, unit in zip(columns.values(), units, strict=True)]
    matrix = [
        [member.name, _finding(member, words).text]
        + [_cell(member, key, language, is_typeset=False) for key in columns]
        for member in project.members
    ]
    yield from ("", *aligned([[words("member"), words("sheet.finding"), *headings], *matrix]), words("matrix-key"))


def project_checklist(project: ProjectLimits, language: str, date: datetime.date) -> Document:
    batch, checklist = project.batch, Checklist(project.batch.ruleset, language)
    words, numbered = checklist.words, list(enumerate(project.limits.values(), 1))
    errors = [[batch.cases[n].label, batch.error(n, labelled=False).in_language(language)] for n in batch.refused]
    sections = [
        checklist.finding(*_overall(project)),
        *([Section(words("errors"), [Table([words("member"), words("cause")], errors, "lw")])] if errors else []),
        Section(words("limits"), list(_tightest(project, checklist))),
        *checklist.remedies((number, *each) for number, each in numbered if each.reading.state == "outside"),
        *checklist.comments(batch.project.comments, (each.reading.form.limit.name for _, each in numbered)),
        Section(words("matrix"), list(_matrices(project, checklist))),
        *checklist.files(batch.files),
    ]
    return checklist.document(sections, batch.project.details, batch.project.folder, date)


def _tightest(project: ProjectLimits, checklist: Checklist) -> Iterator[Block]:
    words, rows = checklist.words, []
    for number, (key, (label, surveyed, reading)) in enumerate(project.limits.items(), 1):
        cells = checklist.row(number, surveyed, reading)
        if reading.state != "unchecked":
            cells[3] = [cells[3], "\n", Small(label)]
        count = Small(words(_outside_count(project, key))) if reading.state == "outside" else ""
        rows.append([*cells, [finding_cell(reading.state, words.language), "\n" if count else "", count]])
    if rows:
        yield Paragraph(words.join("sheet.between-sentences", map(words, ("project-key", "key"))), small=True)
        yield Table(checklist.head("finding"), rows, "rwccrwc", small=True)
        yield from checklist.notes((each.surveyed, each.reading) for each in project.limits.values())
    elif not project.batch.refused:
        yield Paragraph(words("sheet.no-limits"))


def _matrices(project: ProjectLimits, checklist: Checklist) -> Iterator[Block]:
    """Members against limits, in as many tables as fit the page's width."""
    words, columns = checklist.words, _columns(project)

    def heading(key: Hashable) -> Rich:
        _, surveyed, reading = project.limits[key]
        check, unit = surveyed.printed(reading), unit_text(reading.form.unit, words.language)
        bounded = Math(checklist.layout.box(check.formula.sides[check.position]), 0.15)
        return [f"{words('sheet.no')} {columns[key]}\n", bounded, f"\n{unit}" if unit else ""]

    def row(member: MemberLimits, keys: Sequence[Hashable]) -> list[Rich]:
        outside = {key for key, reading in member.readings.items() if reading.state == "outside"}
        cells = (
            Span(_cell(member, key, words.language, is_typeset=True), "alert" if key in outside else "plain")
            for key in keys
        )
        return [member.name, _finding(member, words), *cells]

    yield Paragraph(words("matrix-key"), small=True)
    for start in range(0, len(columns) or 1, COLUMNS_PER_TABLE):
        keys = list(columns)[start : start + COLUMNS_PER_TABLE]
        head = [words("member"), words("sheet.finding"), *map(heading, keys)]
        yield Table(head, [row(member, keys) for member in project.members], "lc" + "r" * len(keys), small=True)
