"""Series, row by row. A row with no value is an error only once something uses it."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import fault
from ..language import tree
from ..language.tree import Expr
from ..messages import Message
from ..plan.nodes import Node
from ..plan.types import type_of
from .array_frame import Array, Lanes, Values, encode
from .codegen import is_whole
from .masks import LaneMask
from .no_value import BadCase, Missing, Null, Pending, Refused, Stop, UnequalRows
from .scalar_frame import ScalarFrame

_CONDITIONS = (tree.Compare, tree.Logic)


class Rows(Lanes):
    """Evaluates formulas over the rows of series that share one axis."""

    def __init__(self, frame: ScalarFrame) -> None:
        super().__init__(frame, {}, are_cases=False)
        self.taken = frame.taken
        self.dirty = True  # any series that the frame holds may have such rows
        self._first: tuple[str, int] | None = None  # the first series read, and its length

    def get(self, slot: int) -> Values:
        return self._in_step(self.nodes[slot].name, encode(self.frame[slot]))

    def whole(self, expr: tree.Search | tree.Call) -> Values:
        return self._in_step(f"{expr.function}()" if isinstance(expr, tree.Call) else "", self.frame.whole(expr))

    def _in_step(self, name: str, value: Values) -> Values:
        """The value, if it is as long as the other series. One given in place of its rule may not be."""
        if isinstance(value, np.ndarray):
            self._first = self._first or (name, len(value))
            if len(value) != self._first[1]:
                raise UnequalRows(name, len(value), *self._first)
        return value

    def _suspect(self, lanes: LaneMask) -> None:
        """Rows are never run again, so none is noted."""

    def stopped(self, stop: Stop, lanes: LaneMask) -> Values:
        if isinstance(stop, Missing | Pending | UnequalRows):
            raise stop
        return np.nan

    def compute(self, node: Node) -> Array:
        try:
            with self.watching():
                value = self.choose(node)
        except (Null, Refused) as stop:
            # No condition holds in a series with no rows, yet none of its rows reaches the last branch either.
            if stop.name != node.name or self._length(node):
                raise
            self.taken[node.slot] = {}
            return np.empty(0)
        return value if isinstance(value, np.ndarray) else np.full(self._length(node), value)

    def _length(self, node: Node) -> int:
        """The length of a series whose chosen branch is one number."""
        length = self._rows_behind(tree.Name(node.name, node.slot), node.type.axis)
        if length is None:
            raise Missing(node.name)
        return length

    def _rows_behind(self, expr: Expr, axis: str | None) -> int | None:
        """The length of any series on `axis` that `expr` rests on. It computes no rule: its branch may not be taken."""
        if self._first:
            return self._first[1]
        waiting, seen = [expr], set()
        while waiting:
            for part in tree.walk(waiting.pop()):
                if isinstance(part, tree.Name) and self.nodes[part.slot].type.axis == axis and part.slot not in seen:
                    if part.slot in (holder := self.frame.holder(part.slot)):
                        return len(holder[part.slot])
                    seen.add(part.slot)
                    waiting += self.nodes[part.slot].formulas
                elif isinstance(part, tree.Call) and is_whole(part) and type_of(part, self.nodes).axis == axis:
                    with suppress(Stop):
                        return len(self.frame.whole(part))
        return None

    def partial(self, expr: Expr) -> Values:
        """A formula's value, with NaN in rows that have none."""
        with self.watching():
            return self.value(expr)

    def complete(self, expr: Expr) -> Any:
        """A formula's value; a condition gives a bool array."""
        is_condition = isinstance(expr, _CONDITIONS) or (isinstance(expr, tree.Unary) and expr.operator == "not")
        value = self.partial(expr)
        if is_condition and not np.ndim(value):
            axis = type_of(expr, self.nodes).axis
            value = np.full((axis and self._rows_behind(expr, axis)) or 0, value)
        # The sum is NaN if any row is, and needs no second array.
        with np.errstate(all="ignore"):
            suspect = np.isnan(np.sum(value))
        if suspect and np.isnan(value).any():
            raise self._blame(expr, int(np.argwhere(np.isnan(value))[0][0]) if np.ndim(value) else None)
        read = expr.target if isinstance(expr, tree.At) else expr
        if is_condition or (isinstance(read, tree.Name) and self.nodes[read.slot].type.sort == "boolean"):
            return value != 0
        return value if np.ndim(value) else float(value)

    def _blame(self, expr: Expr, row: int | None) -> BadCase:
        """The first rule on the way to `expr` that has no value in this row."""
        for node in (self.nodes[name.slot] for name in tree.names_in(expr)):
            values = self.frame.get(node.slot)
            if row is None or not isinstance(values, Array) or row >= len(values) or not np.isnan(values[row]).any():
                continue
            taken = self.frame.holder(node.slot).taken.get(node.slot, {})
            branch = next((node.branches[at] for at, rows in taken.items() if rows is True or rows[row]), None)
            if branch and (reason := branch.source.refuse or branch.source.unattainable):
                in_row = fault(Message("language.row", row + 1), "common.verbatim", text=reason)
                return Refused(node.name, in_row.within(node.name))
            parts = (
                [branch.formula] if branch and branch.formula else [other.when for other in node.branches if other.when]
            )
            stop = self._blame(tree.Logic("and", tuple(parts)), row)
            stop.name = stop.name or node.name
            return stop
        return self.frame.invalid(None, self.frame.program.plan.sources(expr), row)
