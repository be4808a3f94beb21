"""The command, run in this process."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from steelclause.cli.main import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


def steelclause(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with patch.object(sys, "argv", ["steelclause", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as end:
            return Done(end.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")
