import json
import re
from contextlib import suppress

import numpy as np
import pytest
from command_line import steelclause as command
from hypothesis import given, settings
from hypothesis import strategies as st
from study_cases import KN_PER_MM_OF_LEG, case_file, english_in, without
from toy_packs import toy
from weld_case import WELD

import steelclause
from steelclause import InputError
from steelclause.evaluation.runner import catalogue

FILLET = steelclause.check("fillet-weld")
# For each check with a verdict: an input to solve for, and another that is drawn from a range.
PROPERTIES = {
    "beam-end-fatigue": ("rotation_history", "yield_rotation", 0.003, 0.008, "rad"),
    "beam-joint": ("charpy_energy", "temperature", 0, 20, "degC"),
    "brittle-fracture": ("temperature", "charpy_energy", 60, 200, "J"),
    "ductile-damage": ("plastic_strain_history", "mesh_factor", 0.3, 1, ""),
    "ductile-initiation": ("plastic_strain", "triaxiality", 0.4, 1.2, ""),
    "fillet-connection": ("moment", "flange_leg_size", 6, 14, "mm"),
    "fillet-design": ("leg_size", "tension", 200, 450, "kN"),
    "fillet-weld": ("leg_size", "tension", 300, 1400, "kN"),
    "gable-connection": ("upper_moment", "skew_angle", 50, 90, "deg"),
    "swdm": ("plastic_strain_history", "void_growth_coefficient", 0.1, 0.5, ""),
    "tube-fracture": ("strain_history", "yield_stress", 235, 400, "MPa"),
    "tube-member": ("buckling_length", "compression", 50, 160, "kN"),
}


def example(check):
    return next(iter(catalogue().runner(check).ruleset.examples.values())).inputs


def test_every_check_with_a_verdict_has_a_property_test():
    assert set(PROPERTIES) == {name for name in steelclause.checks() if catalogue().runner(name).ruleset.criteria}


@pytest.mark.parametrize("check", PROPERTIES)
@settings(max_examples=3)
@given(share=st.floats(0, 1))
def test_the_verdict_turns_at_each_solution(check, share):
    name, other, low, high, unit = PROPERTIES[check]
    rules, inputs = steelclause.check(check), example(check) | {other: f"{low + share * (high - low):.6g} {unit}"}

    def run(number, unit):
        if not isinstance(series := inputs.get(name), dict | list):
            return rules.run(inputs | {name: f"{number!r} {unit}"})
        values, unit = (series["values"], series.get("unit", "")) if isinstance(series, dict) else (series, "")
        return rules.run(inputs | {name: {"values": np.array(values) * number, "unit": unit}})

    points = rules.solve(inputs, name).turning_points
    assert points
    for point in points:
        beyond = point.value + (-1 if point.passes == "above" else 1) * 1e-6 * abs(point.value)
        assert (run(point.value, point.unit).verdict, run(beyond, point.unit).verdict) == ("pass", "fail")
        assert run(point.value, point.unit).plain_pass == point.within_validity
        assert run(float(point.printed.split()[0]), point.unit).verdict == "pass"


@pytest.mark.parametrize("inputs", [WELD, without(WELD, "leg_size"), WELD | {"leg_size": "0.02 m"}])
def test_the_smallest_leg_is_that_of_the_capacity_worked_by_hand(inputs):
    solution = FILLET.solve(inputs, "leg_size")
    assert solution.value("mm") == pytest.approx(900 / KN_PER_MM_OF_LEG, rel=1e-8)
    assert [point.passes for point in solution.turning_points] == ["above"]
    assert solution.result.plain_pass


def test_the_greatest_tension_is_the_capacity_worked_by_hand():
    solution = FILLET.solve(without(WELD, "tension"), "tension")
    assert solution.value("MN") == pytest.approx(9 * KN_PER_MM_OF_LEG / 1000, rel=1e-8)
    assert solution.turning_points[0].passes == "below"


@pytest.mark.parametrize("energy", ["40 J", "70 J"])
def test_solving_for_the_local_strain_agrees_with_critical_strain(energy):
    brittle = steelclause.check("brittle-fracture")
    inputs = without(example("brittle-fracture"), "beam_rotation") | {"charpy_energy": energy, "local_strain": "2 %"}
    critical = brittle.run(inputs, want=["critical_strain"]).value("critical_strain", "%")
    assert brittle.solve(inputs, "local_strain").value("%") == pytest.approx(critical, rel=1e-6)


def test_a_target_is_reached_in_the_users_unit():
    solution = FILLET.solve(WELD, "leg_size", target={"capacity": "1.5 MN"})
    assert solution.value("mm") == pytest.approx(1500 / KN_PER_MM_OF_LEG, rel=1e-8)
    assert FILLET.solve(WELD, "tension", target={"ratio": 0.5}).value("kN") == pytest.approx(4.5 * KN_PER_MM_OF_LEG)


