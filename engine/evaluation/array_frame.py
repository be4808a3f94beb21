"""The same formulas over arrays: the rows of a series, the points of a search, or many cases.

Only one such axis is live at a time, so lengths never broadcast by luck. A lane that has no plain number holds NaN,
which means only "look at this lane again"; no NaN leaves the evaluation layer.
"""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..kernels.table import FUNCTIONS
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, settled
from .masks import blend, both, either, negate, uniform
from .no_value import Missing, Null, Refused, Stop

if TYPE_CHECKING:
    from .frame import Frame

# A truth is a bool or a bool array, with the lanes in which it is unsure.
Truth = tuple[Any, Any]

COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_CODES: dict[str, float] = {}
Array = np.ndarray


def encode(value: Any) -> Any:
    """A choice or a truth value as a float, so that every lane has one type."""
    if value.__class__ is str:
        # The code depends on the word alone, so threads that race to store it agree.
        return _CODES.setdefault(value, float(hash(value) % 2**52))
    return float(value) if value.__class__ is bool else value


def decode(values: Array, node: Node) -> Array:
    if node.type.sort != "text":
        return values != 0 if node.type.sort == "boolean" else values
    words = np.array(sorted(node.type.choices, key=encode), dtype=object)
    return words[np.searchsorted([encode(word) for word in words], values).clip(max=len(words) - 1)]


def _spare(expr: Expr, value: Any) -> Any:
    """The array of an inner sum or product belongs to nobody else, so the next operation may overwrite it."""
    return value if value.__class__ is Array and isinstance(expr, tree.Binary) and expr.operator != "**" else None


