"""Finds the row of a look-up, for one case or in each lane, and says why it has none."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..language import tree
from ..language.tables import KEY_TOLERANCE, LookupTable, Row
from ..messages import Fault, Message, fault
from ..units.conversion import quantity_text
from .masks import LaneMask, both, chain_holds, negate, uniform


def table_of(lookup: tree.Lookup) -> LookupTable:
    assert lookup.table is not None
    return lookup.table


def rows_taken(
    table: LookupTable, keys: Sequence[Any], encode: Callable[[str], object] = str
) -> Iterator[tuple[Row, LaneMask]]:
    """Each row that is the first to pass every test, with the lanes in which it is.

    A key is a value or an array. Texts that vary by lane come as the numbers that `encode` gives.
    """
    left: LaneMask = True
    for row in table.candidates(keys[0]):
        here = left
        for test in table.tests:
            key, cell = keys[test.key], row.cells[test.column]
            if isinstance(cell, str):
                here = both(here, uniform(key == (cell if isinstance(key, str) else encode(cell))))
            else:
                here = both(here, chain_holds((test.operator,), (key, cell), KEY_TOLERANCE))
        if (here := uniform(here)) is not False:
            yield row, here
            if (left := uniform(both(left, negate(here)))) is False:
                return


def row_taken(table: LookupTable, keys: Sequence[float | str]) -> Row | None:
    return next((row for row, _ in rows_taken(table, keys)), None)


def why_null(lookup: tree.Lookup, row: Row | None) -> Message:
    """Why a look-up has no value: it found no row, or the cell is empty or could not be confirmed."""
    table = table_of(lookup)
    if row and lookup.column in row.unconfirmed:
        return Message("catalogues.unconfirmed")
    if meaning := table.empty if row else table.no_row:
        return Message("common.verbatim", text=meaning)
    return Message("catalogues.empty" if row else "catalogues.no-row", title=table.title)


def lacks_row(lookup: tree.Lookup, keys: Sequence[float | str]) -> Fault:
    """The fault for keys that a required catalogue has no row for. It names the first key, and gives the range."""
    table, first = table_of(lookup), lookup.keys[0]

    def shown(value: float | str, column: str) -> str:
        return value if isinstance(value, str) else quantity_text(value, table.units[column], 10)

    given = list({test.key: shown(keys[test.key], test.column) for test in table.tests}.values())
    rows, ends = table.candidates(keys[0]), []
    for test in table.tests:
        if rows and test.operator != "==":
            outermost = min if test.operator in (">", ">=") else max
            end = shown(outermost(float(row.cells[test.column]) for row in rows), test.column)
            ends.append(Message("catalogues.from" if outermost is min else "catalogues.to", end))
    covered = Message("catalogues.covered", Message("catalogues.from-to", *ends) if len(ends) == 2 else ends)
    place = first.name if isinstance(first, tree.Name) else None
    return fault(place, "catalogues.lacks-row", title=table.title, keys=given, covered=covered if ends else "")
