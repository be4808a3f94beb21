"""`limits` on cases and projects, its checklist, and the valid range of `solve`."""

import json
import math
import re
from pathlib import Path

import pytest
from command_line import steelclause as command
from toy_packs import toy
from weld_case import WELD

import steelclause
from steelclause.trace.margins import Standing

ROOT = Path(__file__).parents[2]
SCHEDULE = "Mark,Leg (mm),Angle (deg)\nA,9,90\nB,4,90\n<i>C,9,40\nD,9,\n"
PROJECT = """
check = "fillet-weld"
inputs = { weld_tensile_strength = "600 MPa", base_tensile_strength = "490 MPa" }
comments.skew_angle = "Confirmed by a trial weld"
[table]
file = "welds.csv"
key = "Mark"
columns = { leg_size = "Leg (mm)", skew_angle = "Angle (deg)" }
"""


def case_file(folder, check, inputs, **more):
    (folder / "case.json").write_text(json.dumps({"check": check, "inputs": inputs, **more}), encoding="utf-8")
    return folder / "case.json"


def project_file(folder, schedule=SCHEDULE):
    (folder / "welds.csv").write_text(schedule, encoding="utf-8")
    (folder / "project.toml").write_text(PROJECT, encoding="utf-8")
    return folder / "project.toml"


def limited(folder, limit, formula="x", unit="mm", **inputs):
    """A check in which y follows from x, and has one limit."""
    return toy(folder, {"x": "mm"} | inputs, {"y": {"unit": unit, "formula": formula, "limits": [limit]}})


def test_one_input_is_enough_and_want_is_ignored(tmp_path):
    done = command("limits", case_file(tmp_path, "gable-connection", {"skew_angle": "55 deg"}, want=["x"]), "--json")
    limits = json.loads(done.out)["limits"]
    (breach,) = (limit for limit in limits if limit["state"] == "outside")
    numbers = {"basis": "stated", "value": 55, "low": 60, "high": 90, "unit": "deg", "margin": -5, "needs": []}
    assert done.status == 3 and numbers.items() <= breach.items() and "Shiraga" in breach["citations"][0]
    assert breach["remedies"] == [{"input": "skew_angle", "value": 60, "unit": "deg", "breaks": []}]
    assert {tuple(limit["needs"]) for limit in limits if limit["quantity"] == "beam_depth"} == {("beam_depth",)}


@pytest.mark.parametrize(("leg", "status"), [("9 mm", 0), ("4 mm", 3), ("-4 mm", 2), ("9 kN", 2), (["8 mm"] * 2, 2)])
def test_the_status_tells_validity_and_not_the_verdict(tmp_path, leg, status):
    path = case_file(tmp_path, "fillet-weld", WELD | {"leg_size": leg, "tension": "3000 kN"})
    done = command("limits", path)
    assert done.status == status and ("case.json: leg_size" in done.err) == (status == 2)


def test_the_service_temperature_mends_the_equivalent_temperature():
    check = steelclause.check("brittle-fracture")
    inputs = {"temperature": "-150 degC", "rate_shift": "-20 K", "prestrain_shift": "-10 K", "heating": "5 K"}
    (breach,) = (limit for limit in check.limits(inputs).outside if limit.quantity == "equivalent_temperature")
    assert (breach.value, breach.low, breach.margin) == (-175, -105, -70)
    assert {remedy.input: remedy.value for remedy in breach.remedies}["temperature"] == -80


@pytest.mark.parametrize(
    ("limit", "formula", "x", "nearest"),
    [
        ("y < 2[mm]", "x", "3 mm", 1.9999),
        ("y == 7[mm]", "2 * x", "1 mm", 3.5),
        ("y >= 0[mm]", "x", "-1 mm", 0),
        ("100[mm] <= y <= 100.001[mm]", "x", "1 cm", 10),
        ("y >= 3[mm]", "abs(x - 10[mm])", "9 mm", 7),
        ("y >= 3[mm]", "abs(x - 10[mm])", "11 mm", 13),
        ("y <= 16.5[mm]", "x", "9000000 mm", 16.5),
        ("y >= 2[mm]", "x", "1e-300 mm", 2),
        ("y <= 1[mm]", "3 * x", "1 mm", 0.33333),
    ],
)
def test_a_remedy_is_the_nearest_short_number_within_in_the_typed_unit(tmp_path, limit, formula, x, nearest):
    (breach,) = limited(tmp_path, {"stated": limit}, formula).limits({"x": x})
    assert breach.remedies == (steelclause.Remedy("x", nearest, x.split()[1], ()),)


