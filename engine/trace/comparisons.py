"""Limits and criteria with their sides as printed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..evaluation.comparing import holds
from ..evaluation.frame import Frame
from ..evaluation.judging import Finding, Ruling
from ..evaluation.no_value import Stop
from ..evaluation.outcome import Outcome
from ..evaluation.series_rows import Rows
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node
from ..plan.types import type_of
from ..units.registry import base_unit_text
from ..units.unit import parse_unit
from .digits import DIGITS, fewest_digits, in_unit, ratio_text, shown_value
from .steps import CriterionCheck, LimitCheck
from .substitution import OPPOSITES, Substitution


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
            formula=self.substitution.linked(comparison),
            sides=self._sides(comparison, values, position),
            position=position,
            row=None if row is None else row + 1,
            step=self.substitution.link(subject.slot),
            citations=tuple(ruleset.citations[key] for key in limit.source.cite),
        )

    def criterion(self, ruling: Ruling) -> CriterionCheck:
        criterion, ratio, operators = ruling.criterion, ruling.ratio, ruling.criterion.comparison.operators
        values = [_side(self.frame, side) for side in criterion.comparison.sides if ruling.state != "undecided"]
        sides = self._sides(criterion.comparison, values, 0) if values and None not in values else None
        return CriterionCheck(
            name=criterion.name,
            criterion=criterion.source,
            state=ruling.state,
            formula=self.substitution.linked(criterion.comparison),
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
            truth = holds(comparison.operators, values, comparison.tolerance)

            def is_faithful(digits: int) -> bool:
                return holds(comparison.operators, [in_unit(value, unit, digits).value for value in values], 0) == truth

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
