"""Where the impossible begins. Each quantity is given alone, so that no other limit can answer for its own."""

from math import pi

import pytest
from history_probes import refusal, series

import steelclause

POSITIVE = {
    "beam-end-fatigue": {
        "": "plastic_moment_ratio fatigue_coefficient weld_factor yield_factor cycles_to_fracture",
        "MPa": "design_strength",
        "rad": "yield_rotation positive_yield_rotation negative_yield_rotation",
    },
    "box-pier": {
        "": "slenderness_parameter column_strength_ratio",
        "mm": "flange_width web_width thickness height",
        "mm^2": "area",
        "mm^4": "second_moment",
        "MPa": "yield_stress elastic_modulus",
        "kN": "yield_load",
        "kN*m": "yield_moment",
    },
    "brittle-fracture": {
        "": "uniform_elongation yield_strain yield_ratio macro_strain local_strain constraint_factor",
        "1/s": "strain_rate",
        "mm": "beam_depth flange_width web_thickness crack_size structure_ctod equivalent_ctod",
        "MPa": "yield_stress tensile_strength elastic_modulus dynamic_yield_stress",
    },
    "ctod-test": {
        "": "crack_ratio",
        "mm": "width thickness crack_length",
        "MPa": "yield_stress elastic_modulus yield_stress_at_temperature",
    },
    "damage-energy": {
        "": "stress_ratio failure_strain",
        "mm": "reference_element_size element_size failure_displacement",
        "mm^3": "element_volume",
        "MPa": "reference_onset_stress yield_stress onset_stress",
    },
    "ductile-damage": {"": "failure_strain mesh_factor fracture_parameter corrected_fracture_parameter"},
    "fillet-connection": {
        "mm": "beam_depth flange_width flange_thickness web_thickness flange_leg_size web_leg_size",
        "MPa": "flange_tensile_strength web_yield_stress nominal_yield_stress",
        "kN/mm": "flange_weld_strength web_weld_strength",
        "kN*m": "moment_capacity beam_ultimate_moment",
    },
    "fillet-weld": {
        "deg": "skew_angle",
        "mm": "leg_size obtuse_leg_size acute_leg_size weld_length plate_thickness throat_sum",
        "MPa": "weld_tensile_strength weld_yield_stress base_tensile_strength base_yield_stress"
        " nominal_tensile_strength mixed_weld_strength",
        "kN/mm": "ultimate_strength obtuse_ultimate_strength acute_ultimate_strength"
        " obtuse_yield_strength acute_yield_strength",
        "kN": "capacity plate_capacity",
    },
    "gable-connection": {
        "mm": "stub_flange_width stub_flange_thickness stub_web_thickness",
        "MPa": "stub_flange_yield_stress stub_web_yield_stress",
        "kN*m": "upper_moment_capacity lower_moment_capacity",
    },
    "mesh-correction": {"": "mesh_factor"},
    "skeleton-strain": {"": "macro_strain"},
    "swdm": {"": "void_growth_coefficient triaxiality_exponent growth_asymmetry"},
    "true-stress": {
        "": "uniform_elongation softening_exponent necking_strain",
        "MPa": "tensile_strength necking_stress",
    },
    "tube-fracture": {"": "thickness_factor mean_plastic_strain fracture_capacity"},
    "tube-hysteresis": {"": "p2 p3 p3_initial p3_final"},
    "tube-member": {
        "": "slenderness critical_slenderness euler_ratio yield_strain local_buckling_strain",
        "mm": "diameter thickness buckling_length",
        "mm^2": "area",
        "MPa": "yield_stress elastic_modulus centric_buckling_stress buckling_stress",
        "kN": "buckling_load",
    },
}
NOT_NEGATIVE = {
    "beam-end-fatigue": {
        "": "positive_ductility negative_ductility peak_ductility cumulative_ductility storey_ductility"
        " storey_cumulative_ductility storey_cycles equivalent_cycles damage"
    },
    "box-pier": {"": "poisson_ratio axial_load_ratio"},
    "ductile-damage": {"": "damage"},
    "fillet-connection": {"kN*m": "moment"},
    "fillet-weld": {"kN": "tension"},
    "gable-connection": {"": "web_share", "kN*m": "upper_moment lower_moment"},
    "skeleton-strain": {"": "macro_skeleton_strain"},
    "swdm": {"": "lode_exponent capacity_decay damage"},
    "tube-fracture": {"": "peak_axial_strain damage"},
    "tube-hysteresis": {"": "p1 cumulative_buckling_deformation"},
    "tube-member": {"": "eccentricity_ratio", "mm": "eccentricity", "kN": "compression"},
}


def each(table):
    return [
        (check, name, unit) for check, units in table.items() for unit, names in units.items() for name in names.split()
    ]


