"""What to order, at the end of a building's report."""

import csv
import json
import math

import pytest
from batch_projects import KEYS, write_frame
from command_line import steelclause

SECTIONS = ["H-700x300x13x24", "Ｈ－700×300×13×24", "H-600x200x11x17"]
SCHEDULE = ["階,符号,要素番号,断面,鋼種,スパン(mm)"] + [
    f"{key // 100}F,{key // 100}G{key % 100},{key},{SECTIONS[key % 100 - 1]},SN490B,6400" for key in KEYS
]
PROJECT = f"""
check = "beam-joint"
inputs = {{ detail = "jass6-scallop", temperature = "10 degC", column_depth = "500 mm" }}
report.worst = 0
[table]
file = "beams.csv"
key = "要素番号"
name = "符号"
columns = {{ section = "断面", grade = "鋼種", span = "スパン" }}
[histories.rotation_history]
file = "rotations.out"
unit = "rad"
time = true
places = ["i", "j"]
keys = {KEYS}
"""


def ordered(folder, project=PROJECT, schedule=SCHEDULE):
    done = steelclause("batch", write_frame(folder, project, schedule), "--json", "-o", folder / "report")
    with (folder / "report/order.csv").open(encoding="utf-8-sig") as file:
        return list(map(json.loads, done.out.splitlines())), list(csv.DictReader(file))


def test_each_storey_and_section_orders_the_most_that_its_ends_need(tmp_path):
    lines, rows = ordered(tmp_path)
    most = {}
    for line in lines:
        kind = line["group"], SECTIONS[2 if line["key"].endswith("3") else 0]
        most[kind] = max(most.get(kind, 0), math.ceil(line["values"]["peak_required_charpy"]["value"]))
    assert {(row["group"], row["section"]): int(row["peak_required_charpy (J)"]) for row in rows} == most
    assert {(row["grade"], row["charpy_temperature (degC)"], row["available_charpy (J)"]) for row in rows} == {
        ("SN490B", "0.0", "27.0")
    }
    assert [row["members"] for row in rows] == ["2", "1", "2", "1"]
    assert all(row["finding"].startswith("to be specified") for row in rows)
    summary = (tmp_path / "report/summary.html").read_text(encoding="utf-8")
    assert "What to order" in summary[summary.rindex("<h2") :]


def test_a_storey_with_a_bad_row_is_incomplete_and_a_hopeless_crack_has_no_figure(tmp_path):
    schedule = [line.replace("203,H-600", "203,X-600") for line in SCHEDULE]
    hopeless = 'crack_depth = "4 mm", survival_probability = 0.999, detail'
    _, rows = ordered(tmp_path, PROJECT.replace("detail", hopeless), schedule)
    assert [(row["group"], "incomplete" in row["finding"]) for row in rows] == [("2F", True), *[("3F", False)] * 2]
    assert {(row["peak_required_charpy (J)"], row["finding"][:8]) for row in rows} == {("none", "redesign")}


@pytest.mark.parametrize(("language", "start"), [("en", "What to order"), ("ja", "発注仕様")])
def test_a_want_that_leaves_the_energy_out_is_pointed_out(tmp_path, language, start):
    project = write_frame(tmp_path, 'want = ["damage"]' + PROJECT, SCHEDULE)
    last = steelclause("batch", project, "--lang", language).out.splitlines()[-1]
    assert last.startswith(start) and "peak_required_charpy" in last


def test_a_buildings_warnings_and_notes_name_inputs_by_their_labels(tmp_path):
    steelclause("sheet", write_frame(tmp_path, PROJECT, SCHEDULE), "-o", tmp_path / "s.html", "--lang", "ja")
    page = (tmp_path / "s.html").read_text(encoding="utf-8").partition("<script")[0]
    assert "必要値以上を指定し、その値を「シャルピー吸収エネルギー」に入力" in page
    assert [key for key in ("charpy_energy", "root_crack_depth") if key in page] == []
