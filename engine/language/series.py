"""General functions of whole series."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..messages import Message
from ..units.conversion import Floats
from .signatures import BadArgument, FormulaError, Function, NoValue, Type, expect, same_axis, same_dimension, typed
from .tree import ROUND_OFF

MAX_SPACED_POINTS = 100_000


def _item_type(series: Type, row: Type) -> Type:
    if row.dimension:
        raise FormulaError(Message("language.row-not-pure", found=row))
    return series.single()


def _column_type(rows: Type, column: Type) -> Type:
    if column.constant not in range(1, (rows.columns or 0) + 1):
        raise FormulaError(Message("language.no-such-column", most=rows.columns))
    return replace(rows, columns=None)


def _interpolate_type(x: Type, xs: Type, ys: Type) -> Type:
    same_dimension((x, xs))
    same_axis((xs, ys))
    return ys.single()


def _select_type(series: Type, condition: Type) -> Type:
    same_axis((series, condition))
    return replace(series, axis=f"rows where {condition.origin}")


def _spaced_type(low: Type, high: Type, count: Type) -> Type:
    if count.constant not in range(2, MAX_SPACED_POINTS + 1):
        raise FormulaError(Message("language.point-count", most=MAX_SPACED_POINTS))
    return Type(dimension=same_dimension((low, high)), axis=f"{count.origin} points, {low.origin} to {high.origin}")


def _unless_empty(reduce: Callable[[Floats], float]) -> Callable[[Floats], float]:
    def compute(series: Floats) -> float:
        if not np.size(series):
            raise NoValue
        return reduce(np.atleast_1d(series))

    return compute


def _item(series: Floats, row: float) -> float:
    if row % 1 or not 1 <= row <= len(series):
        raise BadArgument(Message("language.no-such-row", row=row, count=len(series)))
    return float(series[int(row) - 1])


def _first_where(condition: NDArray[np.bool_]) -> float:
    if not condition.any():
        raise NoValue
    return float(condition.argmax() + 1)


def _interpolate(x: float, xs: Floats, ys: Floats) -> float:
    if (np.diff(xs) < 0).any():
        raise BadArgument(Message("language.series-falls"))
    if not len(xs) or abs(x - (inside := min(max(x, xs[0]), xs[-1]))) > ROUND_OFF * abs(x):
        raise NoValue
    return float(np.interp(inside, xs, ys))


def _log_spaced(low: float, high: float, count: float) -> Floats:
    if low <= 0 or high <= 0:
        raise BadArgument(Message("language.ends-not-positive"))
    return np.geomspace(low, high, int(count))


def _to_one(arguments: Sequence[Type]) -> Type:
    """The type of one value drawn from a series. A single value counts as a series of one row."""
    expect(arguments, "series" if arguments and arguments[0].axis else "value")
    return arguments[0].single()


def _count_type(arguments: Sequence[Type]) -> Type:
    _to_one(arguments)
    return Type()


_ROW_BY_ROW = typed("series", lambda series: series)
_SPACED = typed("value value value", _spaced_type)
_INTERPOLATE_IN_EXCEL = (
    "IF(SUMPRODUCT(--(INDEX({1},2):INDEX({1},ROWS({1}))<INDEX({1},1):INDEX({1},ROWS({1})-1)))>0,{refused},"
    f"IF(MAX(MIN({{1}})-({{0}}),{{0}}-MAX({{1}}))>{ROUND_OFF:G}*ABS({{0}}),"
    "{none},IF({0}>=MAX({1}),INDEX({2},ROWS({2})),"
    "INDEX({2},@)+(INDEX({2},@+1)-INDEX({2},@))*({0}-INDEX({1},@))/(INDEX({1},@+1)-INDEX({1},@)))))"
).replace("@", "MATCH(MAX({0},MIN({1})),{1},1)")

FUNCTIONS = (
    Function("sum", _to_one, np.sum, notation="Σ", excel="SUM({0})", code="sum_of({0})"),
    Function("count", _count_type, np.size, excel="COUNT({0})", code="{0.count}"),
    Function("largest", _to_one, _unless_empty(np.max), notation="max", excel="MAX({0})", code="extreme_of({0}, 1)"),
    Function("smallest", _to_one, _unless_empty(np.min), notation="min", excel="MIN({0})", code="extreme_of({0}, -1)"),
    Function("first", _to_one, _unless_empty(lambda s: s[0]), excel="INDEX({0},1)", code="end_of({0}, 0)"),
    Function("last", _to_one, _unless_empty(lambda s: s[-1]), excel="INDEX({0},ROWS({0}))", code="end_of({0}, 1)"),
    Function(
        "item",
        typed("series value", _item_type),
        _item,
        excel="IF(AND({1}=INT({1}),{1}>=1,{1}<=ROWS({0})),INDEX({0},{1}),{refused})",
        code="item_of({0}, {1.value})",
    ),
    Function("column", typed("rows value", _column_type), lambda rows, column: rows[:, int(column) - 1]),
    Function(
        "row_numbers",
        typed("series", lambda series: Type(axis=series.axis)),
        lambda series: np.arange(1.0, len(series) + 1),
        excel_rows=("1", "{above}+1"),
        code="{0.count}",
        code_row="row + 1",
    ),
    Function(
        "first_where",
        typed("condition", lambda _: Type()),
        _first_where,
        excel="IFERROR(MATCH(TRUE,{0},0),{none})",
        code="first_where({0})",
    ),
    Function(
        "select",
        typed("series condition", _select_type),
        lambda series, condition: series[condition],
        code="same_count(c, {0.count}, {1.count}) > 0 ? sum_of({1}) : 0",
        code_row="{0.rows}(c, row_where({1}, row))",
    ),
    Function(
        "prepend",
        typed("value series", lambda x, s: Type(dimension=same_dimension((x, s)), axis=f"one more than {s.axis}")),
        lambda x, series: np.concatenate(([x], series)),
        excel_rows=("{0}", "{1.above}"),
        code="{1.count} + 1",
        code_row="row == 0 ? {0.value} : {1.rows}(c, row - 1)",
    ),
    Function(
        "increments",
        _ROW_BY_ROW,
        lambda series: np.diff(series, prepend=0.0),
        excel_rows=("{0}", "{0}-{0.above}"),
        code="{0.count}",
        code_row="{0.rows}(c, row) - (row == 0 ? 0 : {0.rows}(c, row - 1))",
    ),
    Function(
        "steps",
        _ROW_BY_ROW,
        lambda series: np.diff(series, prepend=series[:1]),
        excel_rows=("0", "{0}-{0.above}"),
        code="{0.count}",
        code_row="row == 0 ? 0 : {0.rows}(c, row) - {0.rows}(c, row - 1)",
    ),
    Function("running_sum", _ROW_BY_ROW, np.cumsum, excel_rows=("{0}", "{above}+{0}")),
    Function("running_max", _ROW_BY_ROW, np.maximum.accumulate, excel_rows=("{0}", "MAX({above},{0})")),
    Function(
        "interpolate",
        typed("value series series", _interpolate_type),
        _interpolate,
        excel=_INTERPOLATE_IN_EXCEL,
        code="interpolate(c, {0.value}, same_count(c, {1.count}, {2.count}), {1.rows}, {2.rows})",
    ),
    Function(
        "spaced",
        _SPACED,
        lambda low, high, count: np.linspace(low, high, int(count)),
        excel_rows=("{0}", "{0}+({1}-{0})*({row}-1)/({2}-1)"),
        code="{2.value}",
        code_row="spaced({0.value}, {1.value}, {2.value}, row)",
    ),
    Function(
        "log_spaced",
        _SPACED,
        _log_spaced,
        excel_rows=("EXP(LN({0}))", "EXP(LN({0})+(LN({1})-LN({0}))*({row}-1)/({2}-1))"),
        code="{0.value} > 0 && {1.value} > 0 ? {2.value} : halt(c, REFUSED, ENDS_NOT_POSITIVE)",
        code_row="log_spaced({0.value}, {1.value}, {2.value}, row)",
    ),
)
