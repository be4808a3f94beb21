"""The values of a case on every open branch, for a workbook, which also holds the branches that were not taken."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..evaluation import Frame, Null, Outcome, Refused, Rows, Stop, decided, decode, finds_nothing, state_of
from ..language import Expr, Type, tree
from ..plan.nodes import Judgement, ResolvedRemark, State
from ..plan.types import type_of
from ..units.conversion import Scale

Value = float | bool | str
Found = TypeVar("Found")

BASE = Scale(1.0)  # the engine's own units


class AllBranches:
    """Evaluates formulas without altering the outcome. `states` has the text that stands for each kind of `Stop`."""

    def __init__(self, outcome: Outcome, states: Mapping[type[Stop], str]) -> None:
        self.outcome, self.nodes, self.states = outcome, outcome.plan.nodes, states
        typed = (node.slot for node in self.nodes if node.origin in ("given", "default"))
        self.frame = Frame(outcome.frame.program, {slot: outcome.frame[slot] for slot in typed})
        self.frame.calls, self.frame.used = dict(outcome.frame.calls), outcome.used

    def type_of(self, expr: Expr) -> Type:
        return type_of(expr, self.nodes)

    def attempt(self, compute: Callable[[], Found]) -> Found | str:
        """What `compute` gives, or the text for why it has no value."""
        try:
            return compute()
        except Stop as stop:
            return self.states.get(type(stop), self.states[Stop])

    def single(self, expr: Expr, scale: Scale = BASE) -> Value:
        return _in_unit(self.attempt(lambda: self.frame.evaluate(expr)), scale)

    def decided(self, condition: Expr) -> bool | None:
        """A condition's truth, or None if it varies, is a series or lacks a value."""
        return decided(self.frame, condition)

    def state_of(self, node: Judgement) -> State:
        if isinstance(node, ResolvedRemark):  # a workbook's own may leave given() open, which no frame can answer
            return "applies" if any(remark.name == node.name for remark in self.outcome.remarks) else "not-applicable"
        return state_of(self.frame, node)

    def at_trial(self, variable: int, point: float, scales: Mapping[int, Scale]) -> dict[int, Value]:
        """The value of each slot of `scales` when a search's variable is set to `point`."""
        frame = self.frame.child({variable: point})
        return {slot: _in_unit(self.attempt(partial(frame.__getitem__, slot)), scale) for slot, scale in scales.items()}

    def count(self, expr: Expr) -> int | str:
        """How many rows a series has, if each has a value."""
        return self.attempt(lambda: np.size(Rows(self.frame).complete(expr)) // (self.type_of(expr).columns or 1))

    def array(self, expr: Expr) -> NDArray[np.float64] | float | str:
        """A series, with NaN in the rows that have no value."""
        return self.attempt(lambda: Rows(self.frame).partial(expr))

    def rows(self, expr: Expr, length: int, scale: Scale = BASE) -> list[Value]:
        if isinstance(found := self.array(expr), str):
            return [found] * length
        numbers = shown = np.broadcast_to(np.asarray(scale.outward(found), dtype=float), length)
        if self.type_of(expr).sort != "number":
            shown = decode(numbers, self.nodes[expr.slot]) if isinstance(expr, tree.Name) else numbers != 0
        values: list[Value] = shown.tolist()
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            values[row] = self.states[self._cause(expr, row)]
        return values

    def _cause(self, expr: Expr, row: int) -> type[Stop]:
        """Why a row has no value, as told by the first rule on the way to it that has none."""
        if finds_nothing(self.frame, expr, row):
            return Null
        for slot in (name.slot for name in tree.names_in(expr)):
            values = self.frame.get(slot, 0.0)
            if np.ndim(values) == 1 and row < len(values) and np.isnan(values[row]):
                branches, taken = self.nodes[slot].branches, self.frame.taken.get(slot, {})
                branch = next((branches[at] for at, rows in taken.items() if rows is True or rows[row]), None)
                if branch and not branch.formula:
                    return Refused if branch.source.refuse else Null
                if branch and finds_nothing(self.frame, branch.formula, row):
                    return Null
                parts = (
                    [branch.formula] if branch and branch.formula else [other.when for other in branches if other.when]
                )
                return self._cause(tree.Logic("and", tuple(parts)), row)
        return Stop


def _in_unit(value: Value | np.bool_, scale: Scale) -> Value:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return value if isinstance(value, str) else float(scale.outward(value))
