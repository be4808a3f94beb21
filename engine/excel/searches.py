"""Peaks, roots and integrals as sheets: a row for each trial point, and a column for each step that varies.

Each method writes the formula that chooses a trial point, and beside it makes the same choice for the stored values.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ..evaluation import OPEN_END
from ..language import Expr, tree
from ..trace.all_branches import Value
from ..units.conversion import scale_in
from .case_cells import CaseCells
from .cells import ERROR, NO, Cell, Column, ColumnSheet, Truth, first_of, literal
from .formulas import NotLive, Operand, Speller, cell_operand, guarded
from .typeset import plain, symbol

AGREEMENT = 1e-6  # a sheet whose result is further than this from the engine's, relatively, is not used
GRID_POINTS = 200
HUMPS = 3
ZOOMS = 11
ZOOM_POINTS = 9  # each stage narrows a hump fourfold
HALVINGS = 52
PANELS = 512
CONVERGED = 1e-7

Results = dict[str, tuple[Cell, str]]  # by method, each with its unit


class SearchSheets:
    """Lays out searches. `singles` spells the formulas that do not vary in a search."""

    def __init__(self, cells: CaseCells, singles: Speller) -> None:
        self.cells, self.singles = cells, singles
        self.tables: list[ColumnSheet] = []
        self.sheets: dict[Expr | int, str] = {}  # of each search, and of the slot of each step that varies
        self._found: dict[Expr, Operand | None] = {}

    def result(self, search: tree.Search) -> Operand | None:
        """The cell with a search's result; None if it cannot be laid out, as when it holds another search."""
        if search not in self._found:
            try:
                self._lay_out(replace(search, method="peak") if search.method == "peak_at" else search)
            except NotLive:
                self._found[search] = None
        return self._found[search]

    def _lay_out(self, search: tree.Search) -> None:
        cells, words = self.cells, self.cells.words
        sheet = words("sheet-search", len(self.tables) + 1)
        table = ColumnSheet(sheet, f"{sheet}: {plain(cells.typeset(search))}", words(f"method-{search.method}"))
        trials = Trials(cells, self.singles, search, table)
        for method, (found, unit) in METHODS[search.method](trials).items():
            own, scale, value = replace(search, method=method), scale_in(unit), found.value
            expected, self._found[own] = cells.engine.single(own, scale), None
            are_numbers = isinstance(value, float) and isinstance(expected, float)
            if value == expected or (are_numbers and math.isclose(float(value), float(expected), rel_tol=AGREEMENT)):
                ends = (guard for end in (search.low, search.high) for guard in self.singles.guards(end))
                is_reversed = Truth(f"{trials.high}<{trials.low}", False) if method != "integral" else NO
                formula = str(first_of([(is_reversed, ERROR)], found).formula)
                cell = table.fact(words(f"result-{method}"), guarded(ends, formula), expected, unit)
                self._found[own], self.sheets[own] = cell_operand(cell, scale, stops=True), sheet
            elif method == search.method:
                raise NotLive
        for slot in trials.steps:
            self.sheets.setdefault(slot, sheet)
        self.tables.append(table)


