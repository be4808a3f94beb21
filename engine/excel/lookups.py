"""Catalogues as sheets. A column marks the rows that pass a look-up's tests, and INDEX and MATCH take the first."""

from dataclasses import dataclass, field, replace

from ..evaluation.lookups import row_taken, table_of
from ..language import Expr, tree
from ..language.tables import KEY_TOLERANCE, LookupTable, Row
from ..trace.all_branches import BASE
from ..units.conversion import scale_in, tidy
from .case_cells import CaseCells
from .cells import Cell, Column, ColumnSheet, literal
from .formulas import Operand, Speller, cell_operand, compared, converted, guarded


@dataclass(eq=False)
class _Sheet:
    table: LookupTable
    rows: tuple[Row, ...]
    sheet: ColumnSheet
    columns: dict[str, Column] = field(default_factory=dict)
    marks: dict[tuple[Expr, ...], Column] = field(default_factory=dict)  # by the keys of a look-up


class CatalogueSheets:
    """Gives each look-up a working cell, and each catalogue a sheet with the columns that are read."""

    def __init__(self, cells: CaseCells, speller: Speller) -> None:
        self.cells, self.speller, self.words = cells, speller, cells.words
        self._sheets: dict[LookupTable, _Sheet] = {}

    @property
    def tables(self) -> list[ColumnSheet]:
        return [found.sheet for found in self._sheets.values()]

    def result(self, lookup: tree.Lookup) -> Operand:
        table, cells = table_of(lookup), self.cells
        found, unit = self._sheet(table), table.units[lookup.column]
        formula = "NA()" if table.is_required else literal(self.words("state-none"))
        if found.rows:
            marks, column = self._marks(found, lookup).whole, self._column(found, lookup.column).whole
            formula = f"IF(SUM({marks})=0,{formula},INDEX({column},MATCH(1,{marks},0)))"
        cell = Cell(guarded(self.speller.key_guards(lookup), formula), cells.engine.single(lookup, scale_in(unit)))
        cells.work(cells.typeset(lookup), cell, unit)
        return cell_operand(cell, scale_in(unit), stops=True, is_text=table.types[lookup.column].sort == "text")

    def _sheet(self, table: LookupTable) -> _Sheet:
        if table not in self._sheets:
            inputs = (found for found in self.cells.inputs.values() if found.node.entry.quantity.reader == "section")
            rows = table.rows_with(str(found.value.value) for found in inputs if found.value)
            name = self.words("sheet-catalogue", len(self._sheets) + 1)
            numbers = Column(self.words("row"), style="index", values=list(range(1, len(rows) + 1)))
            note = self.words("catalogue-note", self.cells.cited(key for row in rows for key in row.cite))
            sheet = ColumnSheet(name, self.words(table.title), note, [numbers])
            self._sheets[table] = _Sheet(table, rows, sheet)
        return self._sheets[table]

    def _column(self, found: _Sheet, name: str) -> Column:
        if name not in found.columns:
            unit, none = found.table.units[name], self.words("state-none")
            cells = (row.cells.get(name, none) for row in found.rows)
            values = [cell if isinstance(cell, str) else tidy(scale_in(unit).outward(cell)) for cell in cells]
            heading = self.words(found.table.labels.get(name)) or name
            found.columns[name] = found.sheet.add(Column(heading, "", unit, "centre", values=values))
        return found.columns[name]

    def _marks(self, found: _Sheet, lookup: tree.Lookup) -> Column:
        if lookup.keys not in found.marks:
            table, tests = found.table, []
            for test in table.tests:
                key, unit = lookup.keys[test.key], table.units[test.column]
                cell = converted(self._column(found, test.column).near(), scale_in(unit), BASE)
                comparison = tree.Compare((test.operator,), (key, key), KEY_TOLERANCE)
                tests.append(compared(comparison, [self.speller.operand(key), f"({cell})"], self.cells.nodes))
            formula = guarded(self.speller.key_guards(lookup), f"IF(AND({','.join(tests)}),1,0)", lambda _: "0")
            keys = self.cells.engine.attempt(lambda: [self.cells.engine.frame.evaluate(key) for key in lookup.keys])
            alone = (replace(table, rows=(row,), row_of_name=None) for row in found.rows)
            values = [int(not isinstance(keys, str) and row_taken(each, keys) is not None) for each in alone]
            column = Column(self.words("catalogue-match"), "", "", "index", [formula] * len(values), values)
            found.marks[lookup.keys] = found.sheet.add(column)
            found.sheet.matches.append(column)
        return found.marks[lookup.keys]
