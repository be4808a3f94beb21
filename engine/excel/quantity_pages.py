"""The two sheets with a row for each quantity: the inputs, whose cells are unlocked, and the steps."""

import math

from rich.cells import cell_len

from ..evaluation import FileSeries
from ..language import tree
from ..plan.nodes import Node, ResolvedBranch, settled
from ..trace.substitution import as_typed
from ..trace.wording import unit_text
from .case_cells import InputCells
from .cells import Runs
from .formulas import open_branches, sole_branch
from .model import StepCell, WorkbookModel
from .page_setup import CaseBook
from .typeset import joined, plain, symbol
from .worksheets import Page, Styled, as_ranges

INPUT_LABEL_OFFSET = 3  # how many columns an input's label stands before its state
_ENTRY, _STATE, _VALUE = 2, 4, 4  # the columns of an input's entry and state, and of a step's value
_UNNUMBERED = "–"
_LARGEST = 1e300
_LONGEST_PROMPT = 255


def step_marks(model: WorkbookModel, node: Node) -> list[str]:
    words, entry = model.words, node.entry
    marks = []
    if node.is_default:
        marks.append(words("trace.default"))
    if node.origin == "given" and entry.role == "rule":
        marks.append(words("trace.override"))
    if node.origin in ("rule", "default"):
        branches = open_branches(node)
        cites = (*entry.quantity.cite, *(branches[0].source.cite if len(branches) == 1 else ()))
        marks += origin_marks(model, cites)
        marks += [words("trace.replaced", entry.file)] if entry.replaces else []
        for name, how in dict.fromkeys(pair for branch in branches for pair in branch.reused):
            marks.append(words(f"trace.{how}", plain(symbol(model.outcome.ruleset.entries[name]))))
    return marks + ([words("mark-fixed")] if model.is_fixed(node) else [])


def marked_label(model: WorkbookModel, node: Node, *more_marks: str) -> str:
    marks = (*more_marks, *step_marks(model, node))
    return model.label(node) + "".join(f" [{mark}]" for mark in marks)


def origin_marks(model: WorkbookModel, cites: tuple[str, ...]) -> list[str]:
    origins = (model.outcome.ruleset.citations[key].clause.origin for key in cites)
    return [model.words(f"trace.{origin}") for origin in dict.fromkeys(origins) if origin != "source"]


def longest_choice(model: WorkbookModel, node: Node) -> str:
    return max(map(model.words, (node.entry.quantity.choices or {}).values()), key=cell_len, default="")


def write_inputs(book: CaseBook) -> None:
    words, model, usage = book.words, book.model, book.verdict.usage
    page = book.working_page("inputs")
    first = page.next
    for slot, found in model.inputs.items():
        node, quantity = found.node, found.node.entry.quantity
        typed = model.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
        label, value, unit = marked_label(model, node), _entry(book, found), book.unit(quantity.unit)
        flags = found.state, usage.cell(slot), usage.outside[slot]
        source = _series_source(typed) if node.type.axis else as_typed(typed) if quantity.is_number else ""
        key = found.value if found.options else None
        lead = joined(f"{book.numbers.get(slot, _UNNUMBERED)}\u2003", *symbol(node.entry))
        row = page.row(lead, label, value, unit, *flags, source, found.stored, key, node.name)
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
        page.paragraph(
            words(entry.quantity.note), "small", [Styled(symbol(entry) or words(entry.quantity.label), "small")]
        )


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


def write_steps(book: CaseBook) -> None:
    model, page = book.model, book.working_page("steps")
    first = page.next
    counts = []  # the rows of series, which have a number format of their own
    for step in sorted(model.steps.values(), key=lambda step: book.numbers.get(step.node.slot, math.inf)):
        counts += [page.next] if step.node.type.axis else []
        _step(book, page, step)
    rows = range(first, page.next)
    page.highlight(rows, range(_VALUE), "$G#=0", "idle")
    page.highlight(rows, 7, "@=1", "caution")
    # As few ranges as will do: LibreOffice crashes when it prints a sheet with hundreds of conditional formats.
    for down in as_ranges([row for row in rows if row not in counts]):
        page.digits(down, _VALUE)


def _step(book: CaseBook, page: Page, step: StepCell) -> None:
    """Write a step and its branches."""
    words, model, usage = book.words, book.model, book.verdict.usage
    node, quantity = step.node, step.node.entry.quantity
    branches, is_simple = open_branches(node), sole_branch(node) is not None
    label = marked_label(model, node, *([_for_owner(book, step.owner)] if step.owner else ()))
    if step.cell:
        value = Styled(step.cell, "rows" if node.type.axis else "fixed" if model.is_fixed(node) else "number")
    else:
        sheet = model.searches.sheets.get(node.slot)
        value = Styled(f"→ {sheet}" if sheet else words("inside-fixed"), "index")
    formula = _formula(model, node, branches[0]) if is_simple else words("by-cases" if branches else "varied")
    cites = (*quantity.cite, *(branches[0].source.cite if is_simple else ())) if node.origin == "rule" else ()
    where = f"→ {step.sheet}" if step.cell and step.sheet else step.cell.name if step.cell else ""
    lead = book.numbers.get(node.slot, _UNNUMBERED), symbol(node.entry), label, words.show(node.conflict) or formula
    flags = usage.cell(node.slot), usage.outside[node.slot]
    shown, key = [value, book.unit(quantity.unit)], None
    if step.cell and not node.type.axis and (worded := model.worded(step.cell, quantity)):
        shown, key = [Styled(worded, "centre", 2, longest_choice(model, node))], step.cell
    page.row(*lead, *shown, *flags, model.cited(cites), where, key)
    for branch in () if is_simple else branches:
        condition = model.condition(branch.when) if branch.when and not settled(branch.when) else ()
        source = filter(None, (model.cited(branch.source.cite), *origin_marks(model, branch.source.cite)))
        what = Styled(None, "text", 2), condition or words("otherwise"), _formula(model, node, branch)
        is_met = usage.conditions.get(branch) or (words("by-row") if condition else None)
        page.row(*what, is_met, None, usage.taken[branch], None, words.join("semicolon", source), None, None)


def _for_owner(book: CaseBook, owner: Node) -> str:
    number = book.numbers.get(owner.slot)
    return book.words("for-step", number) if number else book.words("for-quantity", owner.entry.quantity.label)


def _formula(model: WorkbookModel, node: Node, branch: ResolvedBranch) -> Runs:
    """What a branch gives: its formula and note, or why it has no value."""
    words, source = model.words, branch.source
    if branch.formula:
        sheets = (f"  → {sheet}" for part in tree.walk(branch.formula) if (sheet := model.searches.sheets.get(part)))
        formula = model.typeset(branch.formula, node.entry.quantity)
        return joined("= ", *formula, *sheets, f"\n{words(source.note)}" if source.note else "")
    state = words("state-refused") if source.refuse else words("state-none")
    return joined(f"{state} {model.prose(source.refuse or source.unattainable)}")
