"""Write this release's kept records and the published schema: python tests/records/regenerate.py

Run it for each release. The folders of earlier releases are never touched.
"""

import json
from pathlib import Path

import steelclause
from steelclause.records.models import record_schema

ROOT = Path(__file__).parents[2]
RELEASES = Path(__file__).parent / "releases"
SCHEMA = ROOT / "docs" / "schemas" / "record.schema.json"
DATE = "2026-12-25"

HISTORY_CASE = """\
check = "beam-end-fatigue"

[project]
title = "梁端 G1"
revision = "A"

[inputs]
method = "history"
detail = "scallop"
design_strength = "325 MPa"
yield_rotation = "0.005 rad"
rotation_history = { file = "rotation.csv", column = "rotation", unit = "rad" }
"""
HISTORY = "rotation\n" + "".join(f"{(-1) ** row * (row % 13) / 1000}\n" for row in range(60))


def main():
    SCHEMA.write_text(json.dumps(record_schema(), indent=2) + "\n", encoding="utf-8")
    folder = RELEASES / steelclause.__version__
    folder.mkdir(exist_ok=True)
    (folder / "rotation.csv").write_bytes(HISTORY.encode())
    history = folder / "beam-end-fatigue.toml"
    history.write_text(HISTORY_CASE, encoding="utf-8")
    for case in (history, ROOT / "examples" / "fillet-weld.toml", ROOT / "examples" / "brittle-fracture.toml"):
        steelclause.run_file(case).write_sheet(folder / f"{case.stem}.json", date=DATE)
    history.unlink()


if __name__ == "__main__":
    main()
