"""Writes all that the commands give for every example, as text. `diff -r` then compares two commits.

python tests/snapshots.py FOLDER [EXAMPLE ...]
"""

import contextlib
import runpy
import shutil
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pypdf
from command_line import steelclause

EXAMPLES = Path(__file__).parents[1] / "examples"
DATE = ("--date", "2026-01-01")


def as_text(path):
    if path.suffix == ".pdf":
        return "\n".join(page.extract_text() for page in pypdf.PdfReader(path).pages)
    if path.suffix == ".xlsx":
        cells = ((page, cell) for page in openpyxl.load_workbook(path) for row in page.iter_rows() for cell in row)
        return "\n".join(f"{page.title}!{cell.coordinate}\t{cell.value}" for page, cell in cells if cell.value)
    return path.read_text(encoding="utf-8").replace("><t", ">\n<t").replace("><math", ">\n<math")


def printed(*arguments):
    done = steelclause(*arguments)
    return f"{done.out}{done.err}status {done.status}\n"


def of_case(name):
    yield "run", printed("run", f"{name}.toml") + printed("run", f"{name}.toml", "--json")
    for language, ending in [
        ("en", "json"),
        ("en", "html"),
        ("ja", "html"),
        ("ja", "pdf"),
        ("en", "xlsx"),
        ("ja", "xlsx"),
    ]:
        sheet = Path(f"out-{name}.{language}.{ending}")
        said = printed("sheet", f"{name}.toml", "-o", sheet, "--lang", language, *DATE)
        yield f"{language}.{ending}", said + as_text(sheet)


def of_building():
    with patch.object(sys, "argv", ["generate.py"]):
        runpy.run_path("building/generate.py", run_name="__main__")
    for language in ("en", "ja"):
        yield f"{language}.run", printed("batch", "building/project.toml", "-o", language, "--lang", language, *DATE)
        yield from ((f"{language}.{path.name}", as_text(path)) for path in Path(language).glob("*.*"))


def of_evidence():
    for language, ending in [("en", "json"), ("en", "html"), ("ja", "html")]:
        report = Path(f"evidence.{ending}")
        yield f"{language}.{ending}", printed("evidence", "-o", report, "--lang", language, *DATE) + as_text(report)


def write_snapshots(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    others = {"building": of_building, "evidence": of_evidence}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(shutil.copytree(EXAMPLES, f"{scratch}/examples")):
        for name in names or [*sorted(path.stem for path in EXAMPLES.glob("*.toml")), *others]:
            for part, text in others[name]() if name in others else of_case(name):
                (folder / f"{name}.{part}.txt").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write_snapshots(Path(sys.argv[1]).resolve(), sys.argv[2:])
