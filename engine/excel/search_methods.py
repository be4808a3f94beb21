"""How each search chooses its trial points. Every formula stands beside the same choice made for the stored values."""

from collections.abc import Callable
from typing import Any

from ..evaluation.searches import OPEN_END
from .cells import Cell, literal
from .formulas import NotLive, scale_in
from .search_rows import Path

GRID_POINTS = 200
HUMPS = 3
ZOOMS = 11
ZOOM_POINTS = 9  # each stage narrows a hump fourfold
HALVINGS = 52
PANELS = 512
CONVERGED = 1e-7

Results = dict[str, tuple[str, Any, str]]  # by method: a formula, its value and its unit


def _start(path: Path, stage: str) -> None:
    low, high = path.low, path.high
    path.visit(stage, f"{low}+{literal(OPEN_END)}*({high}-{low})", low.value + OPEN_END * (high.value - low.value))


def _grid(path: Path) -> range:
    """In equal ratios where the range is positive, and else in equal steps."""
    low, high, stage, last = path.low, path.high, path.words("stage-grid"), GRID_POINTS - 1
    _start(path, stage)
    a, b, above = low.value, high.value, path.x.near(-1)
    formula = f"IF({low}>0,{above}*({high}/{low})^(1/{last}),{above}+({high}-{low})/{last})"
    for _ in range(1, last):
        before = path.x.values[-1]
        path.visit(stage, formula, before * (b / a) ** (1 / last) if a > 0 else before + (b - a) / last)
    path.visit(stage, str(high), b)
    return range(GRID_POINTS)


def _numbers(values: list[Any]) -> list[float]:
    return [value for value in values if isinstance(value, float)]


def _state_in(path: Path, rows: range, otherwise: str) -> str:
    """The first state that the target takes in these rows, if any."""
    span = path.y.span(rows)
    return f'IF(COUNT({span})<{len(rows)},INDEX({span},MATCH("(*",{span},0)),{otherwise})'


def _first_state(path: Path, rows: range) -> str | None:
    return next((path.y.values[row] for row in rows if isinstance(path.y.values[row], str)), None)


def _zoom(path: Path, grid: range, end: Cell | None = None) -> None:
    """Refine the highest local maxima before row `end`, since a grid alone would clip a kink."""
    x, y, is_least = path.x, path.y, path.method == "least"
    best, ranked, pick = ("MIN", "SMALL", min) if is_least else ("MAX", "LARGE", max)
    count = len(grid) if end is None else end.value - 1
    humps = path.helper("local-least" if is_least else "local-peak", y.unit)
    for row in grid:
        around = range(max(row - 1, 0), min(row + 2, len(grid)))
        test = f"{y.near()}={best}({y.span(around)})" + (f",{y.near()}<>{y.near(-1)}" if row else "")
        formula, value = f'IF(AND({test}),{y.near()},"")', y.values[row]
        is_hump = value == pick(_numbers(y.values[around[0] : around[-1] + 1]), default=0.0)
        is_hump = is_hump and row < count and not (row and value == y.values[row - 1])
        path.put(humps, row, f'IF({row + 1}<{end},{formula},"")' if end else formula, value if is_hump else "")
    tops, span = sorted(_numbers(humps.values), reverse=not is_least), humps.span(grid)
    for rank in range(1, HUMPS + 1):
        rows, top = grid, humps.values.index(tops[min(rank, len(tops)) - 1]) if tops else 0
        found = f"IFERROR(MATCH({ranked}({span},MIN({rank},COUNT({span}))),{span},0),1)"
        for zoom in range(1, ZOOMS + 1):
            first, stage = len(path), path.words("stage-zoom", rank, zoom)
            a, b = x.values[rows[max(top - 1, 0)]], x.values[rows[min(top + 1, len(rows) - 1)]]
            low, high = x.at(first), x.at(first + ZOOM_POINTS - 1)
            path.visit(stage, f"INDEX({x.span(rows)},MAX({found}-1,1))", a)
            for step in range(1, ZOOM_POINTS - 1):
                share = step / (ZOOM_POINTS - 1)
                path.visit(stage, f"{low}+({high}-{low})*{share}", a + (b - a) * share)
            path.visit(stage, f"INDEX({x.span(rows)},MIN({found}+1,{len(rows)}))", b)
            rows, values = range(first, len(path)), y.values[first:]
            top = values.index(pick(_numbers(values))) if _numbers(values) else 0
            found = f"IFERROR(MATCH({best}({y.span(rows)}),{y.span(rows)},0),1)"


def _extreme(path: Path) -> Results:
    _zoom(path, _grid(path))
    x, y, rows = path.x, path.y, range(len(path))
    best = f"{'MIN' if path.method == 'least' else 'MAX'}({y.whole})"
    state = _first_state(path, rows)
    value = state or (min if path.method == "least" else max)(y.values)
    results = {path.method: (_state_in(path, rows, best), value, y.unit)}
    if path.method == "peak":
        place = f"INDEX({x.whole},MATCH({best},{y.whole},0))"
        results["peak_at"] = _state_in(path, rows, place), state or x.values[y.values.index(value)], x.unit
    return results


