"""The tables and plots of the evidence report that set a source's numbers against ours."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ...document.model import Block, Columns, Figure, Heading, Paragraph, Rich, Span, Table
from ...document.plots import Axis, Mark, plot_svg
from ...evidence.checking import CheckedRow, CheckedTable, CheckedValue, ComparedRow, ComparedTable
from ...evidence.files import EvidenceTable
from ...evidence.sources import Evidence, SourceEvidence
from ...messages import Words
from ...packs.ruleset import Ruleset
from ...trace.wording import symbol_text, unit_text
from .wording import basis_tag, computed_text, headings, inputs_text, percent, typed_text


def _anchor(source: SourceEvidence, position: int) -> str:
    return f"{source.key}-values-{position}"


def _outside_mark(say: Words, ruleset: Ruleset, names: Iterable[str]) -> Rich:
    symbols = ", ".join(symbol_text(ruleset.entries[name].quantity) for name in names)
    return [" ", Span(say("outside"), "alert"), f" {symbols}"] if symbols else ""


def printed_overview(say: Words, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for position, checked in enumerate(source.printed):
        table, values = checked.table, checked.values
        link = Span(say(table.title), link=_anchor(source, position))
        title: Rich = [link, " ", Span(say(source.place_of(table.cite)), "quiet")]
        matching = f"{sum(value.matches for value in values)} / {len(values)}"
        outside = str(sum(bool(row.outside) for row in checked.rows))
        figures = [matching, percent(table.tolerance), percent(checked.worst), outside]
        rows.append([title, basis_tag(say, table.inputs_are), *figures])
    if rows:
        head = headings(say, "table inputs matching allowed worst outside")
        yield Table(head, rows, "wcrrrr", say("printed-values"))
        yield Paragraph(say("about-worst"), small=True)


def _numbers(say: Words, ruleset: Ruleset, value: CheckedValue) -> list[Rich]:
    quantity = ruleset.entries[value.quantity].quantity
    ours = computed_text(say, quantity, value.ours, value.printed)
    return [symbol_text(quantity), typed_text(say, quantity, value.printed), ours, percent(value.difference, "+")]


def _reason(say: Words, ruleset: Ruleset, checked: CheckedRow, value: CheckedValue) -> Rich:
    reason: list[Rich] = [say(value.explanation)]
    if value.state != "explained":
        reason.insert(0, [Span(say("stale" if value.is_stale else "unexplained"), "alert"), " "])
    if changes := checked.row.corrected_inputs:
        corrected = computed_text(say, ruleset.entries[value.quantity].quantity, value.corrected, value.printed)
        reason.append(say("corrected", inputs=inputs_text(say, ruleset, changes), value=corrected))
    return reason


def mismatches(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    for checked in source.printed:
        ruleset = evidence.rulesets[checked.table.check]
        shown = [(row, value) for row in checked.rows for value in row.values if not value.matches or value.is_stale]
        if shown:
            rows = [[row.row.name, *_numbers(say, ruleset, v), _reason(say, ruleset, row, v)] for row, v in shown]
            caption = f"{say('mismatches')}: {say(checked.table.title)} ({say(source.place_of(checked.table.cite))})"
            yield Table(headings(say, "row quantity printed ours difference reason"), rows, "lcrrrw", caption)
            yield _symbol_key(say, ruleset, [value.quantity for _, value in shown])


def _symbol_key(say: Words, ruleset: Ruleset, names: Sequence[str]) -> Paragraph:
    quantities = (ruleset.entries[name].quantity for name in dict.fromkeys(names))
    return Paragraph(Span("; ".join(f"{symbol_text(q)}: {say(q.label)}" for q in quantities), "quiet"), small=True)


def _introduction(say: Words, ruleset: Ruleset, source: SourceEvidence, table: EvidenceTable) -> Iterator[Block]:
    facts: list[Rich] = [say(source.place_of(table.cite)), " · ", Span(table.check, "code"), f" · {say('inputs')}: "]
    note = f"\n{say(table.note)}" if table.note else ""
    yield Paragraph([*facts, basis_tag(say, table.inputs_are), note], small=True)
    if table.inputs:
        yield Paragraph(say("common-inputs") + inputs_text(say, ruleset, table.inputs), small=True)


def statistics_cells(compared: ComparedTable) -> list[Rich]:
    spread = f"{min(compared.ratios):.2f}–{max(compared.ratios):.2f}"
    outside = str(sum(bool(point.outside) for point in compared.points))
    return [str(len(compared.points)), f"{compared.mean:.2f}", f"{compared.variation:.2f}", spread, outside]


def comparisons(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for compared in source.comparisons:
        table, theirs = compared.table, compared.table.reported
        title: Rich = [say(table.title), " ", Span(f"({say(f'against-{table.against}')})", "quiet")]
        reported = f"{theirs.mean:.2f}, {theirs.variation:.2f}" if theirs else "–"
        rows.append([title, basis_tag(say, table.inputs_are), *statistics_cells(compared), reported])
    head = headings(say, "table inputs count mean variation range outside reported")
    yield Table(head, rows, "wcrrrrrr", say("comparisons"))
    for compared in source.comparisons:
        yield from _comparison(say, evidence.rulesets[compared.table.check], source, compared)


def _comparison(say: Words, ruleset: Ruleset, source: SourceEvidence, compared: ComparedTable) -> Iterator[Block]:
    table, quantity = compared.table, ruleset.entries[compared.table.quantity].quantity
    yield Heading(say(table.title))
    yield from _introduction(say, ruleset, source, table)
    rows: list[list[Rich]] = [
        [
            [point.row.name, _outside_mark(say, ruleset, point.outside)],
            typed_text(say, quantity, point.row.measured),
            computed_text(say, quantity, point.predicted, point.row.measured),
            f"{point.ratio:.2f}",
        ]
        for point in compared.points
    ]
    summary = say("statistics", count=len(rows), mean=f"{compared.mean:.3f}", variation=f"{compared.variation:.3f}")
    plot = Figure(f"{say(table.title)} ({say(quantity.label)}): {summary}", _scatter_plot(say, compared))
    yield Columns([plot], [Table(headings(say, "row measured predicted ratio"), rows, "wrrr")])
    if outside := [name for point in compared.points for name in point.outside]:
        yield _symbol_key(say, ruleset, outside)


def every_value(say: Words, evidence: Evidence, source: SourceEvidence) -> Iterator[Block]:
    for position, checked in enumerate(source.printed):
        table, ruleset = checked.table, evidence.rulesets[checked.table.check]
        names = [*table.inputs, *(n for row in checked.rows for n in (*row.row.inputs, *row.row.printed, *row.outside))]
        rows = list(_value_rows(say, ruleset, checked))
        anchors = [_anchor(source, position), *[""] * (len(rows) - 1)]
        yield Heading(say(table.title))
        yield from _introduction(say, ruleset, source, table)
        yield _symbol_key(say, ruleset, names)
        yield Table(headings(say, "row quantity printed ours difference result"), rows, "wcrrrc", anchors=anchors)


def _value_rows(say: Words, ruleset: Ruleset, table: CheckedTable) -> Iterator[list[Rich]]:
    for checked in table.rows:
        inputs = Span(inputs_text(say, ruleset, checked.row.inputs), "quiet")
        opening: Rich = [Span(checked.row.name, "strong"), _outside_mark(say, ruleset, checked.outside), " ", inputs]
        for value in checked.values:
            state = Span(say(value.state), "quiet" if value.matches else "alert")
            yield [opening, *_numbers(say, ruleset, value), state]
            opening = ""


def _points(
    say: Words, spots: Sequence[tuple[ComparedRow, float]], across: Callable[[ComparedRow], float]
) -> Iterator[Mark]:
    for outside in (False, True):
        if chosen := [(across(point), up) for point, up in spots if bool(point.outside) == outside]:
            label = say("outside-validity" if outside else "within-validity")
            x, y = zip(*chosen, strict=True)
            yield Mark("points", x, y, label, "plain" if outside else "accent")


def _scatter_plot(say: Words, compared: ComparedTable) -> str:
    top = 1.08 * max(max(point.measured, point.predicted) for point in compared.points)
    unit = f" ({unit_text(compared.unit, say.language)})" if compared.unit else ""
    marks = [
        Mark("line", (0, top), (0, top), say("equal")),
        Mark("line", (0, top), (0, top * compared.mean), say("mean"), "dashed"),
        *_points(say, [(point, point.measured) for point in compared.points], lambda point: point.predicted),
    ]
    x, y = (Axis(say(side) + unit, low=0, high=top) for side in ("predicted", "measured"))
    return plot_svg(x, y, marks, title=say(compared.table.title), width=310, height=280)


def ratio_plot(say: Words, comparisons: Sequence[ComparedTable]) -> str:
    """A line of points for each comparison, numbered from 1."""
    spots = [(point, float(row)) for row, compared in enumerate(comparisons) for point in compared.points]
    marks = [Mark("upright", x=(1,), style="dashed"), *_points(say, spots, lambda point: point.ratio)]
    rows = Axis(categories=tuple(f"({row + 1})" for row in range(len(comparisons))))
    ratios = Axis(say("ratio-axis"), low=0)
    return plot_svg(ratios, rows, marks, title=say("ratio-plot"), height=50 + 18 * len(comparisons))
