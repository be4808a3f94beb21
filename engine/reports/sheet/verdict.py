"""The head of a sheet: the verdict, its warnings, the results, and what they rest on."""

from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from ...document.formula_layout import OPPOSITES
from ...document.model import Banner, Block, Heading, Item, Math, Paragraph, Rich, Small, Span, Table
from ...language import tree
from ...trace.digits import in_unit
from ...trace.steps import CriterionCheck, LimitCheck, Step
from ...trace.wording import status
from ...units.conversion import scale_of
from .context import Context
from .inputs import is_typed
from .validity import comment, limit_range
from .words import joined


def verdict_blocks(sheet: Context) -> Iterator[Block]:
    trace, words = sheet.trace, sheet.words
    yield _banner(sheet)
    if trace.criteria:
        head = [words(key) for key in ("criterion", "condition", "values", "ratio", "finding")]
        yield Table(head, [_criterion(sheet, criterion) for criterion in trace.criteria], "wccrc")
    if needs := [need.wording(sheet.language, sheet.label) for need in sheet.outcome.verdict_needs]:
        yield Paragraph(words("verdict-needs", words("semicolon").join(needs)))
    elif not trace.criteria:
        yield Paragraph(words("no-criterion"))
    yield from _warnings(sheet)
    rows = [_result(sheet, step) for step in trace.results]
    yield Table((), rows, "rWcw" if sheet.linked else "Wcw", words("results"))
    yield Paragraph(joined(" " if sheet.language == "en" else "", _qualifications(sheet)), small=True)


def _banner(sheet: Context) -> Banner:
    verdict, is_outside, governing = sheet.outcome.verdict, bool(sheet.trace.breaches), sheet.trace.governing
    tone: Literal["pass", "outside", "fail", "none"] = (
        "outside" if is_outside and verdict != "fail" else verdict or "none"
    )
    ratio = (
        sheet.words.rich("governing-ratio", Span(governing.ratio, "strong")) if governing and governing.ratio else ""
    )
    return Banner(status(verdict, is_outside, sheet.language), tone, ratio, sheet.text(sheet.ruleset.info.basis))


def _criterion(sheet: Context, check: CriterionCheck) -> list[Rich]:
    assert isinstance(check.formula, tree.Compare)
    words, operators = sheet.words, check.formula.operators
    values: Rich = "—"
    if check.sides:
        # The relation printed between the numbers is the true one.
        operators = operators if check.state == "holds" else tuple(OPPOSITES[operator] for operator in operators)
        values = Math(sheet.comparison(operators, check.sides), 0.4)
    elif check.state == "fails":
        values = words("no-such-value")
    finding = {
        "holds": Span(words("holds-outside"), "tag") if sheet.trace.breaches else Span(words("holds"), "strong"),
        "fails": Span(words("fails"), "alert"),
        "undecided": Span(words("undecided"), "quiet"),
    }[check.state]
    governs: Rich = [" ", Span(words("governs"), "tag")] if check.governs and len(sheet.trace.criteria) > 1 else ""
    own = _own_file(sheet, "verdict", check.name)
    origins = dict.fromkeys(c.clause.origin for c in check.citations if c.clause.origin != "source")
    cited: Rich = [Small(sheet.cite(check.citations)), *((" ", Span(words(origin), "tag")) for origin in origins)]
    label: Rich = [sheet.text(check.criterion.label), governs, own, ["\n", cited] if check.citations else ""]
    return [label, Math(sheet.in_line.box(check.formula), 0.28), values, check.ratio or "—", finding]


def _own_file(sheet: Context, section: str, name: str) -> Rich:
    file = sheet.ruleset.places[section, name].partition(": ")[0]
    return [" ", Span(sheet.words("user-rule", file), "tag")] if file in sheet.ruleset.user_files else ""


def _warnings(sheet: Context) -> Iterator[Block]:
    trace, words, comments = sheet.trace, sheet.words, sheet.outcome.case.comments
    found: list[tuple[str | None, Rich, list[Paragraph], Rich]] = [_breach(sheet, breach) for breach in trace.breaches]
    for notice in (notice for notice in trace.remarks if notice.remark.kind == "warning"):
        citations = (sheet.ruleset.citations[key] for key in notice.remark.cite)
        found.append((notice.name, [sheet.text(notice.remark.text), " ", Small(sheet.cite(citations))], [], ""))
    if unused := sheet.outcome.unused:
        found.append((None, words("unused-inputs", words("comma").join(map(sheet.label, unused))), [], ""))
    if files := sheet.ruleset.user_files:
        found.append((None, words("user-files", ", ".join(files)), [], ""))
    if found:
        yield Heading(words("warnings"))
    for number, (name, title, lines, aside) in enumerate(found, 1):
        remarks: list[Paragraph | Math] = [
            *lines,
            *([Paragraph(comment(sheet, name))] if name and name in comments else []),
        ]
        yield Item(words("warning-number", number), title, remarks, aside)
    answered = {name for name, *_ in found} | {notice.name for notice in trace.remarks}
    for name, text in comments.items():
        if name not in answered:
            yield Paragraph(words.rich("pair", Span(words("stray-comment", name), "strong"), text))


