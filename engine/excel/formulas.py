"""Spells a tree as an Excel formula. Cells hold each quantity in its own unit; arithmetic is in the engine's."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..evaluation import is_whole
from ..kernels.table import FUNCTIONS
from ..language import Expr, tree
from ..messages import Words
from ..plan.nodes import Node, ResolvedBranch, settled
from ..plan.types import type_of
from ..trace.all_branches import BASE
from ..units.conversion import Scale, scale_in, tidy
from .cells import literal

_LOOSE, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "**": _POWER}
_RELATIONS = {"==": "=", "!=": "<>"}
_KEEP_UNIT = ("min", "max", "abs")


class NotLive(Exception):
    """This part of a formula cannot be recomputed by cells."""


class StateTest(NamedTuple):
    """If `test` holds, a formula gives the text `state`, such as "(none)", in place of a value."""

    test: str
    state: str


class Operand(NamedTuple):
    """A value as a formula reads it: its text, its unit, and the tests to make before reading it."""

    text: str
    scale: Scale = BASE
    guards: tuple[StateTest, ...] = ()


def open_branches(node: Node) -> list[ResolvedBranch]:
    return [branch for branch in node.branches if branch.is_open]


def sole_branch(node: Node) -> ResolvedBranch | None:
    """A rule's branch, if the given names leave it no other."""
    branches = open_branches(node)
    return branches[0] if len(branches) == 1 and settled(branches[0].when) else None


def cell_operand(reference: object, scale: Scale, *, stops: bool, is_text: bool = False) -> Operand:
    """A cell as an operand. `stops` says that it may hold a state; each starts with a bracket, as no choice can."""
    test = f'LEFT({reference})="("' if is_text else f"ISTEXT({reference})"
    return Operand(str(reference), scale, (StateTest(test, str(reference)),) if stops else ())


def guarded(guards: Iterable[StateTest], body: str, translate: Callable[[str], str] = str) -> str:
    """`body`, unless one of `guards` holds; then that state, passed through `translate`."""
    for test, state in reversed(dict.fromkeys(guards)):
        body = translate(state) if test == "TRUE" else f"IF({test},{translate(state)},{body})"
    return body


def compared(expr: tree.Compare, sides: Sequence[str], nodes: Sequence[Node]) -> str:
    """A comparison of `sides`, which are spelled already. Numbers within its relative tolerance are equal."""
    sort, parts = type_of(expr.sides[0], nodes).sort, []
    for operator, left, right in zip(expr.operators, sides, sides[1:], strict=False):
        slack = f"{literal(expr.tolerance)}*ABS({right})"
        if sort == "text":  # Excel's = ignores case
            parts.append(f"EXACT({left},{right})" if operator == "==" else f"NOT(EXACT({left},{right}))")
        elif sort != "number" or not expr.tolerance or right == "0":
            parts.append(f"{left}{_RELATIONS.get(operator, operator)}{right}")
        elif operator in _RELATIONS:
            parts.append(f"ABS({left}-{right}){'<=' if operator == '==' else '>'}{slack}")
        else:
            parts.append(f"{left}{operator}{right}{'+' if operator in ('<=', '>') else '-'}{slack}")
    return parts[0] if len(parts) == 1 else f"AND({','.join(parts)})"


