"""Builds a check's catalogues from their definitions and from the rows that its files add."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ..language import Type
from ..language.tables import KeyTest, LookupTable, Row
from ..messages import Fault, InputError, Message, PackError, collecting, fault, faults_within, quoted, suggestion
from ..units.conversion import read_quantity, scale_between, scale_in
from ..units.unit import parse_unit, split_quantity
from .catalogue_csv import csv_rows
from .catalogue_models import CatalogueColumn, CatalogueTable, Rows
from .library import Library
from .models import Quantity, RuleFile
from .names import MAX_NAME_LENGTH, SIZE_FACTS, WORD_FACTS, folded, sized_section
from .schema import Text

UNCONFIRMED = "?"
SOURCE_COUNT = "confirmed"  # the column that counts the sources behind a row
MAX_ROW_FAULTS = 10

Written = Mapping[str, float | str]


class Catalogues(NamedTuple):
    tables: dict[str, LookupTable]
    quantities: dict[str, Quantity]  # the inputs that take names, with the listed ones as their choices


def build_catalogues(library: Library, files: Mapping[str, RuleFile], quantities: Mapping[str, Quantity]) -> Catalogues:
    """`files` are in the order of merging. A later file's rows are tried first, so that a user's rows win."""
    faults: list[Fault] = []
    names = {name: _Names(quantity) for name, quantity in quantities.items() if quantity.reader}
    builders: dict[str, _TableBuilder] = {}
    for part, file in files.items():
        for name, catalogue in file.catalogue.items():
            with collecting(faults, f"{part}.toml: catalogue.{name}"):
                if name in builders:
                    raise InputError(fault(None, "catalogues.defined-twice", name=name))
                builders[name] = _TableBuilder(name, catalogue, names)
                builders[name].add(library, part, [catalogue])
        for name, blocks in file.rows.items():
            with collecting(faults, f"{part}.toml: rows.{name}"):
                if name not in builders:
                    raise InputError(fault(None, "catalogues.unknown", name=name, hint=suggestion(name, builders)))
                builders[name].add(library, part, blocks)
    if faults:
        raise PackError(*faults)
    tables = {name: builder.table() for name, builder in builders.items()}
    return Catalogues(tables, {name: listed.as_choices() for name, listed in names.items()})


class _Names:
    """The names that catalogues list for one input, each in the spelling that it first had."""

    def __init__(self, quantity: Quantity) -> None:
        self.quantity = quantity
        self.spellings: dict[str, str] = {}

    def add(self, text: str) -> str:
        # A workbook takes a text that starts with a bracket for a state.
        if not (text[:1].isalnum() and text.isprintable() and len(text) <= MAX_NAME_LENGTH):
            raise InputError(fault(None, "catalogues.bad-name", got=quoted(text)))
        return self.spellings.setdefault(folded(text), text)

    def as_choices(self) -> Quantity:
        return self.quantity.model_copy(update={"choices": {name: Text(en=name) for name in self.spellings.values()}})


class _TableBuilder:
    def __init__(self, name: str, catalogue: CatalogueTable, names: Mapping[str, _Names]) -> None:
        self.name, self.catalogue, self.columns, self.names = name, catalogue, catalogue.columns, names
        self.rows: list[Row] = []
        self.scales = {name: scale_in(column.unit) for name, column in self.columns.items()}
        self.tests = tuple(
            KeyTest(position, operator, column)
            for position, key in enumerate(catalogue.keys)
            for operator, column in key.tests
        )
        for column in self.columns.values():
            if column.names and column.names not in names:
                raise InputError(fault("columns", "catalogues.names-of-nothing", name=column.names))
        for test in self.tests:
            tested = self._column(test.column)
            if tested.note or (test.operator != "==" and (tested.names or tested.choices)):
                raise InputError(fault("keys", "catalogues.key-not-number", name=test.column))
        first = names.get(self.columns[self.tests[0].column].names or "")
        self.reads_names = catalogue.from_name
        if self.reads_names and not (first and first.quantity.reader == "section" and len(self.tests) == 1):
            raise InputError(fault("from_name", "catalogues.from-name"))
        for column_name, column in self.columns.items() if self.reads_names else ():
            with faults_within(f"columns.{column_name}"):
                _check_holds_fact(column_name, column)

    def _column(self, name: str) -> CatalogueColumn:
        if name not in self.columns:
            hint = suggestion(name, self.columns)
            raise InputError(fault(None, "catalogues.no-column", catalogue=self.name, name=name, hint=hint))
        return self.columns[name]

    def add(self, library: Library, part: str, blocks: Sequence[Rows]) -> None:
        faults: list[Fault] = []
        rows: list[Row] = []
        for block in blocks:
            for place, written in self._written_rows(library, part, block):
                with collecting(faults, block.file), faults_within(place):
                    rows += self._rows(written, block.cite)
        if faults:
            raise InputError(*faults[:MAX_ROW_FAULTS])
        self.rows = rows + self.rows

    def _written_rows(self, library: Library, part: str, block: Rows) -> Iterator[tuple[Message, Written]]:
        """Each row of a block with its place: those written in the rule file, then those of its CSV file."""
        for number, row in enumerate(block.rows, 1):
            yield Message("common.row", number), row
        if block.file:
            with faults_within(block.file):
                rows = csv_rows(library.text_beside(part, block.file), self._column)
            yield from rows

    def _rows(self, written: Written, cite: tuple[str, ...]) -> Iterator[Row]:
        """A written row, once for each name that it lists."""
        cells: dict[str, float | str] = {name: c.default for name, c in self.columns.items() if c.default is not None}
        unconfirmed = frozenset(name for name, cell in written.items() if cell == UNCONFIRMED)
        for name, cell in written.items():
            self._column(name)
            if name in unconfirmed:
                cells.pop(name, None)
            elif cell != "":
                try:
                    cells[name] = self._cell(name, cell)
                except InputError as error:
                    raise error.within(name) from None
        if lacking := [test.column for test in self.tests if test.column not in cells]:
            raise InputError(fault(lacking[0], "catalogues.key-empty"))
        if cells.get(SOURCE_COUNT) == 1:
            cite += self.catalogue.cite_one_source
        rows = [Row(cells, unconfirmed, cite)]
        for name, column in self.columns.items():
            if column.names and name in cells:
                texts = str(cells[name]).split() if column.several else [str(cells[name])]
                rows = [
                    self._named(row, name, self.names[column.names], text, written) for row in rows for text in texts
                ]
        yield from rows

    def _cell(self, name: str, cell: float | str) -> float | str:
        column = self.columns[name]
        if column.choices and cell not in column.choices:
            raise InputError(fault(None, "inputs.not-a-choice", choices=list(column.choices), got=quoted(cell)))
        if column.names or column.choices or column.note:
            return str(cell)
        number, unit, _ = split_quantity(str(cell))
        return read_quantity(str(cell), column.unit) if unit else float(self.scales[name].inward(number))

    def _named(self, row: Row, column: str, names: _Names, text: str, written: Written) -> Row:
        """The row under one name, with all that the name spells out."""
        section = sized_section(text) if names.quantity.reader == "section" else None
        facts = section.facts if section and self.reads_names else {}
        for name, fact in facts.items():
            if written.get(name, "") != "" and row.cells.get(name) != fact:
                raise InputError(fault(name, "catalogues.differs-from-name", name=text))
        cells = {**row.cells, **facts, column: names.add(section.name if section else text)}
        return row._replace(cells=cells, from_name=frozenset(facts))

    def _type(self, column: CatalogueColumn) -> Type:
        if column.names:
            return Type("text", choices=frozenset(self.names[column.names].spellings.values()))
        if column.choices:
            return Type("text", choices=frozenset(column.choices))
        return Type(dimension=parse_unit(column.unit).dimension)

    def table(self) -> LookupTable:
        catalogue = self.catalogue
        return LookupTable(
            name=self.name,
            title=catalogue.title,
            types={name: self._type(column) for name, column in self.columns.items() if not column.note},
            units={name: column.unit for name, column in self.columns.items()},
            labels={name: column.label for name, column in self.columns.items() if column.label},
            tests=self.tests,
            rows=tuple(self.rows),
            is_required=catalogue.required,
            no_row=catalogue.no_row,
            empty=catalogue.empty,
            row_of_name=partial(_row_of_name, self.tests[0].column) if self.reads_names else None,
        )


def _check_holds_fact(name: str, column: CatalogueColumn) -> None:
    """Refuse a column that a section's name fills, if it is not of that fact's type."""
    if name in SIZE_FACTS and scale_between(column.unit, "mm") is None:
        raise InputError(fault(None, "catalogues.fact-is-length"))
    if name in WORD_FACTS and not set(column.choices).issuperset(WORD_FACTS[name]):
        raise InputError(fault(None, "catalogues.fact-is-choice", choices=WORD_FACTS[name]))


def _row_of_name(column: str, name: str) -> Row | None:
    section = sized_section(name)
    return Row({column: name, **section.facts}, from_name=frozenset(section.facts)) if section else None
