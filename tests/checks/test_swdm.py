import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import steelclause

SWDM = steelclause.check("swdm")
CONSTANTS = ("void_growth_coefficient", "triaxiality_exponent", "growth_asymmetry", "lode_exponent", "capacity_decay")
TENSION, COMPRESSION, SHEAR = [400, 0, 0, 0, 0, 0], [-400, 0, 0, 0, 0, 0], [0, 0, 0, 200, 0, 0]
seeds = st.integers(0, 10**6)


def run(stresses, strains, unit="MPa", **more):
    histories = {
        "stress_history": {"values": np.asarray(stresses, float).tolist(), "unit": unit},
        "plastic_strain_history": {"values": list(map(float, strains)), "unit": ""},
    }
    return SWDM.run(histories | more)


def random_history(seed, rows=25):
    random = np.random.default_rng(seed)
    return random.normal(0, 200, (rows, 6)), np.cumsum(random.uniform(-0.05, 0.2, rows).clip(0))


def tensor(row):
    xx, yy, zz, xy, xz, yz = row
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def worked(stresses, strains, c=0.1415, a=1.3, beta=1.3, kappa=0.33, decay=0.22):
    etas, lodes, growths = [], [], np.diff(strains, prepend=0)
    demand = compressed = damage = 0.0
    for row, growth in zip(stresses, growths, strict=True):
        mean = np.trace(tensor(row)) / 3
        principal = np.linalg.eigvalsh(tensor(row)) - mean
        j2 = (principal**2).sum() / 2
        eta, lode = mean / math.sqrt(3 * j2), 3 * math.sqrt(3) * principal.prod() / (2 * j2**1.5)
        weight = (beta * math.exp(a * eta) - math.exp(-a * eta)) * math.exp(kappa * abs(lode))
        demand = max(0, demand + c * weight * growth)
        compressed += growth if eta <= 0 else 0
        damage = max(damage, demand * math.exp(decay * compressed))
        etas.append(eta)
        lodes.append(lode)
    expected = {"triaxiality_history": etas, "lode_history": lodes, "demand": demand, "damage": damage}
    for side, rows in (("tensile", np.array(etas) >= 0), ("compressive", np.array(etas) < 0)):
        expected[f"mean_{side}_triaxiality"] = np.average(etas, weights=growths * rows)
        expected[f"mean_{side}_lode"] = np.average(lodes, weights=growths * rows)
    return expected | {"capacity": math.exp(-decay * compressed)}


