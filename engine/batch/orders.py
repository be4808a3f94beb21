"""What a building must order: the most that each kind of member needs, by a pack's `[order]` tables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..evaluation import read_input
from ..language import ROUND_OFF
from ..packs.models import Order
from ..units.conversion import scale_in, scale_of
from .batch import Batch

Value = float | str | bool | None  # a number is in its quantity's own unit


class OrderRow(NamedTuple):
    """The cases of one group, such as a storey, that agree in all of the order's `by`."""

    group: str
    kind: tuple[Value, ...]
    members: int
    needed: float | None  # rounded up to a whole number; None if it does not exist for some case
    available: float | None  # the least
    is_met: bool  # whether every case has what it needs
    is_outside: bool  # whether any case is outside validity
    is_incomplete: bool  # whether a case of the group was refused, and so might need more
    governing: int  # the index of the case that needs most


class OrderTable(NamedTuple):
    order: Order
    by: tuple[str, ...]  # those of the order's names that some case has
    rows: list[OrderRow]
    unwanted: tuple[str, ...]  # results that the project's `want` leaves out; there are then no rows


def order_tables(batch: Batch) -> Iterator[OrderTable]:
    info = batch.ruleset.info
    for order in batch.ruleset.orders.values():
        results = (name for name in (*order.by, order.needed, order.available) if name in info.results)
        unwanted = tuple(name for name in results if batch.project.want and name not in batch.project.want)
        yield OrderTable(order, (), [], unwanted) if unwanted else _table(batch, order)


def _table(batch: Batch, order: Order) -> OrderTable:
    value = _Values(batch)
    judged = [index for index, judgement in enumerate(batch.judgements) if not judgement.faults]
    by = tuple(name for name in order.by if any(value(index, name) is not None for index in judged))
    alike: dict[str, dict[tuple[Value, ...], list[int]]] = {name: defaultdict(list) for name in batch.group_names}
    for index in judged:
        alike[batch.cases[index].group][tuple(value(index, name) for name in by)].append(index)
    incomplete = {batch.cases[index].group for index in batch.refused}
    rows = []
    for group, kinds in alike.items():
        for kind, cases in kinds.items():
            needs = {index: value.number(index, order.needed, math.inf) for index in cases}
            have = {index: value.number(index, order.available, -math.inf) for index in cases}
            governing, least = max(cases, key=needs.__getitem__), min(have.values())
            most = needs[governing]
            row = OrderRow(
                group=group,
                kind=kind,
                members=len({(batch.cases[index].key, batch.cases[index].line) for index in cases}),
                needed=math.ceil(most - ROUND_OFF * abs(most)) if math.isfinite(most) else None,
                available=least if math.isfinite(least) else None,
                is_met=all(needs[index] <= have[index] + ROUND_OFF * abs(needs[index]) < math.inf for index in cases),
                is_outside=any(batch.judgements[index].breaches for index in cases),
                is_incomplete=not incomplete.isdisjoint((group, "")),
                governing=governing,
            )
            rows.append(row)
    return OrderTable(order, by, rows, ())


class _Values:
    """A case's result, or else its input in one spelling, so that `H-700x300x13x24` and `H700×300×13×24` agree."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.runner = batch, batch.rules.runner()
        self._read = cache(self._read_once)

    def __call__(self, index: int, name: str) -> Value:
        case, judgement = self.batch.cases[index], self.batch.judgements[index]
        if name in judgement.pattern.line["values"]:
            found = judgement.values[name]
            if isinstance(found, float):
                found = scale_of(self.batch.units[name], self.runner.public[name].quantity.unit).inward(found)
            return self._in_own_unit(name, found)
        return self._read(name, case.inputs.get(name), case.motion)

    def number(self, index: int, name: str | None, otherwise: float) -> float:
        found = self(index, name) if name else None
        return found if isinstance(found, float) else otherwise

    def _read_once(self, name: str, cell: str | None, motion: str) -> Value:
        typed = self.batch.common[motion].inputs.get(name) if cell is None else cell
        if typed is None:
            return None
        return self._in_own_unit(name, read_input(typed, self.runner.public[name].quantity, self.runner.shapes[name]))

    def _in_own_unit(self, name: str, value: object) -> Value:
        if isinstance(value, float):
            unit = self.runner.public[name].quantity.unit
            # Without the round-off of conversion, which would part equal values.
            return float(f"{scale_in(unit).outward(value):.14g}")
        return value if isinstance(value, str | bool) else None
