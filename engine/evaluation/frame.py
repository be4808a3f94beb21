"""The values of one case, each computed when it is first read."""

from collections.abc import Container, Mapping
from math import isfinite
from typing import Any

import numpy as np

from ..kernels.table import FUNCTIONS
from ..language import tree
from ..language.printing import to_text
from ..language.signatures import BadArgument, Curve, NoValue
from ..language.tree import Expr
from ..packs.schema import Text
from ..plan.nodes import Node
from ..plan.types import type_of
from .codegen import Compiled, compile_curve, compile_formulas
from .no_value import Invalid, Missing, Null, Pending, Refused, Stop, UnequalRows
from .program import Program
from .searches import Solution, solve
from .series_rows import Rows

ARITHMETIC_ERRORS = (ArithmeticError, ValueError)

_NOT_FOUND = Text(en="there is no such value", ja="該当する値が存在しない")


class Frame(dict[int, Any]):
    """Slot to value. Reading a slot that has no value raises a `Stop`.

    A child frame sets trial variables; it computes what depends on them, and leaves the rest to its parent.
    """

    __slots__ = ("calls", "effort", "parent", "program", "stops", "taken", "used", "varying")

    def __init__(self, program: Program, values: Mapping[int, Any], parent: "Frame | None" = None) -> None:
        super().__init__(values)
        self.program, self.parent = program, parent
        self.varying = sum(1 << slot for slot in values) if parent is not None else -1
        self.taken: dict[int, Any] = {}  # the arm of each node; for a series, a dict of arm to rows
        self.stops: dict[int, Stop] = {}
        self.calls: dict[Any, Any] = {}
        self.used: Container[int] = ()
        self.effort = 0  # what searches have spent; the outermost frame counts for all

    def child(self, values: Mapping[int, Any]) -> "Frame":
        return Frame(self.program, values, self)

    def holder(self, slot: int) -> "Frame":
        """The frame in which a slot is computed."""
        if self.parent is not None and not self.program.nodes[slot].sources & self.varying:
            return self.parent.holder(slot)
        return self

    def __missing__(self, slot: int) -> Any:
        node = self.program.nodes[slot]
        if self.parent is not None and not node.sources & self.varying:
            value = self.parent[slot]
        elif slot in self.stops:
            raise self.stops[slot].anew()
        else:
            try:
                value = self._compute(node)
            except Stop as stop:
                stop.name = stop.name or node.name
                self.stops[slot] = stop.anew()
                raise
        self[slot] = value
        return value

    def _compute(self, node: Node) -> Any:
        if not node.arms:
            if node.origin == "conflict":
                raise Refused(node.conflict)
            raise (Missing if node.origin == "absent" else Pending)(node.name)
        if node.type.axis:
            return Rows(self).compute(node)
        try:
            for position, when, formula in self.program.arms[node.slot]:
                if when is None or when(self):
                    self.taken[node.slot] = position
                    if formula is None:
                        branch = node.arms[position].source
                        raise Refused(reason=branch.refuse) if branch.refuse else Null(reason=branch.unattainable)
                    value = formula(self)
                    if value.__class__ is float and not isfinite(value):
                        raise OverflowError
                    return value
        except ARITHMETIC_ERRORS as error:
            raise self.invalid(error, node.sources) from None
        raise Missing(node.name)

    def invalid(self, error: Exception | None, sources: int, row: int | None = None) -> Invalid:
        cause = "has no finite value"
        if isinstance(error, ZeroDivisionError | OverflowError):
            cause = "divides by zero" if isinstance(error, ZeroDivisionError) else "overflows"
        given = [node.name for node in self.program.nodes if node.origin == "given" and node.sources & sources]
        where = "" if row is None else f" in row {row + 1}"
        return Invalid(reason=Text(en=f"the formula {cause}{where}" + (f"; check {', '.join(given)}" if given else "")))

    def call(self, compiled: Compiled, name: str, sources: int) -> Any:
        """Evaluate a formula that is not a rule's, such as a limit."""
        try:
            return compiled(self)
        except ARITHMETIC_ERRORS as error:
            raise Invalid(name, self.invalid(error, sources).reason) from None
        except Stop as stop:
            stop.name = stop.name or name
            raise

    def evaluate(self, expr: Expr, name: str = "") -> Any:
        """Any resolved formula with a single value."""
        return self.call(compile_formulas(expr), name, 0)

    def answer(self, predicate: tree.Predicate) -> bool:
        if predicate.question == "used":
            return any(name.slot in self.used for name in predicate.names)
        try:
            self[predicate.names[0].slot]
        except Missing:
            if predicate.question == "known":
                return False
            raise
        except Null:
            return predicate.question == "known"
        return True

    def solution(self, search: tree.Search) -> Solution:
        key = ("peak" if search.method == "peak_at" else search.method, search.target, search.low, search.high)
        if key not in self.calls:
            self.calls[key] = solve(self, search)
        return self.calls[key]

    def whole(self, expr: tree.Search | tree.Call) -> Any:
        """A search, or a function of whole series."""
        if isinstance(expr, tree.Search):
            solution = self.solution(expr)
            if solution.value is None:
                raise solution.stop or Null(reason=_NOT_FOUND)
            return solution.point if expr.method == "peak_at" else solution.value
        function = FUNCTIONS[expr.function]
        key = (function.array, expr.arguments)
        try:
            if key not in self.calls:
                arguments = [self._argument(argument) for argument in expr.arguments]
                self._check_lengths(expr, arguments)
                with np.errstate(all="ignore"):
                    self.calls[key] = function.array(*arguments)
        except NoValue:
            raise Null(reason=_NOT_FOUND) from None
        except BadArgument as error:
            raise Refused(reason=Text(en=str(error))) from None
        except ARITHMETIC_ERRORS as error:
            raise self.invalid(error, self.program.plan.sources(expr)) from None
        result = self.calls[key] if function.part is None else self.calls[key][function.part]
        if not np.isfinite(result).all():
            raise self.invalid(None, self.program.plan.sources(expr))
        return np.asarray(result, dtype=float) if np.ndim(result) else float(result)

    def _check_lengths(self, call: tree.Call, arguments: list[Any]) -> None:
        """A series given in place of its rule may not be as long as the others on its axis."""
        lengths = {
            part: len(value)
            for part, value in zip(call.arguments, arguments, strict=True)
            if isinstance(value, np.ndarray)
        }
        first: dict[str | None, Expr] = {}
        for part in lengths if len(set(lengths.values())) > 1 else ():
            model = first.setdefault(type_of(part, self.program.nodes).axis, part)
            if lengths[part] != lengths[model]:
                raise UnequalRows(to_text(part), lengths[part], to_text(model), lengths[model])

    def _argument(self, expr: Expr) -> Any:
        if not isinstance(expr, tree.Lambda):
            return Rows(self).complete(expr)
        varying = sum(1 << variable.slot for variable in expr.variables)
        function, parameters = compile_curve(expr, self.program.nodes, varying)
        return Curve(function, np.array([self.evaluate(parameter) for parameter in parameters], dtype=float))

    def truth(self, condition: Expr | None, name: str = "") -> bool | None:
        """A condition's truth, or None if it has none; bad input still raises."""
        try:
            return condition is None or bool(self.evaluate(condition, name))
        except Invalid:
            raise
        except Stop:
            return None
