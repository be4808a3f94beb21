"""The sheet of steps: each rule with its branches, value, unit, clause and marks."""

from ..language import tree
from ..plan.nodes import Node, ResolvedBranch, settled
from .cells import Runs
from .formulas import open_branches, sole_branch
from .model import StepCell, WorkbookModel
from .page_setup import CaseBook
from .typeset import joined, plain, symbol
from .worksheets import Page, Styled, as_ranges

_VALUE = 4


def step_marks(model: WorkbookModel, node: Node) -> list[str]:
    words, entry = model.words, node.entry
    marks = []
    if node.origin == "default" or (node.origin == "rule" and entry.role == "input"):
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
    return model.words(node.entry.quantity.label) + "".join(f" [{mark}]" for mark in marks)


def origin_marks(model: WorkbookModel, cites: tuple[str, ...]) -> list[str]:
    origins = (model.outcome.ruleset.citations[key].clause.origin for key in cites)
    return [model.words(f"trace.{origin}") for origin in dict.fromkeys(origins) if origin != "source"]


def write_steps(book: CaseBook) -> None:
    model, page = book.model, book.working_page("steps")
    first = page.next
    numbers = {slot: number for number, slot in enumerate(model.steps, 1)}
    counts = []  # the rows of series, which have a number format of their own
    for step in model.steps.values():
        counts += [page.next] if step.node.type.axis else []
        _step(book, page, step, numbers)
    rows = range(first, page.next)
    page.highlight(rows, range(_VALUE), "$G#=0", "idle")
    page.highlight(rows, 7, "@=1", "caution")
    # As few ranges as will do: LibreOffice crashes when it prints a sheet with hundreds of conditional formats.
    for down in as_ranges([row for row in rows if row not in counts]):
        page.digits(down, _VALUE)


def _step(book: CaseBook, page: Page, step: StepCell, numbers: dict[int, int]) -> None:
    """Write a step and its branches."""
    words, model, usage = book.words, book.model, book.verdict.usage
    node, quantity = step.node, step.node.entry.quantity
    branches, is_simple = open_branches(node), sole_branch(node) is not None
    label = marked_label(model, node, *([words("for-step", numbers[step.owner.slot])] if step.owner else ()))
    if step.cell:
        value = Styled(step.cell, "rows" if node.type.axis else "fixed" if model.is_fixed(node) else "number")
    else:
        sheet = model.searches.sheets.get(node.slot)
        value = Styled(f"→ {sheet}" if sheet else words("inside-fixed"), "index")
    formula = _formula(model, node, branches[0]) if is_simple else words("by-cases" if branches else "varied")
    cites = (*quantity.cite, *(branches[0].source.cite if is_simple else ())) if node.origin == "rule" else ()
    where = f"→ {step.sheet}" if step.cell and step.sheet else step.cell.name if step.cell else ""
    lead = numbers[node.slot], symbol(node.entry), label, words.show(node.conflict) or formula
    flags = usage.cell(node.slot), usage.outside[node.slot]
    page.row(*lead, value, book.unit(quantity.unit), *flags, model.cited(cites), where)
    for branch in () if is_simple else branches:
        condition = model.condition(branch.when) if branch.when and not settled(branch.when) else ()
        source = filter(None, (model.cited(branch.source.cite), *origin_marks(model, branch.source.cite)))
        what = Styled(None, "text", 2), condition or words("otherwise"), _formula(model, node, branch)
        is_met = usage.conditions.get(branch) or (words("by-row") if condition else None)
        page.row(*what, is_met, None, usage.taken[branch], None, words.join("semicolon", source), None)


def _formula(model: WorkbookModel, node: Node, branch: ResolvedBranch) -> Runs:
    """What a branch gives: its formula and note, or why it has no value."""
    words, source = model.words, branch.source
    if branch.formula:
        sheets = (f"  → {sheet}" for part in tree.walk(branch.formula) if (sheet := model.searches.sheets.get(part)))
        formula = model.typeset(branch.formula, node.entry.quantity)
        return joined("= ", *formula, *sheets, f"\n{words(source.note)}" if source.note else "")
    state = words("state-refused") if source.refuse else words("state-none")
    return joined(f"{state} {words(source.refuse or source.unattainable)}")
