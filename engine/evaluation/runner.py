"""Runs cases through one check."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import InputError
from ..packs.ruleset import Ruleset
from ..plan.dependencies import dependency_graph, reach_of
from ..plan.plan import Plan
from ..plan.validation import validate
from ..units.conversion import scale_of
from .array_judging import evaluate_many
from .array_outcome import Outcomes
from .case import Case
from .case_inputs import Intake
from .frame import Frame
from .needs import Needs, essential
from .no_value import BadCase, Missing
from .outcome import Outcome, judge, physical_faults
from .program import Program
from .ranges import Range, range_of

MAX_LISTED_ERRORS = 10
_PLANS_KEPT = 256


class Runner:
    """A loaded and checked rule set. It may be shared between threads."""

    def __init__(self, ruleset: Ruleset) -> None:
        self.ruleset, self.public = ruleset, ruleset.public
        self.graph = dependency_graph(ruleset)
        self._reach = reach_of(ruleset, self.graph)
        self.whole = Plan(ruleset, self._reach, None)  # every branch open
        validate(self.whole)
        self.shapes = {name: node.type for name, node in self.whole.named.items()}
        self._intake = Intake(ruleset, self.shapes)
        self.defaults = self._intake.defaults()
        self.program = lru_cache(maxsize=_PLANS_KEPT)(self._program)
        self._singles = frozenset(name for name, entry in self.public.items() if entry.quantity.single)

    def _program(self, given: frozenset[str], singles: frozenset[str]) -> Program:
        return Program(Plan(self.ruleset, self._reach, given, singles, self.shapes), self.defaults)

    def frame(self, values: Mapping[str, Any], pending: Iterable[str] = ()) -> Frame:
        """`values` are in the engine's units; `pending` inputs count as given, but have no value."""
        singles = self._singles and frozenset(n for n in self._singles if isinstance(values.get(n), float))
        program = self.program(frozenset(values).union(pending), singles)
        named = program.plan.named
        return Frame(program, program.defaults | {named[name].slot: value for name, value in values.items()})

    def needs(self, values: Mapping[str, Any], pending: frozenset[str] = frozenset()) -> Needs:
        return Needs(self.frame(values, pending), lambda supposed: self.frame(values, pending | supposed))

    def read_inputs(self, inputs: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """The inputs that could be read, and the faults of the others."""
        return self._intake.inputs(inputs)[:2]

    def run(self, case: Case, *, tolerate: bool = False) -> Outcome | Outcomes:
        """With `tolerate`, a bad element of an array is recorded in `errors` and does not stop the others."""
        values, faults, ranges = self._intake.inputs(case.inputs)
        required, optional = self._intake.wanted(case.want, faults)
        arrays = self._intake.case_arrays(values, faults)
        try:
            if not arrays:
                return self._run_one(case, values, required, optional, faults)
            if faults:
                self._run_one(case, _element(values, arrays, 0), required, optional, faults)
            return self._run_many(case, values, {name: ranges[name] for name in arrays}, required, optional, tolerate)
        except InputError as error:
            raise error.within(case.name) from None

    def run_columns(self, case: Case, columns: Mapping[str, Any]) -> Outcomes:
        """As `run` with `tolerate`, for a case with further inputs that are arrays in the engine's units."""
        values, faults = self.read_inputs(case.inputs)
        required, optional = self._intake.wanted(case.want, faults)
        if self._intake.case_arrays(values, faults) or faults:
            raise InputError(*faults or ["only the columns may hold several cases"]).within(case.name)
        ranges = {name: range_of(column) for name, column in columns.items()}
        return self._run_many(case, values | dict(columns), ranges, required, optional, True)

    def run_one(self, case: Case) -> Outcome:
        """As `run`, for purposes that need a single case."""
        outcome = self.run(case)
        if isinstance(outcome, Outcomes):
            values = self.read_inputs(case.inputs)[0]
            name = next(n for n, v in values.items() if isinstance(v, np.ndarray) and not self.shapes[n].axis)
            raise InputError(f"{name}: this needs one case, but the input is an array of several").within(case.name)
        return outcome

    def _run_one(
        self, case: Case, values: dict[str, Any], required: dict[str, str], optional: dict[str, str], faults: list[str]
    ) -> Outcome:
        unread = frozenset(name for name in case.inputs if name in self.public and name not in values) if faults else ()
        frame = self.frame(values, unread)
        named = frame.program.plan.named
        impossible, bad = physical_faults(frame, sum(named[name].sources for name in unread))
        faults = faults + impossible
        if not faults:
            try:
                return judge(case, frame, required, optional, lambda: self.needs(values))
            except BadCase as fault:
                faults.append(fault.message)
            except Missing as missing:
                faults += self._missing(required or dict(list(optional.items())[:1]), values, frozenset())
                raise InputError(*faults or [f"{missing.name}: none of its rules covers this case"]) from None
        good = {
            name: value
            for name, value in values.items()
            if isinstance(value, str | bool) or not named[name].sources & bad
        }
        with suppress(BadCase):
            faults += self._missing(required, good, frozenset(values).union(unread))
        raise InputError(*faults)

    def _missing(self, wanted: Iterable[str], values: Mapping[str, Any], pending: frozenset[str]) -> list[str]:
        needs = self.needs(values, pending)
        needed_by = {need: name for name in reversed(list(wanted)) for need in needs.of_name(name)}
        return [
            f"{'the case' if need.name == needed_by[need] else needed_by[need]} needs {need.wording()}"
            for need in essential(need for name in wanted for need in needs.of_name(name))
        ]

    def _run_many(
        self,
        case: Case,
        values: dict[str, Any],
        arrays: dict[str, Range],
        required: dict[str, str],
        optional: dict[str, str],
        tolerate: bool,
    ) -> Outcomes:
        frame = self.frame({name: value for name, value in values.items() if name not in arrays}, arrays)
        plan = frame.program.plan
        if case.want and (series := [name for name in required if plan.named[name].type.axis]):
            raise InputError(f"want: {series[0]} is a series, so it can be computed for one case at a time only")

        def one(index: int) -> Outcome:
            element = _element(values, arrays, index)
            typed = {name: self._as_typed(name, element[name]) for name in arrays}
            return self._run_one(replace(case, inputs={**case.inputs, **typed}), element, required, optional, [])

        outcomes = Outcomes(case, plan, len(values[next(iter(arrays))]), one)
        columns = {plan.named[name].slot: values[name] for name in arrays}
        ranges = {plan.named[name].slot: ends for name, ends in arrays.items()}
        evaluate_many(
            outcomes, frame, columns, ranges, required, optional, max_errors=np.inf if tolerate else MAX_LISTED_ERRORS
        )
        if outcomes.errors and not tolerate:
            rows: dict[str, int] = {}
            for index, error in outcomes.errors.items():
                rows |= {fault: index for fault in error.faults if fault not in rows}
            raise InputError(*(f"case {index + 1}: {fault}" for fault, index in rows.items()))
        return outcomes

    def _as_typed(self, name: str, value: float) -> str:
        unit = self.public[name].quantity.unit
        return f"{scale_of(unit, unit).outward(value):.15g} {unit}".strip()


def _element(values: Mapping[str, Any], arrays: Iterable[str], index: int) -> dict[str, Any]:
    return {**values, **{name: float(values[name][index]) for name in arrays}}
