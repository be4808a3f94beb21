"""A source's printed values against ours."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from ..evaluation.runner import Runner
from ..packs.schema import Text
from ..units.numbers import normalise, split_quantity
from .files import PrintedRow, PrintedTable
from .rows import compute

Agreement = Literal["digits", "tolerance"]
State = Literal["digits", "tolerance", "explained", "unexplained"]
STATES: tuple[State, ...] = ("digits", "tolerance", "explained", "unexplained")

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Value:
    quantity: str
    printed: str
    ours: float | str | None
    difference: float | None  # ours over printed, less 1; None for a choice, or against zero
    state: State
    explanation: Text | None
    corrected: float | str | None  # ours, with the inputs that the explanation proposes

    @property
    def matches(self) -> bool:
        return self.state in ("digits", "tolerance")

    @property
    def is_stale(self) -> bool:
        return self.matches and self.explanation is not None


@dataclass(frozen=True)
class CheckedRow:
    row: PrintedRow
    values: tuple[Value, ...]
    outside: tuple[str, ...]


@dataclass(frozen=True)
class CheckedTable:
    table: PrintedTable
    rows: tuple[CheckedRow, ...]

    @property
    def values(self) -> list[Value]:
        return [value for row in self.rows for value in row.values]

    @property
    def worst(self) -> float | None:
        """The largest difference among the values that match, rounding included."""
        differences = (abs(v.difference) for v in self.values if v.matches and v.difference is not None)
        return max(differences, default=None)

    def faults(self) -> Iterator[str]:
        for checked in self.rows:
            for value in checked.values:
                place = f"{self.table.cite}: {checked.row.name}: {value.quantity}"
                if value.state == "unexplained":
                    ours = f"{value.ours:.5g}" if isinstance(value.ours, float) else value.ours or "no value"
                    yield f"{place}: unexplained mismatch: printed {value.printed}, ours {ours}"
                elif value.is_stale:
                    yield f"{place}: is explained as a mismatch, but matches"


def printed_digits(text: str) -> Decimal:
    """The number in '3.060 kN/mm', with its trailing zeros."""
    return Decimal(normalise(text).removesuffix(split_quantity(text)[1]).strip())


def agreement(ours: Any, printed: str, tolerance: float) -> Agreement | None:
    """Whether ours rounds to the printed value, or else lies within the relative tolerance of it."""
    if not isinstance(ours, float):
        return "digits" if ours == printed else None
    digits = printed_digits(printed)
    gap = abs(ours - float(digits)) * (1 - _ROUND_OFF)
    if gap <= 0.5 * 10.0 ** int(digits.as_tuple().exponent):
        return "digits"
    return "tolerance" if gap <= tolerance * abs(float(digits)) else None


def check_table(runner: Runner, table: PrintedTable) -> CheckedTable:
    return CheckedTable(table, tuple(_check_row(runner, table, row) for row in table.rows))


def _check_row(runner: Runner, table: PrintedTable, row: PrintedRow) -> CheckedRow:
    computed = compute(runner, table, row, row.printed)
    corrected = compute(runner, table, row, row.printed, row.corrected_inputs).values if row.corrected_inputs else {}
    values = []
    for name, printed in row.printed.items():
        ours, explanation = computed.values[name], row.explanation(name)
        # An explanation that proposes other inputs must bear itself out.
        explained = explanation and (not corrected or agreement(corrected[name], printed, table.tolerance))
        state: State = agreement(ours, printed, table.tolerance) or ("explained" if explained else "unexplained")
        number = float(printed_digits(printed)) if isinstance(ours, float) else 0
        difference = ours / number - 1 if number else None
        values.append(Value(name, printed, ours, difference, state, explanation, corrected.get(name)))
    return CheckedRow(row, tuple(values), computed.outside)
