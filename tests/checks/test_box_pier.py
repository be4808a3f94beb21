import math

import pytest
from history_probes import exactly, refusal, remarks, without
from hypothesis import given, settings
from hypothesis import strategies as st

import steelclause

CHECK = steelclause.check("box-pier")


def pier(height=769, p=0.1, scale=1):
    lengths = {"flange_width": 152, "web_width": 134, "thickness": 9.02, "height": height}
    steel = {"yield_stress": "380 MPa", "elastic_modulus": "199 GPa", "poisson_ratio": 0.29}
    return {name: f"{length * scale} mm" for name, length in lengths.items()} | steel | {"axial_load_ratio": p}


def worked(h, p, b=152, d=134, t=9.02, fy=380, e=199e3, nu=0.29):
    area, inertia = 2 * t * (b + d), (b * (d + 2 * t) ** 3 - (b - 2 * t) * d**3) / 12
    slenderness = 2 * h / (math.pi * math.sqrt(inertia / area)) * math.sqrt(fy / e)
    u = 1 if slenderness <= 0.2 else 1.109 - 0.545 * slenderness if slenderness <= 1 else 1 / (0.773 + slenderness**2)
    moment, euler = fy * inertia / ((d + t) / 2), math.pi**2 * e * inertia / (2 * h) ** 2
    load = min(moment / h * (1 - p), moment / (0.85 * h) * (1 - p * area * fy / euler) * (1 - p / u))
    return {
        ("area", "mm^2"): area,
        ("second_moment", "mm^4"): inertia,
        ("width_thickness_parameter", ""): (b - t) / t * math.sqrt(12 * (1 - nu**2) / (4 * math.pi**2) * fy / e),
        ("slenderness_parameter", ""): slenderness,
        ("yield_moment", "N*mm"): moment,
        ("column_strength_ratio", ""): u,
        ("yield_load", "N"): load,
        ("yield_displacement", "mm"): load * h**3 / (3 * e * inertia) + load * h / (e / (2 + 2 * nu) * 2 * d * t),
    }


def test_the_specimen_matches_table_1():
    result = CHECK.run(pier())
    assert result.value("yield_load", "N") == pytest.approx(110030, rel=0.005)
    assert result.value("yield_displacement", "mm") == pytest.approx(5.19, abs=0.005)
    assert result.value("width_thickness_parameter", "") == pytest.approx(0.37, abs=0.005)
    assert result.value("slenderness_parameter", "") == pytest.approx(0.37, abs=0.005)
    assert result.verdict is None


@pytest.mark.parametrize(
    ("height", "p", "member_governs"), [(300, 0, False), (769, 0.1, False), (1800, 0.4, True), (2800, 0.2, True)]
)
def test_every_result_follows_eqs_11_to_15(height, p, member_governs):
    result = CHECK.run(pier(height, p))
    for (name, unit), expected in worked(height, p).items():
        assert result.value(name, unit) == exactly(expected), name
    assert ("column-curve" in remarks(result)) == member_governs


@pytest.mark.parametrize(
    ("slenderness", "ratio"),
    [(0.1995, 1), (0.2, 1), (0.2005, 0.9997275), (0.999, 0.564545), (1, 0.564), (1.001, 1 / 1.775001)],
)
def test_the_column_curve_changes_branch_at_its_bounds(slenderness, ratio):
    result = CHECK.run({"slenderness_parameter": slenderness}, want=["column_strength_ratio"])
    assert result.value("column_strength_ratio", "") == exactly(ratio)


@settings(max_examples=10)
@given(st.floats(0.5, 20), st.floats(0, 0.8))
def test_scaling_keeps_the_parameters_and_more_axial_load_lowers_the_yield_load(scale, p):
    model, full = CHECK.run(pier(p=p)), CHECK.run(pier(p=p, scale=scale))
    for name, unit, power in [
        ("width_thickness_parameter", "", 0),
        ("slenderness_parameter", "", 0),
        ("yield_displacement", "mm", 1),
        ("yield_load", "kN", 2),
    ]:
        assert full.value(name, unit) == exactly(model.value(name, unit) * scale**power)
    assert CHECK.run(pier(p=p + 0.05)).value("yield_load", "kN") < model.value("yield_load", "kN")


@pytest.mark.parametrize(
    ("name", "allowed", "refused"),
    [
        ("flange_width", "18.05 mm", "1.804 cm"),
        ("web_width", "0.01 mm", "0 m"),
        ("thickness", "0.01 mm", "0 m"),
        ("height", "0.01 mm", "0 m"),
        ("yield_stress", "0.01 MPa", "0 GPa"),
        ("elastic_modulus", "0.01 MPa", "0 GPa"),
        ("poisson_ratio", 0, -0.001),
        ("poisson_ratio", 0.499, "50 %"),
        ("axial_load_ratio", 0, "-0.1 %"),
        ("area", "0.5 mm^2", "0 mm^2"),
        ("second_moment", "0.5 mm^4", "0 mm^4"),
        ("slenderness_parameter", 0.001, 0),
        ("yield_moment", "1 N*mm", "0 N*mm"),
        ("yield_load", "1 N", "0 N"),
    ],
)
def test_a_pier_that_cannot_be_is_refused(name, allowed, refused):
    assert CHECK.run(pier(p=0) | {name: allowed}).value("yield_displacement", "mm") > 0
    assert name in refusal(CHECK, pier(p=0) | {name: refused})


def test_a_case_too_short_for_the_yield_point_says_so():
    assert remarks(CHECK.run(pier())) == {"scope"}
    assert remarks(CHECK.run(without(pier(), "height"))) == {"scope", "incomplete"}


def test_an_axial_load_that_fails_the_column_never_gives_a_yield_load():
    unit_slenderness = {"slenderness_parameter": 1}
    assert CHECK.run(pier(p=0.563) | unit_slenderness).value("yield_load", "N") > 0
    for p in (0.564, "56.5 %", 1.2, 10):
        assert "axial_load_ratio" in refusal(CHECK, pier(p=p) | unit_slenderness)
