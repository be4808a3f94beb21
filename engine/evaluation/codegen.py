"""Python code from a checked tree, for speed. It holds only slots, float literals and the table's functions."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from ..kernels.table import FUNCTIONS
from ..language import tree
from ..language.signatures import BadArgument
from ..language.tree import Expr
from ..plan.nodes import Node, settled
from .comparing import RELATIONS, holds

Compiled = Callable[[Any], Any]

MAX_CURVE_CODE = 100_000  # characters; a kernel's rule is written out in full wherever it is read

_TOO_LARGE = "the rule that a kernel calls is too large; simplify it"
_RELATION_NAMES = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
_SCALARS: dict[str, Any] = {
    **{f"f_{name}": function.scalar for name, function in FUNCTIONS.items() if function.scalar},
    **{name: RELATIONS[operator] for operator, name in _RELATION_NAMES.items()},
    "square": lambda base: _finite(base * base),
}
# Two names may hold choices rather than numbers.
_EQUALITIES = {
    "eq": lambda left, right, tolerance: holds(("==",), (left, right), tolerance),
    "ne": lambda left, right, tolerance: holds(("!=",), (left, right), tolerance),
}


def _finite(value: float) -> float:
    """Python's arithmetic overflows in silence, and a comparison would then hide it."""
    if value - value != 0:
        raise OverflowError
    return value


def _spell(expr: Expr, leaf: Callable[[Expr], str | None], power: str, guard: str = "") -> str:
    """`leaf` has the first word on every node, and must spell all but literals, operators and plain functions."""

    def spell(part: Expr) -> str:
        if (text := leaf(part)) is not None:
            return text
        match part:
            case tree.Number() | tree.Word():
                return f"({part.value!r})"
            case tree.At():
                return spell(part.target)
            case tree.Unary():
                return f"({part.operator} {spell(part.operand)})"
            case tree.Binary() if tree.is_square(part):
                return f"square({spell(part.left)})"
            case tree.Binary(operator="**"):
                return f"{power}({spell(part.left)}, {spell(part.right)})"
            case tree.Binary():
                return f"({spell(part.left)} {part.operator} {spell(part.right)})"
            case tree.Compare():
                # Not Python's own chain, which skips sides: here every side is read, as in arrays and on sheets.
                sides = [_guarded(side, spell(side), guard) for side in part.sides]
                pairs = zip(sides, part.operators, sides[1:], strict=False)
                return "(" + " & ".join(_relation(*pair, part.tolerance) for pair in pairs) + ")"
            case tree.Logic() | tree.Predicate() if settled(part) is not None:
                return str(settled(part))
            case tree.Logic():
                return "(" + f" {part.operator} ".join(map(spell, part.operands)) + ")"
            case tree.Call() if FUNCTIONS[part.function].scalar:
                return f"f_{part.function}({', '.join(map(spell, part.arguments))})"
        raise BadArgument("a rule that a kernel calls may hold only arithmetic and cases")

    return spell(expr)


def _relation(left: str, operator: str, right: str, tolerance: float) -> str:
    if not tolerance:
        return f"({left} {operator} {right})"
    return f"{_RELATION_NAMES[operator]}({left}, {right}, {tolerance!r})"


def _guarded(expr: Expr, code: str, guard: str) -> str:
    return f"{guard}({code})" if guard and isinstance(expr, tree.Binary | tree.Call | tree.Unary) else code


def is_whole(expr: Expr) -> bool:
    """Whether a node works on whole series or ranges, rather than value by value."""
    return isinstance(expr, tree.Search) or (isinstance(expr, tree.Call) and not FUNCTIONS[expr.function].scalar)


@lru_cache(maxsize=8192)
def compile_formulas(*exprs: Expr) -> Compiled:
    """A function of a frame that gives the formula's value, or a tuple for the sides of a comparison."""
    namespace = _SCALARS | _EQUALITIES | {"power": math.pow, "finite": _finite, "__builtins__": {}}

    def leaf(part: Expr) -> str | None:
        if isinstance(part, tree.Name):
            return f"v[{part.slot}]"
        if is_whole(part) or (isinstance(part, tree.Predicate) and part.answer is None):
            namespace[key := f"e{len(namespace)}"] = part
            return f"v.{'answer' if isinstance(part, tree.Predicate) else 'whole'}({key})"
        return None

    codes = [_spell(expr, leaf, "power", "finite") for expr in exprs]
    if len(exprs) > 1:
        codes = [_guarded(expr, code, "finite") for expr, code in zip(exprs, codes, strict=True)]
    return eval(f"lambda v: ({', '.join(codes)})", namespace)


def compile_curve(expr: tree.Lambda, nodes: Sequence[Node], varying: int) -> tuple[Callable[..., float], list[Expr]]:
    """A plain function of the variables and a parameter array, and the formula of each parameter."""
    fixed: dict[Expr, int] = {}
    helpers: dict[int, str] = {}
    arguments = ", ".join([*(f"x{variable.slot}" for variable in expr.variables), "p"])

    def varies(part: Expr) -> bool:
        return any(nodes[name.slot].sources & varying for name in tree.names_in(part))

    def leaf(part: Expr) -> str | None:
        if not varies(part) and _is_numeric_value(part, nodes):
            return f"p[{fixed.setdefault(part, len(fixed))}]"
        if not varies(part) and isinstance(part, tree.Compare | tree.Predicate | tree.Name):
            return f"(p[{fixed.setdefault(part, len(fixed))}] != 0)"
        if not isinstance(part, tree.Name):
            return None
        if nodes[part.slot].origin == "trial":
            return f"x{part.slot}"
        if part.slot not in helpers:
            helpers[part.slot] = "(" + "".join(_arms(nodes[part.slot], leaf)) + ")"
            if len(helpers[part.slot]) > MAX_CURVE_CODE:
                raise BadArgument(_TOO_LARGE)
        return helpers[part.slot]

    return _define(f"def curve({arguments}):\n    return {_spell(expr.target, leaf, 'math.pow')}"), list(fixed)


def _is_numeric_value(part: Expr, nodes: Sequence[Node]) -> bool:
    return is_whole(part) or (isinstance(part, tree.Name) and nodes[part.slot].type.sort == "number")


def _arms(node: Node, leaf: Callable[[Expr], str | None]) -> Iterator[str]:
    """The node as a conditional expression. Where it has no value it gives NaN, which the kernel's caller refuses."""
    if node.origin == "conflict":
        raise BadArgument(node.conflict)
    for arm in (arm for arm in node.arms if arm.is_open):
        yield _spell(arm.formula, leaf, "math.pow") if arm.formula else "math.nan"
        if arm.when is None or settled(arm.when):
            return
        yield f" if {_spell(arm.when, leaf, 'math.pow')} else "
    yield "math.nan"


@lru_cache(maxsize=1024)
def _define(source: str) -> Callable[..., float]:
    namespace: dict[str, Any] = _SCALARS | {"math": math, "square": lambda base: base * base}
    try:
        exec(source, namespace)
    except (SyntaxError, RecursionError, MemoryError):
        raise BadArgument(_TOO_LARGE) from None
    return namespace["curve"]