def test_an_input_that_cannot_mend_alone_is_not_offered(tmp_path):
    check = limited(tmp_path, {"stated": "y <= 5[mm]"}, "max(x, z)", z="mm")
    assert [[r.input for r in check.limits({"x": "9 mm", "z": z})[0].remedies] for z in ("4 mm", "6 mm")] == [["x"], []]


def test_a_computed_bound_is_in_the_unit_of_the_value_and_its_input_is_a_remedy(tmp_path):
    (limit,) = limited(tmp_path, {"stated": "y <= 2 * z"}, z="m").limits({"x": "50 mm", "z": "0.02 m"})
    assert (limit.value, limit.low, limit.high, limit.margin, limit.unit) == (50, None, 40, -10, "mm")
    assert {remedy.input: remedy.value for remedy in limit.remedies} == {"x": 40, "z": 0.025}


def test_a_series_shows_its_tightest_row_and_is_mended_by_a_factor(tmp_path):
    history = {"unit": "mm", "axis": "time", "limits": [{"tested": "1[mm] <= x <= 10[mm]"}]}
    check = toy(tmp_path, {"x": history}, {"y": ("mm", "largest(x)")})
    (within,), (outside,) = (check.limits({"x": {"values": rows, "unit": "mm"}}) for rows in ([5, 2, 7], [11, 20, 4]))
    assert [(limit.row, limit.margin) for limit in (within, outside)] == [(2, 1), (2, -10)]
    assert (outside.remedies, [factor.value for factor in outside.factors]) == ((), [0.5])


def test_a_remedy_names_the_limits_that_it_breaks():
    inputs = {"weld_tensile_strength": "600 MPa", "base_tensile_strength": "800 MPa"}
    limits = steelclause.check("fillet-weld").limits(inputs)
    (matching,) = (limit for limit in limits.outside if limit.quantity == "weld_tensile_strength")
    assert [(remedy.input, remedy.value, remedy.breaks) for remedy in matching.remedies] == [
        ("base_tensile_strength", 600, ()),
        ("weld_tensile_strength", 800, ("weld_tensile_strength",)),
    ]


def test_a_gap_in_a_file_is_a_breach_that_no_typed_value_mends(tmp_path):
    rows = (f"{0.01 * (step + 500 * (step > 100)):.2f},{0.01 * math.sin(step / 5):.6f}\n" for step in range(200))
    (tmp_path / "rotation.csv").write_text("time (s),rotation (rad)\n" + "".join(rows), encoding="utf-8")
    inputs = {"method": "history", "yield_rotation": "0.006 rad", "rotation_history": {"file": "rotation.csv"}}
    done = command("limits", case_file(tmp_path, "beam-end-fatigue", inputs), "--json")
    (breach,) = (limit for limit in json.loads(done.out)["limits"] if limit["state"] == "outside")
    assert (done.status, breach["quantity"], breach["remedies"]) == (3, "missing_time", [])


def test_a_section_is_mended_by_another_from_the_catalogue():
    check = steelclause.check("fillet-connection")
    (breach,) = (x for x in check.limits({"section": "H-400x200x8x13"}).outside if x.quantity == "beam_depth")
    (remedy,) = breach.remedies
    assert [x.value for x in check.limits({"section": remedy.value}) if x.limit == breach.limit] == [300]


@pytest.mark.parametrize(("low", "high"), [(1.0, 2.0), (None, 2.0), (1.0, None), (1.5, 1.5), (0.0, None), (None, -9.0)])
@pytest.mark.parametrize("value", [-1e9, -9.0, 0.0, 0.9999, 1.0, 1.5, 2.0, 2.0001, 1e9])
def test_the_bars_mark_is_in_its_range_just_when_the_value_is(value, low, high):
    is_within = (low is None or low <= value) and (high is None or value <= high)
    start, end, place = Standing(value, low, high).places("within" if is_within else "outside")
    assert 0 < place < 1 and (start <= place <= end) == is_within


def test_a_project_gives_members_against_limits(tmp_path):
    done = command("limits", project_file(tmp_path))
    assert done.status == 3 and "4 members: 2 outside, 2 within" in done.out
    assert re.search(r"^B +OUTSIDE .* 4 ! ", done.out, re.MULTILINE) and "within with leg_size = 4.5 mm" in done.out


