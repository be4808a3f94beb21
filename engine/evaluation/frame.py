"""The values of one case, its series and searches included. A row with no value is an error only once it is used."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels.table import FUNCTIONS
from ..language import BadArgument, Curve, Expr, NoValue, to_text, tree
from ..messages import Message, fault
from ..plan.nodes import Node, name_of, settled
from ..plan.types import search_by_row, type_of
from ..units.conversion import Floats
from .array_frame import Array, Lanes, Truth, Values, encode
from .masks import LaneMask, uniform
from .program import is_whole
from .scalar_frame import ARITHMETIC_ERRORS, BadCase, Missing, Null, Pending, Refused, ScalarFrame, Stop, UnequalRows
from .search_methods import Found
from .searches import Solution, single_parameter, solve
from .shared_searches import Postponed, RowSolutions, solve_rows
from .trial_lanes import search_key

_CONDITIONS = (tree.Compare, tree.Logic)
SolvedSearches = dict[object, tuple[list[Any], Solution]]  # each search's last solution, and the inputs behind it

_NOT_FOUND = Message("evaluation.no-such-value")


def finds_nothing(frame: ScalarFrame, expr: Expr | None, row: int) -> bool:
    """Whether `expr` is a search along a series, and what it looks for does not exist in this row."""
    found = frame.calls.get(search_key(expr)) if isinstance(expr, tree.Search) else None
    return isinstance(found, RowSolutions) and bool(np.isnan(found.value[row]) and not found.has_failed[row])


class Rows(Lanes):
    """Evaluates formulas over the rows of series that share one axis."""

    def __init__(self, frame: ScalarFrame) -> None:
        super().__init__(frame, {}, are_cases=False)
        self.taken = frame.taken
        self._first: tuple[str, int] | None = None  # the first series read, and its length

    def get(self, slot: int) -> Values:
        value, has_gaps = self.frame[slot], self.frame.has_gaps
        if not isinstance(value, Array):
            return encode(value)
        if slot not in has_gaps:  # a given series was found whole as it was read
            has_gaps[slot] = self.nodes[slot].origin != "given" and bool(np.isnan(value).any())
        self.dirty |= has_gaps[slot]
        return self._in_step(self.nodes[slot].name, value)

    def whole(self, expr: tree.Search | tree.Call) -> Values:
        self.dirty |= isinstance(expr, tree.Search)  # it may find nothing in some rows
        return self._in_step(f"{expr.function}()" if isinstance(expr, tree.Call) else "", self.frame.whole(expr))

    def _answer(self, predicate: tree.Predicate) -> Truth:
        search = search_by_row(predicate, self.nodes)
        if search is None or not self.frame.answer(predicate):  # the whole series is null if an end of its range is
            return super()._answer(predicate)
        values, holder = self.get(predicate.names[0].slot), self.frame.holder(predicate.names[0].slot)
        return uniform(~np.isnan(values)), uniform(holder.calls[search_key(search)].has_failed)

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
        return self._give_up()

    def compute(self, node: Node) -> Array:
        try:
            with self.watching():
                value = self.choose(node)
        except (Null, Refused) as stop:
            # No condition holds in a series with no rows, yet none of its rows reaches the last branch either.
            # A refusal that the given names alone decide rests on no series at all.
            is_outright = isinstance(stop, Refused) and all(settled(b.when) is not None for b in node.branches)
            if stop.name != node.name or is_outright or self._length(node):
                raise
            self.taken[node.slot] = {}
            return np.empty(0)
        if not self.dirty:
            self.frame.has_gaps[node.slot] = False
        return value if isinstance(value, np.ndarray) else np.full(self._length(node), value)

    def _length(self, node: Node) -> int:
        """The length of a series whose chosen branch is one number."""
        length = self.rows_behind(name_of(node), node.type.axis)
        if length is None:
            raise Missing(node.name)
        return length

    def rows_behind(self, expr: Expr, axis: str | None) -> int | None:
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
        if isinstance(expr, tree.Name | tree.Number):  # no arithmetic to watch
            return self.value(expr)
        with self.watching():
            return self.value(expr)

    def complete(self, expr: Expr) -> Any:
        """A formula's value; a condition gives a bool array."""
        if isinstance(expr, _CONDITIONS) or (isinstance(expr, tree.Unary) and expr.operator == "not"):
            return self._complete_truth(expr)
        value = self.partial(expr)
        if self.dirty and np.isnan(value).any():
            raise self._blame(expr, int(np.argwhere(np.isnan(value))[0][0]) if np.ndim(value) else None)
        read = expr.target if isinstance(expr, tree.At) else expr
        if isinstance(read, tree.Name) and self.nodes[read.slot].type.sort == "boolean":
            return value != 0
        return value if getattr(value, "ndim", 0) else float(value)

    def _complete_truth(self, condition: Expr) -> NDArray[np.bool_]:
        with self.watching():
            holds, unsure = self.truth(condition)
        axis = self.frame.program.axis(condition)
        count = (axis and self.rows_behind(condition, axis)) or 0
        if count and unsure is not False:
            raise self._blame(condition, int(np.argmax(unsure)))
        return holds if isinstance(holds, Array) else np.full(count, holds)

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
            if branch and finds_nothing(self.frame.holder(node.slot), branch.formula, row):
                in_row = fault(Message("language.row", row + 1), "common.verbatim", text=_NOT_FOUND)
                return Refused(node.name, in_row.within(node.name))
            parts = (
                [branch.formula] if branch and branch.formula else [other.when for other in node.branches if other.when]
            )
            stop = self._blame(tree.Logic("and", tuple(parts)), row)
            stop.name = stop.name or node.name
            return stop
        return self.frame.invalid(None, self.frame.program.plan.sources(expr), row)


