"""Series as columns, on one sheet for each axis."""

from typing import NamedTuple

import numpy as np

from ..evaluation import is_whole
from ..kernels.table import FUNCTIONS
from ..language import Expr, tree
from ..plan.nodes import Node, name_of
from ..trace.all_branches import BASE
from ..units.conversion import Scale, scale_in
from ..units.unit import base_unit_text
from . import formulas
from .case_cells import CaseCells
from .cells import Cell, Column, ColumnSheet, literal
from .formulas import NotLive, Operand, Speller, StateTest, guarded, sole_branch
from .typeset import symbol

MAX_ROWS = 5000  # a longer series is left out, and what reads it is fixed

# These functions skip text, so they can read a selection whose other rows are left empty.
_OF_SELECTION = {
    "sum": "SUM({0})",
    "count": "COUNT({0})",
    "largest": "IF(COUNT({0})=0,{none},MAX({0}))",
    "smallest": "IF(COUNT({0})=0,{none},MIN({0}))",
    "first": "IF(COUNT({0})=0,{none},INDEX({0},SUMPRODUCT(ROWS({0})+1-MAX(ISNUMBER({0})*(ROWS({0})+1-{1})))))",
    "last": "IF(COUNT({0})=0,{none},INDEX({0},SUMPRODUCT(MAX(ISNUMBER({0})*{1}))))",
}


class SeriesColumn(NamedTuple):
    column: Column
    scale: Scale
    stops: bool


class _Argument(NamedTuple):
    here: str
    above: str

    def __str__(self) -> str:
        return self.here


