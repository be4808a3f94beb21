"""Formulas, limits and criteria with their numbers put in, as printed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np

from ..evaluation.array_frame import decode
from ..evaluation.frame import Frame, Rows
from ..evaluation.lookups import table_of
from ..evaluation.masks import chain_holds
from ..evaluation.outcome import Finding, Outcome, Ruling, slip_behind
from ..evaluation.program import compile_formulas, is_whole
from ..evaluation.scalar_frame import ARITHMETIC_ERRORS, Stop
from ..language import Expr, tree
from ..plan.nodes import Node
from ..plan.types import type_of
from ..units.conversion import is_pint_quantity, scale_of
from ..units.unit import Kind, base_unit_text, parse_unit
from .digits import DIGITS, agrees, fewest_digits, in_unit, ratio_text, shown_value, significant
from .steps import CriterionCheck, LimitCheck

OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
NEGLIGIBLE = 1e-12  # a floor this far below the values only keeps a quotient finite
_ROW_PICKS = ("largest", "smallest", "first", "last", "item")  # each gives one row of a series, so it has its unit

Formula = TypeVar("Formula", bound=Expr)


def working_unit(unit: str) -> str:
    """The unit in which a value goes into a formula: its own, but a percentage goes in as a fraction."""
    parsed = parse_unit(unit)
    return "" if not parsed.dimension and parsed.kind is Kind.PLAIN else unit


def arithmetic(expr: Expr) -> Any:
    """The value of a formula that holds only numbers, or None."""
    try:
        return compile_formulas.__wrapped__(expr)(None)
    except (*ARITHMETIC_ERRORS, TypeError, AttributeError):
        return None


def as_it_holds(numbers: Expr) -> Expr:
    """A condition in numbers, with each relation that is false turned into its opposite."""
    if not isinstance(numbers, tree.Compare):
        return tree.map_operands(numbers, as_it_holds) if isinstance(numbers, tree.Logic | tree.Unary) else numbers
    pairs = zip(numbers.operators, pairwise(numbers.sides), strict=True)
    truths = ((each, arithmetic(tree.Compare((each,), pair, numbers.tolerance))) for each, pair in pairs)
    return replace(numbers, operators=tuple(OPPOSITES[each] if truth is False else each for each, truth in truths))


@dataclass(frozen=True)
class Substitution:
    """Puts a frame's values into formulas. `link` gives the step of a slot; `row` picks the row of each series."""

    frame: Frame
    link: Callable[[int], int | None]
    row: int | None = None
    unit: str = ""  # for a function of whole series whose dimension matches

    def numbers(self, expr: Expr, digits: int) -> Expr:
        """A formula with values for its names. A name with no value, such as one that `and` skipped, stays."""
        if isinstance(expr, tree.At):
            return self.numbers(expr.target, digits)
        if isinstance(expr, tree.Name):
            return self._name(expr, digits)
        if isinstance(expr, tree.Predicate):
            return replace(expr, names=tuple(map(self.linked, expr.names)))
        if isinstance(expr, tree.Search | tree.Call) and is_whole(expr):
            return self._whole(expr, digits)
        if isinstance(expr, tree.Lookup):
            return self._cell(expr, digits)
        return tree.map_operands(expr, lambda operand: self.numbers(operand, digits))

    def _name(self, name: tree.Name, digits: int) -> Expr:
        node, step = self.frame.program.nodes[name.slot], self.link(name.slot)
        value = self.frame.holder(name.slot).get(name.slot)
        if isinstance(value, np.ndarray):
            usable = self.row is not None and value.ndim == 1 and np.isfinite(value[self.row])
            value = decode(value[self.row or 0 :][:1], node).tolist()[0] if usable else None
        if value is None:
            return self.linked(name)
        if not isinstance(value, float):
            return tree.Word(value)
        unit = working_unit(node.entry.quantity.unit)
        number = in_unit(value, unit, digits)
        if node.origin in ("given", "default") and not node.type.axis:
            exact = in_unit(value, unit, 15)
            number = exact if len(exact.text) <= max(12, len(number.text)) else number
        return replace(number, slot=step)

    def _cell(self, lookup: tree.Lookup, digits: int) -> Expr:
        try:
            value = self.frame.look_up(lookup)
        except Stop:
            return self.linked(lookup)
        unit = working_unit(table_of(lookup).units[lookup.column])
        return tree.Word(value) if isinstance(value, str) else in_unit(value, unit, digits)

    def _whole(self, expr: tree.Search | tree.Call, digits: int) -> Expr:
        try:
            value = self.frame.whole(expr)
        except Stop:
            return self.linked(expr)
        if np.ndim(value) and (self.row is None or np.ndim(value) > 1):
            return self.linked(expr)
        return in_unit(float(value[self.row] if np.ndim(value) else value), self._unit_of(expr), digits)

    def _unit_of(self, expr: Expr) -> str:
        """The unit in which a search or a function of whole series goes into a formula."""
        nodes = self.frame.program.nodes
        match expr:
            case tree.Call(function, (tree.Name() as name, *_) | (tree.Call("abs", (tree.Name() as name,)), *_)) if (
                function in _ROW_PICKS
            ):
                return working_unit(nodes[name.slot].entry.quantity.unit)
        dimension = type_of(expr, nodes).dimension
        if not (dimension or isinstance(expr, tree.Search)):
            return ""  # An angle has no dimension either, and a count of rows must not take its unit.
        # A function of temperatures may give their difference, so it takes no unit with an offset from them.
        read = (nodes[name.slot].entry.quantity.unit for name in tree.names_in(expr))
        units = (self.unit, *(unit for unit in read if dimension and not scale_of(unit, unit).outward(0.0)))
        alike = (working_unit(unit) for unit in units if parse_unit(unit).dimension == dimension)
        return next(alike, base_unit_text(dimension))

    def linked(self, expr: Formula) -> Formula:
        """The formula itself, each name carrying its step in place of its slot, or -1 if it has none."""
        return cast(Formula, relink(expr, lambda name, _: self.link(name.slot)))

    def reproducing(self, expr: Expr, value: float, unit: str) -> Expr:
        """A formula in numbers, with enough digits that working it out gives the result as printed."""
        printed = in_unit(value, unit).text

        def faithful(shown: Expr) -> bool:
            found = arithmetic(shown)
            if found is not None and value == 0:
                # Zero has no last digit, so it is reproduced to that of the numbers that cancel.
                sizes = [abs(part.value) for part in tree.walk(shown) if isinstance(part, tree.Number)]
                return abs(found) <= 10.0**-DIGITS * min(filter(None, sizes), default=0)
            return found is not None and agrees(float(in_unit(found, unit, 15).text), printed)

        shortest = self.numbers(expr, DIGITS)
        if tree.names_in(shortest) or faithful(shortest):
            return shortest
        return fewest_digits(lambda digits: self.numbers(expr, digits), faithful, DIGITS + 1)

    def deciding(self, condition: Expr) -> Expr:
        """A condition in numbers, with enough digits that each comparison comes out as it did."""
        if not isinstance(condition, tree.Compare):
            if isinstance(condition, tree.Logic | tree.Unary):
                return tree.map_operands(condition, self.deciding)
            return self.numbers(condition, DIGITS)
        truth = arithmetic(self.numbers(condition, 17))
        return fewest_digits(lambda digits: self.numbers(condition, digits), lambda shown: arithmetic(shown) == truth)


