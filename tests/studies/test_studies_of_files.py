"""A study of a history from a file keeps what the file says, though it scales the history."""

import json
import math

import pytest
from command_line import steelclause as command
from study_cases import case_file


@pytest.fixture
def gapped(tmp_path):
    rows = (f"{0.01 * (step + 500 * (step > 100)):.2f},{0.012 * math.sin(step / 5):.6f}\n" for step in range(200))
    (tmp_path / "rotation.csv").write_text("time (s),rotation (rad)\n" + "".join(rows), encoding="utf-8")
    inputs = {"method": "history", "yield_rotation": "0.006 rad", "rotation_history": {"file": "rotation.csv"}}
    return case_file(tmp_path, inputs | {"detail": "scallop", "design_strength": "325 MPa"}, "beam-end-fatigue")


def test_no_factor_on_a_history_with_a_gap_gives_a_plain_pass(gapped):
    done = command("solve", gapped, "--for", "rotation_history", "--json")
    line = json.loads(done.out)
    assert (line["solve"]["found"], line["plain_pass"], line["solve"]["valid_ranges"]) == (True, False, [])
    assert "missing_time" in [breach["quantity"] for breach in line["out_of_range"]]
