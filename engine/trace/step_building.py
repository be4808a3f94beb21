"""Each step of a working, with its branches, substituted numbers, clauses and marks."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..evaluation.array_frame import decode
from ..evaluation.case import FileSeries
from ..evaluation.codegen import is_whole
from ..evaluation.frame import Frame
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, ResolvedBranch, settled
from ..units.conversion import Floats
from .digits import DIGITS, Shown, in_unit, shown_value, significant
from .steps import Line, Origin, SeriesSummary, Step
from .substitution import as_typed
from .working import TYPED, Working


def steps_of(working: Working, digits: dict[int, int]) -> tuple[Step, ...]:
    """The steps in order. `digits` names the slots that need extra digits, so as not to contradict a comparison."""
    breached = {node.slot for f in working.outcome.breaches for node in (f.bound.subject, f.bound.owner)}
    steps: list[Step] = []
    for number, (frame, node, scope, purpose) in enumerate(working.order, 1):
        reads = working.reads(frame, node.slot)
        outside = node.slot in breached or any(steps[n - 1].outside for n in reads)
        step = _step(working, number, frame, node, digits.get(node.slot, DIGITS) if frame is working.top else DIGITS)
        steps.append(replace(step, reads=reads, scope=scope, purpose=purpose, outside=outside))
    return tuple(steps)


def _step(working: Working, number: int, frame: Frame, node: Node, digits: int) -> Step:
    ruleset, quantity = working.outcome.ruleset, node.entry.quantity
    value, stop, arms = frame.get(node.slot), frame.stops.get(node.slot), working.arms(frame, node)
    is_series, is_symbolic = isinstance(value, np.ndarray), working.is_symbolic(frame)
    given = working.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
    is_typed = node.origin in TYPED
    shown = None if value is None or is_series else shown_value(value, quantity.unit, digits)
    taken = [arm for arm, rows in arms if rows is not False]
    cited = (*quantity.cite, *(key for arm in taken for key in arm.source.cite))
    return Step(
        number=number,
        entry=node.entry,
        origin=_origin(node),
        state="symbolic" if is_symbolic else "series" if is_series else "null" if value is None else "value",
        value=value,
        shown=shown,
        series=_summary(node, value, given) if isinstance(value, np.ndarray) else None,
        typed=as_typed(given) if is_typed and not is_series else None,
        lines=tuple(_line(working, frame, node, arm, rows, shown) for arm, rows in arms),
        reason=stop.reason if stop and not is_symbolic else None,
        reads=(),
        scope=None,
        citations=tuple(ruleset.citations[k] for k in dict.fromkeys(cited) if node.origin in ("rule", "default")),
        reused=tuple((ruleset.entries[name], how) for arm in taken for name, how in arm.reused),
        purpose="result",
        outside=False,
        slot=node.slot,
    )


def _line(working: Working, frame: Frame, node: Node, arm: ResolvedBranch, taken: Any, shown: Shown | None) -> Line:
    value, unit, row, rows = frame.get(node.slot), node.entry.quantity.unit, None, None
    if isinstance(value, np.ndarray):
        rows = len(value) if taken is True else int(taken.sum())
        row = _largest_row(value, taken)
        value = None if row is None else decode(value[row : row + 1], node).tolist()[0]
        shown = None if value is None else shown_value(value, unit)
    substitution, has_numbers = working.substitution(frame, row, unit), not working.is_symbolic(frame)
    condition = working.linked(frame, arm.when)
    decision = substitution.deciding(arm.when) if arm.when and has_numbers and settled(arm.when) is None else None
    if taken is False:
        return Line(False, condition, decision)
    numbers = None
    if isinstance(value, float) and arm.formula and not _is_one_value(arm.formula):
        numbers = substitution.reproducing(arm.formula, value, unit)
    formula, shown_row = working.linked(frame, arm.formula), None if row is None else row + 1
    return Line(True, condition, decision, formula, numbers, shown, arm.source.note, rows, shown_row)


def _is_one_value(formula: Expr) -> bool:
    return isinstance(formula, tree.Name | tree.Number | tree.At) or is_whole(formula)


def _origin(node: Node) -> Origin:
    if node.origin == "given":
        return "override" if node.entry.role == "rule" else "input"
    # An absent or conflicting node has no value, so it never becomes a step.
    return "default" if node.origin == "rule" and node.entry.role == "input" else cast(Origin, node.origin)


def _largest_row(values: Floats, rows: Any) -> int | None:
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
