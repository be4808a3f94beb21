"""A submission's time against its number of members: a building and three cases, as one Japanese PDF.

Times are the CPU seconds of whole processes, start-up included. Prints a Markdown table.

Needs the `benchmarks` extra. Usage: python benchmarks/submission.py [ENDS...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from building import write_building

STEPS = 200  # few, so that the time is the document's and not the counting's
COMMAND = [sys.executable, "-m", "steelclause"]
EXAMPLES = Path(__file__).parents[1] / "examples"
CASES = [EXAMPLES / f"{name}.toml" for name in ("fillet-weld", "gable-connection", "brittle-fracture")]


def cpu_seconds(*arguments):
    before = os.times()
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, check=False)
    assert done.returncode != 2, done.stderr
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main(sizes):
    from pypdf import PdfReader

    print("| Beam ends | Pages | `sheet`, s | Over the row above |\n|---|---|---|---|")
    last = None
    for ends in sizes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_building(folder, ends, STEPS)
            with (folder / "project.toml").open("a") as project:
                project.write(f"[report]\nlisted = {ends}\n")
            output = folder / "all.pdf"
            writing = cpu_seconds("sheet", folder / "project.toml", *CASES, "-o", output, "--lang", "ja")
            growth = f"{writing / last:.1f}" if last else ""
            print(f"| {ends:,} | {len(PdfReader(output).pages)} | {writing:.1f} | {growth} |")
            last = writing


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [200, 2000])
