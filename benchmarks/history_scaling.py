"""Time and peak memory of every history check at a usual length and at ten times it. Prints a Markdown table.

Linear growth shows as a ratio near 10, and quadratic growth as 100. The last row is plain numpy, which is linear: it
shows what outgrowing the processor's caches adds on this machine. Rainflow counting takes more room a row beyond
131,072 rows, so a pair of lengths on either side of that shows a one-off step in memory.

Usage: python benchmarks/history_scaling.py [--rows N] [--without-numba]
"""

import argparse
import sys
import time
import tracemalloc

import numpy as np

import steelclause

REPEATS = 5
WARM_UP_ROWS = 400_000  # enough for the engine to compile its loops before they are timed
TUBE = {"diameter": "165.2 mm", "thickness": "2 mm", "buckling_length": "2308 mm", "yield_stress": "274 MPa"}


def series(values, unit=""):
    return {"values": values, "unit": unit}


def shaking(rows):
    """Cycles of 20 samples that die away. None closes, so the rainflow stack grows as deep as it can."""
    steps = np.arange(rows)
    return np.sin(2 * np.pi * steps / 20) * (1 - 0.9 * steps / rows)


def material_point(rows):
    stresses = np.outer(shaking(rows), [500, 250, 0, 40, 0, 0]) + np.random.default_rng(0).normal(0, 20, (rows, 6))
    return {"stress_history": series(stresses, "MPa"), "plastic_strain_history": series(np.linspace(0, 4, rows))}


def two_meshes(rows):
    progress = np.linspace(0, 40, rows)
    return {
        "fine_progress": series(progress),
        "fine_damage": series(progress / 30),
        "coarse_progress": series(progress),
        "coarse_damage": series(progress / 75),
    }


CASES = {
    "beam-end-fatigue": lambda rows: {
        "method": "history",
        "detail": "scallop",
        "yield_rotation": "0.005 rad",
        "rotation_history": series(0.01 * shaking(rows), "rad"),
    },
    "ductile-damage": lambda rows: material_point(rows) | {"metal": "base", "failure_strain": 0.6},
    "skeleton-strain": lambda rows: {
        "flange_stress_history": series(450 * shaking(rows), "MPa"),
        "macro_strain_history": series(0.02 * shaking(rows)),
    },
    "mesh-correction": two_meshes,
    "tube-hysteresis": lambda rows: TUBE | {"strain_history": series(0.005 * shaking(rows))},
    "tube-fracture": lambda rows: TUBE | {"strain_history": series(0.005 * shaking(rows))},
    "swdm": material_point,
}


def plain_numpy(history):
    return [history * factor for factor in range(25)]


def measure(run, inputs):
    """The least processor time in seconds, and the peak of the bytes allocated beyond the inputs."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        run(inputs)
        times.append(time.process_time() - start)
    tracemalloc.start()
    run(inputs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=12_000, help="the usual length; 120 s at 100 Hz by default")
    parser.add_argument("--without-numba", action="store_true", help="run the loops as plain Python")
    options = parser.parse_args()
    if options.without_numba:
        sys.modules["numba"] = None
    usual, long = options.rows, 10 * options.rows
    print(f"| Check | ms, {usual:,} rows | ms, {long:,} | Time ratio | MB, {usual:,} | MB, {long:,} | Memory ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    jobs = [(f"`{name}`", steelclause.check(name).run, inputs) for name, inputs in CASES.items()]
    for name, run, inputs in [*jobs, ("plain numpy", plain_numpy, shaking)]:
        run(inputs(usual if options.without_numba else WARM_UP_ROWS))
        (time_1, bytes_1), (time_10, bytes_10) = (measure(run, inputs(rows)) for rows in (usual, long))
        print(
            f"| {name} | {time_1 * 1e3:.1f} | {time_10 * 1e3:.1f} | {time_10 / time_1:.1f} "
            f"| {bytes_1 / 1e6:.1f} | {bytes_10 / 1e6:.1f} | {bytes_10 / bytes_1:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
