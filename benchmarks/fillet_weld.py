"""fillet-weld against its peers, as ratios of least CPU time: `python benchmarks/fillet_weld.py`.

Needs the `benchmarks` extra. Every peer must first give our answer. Only ours reads units and checks limits.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import cycle
from pathlib import Path
from typing import Any

import fillet_weld_peers as peers
import numpy as np

import steelclause

WELD = steelclause.check("fillet-weld")
EXAMPLE = Path(__file__).parents[1] / "examples" / "fillet-weld.toml"
# Each input's unit and range. The ranges reach every branch of the chain, and stay within its limits.
RANGES = {
    "leg_size": ("mm", 7, 14),
    "obtuse_penetration": ("mm", 0, 4),
    "acute_penetration": ("mm", -2, 3),
    "skew_angle": ("rad", 0.8, 1.57),
    "weld_tensile_strength": ("MPa", 560, 700),
    "base_tensile_strength": ("MPa", 420, 550),
    "weld_length": ("mm", 100, 300),
    "plate_thickness": ("mm", 9, 16),
    "tension": ("N", 2e5, 1.2e6),
}
Job = Callable[[], object]


def random_cases(count: int) -> peers.Case:
    generator = np.random.default_rng(0)
    return {name: generator.uniform(low, high, count) for name, (_, low, high) in RANGES.items()}


def separate_cases(count: int) -> list[peers.Case]:
    arrays = random_cases(count)
    return [{name: float(f"{values[row]:.5g}") for name, values in arrays.items()} for row in range(count)]


def typed(case: peers.Case) -> dict[str, str]:
    return {name: f"{value} {RANGES[name][0]}" for name, value in case.items()}


def with_steelclause(inputs: dict[str, Any]) -> peers.Answer:
    result = WELD.run(inputs, want=["capacity"])
    return result.value("capacity", "N"), result.plain_pass


def require_agreement(ours: peers.Answer, theirs: peers.Answer, tolerance: float = 1e-12) -> None:
    np.testing.assert_allclose(theirs[0], ours[0], rtol=tolerance)
    # A rounder capacity may tip the few verdicts that are as close as that.
    if np.mean(np.asarray(theirs[1]) != np.asarray(ours[1])) > tolerance:
        raise AssertionError("a peer's verdicts differ from ours")


def cpu_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def race(title: str, ours: Job, rivals: dict[str, Job], runs: int, calls: int = 1) -> None:
    """Print a row for each rival. The jobs take turns, so that a busy machine slows them alike."""
    jobs = {"ours": ours} | rivals
    least = dict.fromkeys(jobs, float("inf"))
    for _ in range(runs):
        for name, job in jobs.items():
            start = cpu_time()
            for _ in range(calls):
                job()
            least[name] = min(least[name], (cpu_time() - start) / calls)
    for name in rivals:
        times = " | ".join(f"{least[job] * 1e3:.4g} ms" for job in ("ours", name))
        print(f"| {title} | {name} | {times} | {least['ours'] / least[name]:.2f} |", flush=True)


def in_turn(function: Callable[[Any], object], cases: list[Any]) -> Job:
    """A job that takes the next case at each call, so that no cache of results can help."""
    endless = cycle(cases)
    return lambda: function(next(endless))


def one_case(runs: int) -> None:
    calls = 200
    cases = separate_cases(calls * runs)
    for case in cases[:calls]:
        ours = with_steelclause(typed(case))
        require_agreement(ours, peers.with_efficalc(case))
        require_agreement(ours, peers.with_openfisca(case), tolerance=1e-5)  # it computes in float32
    rivals = {"efficalc": in_turn(peers.with_efficalc, cases), "OpenFisca": in_turn(peers.with_openfisca, cases)}
    race("One case", in_turn(with_steelclause, [typed(case) for case in cases]), rivals, runs, calls)


def million_cases(runs: int) -> None:
    cases = random_cases(1_000_000)
    inputs = {name: {"values": values, "unit": RANGES[name][0]} for name, values in cases.items()}
    ours = with_steelclause(inputs)
    require_agreement(ours, peers.with_numpy(cases))
    require_agreement(ours, peers.with_openfisca(cases), tolerance=1e-5)
    rivals = {"NumPy, by hand": lambda: peers.with_numpy(cases), "OpenFisca": lambda: peers.with_openfisca(cases)}
    race("A million cases", lambda: with_steelclause(inputs), rivals, runs)


def html_sheet(runs: int) -> None:
    cases = separate_cases(runs)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sheet.html"
        ours = in_turn(lambda case: WELD.run(typed(case)).write_sheet(path), cases)
        theirs = in_turn(lambda case: path.write_text(peers.efficalc_sheet(case), encoding="utf-8"), cases)
        race("One case and its HTML sheet", ours, {"efficalc": theirs}, runs)


def cold_start(runs: int) -> None:
    # Idle BLAS threads spin, and would be charged to both sides.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}

    def command(*words: str | Path) -> Job:
        return lambda: subprocess.run(words, check=True, stdout=subprocess.DEVNULL, env=environment)

    imports = "import pydantic, pint, networkx, jinja2, scipy.optimize"
    ours = command(Path(sys.executable).with_name("steelclause"), "run", EXAMPLE)
    race("A cold `steelclause run`", ours, {f"`{imports}`": command(sys.executable, "-c", imports)}, runs)


def main() -> None:
    races = {"one": one_case, "million": million_cases, "sheet": html_sheet, "cold": cold_start}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=races, default=list(races))
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    print("| Job | Peer | steelclause | Peer's time | Ratio (below 1 is faster) |\n|---|---|--:|--:|--:|")
    for name in arguments.only:
        races[name](arguments.runs)


if __name__ == "__main__":
    main()
