"""Dimensions, axes and choices of a resolved formula."""

from collections.abc import Sequence
from dataclasses import replace

from ..kernels.table import FUNCTIONS
from ..language import Expr, FormulaError, Type, plain_numbers, same_axis, to_text, tree
from ..language.signatures import same_dimension
from ..messages import Message, suggestion
from ..packs.models import Quantity
from ..units.unit import Dimension, parse_unit, powers_of
from .nodes import Node


def declared_type(quantity: Quantity) -> Type:
    if quantity.choices is not None:
        return Type("text", axis=quantity.axis, choices=frozenset(quantity.choices))
    dimension = parse_unit(quantity.unit).dimension
    return Type("boolean" if quantity.boolean else "number", dimension, quantity.axis, quantity.columns)


def check_fits(found: Type, quantity: Quantity, what: Message) -> None:
    """Refuse a value that is not of the kind that the quantity declares."""
    declared = declared_type(quantity)
    if (found.sort, found.dimension) != (declared.sort, declared.dimension):
        key = "plan.wrong-unit" if quantity.unit else "plan.wrong-sort"
        raise FormulaError(Message(key, what=what, found=found.single(), declared=quantity.unit or declared.single()))
    if strangers := found.choices - declared.choices:
        raise FormulaError(Message("plan.not-a-choice", what=what, choice=repr(min(strangers))))


def condition_type(expr: Expr, nodes: Sequence[Node]) -> Type:
    found = type_of(expr, nodes)
    if found.sort != "boolean":
        raise FormulaError(Message("plan.not-a-condition", formula=to_text(expr)))
    return found


def search_by_row(predicate: tree.Predicate, nodes: Sequence[Node]) -> tree.Search | None:
    """The search along a series that `exists()` asks about, if it does. The answer is then one for each row."""
    if predicate.question != "exists" or not (node := nodes[predicate.names[0].slot]).type.axis:
        return None
    search = node.branches[0].formula if node.branches and node.branches[0].when is None else None
    return search if isinstance(search, tree.Search) else None


def type_of(expr: Expr, nodes: Sequence[Node]) -> Type:
    match expr:
        case tree.Number():
            return Type(dimension=parse_unit(expr.unit).dimension, constant=None if expr.unit else expr.value)
        case tree.Word(value=str(word)):
            return Type("text", choices=frozenset({word}))
        case tree.Predicate() if search_by_row(expr, nodes):
            return Type("boolean", axis=nodes[expr.names[0].slot].type.axis)
        case tree.Word() | tree.Predicate():
            return Type("boolean")
        case tree.Name():
            return nodes[expr.slot].type
        case tree.At():
            return nodes[expr.target.slot].type
        case tree.Unary(operator="not") | tree.Logic():
            return Type("boolean", axis=same_axis([condition_type(part, nodes) for part in tree.children(expr)]))
        case tree.Unary():
            operand = type_of(expr.operand, nodes)
            plain_numbers([operand])
            return replace(operand, constant=None if operand.constant is None else -operand.constant)
        case tree.Binary():
            return _arithmetic(expr, type_of(expr.left, nodes), type_of(expr.right, nodes))
        case tree.Compare():
            return _comparison(expr, [type_of(side, nodes) for side in expr.sides])
        case tree.Call():
            return _call(expr, nodes)
        case tree.Lookup():
            return _lookup(expr, [type_of(key, nodes) for key in expr.keys])
        case tree.Search():
            target, *span = (type_of(part, nodes) for part in (expr.target, expr.variable, expr.low, expr.high))
            plain_numbers([target, *span])
            along, axis = same_dimension(span), same_axis([target, *span])
            if expr.method == "integral":
                return Type(dimension=_tidy(target.dimension * along), axis=axis)
            return Type(dimension=target.dimension if expr.method in ("peak", "least") else along, axis=axis)
        case tree.Lambda():
            result, *parameters = (type_of(name, nodes) for name in (expr.target, *expr.variables))
            plain_numbers([result, *parameters])
            if result.axis:
                raise FormulaError(Message("plan.function-of-series"))
            return Type("function", result.dimension, parameters=tuple(parameters))