def without_floors(expr: Expr, frame: Frame) -> Expr:
    """A formula without the floors that are negligible beside the frame's values: x for max(x, 1e-30)."""
    match expr:
        case tree.Call("max", (tree.Name() as name, tree.Number(floor))):
            value = frame.holder(name.slot).get(name.slot)
            if value is not None and 0 < floor < NEGLIGIBLE * np.nanmax(value, initial=0):
                return name
        case tree.At():
            return replace(expr, bindings=tuple((name, without_floors(to, frame)) for name, to in expr.bindings))
    return tree.map_operands(expr, lambda operand: without_floors(operand, frame))


def relink(expr: Expr, step_of: Callable[[tree.Name, Expr], int | None]) -> Expr:
    """A formula whose names carry step numbers in place of slots. `step_of` gets each name and its parent."""

    def name(part: tree.Name) -> tree.Name:
        step = step_of(part, expr)
        return tree.Name(part.name, -1 if step is None else step)

    match expr:
        case tree.Name():
            return name(expr)
        case tree.Predicate():
            return replace(expr, names=tuple(n if expr.question == "given" else name(n) for n in expr.names))
        case tree.At():
            return tree.At(name(expr.target), tuple((name(n), relink(v, step_of)) for n, v in expr.bindings))
        case tree.Search():
            low, high = relink(expr.low, step_of), relink(expr.high, step_of)
            return tree.Search(expr.method, name(expr.target), name(expr.variable), low, high)
        case tree.Lambda():
            return tree.Lambda(name(expr.target), tuple(map(name, expr.variables)))
    return tree.map_operands(expr, lambda operand: relink(operand, step_of))


def as_typed(typed: object) -> str:
    """An input as its author wrote it: a value, a list or array, a pint quantity, or a table of values and unit."""
    if is_pint_quantity(typed):
        return f"{typed:~P}"
    typed = typed.tolist() if hasattr(typed, "tolist") else typed
    if isinstance(typed, dict):
        return f"{as_typed(typed.get('values'))} {typed.get('unit', '')}".strip()
    if isinstance(typed, list | tuple):
        return f"[{', '.join(map(as_typed, typed))}]"
    if isinstance(typed, bool):
        return str(typed).lower()
    return significant(typed, 15) if isinstance(typed, float) else str(typed)


