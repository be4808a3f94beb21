import math

import numpy as np
import pytest
from history_probes import breaches, exactly, refusal, remarks, series, without
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import steelclause

CHECK = steelclause.check("ductile-damage")
COMPONENTS = ([0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2])
SHEAR = [0, 0, 0, 300, 0, 0]


def point(stresses, strains, **more):
    stresses, strains = np.asarray(stresses, float).tolist(), np.asarray(strains, float).tolist()
    return {
        "metal": "base",
        "stress_history": series(stresses, "MPa"),
        "plastic_strain_history": series(strains),
    } | more


def at_triaxiality(triaxiality):
    mean = 500 * triaxiality
    return [mean + 1000 / 3, mean - 500 / 3, mean - 500 / 3, 0, 0, 0]


def random_tensors(seed):
    random = np.random.default_rng(seed)
    halves = random.normal(0, 120, (60, 3, 3))
    return halves + halves.transpose(0, 2, 1), np.cumsum(random.choice([0, 0.02, 0.07], 60))


def value(inputs, name="damage", unit=""):
    return CHECK.run(inputs, want=[name]).value(name, unit)


@pytest.mark.parametrize(
    ("metal", "factor", "printed"), [("base", 0.6, 1.53), ("weld", 0.6, 1.47), ("weld", 0.405, 0.992)]
)
def test_the_corrected_parameter_matches_tables_5_and_7(metal, factor, printed):
    inputs = {"metal": metal, "mesh_factor": factor}
    assert value(inputs, "corrected_fracture_parameter") == pytest.approx(printed, abs=0.0005)


@pytest.mark.parametrize("seed", range(3))
def test_every_result_follows_a_working_in_principal_stresses(seed):
    tensors, strains = random_tensors(seed)
    total, onset, mises, triaxialities = 0, None, [], []
    for step, (tensor, strain, growth) in enumerate(zip(tensors, strains, np.diff(strains, prepend=0), strict=True), 1):
        a, b, c = np.linalg.eigvalsh(tensor)
        mises.append(math.sqrt(((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2) / 2))
        triaxialities.append((a + b + c) / 3 / mises[-1])
        added = growth * math.exp(1.5 * triaxialities[-1]) / (0.4 * 2.55) if triaxialities[-1] >= -1 / 3 else 0
        total += added
        if total >= 1 and not onset:
            onset = step, strain - growth * (total - 1) / added, mises[-1]
    inputs = point(tensors[:, *COMPONENTS], strains, mesh_factor=0.4, failure_strain=3)
    result = CHECK.run(inputs)
    assert result.value("damage", "") == exactly(total)
    assert (result.value("onset_step", ""), result.value("onset_plastic_strain", "")) == exactly(onset[:2])
    assert result.value("onset_stress", "MPa") == exactly(onset[2])
    assert result.value("propagation_damage", "") == exactly((strains[-1] - onset[1]) / 3)
    assert list(value(inputs, "mises_history", "MPa")) == exactly(mises)
    assert list(value(inputs, "triaxiality_history")) == exactly(triaxialities)


@settings(max_examples=10)
@given(st.floats(-0.33, 2))
def test_at_constant_triaxiality_onset_comes_at_the_fracture_strain(triaxiality):
    result = CHECK.run(point([at_triaxiality(triaxiality)] * 3, [0.1, 1, 5], triaxiality=triaxiality))
    assert result.value("fracture_strain", "") == exactly(2.55 * math.exp(-1.5 * triaxiality))
    assert result.value("onset_plastic_strain", "") == exactly(2.55 * math.exp(-1.5 * triaxiality))


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(0.1, 10), st.floats(0.24, 1))
def test_damage_never_falls_ignores_the_stresses_axes_and_size_and_goes_inversely_as_alpha(seed, scale, factor):
    tensors, strains = random_tensors(seed)
    turn = Rotation.from_rotvec(np.random.default_rng(seed).normal(size=3)).as_matrix()
    damage = value(point(tensors[:, *COMPONENTS], strains))
    turned = scale * turn @ tensors @ turn.T
    assert value(point(turned[:, *COMPONENTS], strains, mesh_factor=factor)) == exactly(damage / factor)
    assert value(point(tensors[:40, *COMPONENTS], strains[:40])) <= damage


