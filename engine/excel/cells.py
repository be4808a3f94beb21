"""Cells and columns that formulas can refer to before they have a place on a sheet."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..trace.all_branches import Value

ERROR = "#NUM!"  # the stored value of a formula that has none
MAX_LITERAL = 250  # Excel refuses a longer text within a formula
MARK = re.compile("\x01(\\d+) (\\w+) (-?\\d+) (-?\\d+)\x02")

_serials = itertools.count()


class TextRun(NamedTuple):
    """A piece of text: plain, or a subscript or superscript."""

    text: str
    script: str = ""  # "", "below" or "above"


Runs = tuple[TextRun, ...]


@dataclass(eq=False)
class Cell:
    """A formula with its value for the recorded case, or a constant. `str` gives a reference to it."""

    formula: str | None
    value: Value
    name: str = ""
    serial: int = field(default_factory=lambda: next(_serials))

    def __str__(self) -> str:
        return self.name or mark(self, "rows", 0, 0)


def mark(target: "Cell | Column", kind: str, first: int, second: int) -> str:
    """A reference within a formula, until `Book` gives it an address."""
    return f"\x01{target.serial} {kind} {first} {second}\x02"


def between(cells: Sequence[Cell], shift: int = 0) -> str:
    """The range of cells that will stand one under another, or the like range `shift` columns to the right."""
    return mark(cells[0], "to", cells[-1].serial, shift)


@dataclass(eq=False)
class Column:
    """A column of formulas with their values, or of constants if `formulas` is empty. Rows count from 0."""

    heading: Runs | str
    label: str = ""
    unit: str = ""
    style: str = "number"
    formulas: list[str] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    name: str = ""
    serial: int = field(default_factory=lambda: next(_serials))

    def near(self, offset: int = 0) -> str:
        """A reference to the cell `offset` rows below the row of the formula."""
        return mark(self, "near", offset, 0)

    def at(self, row: int) -> str:
        return mark(self, "rows", row, row)

    def span(self, rows: range) -> str:
        return mark(self, "rows", rows[0], rows[-1])

    def put(self, row: int, formula: str, value: Value) -> None:
        """Fill a later row, leaving those before it blank."""
        gap = row - len(self.values)
        self.formulas += [""] * gap + [formula]
        self.values += [None] * gap + [value]

    @property
    def whole(self) -> str:
        return self.name or self.span(range(len(self.values)))


@dataclass(eq=False)
class ColumnSheet:
    """One sheet of columns. `facts` are labelled cells above them."""

    sheet: str
    title: str = ""
    note: str = ""
    columns: list[Column] = field(default_factory=list)
    facts: list[tuple[str, Cell, str]] = field(default_factory=list)
    matches: list[Column] = field(default_factory=list)  # of a catalogue: 1 in the rows that a look-up may take

    def add(self, column: Column) -> Column:
        self.columns.append(column)
        return column

    def fact(self, label: str, formula: str, value: Value, unit: str = "") -> Cell:
        self.facts.append((label, Cell(formula, value), unit))
        return self.facts[-1][1]


class Truth(NamedTuple):
    """A condition, and whether it holds for the case as recorded."""

    formula: str
    value: bool


YES, NO = Truth("TRUE", True), Truth("FALSE", False)


def equals(cell: Cell, value: Value) -> Truth:
    if cell.formula is None:
        return YES if cell.value == value else NO
    return Truth(f"{cell}={literal(value)}", cell.value == value)


def negated(truth: Truth) -> Truth:
    return NO if truth == YES else YES if truth == NO else Truth(f"NOT({truth.formula})", not truth.value)


def safely(truth: Truth) -> Truth:
    """The same condition, but false where a cell that it reads holds an error."""
    return truth if truth in (YES, NO) else Truth(f"IFERROR({truth.formula},FALSE)", truth.value)


def all_of(truths: Iterable[Truth]) -> Truth:
    return _joined("AND", truths, YES, NO)


def any_of(truths: Iterable[Truth]) -> Truth:
    return _joined("OR", truths, NO, YES)


def _joined(function: str, truths: Iterable[Truth], neutral: Truth, decisive: Truth) -> Truth:
    parts = [truth for truth in dict.fromkeys(truths) if truth != neutral]
    if decisive in parts:
        return decisive
    if len(parts) < 2:
        return parts[0] if parts else neutral
    value = decisive.value if any(part.value == decisive.value for part in parts) else neutral.value
    return Truth(f"{function}({','.join(part.formula for part in parts)})", value)


def flag(truth: Truth) -> Cell:
    """A condition as a cell of 1 or 0, which a number format shows as a mark."""
    return Cell(None if truth in (YES, NO) else f"IF({truth.formula},1,0)", int(truth.value))


def first_of(choices: Iterable[tuple[Truth, Cell | Value]], otherwise: Cell | Value) -> Cell:
    """A cell that gives the outcome of the first condition that holds. An outcome that is a cell lends its formula."""

    def spelled(outcome: Cell | Value) -> tuple[str, Value]:
        cell = outcome if isinstance(outcome, Cell) else Cell(None, outcome)
        return cell.formula or literal(cell.value), cell.value

    formula, value = spelled(otherwise)
    for truth, outcome in reversed([choice for choice in choices if choice[0] != NO]):
        text, result = spelled(outcome)
        formula = text if truth == YES else f"IF({truth.formula},{text},{formula})"
        value = result if truth.value else value
    return Cell(formula, value)


def copy_of(cell: Cell) -> Cell:
    return Cell(str(cell), cell.value)


def literal(value: Value) -> str:
    """A value as a formula spells it."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        pieces = (value[at : at + MAX_LITERAL].replace('"', '""') for at in range(0, len(value) or 1, MAX_LITERAL))
        return "SQRT(-1)" if value == ERROR else "&".join(f'"{piece}"' for piece in pieces)
    return repr(float(value)).removesuffix(".0").upper()


def defined_name(name: str) -> str:
    """A quantity's name in formulas. One that Excel would take for an address, such as p2, gains an underscore."""
    return f"_{name}" if re.match(r"[a-z]{1,3}\d+($|\.)|(r|c|rc)($|[\d.])", name) else name
