"""The inputs of a sheet, as they were typed."""

from ...document.model import Block, Columns, Rich, Small, Span, Table
from ...language import tree
from ...trace.steps import Step
from ...trace.substitution import as_typed
from .context import SheetContext

MAX_LISTED = 40  # values of a series typed in the case; a longer one is only summarised


def input_table(sheet: SheetContext) -> Table:
    steps = [step for step in sheet.trace.steps if step.is_typed]
    rows = [
        [
            Span(str(step.number), "strong"),
            [sheet.title(step), "\u2002", Small(Span(step.name, "code")), _file(step)],
            sheet.symbol(step.entry),
            _typed(sheet, step),
            _used(sheet, step),
        ]
        for step in steps
    ]
    head = [sheet.words(key) for key in ("no", "quantity", "symbol", "typed", "used")]
    columns = "rWcww" if any(step.series for step in steps) else "rTcww"
    return Table(head, rows, columns, anchors=[sheet.step_anchor(step.number) for step in steps])


def brief_inputs(sheet: SheetContext) -> Block:
    rows = [_brief_row(sheet, step) for step in sheet.trace.steps if step.is_typed]
    half = (len(rows) + 1) // 2
    return Columns([Table((), rows[:half], "Wcw")], [Table((), rows[half:], "Wcw")] if rows[half:] else [])


def _brief_row(sheet: SheetContext, step: Step) -> list[Rich]:
    value = step.typed if step.typed and isinstance(step.shown, tree.Number) else _used(sheet, step)
    return [[sheet.title(step), _file(step)], sheet.symbol(step.entry), value]


def _typed(sheet: SheetContext, step: Step) -> str:
    if step.series is None:
        return step.typed or ""
    if source := step.series.source:
        return ", ".join(f"{key} = {as_typed(value)}" for key, value in source.reference.items() if key != "file")
    given = sheet.outcome.case.inputs.get(step.name, step.quantity.default)
    return as_typed(given) if step.value.size <= MAX_LISTED else sheet.words("in-record")


def _file(step: Step) -> Rich:
    if step.series is None or step.series.source is None:
        return ""
    file = step.series.source.file
    return ["\n", file.path, " ", Small(["SHA-256\u00a0", Span(file.sha256[:16], "code"), "…"])]


def _used(sheet: SheetContext, step: Step) -> Rich:
    end = step.series and step.series.end_time
    return sheet.joined("comma", (sheet.step_value(step), sheet.words("end-time", end) if end else ""))
