"""brittle-fracture at one strain: each rule against the thesis and against a plain working."""

from math import pi

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shimanuki_reference import TRIAL, UNIT_OF, beam_rotation, typed, without, work

import steelclause

CHECK = steelclause.check("brittle-fracture")
YIELD_STRAIN = 350 / 206000
CHAIN = [
    "yield_strain",
    "yield_ratio",
    "hardening_exponent",
    "dynamic_yield_stress",
    "structure_ctod",
    "constraint_factor",
    "equivalent_ctod",
    "rate_shift",
    "prestrain_shift",
    "heating",
    "equivalent_temperature",
    "correlation_shift",
    "required_charpy",
    "critical_ctod",
]
BEAM = {"beam_depth": "600 mm", "flange_width": "300 mm", "web_thickness": "12 mm", "shear_span": "3 m"}
BEAM_STEEL = {"yield_stress": "350 MPa", "hardening_exponent": 8, "thickness": "25 mm"}


def value(inputs, name):
    return CHECK.run(inputs, want=[name]).value(name, UNIT_OF.get(name, ""))


def assert_chain_matches(case):
    result, expected = CHECK.run(typed(case), want=CHAIN), work(case)
    found = {name: result.value(name, UNIT_OF.get(name, "")) for name in CHAIN}
    assert found == pytest.approx({name: expected[name] for name in CHAIN}, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(
    ("strain", "rate", "crack", "skeleton", "temperature", "ctod", "energy"),
    [
        (0.131, 1e-4, 0.4, 0, 0.0, 0.184, 2.1),
        (0.044, 1e-4, 0.8, 0.075, -22.5, 0.122, 4.16),  # printed as 9.4 J (E5)
        (0.085, 1e-4, 3.6, 0.049, -14.7, 1.072, 28),
        (0.053, 1e-4, 1.1, 0, 0.0, 0.201, 2.3),
        (0.023, 0.3, 1, 0, -86.7, 0.079, 51),
        (0.020, 0.3, 1, 0, -87.5, 0.068, 47),
        (0.0055, 0.3, 1.8, 0, -92.7, 0.029, 40),
        (0.074, 0.3, 0.5, 0.093, -104.3, 0.129, 122),
        (0.078, 1e-4, 3.4, 0.035, -10.5, 0.924, 20),
        (0.138, 1e-4, 0.5, 0.105, -30.8, 0.242, 12),
        (0.201, 1e-4, 0.5, 0.091, -27.3, 0.354, 15),
    ],
)
def test_the_joints_match_table_6_4_1(strain, rate, crack, skeleton, temperature, ctod, energy):
    # The table omits its steel, which is fitted, and rounds the strains.
    steel = {"yield_stress": 330, "hardening_exponent": 6.8, "thickness": 25, "temperature": 0}
    joint = {"local_strain": strain, "strain_rate": rate, "crack_size": crack, "skeleton_strain": skeleton}
    result = CHECK.run(typed(steel | joint), want=["equivalent_temperature", "structure_ctod", "required_charpy"])
    assert result.value("equivalent_temperature", "degC") == pytest.approx(temperature, abs=0.8)
    assert result.value("structure_ctod", "mm") == pytest.approx(ctod, rel=0.015)
    assert result.value("required_charpy", "J") == pytest.approx(energy, rel=0.035)


@pytest.mark.parametrize(("rate", "printed"), [(1e-4, 375), (0.076, 426), (0.4, 446)])
def test_dynamic_yield_stress_matches_table_3_3_1(rate, printed):
    bar = typed({"yield_stress": 375, "temperature": 20, "strain_rate": rate})
    assert value(bar, "dynamic_yield_stress") == pytest.approx(printed, abs=0.6)


def test_hardening_exponent_matches_table_6_3_1():
    assert value(typed(TRIAL), "hardening_exponent") == pytest.approx(8.67, abs=0.005)


@pytest.mark.parametrize(
    "change",
    [{"local_strain": YIELD_STRAIN * factor} for factor in (0.3, 0.995, 1, 1.005)]
    + [{"local_strain": knot * factor} for knot in (0.0055, 0.018) for factor in (0.995, 1, 1.005)]
    + [{"yield_stress": 500 * knot * factor} for knot in (0.6, 0.7, 0.75, 0.8) for factor in (0.995, 1, 1.005)]
    + [{"skeleton_strain": strain, "prestrain_heating": True} for strain in (0, 0.0995, 0.1, 0.1005, 0.24)]
    + [{"strain_rate": rate} for rate in (1e-4, 0.0995, 0.1, 0.8)]
    + [{"constraint_model": "curve", "local_strain": strain} for strain in (0.001, 0.004, 0.01, 0.05)]
    + [{"charpy_temperature": -20}, {"elastic_modulus": 200000, "temperature": 15}, {"heat_retention": 0.6}],
    ids=str,
)
def test_every_branch_matches_the_plain_working(change):
    assert_chain_matches(TRIAL | {"charpy_energy": 70, "skeleton_strain": 0.02} | change)


@pytest.mark.parametrize("name", CHAIN)
def test_a_given_quantity_replaces_its_rule_and_feeds_the_rest(name):
    case = TRIAL | {"charpy_energy": 70, "skeleton_strain": 0.02}
    assert_chain_matches(case | {name: 0.9 * work(case)[name]})


@pytest.mark.parametrize(
    ("detail", "c", "m", "shape_factor"),
    [
        ("jass6-scallop", 4.07, 0.341, 1),
        ("quarter-circle-scallop", 8.04, 0.816, 1),
        ("widened-end-scallop", 1.74, 0.125, 1),
        ("flux-tab-weld-end", 2.58, 0.251, 1.2544),
        ("side-plate-tip", 4.91, 0.807, 1.2544),
        ("weld-root", 1.17, 0.364, 1.2544),
    ],
)
def test_a_detail_sets_the_concentration_from_the_bare_depth_and_the_crack_shape(detail, c, m, shape_factor):
    joint = {"detail": detail, "crack_depth": "2 mm", "backing_crack_size": "1 mm"}
    joint |= {"macro_strain": "1 %", "macro_skeleton_strain": "0.5 %"}
    assert value(joint, "local_strain") == pytest.approx(0.01 * c / 2**m, rel=1e-9)
    assert value(joint, "skeleton_strain") == pytest.approx(0.005 * c / 2**m, rel=1e-9)
    assert value(joint, "crack_size") == pytest.approx(1 + 2 * shape_factor, rel=1e-9)


@pytest.mark.parametrize(
    ("inputs", "size"),
    [
        ({"crack_depth": "2 mm"}, 2.5088),
        ({"crack_depth": "2 mm", "detail": "weld-root", "crack_geometry": "shallow"}, 2),
        ({"crack_depth": "2 mm", "detail": "jass6-scallop", "crack_geometry": "edge"}, 2.5088),
        ({"stress_intensity": "300 MPa*mm^0.5", "nominal_stress": "100 MPa"}, 9 / pi),
        ({"j_integral": "0.4 N/mm", "nominal_stress": "100 MPa"}, 8.24 / pi),
    ],
)
def test_each_route_gives_the_crack_size(inputs, size):
    assert value(inputs, "crack_size") == pytest.approx(size, rel=1e-9)


def test_the_middle_gauge_line_counts_twice():
    assert value({"gauge_strains": {"values": [3, 4, 7], "unit": "%"}}, "local_strain") == pytest.approx(0.045)


@pytest.mark.parametrize("inputs", [{}, {"macro_skeleton_strain": 0}])
def test_no_skeleton_strain_needs_no_concentration(inputs):
    assert value(inputs, "skeleton_strain") == 0


def test_the_curve_is_the_default_only_without_a_yield_ratio():
    unknown = typed(without(TRIAL, "tensile_strength")) | {"hardening_exponent": 8}
    assert value(unknown, "constraint_factor") == pytest.approx(0.2)
    assert value(unknown | {"yield_ratio": 0.7}, "constraint_factor") == pytest.approx(0.5)


def test_static_loading_shifts_nothing():
    static = typed(TRIAL | {"strain_rate": 1e-4, "temperature": 20})
    assert value(static, "equivalent_temperature") == pytest.approx(20, abs=1e-9)
    assert value(static, "dynamic_yield_stress") == pytest.approx(350, rel=1e-12)


def test_a_shift_is_the_same_number_in_kelvin_and_celsius():
    result = CHECK.run({"skeleton_strain": "10 %"}, want=["prestrain_shift"])
    assert [result.value("prestrain_shift", unit) for unit in ("K", "degC")] == pytest.approx([-30, -30])


@pytest.mark.parametrize(("ctod", "exists"), [(0.8995, True), (0.9, False), (0.9005, False)])
def test_no_steel_suffices_from_the_upper_shelf_on(ctod, exists):
    assert (value(typed(TRIAL | {"equivalent_ctod": ctod}), "required_charpy") is not None) == exists


@pytest.mark.parametrize(("energy", "exists"), [(224.9, True), (225, False), (225.1, False)])
def test_a_steel_on_the_upper_shelf_has_no_critical_ctod(energy, exists):
    assert (value(typed(TRIAL | {"charpy_energy": energy}), "critical_ctod") is not None) == exists


@settings(max_examples=6)
@given(strain=st.floats(0.001, 0.1), temperature=st.floats(-20, 39), rate=st.floats(2e-4, 0.8))
def test_the_requirement_moves_as_the_physics_says(strain, temperature, rate):
    case = TRIAL | {"local_strain": strain, "temperature": temperature, "strain_rate": rate}
    case |= {"constraint_factor": 0.3, "heat_retention": 0.5, "skeleton_strain": 0.05}

    def after(name, step):
        return value(typed(case | {name: case[name] + step}), "required_charpy")

    required = after("crack_size", 0)
    assert all(after(name, 0.1) > required for name in ("crack_size", "thickness", "constraint_factor"))
    assert after("skeleton_strain", 0.1) > required
    assert after("heat_retention", 0.5) < required
    assert after("temperature", 1) < required
    assert value(typed(case), "rate_shift") < 0
    just_enough = typed(case | {"charpy_energy": required})
    assert value(just_enough, "critical_ctod") == pytest.approx(value(just_enough, "equivalent_ctod"), rel=1e-9)


@pytest.mark.parametrize("strain", [1e-5, *(YIELD_STRAIN * k for k in (0.995, 1, 1.005, 1.097, 2)), 0.03, 0.498])
def test_the_end_strain_inverts_the_integral_of_curvature(strain):
    rotation = beam_rotation(strain, YIELD_STRAIN, 1 / 8, 600, 300, 12, 25, 3000)
    found = value(BEAM | BEAM_STEEL | {"beam_rotation": f"{rotation!r} rad"}, "macro_strain")
    assert found == pytest.approx(strain, rel=1e-7)


def test_an_elastic_beam_follows_beam_theory():
    found = value(BEAM | BEAM_STEEL | {"beam_rotation": "1/250 rad"}, "macro_strain")
    assert found == pytest.approx(3 * 0.004 * 600 / (2 * 3000), rel=1e-9)


def test_a_rotation_that_needs_over_50_percent_strain_is_refused():
    rotation = beam_rotation(0.502, YIELD_STRAIN, 1 / 8, 600, 300, 12, 25, 3000)
    with pytest.raises(steelclause.InputError, match="beam_rotation"):
        value(BEAM | BEAM_STEEL | {"beam_rotation": f"{rotation!r} rad"}, "macro_strain")