class Lanes:
    """Values that vary with the given arrays are computed here; all others come from the frame."""

    def __init__(self, frame: Frame, arrays: Mapping[int, Array]) -> None:
        self.frame, self.nodes = frame, frame.program.nodes
        self.values: dict[int, Any] = dict(arrays)
        self.varying = sum(1 << slot for slot in arrays)
        self.taken: dict[int, dict[int, Any]] = {}  # for each node, the lanes of each arm
        self.used: Mapping[int, Any] = {}
        self.dirty = False  # whether any lane anywhere holds NaN
        self.suspect: Any = False  # the lanes in which a formula failed, or a stop was met
        self.reached: dict[int, list[Any]] = {}  # for the id of each `and` or `or`, the lanes that read each operand
        self._tripped = False
        self._squares: dict[int, Any] = {}

    def watching(self) -> np.errstate:
        """Evaluate inside this, so that a faulty operation is noticed without searching every result."""
        return np.errstate(divide="call", over="call", invalid="call", under="ignore", call=self._trip)

    def _trip(self, *_: object) -> None:
        self._tripped = self.dirty = True

    def _checked(self, result: Any) -> Any:
        if not self._tripped:
            return result
        self._tripped = False
        finite = np.isfinite(result)
        self._suspect(negate(uniform(finite)))
        return np.where(finite, result, np.nan)[()]

    def _suspect(self, lanes: Any) -> None:
        self.suspect = either(self.suspect, lanes)

    def troubled(self, value: Any) -> Any:
        return uniform(np.isnan(value)) if self.dirty else False

    def _give_up(self, lanes: Any = True) -> float:
        self.dirty = True
        self._suspect(lanes)
        return np.nan

    def get(self, slot: int) -> Any:
        if slot not in self.values:
            node = self.nodes[slot]
            if not node.sources & self.varying:
                self.values[slot] = self._fixed(node)
            else:
                self.values[slot] = self._give_up() if node.type.axis else self.choose(node)
        return self.values[slot]

    def _fixed(self, node: Node) -> Any:
        return encode(self.frame[node.slot])

    def whole(self, expr: tree.Search | tree.Call) -> Any:
        if self.frame.program.plan.sources(expr) & self.varying:
            return self._give_up()
        return self.frame.whole(expr)

    def stopped(self, stop: Stop, lanes: Any) -> Any:
        """The value of lanes that meet `stop` while others go on."""
        return self._give_up(lanes)

    def choose(self, node: Node) -> Any:
        """A node's value: in each lane, that of the first arm whose condition holds."""
        left: Any = True
        pieces: list[tuple[Any, Any]] = []
        taken = self.taken[node.slot] = {}
        for position, arm in enumerate(node.arms):
            if not arm.is_open:
                continue
            here = left
            try:
                holds, unsure = (True, False) if arm.when is None else self.truth(arm.when)
                left = both(left, negate(unsure))
                here = uniform(both(left, holds))
                if here is False:
                    continue
                taken[position] = here
                if arm.formula is None:
                    branch = arm.source
                    raise Refused(node.name, branch.refuse) if branch.refuse else Null(node.name, branch.unattainable)
                pieces.append((here, self.value(arm.formula)))
            except Stop as stop:
                if here is True:
                    raise
                pieces.append((here, self.stopped(stop, here)))
            left = False if here is left else uniform(both(left, negate(here)))
            if left is False:
                break
        if left is True:
            raise Missing(node.name)
        complete = left is False and not self.dirty
        result = pieces.pop()[1] if complete or (pieces and pieces[-1][0] is True) else self._give_up(left)
        for here, value in reversed(pieces):
            result = blend(here, value, result)
        return result

    def value(self, expr: Any) -> Any:
        kind = expr.__class__
        if kind is tree.Name:
            return self.get(expr.slot)
        if kind is tree.Number:
            return expr.value
        if kind is tree.Binary:
            left, right = self.value(expr.left), self.value(expr.right)
            if expr.operator == "**":
                return self._power(expr.left, left, right)
            spare = _spare(expr.left, left) if _spare(expr.right, right) is None else right
            return self._checked(_ARITHMETIC[expr.operator](left, right, spare))
        if kind is tree.Call and FUNCTIONS[expr.function].scalar:
            function, arguments = FUNCTIONS[expr.function].array, [self.value(part) for part in expr.arguments]
            spare = (_spare(expr.arguments[0], arguments[0]),) if isinstance(function, np.ufunc) else ()
            return self._checked(function(*arguments, *spare))
        if kind is tree.Call or kind is tree.Search:
            return self.whole(expr)
        if kind is tree.At:
            return self.get(expr.target.slot)
        if kind is tree.Word:
            return encode(expr.value)
        if kind is tree.Unary and expr.operator == "-":
            return -self.value(expr.operand)
        holds, unsure = self.truth(expr)
        return holds * 1.0 if unsure is False else np.where(unsure, np.nan, holds)[()]

    def _power(self, base: Expr, left: Any, right: Any) -> Any:
        if right.__class__ is not float or right != 2:
            power = self._checked(np.power(left, right))
            return power + 0 * (left + right) if self.dirty else power  # NaN to the power 0 is 1
        if not isinstance(base, tree.Name):
            return self._checked(np.square(left, _spare(base, left)))
        if base.slot not in self._squares:
            self._squares[base.slot] = self._checked(np.square(left))
        return self._squares[base.slot]

    def truth(self, expr: Expr) -> Truth:
        if expr.__class__ is not tree.Compare and (known := settled(expr)) is not None:
            return known, False
        match expr:
            case tree.Compare():
                sides = [self.value(side) for side in expr.sides]
                holds: Any = True
                for name, left, right in zip(expr.operators, sides, sides[1:], strict=False):
                    holds = both(holds, uniform(COMPARE[name](left, right)))
                return holds, self.any_troubled(sides)
            case tree.Unary():
                holds, unsure = self.truth(expr.operand)
                return negate(holds), unsure
            case tree.Logic():
                return self._logic(expr)
            case tree.Predicate():
                return self._answer(expr)
        value = self.value(expr)
        return uniform(value != 0), self.troubled(value)

    def any_troubled(self, values: list[Any]) -> Any:
        unsure: Any = False
        for value in values if self.dirty else ():
            unsure = either(unsure, self.troubled(value))
        return unsure

    def _logic(self, expr: tree.Logic) -> Truth:
        """Later operands count only in lanes that earlier ones left undecided."""
        undecided: Any = True
        unsure: Any = False
        reached = self.reached[id(expr)] = []
        for operand in expr.operands:
            reached.append(undecided)
            try:
                holds, doubt = self.truth(operand)
            except Stop as stop:
                if undecided is True:
                    raise
                self.stopped(stop, undecided)
                holds, doubt = False, True
            unsure = either(unsure, both(undecided, doubt))
            undecided = uniform(both(undecided, holds if expr.operator == "and" else negate(holds)))
            if undecided is False:
                break
        return undecided if expr.operator == "and" else negate(undecided), uniform(unsure)

    def _answer(self, predicate: tree.Predicate) -> Truth:
        if predicate.question == "used":
            used: Any = False
            for name in predicate.names:
                used = either(used, self.used.get(name.slot, False))
            return used, False
        slot = predicate.names[0].slot
        if not self.nodes[slot].sources & self.varying:
            return self.frame.answer(predicate), False
        try:
            return True, self.troubled(self.get(slot))
        except Missing:
            if predicate.question == "known":
                return False, False
            raise
        except Null:
            return predicate.question == "known", False
