"""The numbers of a check's figures, tables and listings. Those that do not apply to the case are left out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..evaluation.array_frame import decode
from ..evaluation.no_value import Stop
from ..evaluation.outcome import Outcome
from ..evaluation.series_rows import Rows
from ..packs.models import Exhibit, Figure, Listing, Mark, Table
from ..packs.ruleset import Entry
from ..units.conversion import Floats, scale_of
from .digits import Shown, shown_value, significant

MAX_TABLE_ROWS = 30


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


@dataclass(frozen=True)
class FilledTable:
    table: Table
    columns: tuple[Entry, ...]
    total: int  # rows in all; those left out rank lowest
    rows: dict[int, tuple[Shown | None, ...]]  # by row number, from 1


def _value(outcome: Outcome, exhibit: Exhibit, formula: str) -> Floats:
    return np.atleast_1d(Rows(outcome.frame).partial(outcome.plan.resolve(formula, "the exhibit", exhibit)))


def _applies(outcome: Outcome, exhibit: Exhibit, condition: str | None) -> bool:
    return condition is None or bool(outcome.frame.evaluate(outcome.plan.resolve(condition, "the exhibit", exhibit)))


def figures(outcome: Outcome) -> Iterator[PlottedFigure]:
    for name, figure in outcome.ruleset.figures.items():
        with suppress(Stop):
            marks = tuple(_marks(outcome, figure)) if _applies(outcome, figure, figure.when) else ()
            if any(plotted.mark.kind != "level" for plotted in marks):
                yield PlottedFigure(name, figure, marks)


def _marks(outcome: Outcome, figure: Figure) -> Iterator[PlottedMark]:
    def coordinates(formulas: str | tuple[str, ...], unit: str) -> Floats:
        parts = [_value(outcome, figure, each) for each in ([formulas] if isinstance(formulas, str) else formulas)]
        return scale_of(unit, unit).outward(np.concatenate([np.empty(0), *parts]))

    for mark in figure.marks:
        with suppress(Stop):
            if _applies(outcome, figure, mark.when):
                x, y = coordinates(mark.x, figure.x.unit), coordinates(mark.y, figure.y.unit)
                if np.isfinite(y).any():
                    yield PlottedMark(mark, x, y)


def tables(outcome: Outcome) -> Iterator[FilledTable]:
    for table in outcome.ruleset.tables.values():
        with suppress(Stop):
            if _applies(outcome, table, table.when):
                yield _fill(outcome, table)


def _fill(outcome: Outcome, table: Table) -> FilledTable:
    nodes = [outcome.plan.named[column] for column in table.columns]
    columns = [_value(outcome, table, column) for column in table.columns]
    total = len(columns[0])
    ranks = np.nan_to_num(_value(outcome, table, table.rank_by), nan=-np.inf) if table.rank_by else np.zeros(total)
    rows = {}
    for row in np.sort(np.argsort(-ranks, kind="stable")[:MAX_TABLE_ROWS]).tolist():
        rows[row + 1] = tuple(
            shown_value(decode(values[row : row + 1], node).tolist()[0], node.entry.quantity.unit)
            if np.isfinite(values[row])
            else None
            for node, values in zip(nodes, columns, strict=True)
        )
    return FilledTable(table, tuple(node.entry for node in nodes), total, rows)


def listings(outcome: Outcome) -> Iterator[tuple[Listing, str]]:
    for listing in outcome.ruleset.listings.values():
        with suppress(Stop):
            if _applies(outcome, listing, listing.when):
                yield listing, "\n".join(_lines(outcome, listing))


def _lines(outcome: Outcome, listing: Listing) -> Iterator[str]:
    for line in listing.lines:
        formulas = [outcome.plan.resolve(formula, "the exhibit", listing) for formula in line.values]
        columns = np.broadcast_arrays(*(np.atleast_1d(Rows(outcome.frame).complete(formula)) for formula in formulas))
        for row in zip(*columns, strict=True) if formulas else [()]:
            yield line.text + ", ".join(significant(float(value), 6) for value in row)
