"""The values of one case, its series and searches included."""

from typing import Any

import numpy as np

from ..kernels.table import FUNCTIONS
from ..language import tree
from ..language.printing import to_text
from ..language.signatures import BadArgument, Curve, NoValue
from ..language.tree import Expr
from ..messages import Message
from ..plan.nodes import Node
from ..plan.types import type_of
from .codegen import compile_curve
from .no_value import Null, Refused, UnequalRows
from .scalar_frame import ARITHMETIC_ERRORS, ScalarFrame
from .searches import Solution, solve
from .series_rows import Rows

SolvedSearches = dict[object, tuple[list[Any], Solution]]  # each search's last solution, and the inputs behind it

_NOT_FOUND = Message("evaluation.no-such-value")


class Frame(ScalarFrame):
    """Frames that share one `solved` solve a search again only if an input behind it has changed."""

    solved: SolvedSearches | None = None

    def series(self, node: Node) -> Any:
        return Rows(self).compute(node)

    def solution(self, search: tree.Search) -> Solution:
        key = ("peak" if search.method == "peak_at" else search.method, search.target, search.low, search.high)
        if key not in self.calls:
            self.calls[key] = self._solve(search, key)
        return self.calls[key]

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
            raise Refused(reason=error.args[0]) from None
        except ARITHMETIC_ERRORS as error:
            raise self.invalid(error, self.program.plan.sources(expr)) from None
        result = self.calls[key] if function.part is None else self.calls[key][function.part]
        if not np.isfinite(result).all():
            raise self.invalid(None, self.program.plan.sources(expr))
        return np.asarray(result, dtype=float) if np.ndim(result) else float(result)

    def _check_lengths(self, call: tree.Call, arguments: list[Any]) -> None:
        """Refuse series of unequal length on one axis, as when one is given in place of its rule."""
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