class _Spelled(NamedTuple):
    text: str
    binding: int = _ATOM

    def at_least(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def _scaled(value: _Spelled, scale: Scale, *, inward: bool) -> _Spelled:
    if scale.offset:
        text, factor, offset = value.at_least(_ATOM), literal(scale.factor), literal(scale.offset)
        return _Spelled(f"({text}-{offset})*{factor}" if inward else f"{text}/{factor}+{offset}", _SUM)
    if scale.factor == 1:
        return value
    if scale.factor == math.pi / 180:
        return _Spelled(f"{'RADIANS' if inward else 'DEGREES'}({value.text})")
    is_small = round(1 / scale.factor) * scale.factor == 1
    number = round(1 / scale.factor) if is_small else scale.factor
    return _Spelled(f"{value.at_least(_PRODUCT)}{'/' if is_small == inward else '*'}{literal(number)}", _PRODUCT)


def converted(reference: str, source: Scale, target: Scale) -> str:
    value = _Spelled(reference)
    return reference if source == target else _scaled(_scaled(value, source, inward=True), target, inward=False).text


class Speller:
    """Spells formulas. `read` gives the operand for a name, a search, a function of whole series, or `used()`."""

    def __init__(self, read: Callable[[Expr], Operand], nodes: Sequence[Node], words: Words) -> None:
        self.read, self.nodes, self.words = read, nodes, words

    def formula(self, expr: Expr, scale: Scale = BASE) -> str:
        """The formula for a value in a unit, with no test for states."""
        return self._in(expr, scale).text

    def operand(self, expr: Expr) -> str:
        return self._in(expr, BASE).at_least(_ATOM)

    def value(self, expr: Expr, scale: Scale = BASE) -> tuple[str, bool]:
        """The formula for a value or its state, and whether it can give a state."""
        guards, source = self.guards(expr), self._leaf(expr)
        if source and source.scale == scale and [guard.state for guard in guards] == [source.text]:
            return source.text, True
        return guarded(guards, self.formula(expr, scale)), bool(guards)

    def branches(self, node: Node) -> tuple[str, bool]:
        """As `value`, for a rule with all its open branches."""
        scale, words = scale_in(node.entry.quantity.unit), self.words
        formula, stops = "NA()", False
        branches = open_branches(node)
        if not (branches and settled(branches[-1].when)) and not _covers_every_choice(node, self.nodes):
            formula, stops = literal(words("state-missing")), True
        for branch in reversed(branches):
            state = literal(words("state-refused" if branch.source.refuse else "state-none"))
            body, body_stops = self.value(branch.formula, scale) if branch.formula else (state, True)
            guards = self.guards(branch.when)
            if branch.when and not settled(branch.when):
                body = guarded(guards, f"IF({self.formula(branch.when)},{body},{formula})")
            formula, stops = body, stops or body_stops or bool(guards)
        return formula, stops

    def guards(self, expr: Expr | None) -> list[StateTest]:
        """The tests for states in a formula, in the engine's order of reading, so that both pass on the same one."""
        if expr is None or settled(expr) is not None:
            return []
        if source := self._leaf(expr):
            return list(source.guards)
        if isinstance(expr, tree.Predicate):
            answered = [self.words("state-none")] + [self.words("state-missing")] * (expr.question == "known")
            return [
                StateTest(test if test == "TRUE" else f"AND({test},{_differs(state, answered)})", state)
                for test, state in self.guards(expr.names[0])
                if state not in map(literal, answered)
            ]
        if not isinstance(expr, tree.Logic):
            return [guard for child in tree.children(expr) for guard in self.guards(child)]
        found: list[StateTest] = []
        for position, operand in enumerate(expr.operands):
            for guard in (guard for guard in self.guards(operand) if guard not in found):
                if position:
                    so_far = self.formula(tree.Logic(expr.operator, expr.operands[:position]))
                    outcomes = f"{guard.test},FALSE" if expr.operator == "and" else f"FALSE,{guard.test}"
                    guard = StateTest(f"IF({so_far},{outcomes})", guard.state)
                found.append(guard)
        return found

    def key_guards(self, lookup: tree.Lookup) -> list[StateTest]:
        return [guard for key in lookup.keys for guard in self.guards(key)]

    def _leaf(self, expr: Expr) -> Operand | None:
        if isinstance(expr, tree.At):
            return self.read(expr.target)
        asks_case = isinstance(expr, tree.Predicate) and expr.question in ("used", "given") and expr.answer is None
        return self.read(expr) if isinstance(expr, tree.Name | tree.Lookup) or is_whole(expr) or asks_case else None

    def _is_in(self, expr: Expr, scale: Scale) -> bool:
        """Whether a formula can be written in this unit with no conversion."""
        if source := self._leaf(expr):
            return source.scale == scale
        keeps_unit = getattr(expr, "operator", None) in ("+", "-") or getattr(expr, "function", None) in _KEEP_UNIT
        if keeps_unit and not scale.offset:
            return all(self._is_in(child, scale) for child in tree.children(expr))
        return isinstance(expr, tree.Number)

    def _in(self, expr: Expr, scale: Scale) -> _Spelled:
        if scale != BASE and not self._is_in(expr, scale):
            return _scaled(self._in(expr, BASE), scale, inward=False)
        if (truth := settled(expr)) is not None:
            return _Spelled(literal(truth))
        if source := self._leaf(expr):
            spelled = _Spelled(source.text)
            return spelled if source.scale == scale else _scaled(spelled, source.scale, inward=True)
        match expr:
            case tree.Number(value=math.pi) if scale == BASE:
                return _Spelled("PI()")
            case tree.Number():
                number = expr.value if scale == BASE else tidy(scale.outward(expr.value))
                return _Spelled(literal(number), _LOOSE if number < 0 else _ATOM)
            case tree.Word():
                return _Spelled(literal(expr.value))
            case tree.Unary(operator="not"):
                return _Spelled(f"NOT({self.formula(expr.operand)})")
            case tree.Unary():
                # Excel negates before it raises to a power.
                return _Spelled(f"-{self._in(expr.operand, scale).at_least(_ATOM)}", _LOOSE)
            case tree.Binary():
                binding = _BINDING[expr.operator]
                left = self._in(expr.left, scale).at_least(_ATOM if binding == _POWER else binding)
                right = self._in(expr.right, scale).at_least(binding + 1)
                return _Spelled(f"{left}{expr.operator.replace('**', '^')}{right}", binding)
            case tree.Compare():
                return _Spelled(self._comparison(expr), _LOOSE)
            case tree.Logic():
                return self._logic(expr)
            case tree.Predicate():
                absence = self.words("state-missing" if expr.question == "known" else "state-none")
                source = self.read(expr.names[0])
                return _Spelled(_differs(source.guards[0].state, [absence]) if source.guards else "TRUE", _LOOSE)
            case tree.Call() if template := FUNCTIONS[expr.function].excel:
                arguments = [self.formula(argument, scale) for argument in expr.arguments]
                return _Spelled(template.format(*arguments, all=",".join(arguments)))
        raise NotLive

    def _comparison(self, expr: tree.Compare) -> str:
        # A relative tolerance counts from the engine's zero, so a unit with an offset will not do.
        scales = (source.scale for side in expr.sides if (source := self._leaf(side)) and not source.scale.offset)
        scale = next((scale for scale in scales if all(self._is_in(side, scale) for side in expr.sides)), BASE)
        sides = [self._in(side, scale).at_least(_PRODUCT) for side in expr.sides]
        return compared(expr, sides, self.nodes)

    def _logic(self, expr: tree.Logic) -> _Spelled:
        operands = [operand for operand in expr.operands if settled(operand) is None]
        if len(operands) == 1:
            return self._in(operands[0], BASE)
        texts = [self.formula(operand) for operand in operands]
        if all(_compares_words(operand) and not self.guards(operand) for operand in operands[1:]):
            return _Spelled(f"{expr.operator.upper()}({','.join(texts)})")
        # AND and OR would work out, and fail on, an operand that the engine skips.
        formula = texts.pop()
        for text in reversed(texts):
            formula = f"IF({text},{formula},FALSE)" if expr.operator == "and" else f"IF({text},TRUE,{formula})"
        return _Spelled(formula)


def _differs(reference: str, states: Iterable[str]) -> str:
    return ",".join(f"{reference}<>{literal(state)}" for state in states)


def _compares_words(expr: Expr) -> bool:
    return isinstance(expr, tree.Compare) and any(isinstance(side, tree.Word) for side in expr.sides)


def _covers_every_choice(node: Node, nodes: Sequence[Node]) -> bool:
    """Whether the branches cover every choice of some quantity, so that one of them always holds."""
    covered: dict[int, set[str | bool]] = {}
    for when in (branch.when for branch in node.branches):
        for test in when.operands if isinstance(when, tree.Logic) and when.operator == "or" else (when,):
            match test:
                case tree.Compare(("==",), (tree.Name(slot=slot), tree.Word(word))) if nodes[slot].type.choices:
                    covered.setdefault(slot, set()).add(word)
    return any(words >= nodes[slot].type.choices for slot, words in covered.items())
