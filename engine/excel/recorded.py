"""The engine's values for the case as recorded, in the form in which cells store them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..evaluation.array_frame import decode
from ..evaluation.frame import Frame
from ..evaluation.no_value import Missing, Null, Refused, Stop
from ..evaluation.outcome import Outcome
from ..evaluation.series_rows import Rows
from ..language import tree
from ..language.signatures import Type
from ..language.tree import Expr
from ..plan.types import type_of
from ..units.conversion import Scale
from .cells import ERROR
from .formulas import BASE
from .words import Words


class Recorded:
    """It works in a frame of its own, since a workbook also holds the branches that the case did not take."""

    def __init__(self, outcome: Outcome, words: Words) -> None:
        self.words, self.nodes = words, outcome.plan.nodes
        typed = (node.slot for node in self.nodes if node.origin in ("given", "default"))
        self.frame = Frame(outcome.frame.program, {slot: outcome.frame[slot] for slot in typed})
        self.frame.calls, self.frame.used = dict(outcome.frame.calls), outcome.used

    def type(self, expr: Expr) -> Type:
        return type_of(expr, self.nodes)

    def attempt(self, compute: Callable[[], Any], scale: Scale = BASE) -> Any:
        """A value in a unit, or the state that stands for it."""
        try:
            value = compute()
        except Stop as stop:
            states = {Missing: self.words.missing, Null: self.words.none, Refused: self.words.refused}
            return states.get(type(stop), ERROR)
        if isinstance(value, bool | np.bool_):
            return bool(value)
        return value if isinstance(value, str) else scale.outward(value)

    def single(self, expr: Expr, scale: Scale = BASE) -> Any:
        return self.attempt(lambda: self.frame.evaluate(expr), scale)

    def count(self, expr: Expr) -> Any:
        """How many rows a series has, if each has a value."""
        return self.attempt(lambda: np.size(Rows(self.frame).complete(expr)) // (self.type(expr).columns or 1))

    def array(self, expr: Expr, scale: Scale = BASE) -> Any:
        return self.attempt(lambda: Rows(self.frame).partial(expr), scale)

    def rows(self, expr: Expr, length: int, scale: Scale = BASE) -> list[Any]:
        found = self.array(expr, scale)
        if isinstance(found, str):
            return [found] * length
        numbers = shown = np.broadcast_to(np.asarray(found, dtype=float), length)
        if self.type(expr).sort != "number":
            shown = decode(numbers, self.nodes[expr.slot]) if isinstance(expr, tree.Name) else numbers != 0
        values = shown.tolist()
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            values[row] = self._gap(expr, row)
        return values

    def _gap(self, expr: Expr, row: int) -> str:
        """The state of a row that has no value: that of the first rule on the way to it that gives one."""
        for slot in (name.slot for name in tree.names_in(expr)):
            values = self.frame.get(slot)
            if (
                not isinstance(values, np.ndarray)
                or values.ndim != 1
                or row >= len(values)
                or not np.isnan(values[row])
            ):
                continue
            arms, taken = self.nodes[slot].arms, self.frame.taken.get(slot, {})
            arm = next((arms[at] for at, rows in taken.items() if rows is True or rows[row]), None)
            if arm and not arm.formula:
                return self.words.refused if arm.source.refuse else self.words.none
            parts = [arm.formula] if arm and arm.formula else [other.when for other in arms if other.when]
            return self._gap(tree.Logic("and", tuple(parts)), row)
        return ERROR
