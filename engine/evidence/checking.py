"""Runs the rows of an evidence file through their checks, and compares our values with the source's."""

import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, get_args

from ..evaluation import Case, Runner
from ..messages import Fault, Message, PackError, fault, faults_within
from ..packs.schema import Text
from ..trace.json_line import value_in
from ..units.unit import normalise, split_quantity
from .files import EvidenceRow, EvidenceTable, MeasuredRow, MeasuredTable, PrintedRow, PrintedTable

Computed = float | str | None  # a number in the unit of the source's value, a choice, or no value
State = Literal["digits", "tolerance", "explained", "unexplained"]  # how a value matches, or whether we know why not
STATES: tuple[State, ...] = get_args(State)

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class CheckedValue:
    """A printed value beside ours."""

    quantity: str
    printed: str
    ours: Computed
    difference: float | None  # ours over printed, less 1; None for a choice, or against zero
    state: State
    explanation: Text | None
    corrected: Computed  # ours, with the inputs that the explanation proposes

    @property
    def matches(self) -> bool:
        return self.state in ("digits", "tolerance")

    @property
    def is_stale(self) -> bool:
        return self.matches and self.explanation is not None


@dataclass(frozen=True)
class CheckedRow:
    row: PrintedRow
    values: tuple[CheckedValue, ...]
    outside: tuple[str, ...]  # the quantities outside a validity range


@dataclass(frozen=True)
class CheckedTable:
    table: PrintedTable
    rows: tuple[CheckedRow, ...]

    @property
    def values(self) -> list[CheckedValue]:
        return [value for row in self.rows for value in row.values]

    @property
    def worst(self) -> float | None:
        """The largest difference among the values that match, rounding included."""
        differences = (abs(v.difference) for v in self.values if v.matches and v.difference is not None)
        return max(differences, default=None)

    def faults(self) -> Iterator[Fault]:
        """A fault for each mismatch that has no explanation, and each explanation of a value that matches."""
        for checked in self.rows:
            for value in checked.values:
                place = f"{self.table.cite}: {checked.row.name}: {value.quantity}"
                ours = f"{value.ours:.5g}" if isinstance(value.ours, float) else value.ours
                if value.state == "unexplained":
                    shown = ours or Message("evidence.no-value")
                    yield fault(place, "evidence.unexplained-mismatch", printed=value.printed, ours=shown)
                elif value.is_stale:
                    yield fault(place, "evidence.stale-explanation")


@dataclass(frozen=True)
class ComparedRow:
    """A measured value beside our prediction."""

    row: MeasuredRow
    measured: float
    predicted: float
    outside: tuple[str, ...]  # the quantities outside a validity range

    @property
    def ratio(self) -> float:
        return self.measured / self.predicted


@dataclass(frozen=True)
class ComparedTable:
    table: MeasuredTable
    unit: str
    points: tuple[ComparedRow, ...]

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


def printed_digits(text: str) -> Decimal:
    """The number in '3.060 kN/mm', with its trailing zeros."""
    return Decimal(normalise(text).removesuffix(split_quantity(text)[1]).strip())


def agreement(ours: Computed, printed: str, tolerance: float) -> State | None:
    """Whether ours rounds to the printed value, or else lies within the relative tolerance of it."""
    if not isinstance(ours, float):
        return "digits" if ours == printed else None
    digits = printed_digits(printed)
    gap = abs(ours - float(digits)) * (1 - _ROUND_OFF)
    if gap <= 0.5 * 10.0 ** int(digits.as_tuple().exponent):
        return "digits"
    return "tolerance" if gap <= tolerance * abs(float(digits)) else None


def check_printed(runner: Runner, table: PrintedTable) -> CheckedTable:
    return CheckedTable(table, tuple(_check_row(runner, table, row) for row in table.rows))


def _check_row(runner: Runner, table: PrintedTable, row: PrintedRow) -> CheckedRow:
    computed, outside = _run_row(runner, table, row, row.printed, {})
    corrected = _run_row(runner, table, row, row.printed, row.corrected_inputs)[0] if row.corrected_inputs else {}
    values = []
    for name, printed in row.printed.items():
        ours, explanation = computed[name], row.explanation(name)
        # An explanation that proposes other inputs counts only if they give the printed value.
        explained = explanation and (not corrected or agreement(corrected[name], printed, table.tolerance))
        state: State = agreement(ours, printed, table.tolerance) or ("explained" if explained else "unexplained")
        difference = None
        if isinstance(ours, float) and (number := float(printed_digits(printed))):
            difference = ours / number - 1
        values.append(CheckedValue(name, printed, ours, difference, state, explanation, corrected.get(name)))
    return CheckedRow(row, tuple(values), outside)


def compare_measured(runner: Runner, table: MeasuredTable) -> ComparedTable:
    unit, points = split_quantity(table.rows[0].measured)[1], []
    for row in table.rows:
        measured, own_unit, _ = split_quantity(row.measured)
        computed, outside = _run_row(runner, table, row, {table.quantity: row.measured}, {})
        predicted, place = computed[table.quantity], f"{table.cite}: {row.name}"
        if own_unit != unit:
            raise PackError(fault(f"{place}: measured", "evidence.units-differ", unit=unit))
        if not isinstance(predicted, float) or predicted <= 0:
            raise PackError(fault(place, "evidence.no-prediction", name=table.quantity))
        points.append(ComparedRow(row, measured, predicted, outside))
    return ComparedTable(table, unit, tuple(points))


def _run_row(
    runner: Runner, table: EvidenceTable, row: EvidenceRow, like: Mapping[str, str], changes: Mapping[str, object]
) -> tuple[dict[str, Computed], tuple[str, ...]]:
    """Our value of each quantity in `like`, in the unit of its text there; and the quantities outside validity."""
    with faults_within(Message("evidence.row-place", table.cite, table.title, row.name)):
        outcome = runner.run_one(Case(table.check, {**table.inputs, **row.inputs, **changes}, dict.fromkeys(like)))
    values = {
        name: value_in(outcome, name, split_quantity(text)[1] if runner.public[name].quantity.is_number else "")
        for name, text in like.items()
    }
    return values, tuple(dict.fromkeys(finding.limit.subject.name for finding in outcome.breaches))
