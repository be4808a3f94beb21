"""The validity limits and refusals of brittle-fracture, ctod-test and ductile-initiation."""

import pytest
from shimanuki_reference import TRIAL, typed, without

import steelclause

BRITTLE = steelclause.check("brittle-fracture")
CTOD = steelclause.check("ctod-test")
INITIATION = steelclause.check("ductile-initiation")
STEEL = typed(TRIAL)
JOINT = without(STEEL, "local_strain", "crack_size") | {"detail": "jass6-scallop", "crack_depth": "1 mm"}
BEAM = JOINT | {"beam_depth": "600 mm", "flange_width": "300 mm", "web_thickness": "12 mm", "shear_span": "3 m"}
ROTATED = BEAM | {"beam_rotation": "0.02 rad"}
SPECIMEN = {
    "width": "24 mm",
    "thickness": "24 mm",
    "crack_length": "2.4 mm",
    "fracture_load": "45 kN",
    "plastic_opening": "0.6 mm",
    "yield_stress": "325 MPa",
    "temperature": "-50 degC",
}
NOTCH = {"triaxiality": 0.55, "plastic_strain": 0.4, "initiation_coefficient": 1.5, "initiation_exponent": 1.5}
SECOND_UNIT = {
    "": lambda x: f"{x * 100!r} %",
    "mm": lambda x: f"{x / 1000!r} m",
    "MPa": lambda x: f"{x / 1000!r} GPa",
    "degC": lambda x: f"{x + 273.15!r} K",
    "1/s": lambda x: f"{x * 60!r} 1/min",
    "rad": lambda x: f"{x * 57.29577951308232!r} deg",
    "J": lambda x: f"{x / 1000!r} kJ",
}


def flagged(check, inputs, want=None):
    return {breach.quantity for breach in check.run(inputs, want=want).out_of_range}


@pytest.mark.parametrize(
    ("check", "case", "name", "unit", "low", "high"),
    [
        (BRITTLE, STEEL, "local_strain", "", None, 100 * 350 / 206000),
        (BRITTLE, STEEL, "skeleton_strain", "", None, 0.2),
        (BRITTLE, STEEL, "crack_size", "mm", 0.4, 4),
        (BRITTLE, JOINT | {"macro_strain": 0.01}, "beam_rotation", "rad", 0.01, 0.025),
        (BRITTLE, JOINT, "macro_strain", "", 350 / 206000, None),
        (BRITTLE, STEEL, "yield_ratio", "", 0.57, 0.82),
        (BRITTLE, STEEL | {"constraint_model": "curve"}, "yield_ratio", "", 0.75, None),
        (BRITTLE, STEEL, "yield_stress", "MPa", 235, 442),
        (BRITTLE, STEEL, "tensile_strength", "MPa", 400, 600),
        (BRITTLE, STEEL, "thickness", "mm", 20, 45),
        (BRITTLE, STEEL, "strain_rate", "1/s", 1e-4, 0.8),
        (BRITTLE, STEEL, "equivalent_temperature", "degC", -105, 30),
        (CTOD, SPECIMEN, "crack_ratio", "", 0.08, 0.12),
        (CTOD, SPECIMEN, "temperature", "degC", -100, 30),
        (CTOD, SPECIMEN, "yield_stress", "MPa", 298, 433),
        (INITIATION, NOTCH, "initiation_strain", "", 0.2, 0.8),
    ],
)
def test_a_limit_includes_its_bound_and_flags_just_beyond_it(check, case, name, unit, low, high):
    for bound, outward in ((low, -1), (high, 1)):
        for step in (-1, 0, 1) if bound is not None else ():
            number = bound + outward * step * 1e-6 * abs(bound)
            for text in (f"{number!r} {unit}".strip(), SECOND_UNIT[unit](number)):
                assert (name in flagged(check, case | {name: text})) == (step == 1), text


