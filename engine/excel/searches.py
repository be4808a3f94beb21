"""Peaks, roots and integrals as tables: a row for each trial point, and a column for each step that varies."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..language import tree
from ..language.tree import Expr
from .cells import Table
from .formulas import Held, NotLive, guarded, held, scale_in
from .search_methods import METHODS
from .search_rows import Path
from .typeset import plain

if TYPE_CHECKING:
    from .model import Model

AGREEMENT = 1e-6  # a table that is further than this from the engine, relatively, is not used


class Searches:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.tables: list[Table] = []
        self.sheets: dict[Expr, str] = {}
        self._found: dict[Expr, Held | None] = {}

    def result(self, search: tree.Search) -> Held | None:
        """None if the search cannot be laid out, as when it holds another."""
        if search not in self._found:
            try:
                self._lay_out(search)
            except NotLive:
                self._found[search] = None
        return self._found[search]

    def _lay_out(self, search: tree.Search) -> None:
        model, words = self.model, self.model.words
        if search.method == "peak_at":
            search = replace(search, method="peak")
        sheet = words("sheet-search", len(self.tables) + 1)
        table = Table(sheet, f"{sheet}: {plain(model.typeset(search))}", words(f"method-{search.method}"))
        path = Path(model, search, table)
        for method, (formula, value, unit) in METHODS[search.method](path).items():
            own, scale = replace(search, method=method), scale_in(unit)
            expected = model.recorded.single(own, scale)
            if _agrees(value, expected):
                ends = (guard for end in (search.low, search.high) for guard in model.speller.guards(end))
                if method != "integral":
                    formula = f"IF({path.high}<{path.low},SQRT(-1),{formula})"
                cell = table.fact(words(f"result-{method}"), guarded(ends, formula), expected, unit)
                self._found[own], self.sheets[own] = held(str(cell), scale, stops=True), sheet
            elif method == search.method:
                raise NotLive
            else:
                self._found[own] = None
        path.finish()
        self.tables.append(table)


def _agrees(value: Any, expected: Any) -> bool:
    if isinstance(value, str) or isinstance(expected, str):
        return bool(value == expected)
    return math.isclose(value, expected, rel_tol=AGREEMENT)
