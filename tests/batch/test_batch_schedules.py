import csv
import random
import re

import numpy as np
import openpyxl
import pytest
from batch_projects import batch, write_project
from command_line import steelclause

from steelclause import InputError, checks
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.trace.json_line import json_line

WELDS = """
check = "fillet-weld"
inputs = { weld_tensile_strength = "600 MPa", base_tensile_strength = "490 MPa", weld_length = "250 mm" }
table.file = "welds.csv"
table.key = "key"
table.columns = { leg_size = "leg", weld_length = "length", tension = "tension" }
"""
OPTIONS = {
    "fillet-weld": {
        "leg_size": ["6 mm", "9 mm", "0.012 m", "-1 mm", "9 kN"],
        "weld_length": ["250 mm"],
        "skew_angle": ["", "30 deg", "60 deg", "90 deg", "90 deg"],
        "weld_tensile_strength": ["600 MPa"],
        "base_tensile_strength": ["490 MPa", "400 MPa"],
        "tension": ["", "300 kN", "900 kN", "1500 kN"],
    },
    "beam-end-fatigue": {
        "method": ["peak", "uniform"],
        "detail": ["scallop"],
        "peak_ductility": ["0.8", "1.5", "2", "3", "4.5"],
        "cumulative_ductility": ["0", "10", "32"],
        "design_strength": ["", "325 MPa"],
    },
}


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    return pytest.approx(value, rel=1e-12) if isinstance(value, float) else value


@pytest.mark.parametrize("check", OPTIONS)
def test_each_row_has_the_line_that_run_gives_it_alone(tmp_path, check):
    options, draw = OPTIONS[check], random.Random(5)
    rows = [{name: draw.choice(values) for name, values in options.items()} for _ in range(400)]
    cells = [["key", *options], *([number, *row.values()] for number, row in enumerate(rows))]
    (tmp_path / "t.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in cells))
    columns = "".join(f'columns.{name} = "{name}"\n' for name in options)
    run = batch(write_project(tmp_path, f'check = "{check}"\n[table]\nfile = "t.csv"\nkey = "key"\n{columns}'))
    assert {"pass", "fail"} <= {line.get("verdict") for line in run.lines}
    for number, (row, line) in enumerate(zip(rows, run.lines, strict=True)):
        try:
            alone = json_line(catalogue().run(Case(check, {name: text for name, text in row.items() if text})))
        except InputError as error:
            assert error.faults[0] in line["error"]
        else:
            assert line == rounded({"key": str(number), "place": "", **alone})


def test_a_blank_cell_is_not_given_for_that_row_alone(tmp_path):
    (tmp_path / "welds.csv").write_text("key,leg (mm),length (mm),tension (kN)\nA,9,500,900\nB,9,,900\nC,9,500,\n")
    a, b, c = batch(write_project(tmp_path, WELDS)).lines
    assert b["ratio"] == pytest.approx(2 * a["ratio"])
    assert (a["verdict"], c["verdict"]) == ("pass", None)


def test_a_result_outside_validity_gives_status_3(tmp_path):
    (tmp_path / "welds.csv").write_text("key,leg (mm),length (mm),tension (kN)\nA,9,500,100\n")
    run = steelclause(
        "batch", write_project(tmp_path, WELDS.replace("inputs = {", 'inputs = { skew_angle = "30 deg",'))
    )
    assert run.status == 3
    assert "PASS, OUTSIDE VALIDITY: 1" in run.out and "PASS: " not in run.out


@pytest.mark.parametrize("heading", ["strain [%]", "strain"])
def test_a_cell_that_shows_5_percent_is_5_percent(tmp_path, heading):
    book = openpyxl.Workbook()
    book.active.append(["key", heading])
    book.active.append(["A", 0.05])
    book.active["B2"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    table = 'table = { file = "t.xlsx", key = "key", columns = { skeleton_strain = "strain" } }'
    run = batch(write_project(tmp_path, f'check = "brittle-fracture"\nwant.skeleton_strain = "%"\n{table}'))
    assert run.lines[0]["values"]["skeleton_strain"]["value"] == pytest.approx(5)


def fill_in_series(folder, series):
    """Each where the new project file asks for it: in a recorder, a finite-element result, or [inputs]."""
    project = (folder / "project.toml").read_text(encoding="utf-8").replace("keys = []", "keys = [1]")
    series = {name: value if isinstance(value, dict) else {"values": value} for name, value in series.items()}
    if "[field]" in project:
        table = np.column_stack([series.pop(name)["values"] for name in ("stress_history", "plastic_strain_history")])
        rows = [[1, step, *row] for step, row in enumerate(table)]
        np.savetxt(folder / "result.dat", rows, header="element step sxx syy szz sxy sxz syz peeq", comments="")
    for name, value in series.items():
        unit = value.get("unit", "")
        if f"[histories.{name}]" in project:
            np.savetxt(folder / f"{name}.out", list(enumerate(value["values"])))
            project = re.sub(f'({name}.out"\nunit = ).*', rf'\1"{unit}"', project)
        else:
            project = project.replace("[inputs]", f'[inputs]\n{name} = {{values = {value["values"]}, unit = "{unit}"}}')
    write_project(folder, project)


@pytest.mark.parametrize("check", checks())
def test_a_new_schedule_filled_with_the_example_gives_the_example(tmp_path, check):
    assert steelclause("new", check, "--schedule", tmp_path, "--lang", "ja").status == 0
    example = next(iter(catalogue().runner(check).ruleset.examples.values()))
    with (tmp_path / "schedule.csv").open(encoding="utf-8-sig") as file:
        names = [heading.partition(" ")[0] for heading in list(csv.reader(file))[1]]
    assert "has a header but no rows" in steelclause("batch", tmp_path / "project.toml").err
    series = {name: value for name, value in example.inputs.items() if isinstance(value, dict | list)}
    cells = {"key": 1, **{name: value for name, value in example.inputs.items() if name not in series}}
    with (tmp_path / "schedule.csv").open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow([cells.get(name, "") for name in names])
    fill_in_series(tmp_path, series)
    line = batch(tmp_path / "project.toml").lines[0]
    assert line["values"] == rounded(json_line(catalogue().run(Case(check, example.inputs)))["values"])


def test_a_new_schedule_never_replaces_one(tmp_path):
    (tmp_path / "schedule.csv").write_text("mine")
    assert "exists already" in steelclause("new", "fillet-weld", "--schedule", tmp_path).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_mark_stays_text_and_sends_no_control_characters_to_the_terminal(tmp_path):
    rows = "<r>a & b</r>,9,500,900\nA\x1b[2J,9,500,900\n../../B,9,500,x\n"
    rows += "".join(f"W{n},9,500,1\n" for n in range(20))  # a tiny file with a control character counts as binary
    (tmp_path / "welds.csv").write_text("key,leg (mm),length (mm),tension (kN)\n" + rows)
    project = write_project(tmp_path, WELDS + "report.worst = 0")
    run = steelclause("batch", project, "-o", tmp_path / "report", "--sheet", "../../B")
    assert "A [2J" in run.out and "\x1b" not in run.out
    assert "not written: the sheet of ../../B: the case has an error" in run.err
    assert openpyxl.load_workbook(tmp_path / "report" / "results.xlsx").active["A2"].value == "<r>a & b</r>"
