"""The plan's limits, criteria and remarks, evaluated for one case."""

from contextlib import suppress
from math import isfinite
from typing import Literal, NamedTuple, cast

import numpy as np

from ..errors import Fault, fault
from ..language import tree
from ..language.printing import in_line
from ..language.tree import Expr
from ..messages import Message
from ..plan.nodes import Judgement, ResolvedCriterion, ResolvedLimit, State
from ..units.conversion import scale_of
from .comparing import holds
from .no_value import BadCase, Invalid, Stop
from .scalar_frame import ARITHMETIC_ERRORS, ScalarFrame
from .series_rows import Rows

LimitState = Literal["within", "outside", "unchecked"]
CriterionState = Literal["holds", "fails", "undecided"]


class Finding(NamedTuple):
    """The state of a limit that applies."""

    limit: ResolvedLimit
    state: LimitState
    row: int | None = None  # the first row of a series that is outside, from 0


class Ruling(NamedTuple):
    """The state of a criterion that applies."""

    criterion: ResolvedCriterion
    state: CriterionState
    ratio: float | None = None


def state_of(frame: ScalarFrame, judgement: Judgement) -> State:
    """Raises `BadCase` if a requirement meets bad input."""
    for requirement, is_met in frame.program.requirements(judgement):
        try:
            if not (is_met(frame) if is_met else first_false_row(frame, requirement.condition) is None):
                return requirement.if_false
        except ARITHMETIC_ERRORS as error:
            raise Invalid(judgement.name, frame.invalid(error, judgement.sources).reason) from None
        except Stop as stop:
            if stop.kind in requirement.if_no_value:
                return requirement.if_no_value[stop.kind]
            stop.name = stop.name or judgement.name
            raise
    return judgement.final


def first_false_row(frame: ScalarFrame, comparison: Expr) -> int | None:
    """The first row, from 0, in which a comparison of series does not hold."""
    assert isinstance(comparison, tree.Compare)
    sides = [Rows(frame).complete(side) for side in comparison.sides]
    rows = holds(comparison.operators, sides, comparison.tolerance)
    return None if rows is True or any(np.size(side) == 0 for side in sides) else int(np.argmin(rows))


def examine(frame: ScalarFrame, limit: ResolvedLimit) -> Finding | None:
    """None if the limit does not apply to this case."""
    state = state_of(frame, limit)
    if state == "not-applicable":
        return None
    row = first_false_row(frame, limit.comparison) if limit.is_series and state == "outside" else None
    return Finding(limit, cast(LimitState, state), row)


def rule_on(frame: ScalarFrame, criterion: ResolvedCriterion) -> Ruling | None:
    """None if the criterion does not apply to this case."""
    state, ratio = state_of(frame, criterion), None
    if state == "not-applicable":
        return None
    has_ratio, quotient = frame.program.ratio(criterion)
    with suppress(Stop, *ARITHMETIC_ERRORS):  # one side may not exist, and the other then went unread
        if state != "undecided" and has_ratio(frame) and isfinite(found := quotient(frame)):
            ratio = found
    return Ruling(criterion, cast(CriterionState, state), ratio)


def physical_faults(frame: ScalarFrame, bad: int) -> tuple[list[Fault], int]:
    """The faults of broken physical limits, and the sources to blame. Limits that rest on `bad` ones are skipped."""
    faults = []
    for limit in frame.program.plan.limits_before_results:
        try:
            if limit.sources & bad or state_of(frame, limit) != "outside":
                continue
            faults.append(impossibility(frame, limit))
        except BadCase as stop:
            faults.append(stop.fault)
        bad |= limit.subject.sources or limit.sources
    return faults, bad


def impossibility(frame: ScalarFrame, limit: ResolvedLimit) -> Fault:
    """The fault for a broken physical limit."""
    plan, subject, note = frame.program.plan, limit.subject, limit.source.note
    row = first_false_row(frame, limit.comparison) if limit.is_series else None
    values = []
    for name in tree.names_in(limit.comparison):
        value, unit = frame.get(name.slot), plan.nodes[name.slot].entry.quantity.unit
        if isinstance(value, np.ndarray) and row is not None and row < len(value):
            value = value[row]
        if isinstance(value, float):
            amount = f"{scale_of(unit, unit).outward(value):.10g} {unit}".strip()
            values.append(Message("evaluation.equals", formula=f"{name.name} = {amount}"))
    given = plan.given_behind(subject.sources) if subject.origin == "rule" else []
    return fault(
        None if row is None else Message("common.row", row + 1),
        "evaluation.impossible",
        formula=in_line(limit.comparison),
        found=Message("evaluation.but", values=values) if values else None,
        origin=Message("evaluation.computed-from", names=given) if given else None,
        note=note and Message("evaluation.further", text=note),
    ).within(subject.name)