def test_a_factor_on_a_history_follows_the_cube_law_of_damage():
    history = {"values": [0.02, -0.02, 0.02, -0.02, 0.02], "unit": "rad"}  # two cycles, D = 2
    inputs = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad", "rotation_history": history}
    solution = steelclause.check("beam-end-fatigue").solve(inputs, "rotation_history")
    assert solution.value("") == pytest.approx(0.5 ** (1 / 3))
    assert solution.to_dict()["values"]["rotation_history"]["value"][0] == pytest.approx(0.02 * 0.5 ** (1 / 3))


def solved(tmp_path, rule, holds="y <= 1", limits=(), start=1, **options):
    check = toy(tmp_path, {"x": {"unit": "", "limits": list(limits)}}, {"y": rule}, holds=holds)
    return check.solve({"x": start}, "x", **options)


def points(solution):
    return [(pytest.approx(point.value, rel=1e-8), point.passes) for point in solution.turning_points]


def test_several_turning_points_are_all_found_and_the_nearest_is_chosen(tmp_path):
    solution = solved(tmp_path, ("", "(x - 5) ** 2 / 4"), start=8)
    assert points(solution) == [(3, "above"), (7, "below")]
    assert solution.value("") == 7
    assert "There are 2 values" in repr(solution)


def test_a_point_within_validity_is_chosen_over_a_nearer_one(tmp_path):
    solution = solved(tmp_path, ("", "(x - 5) ** 2 / 4"), limits=[{"tested": "x <= 6"}], start=8)
    assert [point.within_validity for point in solution.turning_points] == [True, False]
    assert solution.value("") == 3


def test_a_failing_window_narrower_than_the_scan_is_found(tmp_path):
    solution = solved(tmp_path, ("", "1.000001 / (1 + (x - 5.1) ** 2)"))
    assert points(solution) == [(5.099, "below"), (5.101, "above")]


def test_a_turn_far_from_the_case_and_outside_validity_is_found_only_on_request(tmp_path):
    rule, limits = ("", "x / 4 + 1e-5 / x"), [{"physical": "x > 0"}, {"tested": "x >= 0.1"}]
    near = solved(tmp_path, rule, limits=limits)
    assert points(near) == [(2 + (4 - 4e-5) ** 0.5, "below")]
    assert "searched from 0.001 to" in repr(near)
    assert len(solved(tmp_path, rule, limits=limits, between="1e-6..10").turning_points) == 2


@pytest.mark.parametrize("limits", [[], [{"tested": "x < -1e9"}]])
def test_a_remote_turn_is_found_if_it_is_within_validity_or_nothing_is(tmp_path, limits):
    assert points(solved(tmp_path, ("", "x / 50000"), limits=limits)) == [(50000, "below")]


def test_a_crack_has_one_critical_depth():
    solution = steelclause.check("brittle-fracture").solve(example("brittle-fracture"), "crack_depth")
    assert [point.passes for point in solution.turning_points] == ["below"]


@pytest.mark.parametrize("tension", ["1e-320 kN", "1e305 kN"])
def test_a_start_at_the_edge_of_the_floats_still_leads_to_the_capacity(tension):
    assert FILLET.solve(WELD | {"tension": tension}, "tension").value("kN") == pytest.approx(9 * KN_PER_MM_OF_LEG)


def test_a_range_confines_the_search(tmp_path):
    assert points(solved(tmp_path, ("", "(x - 5) ** 2 / 4"), between="4..100")) == [(7, "below")]


@pytest.mark.parametrize("beyond", [{"formula": "2"}, {"unattainable": "no such value"}])
def test_a_step_or_a_null_region_is_a_turning_point_and_is_called_a_jump(tmp_path, beyond):
    (point,) = solved(tmp_path, {"cases": [{"when": "x < 4", "formula": "0.5"}, beyond]}).turning_points
    assert (point.value, point.printed, point.passes, point.is_step) == (3.99999999, "3.9999", "below", True)


def test_a_turning_point_at_zero_is_zero(tmp_path):
    assert solved(tmp_path, ("", "x"), holds="y <= 0").value("") == 0


def test_the_edge_of_valid_input_is_no_turning_point(tmp_path):
    solution = solved(tmp_path, ("", "x / 10"), limits=[{"physical": "0 < x < 5"}])
    assert (solution.value(""), solution.result, solution.turning_points) == (None, None, ())
    assert "it passes from about 0 to 5" in repr(solution)


def test_a_turning_point_just_inside_the_edge_of_valid_input_is_found(tmp_path):
    assert points(solved(tmp_path, ("", "x / 4.999"), limits=[{"physical": "x < 5"}])) == [(4.999, "below")]


