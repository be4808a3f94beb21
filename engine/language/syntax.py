"""A formula's text as a tree, and a tree as text. Python's parser reads the syntax; nothing is ever run."""

import ast
import math
import re
import warnings
from functools import lru_cache

from ..messages import InputError, Message, quoted
from ..units.conversion import scale_in
from . import tree
from .signatures import FormulaError
from .tree import Expr, Name

MAX_FORMULA_LENGTH = 4000
MAX_NESTING = 60

RESERVED = frozenset({"pi", "true", "false"})

_LITERAL = re.compile(r"(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:\[([^\[\]]*)\])?|'[^']*'|\"[^\"]*\"")
_OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "**",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_BINDING = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "**": 8}
_COMPARISON, _NEGATION, _ATOM = 4, 7, 9


@lru_cache(maxsize=4096)
def parse(text: str) -> Expr:
    if len(text) > MAX_FORMULA_LENGTH:
        raise FormulaError(Message("language.too-long", most=MAX_FORMULA_LENGTH))
    if not text.isascii() and not re.sub(r"\[[^\[\]]*\]|'[^']*'", "", text).isascii():
        raise FormulaError(Message("language.not-ascii"))
    if "#" in text:
        raise FormulaError(Message("language.comment"))
    builder = _TreeBuilder()
    try:
        with warnings.catch_warnings(action="ignore"):
            syntax = ast.parse(_LITERAL.sub(builder.set_aside, " ".join(text.split())), mode="eval")
    except InputError as error:
        raise FormulaError(error.found[0]) from None
    except (SyntaxError, ValueError):
        raise FormulaError(Message("language.not-a-formula", text=quoted(text))) from None
    except (RecursionError, MemoryError):
        raise FormulaError(Message("language.too-deep", most=MAX_NESTING)) from None
    return builder.read(syntax.body, 0)


def _comparison(operators: tuple[str, ...], sides: tuple[Expr, ...]) -> tree.Compare:
    """A comparison that allows for round-off, unless it is of choices or truth values."""
    return tree.Compare(operators, sides, 0 if any(isinstance(side, tree.Word) for side in sides) else tree.ROUND_OFF)


def _negated(operand: Expr) -> Expr:
    """`-operand`. Where a unit has a zero of its own, as °F has, the sign belongs to the digits."""
    if isinstance(operand, tree.Number) and not is_negative(operand):
        scale = scale_in(operand.unit)
        if scale.offset:
            return tree.Number(scale.inward(-float(operand.text)), f"-{operand.text}", operand.unit)
    return tree.Unary("-", operand)


class _TreeBuilder:
    def __init__(self) -> None:
        self.numbers: dict[str, tree.Number] = {}

    def set_aside(self, match: re.Match[str]) -> str:
        """Swap a number and its unit for a placeholder, since `5[%]` is not Python."""
        digits, unit = match[1], (match[2] or "").strip()
        if digits is None:
            return match[0]
        value = scale_in(unit).inward(float(digits))
        if not math.isfinite(value):
            raise FormulaError(Message("language.number-too-large", digits=digits))
        placeholder = f"NUMBER{len(self.numbers)}"
        self.numbers[placeholder] = tree.Number(value, digits, unit)
        return f" {placeholder} " if match.start() else f"{placeholder} "

    def read(self, node: ast.expr, depth: int) -> Expr:
        if depth > MAX_NESTING:
            raise FormulaError(Message("language.too-deep", most=MAX_NESTING))

        def read(child: ast.expr) -> Expr:
            return self.read(child, depth + 1)

        match node:
            case ast.Name(id="pi"):
                return tree.Number(math.pi, "pi")
            case ast.Name(id="true" | "false"):
                return tree.Word(node.id == "true")
            case ast.Name():
                return self.numbers.get(node.id) or Name(node.id)
            case ast.Constant(value=str(word)):
                return tree.Word(word)
            case ast.UnaryOp(op=ast.USub()):
                return _negated(read(node.operand))
            case ast.UnaryOp(op=ast.Not()):
                return tree.Unary("not", read(node.operand))
            case ast.BinOp(op=ast.BitXor()):
                raise FormulaError(Message("language.caret"))
            case ast.BinOp() if type(node.op) in _OPERATORS:
                return tree.Binary(_OPERATORS[type(node.op)], read(node.left), read(node.right))
            case ast.BoolOp():
                return tree.Logic("and" if isinstance(node.op, ast.And) else "or", tuple(map(read, node.values)))
            case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.Tuple(elts=options)]) if options:
                # The left side is repeated for each option, so nesting it would grow without bound.
                if not isinstance(left := read(node.left), Name):
                    raise FormulaError(Message("language.name-before-in"))
                any_of = tree.Logic("or", tuple(_comparison(("==",), (left, read(option))) for option in options))
                return any_of if isinstance(node.ops[0], ast.In) else tree.Unary("not", any_of)
            case ast.Compare() if all(type(op) in _OPERATORS for op in node.ops):
                sides = tuple(map(read, (node.left, *node.comparators)))
                return _comparison(tuple(_OPERATORS[type(op)] for op in node.ops), sides)
            case ast.Call(func=ast.Name(id="lookup")):
                match node:
                    case ast.Call(args=[ast.Attribute(ast.Name(catalogue), column), *keys], keywords=[]) if keys:
                        return tree.Lookup(catalogue, column, tuple(map(read, keys)))
                raise FormulaError(Message("catalogues.write-lookup"))
            case ast.Call(func=ast.Name(id=function)) if function not in self.numbers:
                return self._call(function, node, depth + 1)
        raise FormulaError(Message("language.no-such-form", form=type(node).__name__))

    def _call(self, function: str, call: ast.Call, depth: int) -> Expr:
        arguments = tuple(self.read(argument, depth) for argument in call.args)
        names = tuple(argument for argument in arguments if isinstance(argument, Name))
        keywords = {Name(keyword.arg): keyword.value for keyword in call.keywords if keyword.arg}
        if len(keywords) != len(call.keywords):
            raise FormulaError(Message("language.rebound-twice", function=function))
        only_names = len(names) == len(arguments) > 0
        if function == "at":
            if not (only_names and len(names) == 1 and keywords):
                raise FormulaError(Message("language.write-at"))
            return tree.At(names[0], tuple((name, self.read(value, depth)) for name, value in keywords.items()))
        if function in tree.SEARCHES:
            match list(keywords.items()):
                case [(variable, ast.Tuple(elts=[low, high]))] if only_names and len(names) == 1:
                    return tree.Search(function, names[0], variable, self.read(low, depth), self.read(high, depth))
            raise FormulaError(Message("language.write-search", function=function))
        if keywords:
            raise FormulaError(Message("language.named-arguments", function=function))
        if function == "function":
            if not (only_names and len(set(names[1:])) == len(names) - 1 > 0):
                raise FormulaError(Message("language.write-function"))
            return tree.Lambda(names[0], names[1:])
        if function in tree.PREDICATES:
            if not only_names or (function in ("known", "exists") and len(names) > 1):
                raise FormulaError(Message("language.write-predicate", function=function))
            return tree.Predicate(function, names)
        return tree.Call(function, arguments)


