import numpy as np
import pytest
import terazawa_reference as reference
from hypothesis import given
from hypothesis import strategies as st
from terazawa_reference import C206, C207, C208, C406, C407, C408, SLENDER, breached, inputs_of, sized

import steelclause

FRACTURE = steelclause.check("tube-fracture")
TUBES = [C206, C407, C408, SLENDER, sized(60, 42)]
tubes = st.sampled_from(TUBES)
histories = st.lists(st.integers(-1000, 1000).map(lambda n: n / 1e5), min_size=1, max_size=15)


def run(sizes, strains, **more):
    return FRACTURE.run(inputs_of(sizes, strains, **more))


def damage(sizes, strains):
    return run(sizes, strains).value("damage", "")


def from_local_strains(percentages, **more):
    return run(C407, None, local_strain_history={"values": percentages, "unit": "%"}, **more)


@pytest.mark.parametrize("sizes", TUBES)
@pytest.mark.parametrize("seed", range(4))
def test_every_rule_agrees_with_a_recount_at_each_reversal(sizes, seed):
    strains = np.random.default_rng(seed).normal(0, 0.001 * 2**seed, 60).round(4)
    result = run(sizes, strains)
    local = reference.local_strains(sizes, strains)
    points, yield_strain = reference.turning_points([0, *local]), sizes[3] / 205000
    assert result.value("local_strain_history", "") == pytest.approx(local, rel=1e-9)
    names = {"cumulative_plastic_strain": "%", "mean_plastic_strain": "%", "fracture_capacity": "%", "final_damage": ""}
    found = [result.value(name, unit) for name, unit in names.items()]
    assert found == pytest.approx(list(reference.fatigue(points, yield_strain)), rel=1e-9)
    greatest = max(reference.fatigue(points[:end], yield_strain)[3] for end in range(2, len(points) + 1))
    assert result.value("damage", "") == pytest.approx(greatest, rel=1e-9)


@pytest.mark.parametrize(
    ("sizes", "crack"),
    [(C206, (2, 1)), (C207, (1, 1)), (C208, (1, 1)), (C406, (1, 1)), (C407, (0.5, 1)), (C408, (0.5, 2))],
)
def test_each_crack_of_table_3_is_predicted_early_but_after_local_buckling(sizes, crack):
    cracked = run(sizes, reference.protocol(*crack))
    assert cracked.verdict == "fail"
    assert not cracked.out_of_range
    assert run(sizes, reference.protocol(0.25, 2)).plain_pass


@pytest.mark.parametrize(
    ("ratio", "factor"), [(20, 1), (34.9, 1), (35, 1), (35.15, 1.01), (49.85, 1.99), (50, 2), (50.1, 2), (83, 2)]
)
def test_the_thickness_factor_rises_from_one_to_two(ratio, factor):
    result = FRACTURE.run(inputs_of(sized(diameter_ratio=ratio)), want=["thickness_factor"])
    assert result.value("thickness_factor", "") == pytest.approx(factor, rel=1e-9)


def test_the_local_strain_jumps_at_global_buckling_and_is_continuous_at_local_buckling():
    member = reference.tube(C407)
    onsets = (member.centric_buckling_stress / 205000, member.local_buckling_strain)
    strains = [-onset * factor for onset in onsets for factor in (1 - 1e-10, 1 + 1e-10)]
    elastic, hinged, before_fold, folded = run(C407, strains).value("local_strain_history", "")
    assert elastic == pytest.approx(onsets[0])
    assert hinged > 10 * elastic
    assert folded == pytest.approx(before_fold, rel=1e-4)


def test_the_hinge_forms_at_the_buckling_strain_itself():
    result = run(C407, [-(2.0**-10)], centric_buckling_stress="200 MPa", elastic_modulus="204800 MPa")
    assert result.value("local_strain_history", "")[0] > 0.01


@pytest.mark.parametrize("sizes", TUBES)
def test_the_local_strain_never_falls_as_the_member_shortens(sizes):
    strains = -np.geomspace(1e-5, 0.99, 300)
    local = run(sizes, strains).value("local_strain_history", "")
    assert (np.diff(local) >= 0).all()
    assert local == pytest.approx(reference.local_strains(sizes, strains), rel=1e-9)


@given(tubes, histories)
def test_samples_between_reversals_leave_the_damage_alone(sizes, strains):
    halves = np.interp(np.arange(1, 2 * len(strains) + 1) / 2, np.arange(len(strains) + 1), [0, *strains])
    assert damage(sizes, np.repeat(halves, 2)) == pytest.approx(damage(sizes, strains), rel=1e-9)


@given(tubes, histories, histories)
def test_extending_a_history_never_lowers_the_damage(sizes, strains, more):
    assert damage(sizes, strains + more) >= damage(sizes, strains) * (1 - 1e-12)