def test_a_search_is_done_again_when_the_input_reaches_it(tmp_path):
    rules = {"gap": {"formula": "t * t - a", "private": True}, "r": ("", "root(gap, t=(0, 1000))"), "y": ("", "r * b")}
    check = toy(tmp_path, {"a": "", "b": ""}, rules, variables={"t": ""}, holds="y <= 6")
    assert check.solve({"a": 4, "b": 2}, "a", between="1..100").value("") == pytest.approx(9)
    assert check.solve({"a": 4, "b": 2}, "b").value("") == pytest.approx(3)


def test_a_choice_lists_those_that_pass():
    solution = FILLET.solve(WELD | {"tension": "1300 kN"}, "fusion_line_metal")
    assert {choice.value: choice.verdict for choice in solution.choices} == {"base": "fail", "weld": "pass"}
    assert solution.value("") == "weld"


@pytest.mark.parametrize("check", ["beam-end-fatigue", "fillet-weld", "tube-member", "ductile-initiation"])
def test_every_input_gives_an_answer_or_a_clear_refusal(check):
    rules, answered = steelclause.check(check), set()
    for name in (name for name, entry in catalogue().runner(check).public.items() if entry.role == "input"):
        with suppress(InputError):
            solution = rules.solve(example(check), name)
            assert name in json.loads(json.dumps(solution.to_dict(), allow_nan=False))["values"]
            assert name in repr(solution)
            answered.add(name)
    assert answered >= example(check).keys() & catalogue().runner(check).public.keys() - {"yield_rotation"}


def test_the_json_line_is_that_of_run_at_the_solution(tmp_path):
    done = command("solve", case_file(tmp_path), "--for", "leg_size", "--json")
    line = json.loads(done.out)
    leg = line["values"].pop("leg_size")
    assert (done.status, line.pop("solve")["found"]) == (0, True)
    at_solution = case_file(tmp_path, WELD | {"leg_size": f"{leg['value']} {leg['unit']}"})
    assert line == json.loads(command("run", at_solution, "--json").out)


def test_the_input_comes_in_the_unit_that_the_case_wants(tmp_path):
    done = command("solve", case_file(tmp_path, want={"leg_size": "cm"}), "--for", "leg_size", "--json")
    assert json.loads(done.out)["values"]["leg_size"] == {"value": pytest.approx(90 / KN_PER_MM_OF_LEG), "unit": "cm"}


@pytest.mark.parametrize(
    ("inputs", "flags", "status", "message"),
    [
        (WELD, ["--for", "skew_angle"], 3, "OUTSIDE VALIDITY"),
        (WELD | {"plate_thickness": "5 mm"}, ["--for", "leg_size"], 1, "There is no value of leg_size"),
        (WELD, ["--for", "leg_size", "--between", "7..20 mm"], 0, "it passes from about 7 mm to 20 mm"),
        (WELD, ["--for", "leg_size", "--target", "capacity=-1 kN"], 1, "There is no value"),
        (WELD, ["--for", "leg_sise"], 2, "did you mean leg_size?"),
        (WELD, ["--for", "leg_size", "--between", "9..3 mm"], 2, "from a lower value to a higher"),
        (WELD, ["--for", "leg_size", "--between", "3..9"], 2, "add a unit"),
        (WELD, ["--for", "leg_size", "--target", "capacity=9 mm"], 2, "expected a force"),
        (WELD, ["--for", "leg_size", "--target", "capacity"], 2, "expected NAME=VALUE"),
        (without(WELD, "tension"), ["--for", "leg_size"], 2, "a verdict needs tension"),
        (WELD | {"weld_length": "-1 mm"}, ["--for", "leg_size"], 2, "weld_length: must satisfy"),
        (WELD | {"tension": {"values": [1, 2], "unit": "kN"}}, ["--for", "leg_size"], 2, "needs one case"),
    ],
)
def test_the_exit_status_and_message(tmp_path, inputs, flags, status, message):
    done = command("solve", case_file(tmp_path, inputs), *flags)
    assert done.status == status
    assert message in done.out + done.err
    assert ("error" in json.loads(command("solve", tmp_path / "case.json", *flags, "--json").out)) == (status == 2)


@pytest.mark.parametrize(
    "flags",
    [
        ["--for", "skew_angle"],
        ["--for", "joint_type"],
        ["--for", "leg_size", "--target", "capacity=1500 kN"],
        ["--for", "leg_size", "--target", "capacity=1500 kN", "--between", "1..2 mm"],
        ["--for", "leg_size", "--between", "-2..-1 mm"],
        ["--for", "leg_sise"],
    ],
)
def test_solve_says_the_same_numbers_in_japanese_with_no_english(tmp_path, flags):
    english, japanese = (command("solve", case_file(tmp_path), *flags, "--lang", language) for language in ("en", "ja"))
    assert (japanese.status, english_in(japanese.out + japanese.err)) == (english.status, [])
    lengths = r"[\d.]+ mm"
    assert set(re.findall(lengths, japanese.out)) == set(re.findall(lengths, english.out))
