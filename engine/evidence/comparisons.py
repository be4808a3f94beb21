"""Measured values against our predictions."""

import statistics
from dataclasses import dataclass

from ..errors import PackError
from ..evaluation.runner import Runner
from ..units.numbers import split_quantity
from .files import Comparison, MeasuredRow
from .rows import compute


@dataclass(frozen=True)
class Point:
    row: MeasuredRow
    measured: float
    predicted: float
    outside: tuple[str, ...]

    @property
    def ratio(self) -> float:
        return self.measured / self.predicted


@dataclass(frozen=True)
class Scatter:
    table: Comparison
    unit: str
    points: tuple[Point, ...]

    @property
    def ratios(self) -> list[float]:
        return [point.ratio for point in self.points]

    @property
    def mean(self) -> float:
        return statistics.fmean(self.ratios)

    @property
    def variation(self) -> float:
        """The sample standard deviation over the mean."""
        return statistics.stdev(self.ratios) / self.mean


def compare(runner: Runner, table: Comparison) -> Scatter:
    unit, points = split_quantity(table.rows[0].measured)[1], []
    for row in table.rows:
        measured, own_unit, _ = split_quantity(row.measured)
        computed = compute(runner, table, row, {table.quantity: row.measured})
        predicted = computed.values[table.quantity]
        if own_unit != unit:
            raise PackError(f"{table.cite}: {row.name}: measured: give every row in the first row's unit, {unit}")
        if not isinstance(predicted, float) or predicted <= 0:
            raise PackError(f"{table.cite}: {row.name}: {table.quantity} has no positive value to compare with")
        points.append(Point(row, measured, predicted, computed.outside))
    return Scatter(table, unit, tuple(points))
