"""Runs each ST-Bridge project of a folder, compares its results with the CSV beside it, and verifies its record."""

import csv
import math
import subprocess
import sys
import tempfile
from pathlib import Path

TEXTS = {"key": "key", "place": "place", "mark": "name", "storey": "group"}


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def agrees(name: str, expected: str, row: dict[str, str]) -> bool:
    if name in TEXTS:
        return row[TEXTS[name]] == expected
    found = row["area (mm^2)" if name == "area" else f"model {name} (mm)"]
    return math.isclose(float(found), float(expected), abs_tol=0.051 if name == "span" else 0.0051)


def compare(project: Path, report: Path) -> None:
    subprocess.run(["steelclause", "batch", project, "-o", report], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["steelclause", "verify", report / "record.json"], check=True, stdout=subprocess.DEVNULL)
    expected = rows(project.with_suffix(".csv"))
    for wanted, row in zip(expected, rows(report / "results.csv"), strict=True):
        if wrong := [name for name, value in wanted.items() if not agrees(name, value, row)]:
            sys.exit(f"{project.name}: {wanted['key']} {wanted['place']} differs in {wrong}")
    print(f"{project.name}: {len(expected)} ends agree")


if __name__ == "__main__":
    projects = sorted(Path(sys.argv[1]).glob("*.toml"))
    if not projects:
        sys.exit(f"{sys.argv[1]} holds no project")
    for project in projects:
        with tempfile.TemporaryDirectory() as scratch:
            compare(project, Path(scratch) / "report")
