"""The plan's criteria, limits and remarks, each spelled as a cell that gives its state."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..plan.nodes import Judgement, Requirement, ResolvedCriterion, ResolvedLimit, State
from ..trace.comparisons import bounded_side, comparison_unit
from ..trace.digits import ratio_text
from ..units.registry import base_unit_text
from .cells import YES, Cell, literal
from .formulas import NotLive, StateTest, cell_operand, compared, guarded, scale_in
from .model import WorkbookModel

_NO_VALUE = {"missing": "state-missing", "null": "state-none", "refused": "state-refused"}


class JudgementCells(NamedTuple):
    """The state of a criterion, limit or remark, and the sides that it compares."""

    state: Cell
    sides: Sequence[Cell | None] = ()  # None for a series
    unit: str = ""  # of the sides


def judgement_cells(model: WorkbookModel, node: Judgement) -> JudgementCells:
    """Nest a node's requirements, so that the first not to be met gives the state."""
    cells = JudgementCells(Cell(None, _stored_state(model, node)))
    comparison = None
    if isinstance(node, ResolvedCriterion | ResolvedLimit):
        comparison = node.comparison
        cells, side_guards = _with_sides(model, node, cells.state)
    formula = literal(_word(model, node, node.final))
    for requirement in reversed(node.requirements):
        condition = requirement.condition
        if model.answers.get(condition) == YES:
            continue
        if isinstance(node, ResolvedLimit) and requirement.is_series:
            try:
                guards, test = _in_every_row(model, node)
            except NotLive:
                always = replace(node, when=None, only_if_used=False)
                formula = str(model.fix(condition, _stored_state(model, always)))
                continue
        elif comparison and condition is comparison:
            guards, test = side_guards, compared(comparison, list(map(str, cells.sides)), model.nodes)
        else:
            guards, test = model.speller.guards(condition), model.speller.formula(condition)
        body = f"IF({test},{formula},{literal(_word(model, node, requirement.if_false))})"
        formula = guarded(guards, body, partial(_without_value, model, requirement))
    cells.state.formula = formula
    return cells


def _word(model: WorkbookModel, node: Judgement, state: State) -> str:
    is_physical = isinstance(node, ResolvedLimit) and node.source.physical
    return model.words("broken" if is_physical and state == "outside" else state)


def _stored_state(model: WorkbookModel, node: Judgement) -> str:
    return model.engine.attempt(lambda: _word(model, node, model.engine.state_of(node)))


def _without_value(model: WorkbookModel, requirement: Requirement, cell: str) -> str:
    """The state that follows when a requirement reads a cell with no value. Any other text passes on as it is."""
    tests, formula = defaultdict(list), cell
    for kind, state in requirement.if_no_value.items():
        tests[state].append(f"{cell}={literal(model.words(_NO_VALUE[kind]))}")
    for state, alike in tests.items():
        formula = f"IF(OR({','.join(alike)}),{literal(model.words(state))},{formula})"
    return formula


def _with_sides(
    model: WorkbookModel, node: ResolvedCriterion | ResolvedLimit, state: Cell
) -> tuple[JudgementCells, list[StateTest]]:
    """Give each single side of a comparison a cell, in the unit that the sheets show it in."""
    position = bounded_side(node.comparison, node.subject.slot) if isinstance(node, ResolvedLimit) else 0
    unit = comparison_unit(node.comparison, model.nodes, position)
    if scale_in(unit).offset:  # a relative tolerance counts from the engine's zero
        unit = base_unit_text(model.engine.type_of(node.comparison.sides[0]).dimension)
    scale = scale_in(unit)
    sides: list[Cell | None] = []
    guards: list[StateTest] = []
    for side in node.comparison.sides:
        cell, found = None, model.engine.type_of(side)
        if not found.axis:
            formula, stops = model.speller.value(side, scale)
            cell = Cell(formula, model.engine.single(side, scale))
            guards += cell_operand(cell, scale, stops=stops, is_text=found.sort == "text").guards
        sides.append(cell)
    return JudgementCells(state, sides, unit), guards


def _in_every_row(model: WorkbookModel, limit: ResolvedLimit) -> tuple[list[StateTest], str]:
    """Give a limit on a series a column, and test that no row of it is false."""
    guards = [guard for side in limit.comparison.sides for guard in model.series.guards(side)]
    column = model.series.of(limit.comparison).column
    column.label, column.style = model.words("limit"), "test"
    return guards, f"COUNTIF({column.whole},FALSE)=0"


def ratio_cell(model: WorkbookModel, criterion: ResolvedCriterion, is_decided: str) -> Cell:
    """A criterion's ratio, rounded up, with the decimals that show which side of 1 it is on."""
    words, speller, label = model.words, model.speller, criterion.source.label
    ruling = next((ruling for ruling in model.outcome.rulings if ruling.criterion is criterion), None)
    ratio = ruling.ratio if ruling else None
    quotient = f'IF({speller.formula(criterion.has_ratio)},{speller.formula(criterion.ratio)},"")'
    quotient = guarded(speller.guards(criterion.ratio), quotient, lambda _: '""')
    formula = f'IFERROR(IF({is_decided},{quotient},""),"")'
    exact = model.work(words("pair", words("ratio"), label), Cell(formula, "" if ratio is None else ratio))
    near = f"ROUND({exact},11)"
    places = f"IF({near}<1,MAX(3,-INT(LOG10(ROUND(1-{exact},11)))),3)"
    small = f"ROUNDUP({exact}*(1-1E-12),2-INT(LOG10({exact})))"
    formula = f'IF({exact}="","",IF({exact}=0,0,IF({exact}<0.001,{small},ROUNDUP({near},{places}))))'
    shown = float(ratio_text(ratio, holds=ruling.state == "holds")) if ruling and ratio is not None else ""
    return Cell(formula, shown)