def test_small_cycles_do_not_hide_a_crack():
    result = run(C407, [-0.005, 0.005, -0.005, 0.005, -0.005] + [-0.0047, -0.005] * 30)
    assert result.value("final_damage", "") < 1 < result.value("damage", "")
    assert result.verdict == "fail"


@pytest.mark.parametrize("strains", [[0], [0.01] * 5, [0.005, 0.01], [-0.0005, 0.0005, 0]])
def test_a_history_with_no_plastic_cycle_does_no_damage(strains):
    result = run(C407, strains)
    assert [result.value(name, "") for name in ("cumulative_plastic_strain", "final_damage", "damage")] == [0, 0, 0]
    assert result.value("mean_plastic_strain", "") is None
    assert result.value("fracture_capacity", "") is None
    assert result.plain_pass


@pytest.mark.parametrize(
    ("local", "cycles", "size", "edge"),
    [
        ([3, 6, 9], 0.5, 9, 10),
        ([14, 0, 14, 0], 2, 14, 14),
        ([14.001, 14.001, 0], 1, 14.001, 16),
        ([131], 0.5, 131, 132),
    ],
)
def test_a_range_counts_twice_a_cycle_and_at_the_top_of_its_class(local, cycles, size, edge):
    result = from_local_strains(local, yield_strain="0.15 %")
    assert result.value("cumulative_plastic_strain", "%") == pytest.approx(2 * cycles * (size - 0.3))
    assert result.value("mean_plastic_strain", "%") == pytest.approx(edge - 0.3)


@pytest.mark.parametrize(("size", "mean"), [(0.5, None), (0.5001, 1.5)])
def test_a_range_of_twice_the_yield_strain_is_still_elastic(size, mean):
    assert from_local_strains([size], yield_strain="0.25 %").value("mean_plastic_strain", "%") == pytest.approx(mean)


@pytest.mark.parametrize(("capacity", "verdict"), [("10.001 %", "pass"), ("10 %", "fail"), ("9.999 %", "fail")])
def test_the_wall_cracks_when_the_strain_reaches_the_capacity(capacity, verdict):
    assert from_local_strains([10.5], yield_strain="0.25 %", fracture_capacity=capacity).verdict == verdict


@pytest.mark.parametrize(("peak", "outside"), [(1.9999, False), (2, False), (-2, False), (2.0001, True), (-2.1, True)])
def test_a_strain_beyond_the_tests_is_flagged(peak, outside):
    for history in ({"values": [peak], "unit": "%"}, {"values": [peak / 100], "unit": ""}):
        assert breached(run(C407, None, strain_history=history)) == ({"peak_axial_strain"} if outside else set())


def test_the_range_is_that_of_the_fit_for_local_buckling():
    assert breached(run(sized(14.9, 83.1), [0.001])) == {"slenderness", "diameter_ratio"}
    assert not breached(run(sized(150, 20), [0.001]))


@pytest.mark.parametrize("strains", [[], [0.001, float("nan")], [float("inf")], [1], [0, -1]])
def test_a_damaged_history_is_refused(strains):
    with pytest.raises(steelclause.InputError, match="strain_history"):
        run(C407, strains)


@pytest.mark.parametrize(
    ("name", "value"), [("thickness_factor", 0), ("mean_plastic_strain", 0), ("fracture_capacity", 0), ("damage", -0.1)]
)
def test_an_impossible_given_value_is_refused(name, value):
    with pytest.raises(steelclause.InputError, match=name):
        run(C407, [-0.005], **{name: value})


def test_the_result_says_what_it_assumes_and_leaves_out():
    central, eccentric = run(C407, [-0.005]), run(C407, [-0.005], eccentricity="14 mm")
    assert reference.remarked(central) == {
        "bending-mechanism",
        "connections-and-tension",
        "small-cycles",
        "demand-follows-size",
    }
    assert reference.remarked(eccentric) - reference.remarked(central) == {"eccentricity-ignored"}
    assert eccentric.value("damage", "") == central.value("damage", "")


def test_a_larger_history_can_do_less_damage_and_the_result_says_so():
    tube = {"diameter": "216.3 mm", "thickness": "3 mm", "buckling_length": "3 m", "yield_stress": "300 MPa"}
    history = np.array([-0.1, 0.1, -0.25, 0.25, -0.4, 0.3, -0.2, 0.1, 0])
    smaller, larger = (
        FRACTURE.run(tube | {"strain_history": {"values": factor * history, "unit": "%"}}) for factor in (1.38, 1.4)
    )
    assert larger.value("mean_plastic_strain", "") < smaller.value("mean_plastic_strain", "")
    assert larger.ratio < smaller.ratio
    assert "small-cycles" in {remark.name for remark in larger.remarks}
