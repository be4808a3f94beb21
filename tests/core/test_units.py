import math

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_packs import toy

from steelclause import InputError
from steelclause.units.conversion import read_quantity, scale_of
from steelclause.units.unit import normalise

UNITS = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("typed", "declared", "expected"),
    [
        ("２５ ㎜", "mm", 25),
        ("1．5mm", "mm", 1.5),
        ("0.009 m", "mm", 9),
        ("2 in", "mm", 50.8),
        ("\u200b9 mm\u200e", "mm", 9),
        ("20 ft-lb", "J", 27116.358966628),
        ("50 KSI", "MPa", 344.737864658),
        ("2%rad", "rad", 0.02),
        ("―20゜C", "degC", -20),
        ("273.15 °K", "degC", 0),
        ("1 ft", "mm", 304.8),
        ("500 µm", "mm", 0.5),
        ("500 μm", "mm", 0.5),
        ("−5 mm", "mm", -5),
        ("－5 mm", "mm", -5),
        ("1,200.5 mm", "mm", 1200.5),
        ("1,200,000 N", "N", 1.2e6),
        ("350 N/mm2", "MPa", 350),
        ("350 N/㎟", "MPa", 350),
        ("350 N/mm²", "MPa", 350),
        ("350 N mm-2", "MPa", 350),
        ("350 Mpa", "MPa", 350),
        ("2.05×10⁵ N/mm²", "MPa", 205000),
        ("205 GPa", "MPa", 205000),
        ("2.4 tf/cm2", "MPa", 235.3596),
        ("50 kgf/mm^2", "MPa", 490.3325),
        ("50 ksi", "MPa", 344.737864658),
        ("1 tonf", "N", 9806.65),
        ("1 kip", "N", 4448.2216152605),
        ("3 KN", "N", 3000),
        ("1 kN･m", "N*mm", 1e6),
        ("1 kN・m", "N*mm", 1e6),
        ("1 kN-m", "N*mm", 1e6),
        ("1 kNm", "N*mm", 1e6),
        ("1 kip*ft", "N*mm", 1355817.9483314),
        ("1 MPa√m", "MPa*mm^0.5", math.sqrt(1000)),
        ("1 N/mm^(3/2)", "MPa*mm^0.5", 1),
        ("1 kJ/m^2", "N/mm", 1),
        ("4.8 kgf·m", "J", 4.8 * 9806.65),
        ("−10 ℃", "degC", -10),
        ("263.15 K", "degC", -10),
        ("32 °F", "degC", 0),
        ("20 degC", "K", 20),
        ("18 degF", "K", 10),
        ("2％", "", 0.02),
        ("1/50", "%", 0.02),
        ("1/100 rad", "rad", 0.01),
        ("30°", "rad", math.pi / 6),
        ("0.1 /s", "1/s", 0.1),
        ("10 %/s", "1/s", 0.1),
    ],
)
def test_spellings_that_engineers_use_are_read(typed, declared, expected):
    assert read_quantity(typed, declared) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("typed", "declared"),
    [
        *(
            (text, "mm")
            for text in ("1,5 mm", "1,200 mm", "1，200 mm", "1 200 mm", "1'200 mm", "1.200,5 mm", "1.2.3 mm")
        ),
        *((text, "mm") for text in ("1 1/2 in", "1½ in", "1/2 in", "10～20 mm", "≦5 mm", "<5 mm", "9 mm 2", "5 Mm")),
        *((text, "mm") for text in ("mm", "", "25", "nan mm", "inf mm", "1e999 mm", "1e-999 mm", "9**9**9 mm", "9 kN")),
        *((text, "mm") for text in ("1 mm^9^9^9", "10³ mm", "--5 mm", "5-3 mm", "1" * 500 + " mm")),
        *((text, "MPa") for text in ("350 mPa", "350 mpa", "41 kg/mm2", "1 N/mm mm")),
        *((text, "N") for text in ("1 ton", "1 t", "1 kn")),
        *((text, "") for text in ("2 deg", "2e6 cycles", "1/0", "1/2 %")),
        ("30", "rad"),
        ("30 %", "rad"),
        ("47 N*m", "J"),
        ("47 J", "N*mm"),
        ("1 MPa m^1/2", "MPa*mm^0.5"),
    ],
)
def test_anything_with_two_readings_or_the_wrong_kind_is_refused(typed, declared):
    with pytest.raises(InputError):
        read_quantity(typed, declared)


@settings(max_examples=1500)
@given(st.text("0123456789.,e+-−/^*() ²³⁻√·mNkPaJsK%°℃½", max_size=16) | st.text(max_size=8))
def test_any_text_gives_a_finite_number_or_a_clear_error(text):
    for typed in (text, f"1 {text}"):
        try:
            assert math.isfinite(read_quantity(typed, "mm"))
        except InputError as error:
            assert str(error)


def test_only_a_temperature_gains_the_offset():
    assert scale_of("K", "degC").outward(20) == 293.15
    assert scale_of("K", "K").outward(20) == scale_of("degC", "K").outward(20) == 20


def test_units_are_scaled_before_pure_numbers_are_added(tmp_path):
    check = toy(tmp_path, {"a": "m", "b": "cm", "p": "%"}, {"x": ("", "a / b + 2"), "y": ("", "10 * p - 2")})
    result = check.run({"a": "1 m", "b": "10 cm", "p": "50 %"}, want=["x", "y"])
    assert (result.value("x", ""), result.value("y", "")) == (12, 3)


@pytest.mark.parametrize(
    ("quantity", "unit", "expected"),
    [
        (UNITS("2 inch"), "mm", 50.8),
        (UNITS("350 N/mm**2"), "MPa", 350),
        (UNITS("50 ksi"), "MPa", 344.7378646),
        (UNITS("3 kN*m"), "kN*m", 3),
        (UNITS.Quantity(-10, "degC"), "degC", -10),
        (UNITS.Quantity(-10, "degC"), "K", -10),
        (UNITS.Quantity(9, "delta_degF"), "K", 5),
        (UNITS("263.15 K"), "degC", -10),
        (UNITS("60 degree"), "deg", 60),
        (UNITS("5 mrad"), "rad", 0.005),
        (UNITS("5 %"), "", 0.05),
        (UNITS("1 m") / UNITS("1 mm"), "", 1000),
        (UNITS("0.1 / s"), "1/s", 0.1),
        (UNITS("47 J"), "J", 47),
        (np.array([1, 2]) * UNITS.cm, "mm", [10, 20]),
    ],
)
def test_pint_quantities_from_any_registry_are_taken(tmp_path, quantity, unit, expected):
    result = toy(tmp_path, {"a": unit}, {"x": (unit, "a")}).run({"a": quantity})
    assert result.value("x", unit) == pytest.approx(expected)


@pytest.mark.parametrize(("quantity", "unit"), [("2 degree", ""), ("5 mrad", "%"), ("5 %", "rad"), ("2 lbf", "mm")])
def test_a_pint_quantity_of_the_wrong_kind_is_refused(tmp_path, quantity, unit):
    with pytest.raises(InputError, match="a: expected"):
        toy(tmp_path, {"a": unit}, {"x": (unit, "a")}).run({"a": UNITS(quantity)})


@pytest.mark.parametrize(
    ("typed", "plain"), [("ｽｶﾗｯﾌﾟ", "スカラップ"), ("ﾋﾟｰｸ", "ピーク"), ("ー５", "-5"), ("ア-1", "ア-1")]
)
def test_half_width_kana_become_the_letters_that_they_spell(typed, plain):
    assert normalise(typed) == plain
