"""Values at, and very near, the points where a rule changes its branch or a remark appears."""

from math import acos, ceil, exp, pi, sqrt

import pytest
from history_probes import breaches, exactly, remarks, series
from shimanuki_reference import TRIAL, typed, work
from terazawa_reference import SLENDER, inputs_of

import steelclause
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.trace.trace import tables

TENSION = [500, 0, 0, 0, 0, 0]
COMPRESSION = [-500, 0, 0, 0, 0, 0]
HYDROSTATIC = [500, 500, 500, 0, 0, 0]
CUT_OFF = -1 / 3 - 1e-6


def run(check, inputs, *want):
    return steelclause.check(check).run(inputs, want=want or None)


def value(check, inputs, name, unit=""):
    return run(check, inputs, name).value(name, unit)


def point(stresses, strains):
    return {"stress_history": series(stresses, "MPa"), "plastic_strain_history": series(strains)}


def test_a_hundredth_of_a_cycle_does_its_share_of_damage():
    case = {"method": "peak", "detail": "scallop", "peak_ductility": 2, "equivalent_cycles": 0.01}
    assert value("beam-end-fatigue", case, "damage") == exactly(0.01 / (4 / 2) ** 3)


@pytest.mark.parametrize(("travel", "warned"), [(0, False), (0.005, True)])
@pytest.mark.parametrize(
    ("case", "name"),
    [
        ({"method": "peak", "peak_ductility": 3}, "cumulative_ductility"),
        ({"method": "storey-only", "storey_ductility": 3, "span_class": "long"}, "storey_cumulative_ductility"),
    ],
)
def test_little_plastic_deformation_is_warned_of_and_is_a_breach(case, name, travel, warned):
    result = run("beam-end-fatigue", case | {"detail": "scallop", name: travel})
    assert ("little-plastic-deformation" in remarks(result), name in breaches(result)) == (warned, True)


def test_a_charpy_temperature_near_zero_still_counts():
    case = TRIAL | {"charpy_temperature": 0.01}
    assert value("brittle-fracture", typed(case), "required_charpy", "J") == exactly(work(case)["required_charpy"])


@pytest.mark.parametrize(("ctod", "attainable"), [(0.8999, True), (225e3 * 4e-6, False), (0.9, False)])
def test_no_steel_suffices_for_the_ctod_of_the_upper_shelf(ctod, attainable):
    # 225 J at 0.004 mm/J, multiplied out in N and mm, is one bit short of 0.9 mm.
    required = value("brittle-fracture", typed(TRIAL | {"equivalent_ctod": ctod}), "required_charpy", "J")
    assert (required is not None) == attainable


def test_a_steel_on_the_upper_shelf_has_no_critical_strain_and_the_shelf_is_the_reason():
    result = run("brittle-fracture", typed(TRIAL | {"charpy_energy": 225}), "critical_strain")
    assert result.value("critical_strain", "") is None
    assert "upper shelf" in result.explain("critical_strain")
    assert "no fracture" not in result.explain("critical_strain")


def test_a_given_peak_may_equal_the_final_requirement():
    assert not breaches(run("brittle-fracture", typed(TRIAL | {"required_charpy": 70, "peak_required_charpy": 70})))


@pytest.mark.parametrize(("strain", "load"), [(0.01, 1000), (0.02, 1500), (0.03, 2000)])
def test_a_load_curve_of_two_points_is_read_from_end_to_end(strain, load):
    case = {"strain_curve": series([0.01, 0.03]), "load_curve": series([1000, 2000], "kN"), "critical_strain": strain}
    assert value("brittle-fracture", case, "fracture_load", "kN") == exactly(load)


@pytest.mark.parametrize(
    ("remark", "given"),
    [
        ("backing-bar-ignored", {"backing_crack_size": "0.005 mm"}),
        ("favourable-shift", {"prestrain_shift": "0.005 K"}),
        ("favourable-shift", {"rate_shift": "0.005 K"}),
    ],
)
def test_the_least_doubtful_input_to_a_brittle_check_is_remarked_on(remark, given):
    assert remark in remarks(run("brittle-fracture", typed(TRIAL) | given))


@pytest.mark.parametrize(
    ("temperature", "strain", "warned"), [(-105, 0.006, False), (-105.1, 0.006, True), (-105.1, 0.001, False)]
)
def test_a_peak_before_the_end_of_the_path_is_warned_of_below_minus_105(temperature, strain, warned):
    # Static, so nothing shifts the temperature; the constraint curve puts a hump near 0.4 %.
    case = TRIAL | {"temperature": temperature, "strain_rate": 1e-4, "local_strain": strain}
    result = run("brittle-fracture", typed(case) | {"constraint_model": "curve"})
    assert ("peak-temperature-untested" in remarks(result)) == warned


def test_the_cut_off_itself_has_a_fracture_strain_and_accumulates_damage():
    strain = 2.55 * exp(-1.5 * CUT_OFF)
    assert value("ductile-damage", {"metal": "base", "triaxiality": CUT_OFF}, "fracture_strain") == exactly(strain)
    case = {"metal": "base", "triaxiality_history": series([CUT_OFF]), "plastic_strain_history": series([0.5])}
    assert value("ductile-damage", case, "damage") == exactly(0.5 / strain)


def test_a_small_strain_increment_does_ductile_damage():
    case = point([TENSION], [0.005]) | {"metal": "base"}
    assert value("ductile-damage", case, "damage") == exactly(0.005 * exp(0.5) / 2.55)