class Trials:
    """The rows of one search. `x` is the trial variable's column and `y` the target's, each in its own unit."""

    def __init__(self, cells: CaseCells, singles: Speller, search: tree.Search, table: ColumnSheet) -> None:
        self.cells, self.singles, self.table, self.words = cells, singles, table, cells.words
        self.method, self._trial = search.method, search.variable.slot
        self._speller = Speller(self._read, cells.nodes, cells.words)
        self.steps: dict[int, tuple[Column, str, bool]] = {}  # with each one's formula, and whether it gives states
        self.stage = table.add(Column(self.words("stage"), style="index"))
        self.x = self._add(self._trial, "", False)
        self._read(search.target)
        if search.target.slot not in self.steps:
            raise NotLive
        self.y = self.steps[search.target.slot][0]
        self.low, self.start = self._end("range-low", search.low)
        self.high, self.stop = self._end("range-high", search.high)
        self._scales = {slot: scale_in(column.unit) for slot, (column, _, _) in self.steps.items()}
        if scale_in(self.x.unit).offset or scale_in(self.y.unit).offset:
            raise NotLive

    def _end(self, label: str, expr: Expr) -> tuple[Cell, float]:
        scale = scale_in(self.x.unit)
        if isinstance(value := self.cells.engine.single(expr, scale), str):
            raise NotLive
        return self.table.fact(self.words(label), self.singles.value(expr, scale)[0], value, self.x.unit), value

    def _add(self, slot: int, formula: str, stops: bool) -> Column:
        entry = self.cells.nodes[slot].entry
        column = self.table.add(Column(symbol(entry), self.words(entry.quantity.label), entry.quantity.unit))
        self.steps[slot] = column, formula, stops
        return column

    def _read(self, expr: Expr) -> Operand:
        if not self.cells.plan.sources(expr) >> self._trial & 1:
            return self.singles.read(expr)
        if not isinstance(expr, tree.Name) or (node := self.cells.nodes[expr.slot]).type.axis:
            raise NotLive
        if not node.possible:
            return self.singles.read(expr)
        if node.slot not in self.steps:
            self._add(node.slot, *self._speller.branches(node))
        column, _, stops = self.steps[node.slot]
        return cell_operand(column.near(), scale_in(column.unit), stops=stops, is_text=node.type.sort == "text")

    def __len__(self) -> int:
        return len(self.x.values)

    def visit(self, stage: str, formula: str, point: float) -> None:
        """Add the row of one trial point."""
        values = self.cells.engine.at_trial(self._trial, point * self._scales[self._trial].factor, self._scales)
        self.stage.values.append(stage)
        for slot, (column, own, _) in self.steps.items():
            column.formulas.append(own or formula)
            column.values.append(values[slot] if own else point)
        if self.y.values[-1] == ERROR:
            raise NotLive

    def helper(self, label: str, unit: str = "") -> Column:
        """Add a column for the method's own bookkeeping."""
        return self.table.add(Column(self.words(label), "", unit))


def _start(trials: Trials, stage: str) -> None:
    """The first point lies just above the lower end, which a range excludes."""
    formula = f"{trials.low}+{literal(OPEN_END)}*({trials.high}-{trials.low})"
    trials.visit(stage, formula, trials.start + OPEN_END * (trials.stop - trials.start))


def _grid(trials: Trials) -> range:
    """Add a grid of points: in equal ratios where the range is positive, and otherwise in equal steps."""
    low, high, stage, last = trials.low, trials.high, trials.words("stage-grid"), GRID_POINTS - 1
    _start(trials, stage)
    a, b, above = trials.start, trials.stop, trials.x.near(-1)
    formula = f"IF({low}>0,{above}*({high}/{low})^(1/{last}),{above}+({high}-{low})/{last})"
    for _ in range(1, last):
        before = trials.x.values[-1]
        trials.visit(stage, formula, before * (b / a) ** (1 / last) if a > 0 else before + (b - a) / last)
    trials.visit(stage, str(high), b)
    return range(GRID_POINTS)


def _numbers(values: list[Value]) -> list[float]:
    return [value for value in values if isinstance(value, float)]


def _unless_state(trials: Trials, rows: range, otherwise: Cell) -> Cell:
    """The first state that the target takes in these rows, or else `otherwise`."""
    span, states = trials.y.span(rows), (trials.y.values[row] for row in rows if isinstance(trials.y.values[row], str))
    formula = f'IF(COUNT({span})<{len(rows)},INDEX({span},MATCH("(*",{span},0)),{otherwise.formula})'
    return Cell(formula, next(states, otherwise.value))