def test_a_bad_row_spoils_only_its_own_line(tmp_path):
    done = command("limits", project_file(tmp_path, SCHEDULE + "E,-1,90\n"), "--json")
    *lines, bad = map(json.loads, done.out.splitlines())
    outside = {line["key"]: {x["quantity"] for x in line["limits"] if x["state"] == "outside"} for line in lines}
    assert outside == {"A": set(), "B": {"obtuse_leg_size", "acute_leg_size"}, "<i>C": {"skew_angle"}, "D": set()}
    assert done.status == 2 and bad["key"] == "E" and "welds.csv" in bad["error"]


@pytest.mark.parametrize(("language", "title"), [("en", "Validity checklist"), ("ja", "適用範囲チェックリスト")])
def test_the_checklist_of_a_case_and_of_a_project(tmp_path, language, title):
    case = case_file(tmp_path, "fillet-weld", {"skew_angle": "40 deg"}, comments={"skew_angle": "by a trial weld"})
    for path in (case, project_file(tmp_path)):
        for name in ("list.html", "list.pdf"):
            assert command("limits", path, "-o", tmp_path / name, "--lang", language).status == 3
        page = (tmp_path / "list.html").read_text(encoding="utf-8")
        assert all(text in page for text in (title, "−3.5°", "43.5°", "gauge outside", "by a trial weld"))
        assert "<i>C" not in page and (tmp_path / "list.pdf").read_bytes().startswith(b"%PDF")
    assert command("limits", case, "-o", case).status == 2 and json.loads(case.read_text(encoding="utf-8"))


def test_a_sheet_shows_the_margin(tmp_path):
    steelclause.check("fillet-weld").run(WELD | {"leg_size": "4 mm"}).write_sheet(tmp_path / "sheet.html")
    assert re.search(r'−0\.5\smm\s*<svg class="gauge outside"', (tmp_path / "sheet.html").read_text(encoding="utf-8"))


def test_solve_gives_the_range_that_both_passes_and_is_valid():
    weld = steelclause.check("fillet-weld")
    light, usual, heavy = (weld.solve(WELD | {"tension": f"{load} kN"}, "leg_size") for load in (500, 900, 3000))
    assert light.value("mm") < 4.5 and "leg_size from 4.5 mm up to 16 mm" in repr(light)
    assert light.to_dict()["solve"]["valid_ranges"] == [{"low": 4.5, "high": 16, "unit": "mm"}]
    assert [(found.low, found.high) for found in usual.valid_ranges] == [(pytest.approx(usual.value("mm"), 1e-4), 16)]
    assert weld.run(WELD | {"leg_size": f"{usual.valid_ranges[0].low} mm"}).plain_pass
    assert heavy.valid_ranges == () and "No value of leg_size" in repr(heavy)


def test_the_manuals_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.findall(r"```python\n(.*?)```", (ROOT / "docs/validity.md").read_text(encoding="utf-8"), re.DOTALL)[0], {})
    assert "skew_angle -5.0 deg" in capsys.readouterr().out and Path("checklist.html").exists()


def test_a_remedy_goes_on_to_where_the_whole_case_is_possible(tmp_path):
    inputs = {
        "x": {"unit": "mm", "limits": [{"tested": "x <= 10[mm]"}]},
        "gap": {"unit": "mm", "limits": [{"physical": "abs(x - 10[mm]) >= gap"}]},
    }
    (breach,) = toy(tmp_path, inputs, {"y": ("mm", "x + gap")}).limits({"x": "20 mm", "gap": "2 mm"}).outside
    assert [(remedy.input, remedy.value) for remedy in breach.remedies] == [("x", 8)]


def test_each_breach_gets_its_own_choice_through_a_search(tmp_path):
    areas = {"unit": "", "by": "size", "table": {"a": "4", "b": "9", "c": "16", "d": "36"}}
    side = {"formula": "root(excess, trial=(0, 10))", "limits": [{"tested": "side <= 4.5"}, {"stated": "side <= 3.5"}]}
    rules = {"area": areas, "excess": {"formula": "trial ** 2 - area", "private": True}, "side": side}
    check = toy(tmp_path, {"size": {"choices": {key: key for key in "abcd"}}}, rules, variables={"trial": ""})
    assert [breach.remedies[0].value for breach in check.limits({"size": "d"}).outside] == ["c", "b"]