def _breach(sheet: Context, breach: LimitCheck) -> tuple[str, Rich, list[Paragraph], Rich]:
    assert isinstance(breach.formula, tree.Compare)
    words = sheet.words
    bounded = Math(sheet.in_line.box(breach.formula.sides[breach.position]))
    value: Rich = [bounded, " = ", Span(sheet.value(breach.sides[breach.position], breach.subject.quantity), "strong")]
    row = words("aside", words("in-row", f"{breach.row:,}")) if breach.row else ""
    span = words.rich("pair", words(breach.limit.basis), joined("\u2003", limit_range(sheet, breach, 0.6)))
    numbers: Rich = [value, row, "\u2003", span]
    notes = [Paragraph(sheet.text(breach.limit.note), small=True)] if breach.limit.note else []
    title = Span(words("breach", sheet.label(breach.subject.name)), "strong")
    if not sheet.linked:
        # A summary has one page, and a real member may break half a dozen limits.
        return breach.subject.name, [title, "\u2003", numbers], notes, sheet.cite(breach.citations)
    return breach.subject.name, title, [Paragraph(numbers), *notes], sheet.cite(breach.citations)


def _result(sheet: Context, step: Step) -> list[Rich]:
    value, unit = sheet.outcome_of(step), sheet.outcome.wanted.get(step.name, step.quantity.unit)
    if isinstance(step.value, float) and unit != step.quantity.unit:
        converted = in_unit(scale_of(unit, step.quantity.unit).outward(step.value), "")
        value = sheet.value(tree.Number(0, converted.text, unit)) + sheet.words("aside", value)
    reason = Span(sheet.words("aside", sheet.text(step.reason)), "quiet") if step.reason else ""
    cells: list[Rich] = [
        [sheet.label(step.name), sheet.marks(step, is_result=True)],
        sheet.symbol(step.entry, step.number),
        [Span(value, "plain" if step.series else "strong"), reason],
    ]
    return [sheet.reference(step.number), *cells] if sheet.linked else cells


def _qualifications(sheet: Context) -> Iterator[Rich]:
    """So that nobody who reads only the first page misses what the results rest on."""
    trace, words = sheet.trace, sheet.words
    steps = [step for step in trace.steps if step.purpose == "result"]

    def named(chosen: list[Step]) -> Rich:
        if sheet.linked:
            return words.rich("steps", joined(", ", _runs(sheet, [step.number for step in chosen])))
        return words.join("semicolon", dict.fromkeys(sheet.label(step.name) for step in chosen))

    if any(criterion.ratio for criterion in trace.criteria):
        yield words("ratio-rule")
    if overrides := [step for step in steps if step.origin == "override"]:
        yield Span(words("with-overrides", words("comma").join(sheet.label(step.name) for step in overrides)), "strong")
    if defaults := [step for step in steps if step.origin == "default"]:
        yield words.rich("with-defaults", named(defaults))
    if additions := [step for step in steps if step.not_from_source and not is_typed(step)]:
        yield words.rich("with-additions", named(additions))
    for entry, how in dict.fromkeys(pair for step in steps for pair in step.reused):
        yield words(how, words("quote", sheet.label(entry.name)))
    if unchecked := dict.fromkeys(
        sheet.label(limit.subject.name) for limit in trace.limits if limit.state == "unchecked"
    ):
        yield words("with-unchecked", words("comma").join(unchecked))
    by_source = groupby(trace.errata, key=lambda erratum: sheet.source_numbers[erratum[0]])
    if errata := [f"[{number}]\u00a0{', '.join(name for _, name in group)}" for number, group in by_source]:
        yield words("with-errata", words("semicolon").join(errata))


def _runs(sheet: Context, numbers: list[int]) -> Iterator[Rich]:
    """3, 4, 5, 9 as 3–5, 9."""
    numbers = [number for number in numbers if number not in sheet.aliases]
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (sheet.reference(number) for _, number in run)
        yield [first, "–" if len(rest) > 1 else ", ", rest[-1]] if rest else first
