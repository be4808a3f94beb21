"""The two sheets with a row for each quantity: the inputs, whose cells are unlocked, and the steps."""

import math

from rich.cells import cell_len

from ..evaluation import FileSeries
from ..language import Expr, tree
from ..plan.nodes import Node, ResolvedBranch, settled
from ..trace.all_branches import Value
from ..trace.substitution import as_typed, without_floors
from ..trace.wording import unit_text
from .case_cells import MOST_NESTED, InputCells
from .cells import Cell, Runs, Truth, all_of, any_of, between, copy_of, equals, first_of, safely
from .formulas import open_branches, sole_branch
from .model import StepCell, WorkbookModel
from .page_setup import CaseBook
from .typeset import joined, plain, symbol
from .worksheets import MAX_FORMULA_LENGTH, Page, Styled, as_ranges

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
            expect_number(book, page, (row, _ENTRY, row, _ENTRY), quantity.unit, model.guidance(quantity))
    rows = range(first, page.next)
    book.colour_states(page, rows, _STATE)
    page.highlight(rows, range(2), "$F#=0", "idle")
    notes = [found.node.entry for found in model.inputs.values() if found.node.entry.quantity.note]
    if notes:
        page.section(words("guidance"))
    for entry in notes:
        page.paragraph(
            model.guidance(entry.quantity), "small", [Styled(symbol(entry) or words(entry.quantity.label), "small")]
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
    """Write the steps of the recorded case. Other steps and branches follow them, and are not printed."""
    model, usage, page = book.model, book.verdict.usage, book.working_page("steps")
    first = page.next
    counts = []  # the rows of series, which have a number format of their own
    steps = sorted(model.steps.values(), key=lambda step: book.numbers.get(step.node.slot, math.inf))
    idle = [step for step in steps if book.is_unused(step.node.slot)]
    shortened = {step: branch for step in steps if (branch := _recorded_branch(book, step))}

    def write(step: StepCell) -> None:
        counts.extend([page.next] if step.node.type.axis else [])
        _step(book, page, step, shortened.get(step))

    for step in (step for step in steps if step not in idle):
        write(step)
    if idle or shortened:
        flags = [usage.cell(step.node.slot) for step in idle]
        in_use = (Truth(f"COUNTIF({between(flags)},1)>0", False),) if flags else ()
        book.end_print(page, any_of(in_use))
    for step in shortened:
        lead = book.numbers.get(step.node.slot, _UNNUMBERED), symbol(step.node.entry), model.label(step.node)
        page.row(
            *lead, book.words("by-cases"), None, None, copy_of(usage.cell(step.node.slot)), None, None, _where(step)
        )
        _branches(book, page, step.node)
    for step in idle:
        write(step)
    rows = range(first, page.next)
    page.highlight(rows, range(_VALUE), 'AND($G#=0,$G#<>"")', "idle")
    page.highlight(rows, 7, "@=1", "caution")
    # As few ranges as will do: LibreOffice crashes when it prints a sheet with hundreds of conditional formats.
    for down in as_ranges([row for row in rows if row not in counts]):
        page.digits(down, _VALUE)


def _recorded_branch(book: CaseBook, step: StepCell) -> ResolvedBranch | None:
    """The branch that a step took, if it takes only one at a time and one cell can name any of the others."""
    model, node, branches = book.model, step.node, open_branches(step.node)
    by_row = any(branch.when and model.engine.type_of(branch.when).axis for branch in branches)
    if not step.cell or by_row or sole_branch(node) or len(branches) > MOST_NESTED:
        return None
    taken = [branch for branch in branches if book.verdict.usage.taken[branch].value]
    size = sum(len(_in_brief(book, node, branch)) + len(_source(model, branch)) for branch in branches)
    return taken[0] if len(taken) == 1 and size < MAX_FORMULA_LENGTH / 2 else None


def _where(step: StepCell) -> str:
    return f"→ {step.sheet}" if step.cell and step.sheet else step.cell.name if step.cell else ""


def _step(book: CaseBook, page: Page, step: StepCell, recorded: ResolvedBranch | None) -> None:
    """Write a step, and under it the `recorded` branch or else all its branches."""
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
    lead = book.numbers.get(node.slot, _UNNUMBERED), symbol(node.entry), label
    what = _why(book, node, recorded) if recorded else words.show(node.conflict) or formula
    flags = usage.cell(node.slot), usage.outside[node.slot]
    shown, key = [value, book.unit(quantity.unit)], None
    if step.cell and not node.type.axis and (worded := model.worded(step.cell, quantity)):
        shown, key = [Styled(worded, "centre", 2, longest_choice(model, node))], step.cell
    page.row(*lead, what, *shown, *flags, model.cited(cites), _where(step), key)
    if recorded:
        taken = usage.taken[recorded]
        standing = Styled(first_of([(safely(equals(taken, 1)), "")], words("branch-left")), "small", 3)
        working = _formula(model, node, recorded), None, None, copy_of(taken), None
        page.row(standing, *working, _source(model, recorded), None, None)
    elif not is_simple:
        _branches(book, page, node)


def _why(book: CaseBook, node: Node, recorded: ResolvedBranch) -> Styled:
    """The sheet's reason, while the inputs behind it stand; after that, the branch that is taken now."""
    model, taken, branches = book.model, book.verdict.usage.taken, open_branches(node)
    texts = {branch: _in_brief(book, node, branch) for branch in branches} | {recorded: _when(book, recorded)}
    choices: list[tuple[Truth, Cell | Value]] = [(equals(taken[branch], 1), texts[branch]) for branch in branches]
    if reason := book.reason(node.slot):
        behind = model.reach(
            *(branch.when for branch in branches), recorded.formula if node.type.sort != "number" else None
        )
        unchanged = (equals(found.state, "") for slot, found in model.inputs.items() if slot in behind)
        choices.insert(0, (all_of((equals(taken[recorded], 1), *unchanged)), reason))
    cell = first_of([(safely(truth), text) for truth, text in choices], book.words("no-branch"))
    return Styled(cell, "small", 1, max(reason, *texts.values(), key=cell_len))


def _when(book: CaseBook, branch: ResolvedBranch) -> str:
    return plain(book.condition(branch.when)) if branch.when and not settled(branch.when) else book.words("other-cases")


def _in_brief(book: CaseBook, node: Node, branch: ResolvedBranch) -> str:
    """A branch as text that a formula can give: its condition, what it gives, and its clause."""
    model, source = book.model, _source(book.model, branch)
    state = book.words("state-refused" if branch.source.refuse else "state-none")
    gives = f"= {plain(_typeset(model, node, branch.formula))}" if branch.formula else state
    return f"{_when(book, branch)} {gives}" + (f" [{source}]" if source else "")


def _branches(book: CaseBook, page: Page, node: Node) -> None:
    words, model, usage = book.words, book.model, book.verdict.usage
    for branch in open_branches(node):
        condition = book.condition(branch.when) if branch.when and not settled(branch.when) else ()
        what = Styled(None, "text", 2), condition or words("otherwise"), _formula(model, node, branch)
        is_met = usage.conditions.get(branch) or (words("by-row") if condition else None)
        page.row(*what, is_met, None, usage.taken[branch], None, _source(model, branch), None, None)


def _source(model: WorkbookModel, branch: ResolvedBranch) -> str:
    cites = branch.source.cite
    return model.words.join("semicolon", filter(None, (model.cited(cites), *origin_marks(model, cites))))


def _typeset(model: WorkbookModel, node: Node, formula: Expr) -> Runs:
    """A formula as people read it. The cell's own formula keeps the floors that this leaves out."""
    return model.typeset(without_floors(formula, model.engine.frame), node.entry.quantity)


def _for_owner(book: CaseBook, owner: Node) -> str:
    number = book.numbers.get(owner.slot)
    return book.words("for-step", number) if number else book.words("for-quantity", owner.entry.quantity.label)


def _formula(model: WorkbookModel, node: Node, branch: ResolvedBranch) -> Runs:
    """What a branch gives: its formula and note, or why it has no value."""
    words, source = model.words, branch.source
    if branch.formula:
        sheets = (f"  → {sheet}" for part in tree.walk(branch.formula) if (sheet := model.searches.sheets.get(part)))
        formula = _typeset(model, node, branch.formula)
        return joined("= ", *formula, *sheets, f"\n{words(source.note)}" if source.note else "")
    state = words("state-refused") if source.refuse else words("state-none")
    return joined(f"{state} {model.prose(source.refuse or source.unattainable)}")
