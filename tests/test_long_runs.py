"""What the command line shows while it works, and when it is stopped."""

import subprocess
import sys
from pathlib import Path

import pytest
from command_line import steelclause

from steelclause import progress

CASE = Path(__file__).parents[1] / "examples" / "fillet-weld.toml"
INTERRUPT_AN_IMPORT = """
import signal, sys
from steelclause.__main__ import start
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] == "pint" and signal.raise_signal(signal.SIGINT))
start()
"""


@pytest.mark.parametrize(("quiet_seconds", "shown"), [(0, "computing"), (3600, "")])
def test_only_a_long_study_shows_progress(monkeypatch, quiet_seconds, shown):
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet_seconds)
    done = steelclause("study", CASE, "--vary", "leg_size=normal(9,0.2) mm", "--samples", "20", "--json")
    assert done.err.partition(",")[0] == shown


def test_ctrl_c_during_start_up_is_one_line():
    done = subprocess.run([sys.executable, "-c", INTERRUPT_AN_IMPORT, "checks"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")
