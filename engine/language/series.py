"""General functions of whole series."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..units.conversion import Floats
from .signatures import BadArgument, FormulaError, Function, NoValue, Signature, Type, expect, same_axis, same_dimension

MAX_SPACED_POINTS = 100_000


def _typed(shapes: str, result: Callable[..., Type]) -> Signature:
    def check(arguments: Sequence[Type]) -> Type:
        expect(arguments, *shapes.split())
        return result(*arguments)

    return check


def _pure_number(argument: Type) -> None:
    if argument.dimension:
        raise FormulaError(f"a count or a row is a pure number, not {argument}")


def _item_type(series: Type, row: Type) -> Type:
    _pure_number(row)
    return series.single()


def _column_type(rows: Type, column: Type) -> Type:
    if column.constant not in range(1, (rows.columns or 0) + 1):
        raise FormulaError(f"the column is a number from 1 to {rows.columns}")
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
        raise FormulaError(f"the number of points is a whole number from 2 to {MAX_SPACED_POINTS}")
    return Type(dimension=same_dimension((low, high)), axis=f"{count.origin} points, {low.origin} to {high.origin}")


def _of_some(reduce: Callable[[Floats], Any]) -> Callable[[Floats], Any]:
    def compute(series: Floats) -> Any:
        if not np.size(series):
            raise NoValue
        return reduce(np.atleast_1d(series))

    return compute


def _item(series: Floats, row: float) -> Any:
    if row % 1 or not 1 <= row <= len(series):
        raise BadArgument(f"there is no row {row:g} in a series of {len(series)}")
    return series[int(row) - 1]


def _first_where(condition: Any) -> float:
    if not condition.any():
        raise NoValue
    return float(condition.argmax() + 1)


def _interpolate(x: float, xs: Floats, ys: Floats) -> Any:
    if (np.diff(xs) < 0).any():
        raise BadArgument("the series to interpolate in must not fall")
    if not len(xs) or not xs[0] <= x <= xs[-1]:
        raise NoValue
    return np.interp(x, xs, ys)


def _log_spaced(low: float, high: float, count: float) -> Any:
    if low <= 0 or high <= 0:
        raise BadArgument("both ends must be positive")
    return np.geomspace(low, high, int(count))


def _to_one(arguments: Sequence[Type]) -> Type:
    """A single value counts as a series of one row."""
    expect(arguments, "series" if arguments and arguments[0].axis else "value")
    return arguments[0].single()


def _count_type(arguments: Sequence[Type]) -> Type:
    _to_one(arguments)
    return Type()


_ROW_BY_ROW = _typed("series", lambda series: series)
_SPACED = _typed("value value value", _spaced_type)
_INTERPOLATE_IN_EXCEL = (
    "IF(SUMPRODUCT(--(INDEX({1},2):INDEX({1},ROWS({1}))<INDEX({1},1):INDEX({1},ROWS({1})-1)))>0,{refused},"
    "IF(OR({0}<MIN({1}),{0}>MAX({1})),{none},IF({0}=MAX({1}),INDEX({2},ROWS({2})),"
    "INDEX({2},@)+(INDEX({2},@+1)-INDEX({2},@))*({0}-INDEX({1},@))/(INDEX({1},@+1)-INDEX({1},@)))))"
).replace("@", "MATCH({0},{1},1)")

FUNCTIONS = (
    Function("sum", _to_one, np.sum, ("The sum of the rows.", "全行の総和。"), notation="Σ", excel="SUM({0})"),
    Function("count", _count_type, np.size, ("The number of rows.", "行数。"), excel="COUNT({0})"),
    Function(
        "largest", _to_one, _of_some(np.max), ("The largest row.", "全行の最大値。"), notation="max", excel="MAX({0})"
    ),
    Function(
        "smallest", _to_one, _of_some(np.min), ("The smallest row.", "全行の最小値。"), notation="min", excel="MIN({0})"
    ),
    Function("first", _to_one, _of_some(lambda s: s[0]), ("The first row.", "最初の行の値。"), excel="INDEX({0},1)"),
    Function(
        "last", _to_one, _of_some(lambda s: s[-1]), ("The last row.", "最後の行の値。"), excel="INDEX({0},ROWS({0}))"
    ),
    Function(
        "item",
        _typed("series value", _item_type),
        _item,
        ("item(s, k): row k of s, counted from 1.", "item(s, k): s の第 k 行の値。"),
        excel="IF(AND({1}=INT({1}),{1}>=1,{1}<=ROWS({0})),INDEX({0},{1}),{refused})",
    ),
    Function(
        "column",
        _typed("rows value", _column_type),
        lambda rows, column: rows[:, int(column) - 1],
        ("column(s, k): column k of s, counted from 1.", "column(s, k): s の第 k 列。"),
    ),
    Function(
        "row_numbers",
        _typed("series", lambda series: Type(axis=series.axis)),
        lambda series: np.arange(1.0, len(series) + 1),
        ("Each row's number, from 1.", "1 から数えた行番号。"),
        excel_rows=("1", "{above}+1"),
    ),
    Function(
        "first_where",
        _typed("condition", lambda _: Type()),
        _first_where,
        ("The number of the first row where the condition holds.", "条件を初めて満たす行の番号。"),
        excel="IFERROR(MATCH(TRUE,{0},0),{none})",
    ),
    Function(
        "select",
        _typed("series condition", _select_type),
        lambda series, condition: series[condition],
        ("The rows where the condition holds.", "条件を満たす行だけを取り出した列。"),
    ),
    Function(
        "prepend",
        _typed("value series", lambda x, s: Type(dimension=same_dimension((x, s)), axis=f"one more than {s.axis}")),
        lambda x, series: np.concatenate(([x], series)),
        ("prepend(x, s): x, then the rows of s.", "prepend(x, s): s の先頭に x を加えた列。"),
        excel_rows=("{0}", "{1.above}"),
    ),
    Function(
        "increments",
        _ROW_BY_ROW,
        lambda series: np.diff(series, prepend=0.0),
        ("The growth since the row before, from 0 in the first row.", "直前の行からの増分(第 1 行は 0 からの増分)。"),
        excel_rows=("{0}", "{0}-{0.above}"),
    ),
    Function(
        "steps",
        _ROW_BY_ROW,
        lambda series: np.diff(series, prepend=series[:1]),
        ("The growth since the row before; 0 in the first row.", "直前の行からの増分(第 1 行は 0)。"),
        excel_rows=("0", "{0}-{0.above}"),
    ),
    Function(
        "running_sum",
        _ROW_BY_ROW,
        np.cumsum,
        ("The sum up to each row.", "各行までの累積和。"),
        excel_rows=("{0}", "{above}+{0}"),
    ),
    Function(
        "running_max",
        _ROW_BY_ROW,
        np.maximum.accumulate,
        ("The largest value so far.", "各行までの最大値。"),
        excel_rows=("{0}", "MAX({above},{0})"),
    ),
    Function(
        "interpolate",
        _typed("value series series", _interpolate_type),
        _interpolate,
        ("interpolate(x, X, Y): Y at x, linear between rows.", "interpolate(x, X, Y): x における Y の線形補間値。"),
        excel=_INTERPOLATE_IN_EXCEL,
    ),
    Function(
        "spaced",
        _SPACED,
        lambda low, high, count: np.linspace(low, high, int(count)),
        ("spaced(a, b, n): n evenly spaced points from a to b.", "spaced(a, b, n): a から b までの等間隔の n 点。"),
        excel_rows=("{0}", "{0}+({1}-{0})*({row}-1)/({2}-1)"),
    ),
    Function(
        "log_spaced",
        _SPACED,
        _log_spaced,
        ("log_spaced(a, b, n): n points in equal ratios.", "log_spaced(a, b, n): a から b までの等比の n 点。"),
        excel_rows=("EXP(LN({0}))", "EXP(LN({0})+(LN({1})-LN({0}))*({row}-1)/({2}-1))"),
    ),
)
