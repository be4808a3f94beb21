"""What a pack must satisfy: known names, no cycles, a bounded depth, and sound results and exhibits."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from ..language import FormulaError, Type, plain_numbers, same_axis, tree
from ..messages import Fault, Message, PackError, collecting, fault, linked, suggestion
from ..packs.fields import BLANK
from ..packs.models import Axis, Exhibit, Figure, Listing, Table
from ..packs.ruleset import Ruleset
from ..units.unit import parse_unit
from .plan import Plan
from .resolver import faults_at
from .types import condition_type, type_of

MAX_CHAIN_LENGTH = 80
MAX_CHAIN_NESTING = 420  # summed over a chain's formulas; every walk of them must fit Python's stack


def _reads_in_order(ruleset: Ruleset) -> dict[str, list[str]]:
    """The names that each quantity reads, with every quantity after those. Unknown names and cycles are refused."""
    entries = ruleset.entries
    reads = {
        name: [read.name for formula in entry.quantity.formulas for read in tree.names_in(formula)]
        for name, entry in entries.items()
    }
    faults = [
        fault(entries[name].place, "plan.no-quantity", name=read, hint=suggestion(read, entries))
        for name in entries
        for read in reads[name]
        if read not in entries
    ]
    if faults:
        raise PackError(*faults)
    sorter = TopologicalSorter[str](dict.fromkeys(entries, ()))  # ties keep the pack's order
    for name in entries:
        sorter.add(name, *dict.fromkeys(reads[name]))
    try:
        order = list(sorter.static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        culprit = max((entries[name] for name in cycle), key=lambda entry: entry.from_user)
        raise PackError(fault(culprit.place, "plan.cycle", steps=linked("plan.cycle-step", cycle))) from None
    chains: dict[str, int] = {}
    for name in order:
        chains[name] = 1 + max((chains[read] for read in reads[name]), default=0)
    if max(chains.values(), default=0) > MAX_CHAIN_LENGTH:
        last = max(chains, key=chains.__getitem__)
        raise PackError(fault(entries[last].place, "plan.long-chain", most=MAX_CHAIN_LENGTH))
    return {name: reads[name] for name in order}


def _nesting(expr: tree.Expr, known: Mapping[str, int]) -> int:
    if isinstance(expr, tree.Name):
        return 2 + known[expr.name]
    depths = [_nesting(child, known) for child in tree.children(expr)]
    # A value that at() sets is read from the far end of its target's chain.
    return 1 + (depths[0] + max(depths[1:]) if isinstance(expr, tree.At) else max(depths, default=0))


def reach_of(ruleset: Ruleset) -> dict[str, frozenset[str]]:
    """For each quantity, in an order that can be computed, the names whose rebinding could change it."""
    reach: dict[str, frozenset[str]] = {}
    nesting: dict[str, int] = {}
    for name, reads in _reads_in_order(ruleset).items():
        formulas = ruleset.entries[name].quantity.formulas
        nesting[name] = max((_nesting(formula, nesting) for formula in formulas), default=0)
        if nesting[name] > MAX_CHAIN_NESTING:
            raise PackError(fault(ruleset.entries[name].place, "plan.deep-chain", most=MAX_CHAIN_NESTING))
        parts = (part for formula in formulas for part in tree.walk(formula))
        asked = {asked.name for part in parts if isinstance(part, tree.Predicate) for asked in part.names}
        reach[name] = frozenset({name}.union(asked, *(reach[read] for read in reads)))
    return reach


def validate(plan: Plan) -> None:
    """Raise a PackError for faulty results, variables or exhibits. `plan` has every branch open."""
    ruleset = plan.ruleset
    faults = [*_result_faults(plan), *_quantity_faults(plan), *_order_faults(plan), *_message_faults(plan)]
    for section, items in (("figure", ruleset.figures), ("table", ruleset.tables), ("listing", ruleset.listings)):
        for name, exhibit in items.items():
            with collecting(faults), faults_at(ruleset.places[section, name]):
                _check_exhibit(plan, exhibit)
    if faults:
        raise PackError(*faults)


def _result_faults(plan: Plan) -> Iterator[Fault]:
    info, public = plan.ruleset.info, plan.ruleset.public
    place = f"{plan.ruleset.name}.toml: check.results"
    if not info.results + info.optional_results:
        yield fault(place, "plan.no-results")
    further = (name for each in info.further_results for name in each.given + each.results)
    for name in (*info.results, *info.optional_results, *further):
        if name not in public:
            yield fault(place, "plan.no-public-quantity", name=name, hint=suggestion(name, public))


def _order_faults(plan: Plan) -> Iterator[Fault]:
    """The names in orders that are no single input or result, which is all that a building's run keeps."""
    ruleset = plan.ruleset
    singles = {name: entry for name, entry in ruleset.public.items() if not plan.named[name].type.axis}
    numbers = [name for name in ruleset.info.results if name in singles and singles[name].quantity.is_number]
    kinds = [name for name, entry in singles.items() if entry.role == "input" or name in ruleset.info.results]
    for key, order in ruleset.orders.items():
        place = ruleset.places["order", key]
        for name in (name for name in (order.needed, order.available) if name and name not in numbers):
            yield fault(place, "plan.order-amount", name=name, hint=suggestion(name, numbers))
        for name in (name for name in order.by if name not in kinds):
            yield fault(place, "plan.order-kind", name=name, hint=suggestion(name, kinds))


def _message_faults(plan: Plan) -> Iterator[Fault]:
    singles = [name for name, node in plan.named.items() if not node.type.axis]
    for key, remark in plan.ruleset.remarks.items():
        blanks = BLANK.findall(f"{remark.message.en} {remark.message.ja}" if remark.message else "")
        for names, known in ((blanks, singles), (remark.beside, list(plan.named))):
            for name in (name for name in names if name not in known):
                place = plan.ruleset.places["remark", key]
                yield fault(place, "plan.no-quantity", name=name, hint=suggestion(name, known))


def _quantity_faults(plan: Plan) -> Iterator[Fault]:
    entries = plan.ruleset.entries
    numbers = {name for name, node in plan.named.items() if node.type.sort == "number" and not node.type.axis}
    unset: dict[int, str] = {}  # by slot, the variable that a node reads and that nothing sets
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
        if (by := entry.quantity.rank_by) and by not in numbers:
            yield fault(entry.place, "plan.rank-not-number", name=by, hint=suggestion(by, numbers))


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
    return type_of(plan.exhibit_formula(exhibit, text), plan.nodes)


def _check_condition(plan: Plan, exhibit: Exhibit, text: str | None) -> None:
    if text and condition_type(plan.exhibit_formula(exhibit, text), plan.nodes).axis:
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
