"""The single values of one case, each computed when first read, and the reasons why one may have no number.

Missing, unattainable and invalid are different states, and none is NaN. `Frame` adds series and searches.
"""

from abc import abstractmethod
from collections.abc import Container, Mapping
from math import isfinite
from typing import Any, Self

from ..language import Expr, tree
from ..messages import Fault, Message, fault
from ..packs.schema import Text
from ..plan.nodes import Node
from ..progress import checkpoint
from .lookups import lacks_row, row_taken, table_of, why_null
from .program import Program, compile_formulas

ARITHMETIC_ERRORS = (ArithmeticError, ValueError)

_CAUSES: dict[type, str] = {ZeroDivisionError: "evaluation.divides-by-zero", OverflowError: "evaluation.overflows"}


class Stop(Exception):
    """Raised on reading a quantity that has no value. A judgement's requirements say what each `kind` leads to."""

    kind = "invalid"

    def __init__(self, name: str = "", reason: Text | Message | Fault | None = None) -> None:
        self.name, self.reason = name, reason

    def anew(self) -> "Stop":
        """A copy with no traceback. One that a frame kept would hold that frame, and its histories, in a cycle."""
        copy = Exception.__new__(type(self))
        vars(copy).update(vars(self))
        return copy


class Missing(Stop):
    """An input is not given."""

    kind = "missing"


class Pending(Stop):
    """An input is given, but has no usable value: it was bad, or is only supposed."""

    kind = "missing"


class Null(Stop):
    """The result does not exist."""

    kind = "null"


class BadCase(Stop):
    """The case is bad input."""

    @property
    def fault(self) -> Fault:
        return self.reason if isinstance(self.reason, Fault) else fault(self.name, "common.verbatim", text=self.reason)


class Refused(BadCase):
    """A rule declines this case."""

    kind = "refused"


class Invalid(BadCase):
    """A formula has no value here."""


class UnequalRows(Invalid):
    def __init__(self, name: str, rows: int, other: str, other_rows: int) -> None:
        super().__init__(name, Message("inputs.unequal-rows", rows=rows, other=other, other_rows=other_rows))


class ScalarFrame(dict[int, Any]):
    """Slot to value. Reading a slot that has no value raises a `Stop`.

    A child frame sets trial variables; it computes what depends on them, and leaves the rest to its parent.
    """

    __slots__ = ("calls", "effort", "has_gaps", "parent", "program", "stops", "taken", "used", "varying")

    def __init__(self, program: Program, values: Mapping[int, Any], parent: Self | None = None) -> None:
        checkpoint()
        super().__init__(values)
        self.program = program
        self.parent: Self | None = parent
        self.varying = sum(1 << slot for slot in values) if parent is not None else -1
        self.taken: dict[int, Any] = {}  # the branch of each node; for a series, a dict of branch to rows
        self.stops: dict[int, Stop] = {}
        self.calls: dict[object, Any] = {}  # the results of searches and of functions of whole series
        self.has_gaps: dict[int, bool] = {}  # whether a series has a row with no value, as far as that is known
        self.used: Container[int] = ()
        self.effort = 0  # what searches have spent; the outermost frame counts for all

    @abstractmethod
    def series(self, node: Node) -> Any:
        """The rows of a node that is a series."""

    @abstractmethod
    def whole(self, expr: tree.Search | tree.Call) -> Any:
        """The value of a search, or of a function of whole series."""

    def child(self, values: Mapping[int, Any]) -> Self:
        return type(self)(self.program, values, self)

    def holder(self, slot: int) -> Self:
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
        if not node.branches:
            if node.conflict:
                raise Refused(reason=Fault(node.conflict))
            raise (Missing if node.origin == "absent" else Pending)(node.name)
        if node.type.axis:
            return self.series(node)
        try:
            for position, when, formula in self.program.branches(node.slot):
                if when is None or when(self):
                    self.taken[node.slot] = position
                    if formula is None:
                        branch = node.branches[position].source
                        raise Refused(reason=branch.refuse) if branch.refuse else Null(reason=branch.unattainable)
                    value = formula(self)
                    if value.__class__ is float and not isfinite(value):
                        raise OverflowError
                    return value
        except ARITHMETIC_ERRORS as error:
            raise self.invalid(error, node.sources) from None
        raise Missing(node.name)

    def invalid(self, error: Exception | None, sources: int, row: int | None = None) -> Invalid:
        """The stop for a formula that failed with `error`, naming the inputs behind it."""
        given = self.program.plan.given_behind(sources)
        hint = Message("evaluation.check-inputs", names=given) if given else None
        where = None if row is None else Message("evaluation.in-row", row + 1)
        return Invalid(reason=Message(_CAUSES.get(type(error), "evaluation.not-finite"), row=where, hint=hint))

    def evaluate(self, expr: Expr) -> Any:
        """The value of any resolved formula that is not a series."""
        try:
            return compile_formulas(expr)(self)
        except ARITHMETIC_ERRORS as error:
            raise self.invalid(error, 0) from None

    def look_up(self, lookup: tree.Lookup) -> float | str:
        table, keys = table_of(lookup), [self.evaluate(key) for key in lookup.keys]
        row = row_taken(table, keys)
        if row and lookup.column in row.cells:
            return row.cells[lookup.column]
        if row is None and table.is_required:
            raise Invalid(reason=lacks_row(lookup, keys))
        raise Null(reason=why_null(lookup, row))

    def answer(self, predicate: tree.Predicate) -> bool:
        """The truth of `known()` or `exists()`."""
        try:
            self[predicate.names[0].slot]
        except Missing:
            if predicate.question == "known":
                return False
            raise
        except Null:
            return predicate.question == "known"
        return True
