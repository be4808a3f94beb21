"""Where the safeguards of the five sources' checks begin: ranges of ours, warnings, and strengths beside a grade."""

from math import ceil

import pytest
import shimanuki_reference as reference
from history_probes import series
from thresholds import assert_found_just_where, breaches, findings, private_value, refusals, thresholds

import steelclause

# Beam ends

END = {"method": "history", "detail": "scallop"}
PEAK = {"method": "peak", "detail": "scallop", "cumulative_ductility": 10}
STOREY = {"method": "storey-only", "detail": "scallop", "span_class": "long", "storey_cumulative_ductility": 10}


def pushed(ductility):
    return {"ductility_history": [0, ductility]}


def looped(ductilities, moments):
    """A history with its moments, as shares of the plastic moment."""
    histories = {"ductility_history": ductilities, "moment_history": series(moments, "kN*m")}
    return histories | {"method": "peak", "detail": "scallop", "plastic_moment": "1 kN*m"}


@thresholds(
    *refusals("plastic_moment <= 0 kN*m", "flat_share < 0", "flat_share > 1", "missing_time < 0 s", **END, **pushed(2)),
    *breaches("flat_share >= 0.5", "missing_time > 0 s", **END, **pushed(2)),
    (END | pushed(2), "gap-in-history", "missing_time > 0 s"),
    (END | {"push": pushed}, "outside peak_ductility", "push == 0"),
    (END | {"push": pushed, "peak_ductility": 3}, "outside peak_ductility", "push == 0", "push > 4"),
    ({"push": lambda push: looped([0, push], [0, 3])}, "outside cumulative_ductility", "push > 1"),
    ({"push": lambda push: looped([0, push], [0.1, 0.1])}, "outside cumulative_ductility", "push > 2"),
    ({"share": lambda share: looped([0, 4], [share, share])}, "outside cumulative_ductility", "share < 0.375"),
    (PEAK | {"cumulative_ductility": 0}, "near-yield", "peak_ductility > 1", "peak_ductility < 1.5"),
    (STOREY | {"storey_cumulative_ductility": 0}, "near-yield", "storey_ductility > 1", "storey_ductility < 1.5"),
    (END | {"push": lambda push: {"ductility_history": [0] * 40 + [push]}}, "still-yielding", "push > 2"),
)
def test_a_beam_ends_safeguard_begins_at_its_bound(case, finding, condition):
    assert_found_just_where("beam-end-fatigue", case, finding, condition)


@pytest.mark.parametrize(("row", "is_warned"), [(94, False), (95, True)])
def test_only_the_last_twentieth_of_a_history_shows_that_it_still_yields(row, is_warned):
    ductilities = [2.5 * (number == row) for number in range(1, 101)]
    rotations = {"rotation_history": series([0.005 * each for each in ductilities], "rad"), "yield_rotation": "5 mrad"}
    for history in ({"ductility_history": ductilities}, rotations):
        assert ("still-yielding" in findings("beam-end-fatigue", END | history)) == is_warned


@pytest.mark.parametrize(
    ("holds", "creep", "share"),
    [((7, 6, 5, 4), 0, 5 / 14), ((5, 5, 5), 0.995e-5, 5 / 9), ((5, 5, 5), 1.005e-5, 0), ((5, 5, 4), 0, 0)],
)
def test_the_flat_share_counts_holds_of_five_steps_but_for_the_two_longest(holds, creep, share):
    top = len(holds) + 1
    held = [level + creep * top * step for level, hold in enumerate(holds, 1) for step in range(hold + 1)]
    result = steelclause.check("beam-end-fatigue").run(END | {"ductility_history": [0, *held, top]}, ["flat_share"])
    assert result.value("flat_share", "") == pytest.approx(share)


