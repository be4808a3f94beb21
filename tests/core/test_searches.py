"""Searches across cases and along series give what each case or row gets alone."""

import math

import numpy as np
import openpyxl
import pytest
from scipy.optimize import brentq
from toy_packs import toy

import steelclause
from steelclause import InputError
from steelclause.evaluation import Case, catalogue, side_by_side

SERIES = {"unit": "", "axis": "time"}
PRIVATE = {"private": True}
KINKED = {"cases": [{"when": "t < a", "formula": "t"}, {"formula": "a"}]}
# The target, the search, and its value as a function of a, by calculus.
SEARCHES = [
    ({"formula": "t * exp(-t / a)"}, "peak(y, t=(0, 10))", lambda a: a / math.e),
    ({"formula": "-abs(t - a)"}, "peak_at(y, t=(0.1, 10))", lambda a: a),
    ({"formula": "t + a / t"}, "least(y, t=(0.01, 10))", lambda a: 2 * math.sqrt(a)),
    ({"formula": "t ** 3 - a"}, "root(y, t=(0, 10))", lambda a: a ** (1 / 3)),
    ({"formula": "sin(t * a) - 0.5"}, "first_root(y, t=(0, 10))", lambda a: math.pi / 6 / a),
    ({"formula": "t ** a"}, "integral(y, t=(1, 2 + a))", lambda a: ((2 + a) ** (a + 1) - 1) / (a + 1)),
    (KINKED, "integral(y, t=(0, 4))", lambda a: 4 * a - a * a / 2),
    ({"formula": "a / sqrt(t)"}, "integral(y, t=(0, 4))", lambda a: 4 * a),
]
VALUES = [0.3, 0.5, 1.0, 1.7, 2.0, 3.1]


@pytest.mark.parametrize(("target", "search", "exact"), SEARCHES, ids=[search for _, search, _ in SEARCHES])
def test_a_search_is_the_same_alone_in_an_array_and_along_a_series(tmp_path, target, search, exact):
    rules = {"y": PRIVATE | target, "x": ("", search), "each": ("", "at(x, a=rows)")}
    check = toy(tmp_path, {"a": "", "rows": SERIES}, rules, variables={"t": ""})
    alone = [check.run({"a": a}, want=["x"]).value("x", "") for a in VALUES]
    assert alone == pytest.approx([exact(a) for a in VALUES], rel=1e-8)
    assert check.run({"a": VALUES}, want=["x"]).value("x", "").tolist() == alone
    assert check.run({"rows": VALUES}).value("each", "") == pytest.approx(alone, rel=1e-8)


def test_of_several_roots_the_one_found_is_brents(tmp_path):
    rules = {"y": PRIVATE | {"formula": "sin(9 * t) + t - a"}, "x": ("", "root(y, t=(-2, 7))")}
    found = toy(tmp_path, {"a": ""}, rules, variables={"t": ""}).run({"a": VALUES}).value("x", "")
    assert found == pytest.approx([brentq(lambda t, a=a: math.sin(9 * t) + t - a, -2, 7) for a in VALUES])


@pytest.fixture
def square_roots(tmp_path):
    rules = {
        "y": PRIVATE | {"formula": "t ** 2 - rows"},
        "solved": ("", "root(y, t=(0, 10))"),
        "x": {"cases": [{"when": "exists(solved)", "formula": "solved"}, {"formula": "-1"}]},
    }
    return toy(tmp_path, {"rows": SERIES}, rules, variables={"t": ""})


def test_a_row_with_no_root_does_not_exist_and_is_named_if_used(square_roots):
    assert square_roots.run({"rows": [4, 400, 9]}).value("x", "") == pytest.approx([2, -1, 3])
    with pytest.raises(InputError, match="solved: row 2"):
        square_roots.run({"rows": [4, 400, 9]}, want=["solved"])


def test_a_search_along_a_series_has_a_sheet_and_a_workbook(square_roots, tmp_path):
    result = square_roots.run({"rows": [4, 400, 9]})
    assert "root" in result.explain("x")
    result.write_sheet(tmp_path / "sheet.html")
    result.write_sheet(tmp_path / "book.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "book.xlsx", data_only=True)["Series 1"].iter_rows(values_only=True)
    assert (2, 400, "(none)") in [row[:3] for row in rows]


def test_a_limit_inside_a_search_applies_to_the_cases_that_can_reach_it(tmp_path):
    limited = {"unit": "", "formula": "2 * b", "limits": [{"stated": "twice < 1"}]}
    target = {"cases": [{"when": "a > 1 and t > 0.5", "formula": "twice * t"}, {"formula": "t"}]}
    rules = {"twice": limited, "y": PRIVATE | target, "x": ("", "peak(y, t=(0, 1))")}
    check = toy(tmp_path, {"a": "", "b": ""}, rules, variables={"t": ""}, header='limits_apply = "when-used"')
    assert [bool(check.run({"a": a, "b": 3}).out_of_range) for a in (0, 2)] == [False, True]
    assert check.run({"a": [0, 2], "b": 3}).out_of_range[0].cases.tolist() == [False, True]


BEAM = {
    **{"yield_stress": "365 MPa", "tensile_strength": "520 MPa", "uniform_elongation": "18 %", "thickness": "25 mm"},
    **{"temperature": "10 degC", "strain_rate": "0.1 1/s", "detail": "jass6-scallop", "crack_depth": "0.5 mm"},
    **{"beam_depth": "600 mm", "flange_width": "300 mm", "web_thickness": "12 mm", "shear_span": "3 m"},
}
ROTATIONS = np.geomspace(0.002, 0.04, 7)


def test_an_array_of_rotations_runs_no_case_singly_and_matches_those_that_do():
    brittle, inputs = steelclause.check("brittle-fracture"), BEAM | {"charpy_energy": "80 J"}
    columns = inputs | {"beam_rotation": {"values": ROTATIONS, "unit": "rad"}}
    assert not catalogue().run(Case("brittle-fracture", columns)).alone.any()
    array = brittle.run(columns)
    for index, rotation in enumerate(ROTATIONS):
        alone = brittle.run(inputs | {"beam_rotation": f"{rotation:.17g} rad"})
        assert (array.verdict[index], array.plain_pass[index]) == (alone.verdict, alone.plain_pass)
        assert array.value("peak_required_charpy", "J")[index] == alone.value("peak_required_charpy", "J")
        breached = {breach.quantity for breach in array.out_of_range if breach.cases[index]}
        assert breached == {breach.quantity for breach in alone.out_of_range}


def test_cases_side_by_side_get_what_they_get_alone():
    runner = catalogue().runner("brittle-fracture")
    cases = [Case("brittle-fracture", BEAM | {"beam_rotation": f"{rotation} rad"}) for rotation in ROTATIONS]
    for together, case in zip(side_by_side(map(runner.resumable, cases)), cases, strict=True):
        assert together.value("peak_required_charpy") == runner.run_one(case).value("peak_required_charpy")


def test_a_search_of_a_series_with_no_rows_has_none(tmp_path):
    rules = {
        "y": PRIVATE | {"formula": "t - select(rows, rows > 5)"},
        "x": ("", "count(root(y, t=(0, 10)))"),
    }
    check = toy(tmp_path, {"rows": SERIES}, rules, variables={"t": ""})
    assert [check.run({"rows": rows}).value("x", "") for rows in ([1, 2], [6, 1, 7])] == [0, 2]