def is_negative(node: Expr) -> bool:
    if isinstance(node, tree.Number):
        return node.text.startswith("-")
    return isinstance(node, tree.Unary) and node.operator == "-"


def precedence(node: Expr) -> int:
    if is_negative(node):
        return _NEGATION
    if isinstance(node, tree.Unary | tree.Binary | tree.Logic):
        return _BINDING[node.operator]
    return _COMPARISON if isinstance(node, tree.Compare) else _ATOM


def needs_brackets(parent: Expr, child: Expr, *, leftmost: bool) -> bool:
    """Whether an operand must be bracketed when written in line. A negative one is, unless it starts the line."""
    outer, inner = precedence(parent), precedence(child)
    if outer == _BINDING["**"]:
        return inner <= outer
    if outer > _COMPARISON and not leftmost and _starts_negative(child):
        return True
    return inner < outer or (inner == outer and not (leftmost and isinstance(parent, tree.Binary)))


def _starts_negative(node: Expr) -> bool:
    if isinstance(node, tree.Binary) and not needs_brackets(node, node.left, leftmost=True):
        return _starts_negative(node.left)
    return is_negative(node)


def in_line(node: Expr) -> str:
    """A formula for a terminal or a message, with units as people write them."""
    text = re.sub(r"([\w.+-]+\[[^]]*\])(?= \*\*)|(?<=/ )([\w.+-]+\[[^]]*\])", r"(\g<0>)", to_text(node))
    return text.replace("[", " ").replace("]", "")


def to_text(node: Expr) -> str:
    def operand(child: Expr, leftmost: bool = False) -> str:
        return f"({to_text(child)})" if needs_brackets(node, child, leftmost=leftmost) else to_text(child)

    match node:
        case tree.Number():
            return f"{node.text}[{node.unit}]" if node.unit else node.text
        case tree.Word():
            return str(node.value).lower() if isinstance(node.value, bool) else repr(node.value)
        case tree.Name():
            return node.name
        case tree.Unary():
            return ("-" if node.operator == "-" else "not ") + operand(node.operand)
        case tree.Binary():
            return f"{operand(node.left, True)} {node.operator} {operand(node.right)}"
        case tree.Compare():
            rest = "".join(f" {op} {operand(side)}" for op, side in zip(node.operators, node.sides[1:], strict=True))
            return operand(node.sides[0]) + rest
        case tree.Logic():
            return f" {node.operator} ".join(map(operand, node.operands))
        case tree.Call():
            return f"{node.function}({', '.join(map(to_text, node.arguments))})"
        case tree.Lookup():
            return f"lookup({node.catalogue}.{node.column}, {', '.join(map(to_text, node.keys))})"
        case tree.Predicate():
            return f"{node.question}({', '.join(name.name for name in node.names)})"
        case tree.At():
            bindings = ", ".join(f"{name.name}={to_text(value)}" for name, value in node.bindings)
            return f"at({node.target.name}, {bindings})"
        case tree.Search():
            span = f"({to_text(node.low)}, {to_text(node.high)})"
            return f"{node.method}({node.target.name}, {node.variable.name}={span})"
        case tree.Lambda():
            return f"function({', '.join(name.name for name in (node.target, *node.variables))})"