@pytest.mark.parametrize("constants", [(), (0.3, 1.1, 1.6, 0.5, 0.4), (0.3, 1.1, 1.6, 0, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_every_rule_agrees_with_a_working_in_principal_stresses(seed, constants):
    history = random_history(seed)
    result = run(*history, **dict(zip(CONSTANTS, constants, strict=False)))
    for name, expected in worked(*history, *constants).items():
        assert result.value(name, "") == pytest.approx(expected, rel=1e-9, abs=1e-12), name


def test_the_named_stress_states_of_section_5_1_have_their_coordinates():
    plane = [(400, 400), (400, 200), (400, 0), (400, -400), (-400, 0), (-400, -200), (-400, -400)]
    result = run([[*pair, 0, 0, 0, 0] for pair in plane], [0.1] * 7)
    etas = [2 / 3, 3**-0.5, 1 / 3, 0, -1 / 3, -(3**-0.5), -2 / 3]
    assert result.value("triaxiality_history", "") == pytest.approx(etas)
    assert result.value("lode_history", "") == pytest.approx([-1, 0, 1, 0, -1, 0, 1])


@given(seeds)
def test_plane_stress_obeys_equation_22(seed):
    stresses, strains = random_history(seed)
    result = run(stresses * [1, 1, 0, 1, 0, 0], strains)
    eta = np.asarray(result.value("triaxiality_history", ""))
    assert result.value("lode_history", "") == pytest.approx(-13.5 * eta * (eta**2 - 1 / 3), abs=1e-9)


@given(seeds, st.floats(1e-3, 1e3))
def test_rotating_or_scaling_the_stresses_changes_nothing(seed, scale):
    stresses, strains = random_history(seed)
    turn = Rotation.from_rotvec(stresses[0, :3]).as_matrix()
    turned = [scale * (turn @ tensor(row) @ turn.T)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] for row in stresses]
    before, after = run(stresses, strains), run(turned, strains, "kPa")
    for name in ("damage", "demand", "capacity", "lode_history"):
        assert after.value(name, "") == pytest.approx(before.value(name, ""), abs=1e-9)


@given(seeds, st.integers(1, 24))
def test_extending_a_history_never_lowers_the_damage(seed, rows):
    stresses, strains = random_history(seed)
    assert run(stresses, strains).value("damage", "") >= run(stresses[:rows], strains[:rows]).value("damage", "")


@pytest.mark.parametrize(("strain", "verdict"), [(3.735, "pass"), (3.745, "fail")])
def test_uniaxial_tension_cracks_at_the_strain_that_the_sheet_quotes(strain, verdict):
    assert run([TENSION], [strain]).verdict == verdict


def test_a_damage_of_exactly_one_is_a_crack():
    assert run([SHEAR], [2], void_growth_coefficient=0.5, growth_asymmetry=2, capacity_decay=0).verdict == "fail"


def test_compression_earns_no_credit_against_later_tension():
    result = run([COMPRESSION, TENSION], [1, 1.5])
    assert result.value("demand", "") == pytest.approx(run([TENSION], [0.5]).value("demand", ""))
    assert result.value("capacity", "") == pytest.approx(math.exp(-0.22))


def test_closing_voids_do_not_undo_a_crack():
    result = run([[500, 500, 0, 0, 0, 0], [-500, -500, 0, 0, 0, 0]], [2, 3])
    assert result.value("demand", "") < result.value("capacity", "")
    assert result.verdict == "fail"


def test_pure_shear_lowers_the_capacity_but_is_averaged_with_tension():
    result = run([SHEAR], [0.5])
    assert result.value("capacity", "") == pytest.approx(math.exp(-0.11))
    assert result.value("mean_tensile_triaxiality", "") == 0
    assert result.value("mean_compressive_triaxiality", "") is None
    assert result.value("mean_compressive_lode", "") is None


def test_elastic_rows_add_nothing_even_when_almost_hydrostatic():
    result = run([[0] * 6, [0.1, 0.1, 0.1, 0, 0, 0], [300, 300, 300.0001, 0, 0, 0]], [0, 0, 0])
    assert list(result.value("lode_history", ""))[:2] == [0, 0]
    assert [result.value(name, "") for name in ("demand", "capacity", "damage")] == [0, 1, 0]
    assert result.value("mean_tensile_triaxiality", "") is None
    assert result.value("mean_tensile_lode", "") is None
    assert result.plain_pass


@pytest.mark.parametrize(
    ("stresses", "strains", "named"),
    [
        ([TENSION, TENSION], [0.1], "history"),
        ([], [], "history"),
        ([TENSION[:5]], [0.1], "stress_history"),
        ([[math.nan, 0, 0, 0, 0, 0]], [0.1], "stress_history"),
        ([TENSION], [-0.001], "plastic_strain_history"),
        ([TENSION, TENSION], [0.2, 0.199], "plastic_strain_history"),
        ([[300, 300, 300.0001, 0, 0, 0]], [0.1], "row 1"),
    ],
)
def test_a_damaged_history_is_refused(stresses, strains, named):
    with pytest.raises(steelclause.InputError, match=named):
        run(stresses, strains)


@pytest.mark.parametrize(("name", "value"), [*zip(CONSTANTS, (0, 0, 0, -0.001, -0.001), strict=True), ("damage", -0.1)])
def test_an_impossible_constant_is_refused(name, value):
    with pytest.raises(steelclause.InputError, match=name):
        run([TENSION], [0.1], **{name: value})


def test_the_result_says_how_little_the_model_was_tried():
    always = {"borrowed-constants", "two-tubes-only", "one-point-only"}
    assert {remark.name for remark in run([TENSION], [0.1]).remarks} == always
    assert {remark.name for remark in run([TENSION], [0.1], capacity=0.5).remarks} == always | {"given-end-values"}
