"""Judges a case's limits alone, on whatever inputs it has."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..messages import Fault, InputError, fault
from .case import Case
from .frame import Frame, SolvedSearches
from .outcome import Outcome, findings_of, physical_faults, read_value, state_of
from .runner import Runner, faults_of
from .scalar_frame import BadCase, Missing, Refused
from .usage import slots_in, used_slots


def survey(runner: Runner, case: Case, solved: SolvedSearches | None = None) -> Outcome:
    """An outcome with no results and no verdict, whose findings are all the limits that apply or may apply."""
    case = runner.with_file_facts(case)
    values, faults = runner.read_inputs(case.inputs)
    faults += _array_faults(runner, values)
    unread = (case.inputs.keys() & runner.public.keys()) - values.keys() if faults else ()
    frame = runner.frame(values, unread)
    frame.solved, named = solved, frame.program.plan.named
    with faults_of(case):
        faults += physical_faults(frame, sum(named[name].sources for name in unread), case.inputs)[0]
        if faults:
            raise InputError(*faults)
        try:
            frame.used = used = used_slots(frame, _roots(frame, case))
            return Outcome(case, frame, {}, [], None, used, findings_of(frame), lambda: runner.needs(values))
        except BadCase as stop:
            raise InputError(stop.fault) from None


def _array_faults(runner: Runner, values: dict[str, Any]) -> list[Fault]:
    """Take each array of cases out of `values`, with a fault."""
    arrays = [name for name, value in values.items() if value.__class__ is np.ndarray and not runner.shapes[name].axis]
    return [fault(name, "evaluation.one-value", count=len(values.pop(name))) for name in arrays]


def _roots(frame: Frame, case: Case) -> list[int]:
    """What a run of the case reads first, or would once it had every input: the check's results and criteria."""
    plan, roots, is_complete = frame.program.plan, [], True
    info = plan.ruleset.info
    for name in (*info.results, *plan.optional_results):
        try:
            read_value(frame, name)
        except Missing:
            is_complete &= name not in info.results
        except Refused:
            if name in info.results:
                raise
            continue
        roots.append(plan.named[name].slot)
    for criterion in plan.criteria:
        with suppress(Refused):
            if state_of(frame, criterion) != "not-applicable":
                roots += slots_in(frame, frame.program.criterion_reads(criterion))
    # Until the results can be computed, nobody knows that an input will go unused.
    return roots if is_complete else roots + [plan.named[name].slot for name in case.inputs]
