"""Where beam-joint's limits, verdict and warnings turn, and its smaller rules against a working by hand."""

from math import exp, log, sqrt

import pytest
import shimanuki_reference as reference
from history_probes import series
from thresholds import assert_found_just_where, breaches, findings, private_value, refusals, thresholds

import steelclause

JOINT = steelclause.check("beam-joint")
MEMBER = {"section": "H-700x300x13x24", "grade": "SN490B"}
MILL = {"yield_stress": "365 MPa", "tensile_strength": "520 MPa"}
SPANS = {"span": "7200 mm", "column_depth": "600 mm"}
PUSHED = MEMBER | MILL | SPANS | {"detail": "jass6-scallop", "temperature": "10 degC"}
PUSHED["rotation_history"] = series([0, 0.02], "rad")
STEEL = {"yield_stress": 365, "tensile_strength": 520, "uniform_elongation": 0.18, "elastic_modulus": 205000}
STEEL |= {"thickness": 24, "temperature": 10, "strain_rate": 0.1}
# Shimanuki's fits of the strain concentration, with the equivalent size of a crack 1 mm deep.
SITES = {
    "jass6-scallop": (4.07, 0.341, 1),
    "quarter-circle-scallop": (8.04, 0.816, 1),
    "flux-tab-weld-end": (2.58, 0.251, 1.12**2),
    "side-plate-tip": (4.91, 0.807, 1.12**2),
    "weld-root": (1.17, 0.364, 1.12**2),
}
EACH_SITE = ["toe_required_charpy", "weld_end_required_charpy", "root_required_charpy"]
CRACKS = {"weld_end_crack_length": "1 mm", "root_crack_depth": "0.5 mm"}


def value(name, unit, inputs):
    return JOINT.run(inputs, want=[name]).value(name, unit)


def at_site(inputs, site, depth, backing=0):
    """The reference's case for a crack, under the flange's strains in the governing excursion."""
    result = JOINT.run(inputs, want=["macro_strain", "macro_skeleton_strain"])
    coefficient, exponent, size = SITES[site]
    concentration = coefficient * depth**-exponent
    return STEEL | {
        "crack_size": backing + size * depth,
        "local_strain": concentration * result.value("macro_strain", ""),
        "skeleton_strain": concentration * result.value("macro_skeleton_strain", ""),
    }


def push(rotation):
    return {"rotation_history": series([0, rotation], "rad")}


YIELDED = {"local_strain": 0.01, "yield_strain": 0.002}
JUDGED = {"damage": 0.5, "peak_required_charpy": "30 J", "charpy_energy": "50 J"}
TOE = {"detail": "jass6-scallop"}
EDGE_CRACKS = [f"< {0.4 / 1.12**2} mm", f"> {4 / 1.12**2} mm"]


@thresholds(
    *refusals("span <= 0 mm", "clear_span <= 0 mm", "column_depth != 0 mm", "column_depth < 10 mm"),
    *refusals("crack_depth <= 0 mm", "weld_end_crack_length <= 0 mm", "root_crack_depth <= 0 mm"),
    *refusals("backing_crack_size != 0 mm", "survival_probability < 0.5", "survival_probability >= 1"),
    *refusals("backing_crack_size < 0 mm", root_crack_depth="1 mm"),
    *refusals("scatter_factor < 1", "peak_required_charpy < 0 J", "available_charpy < 0 J"),
    *refusals(
        "plastic_moment < 150 kN*m", "plastic_moment > 600 kN*m", plastic_modulus="1000 cm^3", design_strength="300 MPa"
    ),
    *refusals("max_active_rotation < 0.02 rad", **push(0.02), yield_rotation="0.005 rad"),
    *refusals("rotation_history > 0.5", rotation_history=push, damage=0.5),
    *breaches("max_active_rotation < 0.01 rad", "max_active_rotation > 0.025 rad", "flange_thickness > 45 mm"),
    *breaches("shear_span > 14 m", beam_depth="700 mm"),
    *breaches("yield_stress < 235 MPa", "yield_stress > 445 MPa", **MILL),
    *breaches("tensile_strength < 400 MPa", "tensile_strength > 610 MPa", **MILL),
    *breaches("equivalent_temperature < -105 degC", "equivalent_temperature > 30 degC", **YIELDED),
    (YIELDED | {"equivalent_temperature": "40 degC"}, "outside equivalent_temperature", "local_strain >= 0.002"),
    *breaches("crack_size < 0.4 mm", "crack_size > 4 mm"),
    (TOE, "outside crack_size", "crack_depth < 0.4 mm", "crack_depth > 4 mm"),
    (TOE, "outside crack_size", *(f"weld_end_crack_length {bound}" for bound in EDGE_CRACKS)),
    (TOE, "outside crack_size", *(f"root_crack_depth {bound}" for bound in EDGE_CRACKS)),
    *breaches("local_strain > 0.2", "skeleton_strain > 0.2", **YIELDED),
    *breaches("strain_rate < 1e-4 1/s", "strain_rate > 0.8 1/s", "yield_ratio < 0.57", "yield_ratio > 0.82"),
    (JUDGED, "pass", "damage < 1", "peak_required_charpy <= 50 J"),
    (MEMBER, "specify-charpy", "peak_required_charpy > 27 J"),
    (MEMBER, "below-guarantee", "charpy_energy < 27 J"),
    (MILL, "mill-values", "peak_ductility <= 2"),
    ({}, "earlier-strain", "initial_damage > 0"),
)
def test_a_finding_begins_at_its_bound(case, finding, condition):
    assert_found_just_where("beam-joint", case, finding, condition, want=condition.split()[:1])


