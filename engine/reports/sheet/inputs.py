"""The inputs of a sheet, as they were typed."""

from ...document.model import Block, Columns, Rich, Small, Span, Table
from ...language import tree
from ...trace.digits import significant
from ...trace.steps import Step
from ...trace.substitution import as_typed
from .context import Context

MAX_LISTED = 40  # values of a series typed in the case; a longer one is only summarised


def is_typed(step: Step) -> bool:
    return step.origin in ("input", "override", "default") and not step.lines


def input_table(sheet: Context) -> Table:
    steps = list(filter(is_typed, sheet.trace.steps))
    rows = [
        [
            Span(str(step.number), "strong"),
            [sheet.label(step.name), sheet.marks(step), "\u2002", Small(Span(step.name, "code")), _file(sheet, step)],
            sheet.symbol(step.entry),
            _typed(sheet, step),
            _used(sheet, step),
        ]
        for step in steps
    ]
    head = [sheet.words(key) for key in ("no", "quantity", "symbol", "typed", "used")]
    columns = "rWcww" if any(step.series for step in steps) else "rTcww"
    return Table(head, rows, columns, anchors=[sheet.anchor(step.number) for step in steps])


def brief_inputs(sheet: Context) -> Block:
    rows = [
        [
            [sheet.label(step.name), sheet.marks(step), _file(sheet, step)],
            sheet.symbol(step.entry),
            _briefly(sheet, step),
        ]
        for step in filter(is_typed, sheet.trace.steps)
    ]
    half = (len(rows) + 1) // 2
    return Columns([Table((), rows[:half], "Wcw")], [Table((), rows[half:], "Wcw")] if rows[half:] else [])


def _briefly(sheet: Context, step: Step) -> Rich:
    return step.typed if step.typed and isinstance(step.shown, tree.Number) else _used(sheet, step)


def _typed(sheet: Context, step: Step) -> str:
    if step.series is None:
        return step.typed or ""
    if source := step.series.source:
        return ", ".join(f"{key} = {_listed(value)}" for key, value in source.reference.items() if key != "file")
    given = sheet.outcome.case.inputs.get(step.name, step.quantity.default)
    return _listed(given) if step.value.size <= MAX_LISTED else sheet.words("in-record")


def _file(sheet: Context, step: Step) -> Rich:
    if step.series is None or step.series.source is None:
        return ""
    file = step.series.source.file
    return ["\n", file.path, " ", Small(["SHA-256\u00a0", Span(file.sha256[:16], "code"), "…"])]


def _used(sheet: Context, step: Step) -> Rich:
    return sheet.words.join("comma", (sheet.outcome_of(step), _end_time(sheet, step)))


def _end_time(sheet: Context, step: Step) -> str:
    times = step.series.source.times if step.series and step.series.source else None
    return sheet.words("end-time", significant(float(times[-1]), 9)) if times is not None and len(times) else ""


def _listed(typed: object) -> str:
    if isinstance(typed, dict):
        return f"{_listed(typed.get('values'))} {typed.get('unit', '')}".strip()
    if hasattr(typed, "to_root_units"):
        return as_typed(typed)
    typed = typed.tolist() if hasattr(typed, "tolist") else typed
    return f"[{', '.join(map(_listed, typed))}]" if isinstance(typed, list | tuple) else as_typed(typed)
