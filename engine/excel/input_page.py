"""The sheet of inputs: the only cells that are not locked, with those of the series."""

from typing import Any

from ..evaluation.case import FileSeries
from ..trace.substitution import as_typed
from .inputs import Input
from .page_setup import Furniture
from .steps_page import step_marks
from .styles import IDLE
from .typeset import symbol
from .worksheets import Item, Page, text_width

WIDTHS = (9, 44, 24, 9, 11, 6, 7, 24, 14, 14, 28)
INPUT_LABEL_OFFSET = 3  # how many columns an input's label stands before its state
_ENTRY, _STATE = 2, 4
_LARGEST = 1e300


def write_inputs(furniture: Furniture) -> None:
    words, model, usage = furniture.words, furniture.model, furniture.judgement.usage
    page = furniture.working_page(
        words("sheet-inputs"), WIDTHS, words("sheet-inputs"), words("inputs-note"), unprinted=3
    )
    heads = ("symbol", "quantity", "value", "unit", "state", "used", "range", "as-typed", "stored-copy", "key", "name")
    page.sheet.repeat_rows(page.row(*furniture.heads(*heads)))
    first = page.next
    for slot, found in model.inputs.items():
        node, quantity = found.node, found.node.entry.quantity
        typed = model.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
        marks = "".join(f" [{mark}]" for mark in step_marks(model, node))
        row = page.row(
            Item(symbol(node.entry)),
            Item(words(quantity.label) + marks),
            _entry(furniture, found),
            Item(words.unit(quantity.unit), "centre"),
            Item(found.state, "state"),
            Item(usage.cell(slot), "used"),
            Item(usage.outside[slot], "outside"),
            Item(_series_source(typed) if node.type.axis else as_typed(typed), "small"),
            Item(found.stored, "stored"),
            Item(found.value if found.options else None, "stored"),
            Item(node.name, "small"),
        )
        if found.options:
            page.offer(row, _ENTRY, found.options)
        elif found.entry:
            note = words(quantity.note) if quantity.note else ""
            expect_number(furniture, page, (row, _ENTRY, row, _ENTRY), quantity.unit, note)
    rows = range(first, page.next)
    furniture.colour_states(page, rows, _STATE)
    page.highlight(rows, range(2), "$F#=0", IDLE)
    notes = [found.node.entry for found in model.inputs.values() if found.node.entry.quantity.note]
    if notes:
        page.section(words("guidance"))
    for entry in notes:
        page.paragraph(words(entry.quantity.note or ""), "small", [Item(symbol(entry))])


def _entry(furniture: Furniture, found: Input) -> Item:
    words, model = furniture.words, furniture.model
    if found.options:
        return Item(found.entry, "input-choice", room=max(found.options.values, key=text_width))
    if found.entry:
        return Item(found.entry, "input-percent" if found.node.entry.quantity.unit == "%" else "input")
    rows = len(model.recorded.frame[found.node.slot])
    if found.columns:
        return Item(words("rows-on", rows, model.series.tables[found.node.type.axis].sheet), "centre")
    return Item(words("rows-left-out", rows), "small")


def _series_source(typed: Any) -> str:
    return f"{typed.file.path}\nSHA-256 {typed.file.sha256}" if isinstance(typed, FileSeries) else ""


def expect_number(furniture: Furniture, page: Page, area: tuple[int, ...], unit: str, note: str = "") -> None:
    """A help while typing. The verdict does not rely on it, since pasting goes round it."""
    words = furniture.words
    prompt = (
        words("type-percent") if unit == "%" else words("type-in", words.unit(unit)) if unit else words("type-number")
    )
    rule = {
        "ignore_blank": False,
        "validate": "decimal",
        "criteria": "between",
        "minimum": -_LARGEST,
        "maximum": _LARGEST,
    }
    message = f"{prompt}\n{note}".strip()
    page.sheet.data_validation(
        *area, rule | {"error_message": prompt, "input_message": message if len(message) <= 255 else prompt}
    )
