"""The commonest slips, each made with `--lang ja`. The message names the place, and holds no English sentence."""

import re
from pathlib import Path

import pytest
from command_line import steelclause

WELD = (Path(__file__).parents[1] / "examples" / "fillet-weld.toml").read_text(encoding="utf-8")
BEAM = """check = "beam-end-fatigue"
[inputs]
method = "history"
detail = "scallop"
design_strength = "325 MPa"
yield_rotation = "0.005 rad"
rotation_history = { file = "h.csv", column = "rotation", unit = "rad" }
"""
HISTORY = "time,rotation\n0,0\n1,0.01\n2,-0.01\n3,0.004\n"
PROJECT = """check = "fillet-weld"
[inputs]
weld_length = "250 mm"
weld_tensile_strength = "600 MPa"
base_tensile_strength = "490 MPa"
[table]
file = "t.csv"
key = "mark"
columns = { leg_size = "leg_size", tension = "tension" }
"""
SCHEDULE = "mark,leg_size [mm],tension [kN]\nW1,9,900\nW2,9,800\n"


def weld(old, new):
    assert old in WELD
    return "run c.toml", {"c.toml": WELD.replace(old, new)}


def beam(old="", new="", history=HISTORY):
    assert old in BEAM
    return "run c.toml", {"c.toml": BEAM.replace(old, new), "h.csv": history}


def batch(old="", new="", schedule=SCHEDULE):
    assert old in PROJECT
    return "batch p.toml", {"p.toml": PROJECT.replace(old, new), "t.csv": schedule}


def command(line):
    return line, {"c.toml": WELD}


# Each slip, with a part of the message that shows where it is.
SLIPS = {
    "no unit": (weld('"9 mm"', '"9"'), "leg_size"),
    "bare number": (weld('"9 mm"', "9"), "leg_size"),
    "unknown unit": (weld('"9 mm"', '"9 mmm"'), "mmm"),
    "wrong kind of unit": (weld('"9 mm"', '"9 kN"'), "leg_size"),
    "mass for force": (weld('"900 kN"', '"900 kg"'), "kgf"),
    "tonne": (weld('"900 kN"', '"90 t"'), "tf"),
    "millipascal": (weld('"600 MPa"', '"600 mpa"'), "MPa"),
    "thousands comma": (weld('"900 kN"', '"1,200 kN"'), "1,200"),
    "not a number": (weld('"9 mm"', '"九 mm"'), "leg_size"),
    "negative size": (weld('"9 mm"', '"-9 mm"'), "leg_size"),
    "impossible angle": (weld("[inputs]", '[inputs]\nskew_angle = "200 deg"'), "skew_angle"),
    "missing input": (weld('leg_size = "9 mm"', ""), "leg_size"),
    "misspelt input": (weld("leg_size", "leg_sise"), "leg_size"),
    "misspelt check": (weld('"fillet-weld"', '"filet-weld"'), "fillet-weld"),
    "no check": (weld('check = "fillet-weld"', ""), "check"),
    "misspelt table": (weld("[inputs]", "[input]"), "inputs"),
    "unknown project key": (weld("title =", "titel ="), "title"),
    "unknown result": (weld("[project]", 'want = ["capasity"]\n[project]'), "capacity"),
    "no quotes": (weld('"9 mm"', "9 mm"), "10 行目"),
    "unclosed quote": (weld('"9 mm"', '"9 mm'), "10 行目"),
    "wide equals sign": (weld("leg_size =", "leg_size ＝"), "半角"),
    "input twice": (weld("[inputs]", '[inputs]\ntension = "1 kN"'), "tension"),
    "empty file": (("run c.toml", {"c.toml": ""}), "c.toml"),
    "broken JSON": (("run c.json", {"c.json": '{"check": "fillet-weld",}'}), "1 行目"),
    "unknown choice": (beam('"scallop"', '"scalop"'), "detail"),
    "backslash in a path": (beam('"h.csv"', '"data\\h.csv"'), "/"),
    "no history file": (beam('"h.csv"', '"none.csv"'), "none.csv"),
    "no such column": (beam('column = "rotation"', 'column = "theta"'), "theta"),
    "history without unit": (beam(', unit = "rad" }', " }"), "unit"),
    "text in a history": (beam(history=HISTORY.replace("-0.01", "abc")), "4 行目"),
    "gap in a history": (beam(history=HISTORY.replace("-0.01", "")), "4 行目"),
    "no schedule file": (batch('"t.csv"', '"none.csv"'), "none.csv"),
    "no key column": (batch('"mark"', '"符号"'), "符号"),
    "bad cell": (batch(schedule=SCHEDULE.replace("800", "8OO")), "W2: tension"),
    "member twice": (batch(schedule=SCHEDULE.replace("W2", "W1")), "W1"),
    "project given to run": (("run p.toml", {"p.toml": PROJECT}), "p.toml"),
    "no case file": (command("run none.toml"), "none.toml"),
    "unknown ending": (command("sheet c.toml -o c.doc"), "c.doc"),
    "no output folder": (command("sheet c.toml -o none/c.html"), "none"),
    "bad date": (command("sheet c.toml -o c.html --date 1/2/26"), "1/2/26"),
    "no output option": (command("sheet c.toml"), "--output"),
    "misspelt option": (command("run c.toml --jsn"), "--json"),
    "solving for no input": (command("solve c.toml --for leg"), "leg_size"),
    "bad distribution": (command("study c.toml --vary tension=normal(900)"), "tension"),
    "verifying a case": (command("verify c.toml"), "c.toml"),
    "unknown check for new": (command("new weld"), "fillet-weld"),
    "no pack folder": (command("run c.toml --pack none"), "none"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_explained_in_japanese(slip, tmp_path, monkeypatch):
    (line, files), shown = SLIPS[slip]
    monkeypatch.chdir(tmp_path)
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    done = steelclause(*line.split(), "--lang", "ja")
    print(done.err)
    assert done.status == 2
    assert shown in done.err
    assert re.search("[ぁ-ん]", done.err)
    prose = re.sub(r"'[^']*'|`[^`]*`|steelclause \w+|--lang ja", "", done.out + done.err)
    assert not re.search(r"\b[A-Za-z]{2,} [a-z]{2,}\b", prose)
