"""Conditions in words: whole, or as the short reason why a branch was taken."""

from collections.abc import Sequence
from dataclasses import replace

from ..language import Expr, needs_brackets, tree
from ..trace.reasons import Fact
from .boxes import EQUALS, row
from .formula_layout import compared
from .model import Math, Rich, Span
from .trace_context import TraceContext


def condition(sheet: TraceContext, expr: Expr, numbers: Expr | None = None) -> Rich:
    """A condition as rich text. `numbers` is the same condition with its values put in."""
    if choice := _choice(expr):
        return _chosen(sheet, *choice, "is")
    match expr:
        case tree.Logic():
            shown = numbers.operands if isinstance(numbers, tree.Logic) else (None,) * len(expr.operands)
            parts = (_operand(sheet, expr, *pair) for pair in zip(expr.operands, shown, strict=True))
            return sheet.joined(f"document.{expr.operator}", parts)
        case tree.Unary("not", operand):
            inner = condition(sheet, operand, numbers.operand if isinstance(numbers, tree.Unary) else None)
            return denial(sheet, operand) or sheet.rich("not", ["[", inner, "]"])
        case tree.Predicate():
            key = "is-used" if expr.question == "used" else expr.question
            return sheet.rich(key, sheet.joined("or", (_named(sheet, name) for name in expr.names)))
        case tree.Name():
            return _chosen(sheet, expr, [tree.Word(True)], "is")
        case tree.Compare(("!=",), (tree.Name() as name, tree.Word() as word)):
            return _chosen(sheet, name, [word], "is-not")
    formula = Math(sheet.in_line.box(expr), 0.92)
    if numbers is None or numbers == expr or any(isinstance(part, tree.Word) for part in tree.walk(numbers)):
        return formula
    return [formula, sheet.rich("aside", Math(sheet.in_line.numbers(numbers), 0.92))]


def compares_numbers(expr: Expr | None, *, known: bool = False) -> bool:
    """Whether a condition compares numbers, not choices. With `known`, all their values must be put in."""
    others = (tree.Word, tree.Name) if known else (tree.Word,)
    comparisons = [part for part in tree.walk(expr) if isinstance(part, tree.Compare)] if expr else []
    return any(not any(isinstance(inner, others) for inner in tree.walk(part)) for part in comparisons)


def _operand(sheet: TraceContext, parent: tree.Logic, child: Expr, numbers: Expr | None) -> Rich:
    text = condition(sheet, child, numbers)
    # In words, nobody knows that "and" binds tighter than "or".
    is_compound = isinstance(child, tree.Logic) or needs_brackets(parent, child, leftmost=False)
    is_compound |= isinstance(child, tree.Predicate) and len(child.names) > 1 and parent.operator == "and"
    return ["[", text, "]"] if is_compound else text


def denial(sheet: TraceContext, operand: Expr) -> Rich | None:
    """The opposite of a condition, if it can be said simply."""
    if choice := _choice(operand):
        return _chosen(sheet, *choice, "is-not")
    if isinstance(operand, tree.Name):
        return _chosen(sheet, operand, [tree.Word(False)], "is")
    if isinstance(operand, tree.Predicate):
        names = sheet.joined("comma", (_named(sheet, name) for name in operand.names))
        if len(operand.names) == 1:
            is_rule = sheet.ruleset.entries[operand.names[0].name].role == "rule"
            return sheet.rich(
                "computed" if operand.question == "given" and is_rule else f"not-{operand.question}", names
            )
        return sheet.rich("none-given", names) if operand.question == "given" else None
    return None


def _choice(expr: Expr) -> tuple[tree.Name, list[tree.Word]] | None:
    """The quantity and the choices, if `expr` only asks whether one quantity is among some choices."""
    names, options = set(), []
    for part in expr.operands if isinstance(expr, tree.Logic) and expr.operator == "or" else (expr,):
        match part:
            case tree.Compare(("==",), (tree.Name() as name, tree.Word() as word)):
                names.add(name)
                options.append(word)
            case _:
                return None
    return (names.pop(), options) if len(names) == 1 else None


