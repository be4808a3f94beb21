import itertools
import math

import numpy as np
import pytest
import rainflow
from history_probes import breaches, exactly, refusal, remarks, series, without
from hypothesis import given, settings
from hypothesis import strategies as st

import steelclause

CHECK = steelclause.check("beam-end-fatigue")
TABLE_2_1 = {
    "design": {"scallop": 4, "no-scallop": 5.6, "high-performance": 8},
    "test": {"scallop": 5, "no-scallop": 7, "high-performance": 10},
}
SPANS = {"long": (1.0, 0.08), "standard": (1.8, 0.8), "short": (2.5, 3.0)}
CORRECTED = {"shop_welded": True, "plastic_moment_ratio": 1.15, "design_strength": "385 MPa"}
ROTATIONS = st.lists(st.integers(-300, 300).map(lambda n: n / 1e4), min_size=3, max_size=30)


def corrected_life(ductility):
    return 1.2 * (1.15 * 325 / 385 * 4 / ductility) ** 3


def history(rotations, method="history"):
    rotations = series(list(rotations), "rad")
    return {"method": method, "detail": "scallop", "yield_rotation": "0.005 rad", "rotation_history": rotations}


def member(ductility, cumulative, method="peak"):
    return {"method": method, "detail": "scallop", "peak_ductility": ductility, "cumulative_ductility": cumulative}


def storey(ductility, cumulative, beam=None):
    inputs = {"detail": "scallop", "span_class": "standard", "storey_ductility": ductility}
    inputs["storey_cumulative_ductility"] = cumulative
    return inputs | ({"method": "storey-only"} if beam is None else {"method": "storey", "peak_ductility": beam})


def value(inputs, name="damage"):
    return CHECK.run(inputs, want=[name]).value(name, "")


@pytest.mark.parametrize(
    ("curve", "detail", "shop"), list(itertools.product(TABLE_2_1, TABLE_2_1["test"], [True, False]))
)
def test_life_follows_table_2_1_and_only_a_shop_welded_scallop_gains(curve, detail, shop):
    result = CHECK.run(member(2.5, 10) | {"curve": curve, "detail": detail, "shop_welded": shop})
    gain = 1.2 if shop and detail == "scallop" else 1
    assert result.value("fatigue_coefficient", "") == TABLE_2_1[curve][detail]
    assert result.value("cycles_to_fracture", "") == exactly(gain * (TABLE_2_1[curve][detail] / 2.5) ** 3)
    assert breaches(result) == ({"curve"} if curve == "test" else set())
    assert ("high-performance" in remarks(result)) == (detail == "high-performance")


@pytest.mark.parametrize(("label", "coefficient"), [("スカラップ有", 4), ("スカラップ無", 5.6), ("高性能仕口", 8)])
def test_a_detail_may_be_given_by_its_japanese_label(label, coefficient):
    assert value(member(2, 1) | {"detail": label}, "fatigue_coefficient") == coefficient


@pytest.mark.parametrize("mu", [1.001, 1.7, 3.2])
def test_the_member_methods_follow_eqs_3_2_and_3_3(mu):
    assert value(member(mu, 21) | CORRECTED) == exactly(21 / (4 * (mu - 1)) / corrected_life(mu))
    assert value(member(mu, 21, "uniform") | CORRECTED) == exactly(21 * mu / (8 * (mu - 1) ** 2) / corrected_life(mu))


@pytest.mark.parametrize(("span", "mu_s"), list(itertools.product(SPANS, [1.001, 1.6])))
def test_the_storey_methods_follow_eqs_3_4_to_3_9(span, mu_s):
    ratio, alpha = SPANS[span]
    cycles, mu = ratio * 13 / (4 * (mu_s - 1)), mu_s * math.sqrt(alpha * (mu_s - 1) + 1)
    common = CORRECTED | {"span_class": span}
    assert value(storey(mu_s, 13) | common) == exactly(cycles / corrected_life(mu))
    for beam in (0.001, 0.8, 2.3):
        assert value(storey(mu_s, 13, beam) | common) == exactly(cycles / corrected_life(beam))


@pytest.mark.parametrize("seed", range(3))
def test_a_history_gives_miners_sum_over_the_rainflow_packages_cycles(seed):
    rotations = np.random.default_rng(seed).normal(0, 0.005, 300).round(3)
    cycles = [(size / 0.01, count) for size, count in rainflow.count_cycles(rotations) if size]
    result = CHECK.run(history(rotations.tolist()) | CORRECTED)
    assert result.value("damage", "") == exactly(sum(count / corrected_life(mu) for mu, count in cycles))
    assert result.value("cycles", "") == sum(count for _, count in cycles)
    assert result.value("max_ductility_amplitude", "") == exactly(max(cycles)[0])
    assert result.value("peak_ductility", "") == exactly(abs(rotations).max() / 0.005)