def assert_bound(check, name, refused, accepted, **others):
    check = steelclause.check(check)
    messages = refusal(check, others | {name: refused}, [name]).splitlines()
    assert any(line.startswith(f"{name}: ") and "must satisfy" in line for line in messages)
    assert check.run(others | {name: accepted}, want=[name]).verdict in (None, "pass")


@pytest.mark.parametrize(("check", "name", "unit"), each(POSITIVE))
def test_zero_is_refused_and_a_small_value_is_not(check, name, unit):
    assert_bound(check, name, f"0 {unit}", f"0.005 {unit}")


@pytest.mark.parametrize(("check", "name", "unit"), each(NOT_NEGATIVE))
def test_a_negative_value_is_refused_and_zero_is_not(check, name, unit):
    assert_bound(check, name, f"-0.005 {unit}", f"0 {unit}")


@pytest.mark.parametrize(
    ("check", "name", "refused", "accepted"),
    [
        ("box-pier", "poisson_ratio", 0.5, 0.499),
        ("box-pier", "column_strength_ratio", 1.001, 1),
        ("ctod-test", "temperature", "-273 degC", "-272.9 degC"),
        ("ductile-damage", "mises_history", series([-0.005], "MPa"), series([0], "MPa")),
        ("skeleton-strain", "flange_stress_history", series([0, 0], "MPa"), series([0, 0.005], "MPa")),
        ("true-stress", "uniform_elongation", 1, 0.999),
        ("true-stress", "true_stress", series([0], "MPa"), series([0.005], "MPa")),
        ("true-stress", "true_strain", 10, 9.99),
        ("tube-fracture", "strain_history", series([1]), series([0.999])),
        ("tube-fracture", "strain_history", series([-1]), series([-0.999])),
        ("skeleton-strain", "macro_strain_history", series([0, 1]), series([0, 0.999])),
        ("skeleton-strain", "macro_strain_history", series([0, -1]), series([0, -0.999])),
        ("tube-hysteresis", "p4", 0.001, 0),
        ("tube-member", "diameter_ratio", 2, 2.001),
        ("tube-member", "yield_strain", 0.1, 0.0999),
        ("tube-member", "eccentricity_ratio", 3, 2.999),
    ],
)
def test_a_bound_lies_between_two_close_values(check, name, refused, accepted):
    assert_bound(check, name, refused, accepted)


@pytest.mark.parametrize(
    ("check", "name", "refused", "accepted", "others"),
    [
        ("box-pier", "axial_load_ratio", 0.8, 0.799, {"column_strength_ratio": 0.8}),
        ("ductile-damage", "onset_plastic_strain", -0.005, 0, {"plastic_strain_history": series([0.4])}),
        ("ductile-damage", "onset_plastic_strain", 0.401, 0.4, {"plastic_strain_history": series([0.4])}),
        ("fillet-connection", "penetration", "-8 mm", "-7.99 mm", {"flange_leg_size": "8 mm"}),
        ("fillet-weld", "obtuse_penetration", "-8 mm", "-7.99 mm", {"leg_size": "8 mm"}),
        ("fillet-weld", "acute_penetration", "-8 mm", "-7.99 mm", {"leg_size": "8 mm"}),
        (
            "gable-connection",
            "obtuse_penetration",
            "7.01 mm",
            "7 mm",
            {"acute_penetration": "5 mm", "flange_thickness": "12 mm"},
        ),
        ("tube-member", "thickness", "50 mm", "49.9 mm", {"diameter": "100 mm", "diameter_ratio": 50}),
    ],
)
def test_a_bound_that_another_quantity_sets_lies_between_two_close_values(check, name, refused, accepted, others):
    assert_bound(check, name, refused, accepted, **others)


def tip_rate_over_strain_rate(strain, n=0.125, stress=350):
    """Eq. (6.2.4) of Shimanuki, as repaired."""
    i = 2.0534 + 5.118 * n - 3.3272 * n**2
    m = 5.6919 + 1.1205 * n + 0.96212 * n**2
    f = 0.8202 - 0.21718 * n - 0.41565 * n**2
    return f / (1 + n) * (m * 206000 / (1.9 * pi * i * stress)) ** (n / (1 + n)) * strain ** ((n - 1) / (n + 1))


TIP = {"yield_stress": "350 MPa", "dynamic_yield_stress": "350 MPa", "hardening_exponent": 8, "temperature": "20 degC"}


def test_the_crack_tip_rate_stays_below_1e8_a_second():
    rate = 1e8 / tip_rate_over_strain_rate(0.05)
    assert_bound("brittle-fracture", "strain_rate", f"{rate!r} 1/s", f"{0.999 * rate!r} 1/s", **TIP, local_strain=0.05)


def test_the_static_crack_tip_rate_stays_below_1e8_a_second():
    strain = (1e8 / 1e-4 / tip_rate_over_strain_rate(1)) ** (-9 / 7)
    assert_bound("brittle-fracture", "local_strain", strain, 1.001 * strain, **TIP, strain_rate="1e-5 1/s")
