"""The plan's criteria, limits and remarks as cells that give their states, and which steps take part in the result."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..language import Expr, tree
from ..plan import nodes
from ..plan.nodes import Judgement, Node, ResolvedCriterion, ResolvedLimit, State, settled
from ..trace.digits import ratio_text
from ..trace.substitution import bounded_side, comparison_unit
from ..units.conversion import scale_in
from ..units.unit import base_unit_text
from .cells import NO, YES, Cell, Column, Truth, all_of, any_of, equals, first_of, flag, literal, negated
from .formulas import NotLive, StateTest, cell_operand, compared, guarded, open_branches
from .model import WorkbookModel

_NO_VALUE = {"missing": "state-missing", "null": "state-none", "refused": "state-refused"}
UNDECIDED = "–"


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


def _without_value(model: WorkbookModel, requirement: nodes.Requirement, cell: str) -> str:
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


def _in_some_row(branches: Column, first: int, last: int) -> Truth:
    """Whether a row takes one of these branches; or no row takes any, so that none is ruled out."""
    rows, numbers = branches.whole, set(branches.values)
    formula = f"OR(SUMPRODUCT(({rows}>={first})*({rows}<={last}))>0,MAX({rows})=0)"
    return Truth(formula, numbers == {0} or any(first <= number <= last for number in numbers))


class UsageCells:
    """Makes the engine's walk of reads with formulas. `roots` are the formulas that take part, each with when."""

    def __init__(self, model: WorkbookModel, roots: Iterable[tuple[Expr | None, Truth]]) -> None:
        self.model = model
        self.conditions: dict[nodes.ResolvedBranch, Cell] = {}
        self.taken: dict[nodes.ResolvedBranch, Cell] = {}
        self.used: dict[int, Cell] = {}
        self.outside: dict[int, Cell] = {}
        self._reads: dict[int, list[tuple[int, Truth]]] = {}
        self._readers: dict[int, list[Truth]] = defaultdict(list)
        self._shown: dict[tuple[Expr, bool], Truth] = {}  # conditions of the node being followed, as their cells
        for formula, where in roots:
            for slot, there in nodes.slots_read(formula, where, self._unless):
                self._readers[slot].append(there)
        for node in (step.node for step in model.steps.values() if step.node.slot in model.outcome.used):
            if node.entry.quantity.brief and node.type.axis:  # it is fixed, so it uses what it did when recorded
                for slot in model.reach(*node.formulas) & model.outcome.used:
                    self._readers[slot].append(YES)
        for slot, step in reversed(model.steps.items()):
            self._follow(step.node, self.of(slot))

    def of(self, slot: int) -> Truth:
        if slot not in self.model.steps and slot not in self.model.inputs:
            return any_of(self._readers[slot])
        return equals(self.cell(slot), 1)

    def cell(self, slot: int) -> Cell:
        if slot not in self.used:
            self.used[slot] = flag(any_of(self._readers[slot]))
        return self.used[slot]

    def answer(self, node: Judgement) -> None:
        """Prepare the answers to the used() questions of a limit or a remark."""
        for part in (part for requirement in node.requirements for part in tree.walk(requirement.condition)):
            if isinstance(part, tree.Predicate) and part.question == "used":
                self.model.answers[part] = any_of(self.of(name.slot) for name in part.names)

    def _follow(self, node: Node, used: Truth) -> None:
        reads, by_row = self._reads.setdefault(node.slot, []), self.model.series.branches.get(node.slot)
        self._show_conditions(node)
        for number, (_, branch, tried, taken) in enumerate(nodes.branches_reached(node, YES, self._unless), 1):
            taken = taken or NO
            if by_row:
                taken = all_of((taken, _in_some_row(by_row, number, number)))
                tried = all_of((tried, _in_some_row(by_row, number, len(node.branches))))
            reads += nodes.slots_read(branch.when, tried, self._unless)
            reads += nodes.slots_read(branch.formula, taken, self._unless)
            self.taken[branch] = flag(all_of((used, taken)))
        for slot, truth in reads:
            self._readers[slot].append(all_of((used, truth)))

    def _show_conditions(self, node: Node) -> None:
        """Give each condition of a rule's branches a cell, which keeps the formulas that ask about it short."""
        met, unmet, self._shown = self.model.words("met"), self.model.words("not-met"), {}
        for branch in open_branches(node):
            holds, fails = self._sure(branch.when, True), self._sure(branch.when, False)
            if branch.when and {holds, fails} - {YES, NO}:
                cell = self.conditions[branch] = first_of([(holds, met), (fails, unmet)], UNDECIDED)
                self._shown |= {(branch.when, True): equals(cell, met), (branch.when, False): equals(cell, unmet)}

    def _unless(self, where: Truth, condition: Expr, truth: bool) -> Truth:
        return all_of((where, negated(self._shown.get((condition, truth)) or self._sure(condition, truth))))

    def _sure(self, condition: Expr | None, truth: bool) -> Truth:
        """Whether a condition is known to have this truth. One that varies in a search or by row is not."""
        model = self.model
        if condition is None or settled(condition) is not None:
            return YES if settled(condition) is truth else NO
        if isinstance(condition, tree.Logic):
            join = any_of if truth == (condition.operator == "or") else all_of
            return join(self._sure(operand, truth) for operand in condition.operands)
        if model.plan.sources(condition) & model.trials or model.engine.type_of(condition).axis:
            return NO
        text = model.speller.formula(condition)
        text = guarded(model.speller.guards(condition), text if truth else f"NOT({text})", lambda _: "FALSE")
        return Truth(f"IFERROR({text},FALSE)", model.engine.decided(condition) is truth)

    def mark(self, breaches: Mapping[int, list[Truth]]) -> None:
        """Flag each input and step that is outside a validity range, or reads one that is."""
        for slot in (*self.model.inputs, *self.model.steps):
            reads = ((self.outside.get(read), truth) for read, truth in self._reads.get(slot, ()))
            inherited = (all_of((equals(cell, 1), truth)) for cell, truth in reads if cell)
            self.outside[slot] = flag(any_of((*breaches.get(slot, ()), *inherited)))
