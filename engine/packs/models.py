"""The rule files of a pack, as frozen objects. docs/rule-language.md describes each key."""

from collections.abc import Callable, Container
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, StringConstraints, model_validator

from ..language import Expr, FormulaError, parse, parse_symbol
from ..messages import Fault, InputError, fault
from ..units.conversion import scale_between
from ..units.unit import parse_unit
from .catalogue_models import CatalogueTable, RowBlocks
from .names import Reader
from .schema import PACK_FORMAT, Citations, Format, Frozen, Identifier, Slug, Text


def _readable_by(reader: Callable[[str], object]) -> AfterValidator:
    def check(text: str) -> str:
        try:
            reader(text)
        except FormulaError as error:
            raise InputError(Fault(*error.args)) from None
        return text

    return AfterValidator(check)


# Kept as written; `parse` remembers each tree, so the text is parsed once.
Formula = Annotated[str, _readable_by(parse)]
UnitText = Annotated[str, _readable_by(parse_unit)]
SymbolText = Annotated[str, _readable_by(parse_symbol)]


def _exactly_one(model: Frozen, *keys: str) -> None:
    if sum(getattr(model, key) is not None for key in keys) != 1:
        raise InputError(fault(None, "packs.exactly-one", keys=keys))


class Limit(Frozen):
    """A physical limit, or a validity range that a source states or tested, or that is ours."""

    physical: Formula | None = None
    stated: Formula | None = None
    tested: Formula | None = None
    ours: Formula | None = None
    when: Formula | None = None
    quantity: Identifier | None = None
    tolerance: Annotated[float, Field(ge=0, le=1e-3)] = 1e-9
    cite: Citations = ()
    note: Text | None = None
    message: Text | None = None

    @model_validator(mode="after")
    def _has_one_basis(self) -> Self:
        _exactly_one(self, "physical", "stated", "tested", "ours")
        return self

    @property
    def basis(self) -> Literal["physical", "stated", "tested", "ours"]:
        return "physical" if self.physical else "stated" if self.stated else "tested" if self.tested else "ours"

    @property
    def condition(self) -> str:
        return getattr(self, self.basis)


class QuantityKind(Frozen):
    """The values that a kind of quantity can plausibly have, and the units that it is often typed in by mistake."""

    label: Text
    unit: UnitText = ""
    low: Annotated[float, Field(allow_inf_nan=False)]
    high: Annotated[float, Field(allow_inf_nan=False)]
    slips: tuple[UnitText, ...] = ()
    reciprocal: StrictBool = False  # it is often quoted as 1/n
    cite: Citations = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.low >= self.high:
            raise InputError(fault(None, "kinds.empty-range"))
        for slip in self.slips:
            if scale_between(slip, self.unit) is None:
                raise InputError(fault("slips", "kinds.slip-unit", slip=repr(slip), unit=repr(self.unit)))
        return self


class Branch(Frozen):
    """One of a rule's `cases`: a condition, and the formula, null result or refusal that follows."""

    when: Formula | None = None
    formula: Formula | None = None
    unattainable: Text | None = None
    refuse: Text | None = None
    tacit: StrictBool = False  # once the given names settle its condition, no sheet shows that
    cite: Citations = ()
    note: Text | None = None
    limits: tuple[Limit, ...] = ()

    @model_validator(mode="after")
    def _has_one_outcome(self) -> Self:
        _exactly_one(self, "formula", "unattainable", "refuse")
        return self


class Rebinding(Frozen):
    """What to do with a given value that depends on a name which a formula rebinds."""

    holds: tuple[Identifier, ...] = ()
    recomputes: tuple[Identifier, ...] = ()


