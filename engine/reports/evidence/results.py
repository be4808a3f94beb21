"""The parts of the report that set a source's numbers against ours."""

from collections.abc import Iterator, Sequence

from ...document.model import Block, Columns, Figure, Heading, Paragraph, Rich, Span, Table
from ...evidence import files
from ...evidence.comparisons import Scatter
from ...evidence.printed import CheckedRow, CheckedTable, Value
from ...evidence.report import Report, SourceEvidence
from ...packs.ruleset import Ruleset
from .plots import scatter_plot
from .words import Words, percent, symbol


def _place(say: Words, source: SourceEvidence, table: files.Table) -> str:
    return say(source.file.clause[table.cite.partition(":")[2]].place)


def _anchor(source: SourceEvidence, position: int) -> str:
    return f"{source.key}-values-{position}"


def printed_overview(say: Words, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for position, checked in enumerate(source.printed):
        table, values = checked.table, checked.values
        title: Rich = [
            Span(say(table.title), link=_anchor(source, position)),
            " ",
            Span(_place(say, source, table), "quiet"),
        ]
        matching = f"{sum(value.matches for value in values)} / {len(values)}"
        outside = str(sum(bool(row.outside) for row in checked.rows))
        rows.append(
            [title, say.footing(table.inputs_are), matching, percent(table.tolerance), percent(checked.worst), outside]
        )
    if rows:
        yield Table(say.each("table inputs matching allowed worst outside"), rows, "wcrrrr", say("printed-values"))
        yield Paragraph(say("about-worst"), small=True)


def _numbers(say: Words, ruleset: Ruleset, value: Value) -> list[Rich]:
    quantity = ruleset.entries[value.quantity].quantity
    ours = say.computed(quantity, value.ours, value.printed)
    return [symbol(quantity), say.typed(quantity, value.printed), ours, percent(value.difference, "+")]


def _reason(say: Words, ruleset: Ruleset, checked: CheckedRow, value: Value) -> Rich:
    reason: list[Rich] = [say(value.explanation)]
    if value.state != "explained":
        reason.insert(0, [Span(say("stale" if value.is_stale else "unexplained"), "alert"), " "])
    if changes := checked.row.corrected_inputs:
        corrected = say.computed(ruleset.entries[value.quantity].quantity, value.corrected, value.printed)
        reason.append(say("corrected", inputs=say.inputs(ruleset, changes), value=corrected))
    return reason


def mismatches(say: Words, report: Report, source: SourceEvidence) -> Iterator[Block]:
    for checked in source.printed:
        ruleset = report.rulesets[checked.table.check]
        shown = [(row, value) for row in checked.rows for value in row.values if not value.matches or value.is_stale]
        if shown:
            rows = [[row.row.name, *_numbers(say, ruleset, v), _reason(say, ruleset, row, v)] for row, v in shown]
            caption = f"{say('mismatches')}: {say(checked.table.title)} ({_place(say, source, checked.table)})"
            yield Table(say.each("row quantity printed ours difference reason"), rows, "lcrrrw", caption)
            yield _key(say, ruleset, [value.quantity for _, value in shown])


def _key(say: Words, ruleset: Ruleset, names: Sequence[str]) -> Paragraph:
    quantities = (ruleset.entries[name].quantity for name in dict.fromkeys(names))
    return Paragraph(Span("; ".join(f"{symbol(q)}: {say(q.label)}" for q in quantities), "quiet"), small=True)


def _introduction(say: Words, ruleset: Ruleset, source: SourceEvidence, table: files.Table) -> Iterator[Block]:
    facts: list[Rich] = [_place(say, source, table), " · ", Span(table.check, "code"), f" · {say('inputs')}: "]
    yield Paragraph([*facts, say.footing(table.inputs_are), f"\n{say(table.note)}" if table.note else ""], small=True)
    if table.inputs:
        yield Paragraph(say("common-inputs") + say.inputs(ruleset, table.inputs), small=True)


def statistics_cells(scatter: Scatter) -> list[Rich]:
    spread = f"{min(scatter.ratios):.2f}–{max(scatter.ratios):.2f}"
    outside = sum(bool(point.outside) for point in scatter.points)
    return [str(len(scatter.points)), f"{scatter.mean:.2f}", f"{scatter.variation:.2f}", spread, str(outside)]


def comparisons(say: Words, report: Report, source: SourceEvidence) -> Iterator[Block]:
    rows: list[list[Rich]] = []
    for scatter in source.comparisons:
        table, theirs = scatter.table, scatter.table.reported
        title: Rich = [say(table.title), " ", Span(f"({say(f'against-{table.against}')})", "quiet")]
        reported = f"{theirs.mean:.2f}, {theirs.variation:.2f}" if theirs else "–"
        rows.append([title, say.footing(table.inputs_are), *statistics_cells(scatter), reported])
    if rows:
        head = say.each("table inputs count mean variation range outside reported")
        yield Table(head, rows, "wcrrrrrr", say("comparisons"))
    for scatter in source.comparisons:
        yield from _comparison(say, report.rulesets[scatter.table.check], source, scatter)


def _comparison(say: Words, ruleset: Ruleset, source: SourceEvidence, scatter: Scatter) -> Iterator[Block]:
    table, quantity = scatter.table, ruleset.entries[scatter.table.quantity].quantity
    yield Heading(say(table.title))
    yield from _introduction(say, ruleset, source, table)
    rows: list[list[Rich]] = [
        [
            [point.row.name, say.outside(ruleset, point.outside)],
            say.typed(quantity, point.row.measured),
            say.computed(quantity, point.predicted, point.row.measured),
            f"{point.ratio:.2f}",
        ]
        for point in scatter.points
    ]
    summary = say("statistics", count=len(rows), mean=f"{scatter.mean:.3f}", variation=f"{scatter.variation:.3f}")
    plot = Figure(f"{say(table.title)} ({say(quantity.label)}): {summary}", scatter_plot(say, scatter))
    yield Columns([plot], [Table(say.each("row measured predicted ratio"), rows, "wrrr")])
    if outside := [name for point in scatter.points for name in point.outside]:
        yield _key(say, ruleset, outside)


def every_value(say: Words, report: Report, source: SourceEvidence) -> Iterator[Block]:
    for position, checked in enumerate(source.printed):
        table, ruleset = checked.table, report.rulesets[checked.table.check]
        names = [*table.inputs, *(n for row in checked.rows for n in (*row.row.inputs, *row.row.printed, *row.outside))]
        rows = list(_value_rows(say, ruleset, checked))
        anchors = [_anchor(source, position), *[""] * (len(rows) - 1)]
        yield Heading(say(table.title))
        yield from _introduction(say, ruleset, source, table)
        yield _key(say, ruleset, names)
        yield Table(say.each("row quantity printed ours difference result"), rows, "wcrrrc", anchors=anchors)


def _value_rows(say: Words, ruleset: Ruleset, table: CheckedTable) -> Iterator[list[Rich]]:
    for checked in table.rows:
        inputs = Span(say.inputs(ruleset, checked.row.inputs), "quiet")
        opening: Rich = [Span(checked.row.name, "strong"), say.outside(ruleset, checked.outside), " ", inputs]
        for value in checked.values:
            state = Span(say(value.state), "quiet" if value.matches else "alert")
            yield [opening, *_numbers(say, ruleset, value), state]
            opening = ""