def test_the_least_softening_is_called_an_estimate():
    case = point([TENSION], [2.55 * exp(-0.5) + 0.005]) | {"metal": "base", "failure_strain": 1}
    result = run("ductile-damage", case)
    assert result.value("propagation_damage", "") == exactly(0.005)
    assert "softening" in remarks(result)


def test_the_least_flow_without_a_deviator_is_warned_of():
    assert "flow-without-stress" in remarks(run("swdm", point([HYDROSTATIC], [0.005])))


def test_hydrostatic_stress_is_given_no_triaxiality():
    assert list(value("swdm", point([HYDROSTATIC], [0]), "triaxiality_history")) == [0]


def test_the_least_tension_leaves_the_capacity_whole():
    assert value("swdm", point([[5, 0, 0, 300, 0, 0]], [0.5]), "capacity") == 1


@pytest.mark.parametrize(("stress", "side", "sign"), [(TENSION, "tensile", 1), (COMPRESSION, "compressive", -1)])
def test_a_small_strain_has_its_mean_stress_state(stress, side, sign):
    result = run("swdm", point([stress], [0.005]))
    assert result.value(f"mean_{side}_triaxiality", "") == exactly(sign / 3)
    assert result.value(f"mean_{side}_lode", "") == exactly(sign)


def test_satos_constant_factor_holds_at_14_degrees():
    case = {"leg_size": "10 mm", "weld_tensile_strength": "600 MPa", "penetration_angle": "14 deg"}
    assert value("fillet-weld", case, "sato_strength", "N/mm") == exactly(sqrt(2) * 10 * 0.73 * 600)


@pytest.mark.parametrize(("leg", "warned"), [(4.499, True), (4.5, False), (16, False), (16.001, True)])
def test_a_required_leg_is_warned_of_only_beyond_the_tested_sizes(leg, warned):
    result = run("fillet-weld", {"required_leg_size": f"{leg} mm"}, "required_leg_size")
    assert ("required-leg-untested" in remarks(result)) == warned


GABLE = {"flange_thickness": "12 mm", "weld_tensile_strength": "628 MPa", "flange_tensile_strength": "505 MPa"}
GABLE |= {"beam_depth": "300 mm", "flange_width": "150 mm", "web_thickness": "6 mm", "web_yield_stress": "363 MPa"}


def test_a_square_gable_is_within_the_stated_angles():
    case = GABLE | {"leg_size": "9 mm", "skew_angle": "90 deg"}
    assert not breaches(run("gable-connection", case))


@pytest.mark.parametrize("given", [{}, {"leg_ratio": 0.8}])
@pytest.mark.parametrize(("ratio", "outside"), [(0.4151, set()), (0.4149, {"leg_ratio"})])
def test_the_gables_leg_ratio_is_rounded_to_two_decimals(ratio, outside, given):
    case = GABLE | {"leg_size": f"{12 * ratio} mm"} | given
    assert breaches(run("gable-connection", case)) == outside


@pytest.mark.parametrize(
    ("progress", "fine", "coarse"), [([0, 4], [0, 2], [0, 0.8]), ([0, 4, 4.005], [0, 2, 2], [0, 0.8, 0.8])]
)
def test_two_points_or_a_tiny_step_of_progress_give_a_mesh_factor(progress, fine, coarse):
    case = {"fine_progress": progress, "coarse_progress": progress, "fine_damage": fine, "coarse_damage": coarse}
    assert value("mesh-correction", {name: series(rows) for name, rows in case.items()}, "mesh_factor") == exactly(0.4)


@pytest.mark.parametrize("scale", [1, 1e-5])
def test_plateaus_count_as_skeleton_only_at_a_record_stress_of_any_size(scale):
    stresses = [0, 300, 300, -300, -300, -200, -200, 0, 100, 200]
    strains = [0, 0.2, 1.2, 0.8, -0.2, -0.1, 0.3, 0.5, 0.65, 0.7]
    case = {"flange_stress_history": series([scale * stress for stress in stresses], "MPa")}
    result = run("skeleton-strain", case | {"macro_strain_history": series(strains, "%")})
    # The first rise, its plateau, the compressive half of the fall, and that plateau.
    assert result.value("macro_skeleton_strain", "%") == exactly(0.2 + 1 + 0.2 + 1)
    assert result.value("macro_strain", "%") == exactly(0.2)


def test_a_plastic_strain_below_one_percent_does_damage():
    diameter, _, length, stress = SLENDER
    local = diameter / (length * (1 - pi / 4)) * acos(1 - 0.0012)
    total, mean = local - 2 * stress / 205000, 0.02 * ceil(local / 0.02) - 2 * stress / 205000
    assert 0 < total < 0.01
    damage = value("tube-fracture", inputs_of(SLENDER, [-0.0012]), "damage")
    assert damage == exactly(total / (38.57 * (100 * mean) ** -1.13))


def test_a_tubes_cycles_are_placed_by_the_users_sample_numbers():
    outcome = catalogue().run(Case("tube-fracture", inputs_of(SLENDER, [-0.005, -0.01, 0])))
    (table,) = tables(outcome)
    assert sorted((row[0].value, row[1].value) for row in table.rows.values()) == [(0, 2), (2, 3)]


def test_the_least_eccentricity_is_said_to_be_ignored():
    assert "eccentricity-ignored" in remarks(run("tube-fracture", inputs_of(SLENDER, [0.001], eccentricity="0.005 mm")))
