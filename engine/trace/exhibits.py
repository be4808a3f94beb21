"""The numbers of a case's figures, tables and listings."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..evaluation import FileSeries, Outcome, Rows, Stop, decode
from ..language import Expr, tree
from ..packs.models import Exhibit, Figure, Listing, Mark, Table
from ..packs.ruleset import Entry
from ..units.conversion import Floats, scale_in
from .digits import Shown, in_unit, shown_value, significant

MAX_TABLE_ROWS = 30
_SUMS = ("sum", "running_sum")


@dataclass(frozen=True, eq=False)
class PlottedMark:
    mark: Mark
    x: Floats  # in the axis's unit; empty for a level. A point with no value is NaN: a gap in the line
    y: Floats


@dataclass(frozen=True)
class PlottedFigure:
    name: str
    figure: Figure
    marks: tuple[PlottedMark, ...]
    by_time: bool = False  # a history's rows have been replaced by its file's times


@dataclass(frozen=True)
class FilledTable:
    table: Table
    columns: tuple[Entry, ...]
    total: int  # rows in all; those left out rank lowest
    rows: dict[int, tuple[Shown | None, ...]]  # by row number, from 1
    rest: tuple[tree.Number | None, ...]  # for each column that a rule adds up, the sum of the rows left out
    sums: tuple[tree.Number | None, ...]  # and that of all rows


def _value(outcome: Outcome, exhibit: Exhibit, formula: str) -> Floats:
    return np.atleast_1d(Rows(outcome.frame).partial(outcome.plan.exhibit_formula(exhibit, formula)))


def _applies(outcome: Outcome, exhibit: Exhibit, condition: str | None) -> bool:
    return condition is None or bool(outcome.frame.evaluate(outcome.plan.exhibit_formula(exhibit, condition)))


def figures(outcome: Outcome) -> Iterator[PlottedFigure]:
    for name, figure in outcome.ruleset.figures.items():
        with suppress(Stop):
            marks = tuple(_marks(outcome, figure)) if _applies(outcome, figure, figure.when) else ()
            if any(plotted.mark.kind != "level" for plotted in marks):
                yield _over_time(outcome, PlottedFigure(name, figure, marks))


def _over_time(outcome: Outcome, plotted: PlottedFigure) -> PlottedFigure:
    """A figure over a history's row numbers, redrawn over its times if the file has rising ones."""
    formulas = (each.mark.x for each in plotted.marks if isinstance(each.mark.x, str))
    axes = {_numbered_axis(outcome, outcome.plan.exhibit_formula(plotted.figure, x)) for x in formulas}
    for name, given in outcome.case.inputs.items():
        axis, times = outcome.plan.named[name].type.axis, given.times if isinstance(given, FileSeries) else None
        if axis and axis in axes and times is not None and (np.diff(times) > 0).all():
            rows = np.arange(1, len(times) + 1)
            marks = tuple(replace(each, x=np.interp(each.x, rows, times)) for each in plotted.marks)
            return replace(plotted, marks=marks, by_time=True)
    return plotted


def _numbered_axis(outcome: Outcome, formula: Expr) -> str | None:
    """The axis whose row numbers a formula gives, if that is what it gives."""
    nodes = outcome.plan.nodes
    match formula:
        case tree.Name() if len(formulas := list(nodes[formula.slot].formulas)) == 1:
            return _numbered_axis(outcome, formulas[0])
        case tree.Call("row_numbers", (tree.Name() as series,)):
            return nodes[series.slot].type.axis
    return None


def _marks(outcome: Outcome, figure: Figure) -> Iterator[PlottedMark]:
    def coordinates(formulas: str | tuple[str, ...], unit: str) -> Floats:
        parts = [_value(outcome, figure, each) for each in ([formulas] if isinstance(formulas, str) else formulas)]
        return scale_in(unit).outward(np.concatenate([np.empty(0), *parts]))

    for mark in figure.marks:
        with suppress(Stop):
            if _applies(outcome, figure, mark.when):
                x, y = coordinates(mark.x, figure.x.unit), coordinates(mark.y, figure.y.unit)
                if np.isfinite(y).any():
                    yield PlottedMark(mark, x, y)


def tables(outcome: Outcome, most_ranked: int = MAX_TABLE_ROWS) -> Iterator[FilledTable]:
    """The tables that apply. One that ranks its rows shows the `most_ranked` highest."""
    for table in outcome.ruleset.tables.values():
        with suppress(Stop):
            if _applies(outcome, table, table.when):
                yield _fill(outcome, table, most_ranked if table.rank_by else MAX_TABLE_ROWS)


def _fill(outcome: Outcome, table: Table, most: int) -> FilledTable:
    nodes = [outcome.plan.named[column] for column in table.columns]
    columns = [_value(outcome, table, column) for column in table.columns]
    total = len(columns[0])
    ranks = np.nan_to_num(_value(outcome, table, table.rank_by), nan=-np.inf) if table.rank_by else np.zeros(total)
    rows, order = {}, np.argsort(-ranks, kind="stable")
    for row in np.sort(order[:most]).tolist():
        rows[row + 1] = tuple(
            shown_value(decode(values[row : row + 1], node).tolist()[0], node.entry.quantity.unit)
            if np.isfinite(values[row])
            else None
            for node, values in zip(nodes, columns, strict=True)
        )
    added = _added_up(outcome)

    def summed(chosen: NDArray[np.intp]) -> tuple[tree.Number | None, ...]:
        return tuple(
            in_unit(float(np.nansum(values[chosen])), node.entry.quantity.unit) if node.name in added else None
            for node, values in zip(nodes, columns, strict=True)
        )

    return FilledTable(table, tuple(node.entry for node in nodes), total, rows, summed(order[most:]), summed(order))


def _added_up(outcome: Outcome) -> set[str]:
    """The series whose rows some rule adds up."""
    parts = (part for node in outcome.plan.nodes for formula in node.formulas for part in tree.walk(formula))
    summed = (part.arguments[0] for part in parts if isinstance(part, tree.Call) and part.function in _SUMS)
    return {series.name for series in summed if isinstance(series, tree.Name)}


def listings(outcome: Outcome) -> Iterator[tuple[Listing, str]]:
    for listing in outcome.ruleset.listings.values():
        with suppress(Stop):
            if _applies(outcome, listing, listing.when):
                yield listing, "\n".join(_lines(outcome, listing))


def _lines(outcome: Outcome, listing: Listing) -> Iterator[str]:
    for line in listing.lines:
        formulas = [outcome.plan.exhibit_formula(listing, formula) for formula in line.values]
        columns = np.broadcast_arrays(*(np.atleast_1d(Rows(outcome.frame).complete(formula)) for formula in formulas))
        for row in zip(*columns, strict=True) if formulas else [()]:
            yield line.text + ", ".join(significant(float(value), 6) for value in row)