def _zoom(trials: Trials, grid: range, end: Cell | None = None) -> None:
    """Refine the highest local maxima before row `end`, since a grid alone would clip a kink."""
    x, y, is_least = trials.x, trials.y, trials.method == "least"
    best, ranked, pick = ("MIN", "SMALL", min) if is_least else ("MAX", "LARGE", max)
    count = len(grid) if end is None else int(end.value) - 1
    humps = trials.helper("local-least" if is_least else "local-peak", y.unit)
    for row in grid:
        around = range(max(row - 1, 0), min(row + 2, len(grid)))
        test = f"{y.near()}={best}({y.span(around)})" + (f",{y.near()}<>{y.near(-1)}" if row else "")
        formula, value = f'IF(AND({test}),{y.near()},"")', y.values[row]
        is_hump = value == pick(_numbers(y.values[around[0] : around[-1] + 1]), default=0.0)
        is_hump = is_hump and row < count and not (row and value == y.values[row - 1])
        humps.put(row, f'IF({row + 1}<{end},{formula},"")' if end else formula, value if is_hump else "")
    tops, span = sorted(_numbers(humps.values), reverse=not is_least), humps.span(grid)
    for rank in range(1, HUMPS + 1):
        rows, top = grid, humps.values.index(tops[min(rank, len(tops)) - 1]) if tops else 0
        found = f"IFERROR(MATCH({ranked}({span},MIN({rank},COUNT({span}))),{span},0),1)"
        for zoom in range(1, ZOOMS + 1):
            first, stage = len(trials), trials.words("stage-zoom", rank, zoom)
            a, b = x.values[rows[max(top - 1, 0)]], x.values[rows[min(top + 1, len(rows) - 1)]]
            low, high = x.at(first), x.at(first + ZOOM_POINTS - 1)
            trials.visit(stage, f"INDEX({x.span(rows)},MAX({found}-1,1))", a)
            for step in range(1, ZOOM_POINTS - 1):
                share = step / (ZOOM_POINTS - 1)
                trials.visit(stage, f"{low}+({high}-{low})*{share}", a + (b - a) * share)
            trials.visit(stage, f"INDEX({x.span(rows)},MIN({found}+1,{len(rows)}))", b)
            rows, values = range(first, len(trials)), y.values[first:]
            top = values.index(pick(_numbers(values))) if _numbers(values) else 0
            found = f"IFERROR(MATCH({best}({y.span(rows)}),{y.span(rows)},0),1)"


def _extreme(trials: Trials) -> Results:
    _zoom(trials, _grid(trials))
    x, y, rows = trials.x, trials.y, range(len(trials))
    function, pick = ("MIN", min) if trials.method == "least" else ("MAX", max)
    best = Cell(f"{function}({y.whole})", pick(_numbers(y.values), default=y.values[0]))
    place = Cell(f"INDEX({x.whole},MATCH({best.formula},{y.whole},0))", x.values[y.values.index(best.value)])
    results = {trials.method: (_unless_state(trials, rows, best), y.unit)}
    return results | ({"peak_at": (_unless_state(trials, rows, place), x.unit)} if trials.method == "peak" else {})


def _bisect(trials: Trials, has_none: Truth) -> Cell:
    """Halve the bracket that the last two rows make. Gives the root, unless `has_none`."""
    x, y, first = trials.x, trials.y, len(trials) - 2
    low, high = trials.helper("bracket-low", x.unit), trials.helper("bracket-high", x.unit)
    a, b = x.values[-2:]
    low.put(first + 1, x.near(-1), a)
    high.put(first + 1, x.near(), b)
    same = f"SIGN(N({y.near()}))=SIGN(N({y.at(first)}))"
    for row in range(first + 2, first + 2 + HALVINGS):
        middle = (a + b) / 2
        trials.visit(trials.words("stage-halving"), f"({low.near(-1)}+{high.near(-1)})/2", middle)
        a, b = (middle, b) if _sign(y.values[-1]) == _sign(y.values[first]) else (a, middle)
        low.put(row, f"IF({same},{x.near()},{low.near(-1)})", a)
        high.put(row, f"IF({same},{high.near(-1)},{x.near()})", b)
    root = _unless_state(trials, range(first, len(trials)), Cell(x.at(len(trials) - 1), x.values[-1]))
    return first_of([(has_none, trials.words("state-none"))], root)


def _sign(value: Value) -> int:
    return 0 if isinstance(value, str) else (value > 0) - (value < 0)


