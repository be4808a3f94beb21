"""Every quantity of a case's plan as cells: all open branches, and not only those that the case took."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..evaluation.codegen import is_whole
from ..evaluation.outcome import Outcome
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, settled
from ..units.registry import base_unit_text
from .cells import Cell, Runs, Table, Truth, all_of, defined_name, equals, flag, literal
from .formulas import BASE, Guard, Held, NotLive, Speller, guarded, held, scale_in
from .inputs import Input, series_input, single_input
from .nodes import formulas_of, name_of, sole_formula
from .recorded import Recorded
from .searches import Searches
from .series import SeriesTables
from .typeset import Typesetter
from .words import Words


@dataclass(eq=False)
class Line:
    """One step. A series' cell counts its rows; a step that varies in a search or a kernel has no cell."""

    node: Node
    owner: Node | None  # the step whose rebinding it serves
    cell: Cell | None = None
    stops: bool = False
    sheet: str = ""  # where its column is


class Fixed(NamedTuple):
    """A value that the engine worked out and cells cannot."""

    what: Runs
    behind: tuple[Input, ...]
    is_current: Cell
    cell: Cell | None  # None for a column
    unit: str


class Model:
    def __init__(self, outcome: Outcome, words: Words) -> None:
        self.outcome, self.plan, self.nodes, self.words = outcome, outcome.plan, outcome.plan.nodes, words
        self.recorded, self.typeset = Recorded(outcome, words), Typesetter(outcome.ruleset, words)
        self.speller = Speller(self.read, self.nodes, words)
        self.series, self.searches = SeriesTables(self), Searches(self)
        self.lists = Table(words("sheet-lists"))
        self.inputs: dict[int, Input] = {}
        self.lines: dict[int, Line] = {}  # each after all that it reads
        self.fixed: dict[Any, Fixed] = {}
        self.working: list[tuple[Runs, Cell, str]] = []  # parts of formulas that need a cell, with their units
        self.answers: dict[Expr, Truth] = {}  # to used(), and to given() of a default
        self.trials = sum(1 << node.slot for node in self.nodes if node.origin == "trial")
        self._parts: dict[Expr, Held] = {}
        self._names: Counter[str] = Counter()
        for entry in outcome.ruleset.entries:
            if (node := self.plan.named[entry]).origin == "given":
                self._add_input(node)

    def include(self, expr: Expr | None, owner: Node | None = None) -> None:
        """Give a line to everything that a formula may read."""
        for name in tree.names_in(expr) if expr and settled(expr) is None else ():
            node = self.nodes[name.slot]
            if node.slot in self.lines or node.slot in self.inputs or not node.possible:
                continue
            if node.origin == "default":
                self._add_input(node)
                continue
            is_top = node is self.plan.named[node.name]
            for formula in formulas_of(node):
                self.include(formula, node if is_top else owner)
            self.lines[node.slot] = line = Line(node, None if is_top else owner)
            if not node.sources & self.trials:
                self._fill(line)

    def _add_input(self, node: Node) -> None:
        value, name = self.recorded.frame[node.slot], name_of(node)
        if not node.type.axis:
            self.inputs[node.slot] = single_input(node, value, self.lists, self.words)
        elif node.type.sort == "number" and (table := self.series.table(name)):
            self.inputs[node.slot] = series_input(node, value, table, self.words)
        else:
            self.inputs[node.slot] = Input(node, Cell(None, ""))

    def _fill(self, line: Line) -> None:
        node, name = line.node, name_of(line.node)
        if node.type.axis:
            line.cell, line.stops, line.sheet = self.series.add(node)
            return
        scale, only = scale_in(node.entry.quantity.unit), sole_formula(node)
        if node.origin == "conflict":
            formula, line.stops = literal(self.words.refused), True
        elif isinstance(only, tree.Call) and is_whole(only) and scale == BASE and (call := self._call(only)):
            formula, line.stops = guarded(call[0].guards, call[0].text), bool(call[0].guards) or call[1]
        else:
            formula, line.stops = self.speller.branches(node)
        label = node.name
        if node is not self.plan.named[node.name]:
            self._names[node.name] += 1
            label += f".{self._names[node.name]}"
        line.cell = Cell(formula, self.recorded.single(name, scale), defined_name(label))

    def read(self, expr: Expr) -> Held:
        if isinstance(expr, tree.Predicate):
            return Held(f"({self.answers[expr].formula})")
        if not isinstance(expr, tree.Name):
            if expr not in self._parts:
                self._parts[expr] = self._whole(expr)
            return self._parts[expr]
        node = self.nodes[expr.slot]
        scale = scale_in(node.entry.quantity.unit)
        if not node.possible:
            return Held("NA()", scale, (Guard("TRUE", literal(self.words.missing)),))
        if node.type.axis:  # only known() and exists() read a series as one value
            return Held("NA()", scale, self.series.guards(expr))
        if node.slot in self.inputs:
            return Held(str(self.inputs[node.slot].value), scale)
        line = self.lines[node.slot]
        return held(str(line.cell), scale, stops=line.stops, is_text=node.type.sort == "text")

    def _call(self, expr: tree.Call) -> tuple[Held, bool] | None:
        try:
            return self.series.reduce(expr)
        except NotLive:
            return None

    def _whole(self, expr: Expr) -> Held:
        reads_all = not any(isinstance(part, tree.Logic | tree.Predicate) for part in tree.walk(expr))
        if reads_all and not all(self.nodes[name.slot].possible for name in tree.names_in(expr)):
            return Held("NA()", BASE, (Guard("TRUE", literal(self.words.missing)),))
        if isinstance(expr, tree.Search) and (found := self.searches.result(expr)):
            return found
        unit = base_unit_text(self.recorded.type(expr).dimension)
        if isinstance(expr, tree.Call) and (call := self._call(expr)):
            inline, gives_state = call
            if not gives_state:
                return inline
            cell = Cell(guarded(inline.guards, inline.text), self.recorded.single(expr))
            return held(str(self.work(self.typeset(expr), cell, unit)), BASE, stops=True)
        return held(str(self.fix(expr, self.recorded.single(expr), unit=unit)), BASE, stops=True)

    def work(self, label: Runs, cell: Cell, unit: str = "") -> Cell:
        self.working.append((label, cell, unit))
        return cell

    def fix(self, expr: Expr, value: Any, *, unit: str = "", also: Expr | None = None) -> Cell:
        """A cell that holds `value` for as long as every input behind `expr` is as recorded."""
        key = (expr, also, literal(value))
        if key not in self.fixed:
            behind = self._behind(expr, also)
            is_current = _is_current(behind)
            cell = Cell(self.while_current(is_current, value), value)
            self.fixed[key] = Fixed(self.typeset(expr), behind, is_current, cell, unit)
        found = self.fixed[key].cell
        assert found is not None
        return found

    def fix_column(self, expr: Expr) -> Cell:
        """The cell that says whether a fixed column still stands."""
        behind = self._behind(expr)
        self.fixed[expr, None, None] = Fixed(self.typeset(expr), behind, is_current := _is_current(behind), None, "")
        return is_current

    def while_current(self, is_current: Cell, value: Any) -> str:
        return f"IF({is_current}=1,{literal(value)},{literal(self.words.withdrawn)})"

    def _behind(self, *exprs: Expr | None) -> tuple[Input, ...]:
        """Unlike a node's `sources`, this counts defaults, which the workbook lets a checker change."""
        slots = self.reach(*exprs)
        return tuple(found for slot, found in self.inputs.items() if slot in slots and found.state.formula)

    def reach(self, *exprs: Expr | None) -> set[int]:
        seen: set[int] = set()
        waiting = [expr for expr in exprs if expr]
        while waiting:
            for name in tree.names_in(waiting.pop()):
                if name.slot not in seen:
                    seen.add(name.slot)
                    waiting += formulas_of(self.nodes[name.slot])
        return seen

    def is_fixed(self, node: Node) -> bool:
        """Whether a step's own formula has a fixed part."""
        parts = {part for formula in formulas_of(node) for part in tree.walk(formula) if is_whole(part)}
        return any(key[0] in parts or key[0] == name_of(node) for key in self.fixed)


def _is_current(behind: tuple[Input, ...]) -> Cell:
    return flag(all_of(equals(found.state, "") for found in behind))
