"""Spells a formula as an expression.

A part with no value notes its stop in the case and gives 0, and the first stop stands. C may evaluate operands in any
order, so those whose order decides between a null result and bad input are put in sequence with commas.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import count

from ..evaluation import is_whole
from ..kernels.table import FUNCTIONS
from ..language import Expr, tree
from ..plan.nodes import Node, settled
from ..plan.plan import Plan
from ..plan.types import type_of
from .code import Code, identifier

RELATIONS = {"<": "below", "<=": "at_most", ">": "above", ">=": "at_least", "==": "equal", "!=": "unequal"}


def number(value: float) -> str:
    text = repr(float(value)).replace("inf", "INFINITY")
    return f"({text})" if text.startswith("-") else text


def bare(code: str) -> str:
    """An expression without the brackets around the whole of it, unless they hold a sequence."""
    depth = 0
    for letter in code[:-1]:
        depth += (letter == "(") - (letter == ")")
        if depth == 0 or (depth == 1 and letter == ","):
            return code
    return code[1:-1] if code.startswith("(") else code


class Formulas(ABC):
    """Spells the formulas of one plan. A series is spelled as its value in the row `row`."""

    def __init__(self, plan: Plan, code: Code) -> None:
        self.plan, self.nodes, self.code = plan, plan.nodes, code
        self.steps: dict[int, int] = {}  # by slot
        self.watched: set[int] = set()  # the slots that used() asks about
        self._temporaries = count()
        self._lacking: list[bool] = []  # by slot: whether it may be missing, null or refused
        for node in plan.nodes:
            self._lacking.append(self._node_may_lack(node))

    @abstractmethod
    def whole(self, expr: tree.Search | tree.Call) -> str:
        """The name of the step for a search, or for a function of whole series."""

    @abstractmethod
    def look_up(self, lookup: tree.Lookup, keys: Sequence[str]) -> str:
        """The expression for a catalogue's cell."""

    def name_of(self, slot: int) -> str:
        return f"{identifier(self.nodes[slot].name)}_{self.steps[slot]}"

    def is_series(self, expr: Expr) -> bool:
        return type_of(expr, self.nodes).axis is not None

    def spell(self, expr: Expr) -> str:
        if (truth := settled(expr)) is not None:
            return str(int(truth))
        match expr:
            case tree.Number() | tree.Word():
                return self.literal(expr.value)
            case tree.Name():
                return self._read(self.name_of(expr.slot), expr)
            case tree.At():
                return self.spell(expr.target)
            case tree.Unary():
                return f"({'-' if expr.operator == '-' else '!'}{self.spell(expr.operand)})"
            case tree.Binary():
                return self._arithmetic(expr)
            case tree.Compare():
                return self._comparison(expr)
            case tree.Logic():
                operands = (self.spell(operand) for operand in expr.operands if settled(operand) is None)
                return "(" + (" && " if expr.operator == "and" else " || ").join(operands) + ")"
            case tree.Predicate(question="used"):
                self.watched.update(name.slot for name in expr.names)
                return "(" + " || ".join(f"c->used[{self.steps[name.slot]}]" for name in expr.names) + ")"
            case tree.Predicate():
                return f"{'is_known' if expr.question == 'known' else 'exists'}(c, {self.name_of(expr.names[0].slot)})"
            case tree.Lookup():
                return self.in_order(expr.keys, lambda keys: self.look_up(expr, keys))
            case tree.Call() if not is_whole(expr):
                return self.in_order(expr.arguments, lambda arguments: _call(expr.function, arguments))
            case tree.Call() | tree.Search():
                return self._read(self.whole(expr), expr)
        raise NotImplementedError(expr)

    def literal(self, value: float | str | bool) -> str:
        if isinstance(value, str):
            return self.code.choice(value)
        return str(int(value)) if isinstance(value, bool) else number(value)

    def _read(self, step: str, expr: Expr) -> str:
        return f"row_of(c, {step}(c), {step}_row, row)" if self.is_series(expr) else f"{step}(c)"

    def _arithmetic(self, expr: tree.Binary) -> str:
        def combine(sides: Sequence[str]) -> str:
            left, right = sides
            if tree.is_square(expr):
                return f"square(c, {bare(left)})"
            if expr.operator == "**":
                return f"checked(c, pow({bare(left)}, {bare(right)}))"
            if expr.operator == "/" and _may_be_zero(expr.right):
                return f"divide(c, {bare(left)}, {bare(right)})"
            return f"({left} {expr.operator} {right})"

        return self.in_order((expr.left, expr.right), combine)

    def _comparison(self, expr: tree.Compare) -> str:
        def combine(sides: Sequence[str]) -> str:
            pairs = zip(sides, expr.operators, sides[1:], strict=False)
            links = [
                f"{RELATIONS[operator]}({bare(left)}, {bare(right)}, {expr.tolerance!r})"
                if expr.tolerance
                else f"({left} {operator} {right})"
                for left, operator, right in pairs
            ]
            return links[0] if len(links) == 1 else f"({' && '.join(links)})"

        return self.in_order(expr.sides, combine, are_compared=True)

    def in_order(
        self, operands: Sequence[Expr], combine: Callable[[Sequence[str]], str], *, are_compared: bool = False
    ) -> str:
        """`combine` of the operands' code, read from left to right. A chain of comparisons reads every side."""
        first, spelled = [], []
        for position, operand in enumerate(operands):
            code, later = self.spell(operand), operands[position + 1 :]
            if are_compared and isinstance(operand, tree.Binary):  # a comparison would hide an overflow
                code = f"checked(c, {bare(code)})"
            order_matters = any(map(self._may_lack, later)) or (
                self._may_lack(operand) and any(map(self._may_stop, later))
            )
            if self._may_stop(operand) and (order_matters or (are_compared and len(operands) > 2)):
                temporary = f"t{next(self._temporaries)}"
                first.append(f"{temporary} = {bare(code)}")
                code = temporary
            spelled.append(code)
        return f"({', '.join(first)}, {bare(combine(spelled))})" if first else combine(spelled)

    def _may_stop(self, expr: Expr) -> bool:
        """Whether a formula may have no value, for any reason."""
        if isinstance(expr, tree.Name):
            return self.nodes[expr.slot].origin not in ("given", "default")
        return not isinstance(expr, tree.Number | tree.Word)

    def _may_lack(self, expr: Expr) -> bool:
        """Whether a formula may be missing, null or refused."""
        return any(
            self._lacking[part.slot] if isinstance(part, tree.Name) else is_whole(part) or type(part) is tree.Lookup
            for part in tree.walk(expr)
        )

    def _node_may_lack(self, node: Node) -> bool:
        if not node.branches:
            return node.origin in ("absent", "conflict")
        has_gap = not settled(node.branches[-1].when) or any(b.is_open and not b.formula for b in node.branches)
        return has_gap or any(map(self._may_lack, node.formulas))


def _may_be_zero(expr: Expr) -> bool:
    return not (isinstance(expr, tree.Number) and expr.value)


def _call(name: str, arguments: Sequence[str]) -> str:
    form, plain = FUNCTIONS[name].code, [bare(argument) for argument in arguments]
    assert form is not None
    return reduce(form.format, plain) if len(plain) > 2 else form.format(*plain)
