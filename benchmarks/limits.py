"""`limits` against `run` on the example of each closed-form check, remedies aside.

Prints a Markdown table. Usage: python benchmarks/limits.py [CHECK...]
"""

import sys
import time
import tomllib
from pathlib import Path
from timeit import timeit

import steelclause

EXAMPLES = Path(__file__).parents[1] / "examples"
CLOSED_FORM = ("fillet-weld", "fillet-connection", "gable-connection", "box-pier", "ctod-test", "damage-energy")
TURNS, CALLS = 15, 50


def least_microseconds(*jobs):
    """The least time of each job. They take turns, so that a busy machine slows all alike."""
    turns = [[timeit(job, timer=time.process_time, number=CALLS) for job in jobs] for _ in range(TURNS)]
    return [1e6 * min(times) / CALLS for times in zip(*turns, strict=True)]


def row(name):
    check = steelclause.check(name)
    inputs = tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))["inputs"]
    assert {each.quantity for each in check.limits(inputs).outside} == {
        each.quantity for each in check.run(inputs).out_of_range
    }

    def limits_read():
        return [(each.state, each.value, each.low, each.high, each.margin) for each in check.limits(inputs)]

    run, limits = least_microseconds(lambda: check.run(inputs), limits_read)
    return f"| `{name}` | {len(limits_read())} | {run:.0f} | {limits:.0f} | {limits / run:.2f} |"


def main():
    print("| Check | Limits | `run`, µs | `limits`, µs | Ratio of times |\n|---|--:|--:|--:|--:|")
    for name in sys.argv[1:] or CLOSED_FORM:
        print(row(name))


if __name__ == "__main__":
    main()
