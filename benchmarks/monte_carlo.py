"""Monte Carlo on fillet-weld as one array evaluation, against drawing the samples and against one run a sample.

Prints a Markdown table. Usage: python benchmarks/monte_carlo.py [SAMPLES]
"""

import sys
import time
import tracemalloc
from timeit import timeit

import numpy as np
from scipy import stats

import steelclause

REPEATS = 3
LOOPED = 2000

WELD = steelclause.check("fillet-weld")
FIXED = {"weld_length": "250 mm"}
SCATTER = {
    "leg_size": (stats.norm(9, 0.5), "mm"),
    "tension": (stats.norm(1000, 100), "kN"),
    "weld_tensile_strength": (stats.norm(600, 25), "MPa"),
    "base_tensile_strength": (stats.norm(520, 20), "MPa"),
}


def draw(samples):
    generator = np.random.default_rng(0)
    return {name: frozen.rvs(samples, random_state=generator) for name, (frozen, _) in SCATTER.items()}


def failing_by_loop(samples):
    drawn = draw(samples)
    cases = ({name: f"{drawn[name][n]} {unit}" for name, (_, unit) in SCATTER.items()} for n in range(samples))
    return sum(WELD.run(FIXED | case).verdict == "fail" for case in cases) / samples


def least_seconds(job):
    return min(timeit(job, timer=time.process_time, number=1) for _ in range(REPEATS))


def main():
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000

    def study():
        return WELD.monte_carlo(FIXED, SCATTER, samples=samples).to_dict()

    failing, looped = study()["failing"], failing_by_loop(LOOPED)
    assert abs(failing - looped) < 5 * (failing / LOOPED) ** 0.5, "the two ways must agree, or their times say nothing"
    seconds = {
        "`monte_carlo`, with its summary": least_seconds(study),
        "scipy alone, drawing the samples": least_seconds(lambda: draw(samples)),
        f"One `run` a sample, scaled from {LOOPED:,}": least_seconds(lambda: failing_by_loop(LOOPED))
        * samples
        / LOOPED,
    }
    tracemalloc.start()
    study()
    peak = tracemalloc.get_traced_memory()[1]
    print(f"{samples:,} samples of {len(SCATTER)} inputs; {failing:.2%} fail; peak memory {peak / 2**20:.0f} MB\n")
    print("| Way | CPU seconds | Ratio |\n|---|---|---|")
    for way, taken in seconds.items():
        print(f"| {way} | {taken:.3g} | {taken / next(iter(seconds.values())):.3g} |")


if __name__ == "__main__":
    main()
