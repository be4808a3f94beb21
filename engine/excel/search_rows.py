"""The rows of a search's table."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ..language import tree
from ..language.tree import Expr
from .cells import ERROR, Cell, Column, Run, Table
from .formulas import Held, NotLive, Speller, held, scale_in
from .typeset import symbol

if TYPE_CHECKING:
    from .model import Model


class Path:
    """`x` is the trial variable's column and `y` the target's, each in its own unit."""

    def __init__(self, model: Model, search: tree.Search, table: Table) -> None:
        self.model, self.table, self.words = model, table, model.words
        self.method, self._trial = search.method, search.variable.slot
        self._speller = Speller(self._read, model.nodes, model.words)
        self._steps: dict[int, tuple[Column, str, bool]] = {}
        self.stage = table.add(Column((Run(self.words("stage")),), style="index"))
        self.x = self._add(self._trial, "", stops=False)
        self._read(search.target)
        if search.target.slot not in self._steps:
            raise NotLive
        self.y = self._steps[search.target.slot][0]
        self.low, self.high = self._end("range-low", search.low), self._end("range-high", search.high)
        if scale_in(self.x.unit).offset or scale_in(self.y.unit).offset:
            raise NotLive

    def _end(self, label: str, expr: Expr) -> Cell:
        scale = scale_in(self.x.unit)
        if isinstance(value := self.model.recorded.single(expr, scale), str):
            raise NotLive
        return self.table.fact(self.words(label), self.model.speller.value(expr, scale)[0], value, self.x.unit)

    def _add(self, slot: int, formula: str, *, stops: bool) -> Column:
        entry = self.model.nodes[slot].entry
        column = self.table.add(Column(symbol(entry), self.words(entry.quantity.label), entry.quantity.unit))
        self._steps[slot] = column, formula, stops
        return column

    def _read(self, expr: Expr) -> Held:
        if not self.model.plan.sources(expr) >> self._trial & 1:
            return self.model.read(expr)
        if not isinstance(expr, tree.Name) or (node := self.model.nodes[expr.slot]).type.axis:
            raise NotLive
        if not node.possible:
            return self.model.read(expr)
        if node.slot not in self._steps:
            formula, stops = self._speller.branches(node)
            self._add(node.slot, formula, stops=stops)
        column, _, stops = self._steps[node.slot]
        return held(column.near(), scale_in(column.unit), stops=stops, is_text=node.type.sort == "text")

    def __len__(self) -> int:
        return len(self.x.values)

    def visit(self, stage: str, formula: str, point: float) -> Any:
        """Add a row, and give the target's value there."""
        recorded = self.model.recorded
        frame = recorded.frame.child({self._trial: point * scale_in(self.x.unit).factor})
        self.stage.values.append(stage)
        for slot, (column, own, _) in self._steps.items():
            column.formulas.append(own or formula)
            value = recorded.attempt(partial(frame.__getitem__, slot), scale_in(column.unit)) if own else point
            column.values.append(value)
        if self.y.values[-1] == ERROR:
            raise NotLive
        return self.y.values[-1]

    def helper(self, label: str, unit: str = "") -> Column:
        """A column of the method's own."""
        return self.table.add(Column((Run(self.words(label)),), "", unit))

    def put(self, column: Column, row: int, formula: str, value: Any) -> None:
        gap = row - len(column.values)
        column.formulas += [""] * gap + [formula]
        column.values += [None] * gap + [value]

    def finish(self) -> None:
        for slot in self._steps:
            self.model.lines[slot].sheet = self.model.lines[slot].sheet or self.table.sheet
