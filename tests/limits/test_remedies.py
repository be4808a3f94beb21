"""Every remedy that `limits` offers, in every check, brings its limit within and is the nearest value that does."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import steelclause
from steelclause.evaluation import Case, catalogue
from steelclause.readers.case_file import read_case
from steelclause.studies.varied_input import varied_input

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    path, worked = EXAMPLES / f"{name}.toml", catalogue().runner(name).ruleset.examples.values()
    inputs = dict(read_case(path).inputs if path.exists() else next(iter(worked)).inputs)
    if name == "brittle-fracture":
        # The strain is given, since finding it from the beam takes a root of an integral at every trial.
        beam = ("beam_depth", "flange_width", "web_thickness", "shear_span", "beam_rotation")
        return {key: value for key, value in inputs.items() if key not in beam} | {"macro_strain": "1.5 %"}
    if name == "beam-joint":
        # Likewise, so that no excursions are ranked; and by its sizes, since a remedy would try every listed section.
        sizes = {"beam_depth": 700, "flange_width": 300, "web_thickness": 13, "flange_thickness": 24, "root_radius": 18}
        strains = {"macro_strain": "0.8 %", "macro_skeleton_strain": "2.4 %", "governing_site": "jass6-scallop"}
        del inputs["section"], inputs["charpy_energy"]
        inputs["beam_rotation"] = "0.0114 rad"
        return inputs | strains | {key: f"{size} mm" for key, size in sizes.items()}
    return inputs


def variable_of(check, inputs, name):
    return varied_input(catalogue().runner(check.name), Case(check.name, inputs), name)


def variants(check, inputs):
    """The example, then the same with each input in turn moved, by ever more."""
    yield inputs
    for factor in (1.7, 0.3, 30):
        for name in inputs:
            try:
                variable = variable_of(check, inputs, name)
            except steelclause.InputError:
                continue
            if variable.choices and factor == 1.7:
                yield from (inputs | {name: choice} for choice in variable.choices[:3])
            elif not variable.choices:
                yield inputs | {name: variable.typed(variable.own * factor)}


@cache
def breaches(name):
    """One case for each limit that moving one input of the example breaks."""
    check, found = steelclause.check(name), {}
    for inputs in variants(check, example(name)):
        try:
            outside = check.limits(inputs).outside
        except steelclause.InputError:
            continue
        for limit in outside:
            found.setdefault(limit.limit, (inputs, limit))
    return list(found.values())


def states(check, inputs, limit):
    return [each.state for each in check.limits(inputs) if (each.quantity, each.limit) == (limit.quantity, limit.limit)]


@pytest.mark.parametrize("name", steelclause.checks())
def test_each_remedy_brings_its_limit_within(name):
    check = steelclause.check(name)
    found, applied = breaches(name), 0
    for inputs, limit in found:
        for remedy in (*limit.remedies, *limit.factors):
            variable = variable_of(check, inputs, remedy.input)
            typed = variable.typed(remedy.value)
            if remedy in limit.remedies and not variable.choices:
                typed = f"{remedy.value} {remedy.unit}"
            before, after = (states(check, case, limit) for case in (inputs, inputs | {remedy.input: typed}))
            # A limit that a chain of rules meets twice may be broken twice.
            assert set(after) == {"within"} or 0 < after.count("outside") < before.count("outside"), (limit, remedy)
            applied += 1
            if not variable.choices and abs(variable.own - remedy.value) > 0.01 * abs(remedy.value) > 0:
                nearer = remedy.value + np.sign(variable.own - remedy.value) * 0.003 * abs(remedy.value)
                assert not is_mended(check, inputs | {remedy.input: variable.typed(nearer)}, limit), (limit, remedy)
    assert applied or not found


def is_mended(check, inputs, limit):
    try:
        return set(states(check, inputs, limit)) == {"within"}
    except steelclause.InputError:
        return False


@pytest.mark.parametrize("name", steelclause.checks())
def test_a_whole_case_has_the_breaches_that_run_reports(name):
    check, inputs = steelclause.check(name), example(name)
    for case in [inputs, *(case for case, _ in breaches(name))]:
        reported = {breach.quantity for breach in check.run(case).out_of_range}
        assert {limit.quantity for limit in check.limits(case).outside} == reported


@pytest.mark.parametrize("name", steelclause.checks())
def test_any_one_input_is_enough_and_no_limit_asks_for_a_given_one(name):
    check = steelclause.check(name)
    for inputs in [{}, *({key: value} for key, value in example(name).items())]:
        assert not {need for limit in check.limits(inputs).unchecked for need in limit.needs} & inputs.keys()
