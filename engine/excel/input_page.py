"""The sheet of inputs: the only cells that are not locked, with those of the series."""

from rich.cells import cell_len

from ..evaluation.case import FileSeries
from ..trace.substitution import as_typed
from ..trace.wording import unit_text
from .case_cells import InputCells
from .page_setup import CaseBook
from .steps_page import marked_label
from .typeset import symbol
from .worksheets import Page, Styled

INPUT_LABEL_OFFSET = 3  # how many columns an input's label stands before its state
_ENTRY, _STATE = 2, 4
_LARGEST = 1e300
_LONGEST_PROMPT = 255


def write_inputs(book: CaseBook) -> None:
    words, model, usage = book.words, book.model, book.verdict.usage
    page = book.working_page("inputs")
    first = page.next
    for slot, found in model.inputs.items():
        node, quantity = found.node, found.node.entry.quantity
        typed = model.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
        label, entry, unit = marked_label(model, node), _entry(book, found), book.unit(quantity.unit)
        flags = found.state, usage.cell(slot), usage.outside[slot]
        source = _series_source(typed) if node.type.axis else as_typed(typed)
        key = found.value if found.options else None
        row = page.row(symbol(node.entry), label, entry, unit, *flags, source, found.stored, key, node.name)
        if found.options:
            page.offer(row, _ENTRY, found.options)
        elif found.entry:
            expect_number(book, page, (row, _ENTRY, row, _ENTRY), quantity.unit, words(quantity.note))
    rows = range(first, page.next)
    book.colour_states(page, rows, _STATE)
    page.highlight(rows, range(2), "$F#=0", "idle")
    notes = [found.node.entry for found in model.inputs.values() if found.node.entry.quantity.note]
    if notes:
        page.section(words("guidance"))
    for entry in notes:
        page.paragraph(words(entry.quantity.note), "small", [Styled(symbol(entry))])


def _entry(book: CaseBook, found: InputCells) -> Styled:
    words, model = book.words, book.model
    if found.options:
        return Styled(found.entry, "input-choice", room=max(found.options.values, key=cell_len))
    if found.entry:
        return Styled(found.entry, "input-percent" if found.node.entry.quantity.unit == "%" else "input")
    rows = len(model.outcome.frame[found.node.slot])
    if found.columns:
        return Styled(words("rows-on", rows, model.series.tables[found.node.type.axis].sheet), "centre")
    return Styled(words("rows-left-out", rows), "small")


def _series_source(typed: object) -> str:
    return f"{typed.file.path}\nSHA-256 {typed.file.sha256}" if isinstance(typed, FileSeries) else ""


def expect_number(book: CaseBook, page: Page, area: tuple[int, ...], unit: str, note: str = "") -> None:
    """Prompt for a number, and refuse other typing. Pasting goes round this, so the verdict makes its own test."""
    words, key = book.words, {"%": "type-percent", "": "type-number"}.get(unit, "type-in")
    prompt = words(key, unit_text(unit, words.language))
    message = f"{prompt}\n{note}".strip()
    rule = {"validate": "decimal", "criteria": "between", "minimum": -_LARGEST, "maximum": _LARGEST}
    texts = {"error_message": prompt, "input_message": message if len(message) <= _LONGEST_PROMPT else prompt}
    page.sheet.data_validation(*area, {**rule, **texts, "ignore_blank": False})