class Quantity(Rebinding):
    """The definition of an input, a variable or a rule."""

    symbol: SymbolText
    label: Text
    note: Text | None = None
    unit: UnitText = ""
    kind: Slug | None = None
    unbounded: str | None = None  # why it needs no kind
    choices: dict[Slug, Text] | None = None
    aliases: dict[str, Annotated[tuple[Slug, ...], Field(min_length=1)]] = {}
    boolean: StrictBool = False
    if_true: Text | None = None
    if_false: Text | None = None
    reader: Reader | None = None
    rank_by: Identifier | None = None
    axis: Slug | None = None
    columns: Annotated[int, Field(ge=1, le=100)] | None = None
    length: Annotated[int, Field(ge=1)] | None = None
    min_length: Annotated[int, Field(ge=1)] = 1
    single: StrictBool = False
    default: StrictBool | int | float | str | None = None
    formula: Formula | None = None
    cases: tuple[Branch, ...] = ()
    by: Identifier | None = None
    table: dict[Slug, Formula] = {}
    cite: Citations = ()
    limits: tuple[Limit, ...] = ()
    private: StrictBool = False
    offered: StrictBool = False  # users often give it in place of its inputs, so forms and messages offer it
    brief: StrictBool = False  # a sheet shows what its rebindings set, and not the working under them
    for_limits: StrictBool = False  # only limits read it, so it is never reported as unused

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        stands_alone = self.default is not None and not (self.cases and self.cases[-1].when)
        if sum((stands_alone, self.formula is not None, bool(self.cases), bool(self.table))) > 1:
            raise InputError(fault(None, "packs.one-definition"))
        if bool(self.by) != bool(self.table):
            raise InputError(fault(None, "packs.by-and-table"))
        if any(branch.when is None for branch in self.cases[:-1]):
            raise InputError(fault(None, "packs.when-missing"))
        if sum((bool(self.unit), self.choices is not None, self.boolean)) > 1:
            raise InputError(fault(None, "packs.one-sort"))
        if self.reader and (self.unit or self.choices is not None or self.boolean or self.axis):
            raise InputError(fault(None, "catalogues.reader-form"))
        if strangers := {choice for meant in self.aliases.values() for choice in meant} - set(self.choices or ()):
            raise InputError(fault("aliases", "packs.alias-of-nothing", name=min(strangers)))
        if self.axis is None and (self.columns or self.length or self.single):
            raise InputError(fault(None, "packs.axis-missing"))
        return self

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        """The formula, cases or table of this quantity, all as branches."""
        if self.formula is not None:
            return (Branch(formula=self.formula),)
        return self.cases or tuple(Branch(when=f"{self.by} == '{key}'", formula=f) for key, f in self.table.items())

    @property
    def formulas(self) -> list[Expr]:
        """The conditions and formulas of its branches."""
        return [parse(text) for branch in self.branches for text in (branch.when, branch.formula) if text]

    @property
    def is_number(self) -> bool:
        return self.choices is None and not (self.boolean or self.reader)


class Criterion(Frozen):
    """One condition of a verdict."""

    label: Text
    holds: Formula
    when: Formula | None = None
    cite: Citations = ()


class Remark(Frozen):
    kind: Literal["note", "warning", "not-checked"] = "note"
    when: Formula | None = None
    text: Text
    message: Text | None = None  # in place of the text where one case is shown, with its values
    leads: StrictBool = False  # it comes before the other remarks
    beside: tuple[Identifier, ...] = ()  # the results beside whose values it stands
    cite: Citations = ()


class Exhibit(Rebinding):
    """What figures, tables and listings share."""

    title: Text
    when: Formula | None = None


class Axis(Frozen):
    label: Text | None = None
    unit: UnitText = ""
    log: StrictBool = False


class Mark(Frozen):
    kind: Literal["line", "points", "area", "level"]
    x: Formula | tuple[Formula, ...] = ()
    y: Formula | tuple[Formula, ...]
    label: Text | None = None
    style: Literal["plain", "accent", "muted", "dashed"] = "plain"
    when: Formula | None = None


class Figure(Exhibit):
    x: Axis
    y: Axis
    drawing: StrictBool = False
    marks: tuple[Mark, ...]