@pytest.mark.parametrize(("energy", "outside"), [("224.999 J", False), ("225 J", True), ("0.225 kJ", True)])
def test_the_upper_shelf_itself_is_outside_the_master_curve(energy, outside):
    result = BRITTLE.run(STEEL | {"charpy_energy": energy})
    assert (result.verdict, result.plain_pass) == ("pass", not outside)


def test_the_range_of_the_fitted_concentration_binds_only_when_the_fit_is_used():
    elastic = BEAM | {"beam_rotation": "0.004 rad"}
    assert flagged(BRITTLE, elastic) == {"beam_rotation", "macro_strain"}
    assert not flagged(BRITTLE, elastic | {"strain_concentration": 4})
    assert not flagged(BRITTLE, elastic | {"local_strain": 0.02})
    assert not flagged(BRITTLE, elastic, ["macro_strain"])


@pytest.mark.parametrize("model", ["curve", "yield-ratio"])
def test_the_yield_ratio_binds_unless_the_constraint_factor_is_given(model):
    case = STEEL | {"yield_ratio": 0.5, "constraint_model": model, "charpy_energy": "47 J"}
    assert flagged(BRITTLE, without(case, "local_strain"), ["critical_strain"]) == {"yield_ratio"}
    assert not flagged(BRITTLE, case | {"constraint_factor": 0.5})


def test_a_given_rotation_factor_frees_the_crack_ratio():
    deep = SPECIMEN | {"crack_length": "12 mm"}
    assert flagged(CTOD, deep) == {"crack_ratio"}
    assert not flagged(CTOD, deep | {"rotation_factor": 0.4})


def at_zero(check, case, unit, names, *, allowed=False):
    refused, accepted = ("-1e-6", "0") if allowed else ("0", "0.01")
    return [(check, case, name, f"{refused} {unit}".strip(), f"{accepted} {unit}".strip()) for name in names.split()]


