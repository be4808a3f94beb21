"""Runs the worked examples of a pack, and compares the results with those that they expect."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..evaluation import Case, Outcome, Runner, catalogue, read_input
from ..messages import Fault, InputError, Message, PackError, collecting, fault, faults_within
from ..packs.models import Example
from ..units.conversion import scale_in


def example_faults(runner: Runner, example: Example) -> list[Fault]:
    """How the example differs from what it expects; empty if it does not."""
    try:
        outcome = runner.run_one(Case(runner.ruleset.name, example.inputs, dict.fromkeys(example.expect)))
        return list(_differences(runner, outcome, example))
    except InputError as error:
        return list(error.found)


def _differences(runner: Runner, outcome: Outcome, example: Example) -> Iterator[Fault]:
    if example.verdict and outcome.verdict != example.verdict:
        verdicts = [Message(f"reference.verdict-{verdict or 'none'}") for verdict in (example.verdict, outcome.verdict)]
        yield fault("verdict", "reference.unexpected", expected=verdicts[0], found=verdicts[1])
    for name, typed in example.expect.items():
        quantity, found = runner.public[name].quantity, outcome.value(name)
        with faults_within(f"expect: {name}"):
            expected = read_input(typed, quantity, outcome.plan.named[name].type) if quantity.is_number else typed
        if not _matches(found, expected, example.tolerance if quantity.is_number else None):
            if quantity.is_number and found is not None:
                found = f"{scale_in(quantity.unit).outward(found)} {quantity.unit}".strip()
            shown = Message("reference.no-value") if found is None else str(found)
            yield fault(name, "reference.unexpected", expected=str(typed), found=shown)


def _matches(found: Any, expected: Any, tolerance: float | None) -> bool:
    if found is None or np.shape(found) != np.shape(expected):
        return False
    return np.array_equal(found, expected) if tolerance is None else np.allclose(found, expected, tolerance, 1e-12)


def check_pack(folder: Path, others: Iterable[Path] = ()) -> dict[str, list[Fault]]:
    """Load every check that a pack touches, raising `PackError` if one cannot be, and give each example's faults."""
    known = catalogue((*others, folder))
    own = sorted(path.stem for path in folder.glob("*.toml") if path.stem in known.library.user_rules)
    faults: list[Fault] = []
    touched: dict[str, Runner] = {}
    for name in known.names():
        with collecting(faults):
            runner = known.runner(name)
            for file in runner.ruleset.user_files:
                if file not in touched or file == f"{name}.toml":
                    touched[file] = runner
    files = (f"{name}.toml" for name in own)
    if faults := faults or [fault(file, "reference.file-unused") for file in files if file not in touched]:
        raise PackError(*faults)
    reports: dict[str, list[Fault]] = {}
    for name in own:
        rules = known.library.rule_file(name)
        amended = None if rules.check else rules.amends
        runner = known.runner(amended) if amended in known.names() else touched[f"{name}.toml"]
        reports |= {f"{name}.toml: example.{key}": example_faults(runner, e) for key, e in rules.example.items()}
    return reports
