"""The first sheet: the verdict, why, and all that qualifies it."""

from ..plan.nodes import Node
from ..units.conversion import scale_of
from .cells import NO, Cell, Truth, any_of, between, copy_of, equals, first_of, literal, negated, safely
from .formulas import converted, scale_in
from .input_page import INPUT_LABEL_OFFSET
from .limits_page import LIMIT_LABEL_OFFSET
from .nodes import name_of
from .page_setup import Furniture
from .steps_page import step_marks
from .styles import CAUTION, IDLE
from .typeset import joined, sign, symbol
from .warnings_list import write_warnings
from .worksheets import Item, Page, text_width

WIDTHS = (11, 38, 12, 3, 12, 9, 10, 11)
ONE_PAGE = 1100  # points of rows that still read well when shrunk to one page
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def write_summary(furniture: Furniture) -> None:
    words, judgement, outcome = furniture.words, furniture.judgement, furniture.model.outcome
    page, info = furniture.page(words("sheet-summary"), WIDTHS), outcome.ruleset.info
    page.paragraph(words(info.title), "title")
    if heading := outcome.case.project.get("title"):
        page.paragraph(heading)
    page.row()
    row = page.row(Item(judgement.verdict, "verdict", 4), Item(judgement.ratio, "verdict-ratio", 4), height=40)
    furniture.colour_verdict(page, row, 0)
    page.row(Item(_reason(furniture), "alert", len(WIDTHS)), height=31)
    if info.basis:
        page.paragraph(words(info.basis), "note")
    _criteria(furniture, page)
    _results(furniture, page)
    write_warnings(furniture, page)
    _record(furniture, page)
    if page.height < ONE_PAGE:
        page.sheet.fit_to_pages(1, 1)


def _reason(furniture: Furniture) -> Cell:
    judgement, words = furniture.judgement, furniture.words

    def naming(key: str, states: list[Cell], state: str, offset: int) -> Cell | str:
        """The label that stands `offset` columns before the first cell in this state."""
        if not states:
            return ""
        row = f'MATCH("{words(state)}",{between(states)},0)'
        return Cell(f'"{words(key)}"&INDEX({between(states, -offset)},{row})', "")

    inputs = [found.state for found in furniture.model.inputs.values()]
    physical = [check.state for check in judgement.physical.values()]
    reasons = [
        (judgement.is_mistyped, naming("reason-mistyped", inputs, "bad-input", INPUT_LABEL_OFFSET)),
        (judgement.is_impossible, naming("reason-impossible", physical, "broken", LIMIT_LABEL_OFFSET)),
        (judgement.is_invalid, words("reason-invalid")),
        (judgement.is_replanned, words("reason-replanned")),
        (judgement.is_withdrawn, words("reason-withdrawn")),
        (judgement.is_lacking, words("reason-lacking")),
        (judgement.is_changed, words("reason-changed")),
    ]
    needs = "; ".join(dict.fromkeys(need.name for need in furniture.model.outcome.verdict_needs))
    undecided = words("reason-undecided") + (f" ({needs[:120]})" if needs else "")
    return first_of([*reasons, (judgement.is_undecided, undecided)], "")


def _unless(truth: Truth, shown: Cell, instead: str = "–") -> Cell:
    return first_of([(truth, instead)], shown)


def _criteria(furniture: Furniture, page: Page) -> None:
    judgement, words = furniture.judgement, furniture.words
    if not judgement.criteria:
        return
    page.section(words("criteria"), *furniture.heads(("criterion", 2), ("sides", 3), "unit", "ratio", "state"))
    first, is_bad = page.next, any_of((judgement.is_bad, judgement.is_replanned))
    for test, check in judgement.criteria.items():
        left, right = (_unless(is_bad, copy_of(side)) for side in check.sides if side)
        holds, fails = (equals(check.state, words(state)) for state in ("holds", "fails"))
        marks = [(judgement.is_void, "–"), (fails, words("ng"))]
        passed = first_of([(judgement.is_outside, words("ok-outside"))], words("ok"))
        label = (*joined([words(test.criterion.label), "\n"]), *furniture.model.typeset(test.comparison))
        operator = test.comparison.operators[0]
        page.row(
            Item(joined(label), "text", 2),
            Item(left, "number"),
            Item(first_of([(safely(fails), sign(_OPPOSITE[operator]))], sign(operator)), "centre"),
            Item(right, "second-side"),
            Item(words.unit(check.unit), "centre"),
            Item(_unless(judgement.is_void, copy_of(judgement.ratios[test])), "ratio"),
            Item(first_of([*marks, (holds, passed)], copy_of(check.state)), "state"),
        )
    rows = range(first, page.next)
    page.digits(rows, range(2, 5))
    furniture.colour_states(page, rows, 7)