@pytest.mark.parametrize(
    ("name", "unit", "default"),
    [
        ("elastic_modulus", "MPa", 205000),
        ("uniform_elongation", "", 0.18),
        ("strain_rate", "1/s", 0.1),
        ("crack_depth", "mm", 0.5),
        ("backing_crack_size", "mm", 0),
        ("survival_probability", "", 0.5),
    ],
)
def test_an_input_that_is_left_out_has_the_methods_default(name, unit, default):
    assert value(name, unit, MEMBER) == pytest.approx(default)


def test_the_yield_rotation_is_that_of_bending_over_half_the_clear_span():
    plastic_modulus, second_moment = 300 * 24 * 676 + 13 * 326**2, (300 * 700**3 - 287 * 652**3) / 12
    beam = SPANS | {"section": "BH-700x300x13x24", "grade": "SN490B"}
    expected = plastic_modulus * 325 * 3300 / (3 * 205000 * second_moment)
    assert value("yield_rotation", "rad", beam) == pytest.approx(expected)
    assert value("plastic_moment_ratio", "", beam) == 1


@pytest.mark.parametrize(
    ("grade", "strengths"),
    [
        ("SN400B", (355, 510)),
        ("STK400", (355, 510)),
        ("STK490", (445, 610)),
        ("A36", (355, 550)),
        ("BCR295", (445, 550)),
    ],
)
def test_the_steel_is_the_strongest_of_its_grade_or_else_of_the_sn_grade_of_its_class(grade, strengths):
    beam = {"section": "BH-700x300x13x22", "grade": grade}
    assert (value("yield_stress", "MPa", beam), value("tensile_strength", "MPa", beam)) == strengths


@pytest.mark.parametrize(
    ("grade", "given", "temperature", "energy"),
    [
        ("SS400", {}, 0, 0),
        ("S355J2", {}, -20, 27),
        ("SN490B", {"charpy_temperature": "-20 degC"}, -20, 225 / (1 + (225 / 27 - 1) * exp(1))),
    ],
)
def test_the_grades_guarantee_moves_along_the_master_curve(grade, given, temperature, energy):
    beam = MEMBER | {"grade": grade} | given
    assert value("charpy_temperature", "degC", beam) == temperature
    assert value("available_charpy", "J", beam) == pytest.approx(energy)


def test_scatter_scales_the_ctod_and_a_thin_flange_is_correlated_as_one_of_20_mm():
    joint = PUSHED | {"section": "BH-700x300x13x16", "survival_probability": 0.6}
    crack = at_site(joint, "jass6-scallop", 0.5)
    crack |= {"thickness": 20, "crack_size": 0.5 * sqrt(log(0.5) / log(0.6))}
    for name in ("peak_required_charpy", "toe_required_charpy"):
        assert value(name, "J", joint) == pytest.approx(reference.peak(crack)[0])


@pytest.mark.parametrize(("share", "suffices"), [(0.999, True), (1, False), (1.001, False)])
def test_no_steel_suffices_once_the_demand_reaches_the_upper_shelf(share, suffices):
    demand = reference.work(at_site(PUSHED, "jass6-scallop", 0.5))["equivalent_ctod"] / 0.004
    result = JOINT.run(PUSHED | {"scatter_factor": share * 225 / demand}, want=[EACH_SITE[0], "governing_site"])
    assert (result.value(EACH_SITE[0], "J") is not None) == suffices
    assert ("no-steel-suffices" not in {remark.name for remark in result.remarks}) == suffices
    assert (result.value("governing_site", ""), result.verdict) == ("jass6-scallop", "fail")


