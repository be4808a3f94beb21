"""Trials that a physical limit rules out. The engine would word an error for each, which a count does not need."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ..evaluation.array_frame import Lanes
from ..evaluation.array_outcome import Mask
from ..evaluation.case import Case
from ..evaluation.comparing import holds_in_lanes
from ..evaluation.masks import negate
from ..evaluation.no_value import Stop
from ..evaluation.runner import Runner
from ..language import tree
from ..plan.nodes import ResolvedLimit
from ..units.conversion import Floats


def impossible_trials(runner: Runner, case: Case, arrays: Mapping[str, Floats]) -> Mask:
    """Only what is certain is marked; the rest is left to the engine."""
    frame = runner.frame(runner.read_inputs(case.inputs)[0], arrays)
    plan, impossible = frame.program.plan, np.zeros(len(next(iter(arrays.values()))), dtype=bool)
    lanes = Lanes(frame, {plan.named[name].slot: array for name, array in arrays.items()})
    for bound in plan.physical:
        if bound.when is None and bound.is_numeric and not bound.is_series and _reads_inputs_only(bound, lanes):
            with suppress(Stop), lanes.watching():
                sides = [lanes.value(side) for side in bound.comparison.sides]
                inside = holds_in_lanes(bound.comparison.operators, sides, bound.limit.tolerance)
                impossible |= negate(inside) & negate(lanes.any_troubled(sides))
    return impossible


def _reads_inputs_only(bound: ResolvedLimit, lanes: Lanes) -> bool:
    origins = {lanes.nodes[name.slot].origin for name in tree.names_in(bound.comparison)}
    return bool(bound.sources & lanes.varying) and origins <= {"given", "default"}