@pytest.mark.parametrize("method", ["peak", "uniform"])
def test_the_member_methods_take_both_ductilities_from_a_history(method):
    rotations = np.random.default_rng(8).normal(0, 0.005, 200)
    slip = travel = 0
    for x in rotations / 0.005:
        moved = min(max(slip, x - 1), x + 1)
        slip, travel = moved, travel + abs(moved - slip)
    expected = value(member(abs(rotations).max() / 0.005, travel, method))
    assert value(history(rotations.tolist(), method)) == exactly(expected)


@pytest.mark.parametrize(
    ("rotations", "cycles", "amplitude", "damage"),
    [
        ([0.02, -0.02, 0.02, -0.02, 0.02], 2, 4, 2),
        ([0, 0.01, 0.02, 0.03, 0.04], 0.5, 4, 0.5),
        ([0.01] * 5, 0, 0, 0),
        ([0, 0], 0, 0, 0),
        ([0, 1e-150, 0, 0.04], 1.5, 4, 0.5),
    ],
)
def test_half_cycles_count_half_and_a_still_history_does_no_damage(rotations, cycles, amplitude, damage):
    result = CHECK.run(history(rotations))
    found = [result.value(name, "") for name in ("cycles", "max_ductility_amplitude", "damage")]
    assert found == exactly([cycles, amplitude, damage])


def test_constant_cycles_give_the_same_damage_by_history_and_by_peak():
    assert value(history([0.015, -0.015] * 7 + [0.015])) == exactly(7 / (4 / 3) ** 3)
    assert value(member(3, 4 * 7 * 2)) == exactly(7 / (4 / 3) ** 3)


@settings(max_examples=15)
@given(ROTATIONS)
def test_damage_ignores_sign_direction_mean_and_sampling_and_grows_as_the_cube(rotations):
    theta = np.array(rotations)
    damage = value(history(rotations))
    resampled = np.interp(np.arange(2 * len(theta) - 1) / 2, np.arange(len(theta)), theta)
    for same in (-theta, theta[::-1], theta + 0.01, resampled):
        assert value(history(same.tolist())) == exactly(damage)
    assert value(history((1.5 * theta).tolist())) == exactly(1.5**3 * damage)


@settings(max_examples=15)
@given(st.floats(1.01, 4), st.floats(0.1, 100))
def test_uniform_exceeds_peak_below_a_ductility_of_two_and_both_grow_with_eta(mu, eta):
    assert value(member(mu, 2 * eta, "uniform")) / value(member(mu, eta)) == exactly(2 * mu / (2 * (mu - 1)))


@pytest.mark.parametrize(("method", "least"), [("peak", 1.5), ("uniform", 2)])
def test_damage_at_a_fixed_eta_has_a_least_value(method, least):
    below, at, above = (value(member(least + step, 10, method)) for step in (-0.01, 0, 0.01))
    assert below > at < above


def test_uniform_is_miners_sum_for_evenly_spread_amplitudes():
    amplitudes = (np.arange(30_000) + 0.5) / 10_000
    eta = np.sum(4 * np.maximum(amplitudes - 1, 0))
    assert value(member(3, eta, "uniform")) == pytest.approx(np.sum((amplitudes / 4) ** 3), rel=1e-6)


@pytest.mark.parametrize("inputs", [member(0, 18), member(0, 18, "uniform"), storey(1.5, 9, 0)])
def test_a_composite_beam_takes_the_mean_ductility_and_needs_both(inputs):
    sagging = without(inputs, "peak_ductility") | {"positive_ductility": 3}
    assert value(sagging | {"negative_ductility": 2}) == exactly(value(inputs | {"peak_ductility": 2.5}))
    assert "negative_ductility" in refusal(CHECK, sagging)


def test_a_composite_history_takes_the_mean_ductility_of_each_cycle_and_needs_both_rotations():
    sagging = without(history([0.012, -0.012, 0.012]), "yield_rotation") | {"positive_yield_rotation": "0.004 rad"}
    assert value(sagging | {"negative_yield_rotation": "0.006 rad"}) == exactly(((3 + 2) / 2 / 4) ** 3)
    assert "negative_yield_rotation" in refusal(CHECK, sagging)


def test_the_history_method_never_takes_its_peak_from_composite_ductilities():
    inputs = history([0, 0.05]) | {"positive_ductility": 1, "negative_ductility": 1}
    assert breaches(CHECK.run(inputs)) == {"peak_ductility"}


@pytest.mark.parametrize(("eta", "verdict"), [(31.99, "pass"), (32, "fail"), (32.01, "fail")])
def test_a_damage_of_one_fails(eta, verdict):
    assert CHECK.run(member(2, eta)).verdict == verdict


@pytest.mark.parametrize(
    "inputs",
    [member(mu, 0, method) for mu in (0, 0.8, 1) for method in ("peak", "uniform")]
    + [storey(1, 0, 1), storey(0.5, 0, 0.9), storey(1, 0), storey(0, 0), storey(0.2, 0) | {"span_class": "short"}],
)
def test_an_elastic_response_does_no_damage_and_the_sheet_says_why(inputs):
    result = CHECK.run(inputs)
    assert (result.value("equivalent_cycles", ""), result.value("damage", "")) == (0, 0)
    assert result.plain_pass
    assert "elastic" in remarks(result)


