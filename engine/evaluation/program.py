"""A plan compiled to Python, each formula when first needed. The code holds only slots, floats and known functions."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ..kernels.table import FUNCTIONS
from ..language import BadArgument, Expr, tree
from ..messages import Message
from ..plan.nodes import Judgement, Node, Requirement, ResolvedCriterion, settled, slots_read
from ..plan.plan import Plan
from ..plan.types import type_of
from .masks import RELATIONS

Compiled = Callable[[Any], Any]
Guards = tuple[tuple[Expr, bool], ...]  # operands of `and` and `or`, each with the truth that skips what follows it

MAX_CURVE_CODE = 100_000  # characters; a kernel's rule is written out in full wherever it is read

_UNGUARDED: Guards = ()
_TOO_LARGE = Message("evaluation.curve-too-large")
_RELATION_NAMES = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}


_SCALARS: dict[str, Any] = {
    **{f"f_{name}": function.scalar for name, function in FUNCTIONS.items() if function.scalar},
    **{name: RELATIONS[operator] for operator, name in _RELATION_NAMES.items()},
    "square": lambda base: _finite(base * base),
}


def _finite(value: float) -> float:
    """The value, if it is finite. Python's arithmetic overflows in silence, and a comparison would hide that."""
    if value - value != 0:
        raise OverflowError
    return value


def _spell(expr: Expr, leaf: Callable[[Expr], str | None], power: str, guard: str = "") -> str:
    """Python code for `expr`. `leaf` is asked first, and spells all but literals, operators and plain functions."""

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
        raise BadArgument(Message("evaluation.curve-not-arithmetic"))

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
def compile_formulas(expr: Expr) -> Compiled:
    """A function of a frame that gives the formula's value."""
    namespace = _SCALARS | {"power": math.pow, "finite": _finite, "__builtins__": {}}

    def leaf(part: Expr) -> str | None:
        if isinstance(part, tree.Name):
            return f"v[{part.slot}]"
        if isinstance(part, tree.Predicate) and part.question == "used":
            return "(" + " or ".join(f"{name.slot} in v.used" for name in part.names) + ")"
        if isinstance(part, tree.Lookup):
            namespace[key := f"e{len(namespace)}"] = part
            return f"v.look_up({key})"
        if is_whole(part) or (isinstance(part, tree.Predicate) and part.answer is None):
            namespace[key := f"e{len(namespace)}"] = part
            return f"v.{'answer' if isinstance(part, tree.Predicate) else 'whole'}({key})"
        return None

    return eval(f"lambda v: {_spell(expr, leaf, 'power', 'finite')}", namespace)


def compile_curve(expr: tree.Lambda, nodes: Sequence[Node]) -> tuple[Callable[..., float], list[Expr]]:
    """A plain function of the variables and a parameter array, and the formula of each parameter."""
    varying = sum(1 << variable.slot for variable in expr.variables)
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
            helpers[part.slot] = "(" + "".join(_branches(nodes[part.slot], leaf)) + ")"
            if len(helpers[part.slot]) > MAX_CURVE_CODE:
                raise BadArgument(_TOO_LARGE)
        return helpers[part.slot]

    return _define(f"def curve({arguments}):\n    return {_spell(expr.target, leaf, 'math.pow')}"), list(fixed)


def _is_numeric_value(part: Expr, nodes: Sequence[Node]) -> bool:
    return is_whole(part) or (isinstance(part, tree.Name | tree.Lookup) and type_of(part, nodes).sort == "number")


def _branches(node: Node, leaf: Callable[[Expr], str | None]) -> Iterator[str]:
    """The node as a conditional expression. Where it has no value it gives NaN, which the kernel's caller refuses."""
    if node.conflict:
        raise BadArgument(node.conflict)
    for branch in (branch for branch in node.branches if branch.is_open):
        yield _spell(branch.formula, leaf, "math.pow") if branch.formula else "math.nan"
        if branch.when is None or settled(branch.when):
            return
        yield f" if {_spell(branch.when, leaf, 'math.pow')} else "
    yield "math.nan"


