"""What a pack must satisfy beyond names, cycles and dimensions."""

from collections.abc import Iterator

from ..errors import PackError, suggestion
from ..language import tree
from ..language.signatures import FormulaError, Type, plain_numbers, same_axis
from ..packs.models import Axis, Exhibit, Figure, Listing, Table
from ..units.unit import parse_unit
from .conditions import faults_at
from .plan import Plan
from .types import condition_type, type_of


def validate(plan: Plan) -> None:
    """`plan` has every branch open."""
    ruleset = plan.ruleset
    faults = [*_result_faults(plan), *_quantity_faults(plan)]
    exhibits: dict[str, dict[str, Figure] | dict[str, Table] | dict[str, Listing]]
    exhibits = {"figure": ruleset.figures, "table": ruleset.tables, "listing": ruleset.listings}
    for section, items in exhibits.items():
        for name, exhibit in items.items():
            try:
                with faults_at(ruleset.places[section, name]):
                    _check_exhibit(plan, exhibit)
            except PackError as error:
                faults += error.faults
    if faults:
        raise PackError(*faults)


def _result_faults(plan: Plan) -> Iterator[str]:
    info, public = plan.ruleset.info, plan.ruleset.public
    place = f"{plan.ruleset.name}.toml: check.results"
    if not info.results + info.optional_results:
        yield f"{place}: name at least one result"
    for name in info.results + info.optional_results:
        if name not in public:
            yield f"{place}: there is no public quantity {name}{suggestion(name, public)}"


def _quantity_faults(plan: Plan) -> Iterator[str]:
    entries = plan.ruleset.entries
    unset: dict[int, str] = {}
    for node in plan.nodes:
        if node.origin == "absent" and node.entry.role == "variable":
            unset[node.slot] = node.name
        formulas = (formula for arm in node.arms for formula in (arm.when, arm.formula) if formula)
        for read in (name for formula in formulas for name in tree.names_in(formula) if name.slot in unset):
            unset[node.slot] = unset[read.slot]
    for name, entry in entries.items():
        if entry.is_public and plan.named[name].slot in unset:
            yield f"{entry.place}: reads the variable {unset[plan.named[name].slot]}, which nothing sets; use at()"
        for listed in entry.quantity.holds + entry.quantity.recomputes:
            if listed not in entries:
                yield f"{entry.place}: there is no quantity {listed}{suggestion(listed, entries)}"


def _check_exhibit(plan: Plan, exhibit: Figure | Table | Listing) -> None:
    _check_condition(plan, exhibit, exhibit.when)
    if isinstance(exhibit, Table):
        columns = [_type(plan, exhibit, name) for name in (*exhibit.columns, exhibit.rank_by) if name]
        if not same_axis(columns) or not all(column.axis and not column.columns for column in columns):
            raise FormulaError("every column must be a series")
    elif isinstance(exhibit, Listing):
        for line in exhibit.lines:
            values = [_type(plan, exhibit, text) for text in line.values]
            plain_numbers(values)
            same_axis(values)
            if any(value.dimension for value in values):
                raise FormulaError("a listing's values are pure numbers; divide each by its unit")
    else:
        for mark in exhibit.marks:
            _check_condition(plan, exhibit, mark.when)
            x, y = _coordinates(plan, exhibit, mark.x, exhibit.x), _coordinates(plan, exhibit, mark.y, exhibit.y)
            if x != y and mark.kind != "level":
                raise FormulaError("a mark's x and y must be series on one axis, or lists of one length")


def _type(plan: Plan, exhibit: Exhibit, text: str) -> Type:
    return type_of(plan.resolve(text, "the exhibit", exhibit), plan.nodes)


def _check_condition(plan: Plan, exhibit: Exhibit, text: str | None) -> None:
    if text and condition_type(plan.resolve(text, "the exhibit", exhibit), plan.nodes).axis:
        raise FormulaError(f"{text} must be one truth value, not a series")


def _coordinates(plan: Plan, figure: Figure, formulas: str | tuple[str, ...], axis: Axis) -> str | int | None:
    """The axis of a series, or the length of a list."""
    texts = (formulas,) if isinstance(formulas, str) else formulas
    types = [_type(plan, figure, text) for text in texts]
    plain_numbers(types)
    for text, found in zip(texts, types, strict=True):
        if found.dimension != parse_unit(axis.unit).dimension:
            raise FormulaError(f"{text} gives {found.single()}, but the axis is in {axis.unit!r}")
        if found.axis and not isinstance(formulas, str):
            raise FormulaError(f"{text} is a series, so it cannot stand in a list")
    return types[0].axis or 1 if isinstance(formulas, str) else len(texts)
