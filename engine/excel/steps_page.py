"""The sheet of steps: each rule with its branches, value, unit, clause and marks."""

from ..language import tree
from ..plan.nodes import Node, ResolvedBranch, settled
from .cells import Runs
from .limits_page import cited
from .model import Line, Model
from .page_setup import Furniture
from .styles import CAUTION, IDLE
from .typeset import joined, plain, symbol
from .worksheets import Item, Page, runs_of

WIDTHS = (5, 8, 33, 48, 12, 9, 5.5, 6.5, 27, 26)
_VALUE = 4


def step_marks(model: Model, node: Node) -> list[str]:
    words, entry = model.words, node.entry
    marks = []
    if node.origin == "default" or (node.origin == "rule" and entry.role == "input"):
        marks.append(words("mark-default"))
    if node.origin == "given" and entry.role == "rule":
        marks.append(words("mark-override"))
    if node.origin in ("rule", "default"):
        open_arms = [arm for arm in node.arms if arm.is_open]
        cites = (*entry.quantity.cite, *(open_arms[0].source.cite if len(open_arms) == 1 else ()))
        marks += origin_marks(model, cites)
        marks += [words("mark-replaced", entry.file)] if entry.replaces else []
        for name, how in dict.fromkeys(pair for arm in open_arms for pair in arm.reused):
            marks.append(words(f"mark-{how}", plain(symbol(model.outcome.ruleset.entries[name]))))
    return marks + ([words("mark-fixed")] if model.is_fixed(node) else [])


def origin_marks(model: Model, cites: tuple[str, ...]) -> list[str]:
    origins = (model.outcome.ruleset.citations[key].clause.origin for key in cites)
    return [model.words(f"mark-{origin}") for origin in dict.fromkeys(origins) if origin != "source"]


def write_steps(furniture: Furniture) -> None:
    words, model = furniture.words, furniture.model
    page = furniture.working_page(
        words("sheet-steps"), WIDTHS, words("sheet-steps"), words("steps-note"), banner=3, unprinted=1
    )
    heads = ("number", "symbol", "quantity", "formula", "value", "unit", "used", "range", "clause", "name")
    page.sheet.repeat_rows(head := page.row(*furniture.heads(*heads)))
    page.sheet.freeze_panes(head + 1, 0)
    numbers = {slot: number for number, slot in enumerate(model.lines, 1)}
    singles = [row for line in model.lines.values() if (row := _step(furniture, page, line, numbers))]
    rows = range(head + 1, page.next)
    page.highlight(rows, range(_VALUE), "$G#=0", IDLE)
    page.highlight(rows, 7, "@=1", CAUTION)
    for down in runs_of(singles):
        page.digits(down, _VALUE)


def _step(furniture: Furniture, page: Page, line: Line, numbers: dict[int, int]) -> int | None:
    """Gives its row, if that holds a single value."""
    words, model, usage = furniture.words, furniture.model, furniture.judgement.usage
    node, quantity = line.node, line.node.entry.quantity
    arms = [arm for arm in node.arms if arm.is_open]
    is_simple = len(arms) == 1 and bool(settled(arms[0].when))
    marks = step_marks(model, node)
    if line.owner:
        marks.insert(0, words("for-step", numbers[line.owner.slot]))
    if line.cell:
        value = Item(line.cell, "rows" if node.type.axis else "fixed" if model.is_fixed(node) else "number")
    else:
        value = Item(f"→ {line.sheet}" if line.sheet else words("inside-fixed"), "index")
    formula = _outcome(model, arms[0]) if is_simple else joined([words("by-cases" if arms else "varied")])
    cites = (*quantity.cite, *(arms[0].source.cite if is_simple else ())) if node.origin == "rule" else ()
    where = f"→ {line.sheet}" if line.cell and line.sheet else line.cell.name if line.cell else ""
    row = page.row(
        Item(numbers[node.slot], "index"),
        Item(symbol(node.entry)),
        Item(words(quantity.label) + "".join(f" [{mark}]" for mark in marks)),
        Item(node.conflict or formula),
        value,
        Item(words.unit(quantity.unit), "centre"),
        Item(usage.cell(node.slot), "used"),
        Item(usage.outside[node.slot], "outside"),
        Item(cited(model, cites), "small"),
        Item(where, "small"),
    )
    for arm in () if is_simple else arms:
        condition = model.typeset(arm.when) if arm.when and not settled(arm.when) else ()
        before, _, after = words("when" if condition else "otherwise", "\0").partition("\0")
        page.row(
            Item(None, "text", 2),
            Item(joined((before, *condition, after))),
            Item(_outcome(model, arm)),
            Item(usage.conditions.get(arm) or (words("by-row") if condition else None), "index"),
            Item(None),
            Item(usage.taken[arm], "used"),
            Item(None),
            Item(
                "; ".join(filter(None, (cited(model, arm.source.cite), *origin_marks(model, arm.source.cite)))), "small"
            ),
            Item(None),
        )
    return None if node.type.axis else row


def _outcome(model: Model, arm: ResolvedBranch) -> Runs:
    words, branch = model.words, arm.source
    if arm.formula:
        sheets = (f"  → {sheet}" for part in tree.walk(arm.formula) if (sheet := model.searches.sheets.get(part)))
        return joined(("= ", *model.typeset(arm.formula), *sheets, f"\n{words(branch.note)}" if branch.note else ""))
    state = words.refused if branch.refuse else words.none
    return joined([f"{state} {words(branch.refuse or branch.unattainable or '')}"])
