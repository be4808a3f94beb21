"""The head of a sheet: the verdict, its warnings, the results, and what they rest on."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from ...document.formula_layout import compared
from ...document.model import Banner, Block, Heading, Item, Math, Paragraph, Rich, Small, Span, Table, Tone, joined
from ...evaluation.case import ON_MEMBER
from ...trace.margins import printed_margin
from ...trace.steps import CriterionCheck, LimitCheck, Step
from ...trace.wording import comment_subject, status
from ..limits.cells import gauge
from .context import SheetContext
from .limit_table import typeset_limit
from .validity import cited_remark, comment


def verdict_blocks(sheet: SheetContext) -> Iterator[Block]:
    trace, words = sheet.trace, sheet.words
    yield _banner(sheet)
    if trace.criteria:
        head = [words(key) for key in ("criterion", "condition", "values", "ratio", "finding")]
        yield Table(head, [_criterion(sheet, criterion) for criterion in trace.criteria], "wccrc")
    if needs := [need(sheet.language, sheet.label) for need in sheet.outcome.verdict_needs]:
        yield Paragraph(words("verdict-needs", needs))
    elif sheet.ruleset.criteria and not trace.criteria:
        yield Paragraph(words("no-criterion"))
    # Under a heading of its own, so that it cannot pass for the answer to a warning.
    if on_member := sheet.outcome.case.comments.get(ON_MEMBER):
        yield from (Heading(words("member-comment")), Paragraph(on_member))
    yield from _warnings(sheet)
    rows = [_result(sheet, step) for step in trace.results]
    columns = "WcW" if any(step.reason or step.series for step in trace.results) else "Wcw"
    yield Table((), rows, f"r{columns}" if sheet.linked else columns, words("results"))
    yield Paragraph(sheet.joined("between-sentences", _qualifications(sheet)), small=True)


def _banner(sheet: SheetContext) -> Banner:
    verdict, is_outside, governing = sheet.outcome.verdict, bool(sheet.trace.breaches), sheet.trace.governing
    ratio = sheet.rich("governing-ratio", Span(governing.ratio, "strong")) if governing and governing.ratio else ""
    tone: Tone = "outside" if is_outside and verdict != "fail" else verdict or "none"
    return Banner(status(verdict, is_outside, sheet.language), tone, ratio, sheet.words(sheet.ruleset.info.basis))


def _criterion(sheet: SheetContext, check: CriterionCheck) -> list[Rich]:
    words = sheet.words
    values: Rich = words("no-such-value") if check.state == "fails" else "—"
    if check.sides:
        values = Math(compared(check.true_operators, [sheet.layout.box(side) for side in check.sides]), 0.4)
    finding = {
        "holds": Span(words("holds-outside"), "tag") if sheet.trace.breaches else Span(words("holds"), "strong"),
        "fails": Span(words("fails"), "alert"),
        "undecided": Span(words("undecided"), "quiet"),
    }[check.state]
    governs: Rich = [" ", Span(words("governs"), "tag")] if check.governs and len(sheet.trace.criteria) > 1 else ""
    cited: Rich = ["\n" if sheet.full else "\u2002", Small(sheet.cite(check.citations))] if check.citations else ""
    label: Rich = [sheet.words(check.criterion.label), governs, cited, criterion_marks(sheet, check)]
    return [label, Math(sheet.in_line.box(check.formula), 0.28), values, check.ratio or "—", finding]


def criterion_marks(sheet: SheetContext, check: CriterionCheck) -> Rich:
    """The tags of a criterion that is a user's, or is not from the source."""
    words, file = sheet.words, sheet.ruleset.places["verdict", check.name].partition(": ")[0]
    tags = [words(f"trace.{each.clause.origin}") for each in check.citations if each.clause.origin != "source"]
    tags += [words("trace.user-rule", file)] if file in sheet.ruleset.user_files else []
    return [(" ", Span(tag, "tag")) for tag in dict.fromkeys(tags)]


def warning_items(sheet: SheetContext) -> list[tuple[str | None, Item]]:
    """The numbered warnings, each with the name by which a comment answers it, if one can."""
    trace, words = sheet.trace, sheet.words
    warnings = [remark for remark in trace.remarks if remark.source.kind == "warning"]
    found: list[tuple[str | None, Item]] = [
        (each.name, Item("", cited_remark(sheet, each.source))) for each in warnings
    ]
    leading = sum(remark.source.leads for remark in warnings)
    found[leading:leading] = [(breach.subject.name, _breach(sheet, breach)) for breach in trace.breaches]
    if unused := sheet.outcome.unused:
        found.append((None, Item("", words("unused-inputs", [sheet.label(name) for name in unused]))))
    if files := sheet.ruleset.user_files:
        found.append((None, Item("", words("user-files", ", ".join(files)))))
    return [(name, replace(item, number=words("warning-number", n))) for n, (name, item) in enumerate(found, 1)]


def _warnings(sheet: SheetContext) -> Iterator[Block]:
    """The numbered warnings, each with its comment; then the comments that match nothing."""
    trace, words, found = sheet.trace, sheet.words, warning_items(sheet)
    if found:
        yield Heading(words("warnings"))
    for about, item in found:
        answer = comment(sheet, about) if about else ""
        yield replace(item, lines=[*item.lines, Paragraph(answer)]) if answer else item
    answerable = {name for name, _ in found} | {remark.name for remark in trace.remarks}
    for name, text in sheet.outcome.case.comments.items():
        if name not in (*answerable, ON_MEMBER):
            yield Paragraph(
                sheet.rich(
                    "pair",
                    Span(words("stray-comment", comment_subject(sheet.ruleset, name, sheet.language)), "strong"),
                    text,
                )
            )