def _root(trials: Trials) -> Results:
    x, y, stage = trials.x, trials.y, trials.words("stage-ends")
    _start(trials, stage)
    trials.visit(stage, str(trials.high), trials.stop)
    has_one_sign = Truth(f"SIGN({y.at(0)})*SIGN({y.at(1)})>0", _sign(y.values[0]) * _sign(y.values[1]) > 0)
    return {"root": (_unless_state(trials, range(2), _bisect(trials, has_one_sign)), x.unit)}


def _first_root(trials: Trials) -> Results:
    x, y, words, grid = trials.x, trials.y, trials.words, _grid(trials)
    halts = trials.helper("halts")
    for row in grid:
        halts.put(row, f"IF(ISNUMBER({y.near()}),{y.near()}>=0,TRUE)", _sign(y.values[row]) >= 0)
    halt = [*halts.values, True].index(True)
    end = trials.table.fact(words("first-halt"), f"IFERROR(MATCH(TRUE,{halts.span(grid)},0),{len(grid) + 1})", halt + 1)
    _zoom(trials, grid, end)
    # A hump between two grid points may touch zero before the grid does.
    reached, searched = trials.helper("reached", x.unit), range(len(trials))
    for row in searched:
        has_reached = isinstance(y.values[row], float) and y.values[row] >= 0
        formula = f'IF(ISNUMBER({y.near()}),IF({y.near()}>=0,{x.near()},""),"")'
        reached.put(row, formula, x.values[row] if has_reached else "")
    span, above = reached.span(searched), min(_numbers(reached.values), default=trials.stop)
    below = f"INDEX({x.span(grid)},MAX(1,SUMPRODUCT(--({x.span(grid)}<{x.near(1)}))))"
    trials.visit(words("stage-ends"), below, max((v for v in x.values[: len(grid)] if v < above), default=x.values[0]))
    trials.visit(words("stage-ends"), f"IF(COUNT({span})=0,{trials.high},MIN({span}))", above)
    root = _bisect(trials, Truth(f"COUNT({span})=0", not _numbers(reached.values)))
    at_end = Cell(f"INDEX({y.span(grid)},MIN({end},{len(grid)}))", y.values[min(halt, len(grid) - 1)])
    has_value = Truth(f"ISNUMBER({at_end.formula})", not isinstance(at_end.value, str))
    return {"first_root": (first_of([(has_value, root)], at_end), x.unit)}


def _integral(trials: Trials) -> Results:
    """Integrate by Simpson's rule. The result is withdrawn unless half of the points give the same."""
    low, high, y, rows = trials.low, trials.high, trials.y, range(PANELS + 1)
    fine, coarse = trials.helper("weight"), trials.helper("coarse-weight")
    for row in rows:
        point = trials.start + (trials.stop - trials.start) * row / PANELS
        trials.visit(trials.words("stage-grid"), f"{low}+({high}-{low})*{row}/{PANELS}", point)
        fine.values.append(1 if row in (0, PANELS) else 4 if row % 2 else 2)
        coarse.values.append(2 if row in (0, PANELS) else 0 if row % 2 else 8 if row % 4 else 4)
    if len(_numbers(y.values)) < len(rows):
        raise NotLive
    factor = scale_in(trials.x.unit).factor * scale_in(y.unit).factor / (3 * PANELS)
    sums = [f"SUMPRODUCT({weights.whole},{y.whole})" for weights in (fine, coarse)]
    total, check = (sum(w * v for w, v in zip(c.values, y.values, strict=True)) for c in (fine, coarse))
    if abs(total - check) > CONVERGED * abs(total):
        raise NotLive
    area = Cell(f"{sums[0]}*({high}-{low})*{literal(factor)}", total * (trials.stop - trials.start) * factor)
    differs = Truth(f"ABS({sums[0]}-{sums[1]})>{literal(CONVERGED)}*ABS({sums[0]})", False)
    result = first_of([(differs, trials.words("state-withdrawn"))], area)
    return {"integral": (_unless_state(trials, rows, result), "")}


METHODS: dict[str, Callable[[Trials], Results]] = {
    "peak": _extreme,
    "least": _extreme,
    "root": _root,
    "first_root": _first_root,
    "integral": _integral,
}