@pytest.mark.parametrize(
    ("check", "case", "name", "refused", "accepted"),
    [
        *at_zero(BRITTLE, STEEL, "mm", "thickness crack_size crack_depth flange_width web_thickness shear_span"),
        *at_zero(BRITTLE, STEEL, "mm", "structure_ctod equivalent_ctod critical_ctod allowable_crack_size"),
        *at_zero(BRITTLE, STEEL, "MPa", "dynamic_yield_stress nominal_stress"),
        *at_zero(BRITTLE, STEEL, "", "local_strain macro_strain uniform_elongation yield_ratio constraint_factor"),
        *at_zero(BRITTLE, STEEL, "", "strain_concentration peak_strain critical_strain"),
        *at_zero(BRITTLE, STEEL, "J", "charpy_energy required_charpy peak_required_charpy"),
        *at_zero(BRITTLE, STEEL, "1/s", "strain_rate"),
        *at_zero(BRITTLE, STEEL, "rad", "beam_rotation"),
        *at_zero(BRITTLE, STEEL, "N/mm", "j_integral"),
        *at_zero(BRITTLE, STEEL, "kN", "fracture_load"),
        *at_zero(BRITTLE, STEEL, "MPa*mm^0.5", "stress_intensity"),
        *at_zero(BRITTLE, STEEL, "", "skeleton_strain macro_skeleton_strain heat_retention", allowed=True),
        *at_zero(BRITTLE, STEEL, "mm", "backing_crack_size", allowed=True),
        *at_zero(BRITTLE, STEEL, "K", "heating", allowed=True),
        (BRITTLE, STEEL, "yield_stress", "0 MPa", "200 MPa"),
        (BRITTLE, STEEL, "elastic_modulus", "0 MPa", "200 GPa"),
        (BRITTLE, STEEL, "tensile_strength", "350 MPa", "351 MPa"),
        (BRITTLE, STEEL, "uniform_elongation", 1, 0.999),
        (BRITTLE, STEEL, "yield_ratio", 1, 0.999),
        (BRITTLE, STEEL, "yield_strain", 0.0055, 0.00549),
        (BRITTLE, STEEL, "yield_strain", 0, 0.001),
        (BRITTLE, STEEL, "hardening_exponent", 1, 1.001),
        (BRITTLE, STEEL, "heat_retention", 1.001, 1),
        (BRITTLE, STEEL, "constraint_factor", 1.001, 1),
        (BRITTLE, STEEL | {"rate_shift": "0 K"}, "temperature", "-273 degC", "-272 degC"),
        (BRITTLE, STEEL, "charpy_temperature", "-273 degC", "-272 degC"),
        (BRITTLE, STEEL, "equivalent_temperature", "-273 degC", "-272 degC"),
        (BRITTLE, STEEL | {"rate_shift": "0 K"}, "strain_rate", "1e8 1/s", "0.999e8 1/s"),
        (BRITTLE, STEEL | {"local_strain": 1e-4}, "strain_rate", "1e6 1/s", "10 1/s"),
        (BRITTLE, ROTATED, "beam_depth", "50 mm", "50.1 mm"),
        (BRITTLE, ROTATED, "web_thickness", "300.1 mm", "300 mm"),
        *at_zero(CTOD, SPECIMEN, "mm", "thickness crack_length critical_ctod"),
        *at_zero(CTOD, SPECIMEN, "MPa", "yield_stress elastic_modulus yield_stress_at_temperature"),
        *at_zero(CTOD, SPECIMEN, "", "crack_ratio geometry_factor rotation_factor"),
        *at_zero(CTOD, SPECIMEN, "kN", "fracture_load"),
        *at_zero(CTOD, SPECIMEN, "MPa*mm^0.5", "stress_intensity"),
        *at_zero(CTOD, SPECIMEN, "mm", "plastic_opening knife_edge_height", allowed=True),
        *at_zero(CTOD, SPECIMEN, "", "poisson_ratio", allowed=True),
        (CTOD, SPECIMEN, "poisson_ratio", 0.501, 0.5),
        (CTOD, SPECIMEN, "width", "0 mm", "20 mm"),
        (CTOD, SPECIMEN, "rotation_factor", 1.001, 1),
        (CTOD, SPECIMEN, "temperature", "-273 degC", "-272 degC"),
        (CTOD, SPECIMEN | {"rotation_factor": 0.4}, "crack_length", "24 mm", "23.9 mm"),
        (CTOD, SPECIMEN | {"rotation_factor": 0.4}, "crack_ratio", 1, 0.999),
        *at_zero(INITIATION, NOTCH, "", "initiation_coefficient initiation_exponent initiation_strain"),
        *at_zero(INITIATION, NOTCH, "", "plastic_strain", allowed=True),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_an_impossible_value_is_refused_by_name_and_its_neighbour_is_not(check, case, name, refused, accepted):
    with pytest.raises(steelclause.InputError, match=name):
        check.run(case | {name: refused})
    assert check.run(case | {name: accepted}).verdict in ("pass", "fail", None)


@pytest.mark.parametrize(
    ("strains", "loads", "name"),
    [
        ([0, 2, 2], [0, 1, 2], "strain_curve"),
        ([-1, 1, 2], [0, 1, 2], "strain_curve"),
        ([0, 1, 2], [0, 2, 1], "load_curve"),
        ([0, 1, 2], [-1, 1, 2], "load_curve"),
        ([0, 1, 2], [0, 1], "load_curve"),
    ],
)
def test_a_load_curve_that_does_not_rise_is_refused(strains, loads, name):
    curves = {"strain_curve": {"values": strains, "unit": "%"}, "load_curve": {"values": loads, "unit": "kN"}}
    with pytest.raises(steelclause.InputError, match=name):
        BRITTLE.run(curves | {"critical_strain": 0.005}, want=["fracture_load"])


def test_gauge_strains_come_in_threes():
    with pytest.raises(steelclause.InputError, match="gauge_strains"):
        BRITTLE.run({"gauge_strains": {"values": [3, 4], "unit": "%"}}, want=["local_strain"])


def test_a_missing_local_strain_names_the_ways_to_it():
    with pytest.raises(steelclause.InputError, match=r"(?s)local_strain.*macro_strain"):
        BRITTLE.run(without(STEEL, "local_strain"))