def _arithmetic(expr: tree.Binary, left: Type, right: Type) -> Type:
    plain_numbers([left, right])
    if expr.operator in ("+", "-"):
        dimension = _within(expr, [left, right])
    elif expr.operator != "**":
        dimension = left.dimension * right.dimension if expr.operator == "*" else left.dimension / right.dimension
    elif right.dimension:
        raise FormulaError(Message("plan.exponent-has-unit", formula=to_text(expr), found=right))
    elif left.dimension and right.constant is None:
        raise FormulaError(Message("plan.exponent-varies", formula=to_text(expr), found=left))
    else:
        dimension = left.dimension ** (right.constant or 0)
    constant = None
    if left.constant is not None and right.constant and expr.operator != "**":
        a, b = left.constant, right.constant
        constant = {"+": a + b, "-": a - b, "*": a * b, "/": a / b}[expr.operator]
    return Type(dimension=_tidy(dimension), axis=same_axis([left, right]), constant=constant)


def _tidy(dimension: Dimension) -> Dimension:
    """A dimension with its powers rounded, so that the cube root of a volume is exactly a length."""
    powers = powers_of(dimension)
    if all(power % 1 == 0 and power for power in powers.values()):
        return dimension
    return Dimension({name: round(power, 9) for name, power in powers.items() if round(power, 9)})


def _within(expr: Expr, operands: Sequence[Type]) -> Dimension:
    try:
        return same_dimension(operands)
    except FormulaError as error:
        raise FormulaError(Message("plan.in-formula", cause=error.args[0], formula=to_text(expr))) from None


def _comparison(expr: tree.Compare, sides: Sequence[Type]) -> Type:
    if sides[0].sort in ("text", "boolean") and expr.operators in (("==",), ("!=",)):
        if sides[0].sort != sides[1].sort:
            raise FormulaError(Message("plan.incomparable", left=sides[0], right=sides[1], formula=to_text(expr)))
        if sides[0].sort == "text" and not sides[0].choices & sides[1].choices:
            few, many = sorted((side.choices for side in sides), key=len)
            hint = suggestion(min(few, default=""), many)
            raise FormulaError(Message("plan.impossible-choice", formula=to_text(expr), hint=hint))
    else:
        plain_numbers(sides)
        _within(expr, sides)
    return Type("boolean", axis=same_axis(sides))


def _call(expr: tree.Call, nodes: Sequence[Node]) -> Type:
    function = FUNCTIONS.get(expr.function)
    if function is None:
        raise FormulaError(Message("plan.no-function", name=expr.function, hint=suggestion(expr.function, FUNCTIONS)))
    arguments = [type_of(argument, nodes) for argument in expr.arguments]
    if function.scalar is None:
        arguments = [replace(a, origin=repr(e)) for a, e in zip(arguments, expr.arguments, strict=True)]
    try:
        return replace(function.signature(arguments), origin="")
    except FormulaError as error:
        raise FormulaError(Message("plan.in-function", name=expr.function, cause=error.args[0])) from None


def _lookup(expr: tree.Lookup, keys: Sequence[Type]) -> Type:
    table, name = expr.table, expr.catalogue
    assert table is not None
    if expr.column not in table.types:
        hint = suggestion(expr.column, table.types)
        raise FormulaError(Message("catalogues.no-column", catalogue=name, name=expr.column, hint=hint))
    if len(keys) != len(table.key_types):
        raise FormulaError(Message("catalogues.key-count", catalogue=name, count=len(table.key_types), found=len(keys)))
    for position, (found, expected) in enumerate(zip(keys, table.key_types, strict=True), 1):
        if (found.sort, found.dimension, found.axis) != (expected.sort, expected.dimension, None):
            blanks = {"catalogue": name, "position": position, "expected": expected, "found": found}
            raise FormulaError(Message("catalogues.key-type", **blanks))
    return table.types[expr.column]
