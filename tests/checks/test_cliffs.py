"""A harsher case never turns a failure into a pass without a word."""

import random

import pytest
from changed_cases import JUDGING_CHECKS, failing_examples, is_load, kind_of, numbers_in, run, scaled

RESISTING_KINDS = {
    *("yield-stress", "tensile-strength", "weld-strength", "charpy-energy", "ctod", "fracture-coefficient"),
    *("plate-thickness", "weld-leg", "weld-length", "member-size", "yield-rotation"),
}
CLIFFS = {"near-yield", "pass-rests-on-heat", "smaller-crack-governs", "demand-follows-size"}
TUBE = {"diameter": "216.3 mm", "thickness": "4.5 mm", "buckling_length": "3 m", "yield_stress": "300 MPa"}
BEAM = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad"}
JOINT = {
    **{"yield_stress": "340 MPa", "tensile_strength": "470 MPa", "uniform_elongation": "20 %", "thickness": "25 mm"},
    **{"detail": "quarter-circle-scallop", "crack_depth": "2 mm", "macro_strain": "1.1 %"},
    **{"macro_skeleton_strain": "0.5 %", "temperature": "10 degC", "strain_rate": "0.05 1/s"},
}


def warnings(result):
    return {remark.name for remark in result.remarks if remark.kind == "warning"}


def silent_passes(check, draws):
    for example in failing_examples(check):
        names = [n for n in numbers_in(check, example) if is_load(check, n) or kind_of(check, n) in RESISTING_KINDS]
        for _ in range(6):
            inputs = example
            for name in names:
                inputs = scaled(inputs, name, draws.uniform(0.93, 1.07))
            if (start := run(check, inputs)) is None or start.verdict != "fail":
                continue
            for name in names:
                factor = draws.uniform(1.01, 2) ** (1 if is_load(check, name) else -1)
                result = run(check, scaled(inputs, name, factor))
                if result is not None and result.plain_pass and not warnings(result) & CLIFFS:
                    yield name, factor, inputs


@pytest.mark.parametrize("check", JUDGING_CHECKS)
def test_more_load_or_less_steel_never_passes_in_silence(check):
    assert list(silent_passes(check, random.Random(11))) == []


def test_small_cycles_do_not_heal_a_tube():
    large, small = [-0.5, 0.5] * 3, [-0.07, 0.07] * 30
    alone, after = (
        run("tube-fracture", TUBE | {"strain_history": {"values": values, "unit": "%"}})
        for values in (large, small + large)
    )
    assert (alone.verdict, after.verdict) == ("fail", "pass")
    assert [breach.quantity for breach in after.out_of_range] == ["miner_damage"]
    assert after.value("miner_damage", "") > alone.value("miner_damage", "")


@pytest.mark.parametrize(
    ("change", "harsher", "remark"),
    [
        ({}, {"crack_depth": "0.5 mm"}, "smaller-crack-governs"),
        ({"strain_rate": "0.1 1/s"}, {"heat_retention": 0.6}, "pass-rests-on-heat"),
    ],
)
def test_a_warning_marks_just_the_passes_that_it_would_turn(change, harsher, remark):
    own, needed = (
        run("brittle-fracture", JOINT | change | each).value("peak_required_charpy", "J") for each in ({}, harsher)
    )
    for energy, is_warned in ((own * 0.99, False), ((own + needed) / 2, True), (224, False)):
        result = run("brittle-fracture", JOINT | change | {"charpy_energy": f"{energy} J"})
        assert (remark in warnings(result)) == is_warned


@pytest.mark.parametrize(("tail", "is_warned"), [([0.006, -0.006], True), ([0.024, 0.016], False)])
def test_a_history_that_ends_in_yielding_is_marked_but_a_residual_rotation_is_not(tail, is_warned):
    history = {"values": [0, 0.02, -0.02] + tail * 40, "unit": "rad"}
    assert ("still-yielding" in warnings(run("beam-end-fatigue", BEAM | {"rotation_history": history}))) == is_warned