class Table(Exhibit):
    columns: Annotated[tuple[Identifier, ...], Field(min_length=1)]
    rank_by: Identifier | None = None


class ListingLine(Frozen):
    text: str = ""
    values: tuple[Formula, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _a_string_is_text(cls, data: Any) -> Any:
        return {"text": data} if isinstance(data, str) else data


class Listing(Exhibit):
    lines: tuple[ListingLine, ...]


class Example(Frozen):
    title: Text | None = None
    inputs: dict[str, Any]
    expect: dict[Identifier, Any] = {}
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 1e-3
    verdict: Literal["pass", "fail"] | None = None


class FurtherResults(Frozen):
    """Optional results of the cases that give at least one of some inputs."""

    given: Annotated[tuple[Identifier, ...], Field(min_length=1)]
    results: Annotated[tuple[Identifier, ...], Field(min_length=1)]


class CheckInfo(Frozen):
    title: Text
    question: Text | None = None  # the user's question, under which the page lists the check
    summary: Text | None = None
    basis: Text | None = None
    source: Slug | None = None
    results: tuple[Identifier, ...] = ()
    optional_results: tuple[Identifier, ...] = ()
    further_results: tuple[FurtherResults, ...] = ()
    limits_apply: Literal["always", "when-used"] = "always"
    implausible: Literal["report", "refuse"] = "report"

    def optional_with(self, given: Container[str] | None) -> tuple[str, ...]:
        """The optional results of a case that gives these inputs; with None, those of any case."""
        opened = (each for each in self.further_results if given is None or any(name in given for name in each.given))
        return (*self.optional_results, *(name for each in opened for name in each.results))


class Binding(Frozen):
    """What a quantity of a used check is set to, as a formula in the names of the check that uses it."""

    formula: Formula
    label: Text | None = None
    cite: Citations = ()

    @model_validator(mode="before")
    @classmethod
    def _a_string_is_the_formula(cls, data: Any) -> Any:
        return {"formula": data} if isinstance(data, str) else data


class Use(Frozen):
    """Another check, as a part of this one."""

    check: Slug
    title: Text | None = None
    prefix: Identifier | None = None
    mark: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9]{1,8}$")] | None = None
    bind: dict[Identifier, Binding] = {}
    keep: tuple[str, ...] = ()
    omit: tuple[str, ...] = ()
    private: StrictBool = False


class Order(Frozen):
    """A table for the end of a building's report: the most that each kind of member needs of one result."""

    title: Text
    note: Text | None = None
    by: tuple[Identifier, ...]
    needed: Identifier
    available: Identifier | None = None
    none: Text | None = None  # what it means that the needed value does not exist


# The sections whose items a used check brings along, each with the field of `Ruleset` that collects it.
SECTIONS = {"verdict": "criteria", "remark": "remarks", "figure": "figures", "table": "tables", "listing": "listings"}


class RuleFile(Frozen):
    format: Format = PACK_FORMAT
    include: tuple[Slug, ...] = ()
    amends: Slug | None = None
    check: CheckInfo | None = None
    kind: dict[Slug, QuantityKind] = {}
    use: dict[Identifier, Use] = {}
    input: dict[Identifier, Quantity] = {}
    variable: dict[Identifier, Quantity] = {}
    rule: dict[Identifier, Quantity] = {}
    replace: dict[Identifier, Quantity] = {}
    limits: dict[Identifier, tuple[Limit, ...]] = {}
    supply: dict[Identifier, tuple[Branch, ...]] = {}
    catalogue: dict[Identifier, CatalogueTable] = {}
    rows: dict[Identifier, RowBlocks] = {}
    verdict: dict[Slug, Criterion] = {}
    remark: dict[Slug, Remark] = {}
    figure: dict[Slug, Figure] = {}
    table: dict[Slug, Table] = {}
    listing: dict[Slug, Listing] = {}
    order: dict[Slug, Order] = {}
    example: dict[Slug, Example] = {}
