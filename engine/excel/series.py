"""Series as columns, on one sheet for each axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..evaluation.codegen import is_whole
from ..kernels.table import FUNCTIONS
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node
from ..units.conversion import Scale
from ..units.registry import base_unit_text
from .cells import Cell, Column, Run, Table, literal
from .formulas import BASE, Guard, Held, NotLive, Speller, guarded, held, scale_in
from .nodes import formulas_of, name_of, sole_formula
from .typeset import symbol

if TYPE_CHECKING:
    from .model import Model

MAX_ROWS = 5000  # a longer series is left out, and what reads it is fixed

# They skip text, so they can read a selection whose other rows are left empty.
_OF_SELECTION = {
    "sum": "SUM({0})",
    "count": "COUNT({0})",
    "largest": "IF(COUNT({0})=0,{none},MAX({0}))",
    "smallest": "IF(COUNT({0})=0,{none},MIN({0}))",
    "first": "IF(COUNT({0})=0,{none},INDEX({0},SUMPRODUCT(ROWS({0})+1-MAX(ISNUMBER({0})*(ROWS({0})+1-{1})))))",
    "last": "IF(COUNT({0})=0,{none},INDEX({0},SUMPRODUCT(MAX(ISNUMBER({0})*{1}))))",
}


class Series(NamedTuple):
    column: Column
    scale: Scale
    stops: bool


class _Argument(NamedTuple):
    here: str
    above: str

    def __str__(self) -> str:
        return self.here


class SeriesTables:
    def __init__(self, model: Model) -> None:
        self.model, self.recorded, self.words = model, model.recorded, model.words
        self.tables: dict[str | None, Table] = {}
        self.branches: dict[int, Column] = {}  # of each rule that chooses its branch row by row
        self.speller = Speller(self._read, model.nodes, model.words)
        self._above = Speller(lambda expr: self._read(expr, -1), model.nodes, model.words)
        self._series: dict[Expr, Series] = {}
        self._counts: dict[Expr, Cell] = {}

    def table(self, expr: Expr) -> Table | None:
        """The sheet of a series' axis, if its rows are known and not too many."""
        axis = self.recorded.type(expr).axis
        if axis not in self.tables and 0 < (length := self._length(expr, axis)) <= MAX_ROWS:
            sheet = self.words("sheet-series", len(self.tables) + 1)
            rows = Column((Run(self.words("row")),), style="index", values=list(range(1, length + 1)))
            self.tables[axis] = Table(sheet, sheet, self.words("series-note"), [rows])
        return self.tables.get(axis)

    def _length(self, expr: Expr, axis: str | None) -> int:
        if isinstance(expr, tree.Lambda) or self.recorded.type(expr).axis != axis:
            return 0
        if np.ndim(array := self.recorded.array(expr)):
            return len(array)
        parts = formulas_of(self.model.nodes[expr.slot]) if isinstance(expr, tree.Name) else tree.children(expr)
        return next(filter(None, (self._length(part, axis) for part in parts)), 0)

    def add(self, node: Node) -> tuple[Cell, bool, str]:
        """A rule's count of rows, whether its rows can hold states, and its sheet."""
        name = name_of(node)
        try:
            series = self._series[name] = self._of_node(node)
        except NotLive:
            count = self.model.fix(name, self.recorded.count(name), unit="rows")
            self._counts[name] = Cell(str(count), count.value)
            return self._counts[name], True, ""
        self._counts[name] = self._count(name, series)
        return self._counts[name], series.stops, self._table(name).sheet

    def _table(self, expr: Expr) -> Table:
        if not (table := self.table(expr)) or self.recorded.type(expr).columns:
            raise NotLive
        return table

    def _of_node(self, node: Node) -> Series:
        name, quantity, only = name_of(node), node.entry.quantity, sole_formula(node)
        scale, table = scale_in(quantity.unit), self._table(name)
        if not node.arms:
            raise NotLive
        if only and self.recorded.type(only).axis and (is_whole(only) or isinstance(only, tree.Name | tree.At)):
            source = self.of(only)
            if source.scale == scale:
                if not source.column.label:
                    column = source.column
                    column.heading, column.unit = symbol(node.entry), quantity.unit
                    column.label = self.words(quantity.label)
                return source
        formula, stops = self.speller.branches(node)
        values = self.recorded.rows(name, len(table.columns[0].values), scale)
        label, formulas = self.words(quantity.label), [formula] * len(values)
        column = Column(symbol(node.entry), label, quantity.unit, formulas=formulas, values=values)
        if any(arm.is_open and arm.when and self.recorded.type(arm.when).axis for arm in node.arms):
            self.branches[node.slot] = table.add(self._branch_of_each_row(node, len(values)))
        return Series(table.add(column), scale, stops)

    def _branch_of_each_row(self, node: Node, length: int) -> Column:
        """Open branches count from 1; 0 where none can be chosen."""
        arms = [(position, arm) for position, arm in enumerate(node.arms) if arm.is_open]
        formula, numbers, taken = "0", np.zeros(length, int), self.recorded.frame.taken.get(node.slot, {})
        for number, (position, arm) in reversed(list(enumerate(arms, 1))):
            numbers = np.where(taken.get(position, False), number, numbers)
            chosen = f"IF({self.speller.formula(arm.when)},{number},{formula})" if arm.when else str(number)
            formula = guarded(self.speller.guards(arm.when), chosen, lambda _: "0")
        formulas = [f"IFERROR({formula},0)"] * length
        return Column(symbol(node.entry), self.words("branch-taken"), "", "index", formulas, numbers.tolist())

    def of(self, expr: Expr) -> Series:
        """The column of any series. One that is only part of a formula is in the engine's units."""
        if isinstance(expr, tree.At):
            return self.of(expr.target)
        if expr not in self._series:
            if found := self._input(expr):
                return found
            if isinstance(expr, tree.Name):
                raise NotLive
            if isinstance(expr, tree.Call) and is_whole(expr):
                self._series[expr] = self._of_call(expr)
            else:
                self._series[expr] = self._computed(expr)
        return self._series[expr]

    def _input(self, expr: Expr) -> Series | None:
        position = 0
        if isinstance(expr, tree.Call) and expr.function == "column":
            position, expr = int(self.recorded.single(expr.arguments[1])) - 1, expr.arguments[0]
        found = self.model.inputs.get(expr.slot) if isinstance(expr, tree.Name) else None
        if not found or not found.columns:
            return None
        return Series(found.columns[position], scale_in(found.node.entry.quantity.unit), False)

    def _column(self, expr: Expr) -> Column:
        unit = base_unit_text(self.recorded.type(expr).dimension)
        values = self.recorded.rows(expr, len(self._table(expr).columns[0].values))
        return Column(self.model.typeset(expr), "", unit, values=values)

    def _computed(self, expr: Expr) -> Series:
        column = self._column(expr)
        formula, stops = self.speller.value(expr)
        column.formulas = [formula] * len(column.values)
        return Series(self._table(expr).add(column), BASE, stops)

    def _of_call(self, expr: tree.Call) -> Series:
        column, table = self._column(expr), self._table(expr)
        try:
            if not (templates := FUNCTIONS[expr.function].excel_rows):
                raise NotLive
            guards = [guard for argument in expr.arguments for guard in self.guards(argument)]
            arguments = [_Argument(self.speller.operand(part), self._above.operand(part)) for part in expr.arguments]
            places = {"above": column.near(-1), "row": table.columns[0].near()}
            first, later = (guarded(guards, template.format(*arguments, **places)) for template in templates)
            column.formulas = [first] + [later] * (len(column.values) - 1)
            return Series(table.add(column), BASE, bool(guards))
        except NotLive:
            is_current, column.style = self.model.fix_column(expr), "fixed"
            column.formulas = [self.model.while_current(is_current, value) for value in column.values]
            return Series(table.add(column), BASE, True)

    def _read(self, expr: Expr, offset: int = 0) -> Held:
        found = self.recorded.type(expr)
        if not found.axis or (isinstance(expr, tree.Name) and not self.model.nodes[expr.slot].possible):
            return self.model.read(expr)
        series = self.of(expr)
        return held(series.column.near(offset), series.scale, stops=series.stops, is_text=found.sort == "text")

    def _count(self, expr: Expr, series: Series) -> Cell:
        """The number of rows. As in the engine, a series with some null rows is refused."""
        rows, words = series.column.whole, self.words
        formula = f"IF(SUMPRODUCT(--ISERROR({rows}))>0,SQRT(-1),ROWS({rows}))"
        if series.stops:
            withdrawn, missing, none = map(literal, (words.withdrawn, words.missing, words.none))
            formula = (
                f'IF(COUNTIF({rows},"(*")=0,{formula},IF(COUNTIF({rows},{withdrawn})>0,{withdrawn},'
                f"IF(COUNTIF({rows},{missing})>0,{missing},"
                f"IF(COUNTIF({rows},{none})=ROWS({rows}),{none},{literal(words.refused)}))))"
            )
        count = self.recorded.count(expr)
        return Cell(formula, count if isinstance(count, str) else len(series.column.values))

    def guards(self, expr: Expr) -> tuple[Guard, ...]:
        """What stops a function that needs every row of an argument."""
        if isinstance(expr, tree.At):
            return self.guards(expr.target)
        if not self.recorded.type(expr).axis:
            return tuple(self.model.speller.guards(expr))
        if isinstance(expr, tree.Name) and not self.model.nodes[expr.slot].possible:
            return self.model.read(expr).guards
        if self._input(expr) or (isinstance(expr, tree.Name) and expr.slot in self.model.inputs):
            return ()
        if expr not in self._counts:
            count = self._count(expr, self.of(expr))
            self._counts[expr] = self.model.work(self.model.typeset(expr), count, "rows")
        return (Guard(f"NOT(ISNUMBER({self._counts[expr]}))", str(self._counts[expr])),)

    def _range(self, expr: Expr) -> str:
        series = self.of(expr)
        if series.scale != BASE:
            key = tree.Call("", (expr,))
            series = self._series[key] = self._series.get(key) or self._computed(expr)
        return series.column.whole

    def reduce(self, expr: tree.Call) -> tuple[Held, bool]:
        """A function of whole series with one value, and whether it can itself give a state."""
        template, first = FUNCTIONS[expr.function].excel, expr.arguments[0]
        parts, is_series = expr.arguments, [bool(self.recorded.type(part).axis) for part in expr.arguments]
        if template is None:
            raise NotLive
        if not any(is_series):  # one value counts as a series of one row
            return Held(self.model.speller.operand(first), BASE, self.guards(first)), False
        if isinstance(first, tree.Call) and first.function == "select" and expr.function in _OF_SELECTION:
            template, parts = _OF_SELECTION[expr.function], first.arguments
            arguments = [self._selection(first).whole, self._table(parts[0]).columns[0].whole]
        else:
            spell = self.model.speller.operand
            arguments = [self._range(p) if series else spell(p) for p, series in zip(parts, is_series, strict=True)]
        text = template.format(*arguments, none=literal(self.words.none), refused=literal(self.words.refused))
        guards = tuple(guard for part in parts for guard in self.guards(part))
        return Held(text, BASE, guards), "{none}" in template or "{refused}" in template

    def _selection(self, expr: tree.Call) -> Column:
        source, condition = expr.arguments
        column, test = self._column(source), self.of(condition).column
        values: list[Any] = [v if keep is True else "" for v, keep in zip(column.values, test.values, strict=True)]
        column.formulas = [f'IF({test.near()}=TRUE,{self.speller.value(source)[0]},"")'] * len(values)
        column.heading, column.values = self.model.typeset(expr), values
        return self._table(source).add(column)
