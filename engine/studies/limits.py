"""A case's limits as numbers: each one's value, bounds and margin in one unit."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..evaluation import Case, Frame, Need, Outcome, Rows, Runner, SolvedSearches, Stop
from ..evaluation.outcome import Finding, LimitState
from ..evaluation.program import Compiled, compile_formulas
from ..evaluation.scalar_frame import ARITHMETIC_ERRORS
from ..evaluation.survey import survey
from ..evaluation.usage import Needs, essential
from ..language import in_line, tree
from ..packs.source_models import Citation
from ..plan.nodes import ResolvedLimit
from ..plan.plan import Plan
from ..trace.json_line import OUTSIDE, WITHIN
from ..trace.margins import Standing, bounding_sides
from ..trace.steps import LimitCheck
from ..trace.substitution import Comparisons, bounded_side, comparison_unit
from ..units.conversion import Floats, Scale, scale_in, tidy
from .varied_input import Setting

_GRAVITY = {"outside": 0, "unchecked": 1, "within": 2}


@dataclass(frozen=True, eq=False)
class LimitForm:
    """What is the same about a limit in every case of a plan."""

    limit: ResolvedLimit
    formula: str
    unit: str
    scale: Scale
    citations: tuple[Citation, ...]
    positions: tuple[int, int | None, int | None]  # the sides that are the value, the lower bound and the upper
    sides: tuple[Compiled | float | None, ...]  # the code of each of those, or a constant in `unit`

    @cached_property
    def key(self) -> Hashable:
        """What identifies the limit in any plan of its check, and under any rebinding."""
        return self.limit.name, id(self.limit.source), self.formula


@lru_cache(maxsize=4096)
def form_of(plan: Plan, limit: ResolvedLimit) -> LimitForm:
    comparison = limit.comparison
    position = bounded_side(comparison, limit.subject.slot)
    positions = (position, *bounding_sides(comparison.operators, position))
    unit = comparison_unit(comparison, plan.nodes, position)
    scale = scale_in(unit)

    def side(at: int | None) -> Compiled | float | None:
        if at is None or limit.is_series:
            return None
        expr = comparison.sides[at]
        return _in_unit(expr.value, scale) if isinstance(expr, tree.Number) else compile_formulas(expr)

    citations = tuple(plan.ruleset.citations[key] for key in limit.source.cite)
    return LimitForm(limit, in_line(comparison), unit, scale, citations, positions, tuple(map(side, positions)))


class Reading(NamedTuple):
    """One limit in one case. The numbers are in the form's unit."""

    form: LimitForm
    state: LimitState
    value: float | str | bool | None
    low: float | None
    high: float | None
    margin: float | None
    row: int | None = None  # of a series, the one with the least margin, from 0

    @property
    def gravity(self) -> tuple[int, float]:
        """Sorts the readings of one limit, the gravest first."""
        return _GRAVITY[self.state], math.inf if self.margin is None else self.margin


def read_limit(frame: Frame, limit: ResolvedLimit, state: LimitState) -> Reading:
    """The numbers of a limit whose state has been judged."""
    form, row = form_of(frame.program.plan, limit), None
    if limit.is_series:
        row, (value, low, high) = _tightest_row(frame, form)
    else:
        value, low, high = [_evaluated(frame, side, form.scale) if callable(side) else side for side in form.sides]
    low, high = low if isinstance(low, float) else None, high if isinstance(high, float) else None
    margin = Standing(value, low, high).margin(state) if isinstance(value, float) else None
    return Reading(form, state, value, low, high, margin and float(f"{margin:.12g}"), row)


def _evaluated(frame: Frame, code: Compiled, scale: Scale) -> float | str | bool | None:
    try:
        value = code(frame)
    except (Stop, *ARITHMETIC_ERRORS):
        return None
    return _in_unit(value, scale) if isinstance(value, float) else value


def _in_unit(value: float, scale: Scale) -> float:
    """The value in the unit of `scale`. One that needs no conversion keeps all its digits."""
    return value if scale.factor == 1 and not scale.offset else tidy(scale.outward(value))


def _tightest_row(frame: Frame, form: LimitForm) -> tuple[int | None, list[float | str | bool | None]]:
    """The row of a series with the least margin, and there the value and its bounds."""

    def column(at: int | None, open_end: float) -> Floats:
        try:
            return np.ravel(open_end if at is None else Rows(frame).complete(form.limit.comparison.sides[at]))
        except Stop:
            return np.ravel(open_end)

    value, low, high = np.broadcast_arrays(*map(column, form.positions, (np.nan, -np.inf, np.inf)))
    if not len(value) or value.dtype.kind != "f":
        return None, [None, None, None]
    row = int(np.minimum(value - low, high - value).argmin())
    sides = [_in_unit(float(side[row]), form.scale) if np.isfinite(side[row]) else None for side in (value, low, high)]
    return None if sides[0] is None else row, [*sides]


class Surveyed:
    """A case with the reading of each limit that applies or may apply."""

    def __init__(self, runner: Runner, case: Case, solved: SolvedSearches | None = None) -> None:
        self.outcome: Outcome = survey(runner, case, solved)
        self.runner, self.case = runner, self.outcome.case
        self._written = case
        self.typed = case.inputs.keys()  # without those that the runner takes from the case's files
        # What the search for remedies has found, by input: for each breach, the margin that each mending choice leaves.
        self.margins_by_choice: dict[str, dict[ResolvedLimit, dict[Setting, float]]] = {}
        frame, findings = self.outcome.frame, self.outcome.findings
        self.readings = [read_limit(frame, each.limit, each.state) for each in findings if not each.limit.rebound]
        if len(self.readings) < len(findings):
            self._add_rebound([read_limit(frame, each.limit, each.state) for each in findings if each.limit.rebound])

    def __reduce__(self) -> tuple[type["Surveyed"], tuple[Runner, Case]]:
        return Surveyed, (self.runner, self._written)

    def _add_rebound(self, rebound: list[Reading]) -> None:
        """Add the limits met under rebindings: each distinct breach, and the gravest of any limit not yet listed."""
        listed = {reading.form.key for reading in self.readings}
        seen = {(reading.form.key, reading.value) for reading in self.breaches}
        for reading in sorted(rebound, key=lambda reading: reading.gravity):
            key = reading.form.key
            is_new_breach = reading.state == "outside" and (key, reading.value) not in seen
            if is_new_breach or (key not in listed and reading.form.limit.sources):
                self.readings.append(reading)
                listed.add(key)
                seen.add((key, reading.value))

    @property
    def breaches(self) -> list[Reading]:
        return [reading for reading in self.readings if reading.state == "outside"]

    @property
    def exit_status(self) -> int:
        return OUTSIDE if self.breaches else WITHIN

    def needs(self, reading: Reading) -> tuple[Need, ...]:
        """The inputs for want of which a limit is unchecked."""
        if reading.state != "unchecked":
            return ()
        limit = reading.form.limit
        return essential(need for part in (limit.when, limit.comparison) for need in self._needs.of_formula(part))

    @cached_property
    def _needs(self) -> Needs:
        return self.outcome.needs()

    def printed(self, reading: Reading) -> LimitCheck:
        """The limit with the digits that a sheet would print."""
        return Comparisons(self.outcome).limit(Finding(reading.form.limit, reading.state, reading.row))
