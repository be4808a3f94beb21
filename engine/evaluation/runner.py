"""Runs cases through a check, and finds the checks that a set of packs offers."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from ..messages import Fault, InputError, Message, fault, faults_within, quoted, suggestion
from ..packs.library import Library, Pack, installed_packs
from ..packs.ruleset import Ruleset, assemble
from ..packs.uses import MISSING_TIME
from ..plan.plan import Plan
from ..plan.validation import reach_of, validate
from ..units.conversion import Floats, quantity_text
from .array_judging import evaluate_many
from .array_outcome import Outcomes
from .case import Case, CaseReader, FileSeries, Range, range_of
from .frame import Frame, SolvedSearches
from .outcome import Outcome, judge, physical_faults
from .program import Program
from .scalar_frame import BadCase, Missing
from .usage import Needs, essential

MAX_LISTED_ERRORS = 10
_PLANS_KEPT = 256


class Runner:
    """A loaded and checked rule set. It may be shared between threads."""

    def __init__(self, ruleset: Ruleset) -> None:
        self.ruleset, self.public = ruleset, ruleset.public
        self._reach = reach_of(ruleset)
        self.whole = Plan(ruleset, self._reach, None)  # every branch open
        validate(self.whole)
        self.shapes = {name: node.type for name, node in self.whole.named.items()}
        self._reader = CaseReader(ruleset, self.shapes)
        self.defaults = self._reader.defaults()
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

    def read_inputs(self, inputs: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault]]:
        """The inputs that could be read, and the faults of the others."""
        return self._reader.inputs(inputs)[:2]

    def wanted(self, want: Mapping[str, str | None]) -> tuple[dict[str, str], dict[str, str]]:
        """The required results and the optional ones, each with its unit."""
        faults: list[Fault] = []
        results = self._reader.wanted(want, faults)
        if faults:
            raise InputError(*faults)
        return results

    def with_file_facts(self, case: Case) -> Case:
        """The case, with the time that its files skip as an input, if the check takes that and the case is silent."""
        if MISSING_TIME not in self.public or MISSING_TIME in case.inputs or self.public[MISSING_TIME].from_user:
            return case
        seconds = max(
            (typed.missing_time for typed in case.inputs.values() if isinstance(typed, FileSeries)), default=0
        )
        return replace(case, inputs={**case.inputs, MISSING_TIME: f"{seconds:.6g} s"}) if seconds else case

    def run(self, case: Case, *, tolerate: bool = False, solved: SolvedSearches | None = None) -> Outcome | Outcomes:
        """With `tolerate`, a bad element of an array is marked `invalid` and does not stop the others."""
        case = self.with_file_facts(case)
        values, faults, ranges = self._reader.inputs(case.inputs)
        run = _Run(self, *self._reader.wanted(case.want, faults), solved)
        arrays = self._reader.case_arrays(values, faults)
        with faults_of(case):
            if not arrays:
                return run.one(case, values, faults)
            if faults:
                run.one(case, _element(values, arrays, 0), faults)
            return run.many(case, values, {name: ranges[name] for name in arrays}, tolerate=tolerate)

    def run_columns(self, case: Case, columns: Mapping[str, Floats], solved: SolvedSearches | None = None) -> Outcomes:
        """As `run` with `tolerate`, for a case with further inputs that are arrays in the engine's units."""
        case = self.with_file_facts(case)
        values, faults = self.read_inputs(case.inputs)
        run = _Run(self, *self._reader.wanted(case.want, faults), solved)
        if self._reader.case_arrays(values, faults) or faults:
            raise InputError(*faults or [fault(None, "evaluation.only-columns")]).within(case.name)
        ranges = {name: range_of(column) for name, column in columns.items()}
        return run.many(case, values | dict(columns), ranges, tolerate=True)

    def run_one(self, case: Case, solved: SolvedSearches | None = None) -> Outcome:
        """As `run`, for purposes that need a single case."""
        outcome = self.run(case, solved=solved)
        if isinstance(outcome, Outcomes):
            name = self._reader.case_arrays(*self.read_inputs(case.inputs))[0]
            raise InputError(fault(name, "evaluation.one-value", count=outcome.count)).within(case.name)
        return outcome

    def resumable(self, case: Case) -> Callable[[], Outcome]:
        """`run_one` as a task for `side_by_side`, which solves each search for all its cases at once."""
        case = self.with_file_facts(case)
        values, faults = self.read_inputs(case.inputs)
        run = _Run(self, *self._reader.wanted(case.want, faults), None)
        if self._reader.case_arrays(values, faults) or faults:
            return partial(self.run_one, case)
        frame = self.frame(values)
        frame.shared = {}

        def resume() -> Outcome:
            with faults_of(case):
                return run.one(case, values, [], frame)

        return resume


@contextmanager
def faults_of(case: Case) -> Iterator[None]:
    """Put the faults of the block, which evaluates a case, under the case's name."""
    try:
        yield
    except InputError as error:
        raise error.within(case.name) from None
    except RecursionError:  # a long chain of series, each with a deep formula
        raise InputError(fault(case.name or None, "plan.too-deep")) from None


