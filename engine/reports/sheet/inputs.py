"""The inputs of a sheet: each as typed and as used on the full one, and in two columns on the others."""

from collections.abc import Iterator

from ...document.model import Block, Columns, Rich, Small, Span, Table, joined
from ...document.plain_text import plain
from ...document.svg import text_width
from ...evaluation import FileSeries
from ...language import tree
from ...messages import entries_of
from ...trace.steps import Step
from ...trace.substitution import as_typed
from .context import SheetContext
from .figures import sketch_of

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


def short_inputs(sheet: SheetContext) -> Iterator[Block]:
    """Single values in two columns or beside a drawing, then each series across the page."""
    steps = [step for step in sheet.trace.steps if step.is_typed]

    def table(chosen: list[Step]) -> list[Table]:
        widest = max((text_width(plain(_short_value(sheet, step))) for step in chosen), default=0)
        columns = "rWcT" if any(step.series for step in chosen) else "rTcl" if widest < 10 else "rTcW"
        rows = [_short_row(sheet, step) for step in chosen]
        return [Table((), rows, columns, anchors=[sheet.step_anchor(step.number) for step in chosen])] if rows else []

    singles = [step for step in steps if not step.series]
    if sketch := sketch_of(sheet):
        yield Columns(table(singles), [sketch])
    elif singles:
        half = (len(singles) + 1) // 2
        yield Columns(table(singles[:half]), table(singles[half:]))
    yield from table([step for step in steps if step.series])


def _short_value(sheet: SheetContext, step: Step) -> Rich:
    """The value as used, and as typed if that reads otherwise."""
    value = _used(sheet, step)
    if step.series:
        value = joined("\n", (value, Small(_typed(sheet, step))))
    elif (
        isinstance(step.shown, tree.Number)
        and step.typed
        and step.typed.split()[0].removesuffix(".0") != step.shown.text
    ):
        value = [value, Small(sheet.words("aside", step.typed.replace(" ", "\u00a0")))]
    return value


def _short_row(sheet: SheetContext, step: Step) -> list[Rich]:
    title: list[Rich] = [sheet.title(step), _file(step)]
    if aliases := sheet.folding.aliases.get(step.number):
        names = sheet.joined(
            "comma", (joined(" ", (sheet.label(each.name), sheet.symbol(each.entry))) for each in aliases)
        )
        is_default = any(alias.origin == "default" for alias in aliases)
        title += [" ", Small(sheet.rich("also-by-default" if is_default else "also", names))]
    return [Span(str(step.number), "strong"), title, sheet.symbol(step.entry), _short_value(sheet, step)]


def brief_inputs(sheet: SheetContext) -> Block:
    rows = [_brief_row(sheet, step) for step in sheet.trace.steps if step.is_typed]
    half = (len(rows) + 1) // 2
    return Columns([Table((), rows[:half], "Wcw")], [Table((), rows[half:], "Wcw")] if rows[half:] else [])


def _brief_row(sheet: SheetContext, step: Step) -> list[Rich]:
    value = step.typed if step.typed and isinstance(step.shown, tree.Number) else _used(sheet, step)
    return [[sheet.title(step), _file(step)], sheet.symbol(step.entry), value]


def _typed(sheet: SheetContext, step: Step) -> str:
    if step.series is None:
        return sheet.step_value(step) if isinstance(step.shown, tree.Word) else step.typed or ""
    if source := step.series.source:
        return sheet.words(list(_reading(sheet, source)))
    given = sheet.outcome.case.inputs.get(step.name, step.quantity.default)
    return as_typed(given) if step.value.size <= MAX_LISTED else sheet.words("in-record")


def _reading(sheet: SheetContext, source: FileSeries) -> Iterator[str]:
    """How a series was read from its file, in words."""
    for key, value in source.reference.items():
        # A yes or no, or a word of the format, has a wording of its own.
        own, general = f"read-{key}-{as_typed(value)}", f"read-{key}"
        if own in entries_of("sheet"):
            yield sheet.words(own)
        elif key != "file":
            typed = as_typed(value)
            yield sheet.words(general, typed) if general in entries_of("sheet") else sheet.words("pair", key, typed)


def _file(step: Step) -> Rich:
    if step.series is None or step.series.source is None:
        return ""
    file = step.series.source.file
    return ["\n", file.path, " ", Small(["SHA-256\u00a0", Span(file.sha256[:16], "code"), "…"])]


def _used(sheet: SheetContext, step: Step) -> Rich:
    end = step.series and step.series.end_time
    return sheet.joined("comma", (sheet.step_value(step), sheet.words("end-time", end) if end else ""))
