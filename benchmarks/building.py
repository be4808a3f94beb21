"""Whole buildings: `steelclause batch` against a script of numpy.loadtxt and rainflow. Prints Markdown tables.

Both are timed as whole processes, start-up included. Memory is the peak, over all of a run's processes, of the sum of
their proportional set sizes, so it needs Linux. The largest file takes 6 GB of temporary space.

Needs the `benchmarks` extra. Usage: python benchmarks/building.py [ENDS [STEPS [TIMES_LONGER]]]
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

YIELD_ROTATION = 0.005
STEP = 0.01
TURNS = 3
BATCH = [sys.executable, "-m", "steelclause", "batch"]
PEER = f"""
import json, sys, numpy, rainflow
table = numpy.loadtxt(sys.argv[1])
for history in table.T[1:]:
    cycles = rainflow.count_cycles(history)
    print(json.dumps(sum(count * (size / 2 / {YIELD_ROTATION} / 4) ** 3 for size, count in cycles)))
"""


def recorded_rows(ends, steps):
    """Each end mixes three modes of a building under broad-band shaking. Six digits, as a recorder writes."""
    random = np.random.default_rng(12)
    bands = [butter(2, [0.8 * hertz, 1.2 * hertz], "bandpass", fs=1 / STEP, output="sos") for hertz in (0.4, 1.2, 2.5)]
    modes = np.array([sosfilt(band, random.standard_normal(steps)) for band in bands]).T
    shapes = random.normal(size=(3, ends)) * np.array([[0.003], [0.001], [0.0003]])
    for start in range(0, steps, 1000):
        text = io.BytesIO()
        np.savetxt(text, modes[start : start + 1000] / modes.std(axis=0) @ shapes, fmt="%.6g")
        yield from text.getvalue().splitlines(keepends=True)


def write_building(folder, ends, steps):
    with (folder / "rotations.out").open("wb") as file:
        for number, row in enumerate(recorded_rows(ends, steps), 1):
            file.write(b"%.8g " % (number * STEP) + row)
    keys = list(range(1, ends // 2 + 1))
    rows = "".join(f"{key},{YIELD_ROTATION}\n" for key in reversed(keys))
    (folder / "beams.csv").write_text("key,yield rotation (rad)\n" + rows)
    (folder / "project.toml").write_text(
        'check = "beam-end-fatigue"\n'
        'inputs = { method = "history", detail = "scallop" }\n'
        'table = { file = "beams.csv", key = "key", columns = { yield_rotation = "yield rotation" } }\n'
        '[histories.rotation_history]\nfile = "rotations.out"\nunit = "rad"\ntime = true\n'
        f'places = ["i", "j"]\nkeys = {keys}\n'
    )


def write_joints(folder, ends):
    """The same recorder, for beam-joint: a schedule of sections, grades and spans, with no yield rotation."""
    sections = ("H-700x300x13x24", "H-600x200x11x17", "H-800x300x14x26", "H-588x300x12x20")
    keys = list(range(1, ends // 2 + 1))
    rows = "".join(f"{key},{sections[key % 4]},SN{(490, 400)[key % 3 == 0]}B,{6000 + 3 * key}\n" for key in keys)
    (folder / "girders.csv").write_text("key,section,grade,span (mm)\n" + rows)
    (folder / "joints.toml").write_text(
        'check = "beam-joint"\n'
        'inputs = { detail = "jass6-scallop", temperature = "10 degC", column_depth = "600 mm" }\n'
        '[table]\nfile = "girders.csv"\nkey = "key"\n'
        'columns = { section = "section", grade = "grade", span = "span" }\n'
        '[histories.rotation_history]\nfile = "rotations.out"\nunit = "rad"\ntime = true\n'
        f'places = ["i", "j"]\nkeys = {keys}\n'
    )


def lengthen(path, steps, times):
    """The same shaking again and again, with the clock running on."""
    with path.open("rb") as source, path.open("ab") as file:
        for repeat in range(1, times):
            source.seek(0)
            for number in range(1, steps + 1):
                file.write(b"%.8g " % ((repeat * steps + number) * STEP) + source.readline().partition(b" ")[2])


def write_welds(folder, count):
    random = np.random.default_rng(9)
    legs, lengths = random.choice([6, 7, 8, 9, 10, 12], count), random.integers(100, 600, count)
    tensions = legs * lengths * random.uniform(0.1, 0.62, count)
    rows = "".join(f"W{n},{legs[n]},{lengths[n]},{tensions[n]:.1f}\n" for n in range(count))
    (folder / "welds.csv").write_text("key,leg (mm),length (mm),tension (kN)\n" + rows)
    (folder / "welds.toml").write_text(
        'check = "fillet-weld"\n'
        'inputs = { weld_tensile_strength = "600 MPa", base_tensile_strength = "490 MPa" }\n'
        '[table]\nfile = "welds.csv"\nkey = "key"\n'
        'columns = { leg_size = "leg", weld_length = "length", tension = "tension" }\n'
    )


def megabytes(pid):
    total = 0
    with contextlib.suppress(OSError, IndexError):
        total += int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(map(megabytes, children.read_text().split()))
    return total


def peak_megabytes(command):
    """In a run of its own, since watching it takes time from the run."""
    process, peak = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        peak = max(peak, megabytes(process.pid))
        time.sleep(0.05)
    return peak


def timed(command):
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        subprocess.run(command, stdout=output, stderr=subprocess.DEVNULL, check=False)
        seconds = time.perf_counter() - start
        output.seek(0)
        return seconds, [json.loads(line) for line in output]


def in_turns(*commands):
    """For each command: the least seconds of its turns, the peak megabytes, and the lines of JSON that it printed."""
    os.sync()  # or the first would run beside the writing out of its input
    turns = [[timed(command) for command in commands] for _ in range(TURNS)]
    best = [min(runs, key=lambda run: run[0]) for runs in zip(*turns, strict=True)]
    return [(seconds, peak_megabytes(command), lines) for command, (seconds, lines) in zip(commands, best, strict=True)]


def measure(*command):
    return in_turns(command)[0]


def histories(folder, ends, steps, times):
    write_building(folder, ends, steps)
    recorder, command = folder / "rotations.out", [*BATCH, folder / "project.toml", "--json"]
    write_joints(folder, ends)
    joint_command = [*BATCH, folder / "joints.toml", "--json"]
    ours, joints, theirs = in_turns(command, joint_command, [sys.executable, "-c", PEER, recorder])
    assert len(joints[2]) == ends and all(line["verdict"] for line in joints[2])
    lines = sorted(ours[2], key=lambda line: (int(line["key"]), line["place"]))
    assert np.allclose([line["values"]["damage"]["value"] for line in lines], theirs[2], rtol=1e-9), "they disagree"
    print(f"| {ends:,} beam ends, {os.cpu_count()} cores | Steps | File, MB | Seconds | Memory, MB | Speed |")
    print("|---|---|---|---|---|---|")
    size = recorder.stat().st_size / 1e6
    for name, (seconds, peak, _) in (
        ("loadtxt and rainflow", theirs),
        ("beam-end-fatigue", ours),
        ("beam-joint", joints),
    ):
        print(f"| {name} | {steps:,} | {size:,.0f} | {seconds:.1f} | {peak:,.0f} | {theirs[0] / seconds:.1f} |")
    if times > 1:
        lengthen(recorder, steps, times)
        seconds, peak, lines = measure(*command)
        assert len(lines) == ends and all(line["verdict"] for line in lines)
        print(f"| beam-end-fatigue | {steps * times:,} | {size * times:,.0f} | {seconds:.1f} | {peak:,.0f} | |")


def welds(folder):
    print("\n| Welds | Seconds | Memory, MB | Time over that of 10,000 |\n|---|---|---|---|")
    first = None
    for count in (10_000, 100_000):
        write_welds(folder, count)
        seconds, peak, lines = measure(*BATCH, folder / "welds.toml", "--json")
        assert len(lines) == count and all(line["verdict"] for line in lines)
        first = first or seconds
        print(f"| {count:,} | {seconds:.1f} | {peak:,.0f} | {seconds / first:.1f} |")


def main(ends=2000, steps=30_000, times=4):
    with tempfile.TemporaryDirectory() as folder:
        histories(Path(folder), ends, steps, times)
        welds(Path(folder))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
