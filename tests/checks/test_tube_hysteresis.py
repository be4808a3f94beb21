import math

import numpy as np
import pytest
import terazawa_reference as reference
from hypothesis import given
from hypothesis import strategies as st
from terazawa_reference import C206, C207, C208, C406, C407, C408, SLENDER, VERY_SLENDER, breached, inputs_of, sized

import steelclause

HYSTERESIS = steelclause.check("tube-hysteresis")
TUBES = [C206, C208, C407, SLENDER, VERY_SLENDER]
tubes = st.sampled_from(TUBES)
histories = st.lists(st.integers(-2000, 2000).map(lambda n: n / 1e5), min_size=1, max_size=12)


def run(sizes, strains):
    return HYSTERESIS.run(inputs_of(sizes, strains))


def forces(result):
    return np.asarray(result.value("force_ratio_history", ""))


def finer(strains, parts):
    return np.interp(np.arange(1, parts * len(strains) + 1) / parts, np.arange(len(strains) + 1), [0, *strains])


def test_one_loop_passes_through_all_four_stages():
    result = run(C408, np.array([-0.1, -0.25, 0, 0.15, 0.25, 0, -0.5, 0.6, 0.4]) / 100)
    assert "".join(result.value("stage_history", "")) == "CDCBADDAC"
    expected = [-0.7482, -0.5554, 0.2841, 0.8843, 1, -0.8494, -0.2899, 1, -0.4964]
    assert forces(result) == pytest.approx(expected, abs=6e-5)
    assert result.verdict is None


@pytest.mark.parametrize("sizes", TUBES)
def test_the_parameters_of_each_model_follow_their_equations(sizes):
    ne, m6 = reference.tube(sizes).euler_ratio, reference.m6_parameters(sizes)
    expected = {
        "M3": {"p1": max(0, (10 / ne - 1) / 3), "p2": m6["p2"], "p3": 1 / (3.1 * ne + 1.4)},
        "M5": {"p1": m6["p1"], "p2": m6["p2"], "p3": 1 / (0.7 * ne + 2.2)},
        "M6": m6,
    }
    for model, parameters in expected.items():
        result = HYSTERESIS.run(inputs_of(sizes, model=model))
        assert {name: result.value(name, "") for name in parameters} == pytest.approx(parameters, rel=1e-9)


@pytest.mark.parametrize("sizes", [*TUBES, (*sized(150)[:3], 400.0)])
@pytest.mark.parametrize("seed", range(3))
def test_the_history_agrees_with_an_independent_working(sizes, seed):
    random = np.random.default_rng(seed)
    strains = np.cumsum(random.normal(0, 0.001 * 2**seed, 80)).round(4) * 0.9973
    result, expected = run(sizes, strains), reference.hysteresis(sizes, strains)
    yield_force = reference.tube(sizes).area * sizes[3]
    assert forces(result) == pytest.approx(expected.forces, abs=1e-9)
    assert np.asarray(result.value("force_history", "N")) / yield_force == pytest.approx(expected.forces, abs=1e-9)
    assert list(result.value("stage_history", "")) == expected.stages
    assert result.value("cumulative_buckling_deformation", "") == pytest.approx(expected.travel, rel=1e-9)
    assert result.value("degraded_buckling_ratio", "") == pytest.approx(expected.strength, rel=1e-9)
    assert result.value("normalized_energy", "") == pytest.approx(expected.energy, rel=1e-8)
    assert result.value("cumulative_axial_strain", "") == pytest.approx(abs(np.diff(strains, prepend=0)).sum())
    assert result.value("peak_axial_strain", "") == abs(strains).max()


@pytest.mark.parametrize(
    ("sizes", "crack", "travel", "energy"),
    [
        (C207, (1, 3), 26.5, 8.5),
        (C208, (1, 1), 18.6, 4.7),
        (C406, (1, 1), 18.5, 4.0),
        (C407, (0.5, 1), 11.1, 2.7),
        (C408, (0.5, 2), 13.5, 2.8),
    ],
)
def test_the_model_is_on_the_safe_side_of_table_3(sizes, crack, travel, energy):
    result = run(sizes, reference.protocol(*crack))
    assert result.value("cumulative_axial_strain", "%") == pytest.approx(travel, rel=0.05)
    # Section 3.4 reports 0 to 50 %, read from a plot.
    assert 1 <= energy / result.value("normalized_energy", "%") <= 1.55


@given(tubes, histories)
def test_samples_between_reversals_change_neither_forces_nor_energy(sizes, strains):
    coarse, fine = run(sizes, strains), run(sizes, np.repeat(finer(strains, 4), 2))
    assert forces(fine)[7::8] == pytest.approx(forces(coarse), abs=1e-9)
    assert fine.value("normalized_energy", "") == pytest.approx(coarse.value("normalized_energy", ""), abs=1e-10)


@given(tubes, histories)
def test_the_force_is_bounded_and_continuous_and_does_no_negative_work(sizes, strains):
    member, path = reference.tube(sizes), finer(strains, 60)
    result = run(sizes, path)
    assert -member.centric_buckling_stress / sizes[3] - 1e-9 <= forces(result).min()
    assert forces(result).max() <= 1 + 1e-9
    rising = np.diff(path) > 0
    stiffest = max(1, 1.5 * reference.m6_parameters(sizes)["p3_initial"])
    assert (np.diff(forces(result))[rising] <= stiffest * np.diff(path)[rising] / member.yield_strain + 1e-9).all()
    assert result.value("normalized_energy", "") >= -1e-15


