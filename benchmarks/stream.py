"""A streamed case against `Check.run`: `python benchmarks/stream.py`, on Linux.

Both sides report CPU time. The stream is one `steelclause run - --json` process that stays open. It is asked a line at
a time, waiting for each answer, and then with all the lines sent ahead.
"""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import steelclause

CASES, TURNS = 2000, 5


def weld_inputs(random: Random) -> dict[str, str]:
    return {
        "leg_size": f"{random.uniform(7, 12):.3f} mm",
        "weld_length": f"{random.uniform(100, 300):.1f} mm",
        "tension": f"{random.uniform(200, 1200):.1f} kN",
        "weld_tensile_strength": f"{random.uniform(580, 640):.1f} MPa",
        "base_tensile_strength": f"{random.uniform(460, 540):.1f} MPa",
    }


class Stream:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdin and process.stdout
        self.pid, self.cases, self.answers = process.pid, process.stdin, process.stdout

    def seconds(self) -> float:
        """The user and system time of the process so far."""
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def send(self, cases: list[dict[str, str]]) -> None:
        self.cases.writelines(json.dumps({"check": "fillet-weld", "inputs": inputs}) + "\n" for inputs in cases)
        self.cases.flush()

    def in_turn(self, cases: list[dict[str, str]]) -> list[str]:
        lines = []
        for inputs in cases:
            self.send([inputs])
            lines.append(self.answers.readline())
        return lines

    def sent_ahead(self, cases: list[dict[str, str]]) -> list[str]:
        with ThreadPoolExecutor(1) as sender:
            sender.submit(self.send, cases)
            return [self.answers.readline() for _ in cases]


def main() -> None:
    random, weld = Random(0), steelclause.check("fillet-weld")
    times: dict[str, list[float]] = {"Check.run": [], "in_turn": [], "sent_ahead": []}
    command = [sys.executable, "-m", "steelclause", "run", "-", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        stream = Stream(process)
        stream.in_turn([weld_inputs(random)])
        for ask in (stream.in_turn, stream.sent_ahead) * TURNS:
            cases = [weld_inputs(random) for _ in range(CASES)]
            start = time.process_time()
            ratios = [weld.run(inputs).ratio for inputs in cases]
            times["Check.run"].append(time.process_time() - start)
            start = stream.seconds()
            lines = ask(cases)
            times[ask.__name__].append(stream.seconds() - start)
            assert [json.loads(line)["ratio"] for line in lines] == ratios
    for way, turns in times.items():
        print(f"{way}: {min(turns) / CASES * 1e6:.0f} µs a case; ratio {min(turns) / min(times['Check.run']):.2f}")


if __name__ == "__main__":
    main()
