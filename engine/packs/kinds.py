"""Turns the kind that a quantity declares into a limit on its given value."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ..messages import Fault, collecting, fault, faults_within, suggestion
from ..units.conversion import scale_between
from .library import Library
from .models import Limit, Quantity, QuantityKind

if TYPE_CHECKING:
    from .ruleset import Entry, Ruleset


class PlausibleRange(Limit):
    """The bounds of a kind, on one quantity. They hold for a given value only, never a computed or rebound one."""

    kind: QuantityKind


def kind_name(entry: "Entry") -> str | None:
    """The kind of a quantity. A replacement that names none keeps the original's."""
    if entry.quantity.kind or entry.quantity.unbounded or entry.replaces is None:
        return entry.quantity.kind
    return kind_name(entry.replaces)


def add_plausible_ranges(library: Library, ruleset: "Ruleset") -> Iterator[Fault]:
    """Give each public quantity the bounds of its kind, yielding the faults."""
    basis = "physical" if ruleset.info.implausible == "refuse" else "ours"
    for name, entry in ruleset.public.items():
        if (key := kind_name(entry)) is None:
            continue
        if (kind := library.kinds.get(key)) is None:
            yield fault(entry.place, "kinds.unknown", name=key, hint=suggestion(key, library.kinds))
        elif not _fits(kind, entry.quantity):
            yield fault(entry.place, "kinds.does-not-fit", name=key, unit=repr(kind.unit))
        else:
            low, high = (f"{end:.12g}[{kind.unit}]".removesuffix("[]") for end in (kind.low, kind.high))
            fields = {basis: f"{low} <= {name} <= {high}", "when": f"given({name})", "cite": kind.cite, "kind": kind}
            ruleset.entries[name] = replace(entry, limits=(*entry.limits, PlausibleRange.model_validate(fields)))
            yield from _add_citations(library, ruleset, key, kind)


def _fits(kind: QuantityKind, quantity: Quantity) -> bool:
    """Whether the bounds mean the same in the quantity's unit. Bounds in K are shifts, and fit no temperature."""
    if not quantity.is_number or quantity.columns:
        return False
    return scale_between(kind.unit, quantity.unit) == scale_between(kind.unit, kind.unit)


def _add_citations(library: Library, ruleset: "Ruleset", key: str, kind: QuantityKind) -> list[Fault]:
    faults: list[Fault] = []
    with collecting(faults), faults_within(f"kind.{key}"):
        ruleset.citations.update({cite: library.citation(cite) for cite in kind.cite if cite not in ruleset.citations})
    return faults