@given(tubes, histories)
def test_the_force_does_not_jump_at_a_reversal(sizes, strains):
    nudged = [strain + nudge for strain in strains for nudge in (0, 1e-9, -1e-9)]
    assert np.ptp(forces(run(sizes, nudged)).reshape(-1, 3), axis=1).max() < 1e-4


@given(tubes, histories, histories)
def test_the_buckling_strength_never_recovers(sizes, strains, more):
    before, after = (run(sizes, path).value("degraded_buckling_ratio", "") for path in (strains, strains + more))
    assert after <= before + 1e-12


def test_the_member_is_elastic_until_it_buckles_or_yields():
    member = reference.tube(C408)
    ratios = np.array([0, -0.999 * member.centric_buckling_stress / C408[3], 0.999, 0.999, 0.4])
    result = run(C408, ratios * member.yield_strain)
    assert forces(result) == pytest.approx(ratios, abs=1e-12)
    assert set(result.value("stage_history", "")) == {"C"}
    assert result.value("cumulative_buckling_deformation", "") == 0
    assert result.value("normalized_energy", "") == pytest.approx(0.4**2 / 2 * member.yield_strain)


@pytest.mark.parametrize(
    ("model", "wanted"),
    [
        ("M6", "p3"),
        *((model, name) for model in ("M3", "M5") for name in ("p3_initial", "p3_final", "p4")),
        *((model, name) for model in ("M3", "M5") for name in ("force_history", "degraded_buckling_ratio")),
    ],
)
def test_asking_for_what_a_model_lacks_is_an_error(model, wanted):
    with pytest.raises(steelclause.InputError, match="M6"):
        HYSTERESIS.run(inputs_of(C408, [-0.005], model=model), want=[wanted])


@pytest.mark.parametrize(
    ("name", "bound", "outward"),
    [("slenderness", 19.5, -1), ("slenderness", 120, 1), ("diameter_ratio", 20, -1), ("diameter_ratio", 83, 1)],
)
@pytest.mark.parametrize("step", [-1, 0, 1])
def test_the_tube_models_are_flagged_exactly_outside_their_tests(name, bound, outward, step):
    sizes = sized(**{name: bound * (1 + 1e-6 * step * outward)})
    for model, spelling in (("M5", {}), ("M6", reference.in_metres(sizes))):
        assert breached(HYSTERESIS.run(inputs_of(sizes, model=model) | spelling)) == ({name} if step > 0 else set())
    assert name not in breached(HYSTERESIS.run(inputs_of(sizes, model="M3")))


@pytest.mark.parametrize(
    ("model", "strains", "ne", "outside"),
    [
        ("M3", None, 10, False),
        ("M3", None, 10.0001, True),
        ("M3", None, 1 / 3, False),
        ("M3", None, 0.33333, True),
        ("M5", None, 0.3, False),
        ("M6", None, 0.3, False),
        ("M6", [0.001], 1 / 3, False),
        ("M6", [0.001], 0.33333, True),
        ("M6", [0.001], 20, False),
    ],
)
def test_the_range_of_the_euler_ratio_depends_on_the_model(model, strains, ne, outside):
    sizes = sized(math.pi * math.sqrt(205000 / (300 * ne)))
    assert ("euler_ratio" in breached(HYSTERESIS.run(inputs_of(sizes, strains, model=model)))) == outside


@pytest.mark.parametrize(
    ("model", "ne", "remarks"),
    [
        ("M5", 10.01, {"stocky-needs-m6"}),
        ("M5", 10, set()),
        ("M6", 10.01, {"shift-extrapolated", "samples-only"}),
        ("M6", 10, {"samples-only"}),
    ],
)
def test_a_stocky_tube_draws_a_remark(model, ne, remarks):
    inputs = inputs_of(C408, [-0.005] if model == "M6" else None, model=model, euler_ratio=ne)
    assert reference.remarked(HYSTERESIS.run(inputs)) == {"no-fracture", *remarks}


def test_a_history_given_to_an_older_model_is_not_dropped_in_silence():
    assert "no-force-history" in reference.remarked(HYSTERESIS.run(inputs_of(C408, [-0.005], model="M5")))


def test_eccentricity_leaves_the_loops_alone_and_the_result_says_so():
    strains = reference.protocol(0.25, 2)
    result = HYSTERESIS.run(inputs_of(C408, strains, eccentricity="16.5 mm"))
    assert list(forces(result)) == list(forces(run(C408, strains)))
    assert "eccentricity-ignored" in reference.remarked(result)


@pytest.mark.parametrize(
    ("name", "value"),
    [("p1", -0.001), ("p2", 0), ("p3_initial", 0), ("p3_final", 0), ("p4", 0.001), ("peak_axial_strain", -0.001)],
)
def test_an_impossible_parameter_is_refused(name, value):
    with pytest.raises(steelclause.InputError, match=name):
        HYSTERESIS.run(inputs_of(C408, [-0.005], **{name: value}))


def test_given_parameters_shape_the_history():
    # With p1 = 0 the compression curve is flat, and with p4 = 0 its strength is never lowered.
    result = HYSTERESIS.run(inputs_of(C408, [-0.005, 0.01, -0.01], p1=0, p4=0))
    n0 = reference.tube(C408).centric_buckling_stress / C408[3]
    assert forces(result) == pytest.approx([-n0, 1, -n0])
