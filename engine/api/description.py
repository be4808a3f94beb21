"""What `Check.describe` returns: a check's quantities, limits and citations, as typed objects in one language."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from ..evaluation import Runner
from ..language import in_line, tree
from ..packs.ruleset import Entry
from ..plan.nodes import ResolvedLimit
from ..trace.substitution import bounded_side
from ..units.conversion import scale_in
from .description_json import own_limits
from .steps import Citation, Notation, citation_in, symbol_notation


@dataclass(frozen=True)
class LimitInfo:
    """A limit, apart from any case. `low` and `high` are its constant bounds on `quantity` itself, in `unit`."""

    quantity: str
    basis: Literal["physical", "stated", "tested", "ours"]
    holds: str
    when: str | None
    low: float | None
    high: float | None
    unit: str
    citations: tuple[Citation, ...]


@dataclass(frozen=True)
class QuantityInfo:
    """An input or a rule. `choices` gives the label of each key."""

    name: str
    label: str
    note: str | None
    symbol: Notation
    type: Literal["number", "choice", "boolean"]
    unit: str
    choices: Mapping[str, str] | None
    series: bool
    default: float | str | bool | None
    limits: tuple[LimitInfo, ...]
    citations: tuple[Citation, ...]


@dataclass(frozen=True)
class Description:
    """A check. `rules` are the quantities that may be wanted, or given instead; `results` come with no `want`."""

    name: str
    title: str
    inputs: Mapping[str, QuantityInfo]
    rules: Mapping[str, QuantityInfo]
    results: tuple[str, ...]
    limits: tuple[LimitInfo, ...]
    citations: tuple[Citation, ...]


def description_of(runner: Runner, language: str) -> Description:
    ruleset = runner.ruleset
    known = {key: citation_in(citation, language) for key, citation in ruleset.citations.items()}

    def cited(keys: Iterable[str]) -> tuple[Citation, ...]:
        return tuple(known[key] for key in dict.fromkeys(keys))

    limits = tuple(_limit(limit, cited(limit.source.cite)) for limit in own_limits(runner))

    def quantity_info(entry: Entry) -> QuantityInfo:
        quantity, shape = entry.quantity, runner.shapes[entry.name]
        return QuantityInfo(
            name=entry.name,
            label=quantity.label(language),
            note=quantity.note(language) if quantity.note else None,
            symbol=symbol_notation(quantity),
            type="number" if quantity.is_number else "boolean" if quantity.boolean else "choice",
            unit=quantity.unit,
            choices={key: label(language) for key, label in quantity.choices.items()} if quantity.choices else None,
            series=shape.axis is not None,
            default=quantity.default,
            limits=tuple(limit for limit in limits if limit.quantity == entry.name),
            citations=cited((*quantity.cite, *(key for case in quantity.cases for key in case.cite))),
        )

    return Description(
        name=ruleset.name,
        title=ruleset.info.title(language),
        inputs={name: quantity_info(entry) for name, entry in runner.public.items() if entry.role == "input"},
        rules={name: quantity_info(entry) for name, entry in runner.public.items() if entry.role == "rule"},
        results=ruleset.info.results + ruleset.info.optional_results,
        limits=limits,
        citations=tuple(known.values()),
    )


def _limit(limit: ResolvedLimit, citations: tuple[Citation, ...]) -> LimitInfo:
    comparison, subject = limit.comparison, limit.subject
    unit, at = subject.entry.quantity.unit, bounded_side(comparison, subject.slot)
    bounds: dict[bool, float] = {}  # by whether it is the lower one
    if comparison.sides[at] == tree.Name(subject.name, subject.slot):
        for other in (other for other in (at - 1, at + 1) if 0 <= other < len(comparison.sides)):
            operator, bound = comparison.operators[min(at, other)], comparison.sides[other]
            if operator in tree.ORDERINGS and isinstance(bound, tree.Number):
                is_lower = operator.startswith("<") == (other < at)
                bounds[is_lower] = float(f"{scale_in(unit).outward(bound.value):.12g}")
    when = in_line(limit.when) if limit.when else None
    basis, holds = limit.source.basis, in_line(comparison)
    return LimitInfo(subject.name, basis, holds, when, bounds.get(True), bounds.get(False), unit, citations)
