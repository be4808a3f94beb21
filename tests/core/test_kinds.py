"""Kinds of quantity that a user's pack defines."""

import numpy as np
import pytest
from toy_packs import toy

from steelclause import InputError, PackError

BOLT = '[kind.bolt]\nlabel = "bolt diameter"\nunit = "mm"\nlow = 6\nhigh = 100\nslips = ["in"]\ncite = "handbook:a"\n'
AIR = '[kind.air]\nlabel = "air temperature"\nunit = "{}"\nlow = {}\nhigh = {}\n'


def with_kind(folder, kind, name, unit, header="", **keys):
    inputs = {"x": {"unit": unit, "kind": name, **keys}}
    return toy(folder, inputs, {"y": (unit, "x")}, holds="x <= y", header=header, more=kind)


def test_a_value_outside_its_kind_is_no_plain_pass_and_its_slip_is_named(tmp_path):
    check = with_kind(tmp_path, BOLT, "bolt", "cm")
    assert [check.run({"x": x}).plain_pass for x in ("0.6 cm", "100 mm", "101 mm")] == [True, True, False]
    (breach,) = check.run({"x": "0.75 mm"}).to_dict()["out_of_range"]
    assert (breach["quantity"], breach["basis"]) == ("x", "ours")
    assert "0.75 in is 19" in breach["message"]
    many = check.run({"x": {"values": np.array([5.0, 6, 101]), "unit": "mm"}})
    assert many.plain_pass.tolist() == [False, True, False]
    assert [remedy.value for remedy in check.limits({"x": "2 mm"}).outside[0].remedies] == [6]


def test_a_kind_bounds_no_default_and_may_refuse(tmp_path):
    check = with_kind(tmp_path, BOLT, "bolt", "mm", 'implausible = "refuse"', default="1 mm")
    assert check.run({}).plain_pass
    with pytest.raises(InputError, match="x: 1 mm is no bolt diameter"):
        check.run({"x": "1 mm"})


def test_bounds_below_zero_fahrenheit_lie_where_a_thermometer_has_them(tmp_path):
    check = with_kind(tmp_path, AIR.format("degF", -40, 122), "air", "degC")  # from -40 to 50 degC
    passes = [check.run({"x": f"{x} degC"}).plain_pass for x in (-41, -40, -10, 50, 51)]
    assert passes == [False, True, True, True, False]


def test_a_negative_fahrenheit_temperature_in_a_formula_is_that_temperature(tmp_path):
    assert toy(tmp_path, {}, {"y": ("degC", "-4[degF]")}).run({}).value("y", "degC") == -20


@pytest.mark.parametrize(
    ("kind", "name", "unit", "cause"),
    [
        (BOLT, "bolts", "mm", r"input\.x: .*did you mean bolt"),
        (BOLT, "bolt", "kN", r"input\.x: the kind 'bolt' is for"),
        (AIR.format("K", 233, 323), "air", "degC", r"input\.x: the kind 'air' is for"),
        (AIR.format("degC", 50, -40), "air", "degC", r"kind\.air: low must be below high"),
        (BOLT.replace('"in"', '"kN"'), "bolt", "mm", r"kind\.bolt: slips"),
        (BOLT.replace("handbook:a", "handbook:b"), "bolt", "mm", r"kind\.bolt: .*handbook:b"),
        (BOLT.replace("kind.bolt", "kind.yield-stress"), "yield-stress", "mm", "already defined"),
    ],
)
def test_a_faulty_kind_is_refused_with_its_place(tmp_path, kind, name, unit, cause):
    with pytest.raises(PackError, match=cause):
        with_kind(tmp_path, kind, name, unit)