@lru_cache(maxsize=1024)
def _define(source: str) -> Callable[..., float]:
    namespace: dict[str, Any] = _SCALARS | {"math": math, "square": lambda base: base * base}
    try:
        exec(source, namespace)
    except (SyntaxError, RecursionError, MemoryError):
        raise BadArgument(_TOO_LARGE) from None
    return namespace["curve"]


class Reads(NamedTuple):
    """What some formulas read, worked out once as far as it is the same for every case."""

    slots: tuple[int, ...]
    formulas: tuple[Expr, ...]  # those in which `and` or `or` may skip an operand
    guarded: tuple[tuple[Guards, tuple[int, ...]], ...]  # what those formulas read, by the guards before it


class Program:
    def __init__(self, plan: Plan, defaults: Mapping[str, Any]) -> None:
        self.plan, self.nodes = plan, plan.nodes
        self.defaults = {node.slot: defaults[name] for name, node in plan.named.items() if node.origin == "default"}
        self.branches, self.reads = cache(self._compile_branches), cache(self._branch_reads)
        self.requirements, self.ratio = cache(_compile_requirements), cache(_compile_ratio)
        self.criterion_reads = cache(lambda criterion: _reads([criterion.when, criterion.comparison]))
        self.axis = cache(lambda expr: type_of(expr, self.nodes).axis)
        self.is_series = cache(self._is_series)
        self.curve = cache(lambda expr: compile_curve(expr, self.nodes))
        self._sources: dict[int, tuple[Expr, int]] = {}

    def sources(self, expr: Expr) -> int:
        """As `Plan.sources`, but quick for a part of the plan's own formulas."""
        if (known := self._sources.get(id(expr))) is None:
            known = self._sources[id(expr)] = expr, self.plan.sources(expr)
        return known[1]

    def _is_series(self, condition: Expr) -> bool:
        return any(self.nodes[name.slot].type.axis for name in tree.names_in(condition)) and bool(self.axis(condition))

    def _compile_branches(self, slot: int) -> list[tuple[int, Compiled | None, Compiled | None]]:
        """The position, condition and formula of each open branch."""
        return [
            (position, None if settled(branch.when) else _compiled(branch.when), _compiled(branch.formula))
            for position, branch in enumerate(self.nodes[slot].branches)
            if branch.is_open
        ]

    def _branch_reads(self, slot: int, position: int) -> Reads:
        """What a node reads on its way to a branch, and in it."""
        branches = self.nodes[slot].branches[: position + 1]
        return _reads([*(branch.when for branch in branches), branches[-1].formula])


def _compiled(expr: Expr | None) -> Compiled | None:
    return compile_formulas(expr) if expr else None


def _compile_requirements(judgement: Judgement) -> list[tuple[Requirement, Compiled | None]]:
    """Each requirement with its code. A series has none, as NumPy evaluates it."""
    return [(each, None if each.is_series else compile_formulas(each.condition)) for each in judgement.requirements]


def _compile_ratio(criterion: ResolvedCriterion) -> tuple[Compiled, Compiled]:
    return compile_formulas(criterion.has_ratio), compile_formulas(criterion.ratio)


def _reads(formulas: Iterable[Expr | None]) -> Reads:
    slots: list[int] = []
    walked = []
    guarded: dict[Guards, list[int]] = {}
    for formula in (formula for formula in formulas if formula and settled(formula) is None):
        logic = (part for part in tree.walk(formula) if isinstance(part, tree.Logic))
        if any(settled(operand) is None for part in logic for operand in part.operands[:-1]):
            walked.append(formula)
            for slot, guards in slots_read(formula, _UNGUARDED, _with_guard):
                guarded.setdefault(guards, []).append(slot)
        else:
            slots += (slot for slot, _ in slots_read(formula, True, lambda where, *_: where))
    return Reads(tuple(dict.fromkeys(slots)), tuple(walked), tuple((key, tuple(each)) for key, each in guarded.items()))


def _with_guard(guards: Guards, operand: Expr, skips: bool) -> Guards | None:
    if (truth := settled(operand)) is None:
        return *guards, (operand, skips)
    return None if truth is skips else guards
