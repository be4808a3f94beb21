"""Every quantity of a case's plan as cells: all open branches, and not only those that the case took."""

from collections import Counter
from dataclasses import dataclass

from ..evaluation import Outcome, is_whole
from ..language import Expr, tree
from ..messages import Words
from ..plan.nodes import Node, name_of, settled, trial_sources
from ..trace.all_branches import BASE
from ..units.conversion import scale_in
from ..units.unit import base_unit_text
from .case_cells import CaseCells, InputCells
from .cells import Cell, Truth, defined_name, literal
from .formulas import Operand, Speller, StateTest, cell_operand, guarded, sole_branch
from .lookups import CatalogueSheets
from .searches import SearchSheets
from .series import SeriesSheets


@dataclass(eq=False)
class StepCell:
    """One step. A series' cell counts its rows; a step that varies in a search or a kernel has no cell."""

    node: Node
    owner: Node | None  # the step whose rebinding it serves
    cell: Cell | None = None
    stops: bool = False  # whether the cell can hold a state
    sheet: str = ""  # where a series' column is


class WorkbookModel(CaseCells):
    """Gives each step a cell, and hands series and searches to their sheets. Those read back through `speller`."""

    def __init__(self, outcome: Outcome, words: Words) -> None:
        super().__init__(outcome, words)
        self.speller = Speller(self._read, self.nodes, words)
        self.series, self.searches = SeriesSheets(self, self.speller), SearchSheets(self, self.speller)
        self.catalogues = CatalogueSheets(self, self.speller)
        self.steps: dict[int, StepCell] = {}  # each after all that it reads
        self.answers: dict[Expr, Truth] = {}  # to used(), and to given() of a default
        self.trials = trial_sources(self.nodes)
        self._missing = (StateTest("TRUE", literal(words("state-missing"))),)
        self._parts: dict[Expr, Operand] = {}
        self._names: Counter[str] = Counter()
        for entry in outcome.ruleset.entries:
            if (node := self.plan.named[entry]).origin == "given":
                self._add_input(node)

    def include(self, expr: Expr | None, owner: Node | None = None) -> None:
        """Add a step for everything that a formula may read."""
        for name in tree.names_in(expr) if expr and settled(expr) is None else ():
            node = self.nodes[name.slot]
            if node.slot in self.steps or node.slot in self.inputs or self._lacks_input(node):
                continue
            if node.origin == "default":
                self._add_input(node)
                continue
            is_top = node is self.plan.named[node.name]
            for formula in self._shown_reads(node):
                self.include(formula, node if is_top else owner)
            self.steps[node.slot] = step = StepCell(node, None if is_top else owner)
            if not node.sources & self.trials:
                self._fill(step)

    def _shown_reads(self, node: Node) -> list[Expr]:
        """What gets cells for a node's sake. A brief series is fixed, so it needs only its defaults."""
        if not (node.entry.quantity.brief and node.type.axis):
            return node.formulas
        behind = (self.nodes[slot] for slot in sorted(self.reach(*node.formulas)))
        settings = (part for formula in node.formulas for part in tree.walk(formula) if isinstance(part, tree.At))
        values = [value for part in settings for _, value in part.bindings]
        conditions = [branch.when for branch in node.branches if branch.when]
        return [*(name_of(each) for each in behind if each.origin == "default"), *conditions, *values]

    def _lacks_input(self, node: Node) -> bool:
        """Whether a node needs no cell, for want of an input. It may turn out null before it reads that input."""
        if node.possible or node.type.axis or node.sources & self.trials:
            return not node.possible
        return self.engine.single(name_of(node)) != self.words("state-none")

    def _add_input(self, node: Node) -> None:
        value = self.outcome.frame[node.slot]
        if not node.type.axis:
            self.inputs[node.slot] = self.single_input(node, value)
        elif node.type.sort == "number" and (table := self.series.table(name_of(node))):
            self.inputs[node.slot] = self.series_input(node, value, table)
        else:
            self.inputs[node.slot] = InputCells(node, Cell(None, ""))

    def _fill(self, step: StepCell) -> None:
        node, label = step.node, step.node.name
        if node.type.axis:
            step.cell, step.stops, step.sheet = self.series.add(node)
            return
        scale, only = scale_in(node.entry.quantity.unit), (branch := sole_branch(node)) and branch.formula
        if node.origin == "conflict":
            formula, step.stops = literal(self.words("state-refused")), True
        elif isinstance(only, tree.Call) and is_whole(only) and scale == BASE and (call := self.series.reduce(only)):
            formula, step.stops = guarded(call[0].guards, call[0].text), bool(call[0].guards) or call[1]
        else:
            formula, step.stops = self.speller.branches(node)
        if node is not self.plan.named[node.name]:
            self._names[node.name] += 1
            label += f".{self._names[node.name]}"
        step.cell = Cell(formula, self.engine.single(name_of(node), scale), defined_name(label))

    def _read(self, expr: Expr) -> Operand:
        if isinstance(expr, tree.Predicate):
            return Operand(f"({self.answers[expr].formula})")
        if not isinstance(expr, tree.Name):
            if expr not in self._parts:
                self._parts[expr] = self.catalogues.result(expr) if isinstance(expr, tree.Lookup) else self._whole(expr)
            return self._parts[expr]
        node = self.nodes[expr.slot]
        scale = scale_in(node.entry.quantity.unit)
        if not node.possible and node.slot not in self.steps:
            return Operand("NA()", scale, self._missing)
        if node.type.axis:  # only known() and exists() read a series as one value
            return Operand("NA()", scale, self.series.guards(expr))
        if node.slot in self.inputs:
            return Operand(str(self.inputs[node.slot].value), scale)
        step = self.steps[node.slot]
        return cell_operand(step.cell, scale, stops=step.stops, is_text=node.type.sort == "text")

    def _whole(self, expr: Expr) -> Operand:
        """A search or a function of whole series: live where cells can follow it, and otherwise fixed."""
        reads_all = not any(isinstance(part, tree.Logic | tree.Predicate) for part in tree.walk(expr))
        if reads_all and not all(self.nodes[name.slot].possible for name in tree.names_in(expr)):
            return Operand("NA()", BASE, self._missing)
        if isinstance(expr, tree.Search) and (found := self.searches.result(expr)):
            return found
        unit = base_unit_text(self.engine.type_of(expr).dimension)
        if isinstance(expr, tree.Call) and (call := self.series.reduce(expr)):
            inline, gives_state = call
            if not gives_state:
                return inline
            cell = Cell(guarded(inline.guards, inline.text), self.engine.single(expr))
            return cell_operand(self.work(self.typeset(expr), cell, unit), BASE, stops=True)
        return cell_operand(self.fix(expr, self.engine.single(expr), unit), BASE, stops=True)

    def is_fixed(self, node: Node) -> bool:
        """Whether a step's own formula has a fixed part."""
        parts = {part for formula in node.formulas for part in tree.walk(formula) if is_whole(part)}
        return any(expr in parts or expr == name_of(node) for expr, _ in self.fixed)
