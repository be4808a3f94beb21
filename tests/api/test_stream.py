"""`run - --json`, as a program that keeps one process open uses it."""

import io
import json
import subprocess
import sys
from types import SimpleNamespace

from command_line import steelclause as command
from weld_case import WELD

import steelclause
from steelclause.readers.documents import MAX_DOCUMENT_BYTES

CASE = json.dumps({"check": "fillet-weld", "inputs": WELD}).encode()


def test_each_line_is_answered_before_the_next_is_sent():
    arguments = [sys.executable, "-m", "steelclause", "run", "-", "--json"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def ask(line):
            process.stdin.write(line + b"\n")
            process.stdin.flush()
            return json.loads(process.stdout.readline())

        assert "leg_size" in ask(CASE.replace(b"9 mm", b"9 kN"))["error"]
        assert ask(CASE) == steelclause.check("fillet-weld").run(WELD).to_dict()
    assert process.returncode == 2


def test_a_bad_line_gets_one_error_and_the_stream_goes_on(monkeypatch):
    bad = [
        b"{",
        b"[1]",
        b'{"check": "nothing"}',
        '{"check": "隅肉"}'.encode("cp932"),
        b"x" * (2 * MAX_DOCUMENT_BYTES + 9),
    ]
    lines = [b"\xef\xbb\xbf" + CASE, *bad, b"", CASE]
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BufferedReader(io.BytesIO(b"\r\n".join(lines)))))
    answers = map(json.loads, command("run", "-", "--json").out.splitlines())
    assert ["error" in answer for answer in answers] == [False, *[True] * len(bad), False]
