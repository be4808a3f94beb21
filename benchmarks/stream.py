"""A streamed case against `Check.run`: `python benchmarks/stream.py`.

Both sides report CPU time. The stream is a real `steelclause run - --json` process, asked one line at a time, and its
start-up is taken out by subtracting a process that answers a single case.
"""

import json
import resource
import subprocess
import sys
import time
from random import Random

import steelclause

CASES, TURNS = 5000, 3


def weld_inputs(random: Random) -> dict[str, str]:
    return {
        "leg_size": f"{random.uniform(7, 12):.3f} mm",
        "weld_length": f"{random.uniform(100, 300):.1f} mm",
        "tension": f"{random.uniform(200, 1200):.1f} kN",
        "weld_tensile_strength": f"{random.uniform(580, 640):.1f} MPa",
        "base_tensile_strength": f"{random.uniform(460, 540):.1f} MPa",
    }


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def streamed(cases: list[dict[str, str]]) -> tuple[float, list[float]]:
    """The CPU time of a process that answers these cases, and their ratios."""
    start, ratios = children_seconds(), []
    command = [sys.executable, "-m", "steelclause", "run", "-", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdin and process.stdout
        for inputs in cases:
            print(json.dumps({"check": "fillet-weld", "inputs": inputs}), file=process.stdin, flush=True)
            ratios.append(json.loads(process.stdout.readline())["ratio"])
    return children_seconds() - start, ratios


def main() -> None:
    random, weld = Random(0), steelclause.check("fillet-weld")
    weld.run(weld_inputs(random))
    direct, whole, start_up = [], [], []
    for _ in range(TURNS):
        cases = [weld_inputs(random) for _ in range(CASES)]
        start = time.process_time()
        for inputs in cases:
            weld.run(inputs)
        direct.append(time.process_time() - start)
        seconds, ratios = streamed(cases)
        assert ratios[:100] == [weld.run(inputs).ratio for inputs in cases[:100]]
        whole.append(seconds)
        start_up.append(streamed(cases[:1])[0])
    ours, theirs = (min(whole) - min(start_up)) / (CASES - 1), min(direct) / CASES
    print(f"Check.run {theirs * 1e6:.0f} µs; streamed {ours * 1e6:.0f} µs; ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