def breach_numbers(sheet: SheetContext, breach: LimitCheck) -> Rich:
    """The value, its range and its margin."""
    words = sheet.words
    bounded = Math(sheet.in_line.box(breach.formula.sides[breach.position]))
    value = Span(sheet.value(breach.sides[breach.position], breach.subject.quantity), "strong")
    row = words("aside", words("in-row", breach.row)) if breach.row else ""
    span = sheet.rich("pair", words(breach.limit.basis), joined("\u2003", typeset_limit(sheet, breach, 0.6)))
    numbers: Rich = [bounded, " = ", value, row, "\u2003", span]
    if margin := printed_margin(breach):
        numbers = [numbers, "\u2003", words("limits.margin-is", sheet.value(margin)), "\u00a0", gauge(breach) or ""]
    return numbers


def _breach(sheet: SheetContext, breach: LimitCheck) -> Item:
    words, numbers = sheet.words, breach_numbers(sheet, breach)
    notes = [Paragraph(sheet.prose(breach.note), small=True)] if breach.note else []
    title = Span(words("breach", breach.subject.quantity.label), "strong")
    if not sheet.linked:
        # A summary has one page, and a real member may break half a dozen limits.
        return Item("", [title, "\u2003", numbers], notes, sheet.cite(breach.citations))
    return Item("", title, [Paragraph(numbers), *notes], sheet.cite(breach.citations))


def _result(sheet: SheetContext, step: Step) -> list[Rich]:
    value = sheet.step_value(step)
    if wanted := sheet.trace.in_wanted_unit(step):
        value = sheet.value(wanted) + sheet.words("aside", value)
    reason = Span(sheet.words("aside", step.reason), "quiet") if step.reason else ""
    place = sheet.place(step.number) if sheet.linked else step.number
    source: Rich = ["\u2002", Small(sheet.rich("from", sheet.reference(place)))] if place != step.number else ""
    notes = _notes_beside(sheet, step)
    pointer: Rich = ["\u2002", Span(sheet.words("see-note"), "tag")] if notes else ""
    cells: list[Rich] = [
        [sheet.title(step, is_result=True), *notes],
        sheet.symbol(step.entry, step.number),
        [Span(value, "plain" if step.series else "strong"), pointer, reason, source],
    ]
    return [sheet.reference(step.number), *cells] if sheet.linked else cells


def _notes_beside(sheet: SheetContext, step: Step) -> list[Rich]:
    """A result's own notes, a line each, unless they are just those of the result before it."""

    def notes(result: Step) -> list[Rich]:
        remarks = (remark.source for remark in sheet.trace.remarks)
        return [cited_remark(sheet, remark) for remark in remarks if result.name in remark.beside]

    results, own = sheet.trace.results, notes(step)
    if own and (position := results.index(step)) and own == notes(results[position - 1]):
        return ["\u2002", Span("※", "strong"), "\u00a0", sheet.words("same-notes")]
    return [["\n", Span("※", "strong"), "\u00a0", note] for note in own]


def _qualifications(sheet: SheetContext) -> Iterator[Rich]:
    """Sentences for the first page on what the results rest on: defaults, additions, errata, unchecked limits."""
    trace, words = sheet.trace, sheet.words
    steps = [step for step in trace.steps if step.purpose == "result"]

    def named(chosen: list[Step]) -> Rich:
        if sheet.linked:
            return sheet.rich(
                "steps", joined(", ", _runs(sheet, sorted({sheet.place(step.number) for step in chosen})))
            )
        return sheet.joined("semicolon", dict.fromkeys(sheet.label(step.name) for step in chosen))

    def is_shown(step: Step) -> bool:
        return not sheet.linked or sheet.place(step.number) == step.number

    if any(criterion.ratio for criterion in trace.criteria):
        yield words("ratio-rule")
    if overrides := [step for step in steps if step.origin == "override"]:
        yield Span(words("with-overrides", [step.quantity.label for step in overrides]), "strong")
    # A default that is folded away is marked beside the input that it follows.
    if defaults := [step for step in steps if step.origin == "default" and is_shown(step)]:
        yield sheet.rich("with-defaults", named(defaults))
    if additions := [step for step in steps if step.not_from_source and not step.is_typed]:
        yield sheet.rich("with-additions", named(additions))
    for entry, how in dict.fromkeys(pair for step in steps for pair in step.reused):
        yield words(how, entry.quantity.label)
    if unchecked := [limit.subject.name for limit in trace.limits if limit.state == "unchecked"]:
        yield words("with-unchecked", list(dict.fromkeys(map(sheet.label, unchecked))))
    numbered = [(sheet.source_numbers[source], name) for source, name in trace.errata]
    by_source = groupby(sorted(numbered, key=itemgetter(0)), key=itemgetter(0))
    if errata := [f"[{number}]\u00a0{', '.join(name for _, name in group)}" for number, group in by_source]:
        yield words("with-errata", errata)


def _runs(sheet: SheetContext, numbers: list[int]) -> Iterator[Rich]:
    """Links to steps, with runs shortened: 3, 4, 5, 9 as 3–5, 9."""
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (sheet.reference(number) for _, number in run)
        yield [first, "–" if len(rest) > 1 else ", ", rest[-1]] if rest else first
