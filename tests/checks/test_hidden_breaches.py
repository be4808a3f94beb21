"""Given values and slips that would otherwise pass without a word."""

import pytest

import steelclause
from steelclause.evaluation.runner import catalogue


def run(check, changes, example=0, without=(), want=None):
    inputs = list(catalogue().runner(check).ruleset.examples.values())[example].inputs
    return steelclause.check(check).run({k: v for k, v in inputs.items() if k not in without} | changes, want=want)


def breached(result):
    return {breach.quantity for breach in result.out_of_range}


def says(result, remark):
    return remark in [found.name for found in result.remarks]


def series(values, unit):
    return {"values": values, "unit": unit}


@pytest.mark.parametrize(("peak", "outside"), [(0.02, False), (0.02002, True)])
def test_a_given_peak_ductility_does_not_hide_the_peak_of_the_history(peak, outside):
    result = run("beam-end-fatigue", {"rotation_history": series([0, peak], "rad"), "peak_ductility": 3})
    assert breached(result) == ({"peak_ductility"} if outside else set())


@pytest.mark.parametrize("check", ["tube-fracture", "tube-hysteresis"])
@pytest.mark.parametrize(("peak", "outside"), [(2, False), (2.01, True), (-2.01, True)])
def test_a_given_peak_strain_does_not_hide_the_peak_of_the_history(check, peak, outside):
    result = run(check, {"strain_history": series([peak], "%"), "peak_axial_strain": "1 %"})
    assert breached(result) == ({"peak_axial_strain"} if outside else set())


@pytest.mark.parametrize(
    ("check", "leg", "ratio", "outside"),
    [
        ("fillet-connection", "flange_leg_size", 0.556, False),
        ("fillet-connection", "flange_leg_size", 0.554, True),
        ("gable-connection", "acute_leg_size", 0.416, False),
        ("gable-connection", "acute_leg_size", 0.414, True),
    ],
)
def test_a_given_leg_ratio_does_not_hide_a_small_leg(check, leg, ratio, outside):
    result = run(check, {leg: f"{12 * ratio} mm", "leg_ratio": 0.8})
    assert ("leg_ratio" in breached(result)) == outside


@pytest.mark.parametrize(("peak", "outside"), [("107 J", False), ("105 J", True)])
def test_a_given_peak_below_the_final_requirement_is_flagged(peak, outside):
    # The thesis's trial steel needs 106 J at its final strain.
    result = run("brittle-fracture", {"peak_required_charpy": peak, "charpy_energy": "150 J"}, example=1)
    assert result.verdict == "pass"
    assert breached(result) == ({"peak_required_charpy"} if outside else set())


def test_a_peak_colder_than_any_test_is_warned_of_though_the_end_is_not():
    def at(temperature, strain):
        changes = {"temperature": f"{temperature} degC", "local_strain": strain, "crack_size": "0.5 mm"}
        wanted = ["equivalent_temperature", "peak_required_charpy", "peak_strain"]
        return run("brittle-fracture", changes | {"constraint_factor": 0.2}, example=1, want=wanted)

    warned = set()
    for temperature in (-60, -67.5, -68):
        result = at(temperature, "19 %")
        at_peak = at(temperature, result.value("peak_strain", "")).value("equivalent_temperature", "degC")
        assert "equivalent_temperature" not in breached(result)
        assert says(result, "peak-temperature-untested") == (at_peak < -105)
        warned.add(at_peak < -105)
    assert warned == {True, False}


UNIAXIAL = [500, 0, 0, 0, 0, 0]
HYDROSTATIC = [500, 500, 500, 0, 0, 0]


@pytest.mark.parametrize("check", ["ductile-damage", "swdm"])
@pytest.mark.parametrize(("strains", "warned"), [([0.1, 0.2], True), ([0.1, 0.1], False)])
def test_plastic_flow_without_a_deviator_is_warned_of(check, strains, warned):
    changes = {"stress_history": series([UNIAXIAL, HYDROSTATIC], "MPa"), "plastic_strain_history": series(strains, "")}
    assert says(run(check, changes), "flow-without-stress") == warned


@pytest.mark.parametrize(
    ("check", "example", "remark", "warned", "quiet"),
    [
        ("brittle-fracture", 1, "backing-bar-ignored", {"backing_crack_size": "3 mm"}, {}),
        ("gable-connection", 0, "neutral-axis-given", {"neutral_axis": "20 mm"}, {}),
        ("ductile-damage", 0, "given-results", {"fracture_strain": 0.01}, {"triaxiality": 0.5}),
        ("beam-end-fatigue", 0, "given-cycles", {"cycles": 500}, {}),
        (
            "beam-end-fatigue",
            1,
            "given-cycles",
            {"method": "uniform", "equivalent_cycles": 9},
            {"equivalent_cycles": 9},
        ),
        ("beam-end-fatigue", 1, "large-moment-ratio", {"plastic_moment_ratio": 2.01}, {"plastic_moment_ratio": 2}),
        (
            "beam-end-fatigue",
            1,
            "little-plastic-deformation",
            {"peak_ductility": 3, "cumulative_ductility": 0.995},
            {"peak_ductility": 3, "cumulative_ductility": 1},
        ),
        (
            "beam-end-fatigue",
            2,
            "little-plastic-deformation",
            {"storey_cumulative_ductility": 0.498},
            {"storey_cumulative_ductility": 0.5},
        ),
    ],
)
def test_a_value_that_misleads_or_is_ignored_is_warned_of(check, example, remark, warned, quiet):
    assert says(run(check, warned, example), remark)
    assert not says(run(check, quiet, example), remark)


@pytest.mark.parametrize(
    ("check", "name", "value"),
    [
        ("ductile-damage", "onset_plastic_strain", 0.431),
        ("ductile-damage", "onset_plastic_strain", -0.001),
        ("ductile-damage", "mises_history", series([-1] * 5, "MPa")),
        ("box-pier", "column_strength_ratio", 1.001),
    ],
)
def test_an_impossible_given_value_is_refused(check, name, value):
    with pytest.raises(steelclause.InputError, match=f"^{name}: "):
        run(check, {name: value})


@pytest.mark.parametrize(("check", "clause"), [("swdm", "terazawa:eq-20"), ("ductile-damage", "ikeo:eq-2")])
def test_triaxiality_is_credited_to_the_source_that_defines_it(check, clause):
    quantity = catalogue().runner(check).public["triaxiality_history"].quantity
    assert (quantity.cite, quantity.cases[0].cite) == ((clause,), ())


@pytest.mark.parametrize(("check", "name"), [("swdm", "mises_history"), ("damage-energy", "triaxiality")])
def test_a_name_that_the_check_has_no_use_for_is_not_public(check, name):
    assert name not in catalogue().runner(check).public
