"""Builds each step of a trace, with its branches, substituted numbers, clauses and marks."""

from typing import cast

import numpy as np

from ..evaluation.array_frame import decode
from ..evaluation.array_outcome import Mask
from ..evaluation.case import FileSeries
from ..evaluation.codegen import is_whole
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, ResolvedBranch, settled
from ..units.conversion import Floats
from .digits import DIGITS, Shown, in_unit, shown_value, significant
from .step_order import TYPED, FoundStep, StepOrder
from .steps import Line, Origin, SeriesSummary, Step
from .substitution import as_typed


def steps_of(order: StepOrder, digits: dict[int, int]) -> tuple[Step, ...]:
    """The steps in order. `digits` names the slots that need extra digits, so as not to contradict a comparison."""
    breached = {node.slot for each in order.outcome.breaches for node in (each.limit.subject, each.limit.owner)}
    steps: list[Step] = []
    for number, found in enumerate(order.steps, 1):
        outside = found.node.slot in breached or any(steps[read - 1].outside for read in order.reads(found))
        own_digits = digits.get(found.node.slot, DIGITS) if found.frame is order.top else DIGITS
        steps.append(_step(order, found, number, own_digits, outside))
    return tuple(steps)


def _step(order: StepOrder, found: FoundStep, number: int, digits: int, outside: bool) -> Step:
    frame, node = found.frame, found.node
    ruleset, quantity = order.outcome.ruleset, node.entry.quantity
    value, stop, branches = frame.get(node.slot), frame.stops.get(node.slot), order.branches(frame, node)
    is_series, is_symbolic = isinstance(value, np.ndarray), order.is_symbolic(frame)
    given = order.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
    shown = None if value is None or is_series else shown_value(value, quantity.unit, digits)
    taken = [branch for branch, rows in branches if rows is not False]
    cited = (*quantity.cite, *(key for branch in taken for key in branch.source.cite))
    return Step(
        number=number,
        entry=node.entry,
        origin=_origin(node),
        state="symbolic" if is_symbolic else "series" if is_series else "null" if value is None else "value",
        value=value,
        shown=shown,
        series=_summary(node, value, given) if isinstance(value, np.ndarray) else None,
        typed=as_typed(given) if node.origin in TYPED and not is_series else None,
        lines=tuple(_line(order, found, branch, rows, shown) for branch, rows in branches),
        reason=stop.reason if stop and not is_symbolic else None,
        reads=order.reads(found),
        scope=found.scope,
        citations=tuple(ruleset.citations[k] for k in dict.fromkeys(cited) if node.origin in ("rule", "default")),
        reused=tuple((ruleset.entries[name], how) for branch in taken for name, how in branch.reused),
        purpose=found.purpose,
        outside=outside,
        slot=node.slot,
    )


def _line(order: StepOrder, found: FoundStep, branch: ResolvedBranch, taken: bool | Mask, shown: Shown | None) -> Line:
    frame, node, when = found.frame, found.node, branch.when
    value, unit, row, rows = frame.get(node.slot), node.entry.quantity.unit, None, None
    if isinstance(value, np.ndarray):
        rows = len(value) if taken is True else int(np.count_nonzero(taken))
        row = _largest_row(value, taken)
        value = None if row is None else decode(value[row : row + 1], node).tolist()[0]
        shown = None if value is None else shown_value(value, unit)
    substitution, has_numbers = order.substitution(frame, row, unit), not order.is_symbolic(frame)
    condition = order.linked(frame, when)
    decision = substitution.deciding(when) if when and has_numbers and settled(when) is None else None
    if taken is False:
        return Line(False, condition, decision)
    numbers = None
    if isinstance(value, float) and branch.formula and not _is_one_value(branch.formula):
        numbers = substitution.reproducing(branch.formula, value, unit)
    formula, shown_row = order.linked(frame, branch.formula), None if row is None else row + 1
    return Line(True, condition, decision, formula, numbers, shown, branch.source.note, rows, shown_row)


def _is_one_value(formula: Expr) -> bool:
    return isinstance(formula, tree.Name | tree.Number | tree.At) or is_whole(formula)


def _origin(node: Node) -> Origin:
    if node.origin == "given":
        return "override" if node.entry.role == "rule" else "input"
    # An absent or conflicting node has no value, so it never becomes a step.
    return "default" if node.origin == "rule" and node.entry.role == "input" else cast(Origin, node.origin)


def _largest_row(values: Floats, rows: bool | Mask) -> int | None:
    """The index of the value of greatest magnitude, among those that the mask `rows` marks."""
    if values.ndim > 1 or not len(values):
        return None
    size = np.where(np.isfinite(values) & rows, np.abs(values), -1)
    return int(size.argmax()) if size.max() >= 0 else None


def _summary(node: Node, values: Floats, given: object) -> SeriesSummary:
    unit, source = node.entry.quantity.unit, given if isinstance(given, FileSeries) else None
    finite = values[np.isfinite(values)]
    smallest = largest = last = None
    if finite.size and node.type.sort == "number":
        smallest, largest = in_unit(float(finite.min()), unit), in_unit(float(finite.max()), unit)
    if values.ndim == 1 and len(values) and np.isfinite(values[-1]):
        last = shown_value(decode(values[-1:], node).tolist()[0], unit)
    times = source.times if source else None
    end_time = significant(float(times[-1]), 9) if times is not None and len(times) else None
    return SeriesSummary(len(values), node.type.columns, smallest, largest, last, source, end_time)
