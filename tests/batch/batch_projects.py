"""Small projects for the tests of `batch`."""

import json

import numpy as np
import rainflow
from command_line import Done, steelclause

KEYS = [201, 202, 203, 301, 302, 303]
YIELD_ROTATIONS = dict(zip(KEYS, [0.0065, 0.004, 0.008, 0.006, 0.0035, 0.007], strict=True))
SCHEDULE = ["階,符号,要素番号,降伏回転角 θy(rad),梁端形式"] + [
    f"{key // 100}F,{key // 100}G{key % 100},{key},{YIELD_ROTATIONS[key]},スカラップ有" for key in reversed(KEYS)
]
FRAME = f"""
check = "beam-end-fatigue"
inputs.method = "history"
report.worst = 0
[table]
file = "beams.csv"
key = "要素番号"
name = "符号"
columns = {{ yield_rotation = "降伏回転角 θy(rad)", detail = "梁端形式" }}
[histories.rotation_history]
file = "rotations.out"
unit = "rad"
time = true
places = ["i", "j"]
keys = {KEYS}
"""


def rotations(seed=0, rows=200):
    """Time, then both ends of each beam, to the six digits of a recorder."""
    steps = np.arange(1, rows + 1)[:, None]
    random = np.random.default_rng(seed)
    swings = 0.012 * np.sin(0.21 * steps + random.uniform(0, 6, 12)) * np.sin(np.pi * steps / (rows + 9))
    table = np.hstack([0.05 * steps, swings + random.normal(0, 3e-4, swings.shape)])
    return np.char.mod("%.6g", table).astype(float)


def damages(table):
    """By another counter, and the design curve of an end with a scallop."""
    ends = [(key, place) for key in KEYS for place in "ij"]
    return {
        (str(key), place): sum(n * (size / 2 / YIELD_ROTATIONS[key] / 4) ** 3 for size, n in rainflow.count_cycles(h))
        for (key, place), h in zip(ends, table.T[1:], strict=True)
    }


def write_frame(folder, project=FRAME, schedule=SCHEDULE):
    (folder / "beams.csv").write_bytes("\r\n".join(schedule).encode("cp932"))
    np.savetxt(folder / "rotations.out", rotations(), fmt="%.6g")
    return write_project(folder, project)


def write_project(folder, text):
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return folder / "project.toml"


class Run(Done):
    """What `batch --json` printed."""

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def damages(self):
        return {(x["key"], x["place"]): x["values"]["damage"]["value"] for x in self.lines if "error" not in x}

    @property
    def faults(self):
        return {(line.get("key"), line.get("place")): line["error"] for line in self.lines if "error" in line}


def batch(project, *flags):
    return Run(*steelclause("batch", project, "--json", *flags))
