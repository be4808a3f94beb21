"""brittle-fracture from rotations, as one array and case by case. Each case takes a root of an integral, and a peak.

Usage: python benchmarks/brittle_arrays.py [CASES] [--against PYTHON]

PYTHON is the interpreter of another installation of steelclause, which is timed on the same array.
"""

import argparse
import json
import subprocess
import time
from typing import Any

import numpy as np

import steelclause

BRITTLE = steelclause.check("brittle-fracture")
RESULTS = {"macro_strain": "", "equivalent_temperature": "K", "peak_required_charpy": "J", "peak_strain": ""}
FIXED = {"uniform_elongation": "18 %", "strain_rate": "0.1 1/s", "detail": "jass6-scallop", "charpy_energy": "100 J"}
# Each input's unit and range. They reach elastic and plastic ends, both verdicts, and both sides of several limits.
RANGES = {
    "beam_rotation": ("rad", 0.003, 0.03),
    "yield_stress": ("MPa", 300, 400),
    "tensile_strength": ("MPa", 490, 580),
    "temperature": ("degC", -10, 20),
    "crack_depth": ("mm", 0.4, 2),
    "macro_skeleton_strain": ("%", 0, 1),
    "beam_depth": ("mm", 500, 900),
    "flange_width": ("mm", 200, 350),
    "web_thickness": ("mm", 9, 16),
    "thickness": ("mm", 19, 36),
    "shear_span": ("mm", 2500, 4500),
}


def random_cases(count: int) -> dict[str, Any]:
    generator = np.random.default_rng(0)
    return {name: generator.uniform(low, high, count) for name, (_, low, high) in RANGES.items()}


def as_array(cases: dict[str, Any]) -> Any:
    columns = {name: {"values": values, "unit": RANGES[name][0]} for name, values in cases.items()}
    return BRITTLE.run(FIXED | columns, want=list(RESULTS))


def alone(cases: dict[str, Any], index: int) -> Any:
    typed = {name: f"{values[index]:.17g} {RANGES[name][0]}" for name, values in cases.items()}
    return BRITTLE.run(FIXED | typed, want=list(RESULTS))


def timed_array(count: int) -> tuple[float, Any]:
    as_array(random_cases(2))  # loads the rules and libraries
    cases, start = random_cases(count), time.process_time()
    result = as_array(cases)
    return time.process_time() - start, result


def values_of(result: Any) -> list[Any]:
    return [np.asarray(result.value(name, unit)).tolist() for name, unit in RESULTS.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=int, nargs="?", default=2000)
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--json", action="store_true", help="print only the array's seconds and values")
    arguments = parser.parse_args()
    seconds, array = timed_array(arguments.cases)
    if arguments.json:
        print(json.dumps([seconds, values_of(array)]))
        return
    cases, start = random_cases(arguments.cases), time.process_time()
    singles = [alone(cases, index) for index in range(arguments.cases)]
    rivals = {"One run a case": (time.process_time() - start, np.transpose([values_of(each) for each in singles]))}
    assert [each.verdict for each in singles] == list(array.verdict), "the verdicts differ"
    assert [each.plain_pass for each in singles] == list(array.plain_pass), "the limits differ"
    if arguments.against:
        command = [arguments.against, __file__, str(arguments.cases), "--json"]
        rivals["The other installation's array"] = json.loads(subprocess.check_output(command))
    print(f"| {arguments.cases:,} cases | Seconds | Ratio of times | Greatest relative difference |\n|---|--:|--:|--:|")
    print(f"| One array | {seconds:.2f} | 1 | |")
    for name, (theirs, values) in rivals.items():
        difference = np.abs(np.divide(values, values_of(array)) - 1).max()
        print(f"| {name} | {theirs:.2f} | {theirs / seconds:.0f} | {difference:.0e} |")
        assert difference <= 1e-6, "the values differ"


if __name__ == "__main__":
    main()
