"""One case and many as distinct types, and a check's description of itself."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from embedded_cases import EXAMPLES
from weld_case import WELD

import steelclause

weld = steelclause.check("fillet-weld")
LEGS = WELD | {"leg_size": {"values": [7, 9], "unit": "mm"}}


def test_callers_pass_strict_mypy(tmp_path):
    # mypy cannot follow an editable install, so it finds the package by a link.
    (tmp_path / "steelclause").symlink_to(Path(steelclause.__file__).parent)
    callers = [Path(__file__).with_name("typed_caller.py"), EXAMPLES / "embedding" / "own_report.py"]
    arguments = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", *callers]
    environment = os.environ | {"MYPYPATH": str(tmp_path)}
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_types_hold_when_the_program_runs():
    assert type(weld.run(WELD)) is steelclause.SingleResult
    assert type(weld.run(LEGS)) is steelclause.ArrayResult
    with pytest.raises(steelclause.InputError, match="leg_size"):
        weld.run_one(LEGS)
    with pytest.raises(steelclause.InputError, match="run_one"):
        weld.run_many(WELD)
    with pytest.raises(steelclause.InputError, match="not a number"):
        weld.run_one(WELD).number("obtuse_ultimate_plane", "")
    with pytest.raises(steelclause.InputError, match="not a number"):
        weld.run_many(LEGS).numbers("obtuse_ultimate_plane", "")


def test_a_check_describes_its_inputs_limits_and_citations():
    described = weld.describe("ja")
    angle = described.inputs["skew_angle"]
    (tested,) = (limit for limit in angle.limits if limit.basis == "tested")
    assert (angle.unit, tested.low, tested.high) == ("deg", 43.5, 90)
    assert tested.citations[0] in described.citations and not angle.label.isascii()
    assert set(described.inputs["fusion_line_metal"].choices) == {"base", "weld"}
    assert "capacity" in described.results
