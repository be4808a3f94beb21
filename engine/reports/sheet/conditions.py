"""The condition of a branch: comparisons as mathematics with their numbers, and all else in words."""

from itertools import pairwise

from ...document.formula_layout import OPPOSITES
from ...document.model import Math, Rich, Span
from ...language import tree
from ...language.printing import needs_brackets
from ...language.tree import Expr
from ...trace.substitution import arithmetic
from .context import Context


def condition(sheet: Context, expr: Expr, numbers: Expr | None = None) -> Rich:
    """`numbers` is the same condition with its values put in."""
    words = sheet.words
    if choice := _choice(expr):
        return _chosen(sheet, *choice, "is")
    match expr:
        case tree.Logic():
            shown = numbers.operands if isinstance(numbers, tree.Logic) else (None,) * len(expr.operands)
            parts = (_operand(sheet, expr, *pair) for pair in zip(expr.operands, shown, strict=True))
            return words.join(expr.operator, parts)
        case tree.Unary("not", operand):
            inner = condition(sheet, operand, numbers.operand if isinstance(numbers, tree.Unary) else None)
            return denial(sheet, operand) or words.rich("not", ["[", inner, "]"])
        case tree.Predicate():
            return words.rich(expr.question, words.join("or", (_named(sheet, name) for name in expr.names)))
        case tree.Name():
            return _chosen(sheet, expr, [tree.Word(True)], "is")
        case tree.Compare(("!=",), (tree.Name() as name, tree.Word() as word)):
            return _chosen(sheet, name, [word], "is-not")
    formula = Math(sheet.in_line.box(expr), 0.92)
    if numbers is None or numbers == expr or any(isinstance(part, tree.Word) for part in tree.walk(numbers)):
        return formula
    return [formula, words.rich("aside", Math(sheet.in_line.numbers(_as_it_is(numbers)), 0.92))]


def _as_it_is(numbers: Expr) -> Expr:
    """Each relation that does not hold is turned round, so that no untrue statement is printed."""
    if not isinstance(numbers, tree.Compare):
        return numbers
    operators = (
        OPPOSITES[operator] if arithmetic(tree.Compare((operator,), pair)) is False else operator
        for operator, pair in zip(numbers.operators, pairwise(numbers.sides), strict=True)
    )
    return tree.Compare(tuple(operators), numbers.sides)


def compares_numbers(expr: Expr, *, known: bool = False) -> bool:
    """With `known`, a comparison that still holds a name does not count."""
    others = (tree.Word, tree.Name) if known else (tree.Word,)
    comparisons = (part for part in tree.walk(expr) if isinstance(part, tree.Compare))
    return any(not any(isinstance(inner, others) for inner in tree.walk(part)) for part in comparisons)


def _operand(sheet: Context, parent: tree.Logic, child: Expr, numbers: Expr | None) -> Rich:
    text = condition(sheet, child, numbers)
    # In words, nobody knows that "and" binds tighter than "or".
    is_compound = isinstance(child, tree.Logic) or needs_brackets(parent, child, leftmost=False)
    is_compound |= isinstance(child, tree.Predicate) and len(child.names) > 1 and parent.operator == "and"
    return ["[", text, "]"] if is_compound else text


def denial(sheet: Context, operand: Expr) -> Rich | None:
    """The opposite of a condition, if it can be said simply."""
    words = sheet.words
    if choice := _choice(operand):
        return _chosen(sheet, *choice, "is-not")
    if isinstance(operand, tree.Name):
        return _chosen(sheet, operand, [tree.Word(False)], "is")
    if isinstance(operand, tree.Predicate):
        names = words.join("comma", (_named(sheet, name) for name in operand.names))
        if len(operand.names) == 1:
            return words.rich(f"not-{operand.question}", names)
        return words.rich("none-given", names) if operand.question == "given" else None
    return None


def _choice(expr: Expr) -> tuple[tree.Name, list[tree.Word]] | None:
    """A test that one quantity is one of some choices."""
    names, options = set(), []
    for part in expr.operands if isinstance(expr, tree.Logic) and expr.operator == "or" else (expr,):
        match part:
            case tree.Compare(("==",), (tree.Name() as name, tree.Word() as word)):
                names.add(name)
                options.append(word)
            case _:
                return None
    return (names.pop(), options) if len(names) == 1 else None


def _chosen(sheet: Context, name: tree.Name, options: list[tree.Word], verb: str) -> Rich:
    words, quantity = sheet.words, sheet.layout.quantity(name)
    labels = (words("quote", sheet.value(option, quantity)) for option in options)
    return words.rich(verb, _named(sheet, name), words.join("or", labels))


def _named(sheet: Context, name: tree.Name) -> Span:
    label = sheet.label(name.name)
    return Span(sheet.words("quote", label), link=sheet.anchor(name.slot))