def _results(furniture: Furniture, page: Page) -> None:
    judgement, words, model = furniture.judgement, furniture.words, furniture.model
    page.section(words("results"), *furniture.heads("symbol", "quantity", "value", ("", 2), ("marks", 3)))
    for node in (*judgement.required, *judgement.optional):
        unit = model.outcome.wanted.get(node.name, node.entry.quantity.unit)
        value = _unless(any_of((judgement.is_bad, judgement.is_replanned)), _value(furniture, node, unit))
        if node.type.axis:
            line = model.lines.get(node.slot)
            unit = f"→ {line.sheet}" if line and line.sheet else ""
        is_outside = equals(judgement.usage.outside[node.slot], 1)
        marks = _marks_behind(furniture, node)
        flagged = "; ".join(filter(None, (words("mark-outside"), marks)))
        shown = [
            Item(value, "rows" if node.type.axis else "result"),
            Item(unit if node.type.axis else words.unit(unit), "unit", 2),
        ]
        if node.entry.quantity.choices and not node.type.axis:
            shown = [Item(value, "choice", 3, max(map(words, node.entry.quantity.choices.values()), key=text_width))]
        row = page.row(
            Item(symbol(node.entry)),
            Item(words(node.entry.quantity.label)),
            *shown,
            Item(first_of([(is_outside, flagged)], marks), "small", 3, "" if is_outside == NO else flagged),
        )
        if not node.type.axis:
            page.digits(row, 2)
        page.highlight(row, 5, 'LEFT(@)="▲"', CAUTION)
        page.highlight(row, 2, 'LEFT(@)="("', IDLE)


def _value(furniture: Furniture, node: Node, unit: str) -> Cell:
    model, own = furniture.model, node.entry.quantity.unit
    source = model.inputs[node.slot].value if node.slot in model.inputs else model.lines[node.slot].cell
    if source is None:
        return Cell(None, len(model.recorded.frame[node.slot]))
    if node.entry.quantity.choices and not node.type.axis:
        labels = node.entry.quantity.choices.items()
        matches = (
            (Truth(f"EXACT({source},{literal(key)})", source.value == key), model.words(label)) for key, label in labels
        )
        return first_of(matches, copy_of(source))
    if node.type.axis or node.type.sort != "number" or (scale := scale_of(unit, own)) == scale_in(own):
        return copy_of(source)
    formula = f"IF(ISNUMBER({source}),{converted(str(source), scale_in(own), scale)},{source})"
    return Cell(formula, model.recorded.single(name_of(node), scale))


def _marks_behind(furniture: Furniture, node: Node) -> str:
    """The step's own marks, and whether it may rest on a fixed value."""
    model, marks = furniture.model, step_marks(furniture.model, node)
    if not model.is_fixed(node) and any(model.is_fixed(model.nodes[slot]) for slot in model.reach(name_of(node))):
        marks.append(furniture.words("mark-after-fixed"))
    return "; ".join(marks)


def _record(furniture: Furniture, page: Page) -> None:
    words, record, model = furniture.words, furniture.record, furniture.model
    project, ruleset = model.outcome.case.project, model.outcome.ruleset
    page.section(words("record"))
    facts = {key: project[key] for key in ("number", "revision", "note") if key in project}
    defaults = (found.node for found in model.inputs.values() if found.node.origin == "default")
    for key, nodes in (("defaults", defaults), ("overrides", map(model.plan.named.get, model.outcome.overridden))):
        if labels := [words(node.entry.quantity.label) for node in nodes if node]:
            facts[key] = "; ".join(labels)
    if ruleset.user_files:
        facts["user-rules"] = ", ".join(ruleset.user_files)
    facts |= {"date": record["date"], "program": f"steelclause {record['program']['version']}, {ruleset.name}"}
    for key, text in (facts | {"fingerprint": record["fingerprint"]}).items():
        page.paragraph(text, "text", [Item(words("project-number" if key == "number" else key), "small")])
    standing = first_of([(negated(furniture.judgement.is_changed), words("as-recorded"))], words("not-as-recorded"))
    page.row(Item(words("sheet-inputs"), "small"), Item(standing, "text", 7, words("not-as-recorded")))
    page.row()
    author, checker = (f"{words(key)}\n{project.get(key, '')}" for key in ("author", "checker"))
    page.row(Item(author, "box", 2), Item(checker, "box", 6), height=46)
    page.paragraph(words("disclaimer"), "note")