@pytest.mark.parametrize(
    ("ductilities", "moments", "expected"),
    [
        ([0.5, 1, 3, 2.5], [0.4, 1, 1.2, 0.7], 0.7 * 0.5 + 1.1 * 2 - 0.95 * 0.5 - (0.7**2 - 0.4**2) / 2),
        ([0, 1], [0, 0.5], 0),
        ([0, 1.005], [0, 1], 0.0025),
        ([0, 1.5], [0, 2], 0),
    ],
)
def test_the_cumulative_ductility_is_the_work_less_the_elastic_energy(ductilities, moments, expected):
    result = steelclause.check("beam-end-fatigue").run(looped(ductilities, moments))
    assert result.value("cumulative_ductility", "") == pytest.approx(expected)


def test_a_small_plastic_deformation_is_within_validity():
    assert "outside cumulative_ductility" not in findings("beam-end-fatigue", END | {"method": "peak"} | pushed(1.005))


@pytest.mark.parametrize(
    ("case", "equation"), [(PEAK | {"peak_ductility": 2}, "3-2"), (STOREY | {"storey_ductility": 2}, "3-7")]
)
def test_each_method_credits_its_damage_to_its_own_equation(case, equation):
    assert equation in steelclause.check("beam-end-fatigue").run(case).explain("added_damage")


# Brittle fracture

STEEL = {"yield_stress": 340, "tensile_strength": 470, "uniform_elongation": 0.2, "thickness": 25}
STEEL |= {"temperature": 10, "strain_rate": 0.1}
CRACK = reference.typed(reference.TRIAL)
NOTCH = reference.typed(STEEL) | {"macro_strain": 0.011, "macro_skeleton_strain": 0.005, "crack_depth": "2 mm"}
BARRED = NOTCH | {"detail": "weld-root", "backing_crack_size": "3 mm"}


def notched(depth, coefficient, exponent, size):
    """NOTCH for the reference, with a fit of the strain concentration and the crack's equivalent size."""
    concentration = coefficient * depth**-exponent
    return STEEL | {"crack_size": size, "local_strain": 0.011 * concentration, "skeleton_strain": 0.005 * concentration}


SHALLOW_ROOT = notched(0.5, 1.17, 0.364, 3 + 1.12**2 * 0.5)
DEEP_ROOT = notched(2, 1.17, 0.364, 3 + 1.12**2 * 2)


def test_the_warning_of_heat_lasts_from_the_pass_until_six_tenths_of_it_would_do():
    own = steelclause.check("brittle-fracture").run(CRACK).value("peak_required_charpy", "J")
    cooler = reference.peak(reference.TRIAL | {"heat_retention": 0.6})[0]
    for condition in (f"charpy_energy >= {own!r} J", f"charpy_energy < {cooler!r} J"):
        assert_found_just_where("brittle-fracture", CRACK, "pass-rests-on-heat", condition)
    barely = f"{reference.peak(reference.TRIAL | {'strain_rate': 0.8})[0] + 0.01} J"
    fast = CRACK | {"charpy_energy": barely}
    assert_found_just_where("brittle-fracture", fast, "pass-rests-on-heat", "strain_rate < 0.8 1/s")


@thresholds(
    (BARRED, "smaller-crack-governs", f"charpy_energy < {reference.peak(SHALLOW_ROOT)[0]!r} J"),
    (BARRED, "smaller-crack-governs", f"critical_ctod < {reference.work(SHALLOW_ROOT)['equivalent_ctod']!r} mm"),
    (BARRED, "smaller-crack-governs", f"critical_ctod >= {reference.work(DEEP_ROOT)['equivalent_ctod']!r} mm"),
    (NOTCH | {"detail": "weld-root"}, "wide-plastic-zone", "strain_concentration < 2"),
    (NOTCH | {"detail": "weld-root"}, "plastic-zone", "strain_concentration >= 2"),
)
def test_a_warning_of_brittle_fracture_begins_at_its_bound(case, finding, condition):
    assert_found_just_where("brittle-fracture", case, finding, condition)


def test_there_is_no_macro_skeleton_strain_unless_it_is_given():
    case = reference.without(BARRED, "macro_skeleton_strain")
    assert steelclause.check("brittle-fracture").run(case, ["skeleton_strain"]).value("skeleton_strain", "") == 0


