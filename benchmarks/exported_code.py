"""Exported C and JavaScript against the same fillet-weld chain in dags: `python benchmarks/exported_code.py`.

Needs the `benchmarks` extra, gcc and node. Each side reports its CPU time for a case. Only ours checks limits.
"""

import json
import math
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from dags import concatenate_functions

from steelclause.evaluation import Case, catalogue
from steelclause.export.targets import exported_files

RANGES = {
    "leg_size": ("mm", 7, 14),
    "obtuse_penetration": ("mm", 0, 4),
    "acute_penetration": ("mm", -2, 3),
    "skew_angle": ("deg", 46, 90),
    "weld_tensile_strength": ("MPa", 560, 700),
    "base_tensile_strength": ("MPa", 420, 550),
    "weld_length": ("mm", 100, 300),
    "plate_thickness": ("mm", 9, 16),
    "tension": ("kN", 200, 1200),
}
CASES, TURNS = 1000, 20
C_TIMER = """
#include <stdio.h>
#include <time.h>
#include "weld.h"
static const weld_inputs cases[] = {%s};
int main(void) {
    double least = 1e9, total = 0;
    weld_result result;
    for (int turn = 0; turn < TURNS; turn++) {
        const clock_t start = clock();
        total = 0;
        for (int i = 0; i < CASES; i++) { weld_run(&cases[i], &result); total += result.ratio; }
        const double took = (double)(clock() - start) / CLOCKS_PER_SEC;
        if (took < least) least = took;
    }
    printf("[%%g, %%.17g]", least / CASES, total);
}
"""
JS_TIMER = """
import { run } from "./weld.mjs";
const cases = %s;
let least = Infinity, total;
for (let turn = 0; turn < %d; turn++) {
    const start = process.cpuUsage();
    for (let again = 0; again < 10; again++) total = cases.reduce((sum, each) => sum + run(each).ratio, 0);
    const { user, system } = process.cpuUsage(start);
    least = Math.min(least, (user + system) / 1e7);
}
console.log(JSON.stringify([least / cases.length, total]));
"""


def dags_chain() -> Callable[..., dict[str, float]]:
    """The chain with a function for each step, as the rules have."""
    bead: dict[str, Callable[..., float]] = {
        "leg": lambda leg_size, penetration: leg_size + min(penetration, 0),
        "depth": lambda penetration: max(penetration, 0),
        "r": lambda depth, leg: depth / leg,
        "inner": lambda s, c, leg, depth, weld_tensile_strength: (
            2 * s / math.sqrt((1 - c) ** 2 + 4 * s**2) * (leg + depth) * weld_tensile_strength / 3**0.5
        ),
        "boundary": lambda s, c, r, leg, fusion: (
            math.sqrt((4 * s**2 + c**2) * r**2 + 2 * r * c + 1) * leg * fusion / 3**0.5
        ),
        "bead": lambda r, c, inner, boundary: inner if r < 1 / (4 + 3 * c) and inner < boundary else boundary,
    }
    steps: dict[str, Callable[..., float]] = {
        "s": lambda skew_angle: math.sin(math.radians(skew_angle)),
        "acute_c": lambda skew_angle: math.cos(math.radians(skew_angle)),
        "obtuse_c": lambda acute_c: -acute_c,
        "fusion": lambda weld_tensile_strength, base_tensile_strength: min(
            weld_tensile_strength, base_tensile_strength
        ),
        "capacity": lambda obtuse_bead, acute_bead, weld_length: 2 * min(obtuse_bead, acute_bead) * weld_length,
        "plate": lambda plate_thickness, weld_length, base_tensile_strength: (
            plate_thickness * weld_length * base_tensile_strength
        ),
        "ratio": lambda tension, capacity, plate: 1000 * tension / min(capacity, plate),
    }
    for side in ("obtuse", "acute"):
        names = {name: f"{side}_{name}" for name in (*bead, "c", "penetration")}
        steps |= {names[name]: _renamed(function, names) for name, function in bead.items()}
    return concatenate_functions(steps, ["ratio"], return_type="dict")


def _renamed(function: Callable[..., float], names: dict[str, str]) -> Callable[..., float]:
    """The function with other names for its arguments. It is no wrapper, which would slow the peer."""
    renamed = tuple(names.get(name, name) for name in function.__code__.co_varnames)
    return type(function)(function.__code__.replace(co_varnames=renamed), globals())


def time_dags(cases: list[dict[str, float]]) -> tuple[float, float]:
    chain, least, total = dags_chain(), math.inf, 0.0
    for _ in range(TURNS):
        start = time.process_time()
        total = sum(chain(**case)["ratio"] for case in cases)
        least = min(least, time.process_time() - start)
    return least / len(cases), total


def time_exported(cases: list[dict[str, float]], folder: Path) -> dict[str, list[float]]:
    typed = {name: f"{value} {RANGES[name][0]}" for name, value in cases[0].items()}
    outcome = catalogue().runner("fillet-weld").run_one(Case("fillet-weld", typed))
    files = exported_files(outcome, "c", folder / "weld") | exported_files(outcome, "js", folder / "weld.mjs")
    files[folder / "timer.c"] = C_TIMER % ",".join("{" + ",".join(map(repr, case.values())) + "}" for case in cases)
    files[folder / "timer.mjs"] = JS_TIMER % (json.dumps(cases), TURNS)
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
    output = partial(subprocess.check_output, cwd=folder)
    output(
        ["gcc", "-std=c99", "-O2", f"-DCASES={CASES}", f"-DTURNS={TURNS}", "timer.c", "weld.c", "-lm", "-o", "timer"]
    )
    return {"C": json.loads(output([folder / "timer"])), "JavaScript": json.loads(output(["node", "timer.mjs"]))}


def main() -> None:
    random = Random(0)
    cases = [{name: round(random.uniform(*ends), 2) for name, (_, *ends) in RANGES.items()} for _ in range(CASES)]
    peer, peer_total = time_dags(cases)
    with tempfile.TemporaryDirectory() as folder:
        for name, (seconds, total) in time_exported(cases, Path(folder)).items():
            assert math.isclose(total, peer_total, rel_tol=1e-9), (total, peer_total)
            print(f"{name}: {seconds * 1e6:.2f} us a case; dags {peer * 1e6:.1f} us; ratio {seconds / peer:.3f}")


if __name__ == "__main__":
    main()
