"""Criteria, limits and remarks, each with a cell that gives its state."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..evaluation.comparing import VERDICT_TOLERANCE, holds
from ..evaluation.judging import examine
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import ResolvedCriterion, ResolvedLimit, ResolvedRemark, settled
from ..trace.comparisons import bounded_side, comparison_unit
from ..trace.digits import ratio_text
from ..units.registry import base_unit_text
from .cells import ERROR, YES, Cell, Column, Truth, literal
from .formulas import NotLive, StateTest, guarded, scale_in
from .formulas import compared as spelled
from .model import WorkbookModel


@dataclass(frozen=True, eq=False)
class ComparisonCells:
    state: Cell
    sides: tuple[Cell | None, ...]  # None for a series
    unit: str  # of the sides


class Comparisons:
    def __init__(self, model: WorkbookModel) -> None:
        self.model, self.words, self.speller = model, model.words, model.speller
        self.idle = self.words("not-applicable")

    def _sides(self, comparison: tree.Compare, position: int = 0) -> tuple[list[Cell | None], str, list[StateTest]]:
        model, cells, guards = self.model, [], []
        unit = comparison_unit(comparison, model.nodes, position)
        if scale_in(unit).offset:  # a relative tolerance must count from the engine's zero
            unit = base_unit_text(model.engine.type_of(comparison.sides[0]).dimension)
        scale = scale_in(unit)
        for side in comparison.sides:
            cell, found = None, model.engine.type_of(side)
            if not found.axis:
                formula, stops = self.speller.value(side, scale)
                cell = Cell(formula, model.engine.single(side, scale))
                test = f'LEFT({cell})="("' if found.sort == "text" else f"ISTEXT({cell})"
                guards += [StateTest(test, str(cell))] if stops else []
            cells.append(cell)
        return cells, unit, guards

    def _when(self, when: Expr | None, body: str, translate: Callable[[str], str]) -> str:
        if when is None or settled(when):
            return body
        formula = f"IF({self.speller.formula(when)},{body},{literal(self.idle)})"
        return guarded(self.speller.guards(when), formula, translate)

    def criterion(self, test: ResolvedCriterion) -> ComparisonCells:
        words, model = self.words, self.model
        sides, unit, guards = self._sides(test.comparison)
        passes, fails, undecided = (literal(words(state)) for state in ("holds", "fails", "undecided"))
        lacking = any(not model.nodes[slot].possible for slot in test.reads)

        def ruling(if_null: str) -> Callable[[str], str]:
            null, missing = literal(words("state-none")), literal(words("state-missing"))
            return lambda state: f"IF({state}={null},{if_null},IF({state}={missing},{undecided},{state}))"

        compared = spelled(replace(test.comparison, tolerance=VERDICT_TOLERANCE), list(map(str, sides)), model.nodes)
        body = guarded(guards, f"IF({compared},{passes},{fails})", ruling(undecided if lacking else fails))
        value = next((words(found.state) for found in model.outcome.rulings if found.test is test), self.idle)
        return ComparisonCells(Cell(self._when(test.when, body, ruling(undecided)), value), tuple(sides), unit)

    def ratio(self, test: ResolvedCriterion, check: ComparisonCells) -> Cell:
        """Demand over capacity, rounded up, with the decimals that show which side of 1 it is on."""
        model, words = self.model, self.words
        demand, capacity = check.sides if test.comparison.operators[0][0] == "<" else check.sides[::-1]
        ruling = next((found for found in model.outcome.rulings if found.test is test), None)
        ratio = ruling.ratio if ruling else None
        ruled = f"OR({check.state}={literal(words('holds'))},{check.state}={literal(words('fails'))})"
        quotient = f'IF(AND({capacity}>0,{demand}>=0),{demand}/{capacity},"")'
        formula = f'IFERROR(IF(AND({ruled},COUNT({demand},{capacity})=2),{quotient},""),"")'
        label = words("pair", words("ratio"), test.criterion.label)
        exact = model.work(label, Cell(formula, "" if ratio is None else ratio))
        near = f"ROUND({exact},11)"
        places = f"IF({near}<1,MAX(3,-INT(LOG10(ROUND(1-{exact},11)))),3)"
        small = f"ROUNDUP({exact}*(1-1E-12),2-INT(LOG10({exact})))"
        formula = f'IF({exact}="","",IF({exact}=0,0,IF({exact}<0.001,{small},ROUNDUP({near},{places}))))'
        if ruling is None or ratio is None:
            return Cell(formula, "")
        return Cell(formula, float(ratio_text(ratio, holds=ruling.state == "holds")))

    def _unless_withdrawn(self, otherwise: str) -> Callable[[str], str]:
        withdrawn = literal(self.words("state-withdrawn"))
        return lambda state: f"IF({state}={withdrawn},{withdrawn},{literal(otherwise)})"

    def limit(self, bound: ResolvedLimit, applies: Truth) -> ComparisonCells:
        model, words = self.model, self.words
        within, outside = words("within"), words("broken" if bound.limit.physical else "outside")
        names = {"within": within, "outside": outside, "unchecked": words("unchecked")}

        def examined(which: ResolvedLimit) -> str:
            finding = examine(model.engine.frame, which)
            return names[finding.state] if finding else self.idle

        unchecked = self._unless_withdrawn(names["unchecked"])
        sides, unit, guards = self._sides(bound.comparison, bounded_side(bound.comparison, bound.subject.slot))
        tolerance = bound.limit.tolerance if bound.is_numeric else 0
        try:
            if not bound.possible:
                body = literal(names["unchecked"])
            else:
                compared = spelled(replace(bound.comparison, tolerance=tolerance), list(map(str, sides)), model.nodes)
                if bound.is_series:
                    guards = [guard for side in bound.comparison.sides for guard in model.series.guards(side)]
                    compared = f"COUNTIF({self._each_row(bound, tolerance).whole},FALSE)=0"
                body = guarded(guards, f"IF({compared},{literal(within)},{literal(outside)})", unchecked)
        except NotLive:
            always = replace(bound, when=None)
            body = str(model.fix(bound.comparison, model.engine.attempt(lambda: examined(always))))
        formula = self._when(bound.when, body, unchecked)
        if applies != YES:
            formula = f"IF({applies.formula},{formula},{literal(self.idle)})"
        value = model.engine.attempt(lambda: examined(bound)) if applies.value else self.idle
        return ComparisonCells(Cell(formula, value), tuple(sides), unit)

    def _each_row(self, bound: ResolvedLimit, tolerance: float) -> Column:
        model, comparison = self.model, bound.comparison
        if not (table := model.series.table(comparison)) or any(
            model.engine.type_of(s).columns for s in comparison.sides
        ):
            raise NotLive
        speller, length = model.series.speller, len(table.columns[0].values)
        compared = spelled(
            replace(comparison, tolerance=tolerance), list(map(speller.operand, comparison.sides)), model.nodes
        )
        rows = zip(*(model.engine.rows(side, length) for side in comparison.sides), strict=True)
        values: list[Any] = [_row_state(bound, sides) for sides in rows]
        formulas = [guarded(speller.guards(comparison), compared)] * length
        return table.add(Column(model.typeset(comparison), self.words("limit"), "", "test", formulas, values))

    def remark(self, notice: ResolvedRemark) -> Cell:
        applies = self.words("applies")
        formula = self._when(notice.when, literal(applies), self._unless_withdrawn(self.idle))
        return Cell(
            formula, applies if any(found.name == notice.name for found in self.model.outcome.notices) else self.idle
        )


def _row_state(bound: ResolvedLimit, sides: tuple[Any, ...]) -> Any:
    states = (side for side in sides if isinstance(side, str) and (side == ERROR or side.startswith("(")))
    return next(states, None) or holds(bound.comparison.operators, sides, bound.limit.tolerance)