@pytest.mark.parametrize(("changes", "energy"), [(push(0), 0), ({"scatter_factor": 100}, None)])
def test_each_site_needs_nothing_at_rest_and_no_energy_that_exists_beyond_the_shelf(changes, energy):
    result = JOINT.run(PUSHED | CRACKS | changes, want=EACH_SITE)
    assert [result.value(site, "J") for site in EACH_SITE] == [energy] * 3


@pytest.mark.parametrize(
    ("changes", "site", "depth"),
    [
        ({"detail": "no-scallop", "weld_end_crack_length": "1 mm"} | push(1e-6), "flux-tab-weld-end", 1),
        ({"detail": "widened-end-scallop", "weld_end_crack_length": "1 mm"}, "side-plate-tip", 1),
        ({"root_crack_depth": "3 mm"}, "weld-root", 3),
    ],
)
def test_the_governing_site_has_its_own_crack(changes, site, depth):
    result = JOINT.run(PUSHED | changes, want=["governing_site", "crack_size"])
    assert result.value("governing_site", "") == site
    assert result.value("crack_size", "mm") == pytest.approx(1.12**2 * depth)


def test_a_pass_rests_on_heat_until_the_steel_meets_the_requirement_with_six_tenths_of_it():
    joint = PUSHED | push(0.009)
    cooler = reference.peak(at_site(joint, "jass6-scallop", 0.5) | {"heat_retention": 0.6})[0]
    own = value("peak_required_charpy", "J", joint)
    assert_found_just_where("beam-joint", joint, "pass-rests-on-heat", f"charpy_energy >= {own!r} J")
    assert_found_just_where("beam-joint", joint, "pass-rests-on-heat", f"charpy_energy < {cooler!r} J")
    joint["charpy_energy"] = f"{(own + cooler) / 2} J"
    assert_found_just_where("beam-joint", joint, "pass-rests-on-heat", "damage < 1")


def test_a_pass_rests_on_heat_only_below_the_fastest_tests():
    own = value("peak_required_charpy", "J", PUSHED | {"strain_rate": "0.8 1/s"})
    joint = PUSHED | {"charpy_energy": f"{own + 0.01} J"}
    assert_found_just_where("beam-joint", joint, "pass-rests-on-heat", "strain_rate < 0.8 1/s")


SWUNG = PUSHED | {"rotation_history": series([-0.008, 0.01], "rad")}


@pytest.mark.parametrize("depth", [0.5, 0.502, 2])
@pytest.mark.parametrize(
    ("place", "name", "detail", "site", "backing"),
    [
        ("toe", "crack_depth", "jass6-scallop", "jass6-scallop", 0),
        ("toe", "crack_depth", "quarter-circle-scallop", "quarter-circle-scallop", 0),
        ("weld_end", "weld_end_crack_length", "no-scallop", "flux-tab-weld-end", 0),
        ("weld_end", "weld_end_crack_length", "widened-end", "side-plate-tip", 0),
        ("root", "root_crack_depth", "jass6-scallop", "weld-root", 0),
        ("root", "root_crack_depth", "jass6-scallop", "weld-root", 3),
    ],
)
def test_shallower_cracks_are_tried_at_half_a_mm_and_at_the_geometric_mean(place, name, detail, site, backing, depth):
    joint = SWUNG | {"detail": detail, name: f"{depth} mm", "backing_crack_size": f"{backing} mm"}
    tried = [0.5, sqrt(0.5 * depth)] if depth > 0.5 else []
    expected = max((reference.peak(at_site(joint, site, each, backing))[0] for each in tried), default=0)
    assert private_value("beam-joint", joint, f"shallow_{place}_requirement") / 1000 == pytest.approx(expected)


def test_a_smaller_crack_governs_until_the_steel_meets_its_requirement():
    joint = SWUNG | {"detail": "quarter-circle-scallop"}
    shallow = max(value("peak_required_charpy", "J", joint | {"crack_depth": depth}) for depth in ("0.5 mm", "1 mm"))
    joint["crack_depth"] = "2 mm"
    assert_found_just_where("beam-joint", joint, "smaller-crack-governs", f"charpy_energy < {shallow!r} J")


def test_a_smaller_crack_governs_however_tough_the_steel_if_none_would_suffice():
    joint = PUSHED | {"root_crack_depth": "1 mm", "backing_crack_size": "3 mm", "charpy_energy": "300 J"}
    demand = reference.work(at_site(joint, "weld-root", 0.5, backing=3))["equivalent_ctod"] / 0.004
    for share, is_warned in ((0.99, False), (1.01, True)):
        found = findings("beam-joint", joint | {"scatter_factor": share * 225 / demand})
        assert ("pass" in found, "smaller-crack-governs" in found) == (True, is_warned)
    assert private_value("beam-joint", joint | {"scatter_factor": 100}, "requirement_with_shallow_cracks") == 225_000
