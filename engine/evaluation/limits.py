"""Limits, checked against one case."""

from typing import Any, Literal, NamedTuple

import numpy as np

from ..language import tree
from ..language.printing import in_line
from ..plan.nodes import ResolvedLimit
from ..units.conversion import scale_of
from .comparing import holds, holds_in_lanes
from .frame import Frame
from .no_value import Invalid, Stop
from .series_rows import Rows


class Finding(NamedTuple):
    bound: ResolvedLimit
    state: Literal["within", "outside", "unchecked"]
    row: int | None = None  # the first row of a series that is outside, from 0


def examine(frame: Frame, bound: ResolvedLimit) -> Finding | None:
    """None if the limit does not apply to this case."""
    when, sides = frame.program.comparisons[bound]
    name, operators, tolerance = bound.subject.entry.name, bound.comparison.operators, bound.limit.tolerance
    try:
        if when is not None and not frame.call(when, name, bound.sources):
            return None
        if not bound.possible:
            return Finding(bound, "unchecked")
        if not bound.is_series:
            inside = holds(operators, frame.call(sides, name, bound.sources), tolerance)
            return Finding(bound, "within" if inside else "outside")
        series: Any = [Rows(frame).complete(side) for side in bound.comparison.sides]
    except Stop as stop:
        stop.name = stop.name or name
        if isinstance(stop, Invalid):
            raise
        return Finding(bound, "unchecked")
    inside = holds_in_lanes(operators, series, tolerance)
    if inside is True or any(np.size(side) == 0 for side in series):
        return Finding(bound, "within")
    return Finding(bound, "outside", 0 if inside is False else int(np.argmin(inside)))


def impossibility(frame: Frame, finding: Finding) -> str:
    """The message for a broken physical limit."""
    bound, nodes = finding.bound, frame.program.nodes
    values = []
    for name in tree.names_in(bound.comparison):
        value, quantity = frame.get(name.slot), nodes[name.slot].entry.quantity
        if isinstance(value, np.ndarray) and finding.row is not None and finding.row < len(value):
            value = value[finding.row]
        if isinstance(value, float):
            shown = scale_of(quantity.unit, quantity.unit).outward(value)
            values.append(f"{name.name} = {shown:.10g} {quantity.unit}".strip())
    rule = in_line(bound.comparison)
    row = "" if finding.row is None else f"row {finding.row + 1}: "
    message = f"{bound.subject.name}: {row}must satisfy {rule}" + (f", but {' and '.join(values)}" if values else "")
    if bound.subject.origin == "rule":
        given = [node.name for node in nodes if node.origin == "given" and node.sources & bound.subject.sources]
        message += f" (from {', '.join(given)})" if given else ""
    return message + (f". {bound.limit.note.en}" if bound.limit.note else "")