def test_a_crack_just_over_half_a_mm_is_already_tried_shallower():
    ctod = reference.work(notched(0.501, 1.17, 0.364, 3 + 1.12**2 * 0.501))["equivalent_ctod"]
    case = BARRED | {"crack_depth": "0.502 mm", "critical_ctod": f"{ctod} mm"}
    assert {"pass", "smaller-crack-governs"} <= findings("brittle-fracture", case)


def test_the_geometric_mean_of_the_depths_is_tried_too():
    case, mean = NOTCH | {"detail": "jass6-scallop"}, notched(1, 4.07, 0.341, 1)
    joules = private_value("brittle-fracture", case, "shallower_requirement") / 1000
    assert joules == pytest.approx(reference.peak(mean)[0])
    assert private_value("brittle-fracture", case, "shallower_ctod") == pytest.approx(
        reference.work(mean)["equivalent_ctod"]
    )


def test_a_smaller_crack_that_no_steel_would_stop_ranks_as_the_upper_shelf():
    case = BARRED | {"macro_strain": 0.107, "charpy_energy": "300 J"}
    assert {"pass", "smaller-crack-governs"} <= findings("brittle-fracture", case)
    assert private_value("brittle-fracture", case, "shallower_requirement") == 225_000


@pytest.mark.parametrize(
    ("detail", "advice"),
    [
        ("jass6-scallop", set()),
        ("quarter-circle-scallop", {"prefer-jass6-scallop"}),
        ("widened-end-scallop", {"prefer-jass6-scallop", "side-plate-unchecked"}),
        ("flux-tab-weld-end", {"weld-end-flaw"}),
    ],
)
def test_each_detail_has_the_thesiss_advice_on_it(detail, advice):
    found = findings("brittle-fracture", NOTCH | {"detail": detail})
    assert found & {"prefer-jass6-scallop", "side-plate-unchecked", "weld-end-flaw"} == advice


# Fillet welds

WELD = {"leg_size": "8 mm", "plate_thickness": "12 mm", "weld_tensile_strength": "600 MPa", "grade": "SN490B"}
YIELDING = WELD | {"weld_yield_stress": "500 MPa"}
BEAM = {"section": "BH-300x150x6x12", "grade": "SN490B", "flange_leg_size": "11 mm", "web_leg_size": "7 mm"}
BEAM |= {"weld_tensile_strength": "600 MPa", "weld_yield_stress": "500 MPa"}
SIZES = {"beam_depth": "300 mm", "flange_width": "150 mm", "web_thickness": "6 mm", "flange_thickness": "12 mm"}
MEASURED = reference.without(BEAM, "section") | SIZES


def beside_sn490b(case, tensile=(), yielding=()):
    """Rows for the warnings that a given strength lies outside that grade's range."""
    ranges = dict.fromkeys(tensile, (490, 610)) | dict.fromkeys(yielding, (325, 445))
    return [
        (case, f"{name.replace('_', '-')}-outside-grade", f"{name} < {low} MPa", f"{name} > {high} MPa")
        for name, (low, high) in ranges.items()
    ]


@thresholds(
    *beside_sn490b(WELD, ["base_tensile_strength", "nominal_tensile_strength"], ["base_yield_stress"]),
    (WELD, "outside base_tensile_strength", "least_tensile_strength < 400 MPa", "least_tensile_strength > 490 MPa"),
    (YIELDING, "outside base_yield_stress", "least_yield_stress < 235 MPa", "least_yield_stress > 325 MPa"),
    (WELD, "customary-size", "leg_size < 8.4 mm"),
    (WELD, "trial-weld", "skew_angle < 89.9 deg"),
)
def test_a_welds_safeguard_begins_at_its_bound(case, finding, condition):
    want = ["yield_strength"] if case is YIELDING else None
    assert_found_just_where("fillet-weld", case, finding, condition, want)


