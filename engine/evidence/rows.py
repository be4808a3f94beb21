"""Running one row of an evidence table through its check."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..evaluation.case import Case
from ..evaluation.runner import Runner
from ..trace.json_line import value_in
from ..units.numbers import split_quantity
from .files import Row, Table


@dataclass(frozen=True)
class Computed:
    values: dict[str, Any]  # each in the unit of the source's value; None if it does not exist
    outside: tuple[str, ...]  # the quantities outside a validity range


def compute(
    runner: Runner, table: Table, row: Row, like: Mapping[str, str], changes: Mapping[str, Any] | None = None
) -> Computed:
    """Our value of each quantity in `like`, in the unit that its text has there."""
    inputs = {**table.inputs, **row.inputs, **(changes or {})}
    place = f"{table.cite}: {table.title.en}: {row.name}"
    outcome = runner.run_one(Case(table.check, inputs, dict.fromkeys(like), name=place))
    units = {
        name: split_quantity(text)[1] if runner.public[name].quantity.is_number else "" for name, text in like.items()
    }
    outside = tuple(dict.fromkeys(finding.bound.subject.name for finding in outcome.breaches))
    return Computed({name: value_in(outcome, name, unit) for name, unit in units.items()}, outside)
