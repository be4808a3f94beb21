"""Rainflow counting against pyLife's four-point detector, the fastest exact peer. Prints a Markdown table.

Needs the `benchmarks` extra. Usage: python benchmarks/rainflow_counting.py [POINTS]
"""

import sys
import time
from functools import partial
from timeit import timeit

import numpy as np
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder
from scipy.signal import butter, sosfilt

from steelclause.kernels.rainflow import count_cycles

REPEATS = 7


def signals(points):
    noise = np.random.default_rng(1049).standard_normal(points)
    band = sosfilt(butter(4, [1 / 200, 1 / 20], "bandpass", fs=1, output="sos"), noise)
    steps = np.arange(points)
    return {
        "Narrow band": band,
        "White noise": noise,
        "Narrow band, rounded into flat runs": band.round(2),
        "Slowly beating amplitude": np.sin(0.3 * steps) * (1.1 + np.cos(20 * steps / points)),
    }


def count_with_pylife(signal):
    return FourPointDetector(recorder=LoopValueRecorder()).process(signal)


def cubed_ranges_agree(signal):
    """Both counters must give the same damage, or their times say nothing."""
    ours, theirs = count_cycles(signal), count_with_pylife(signal)
    closed = np.abs(np.subtract(theirs.recorder.values_to, theirs.recorder.values_from))
    expected = np.sum(closed**3) + np.sum(np.abs(np.diff(theirs.residuals)) ** 3) / 2
    return np.isclose(np.sum(ours.counts * ours.ranges**3), expected, rtol=1e-9)


def least_seconds(*jobs):
    """The jobs take turns, so that a busy moment slows them alike."""
    times = [[timeit(partial(*job), timer=time.process_time, number=1) for job in jobs] for _ in range(REPEATS)]
    return np.min(times, axis=0)


def main():
    points = int(float(sys.argv[1])) if len(sys.argv) > 1 else 10_000_000
    print(f"| {points:,} points | steelclause, ms | pyLife, ms | Times as fast | Time over that for a tenth |")
    print("|---|---|---|---|---|")
    for name, signal in signals(points).items():
        if not cubed_ranges_agree(signal):
            sys.exit(f"{name}: the counters disagree")
        ours, theirs, tenth = least_seconds(
            (count_cycles, signal), (count_with_pylife, signal), (count_cycles, signal[: points // 10])
        )
        print(f"| {name} | {ours * 1e3:.0f} | {theirs * 1e3:.0f} | {theirs / ours:.1f} | {ours / tenth:.1f} |")


if __name__ == "__main__":
    main()