@pytest.mark.parametrize(("below", "counts"), [(0, True), (0.995e-6, True), (1.005e-6, False), (0.3, False)])
def test_uniaxial_compression_counts_and_anything_more_confined_does_not(below, counts):
    triaxiality = -1 / 3 - below
    result = CHECK.run(point([at_triaxiality(triaxiality)], [1], triaxiality=triaxiality))
    assert result.value("damage", "") == exactly(counts * math.exp(1.5 * triaxiality) / 2.55)
    assert (result.value("fracture_strain", "") is not None) == counts


def test_elastic_steps_add_nothing_even_when_hydrostatic_or_unloaded():
    inputs = point([[0] * 6, [100.1] * 3 + [0] * 3, [300, 300, 300.001, 0, 0, 0], SHEAR], [0, 0, 0, 0.51])
    assert value(inputs) == exactly(0.2)
    assert list(value(inputs, "triaxiality_history")[:2]) == [0, 0]


def test_triaxiality_is_defined_at_the_smallest_stress():
    assert value(point([[1e-6, 0, 0, 0, 0, 0]], [1])) == exactly(math.exp(0.5) / 2.55)


def test_without_onset_nothing_softens():
    result = CHECK.run(point([SHEAR], [2.549]))
    assert result.plain_pass
    assert [result.value("onset_step", ""), result.value("onset_plastic_strain", "")] == [None, None]
    assert result.value("onset_stress", "MPa") is None
    assert (result.value("propagation_damage", ""), result.value("element_deleted", "")) == (0, False)
    assert remarks(result) == {"steel", "mesh", "no-onset"}


@pytest.mark.parametrize("steps", [1, 3, 7, 10, 49])
def test_a_damage_of_one_fails_and_has_an_onset_however_it_rounds(steps):
    result = CHECK.run(point([SHEAR] * steps, np.arange(1, steps + 1) * 2.55 / steps, failure_strain=1))
    assert (result.verdict, result.value("onset_step", "")) == ("fail", steps)
    assert 0 <= result.value("propagation_damage", "") < 1e-12


@pytest.mark.parametrize(("last", "softened", "deleted"), [(3.049, 0.998, False), (3.05, 1, True), (4, 1, True)])
def test_softening_has_no_cut_off_and_ends_in_deletion(last, softened, deleted):
    result = CHECK.run(point([SHEAR, at_triaxiality(-1)], [2.6, last], failure_strain=0.5))
    assert result.value("propagation_damage", "") == exactly(softened)
    assert result.value("element_deleted", "") == deleted
    assert "softening" in remarks(result)


def test_an_onset_without_a_failure_strain_says_that_softening_is_not_followed():
    assert remarks(CHECK.run(point([SHEAR], [3]))) == {"steel", "mesh", "softening-unchecked"}


def test_a_given_parameter_needs_no_metal():
    result = CHECK.run(without(point([SHEAR], [1], fracture_parameter=2), "metal"))
    assert result.value("damage", "") == exactly(0.5)
    assert "steel" not in remarks(result)


@pytest.mark.parametrize(
    ("factor", "inside"), [(0.2399, False), (0.24, True), ("24 %", True), (1, True), (1.001, False)]
)
def test_the_mesh_factor_is_flagged_outside_table_10(factor, inside):
    assert breaches(CHECK.run(point([SHEAR], [0.1], mesh_factor=factor))) == (set() if inside else {"mesh_factor"})


@pytest.mark.parametrize(("strain", "warned"), [(5.2, False), (5.21, True), ("58 %", False)])
def test_a_failure_strain_that_looks_like_a_percentage_is_remarked_on(strain, warned):
    assert ("large-failure-strain" in remarks(CHECK.run(point([SHEAR], [3], failure_strain=strain)))) == warned


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        *[({name: 0}, name) for name in ("mesh_factor", "fracture_parameter", "failure_strain")],
        ({"corrected_fracture_parameter": 0}, "corrected_fracture_parameter"),
        ({"damage": -0.001}, "damage"),
        *[
            ({"plastic_strain_history": series(strains)}, "plastic_strain_history")
            for strains in ([-0.001, 0.1], [0.2, 0.199], [0.1], [0.1, 0.2, 0.3], [], [0.1, math.nan])
        ],
        ({"stress_history": series([SHEAR[:5]] * 2, "MPa")}, "stress_history"),
        ({"stress_history": series([SHEAR, [math.inf] * 6], "MPa")}, "stress_history"),
    ],
)
def test_a_history_or_parameter_that_cannot_be_is_refused(changed, named):
    assert named in refusal(CHECK, point([SHEAR] * 2, [0.1, 0.2]) | changed)
