"""A catalogue as formulas see it: typed columns, rows, and the tests by which a look-up finds its row."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from .signatures import Type

KEY_TOLERANCE = 1e-9  # relative; 0.04 m must fall in the band that ends at 40 mm
Wording = Callable[[str], str]
Relation = Literal["==", "<", "<=", ">", ">="]


class Row(NamedTuple):
    """One row. A column that it lacks is an empty cell, or one that could not be confirmed."""

    cells: Mapping[str, float | str]  # in the engine's units
    unconfirmed: frozenset[str] = frozenset()
    cite: tuple[str, ...] = ()
    from_name: frozenset[str] = frozenset()  # the columns that its name spells out, which need no citation


class KeyTest(NamedTuple):
    """A row passes if `keys[key] operator cell` holds for its cell in `column`."""

    key: int
    operator: Relation
    column: str


@dataclass(frozen=True, eq=False)
class LookupTable:
    """A look-up takes the first row that passes every test."""

    name: str
    title: Wording
    types: Mapping[str, Type]
    units: Mapping[str, str]  # the unit that each column is shown in
    labels: Mapping[str, Wording]
    tests: tuple[KeyTest, ...]
    rows: tuple[Row, ...] = field(repr=False)
    is_required: bool = False  # whether keys with no row are bad input, rather than null
    no_row: Wording | None = None  # what it means that there is no row
    empty: Wording | None = None  # and that a cell is empty
    row_of_name: Callable[[str], Row | None] | None = None  # for a first key that no row lists

    @cached_property
    def key_types(self) -> tuple[Type, ...]:
        return tuple({test.key: self.types[test.column] for test in self.tests}.values())

    @cached_property
    def _by_first_key(self) -> dict[float | str, list[Row]]:
        found: dict[float | str, list[Row]] = {}
        for row in self.rows:
            found.setdefault(row.cells[self.tests[0].column], []).append(row)
        return found

    def candidates(self, first_key: object) -> Sequence[Row]:
        """The rows that are worth testing, in order: if the first key is a text, only those that list it."""
        if not isinstance(first_key, str):
            return self.rows
        if first_key in self._by_first_key or not self.row_of_name:
            return self._by_first_key.get(first_key, ())
        return [row] if (row := self.row_of_name(first_key)) else ()

    def rows_with(self, names: Iterable[str]) -> tuple[Row, ...]:
        """The rows, after those made from any of `names` that are not listed. For back ends that read no names."""
        unlisted = (name for name in dict.fromkeys(names) if name not in self._by_first_key)
        return *(row for name in unlisted for row in self.candidates(name)), *self.rows