@thresholds(
    *beside_sn490b(BEAM, ["flange_tensile_strength", "nominal_tensile_strength"], ["web_yield_stress"]),
    (BEAM, "nominal-yield-stress-outside-grade", "nominal_yield_stress > 325 MPa"),
    (BEAM, "outside flange_tensile_strength", "least_tensile_strength < 400 MPa", "least_tensile_strength > 490 MPa"),
    (BEAM, "outside web_yield_stress", "least_yield_stress < 235 MPa", "least_yield_stress > 325 MPa"),
    *breaches("beam_depth < 150 mm", "web_thickness < 3 mm", **MEASURED),
    *refusals("connection_factor < 1", "connection_factor > 2", "plastic_modulus <= 0 mm^3", **BEAM),
    (
        MEASURED | {"flange_tensile_strength": "500 MPa", "web_yield_stress": "350 MPa", "moment_capacity": "300 kN*m"},
        "demand-follows-size",
        "beam_ultimate_moment <= 300 kN*m",
    ),
)
def test_a_welded_beam_ends_safeguard_begins_at_its_bound(case, finding, condition):
    assert_found_just_where("fillet-connection", case, finding, condition)


@pytest.mark.parametrize(("ratio", "is_warned"), [(0.414, False), (0.416, True), (0.594, True), (0.596, False)])
def test_a_gables_leg_is_warned_of_from_the_specified_ratio_up_to_the_measured_one(ratio, is_warned):
    gable = {"section": "BH-300x150x6x12", "grade": "SN490B", "skew_angle": "75 deg"}
    gable |= {"leg_size": f"{12 * ratio} mm", "weld_tensile_strength": "600 MPa"}
    assert ("leg-ratio" in findings("gable-connection", gable)) == is_warned


# Tubes and piers

TUBE = {"section": "P-508x14", "grade": "SN490B", "buckling_length": "4 m"}
CYCLED = TUBE | {"strain_history": series([-0.3, 0.3, -0.3], "%")}


@thresholds(
    *beside_sn490b(CYCLED, yielding=["yield_stress"]),
    *breaches("yield_stress < 200 MPa", "yield_stress > 450 MPa", "miner_damage >= 1", **CYCLED),
    *refusals("miner_damage < 0", **CYCLED),
    (CYCLED | {"miner_damage": 2}, "outside miner_damage", "damage < 1"),
    (CYCLED, "demand-follows-size", "damage < 1"),
)
def test_a_tubes_safeguard_begins_at_its_bound(case, finding, condition):
    want = ["damage", "miner_damage", "final_damage"]
    assert_found_just_where("tube-fracture", case, finding, condition, want)


def test_miners_sum_applies_the_sources_curve_to_each_cycle():
    # Three half cycles: from rest to 3.1 %, down to -1.4 % and back to 0.3 %; the yield strain is 0.2 %.
    case = CYCLED | {"local_strain_history": series([0, 3.1, -1.4, 0.3], "%"), "yield_strain": "0.2 %"}
    expected = sum((r - 0.4) * (2 * ceil(r / 2) - 0.4) ** 1.13 / 3857 for r in (3.1, 4.5, 1.7))
    case["strain_history"] = series([0, 0.3, -0.3, 0.1], "%")
    result = steelclause.check("tube-fracture").run(case, ["miner_damage"])
    assert result.value("miner_damage", "") == pytest.approx(expected)


def test_a_pier_whose_plates_buckle_elastically_is_outside_validity():
    name = "width_thickness_parameter"
    assert_found_just_where("box-pier", {}, f"outside {name}", f"{name} > 1", [name])


@pytest.mark.parametrize(
    ("stress", "strain", "is_outside"), [(0, 0.005, True), (0, 0, False), (0.05, 0.1, False), (-0.05, 0.1, False)]
)
def test_plastic_strain_without_any_stress_is_outside_validity(stress, strain, is_outside):
    case = {"stress_history": series([[stress] * 3 + [0] * 3] * 2, "MPa"), "plastic_strain_history": [0, strain]}
    assert ("outside stress_history" in findings("swdm", case, ["triaxiality_history"])) == is_outside
