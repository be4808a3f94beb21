"""Runs the 12-storey frame of a folder as `beam-joint`, in a Japanese submission, and checks its known results."""

import csv
import json
import math
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from pypdf import PdfReader

PROJECT = """check = "beam-joint"
inputs = {{ column_depth = "0 mm", detail = "jass6-scallop", temperature = "10 degC" }}

[table]
file = "member-schedule.csv"
key = "要素番号"
name = "符号"
columns = {{ section = "断面", grade = "鋼種", span = "スパン L(mm)" }}

[histories.rotation_history]
file = "beam-rotations.out"
unit = "rad"
time = true
places = ["i", "j"]
keys = {keys}
"""
# By the method's reference calculation, in J: the range over the ends that yield, and over those that stay elastic.
REQUIRED_ENERGY = {True: (65, 216), False: (18, 31)}
WORST_END, WORST_DAMAGE, WORST_ENERGY = ("602", "i"), 1.351, 215.7
# The expected damage takes the schedule's yield rotations, which have three digits, and goes with their cube.
DAMAGE_TOLERANCE = 0.005


def submit(inputs: Path, folder: Path) -> PdfReader:
    for name in ("member-schedule.csv", "beam-rotations.out"):
        shutil.copy(inputs / name, folder)
    fatigue = tomllib.loads((inputs / "project.toml").read_text(encoding="utf-8"))
    keys = fatigue["histories"]["rotation_history"]["keys"]
    project, submission = folder / "project.toml", folder / "submission.pdf"
    project.write_text(PROJECT.format(keys=keys), encoding="utf-8")
    written = subprocess.run(["steelclause", "sheet", project, "-o", submission, "--lang", "ja"], check=False)
    assert written.returncode == 1, "some ends fail, and none has bad input"
    subprocess.run(["steelclause", "verify", submission], check=True)
    return PdfReader(submission)


def compare(submission: PdfReader, expected: list[dict[str, str]]) -> None:
    record = json.loads(submission.attachments["steelclause-record.json"][0])
    cases = {(case["key"], case["place"]): case for case in record["parts"][0]["record"]["cases"]}
    text = "".join("".join(page.extract_text().split()) for page in submission.pages)
    assert len(cases) == len(expected)
    energies: dict[bool, list[float]] = {True: [], False: []}
    for row in expected:
        case = cases[row["element"], row["end"]]
        assert math.isclose(case["values"]["damage"], float(row["damage"]), rel_tol=DAMAGE_TOLERANCE), case
        assert f"{case['name']}({case['key']}){case['place']}" in text, case
        energies[float(row["peak_ductility"]) > 1].append(case["values"]["peak_required_charpy"])
    assert {yields: (round(min(own)), round(max(own))) for yields, own in energies.items()} == REQUIRED_ENERGY
    worst = cases[WORST_END]["values"]
    assert (round(worst["damage"], 3), round(worst["peak_required_charpy"], 1)) == (WORST_DAMAGE, WORST_ENERGY)
    print(f"frame12: {len(expected)} ends agree")


if __name__ == "__main__":
    frame = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch, (frame / "expected-damage.csv").open(encoding="utf-8-sig") as file:
        compare(submit(frame, Path(scratch)), list(csv.DictReader(file)))