class Comparisons:
    """Rounds the sides of limits and criteria. `digits` collects the slots whose steps need as many digits."""

    def __init__(self, outcome: Outcome, substitution: Substitution | None = None) -> None:
        self.outcome, self.frame = outcome, outcome.frame
        self.substitution = substitution or Substitution(outcome.frame, lambda _: None)
        self.digits: dict[int, int] = {}

    def limit(self, finding: Finding) -> LimitCheck:
        limit, ruleset = finding.limit, self.outcome.ruleset
        comparison, subject = limit.comparison, limit.subject
        position = bounded_side(comparison, subject.slot)
        values = [_side(self.frame, side) for side in comparison.sides]
        row = finding.row
        if limit.is_series:
            series = next((value for value in (values[position], *values) if np.ndim(value) and len(value)), None)
            row = int(np.abs(series).argmax()) if row is None and series is not None else row
            values = [(None if row is None else float(value[row])) if np.ndim(value) else value for value in values]
        return LimitCheck(
            limit=limit.source,
            subject=subject.entry,
            state=finding.state,
            formula=self.substitution.linked(in_one_unit(comparison, self.frame.program.nodes, position)),
            sides=self._sides(comparison, values, position),
            position=position,
            row=None if row is None else row + 1,
            step=self.substitution.link(subject.slot),
            citations=tuple(ruleset.citations[key] for key in limit.source.cite),
            slip=slip_behind(self.frame, limit, self.outcome.case.inputs) if finding.state == "outside" else None,
        )

    def criterion(self, ruling: Ruling) -> CriterionCheck:
        criterion, ratio, operators = ruling.criterion, ruling.ratio, ruling.criterion.comparison.operators
        values = [_side(self.frame, side) for side in criterion.comparison.sides if ruling.state != "undecided"]
        sides = self._sides(criterion.comparison, values, 0) if values and None not in values else None
        return CriterionCheck(
            name=criterion.name,
            criterion=criterion.source,
            state=ruling.state,
            formula=self.substitution.linked(in_one_unit(criterion.comparison, self.frame.program.nodes, 0)),
            sides=sides,
            true_operators=operators if ruling.state == "holds" else tuple(OPPOSITES[each] for each in operators),
            ratio=None if ratio is None else ratio_text(ratio, holds=ruling.state == "holds"),
            governs=ruling is self.outcome.governing,
            citations=tuple(self.outcome.ruleset.citations[key] for key in criterion.source.cite),
        )

    def _sides(self, comparison: tree.Compare, values: list[Any], position: int) -> tuple[Any, ...]:
        """The sides with the fewest digits that compare as the values do."""
        unit, digits = comparison_unit(comparison, self.frame.program.nodes, position), DIGITS
        if all(isinstance(value, float) for value in values):
            truth = chain_holds(comparison.operators, values, comparison.tolerance)

            def is_faithful(digits: int) -> bool:
                printed = [in_unit(value, unit, digits).value for value in values]
                return chain_holds(comparison.operators, printed, 0) == truth

            digits = fewest_digits(int, is_faithful)
            for name in tree.names_in(comparison):
                self.digits[name.slot] = max(digits, self.digits.get(name.slot, DIGITS))
        return tuple(None if value is None else shown_value(value, unit, digits) for value in values)


def comparison_unit(comparison: tree.Compare, nodes: Sequence[Node], position: int) -> str:
    """The unit of a quantity on the side at `position`, or else of any part that has the comparison's dimension."""
    for side in (comparison.sides[position], *comparison.sides):
        part = side.arguments[0] if isinstance(side, tree.Call) and side.function in ("abs", "round") else side
        if isinstance(part, tree.Name):
            return nodes[part.slot].entry.quantity.unit
        if isinstance(part, tree.Number) and part.unit:
            return part.unit
    dimension = type_of(comparison.sides[0], nodes).dimension
    units = (nodes[name.slot].entry.quantity.unit for name in tree.names_in(comparison))
    return next((u for u in units if dimension and parse_unit(u).dimension == dimension), base_unit_text(dimension))


def in_one_unit(comparison: tree.Compare, nodes: Sequence[Node], position: int) -> tree.Compare:
    """A comparison with each bound in the unit that its value is shown in: 20 %, where the rule has 0.2."""
    unit = comparison_unit(comparison, nodes, position)

    def converted(side: Expr) -> Expr:
        if not isinstance(side, tree.Number) or side.unit == unit:
            return side
        return replace(in_unit(side.value, unit, 10), value=side.value)

    return replace(comparison, sides=tuple(map(converted, comparison.sides)))


def bounded_side(comparison: tree.Compare, subject: int) -> int:
    """Which side of a limit is the one being bounded. `subject` is the slot of the quantity that has the limit."""
    if len(comparison.sides) == 3:
        return 1
    reads = [[name.slot for name in tree.names_in(side)] for side in comparison.sides]
    return max(range(len(reads)), key=lambda side: (subject in reads[side], bool(reads[side]), -side))


def _side(frame: Frame, side: Expr) -> Any:
    try:
        return Rows(frame).complete(side) if type_of(side, frame.program.nodes).axis else frame.evaluate(side)
    except Stop:
        return None
