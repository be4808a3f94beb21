"""Solutions and studies as JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..trace.json_line import FAILS, exit_status, json_line, value_in
from .monte_carlo import CONFIDENCE, SCATTER_NOTE, Sampled
from .sensitivity import Ranked
from .solve import Solved
from .sweep import Swept
from .trials import INVALID, STUDY_FORMAT, VERDICTS, Subject, json_numbers


def solution_line(solved: Solved) -> dict[str, Any]:
    """`run`'s line, with the input among its values: null if there is no solution."""
    variable, line, measure = solved.variable, json_line(solved.outcome), solved.subject.measure
    unit = solved.outcome.wanted.get(variable.name, variable.quantity.unit)
    value = value_in(solved.outcome, variable.name, unit) if solved.found else None
    if solved.found and unit == variable.unit and not variable.is_factor:
        value = solved.setting
    line["values"] = {**line["values"], variable.name: {"value": np.asarray(value).tolist(), "unit": unit}}
    line["solve"] = {
        "input": variable.name,
        "found": solved.found,
        "at": solved.setting,
        "unit": variable.unit,
        "is_factor": variable.is_factor,
        "target": None
        if solved.target is None
        else {"name": measure.name, "value": solved.target, "unit": measure.unit},
        "turning_points": [asdict(point) for point in solved.turning_points],
        "searched": [{"from": low, "to": high, "state": state} for low, high, state in solved.stretches],
        "choices": [asdict(choice) for choice in solved.choices],
    }
    return line


def solution_status(solved: Solved) -> int:
    return FAILS if solved.target is not None and not solved.found else exit_status(solved.outcome)


def _heading(study: str, subject: Subject) -> dict[str, Any]:
    shown = {"name": subject.measure.name, "unit": subject.measure.unit}
    return {"format": STUDY_FORMAT, "check": subject.runner.ruleset.name, "study": study, "shown": shown}


def sweep_line(swept: Swept) -> dict[str, Any]:
    states = swept.trials.states.reshape(swept.shape)
    return _heading("sweep", swept.subject) | {
        "inputs": [
            {"name": v.name, "unit": v.unit, "is_factor": v.is_factor, "values": settings.tolist()}
            for v, settings in swept.axes.items()
        ],
        "values": json_numbers(swept.trials.values.reshape(swept.shape)),
        "verdicts": np.array(VERDICTS)[states].tolist(),
        "out_of_range": swept.trials.outside.reshape(swept.shape).tolist(),
        "invalid": (states == INVALID).tolist(),
    }


def sensitivity_line(ranked: Ranked) -> dict[str, Any]:
    return _heading("sensitivity", ranked.subject) | {
        "step": ranked.step,
        "base": ranked.base,
        "effects": [asdict(effect) for effect in ranked.effects.values()],
        "not_ranked": [variable.name for variable in ranked.left_out],
    }


def monte_carlo_line(sampled: Sampled) -> dict[str, Any]:
    return _heading("monte_carlo", sampled.subject) | {
        "distributions": {variable.name: text for variable, text in sampled.distributions.items()},
        "samples": sampled.samples,
        "seed": sampled.seed,
        "counts": sampled.counts,
        "failing": sampled.failing,
        "interval": sampled.interval and list(sampled.interval),
        "confidence": CONFIDENCE,
        "out_of_range": sampled.out_of_range / sampled.samples,
        "out_of_range_counts": dict(sampled.trials.breaches),
        "percentiles": {str(percent): value for percent, value in sampled.percentiles.items()},
        "first_invalid": sampled.trials.error and str(sampled.trials.error),
        "unused": list(sampled.unused),
        "note": SCATTER_NOTE.en,
    }