def _bisect(path: Path) -> range:
    """Halve the bracket that the last two rows make; gives all the rows, with those two."""
    x, y, first = path.x, path.y, len(path) - 2
    low, high = path.helper("bracket-low", x.unit), path.helper("bracket-high", x.unit)
    a, b = x.values[-2:]
    path.put(low, first + 1, x.near(-1), a)
    path.put(high, first + 1, x.near(), b)
    same = f"SIGN(N({y.near()}))=SIGN(N({y.at(first)}))"
    for row in range(first + 2, first + 2 + HALVINGS):
        middle = (a + b) / 2
        value = path.visit(path.words("stage-halving"), f"({low.near(-1)}+{high.near(-1)})/2", middle)
        a, b = (middle, b) if _sign(value) == _sign(y.values[first]) else (a, middle)
        path.put(low, row, f"IF({same},{x.near()},{low.near(-1)})", a)
        path.put(high, row, f"IF({same},{high.near(-1)},{x.near()})", b)
    return range(first, len(path))


def _sign(value: Any) -> int:
    return 0 if isinstance(value, str) else (value > 0) - (value < 0)


def _root(path: Path) -> Results:
    x, y, stage = path.x, path.y, path.words("stage-ends")
    _start(path, stage)
    path.visit(stage, str(path.high), path.high.value)
    rows, none = _bisect(path), path.words.none
    found = f"IF(SIGN({y.at(0)})*SIGN({y.at(1)})>0,{literal(none)},{_state_in(path, rows, x.at(rows[-1]))})"
    has_one_sign = _sign(y.values[0]) * _sign(y.values[1]) > 0
    value = none if has_one_sign else _first_state(path, rows) or x.values[-1]
    return {"root": (_state_in(path, range(2), found), value, x.unit)}


def _first_root(path: Path) -> Results:
    x, y, words, grid = path.x, path.y, path.words, _grid(path)
    halts = path.helper("halts")
    for row in grid:
        path.put(halts, row, f"IF(ISNUMBER({y.near()}),{y.near()}>=0,TRUE)", _sign(y.values[row]) >= 0)
    halt = [*halts.values, True].index(True)
    end = path.table.fact(words("first-halt"), f"IFERROR(MATCH(TRUE,{halts.span(grid)},0),{len(grid) + 1})", halt + 1)
    _zoom(path, grid, end)
    # A hump between two grid points may touch zero before the grid does.
    reached, searched = path.helper("reached", x.unit), range(len(path))
    for row in searched:
        has_reached = isinstance(y.values[row], float) and y.values[row] >= 0
        formula = f'IF(ISNUMBER({y.near()}),IF({y.near()}>=0,{x.near()},""),"")'
        path.put(reached, row, formula, x.values[row] if has_reached else "")
    span, above = reached.span(searched), min(_numbers(reached.values), default=path.high.value)
    below = f"INDEX({x.span(grid)},MAX(1,SUMPRODUCT(--({x.span(grid)}<{x.near(1)}))))"
    path.visit(words("stage-ends"), below, max((v for v in x.values[: len(grid)] if v < above), default=x.values[0]))
    path.visit(words("stage-ends"), f"IF(COUNT({span})=0,{path.high},MIN({span}))", above)
    rows = _bisect(path)
    found = f"IF(COUNT({span})=0,{literal(words.none)},{_state_in(path, rows, x.at(rows[-1]))})"
    at_end = f"INDEX({y.span(grid)},MIN({end},{len(grid)}))"
    value = (_first_state(path, rows) or x.values[-1]) if _numbers(reached.values) else words.none
    value = _first_state(path, range(min(halt + 1, len(grid)))) or value
    return {"first_root": (f"IF(ISNUMBER({at_end}),{found},{at_end})", value, x.unit)}


def _integral(path: Path) -> Results:
    """Simpson's rule, withdrawn unless every other point alone gives the same."""
    low, high, y, rows = path.low, path.high, path.y, range(PANELS + 1)
    fine, coarse = path.helper("weight"), path.helper("coarse-weight")
    for row in rows:
        point = low.value + (high.value - low.value) * row / PANELS
        path.visit(path.words("stage-grid"), f"{low}+({high}-{low})*{row}/{PANELS}", point)
        fine.values.append(1 if row in (0, PANELS) else 4 if row % 2 else 2)
        coarse.values.append(2 if row in (0, PANELS) else 0 if row % 2 else 8 if row % 4 else 4)
    if _first_state(path, rows):
        raise NotLive
    factor = scale_in(path.x.unit).factor * scale_in(y.unit).factor / (3 * PANELS)
    sums = [f"SUMPRODUCT({weights.whole},{y.whole})" for weights in (fine, coarse)]
    total, check = (sum(w * v for w, v in zip(c.values, y.values, strict=True)) for c in (fine, coarse))
    if abs(total - check) > CONVERGED * abs(total):
        raise NotLive
    area = f"{sums[0]}*({high}-{low})*{literal(factor)}"
    differs = f"ABS({sums[0]}-{sums[1]})>{literal(CONVERGED)}*ABS({sums[0]})"
    formula = _state_in(path, rows, f"IF({differs},{literal(path.words.withdrawn)},{area})")
    return {"integral": (formula, total * (high.value - low.value) * factor, "")}


METHODS: dict[str, Callable[[Path], Results]] = {
    "peak": _extreme,
    "least": _extreme,
    "root": _root,
    "first_root": _first_root,
    "integral": _integral,
}
