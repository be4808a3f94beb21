"""A tree as one line of text that parses back to the same tree, and the bracketing that every display shares."""

import re

from . import tree
from .tree import Expr

_BINDING = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "**": 8}
_COMPARISON, _NEGATION, _ATOM = 4, 7, 9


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
