"""The catalogues of a rule file, and the rows that it adds to others. docs/catalogues.md describes each key."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, model_validator

from ..language.tables import Relation
from ..messages import InputError, fault
from ..units.unit import parse_unit
from .schema import Citations, Frozen, Identifier, Slug, Text


class CatalogueColumn(Frozen):
    """A column of numbers in `unit`, of `choices`, of the names that an input takes, or of notes that no rule reads."""

    label: Text | None = None
    unit: str = ""
    choices: tuple[Slug, ...] = ()
    default: Slug | None = None
    names: Identifier | None = None
    several: StrictBool = False
    note: StrictBool = False

    @model_validator(mode="after")
    def _has_one_type(self) -> Self:
        parse_unit(self.unit)
        types = sum(map(bool, (self.unit, self.choices, self.names, self.note)))
        if types > 1 or self.default not in (None, *self.choices):
            raise InputError(fault(None, "catalogues.column-form"))
        return self


class CatalogueKey(Frozen):
    """The columns that one key of a look-up is compared with."""

    equals: Identifier | None = None
    at_least: Identifier | None = None
    above: Identifier | None = None
    at_most: Identifier | None = None
    below: Identifier | None = None

    @model_validator(mode="after")
    def _is_a_value_or_a_range(self) -> Self:
        if not self.tests or (self.equals and len(self.tests) > 1):
            raise InputError(fault(None, "catalogues.key-form"))
        return self

    @property
    def tests(self) -> list[tuple[Relation, str]]:
        columns: dict[Relation, str | None]
        columns = {"==": self.equals, ">=": self.at_least, ">": self.above, "<=": self.at_most, "<": self.below}
        return [(operator, column) for operator, column in columns.items() if column]


class Rows(Frozen):
    """Rows from one source: written here, or in a CSV file beside the rule file."""

    cite: Annotated[Citations, Field(min_length=1)]
    rows: tuple[dict[str, StrictFloat | str], ...] = ()
    file: Slug | None = None


class CatalogueTable(Rows):
    title: Text
    columns: Annotated[dict[Identifier, CatalogueColumn], Field(min_length=1)]
    keys: Annotated[tuple[CatalogueKey, ...], Field(min_length=1)]
    required: StrictBool = False
    from_name: StrictBool = False
    no_row: Text | None = None
    empty: Text | None = None
    cite_one_source: Citations = ()


RowBlocks = Annotated[tuple[Rows, ...], BeforeValidator(lambda rows: [rows] if isinstance(rows, dict) else rows)]
