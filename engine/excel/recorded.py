"""The engine's values for the case as recorded, in the form in which cells store them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..evaluation.frame import Frame
from ..evaluation.lanes import decode
from ..evaluation.outcome import Outcome
from ..evaluation.rows import Rows
from ..evaluation.stops import Missing, Null, Refused, Stop
from ..graph.types import type_of
from ..language import tree
from ..language.signatures import Type
from ..language.tree import Expr
from ..units.conversion import Scale
from .cells import ERROR
from .spelling import BASE
from .wording import Words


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
        return [ERROR if gap else value for value, gap in zip(shown.tolist(), np.isnan(numbers), strict=True)]