@dataclass
class _Asker:
    """A frame's side of a search: one problem, or one for each row of a series."""

    frame: ScalarFrame
    count: int

    def parameter(self, expr: Expr) -> Values:
        nodes = self.frame.program.nodes
        if not (nodes[expr.slot].type.axis if isinstance(expr, tree.Name) else self.frame.program.axis(expr)):
            return single_parameter(self.frame, expr)
        with suppress(Stop):
            if np.shape(values := Rows(self.frame).partial(expr)) in ((), (self.count,)):
                return values
        return np.nan


class Frame(ScalarFrame):
    """Frames that share one `solved` solve a search again only if an input behind it has changed.

    One that has `shared` runs beside other cases, and postpones each search until that holds what was found for it.
    """

    solved: SolvedSearches | None = None
    shared: dict[object, Found] | None = None

    def series(self, node: Node) -> Any:
        return Rows(self).compute(node)

    def solution(self, search: tree.Search) -> Solution:
        """A search's one solution. A search along a series has none that could stand for all rows."""
        if self.program.axis(search):
            raise Null(reason=_NOT_FOUND)
        if (key := search_key(search)) not in self.calls:
            found = self._found_with_others(search, _Asker(self, 1))
            self.calls[key] = solve(self, search, found) if found else self._solve(search, key)
        return self.calls[key]

    def _row_solutions(self, search: tree.Search, axis: str) -> RowSolutions:
        if (key := search_key(search)) not in self.calls:
            rows = Rows(self)
            for end in (search.low, search.high):
                rows.partial(end)  # an end that lacks an input stops the whole series
            if (count := rows.rows_behind(search, axis)) is None:
                raise Missing(search.target.name)
            asker = _Asker(self, count)
            self.calls[key] = solve_rows(search, asker, self._found_with_others(search, asker))
        return self.calls[key]

    def _found_with_others(self, search: tree.Search, asker: _Asker) -> Found | None:
        if self.shared is None:
            return None
        if (found := self.shared.get(search_key(search))) is None:
            raise Postponed(search, asker, self.shared)
        return found

    def _solve(self, search: tree.Search, key: object) -> Solution:
        if self.solved is None:
            return solve(self, search)
        plan = self.program.plan
        inputs = [self.get(plan.named[name].slot) for name in plan.given_behind(plan.sources(search))]
        if not all(isinstance(value, float | str | bool) for value in inputs):
            return solve(self, search)
        last = self.solved.get((plan, key))
        if last is None or last[0] != inputs or last[1].stop:
            last = self.solved[plan, key] = inputs, solve(self, search)
        return last[1]

    def whole(self, expr: tree.Search | tree.Call) -> Any:
        if isinstance(expr, tree.Search) and (axis := self.program.axis(expr)):
            rows = self._row_solutions(expr, axis)
            return rows.point if expr.method == "peak_at" else rows.value
        if isinstance(expr, tree.Search):
            solution = self.solution(expr)
            if solution.value is None:
                raise solution.stop or Null(reason=_NOT_FOUND)
            return solution.point if expr.method == "peak_at" else solution.value
        function = FUNCTIONS[expr.function]
        key = (function.array, expr.arguments)
        try:
            if (found := self.calls.get(key)) is None:
                arguments = [self._argument(argument) for argument in expr.arguments]
                self._check_lengths(expr, arguments)
                with np.errstate(all="ignore"):
                    found = self.calls[key] = function.array(*arguments)
        except NoValue:
            raise Null(reason=_NOT_FOUND) from None
        except BadArgument as error:
            raise Refused(reason=error.args[0]) from None
        except ARITHMETIC_ERRORS as error:
            raise self.invalid(error, self.program.plan.sources(expr)) from None
        result = found if function.part is None else found[function.part]
        is_series = getattr(result, "ndim", 0)
        if not (np.isfinite(result).all() if is_series else isfinite(result)):
            raise self.invalid(None, self.program.plan.sources(expr))
        return np.asarray(result, dtype=float) if is_series else float(result)

    def _check_lengths(self, call: tree.Call, arguments: list[Any]) -> None:
        """Refuse series of unequal length on one axis, as when one is given in place of its rule."""
        lengths = [
            (part, len(value))
            for part, value in zip(call.arguments, arguments, strict=True)
            if isinstance(value, Array)
        ]
        first: dict[str | None, tuple[Expr, int]] = {}
        for part, rows in lengths if len(lengths) > 1 else ():
            model, model_rows = first.setdefault(self.program.axis(part), (part, rows))
            if rows != model_rows:
                raise UnequalRows(to_text(part), rows, to_text(model), model_rows)

    def _argument(self, expr: Expr) -> Any:
        if not isinstance(expr, tree.Lambda):
            return Rows(self).complete(expr)
        function, formulas = self.program.curve(expr)
        parameters = np.array([self.evaluate(formula) for formula in formulas], dtype=float)
        return Curve(function, parameters, partial(self._curve_at_each, expr))

    def _curve_at_each(self, curve: tree.Lambda, *columns: Floats) -> Floats:
        lanes = Lanes(self, {variable.slot: column for variable, column in zip(curve.variables, columns, strict=True)})
        values: Values = np.nan
        with suppress(Stop), lanes.watching():
            values = lanes.value(curve.target)
        return np.broadcast_to(values, len(columns[0]))