@dataclass
class _Run:
    """One call of a runner. `required` and `optional` are the results, each with the unit that it is wanted in."""

    runner: Runner
    required: dict[str, str]
    optional: dict[str, str]
    solved: SolvedSearches | None

    def one(self, case: Case, values: dict[str, Any], faults: list[Fault], begun: Frame | None = None) -> Outcome:
        """Judge one case, or raise all its faults together: those of reading it, impossible values and missing ones."""
        runner = self.runner
        unread = (case.inputs.keys() & runner.public.keys()) - values.keys() if faults else ()
        frame = runner.frame(values, unread) if begun is None else begun
        frame.solved, named = self.solved, frame.program.plan.named
        impossible, bad = physical_faults(frame, sum(named[name].sources for name in unread), case.inputs)
        faults = faults + impossible
        if not faults:
            try:
                return judge(case, frame, self.required, self.optional, lambda: runner.needs(values))
            except BadCase as stop:
                faults.append(stop.fault)
            except Missing as stop:
                faults = _missing(list(self.required) or list(self.optional)[:1], runner.needs(values))
                raise InputError(*faults or [fault(stop.name, "evaluation.not-covered")]) from None
        good = {
            name: value
            for name, value in values.items()
            if isinstance(value, str | bool) or not named[name].sources & bad
        }
        needs = runner.needs(good, frozenset(values).union(unread))
        needs.frame.solved = self.solved
        with suppress(BadCase):
            faults += _missing(list(self.required), needs)
        raise InputError(*faults)

    def many(self, case: Case, values: dict[str, Any], arrays: dict[str, Range], *, tolerate: bool) -> Outcomes:
        """Judge one case for each element of the inputs that `arrays` names."""
        frame = self.runner.frame({name: value for name, value in values.items() if name not in arrays}, arrays)
        frame.solved, plan = self.solved, frame.program.plan
        if case.want and (series := [name for name in self.required if plan.named[name].type.axis]):
            raise InputError(fault("want", "evaluation.series-wanted", name=series[0]))

        def one(index: int) -> Outcome:
            element = _element(values, arrays, index)
            typed = {name: quantity_text(element[name], self.runner.public[name].quantity.unit) for name in arrays}
            return self.one(replace(case, inputs={**case.inputs, **typed}), element, [])

        outcomes = Outcomes(case, plan, len(values[next(iter(arrays))]), one)
        columns = {plan.named[name].slot: values[name] for name in arrays}
        ranges = {plan.named[name].slot: ends for name, ends in arrays.items()}
        most = np.inf if tolerate else MAX_LISTED_ERRORS
        evaluate_many(outcomes, frame, columns, ranges, self.required, self.optional, max_errors=most)
        if not tolerate and outcomes.invalid.any():
            first: dict[str, Fault] = {}
            for index in np.flatnonzero(outcomes.invalid)[:MAX_LISTED_ERRORS].tolist():
                for found in outcomes.error_of(index).found:
                    first.setdefault(str(found), found.within(Message("common.case", index + 1)))
            raise InputError(*first.values())
        return outcomes


def _missing(wanted: list[str], needs: Needs) -> list[Fault]:
    """A fault for each input that the wanted results lack, naming the first result that does."""
    needed_by = {need: name for name in reversed(wanted) for need in needs.of_name(name)}
    return [
        fault(None, "evaluation.case-needs", need=need.message())
        if need.name == needed_by[need]
        else fault(None, "evaluation.needs", quantity=needed_by[need], need=need.message())
        for need in essential(need for name in wanted for need in needs.of_name(name))
    ]


def _element(values: Mapping[str, Any], arrays: Iterable[str], index: int) -> dict[str, Any]:
    return {**values, **{name: float(values[name][index]) for name in arrays}}


class Catalogue:
    def __init__(self, packs: Iterable[Pack] = ()) -> None:
        self.library = Library(packs)
        self._runners: dict[str, Runner] = {}

    def names(self) -> tuple[str, ...]:
        return self.library.check_names()

    def runner(self, name: str) -> Runner:
        """A check by its name, or one clause alone by its citation."""
        if not isinstance(name, str) or name not in self._runners:
            if isinstance(name, str) and ":" in name and name not in self.library.rule_names:
                return self.clause_runner(name)
            if not (isinstance(name, str) and name in self.library.rule_names and self.library.rule_file(name).check):
                hint = suggestion(str(name), self.names()) or Message("inputs.checks-lists-them")
                raise InputError(fault(None, "inputs.unknown-check", got=quoted(name), hint=hint))
            self._runners[name] = Runner(assemble(self.library, name))
        return self._runners[name]

    def clause_runner(self, citation: str) -> Runner:
        from ..packs.clause_names import find_clause
        from ..packs.lone_clause import clause_alone

        key, check, name = find_clause(self.library, str(citation))
        if name not in self._runners:
            host = self.runner(check)
            self._runners[name] = Runner(clause_alone(host.ruleset, host.shapes, key, name))
        return self._runners[name]

    def runner_for(self, case: Case) -> Runner:
        with faults_within(case.name):
            return self.runner(case.check)

    def run(self, case: Case) -> Outcome | Outcomes:
        return self.runner_for(case).run(case)


@cache
def _installed() -> Catalogue:
    return Catalogue(installed_packs())


def catalogue(packs: Iterable[Pack] = ()) -> Catalogue:
    """The built-in and installed packs, and `packs`, which are read afresh so that an edit is never missed."""
    folders = tuple(packs) if isinstance(packs, Iterable) and not isinstance(packs, str | Mapping) else (packs,)
    if not all(isinstance(folder, str | os.PathLike | Mapping) for folder in folders):
        raise InputError(fault("packs", "inputs.not-folders", got=quoted(packs)))
    return Catalogue((*_installed().library.packs, *folders)) if folders else _installed()