def _chosen(sheet: TraceContext, name: tree.Name, options: list[tree.Word], verb: str) -> Rich:
    labels = (sheet.words("quote", sheet.value(option, sheet.layout.quantity(name))) for option in options)
    return sheet.rich(verb, _named(sheet, name), sheet.joined("or", labels))


def _named(sheet: TraceContext, name: tree.Name) -> Span:
    return Span(sheet.words("quote", sheet.label(name.name)), link=sheet.step_anchor(name.slot))


def reason(sheet: TraceContext, facts: Sequence[Fact]) -> Rich:
    """Why a branch was taken, as an engineer would note it before the formula."""
    # Several conditions on one choice all come down to the choice that was made.
    said = list({repr(text): text for text in (_fact(sheet, fact) for fact in facts)}.values())
    return sheet.rich("because-formula" if isinstance(said[-1], Math) else "because", sheet.joined("and", said))


def _fact(sheet: TraceContext, fact: Fact) -> Rich:
    match fact.condition, fact.numbers:
        case tree.Name() as name, _:
            return _truth_value(sheet, name, fact.holds)
        case tree.Compare(("==" | "!=",), (tree.Name(slot=number) as name, tree.Word())), _ if number > 0:
            return _actual_choice(sheet, name) or _whole(sheet, fact)
        case tree.Compare(operators, sides), tree.Compare(_, values):
            return _with_values(sheet, operators, sides, values)
        case tree.Predicate("given", names) as asked, _ if fact.holds:
            given = tuple(name for name in names if name.name in sheet.outcome.case.inputs)
            return condition(sheet, replace(asked, names=given[:1] or names))
    return _whole(sheet, fact)


def _whole(sheet: TraceContext, fact: Fact) -> Rich:
    return condition(sheet, fact.condition if fact.holds else tree.Unary("not", fact.condition))


def _truth_value(sheet: TraceContext, name: tree.Name, value: bool) -> Rich:
    quantity = sheet.layout.quantity(name)
    if meaning := quantity.if_true if value else quantity.if_false:
        return Span(sheet.words(meaning), link=sheet.step_anchor(name.slot))
    return _chosen(sheet, name, [tree.Word(value)], "is")


def _actual_choice(sheet: TraceContext, name: tree.Name) -> Rich:
    """The choice that was made, whichever the condition asked about. An input's needs no more than its label."""
    step = sheet.trace.steps[name.slot - 1]
    if not isinstance(step.shown, tree.Word):
        return ""
    if isinstance(step.shown.value, bool):
        return _truth_value(sheet, name, step.shown.value)
    label = sheet.step_value(step)
    is_unique = sum(other.is_typed and sheet.step_value(other) == label for other in sheet.trace.steps) == 1
    if step.is_typed and is_unique:
        return Span(sheet.words("chosen", label), link=sheet.step_anchor(name.slot))
    return _chosen(sheet, name, [step.shown], "is")


def _with_values(sheet: TraceContext, operators: Sequence[str], sides: Sequence[Expr], values: Sequence[Expr]) -> Rich:
    """A comparison with its numbers: e = 0.092 ≥ 0.018 against a constant, and otherwise in brackets after it."""
    layout = sheet.in_line
    symbols, numbers = list(map(layout.box, sides)), list(map(layout.numbers, values))
    varying = [at for at, side in enumerate(sides) if tree.names_in(side)]
    if len(varying) == 1 and isinstance(values[at := varying[0]], tree.Number):
        symbols[at] = symbols[at] if "==" in operators else row(symbols[at], EQUALS, numbers[at])
        return Math(compared(operators, symbols), 0.58)
    aside = sheet.rich("aside", Math(compared(operators, numbers), 0.58)) if varying else ""
    return [Math(compared(operators, symbols), 0.58), aside]