@pytest.mark.parametrize("mu_s", [0.2, 0.999, 1])
def test_an_elastic_storey_passes_its_ductility_to_the_beam(mu_s):
    assert value(storey(mu_s, 0), "peak_ductility") == mu_s


def test_an_end_that_does_not_deform_has_no_life_and_no_damage():
    result = CHECK.run(storey(2, 10, 0))
    assert (result.value("cycles_to_fracture", ""), result.value("damage", "")) == (None, 0)


@pytest.mark.parametrize(
    ("inputs", "named"),
    [(member(mu, 0.001, method), "cumulative_ductility") for mu in (0, 0.8, 1) for method in ("peak", "uniform")]
    + [
        (storey(1, 0.001), "storey_cumulative_ductility"),
        (storey(0.8, 5, 2), "storey_cumulative_ductility"),
        (storey(1, 0, 1.001), "peak_ductility"),
    ],
)
def test_inputs_that_contradict_each_other_are_refused(inputs, named):
    assert named in refusal(CHECK, inputs)


@pytest.mark.parametrize(
    ("inputs", "flagged"),
    [
        (member(1.001, 0), {"cumulative_ductility"}),
        (member(2, 0, "uniform"), {"cumulative_ductility"}),
        (member(2, 0.699), {"cumulative_ductility"}),
        (member(2, 0.7), set()),
        (storey(1.001, 0), {"storey_cumulative_ductility"}),
        (storey(2, 0, 2), {"storey_cumulative_ductility"}),
        (storey(2, 0.699, 2), {"storey_cumulative_ductility"}),
        (storey(2, 0.7, 2), set()),
        (member(4, 3), set()),
        (member(4.001, 3), {"peak_ductility"}),
        (member(4.4, 3) | {"plastic_moment_ratio": "110 %"}, set()),
        (member(4.401, 3) | {"plastic_moment_ratio": 1.1}, {"peak_ductility"}),
        (history([0, -0.02]), set()),
        (history([0, -0.02001]), {"peak_ductility"}),
        (history([0, 0.02]) | {"yield_rotation": "5 mrad"}, set()),
        (history([0, 0.02]) | {"yield_rotation": "4.999 mrad"}, {"peak_ductility"}),
    ],
)
def test_a_pass_outside_a_limit_is_never_plain(inputs, flagged):
    result = CHECK.run(inputs)
    assert (result.verdict, breaches(result), result.plain_pass) == ("pass", flagged, not flagged)
    assert "elastic" not in remarks(result)


@pytest.mark.parametrize(
    ("name", "least", "too_low"),
    [
        *[(f"{side}yield_rotation", "1e-6 rad", "0 deg") for side in ("", "positive_", "negative_")],
        *[(f"{kind}_ductility", 0, -1e-6) for kind in ("peak", "positive", "negative", "storey")],
        *[(f"{kind}cumulative_ductility", 0, -1e-6) for kind in ("", "storey_")],
        *[(name, 0, -1e-6) for name in ("storey_cycles", "equivalent_cycles", "damage")],
        *[(name, 1e-6, 0) for name in ("fatigue_coefficient", "weld_factor", "yield_factor", "cycles_to_fracture")],
        ("plastic_moment_ratio", 1e-6, 0),
        ("design_strength", "0.001 MPa", "0 ksi"),
        ("rotation_history", series([0, 0], "rad"), series([0], "rad")),
        ("rotation_history", series([0, 1, 0], "deg"), series([0, math.nan, 0], "rad")),
    ],
)
def test_a_value_that_cannot_be_is_refused(name, least, too_low):
    inputs = member(0.5, 0)
    assert CHECK.run(inputs | {name: least}).verdict == "pass"
    assert name in refusal(CHECK, inputs | {name: too_low})


@pytest.mark.parametrize(
    ("inputs", "name"),
    [
        (inputs, name)
        for inputs in (history([0, 0.01]), member(2, 9), member(2, 9, "uniform"), storey(2, 9), storey(2, 9, 2))
        for name in inputs
    ],
)
def test_every_input_of_a_method_is_asked_for_by_name(inputs, name):
    assert name in refusal(CHECK, without(inputs, name))


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (history([0, 0.001]), {"counting"}),
        (member(2, 9), set()),
        (member(2, 9) | {"design_strength": "324.9 MPa"}, {"weaker-steel"}),
        (storey(2, 9, 0.8), {"worst-beam"}),
        (storey(2, 9), {"worst-beam", "storey-yield"}),
    ],
)
def test_each_method_states_its_own_conditions(inputs, expected):
    assert remarks(CHECK.run(inputs)) == expected | {"scope", "slab"}
