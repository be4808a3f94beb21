"""A pack's worked examples, run against what they expect."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, PackError
from ..evaluation.case import Case
from ..evaluation.catalogue import catalogue
from ..evaluation.input_values import read_input
from ..evaluation.outcome import Outcome
from ..evaluation.runner import Runner
from ..packs.models import Example
from ..units.conversion import scale_of


def example_faults(runner: Runner, example: Example) -> list[str]:
    """How the example differs from what it expects; empty if it does not."""
    try:
        outcome = runner.run_one(Case(runner.ruleset.name, example.inputs, dict.fromkeys(example.expect)))
        return list(_differences(runner, outcome, example))
    except InputError as error:
        return list(error.faults)


def _differences(runner: Runner, outcome: Outcome, example: Example) -> Iterator[str]:
    if example.verdict and outcome.verdict != example.verdict:
        yield f"verdict: expected {example.verdict}, got {outcome.verdict or 'none'}"
    for name, typed in example.expect.items():
        quantity, found = runner.public[name].quantity, outcome.value(name)
        try:
            expected = read_input(typed, quantity, outcome.plan.named[name].type) if quantity.is_number else typed
        except InputError as error:
            raise error.within(f"expect: {name}") from None
        if not _matches(found, expected, example.tolerance if quantity.is_number else None):
            if quantity.is_number and found is not None:
                found = f"{scale_of(quantity.unit, quantity.unit).outward(found)} {quantity.unit}".strip()
            yield f"{name}: expected {typed}, got {'no value' if found is None else found}"


def _matches(found: Any, expected: Any, tolerance: float | None) -> bool:
    if found is None or np.shape(found) != np.shape(expected):
        return False
    return np.array_equal(found, expected) if tolerance is None else np.allclose(found, expected, tolerance, 1e-12)


def check_pack(folder: Path, others: Iterable[Path] = ()) -> dict[str, list[str]]:
    """Load every check that a pack touches, raising `PackError` if one cannot be, and give each example's faults."""
    known = catalogue((*others, folder))
    own = {path.stem for path in folder.glob("*.toml")}.intersection(known.library.user_rules)
    faults: list[str] = []
    touched: dict[str, Runner] = {}
    for name in known.names():
        try:
            runner = known.runner(name)
            touched |= {
                file: runner for file in runner.ruleset.user_files if file not in touched or file == f"{name}.toml"
            }
        except PackError as error:
            faults += error.faults
    idle = (name for name in sorted(own) if f"{name}.toml" not in touched)
    if faults := faults or [
        f"{name}.toml: no check uses it; give it [check] or amends, or include it" for name in idle
    ]:
        raise PackError(*faults)
    reports: dict[str, list[str]] = {}
    for name in sorted(own):
        file = known.library.rule_file(name)
        runner = (
            known.runner(file.amends) if file.amends in known.names() and not file.check else touched[f"{name}.toml"]
        )
        reports |= {f"{name}.toml: example.{key}": example_faults(runner, e) for key, e in file.example.items()}
    return reports
