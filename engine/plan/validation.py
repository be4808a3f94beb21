"""What a pack must satisfy beyond names, cycles and dimensions."""

from collections.abc import Iterator

from ..errors import Fault, PackError, fault, suggestion
from ..language import tree
from ..language.signatures import FormulaError, Type, plain_numbers, same_axis
from ..messages import Message
from ..packs.models import Axis, Exhibit, Figure, Listing, Table
from ..units.unit import parse_unit
from .plan import Plan
from .resolver import faults_at
from .types import condition_type, type_of


def validate(plan: Plan) -> None:
    """Raise a PackError for faulty results, variables or exhibits. `plan` has every branch open."""
    ruleset = plan.ruleset
    faults = [*_result_faults(plan), *_quantity_faults(plan)]
    for section, items in (("figure", ruleset.figures), ("table", ruleset.tables), ("listing", ruleset.listings)):
        for name, exhibit in items.items():
            try:
                with faults_at(ruleset.places[section, name]):
                    _check_exhibit(plan, exhibit)
            except PackError as error:
                faults += error.found
    if faults:
        raise PackError(*faults)


def _result_faults(plan: Plan) -> Iterator[Fault]:
    info, public = plan.ruleset.info, plan.ruleset.public
    place = f"{plan.ruleset.name}.toml: check.results"
    if not info.results + info.optional_results:
        yield fault(place, "plan.no-results")
    for name in info.results + info.optional_results:
        if name not in public:
            yield fault(place, "plan.no-public-quantity", name=name, hint=suggestion(name, public))


def _quantity_faults(plan: Plan) -> Iterator[Fault]:
    entries = plan.ruleset.entries
    unset: dict[int, str] = {}
    for node in plan.nodes:
        if node.origin == "absent" and node.entry.role == "variable":
            unset[node.slot] = node.name
        for read in (name for formula in node.formulas for name in tree.names_in(formula) if name.slot in unset):
            unset[node.slot] = unset[read.slot]
    for name, entry in entries.items():
        if entry.is_public and plan.named[name].slot in unset:
            yield fault(entry.place, "plan.unset-variable", name=unset[plan.named[name].slot])
        for listed in entry.quantity.holds + entry.quantity.recomputes:
            if listed not in entries:
                yield fault(entry.place, "plan.no-quantity", name=listed, hint=suggestion(listed, entries))


def _check_exhibit(plan: Plan, exhibit: Figure | Table | Listing) -> None:
    _check_condition(plan, exhibit, exhibit.when)
    if isinstance(exhibit, Table):
        columns = [_type(plan, exhibit, name) for name in (*exhibit.columns, exhibit.rank_by) if name]
        if not same_axis(columns) or not all(column.axis and not column.columns for column in columns):
            raise FormulaError(Message("plan.column-not-series"))
    elif isinstance(exhibit, Listing):
        for line in exhibit.lines:
            values = [_type(plan, exhibit, text) for text in line.values]
            plain_numbers(values)
            same_axis(values)
            if any(value.dimension for value in values):
                raise FormulaError(Message("plan.listing-has-unit"))
    else:
        for mark in exhibit.marks:
            _check_condition(plan, exhibit, mark.when)
            x, y = _coordinates(plan, exhibit, mark.x, exhibit.x), _coordinates(plan, exhibit, mark.y, exhibit.y)
            if x != y and mark.kind != "level":
                raise FormulaError(Message("plan.mark-lengths"))


def _type(plan: Plan, exhibit: Exhibit, text: str) -> Type:
    return type_of(plan.resolve(text, "the exhibit", exhibit), plan.nodes)


def _check_condition(plan: Plan, exhibit: Exhibit, text: str | None) -> None:
    if text and condition_type(plan.resolve(text, "the exhibit", exhibit), plan.nodes).axis:
        raise FormulaError(Message("plan.condition-is-series", formula=text))


def _coordinates(plan: Plan, figure: Figure, formulas: str | tuple[str, ...], axis: Axis) -> str | int | None:
    """The axis of a series, or the length of a list."""
    texts = (formulas,) if isinstance(formulas, str) else formulas
    types = [_type(plan, figure, text) for text in texts]
    plain_numbers(types)
    for text, found in zip(texts, types, strict=True):
        if found.dimension != parse_unit(axis.unit).dimension:
            raise FormulaError(Message("plan.axis-unit", formula=text, found=found.single(), unit=repr(axis.unit)))
        if found.axis and not isinstance(formulas, str):
            raise FormulaError(Message("plan.series-in-list", formula=text))
    return types[0].axis or 1 if isinstance(formulas, str) else len(texts)