class SeriesSheets:
    """Lays out series. `singles` spells formulas with one value, and `speller` those of a row."""

    def __init__(self, cells: CaseCells, singles: Speller) -> None:
        self.cells, self.singles, self.engine, self.words = cells, singles, cells.engine, cells.words
        self.tables: dict[str | None, ColumnSheet] = {}
        self.branches: dict[int, Column] = {}  # of each rule that chooses its branch row by row
        self.speller = Speller(self._read, cells.nodes, cells.words)
        self._above = Speller(lambda expr: self._read(expr, -1), cells.nodes, cells.words)
        self._series: dict[Expr, SeriesColumn] = {}
        self._counts: dict[Expr, Cell] = {}

    def table(self, expr: Expr) -> ColumnSheet | None:
        """The sheet of a series' axis, if its rows are known and not too many."""
        axis = self.engine.type_of(expr).axis
        if axis not in self.tables and 0 < (length := self._length(expr, axis)) <= MAX_ROWS:
            sheet = self.words("sheet-series", len(self.tables) + 1)
            rows = Column(self.words("row"), style="index", values=list(range(1, length + 1)))
            self.tables[axis] = ColumnSheet(sheet, sheet, self.words("series-note"), [rows])
        return self.tables.get(axis)

    def _length(self, expr: Expr, axis: str | None) -> int:
        if isinstance(expr, tree.Lambda) or self.engine.type_of(expr).axis != axis:
            return 0
        if isinstance(array := self.engine.array(expr), np.ndarray) and array.ndim:
            return len(array)
        parts = self.cells.nodes[expr.slot].formulas if isinstance(expr, tree.Name) else tree.children(expr)
        return next(filter(None, (self._length(part, axis) for part in parts)), 0)

    def add(self, node: Node) -> tuple[Cell, bool, str]:
        """Add a rule's column. Gives its count of rows, whether its rows can hold states, and its sheet."""
        name = name_of(node)
        try:
            series = self._series[name] = self._of_node(node)
        except NotLive:
            count = self.cells.fix(name, self.engine.count(name), unit="rows")
            self._counts[name] = Cell(str(count), count.value)
            return self._counts[name], True, ""
        self._counts[name] = self._count(name, series)
        return self._counts[name], series.stops, self._table(name).sheet

    def _table(self, expr: Expr) -> ColumnSheet:
        if not (table := self.table(expr)) or self.engine.type_of(expr).columns:
            raise NotLive
        return table

    def _of_node(self, node: Node) -> SeriesColumn:
        name, quantity, only = name_of(node), node.entry.quantity, (branch := sole_branch(node)) and branch.formula
        scale, table, label = scale_in(quantity.unit), self._table(name), self.cells.label(node)
        if not node.branches:
            raise NotLive
        if quantity.brief:
            values = self.engine.rows(name, len(table.columns[0].values), scale)
            return self._fixed(name, Column(symbol(node.entry), label, quantity.unit, values=values), scale)
        if only and self.engine.type_of(only).axis and (is_whole(only) or isinstance(only, tree.Name | tree.At)):
            source = self.of(only)
            if source.scale == scale:
                if not (column := source.column).label:
                    column.heading, column.label, column.unit = symbol(node.entry), label, quantity.unit
                return source
        formula, stops = self.speller.branches(node)
        values = self.engine.rows(name, len(table.columns[0].values), scale)
        column = Column(symbol(node.entry), label, quantity.unit, formulas=[formula] * len(values), values=values)
        if any(branch.when and self.engine.type_of(branch.when).axis for branch in formulas.open_branches(node)):
            self.branches[node.slot] = table.add(self._branch_of_each_row(node, len(values)))
        return SeriesColumn(table.add(column), scale, stops)

    def _branch_of_each_row(self, node: Node, length: int) -> Column:
        """The number of the open branch that each row takes, from 1; 0 where none can be chosen."""
        branches = [(position, branch) for position, branch in enumerate(node.branches) if branch.is_open]
        formula, numbers, taken = "0", np.zeros(length, int), self.engine.frame.taken.get(node.slot, {})
        for number, (position, branch) in reversed(list(enumerate(branches, 1))):
            numbers = np.where(taken.get(position, False), number, numbers)
            chosen = f"IF({self.speller.formula(branch.when)},{number},{formula})" if branch.when else str(number)
            formula = guarded(self.speller.guards(branch.when), chosen, lambda _: "0")
        formulas = [f"IFERROR({formula},0)"] * length
        return Column(symbol(node.entry), self.words("branch-taken"), "", "index", formulas, numbers.tolist())

    def of(self, expr: Expr) -> SeriesColumn:
        """The column of any series. One that is only part of a formula is in the engine's units."""
        if isinstance(expr, tree.At):
            return self.of(expr.target)
        if expr not in self._series:
            if found := self._input(expr):
                return found
            if isinstance(expr, tree.Name):
                raise NotLive
            if isinstance(expr, tree.Call | tree.Search) and is_whole(expr):
                self._series[expr] = self._of_call(expr)
            else:
                self._series[expr] = self._computed(expr)
        return self._series[expr]

    def _input(self, expr: Expr) -> SeriesColumn | None:
        position = 0
        if isinstance(expr, tree.Call) and expr.function == "column":
            position, expr = int(self.engine.single(expr.arguments[1])) - 1, expr.arguments[0]
        found = self.cells.inputs.get(expr.slot) if isinstance(expr, tree.Name) else None
        if not found or not found.columns:
            return None
        return SeriesColumn(found.columns[position], scale_in(found.node.entry.quantity.unit), False)

    def _column(self, expr: Expr) -> Column:
        unit = base_unit_text(self.engine.type_of(expr).dimension)
        values = self.engine.rows(expr, len(self._table(expr).columns[0].values))
        return Column(self.cells.typeset(expr), "", unit, values=values)

    def _computed(self, expr: Expr) -> SeriesColumn:
        column = self._column(expr)
        formula, stops = self.speller.value(expr)
        column.formulas = [formula] * len(column.values)
        return SeriesColumn(self._table(expr).add(column), BASE, stops)

    def _of_call(self, expr: tree.Call | tree.Search) -> SeriesColumn:
        column, table = self._column(expr), self._table(expr)
        try:
            if isinstance(expr, tree.Search) or not (templates := FUNCTIONS[expr.function].excel_rows):
                raise NotLive
            guards = [guard for argument in expr.arguments for guard in self.guards(argument)]
            arguments = [_Argument(self.speller.operand(part), self._above.operand(part)) for part in expr.arguments]
            places = {"above": column.near(-1), "row": table.columns[0].near()}
            first, later = (guarded(guards, template.format(*arguments, **places)) for template in templates)
            column.formulas = [first] + [later] * (len(column.values) - 1)
            return SeriesColumn(table.add(column), BASE, bool(guards))
        except NotLive:
            return self._fixed(expr, column)

    def _fixed(self, expr: Expr, column: Column, scale: Scale = BASE) -> SeriesColumn:
        """A column of the engine's values, which stand while the inputs behind them do."""
        is_current, column.style = self.cells.fix(expr), "fixed"
        column.formulas = [self.cells.while_current(is_current, value) for value in column.values]
        return SeriesColumn(self._table(expr).add(column), scale, True)

    def _read(self, expr: Expr, offset: int = 0) -> Operand:
        found = self.engine.type_of(expr)
        if not found.axis or (isinstance(expr, tree.Name) and not self.cells.nodes[expr.slot].possible):
            return self.singles.read(expr)
        series, is_text = self.of(expr), found.sort == "text"
        return formulas.cell_operand(series.column.near(offset), series.scale, stops=series.stops, is_text=is_text)

    def _count(self, expr: Expr, series: SeriesColumn) -> Cell:
        """A cell that counts the rows. As in the engine, a series with some null rows is refused."""
        rows, words = series.column.whole, self.words
        formula = f"IF(SUMPRODUCT(--ISERROR({rows}))>0,SQRT(-1),ROWS({rows}))"
        if series.stops:
            withdrawn, missing, none = map(literal, map(words, ("state-withdrawn", "state-missing", "state-none")))
            formula = (
                f'IF(COUNTIF({rows},"(*")=0,{formula},IF(COUNTIF({rows},{withdrawn})>0,{withdrawn},'
                f"IF(COUNTIF({rows},{missing})>0,{missing},"
                f"IF(COUNTIF({rows},{none})=ROWS({rows}),{none},{literal(words('state-refused'))}))))"
            )
        count = self.engine.count(expr)
        return Cell(formula, count if isinstance(count, str) else len(series.column.values))

    def guards(self, expr: Expr) -> tuple[StateTest, ...]:
        """The tests for states that a function makes of an argument whose every row it needs."""
        if isinstance(expr, tree.At):
            return self.guards(expr.target)
        if not self.engine.type_of(expr).axis:
            return tuple(self.singles.guards(expr))
        if isinstance(expr, tree.Name) and not self.cells.nodes[expr.slot].possible:
            return self.singles.read(expr).guards
        if self._input(expr) or (isinstance(expr, tree.Name) and expr.slot in self.cells.inputs):
            return ()
        if expr not in self._counts:
            count = self._count(expr, self.of(expr))
            self._counts[expr] = self.cells.work(self.cells.typeset(expr), count, "rows")
        return (StateTest(f"NOT(ISNUMBER({self._counts[expr]}))", str(self._counts[expr])),)

    def _range(self, expr: Expr) -> str:
        series = self.of(expr)
        if series.scale != BASE:
            key = tree.Call("", (expr,))
            series = self._series[key] = self._series.get(key) or self._computed(expr)
        return series.column.whole

    def reduce(self, expr: tree.Call) -> tuple[Operand, bool] | None:
        """A function from series to one value, and whether it can itself give a state; None if it cannot be live."""
        try:
            return self._reduce(expr)
        except NotLive:
            return None

    def _reduce(self, expr: tree.Call) -> tuple[Operand, bool]:
        template, first = FUNCTIONS[expr.function].excel, expr.arguments[0]
        parts, is_series = expr.arguments, [bool(self.engine.type_of(part).axis) for part in expr.arguments]
        if template is None:
            raise NotLive
        if not any(is_series):  # one value counts as a series of one row
            return Operand(self.singles.operand(first), BASE, self.guards(first)), False
        if isinstance(first, tree.Call) and first.function == "select" and expr.function in _OF_SELECTION:
            template, parts = _OF_SELECTION[expr.function], first.arguments
            arguments = [self._selection(first).whole, self._table(parts[0]).columns[0].whole]
        else:
            spell = self.singles.operand
            arguments = [self._range(p) if series else spell(p) for p, series in zip(parts, is_series, strict=True)]
        none, refused = (literal(self.words(state)) for state in ("state-none", "state-refused"))
        text = template.format(*arguments, none=none, refused=refused)
        guards = tuple(guard for part in parts for guard in self.guards(part))
        return Operand(text, BASE, guards), "{none}" in template or "{refused}" in template

    def _selection(self, expr: tree.Call) -> Column:
        source, condition = expr.arguments
        column, test = self._column(source), self.of(condition).column
        values = [v if keep is True else "" for v, keep in zip(column.values, test.values, strict=True)]
        column.formulas = [f'IF({test.near()}=TRUE,{self.speller.value(source)[0]},"")'] * len(values)
        column.heading, column.values = self.cells.typeset(expr), values
        return self._table(source).add(column)
