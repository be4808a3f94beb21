import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import steelclause
from toy_packs import table, write_pack
from weld_case import WELD

from steelclause import checks
from steelclause.cli.main import COMMANDS

ROOT = Path(__file__).parents[2]
CASES = {"pass": {}, "fail": {"tension": "2 MN"}, "outside": {"leg_size": "20 mm"}, "bad": {"leg_size": "9 kN"}}


def case_file(folder, name, **more):
    path = folder / f"{name}.json"
    path.write_text(json.dumps({"check": "fillet-weld", "inputs": WELD | CASES[name]} | more))
    return path


@pytest.mark.parametrize(
    ("names", "status"),
    [(["pass"], 0), (["pass", "outside"], 3), (["outside", "fail"], 1), (["bad", "fail", "pass"], 2)],
)
def test_each_case_gets_a_line_and_the_worst_sets_the_status(tmp_path, names, status):
    done = steelclause("run", *(case_file(tmp_path, name) for name in names), "--json")
    lines = [json.loads(line) for line in done.out.splitlines()]
    assert done.status == status
    assert [line.get("plain_pass", False) for line in lines] == [name == "pass" for name in names]


def test_bad_input_names_the_file_the_place_and_the_cause(tmp_path):
    path = case_file(tmp_path, "bad")
    assert steelclause("run", path) == (2, "", f"{path}: leg_size: expected a length, got '9 kN'\n")


def test_a_pass_outside_validity_says_so(tmp_path):
    assert "\nPASS, OUTSIDE VALIDITY" in steelclause("run", case_file(tmp_path, "outside")).out


def test_no_verdict_says_what_would_give_one(tmp_path):
    case = (ROOT / "examples" / "kobe.toml").read_text(encoding="utf-8").replace("\ncharpy_energy", "\n# ")
    (tmp_path / "case.toml").write_text(case, encoding="utf-8")
    assert "a verdict needs charpy_energy, or critical_ctod" in steelclause("run", tmp_path / "case.toml").out


def test_a_codes_own_formula_is_only_partly_ours_for_resting_on_a_step_of_ours():
    printed = steelclause("run", ROOT / "examples/fillet-design.toml").out
    lines = {line.split()[0]: line for line in printed.splitlines()}
    assert "[partly not from the source]" in lines["en1993_resistance"]
    assert "[not from the source]" in lines["tests_resistance"]


def test_results_come_in_the_units_wanted(tmp_path):
    line = json.loads(steelclause("run", case_file(tmp_path, "pass", want={"capacity": "tf"}), "--json").out)
    assert line["values"] == {"capacity": {"value": pytest.approx(2 * 9 * 490 / 3**0.5 * 250 / 9806.65), "unit": "tf"}}


@pytest.mark.parametrize("name", checks())
@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_new_case_runs_as_it_stands_and_makes_a_sheet(tmp_path, name, language):
    case, sheet = tmp_path / "case.toml", tmp_path / "sheet.html"
    case.write_text(steelclause("new", name, "--lang", language).out, encoding="utf-8")
    done = steelclause("run", case, "--json")
    assert (done.status, json.loads(done.out)["unused"]) == (0, [])
    assert steelclause("sheet", case, "-o", sheet, "--lang", language).status == 0
    assert "<math" in sheet.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_every_example_runs(path):
    assert steelclause("run", path).status != 2


def test_a_sheet_never_overwrites_its_case_or_leaves_a_part_file(tmp_path):
    case = case_file(tmp_path, "pass")
    for output in (case, tmp_path / "sheet.odt", tmp_path / "absent" / "sheet.html"):
        assert steelclause("sheet", case, "-o", output).status == 2
    assert (list(tmp_path.iterdir()), json.loads(case.read_text())["inputs"]) == ([case], WELD)


def test_checks_lists_all_and_shows_one():
    assert [line.split()[0] for line in steelclause("checks").out.splitlines()] == list(checks())
    assert "`ultimate_strength * weld_length`" in steelclause("checks", "fillet-weld").out
    described = json.loads(steelclause("checks", "fillet-weld", "--json").out)
    assert {"quantity": "skew_angle", "basis": "tested"}.items() <= next(
        limit for limit in described["limits"] if "43.5" in limit["holds"]
    ).items()
    assert "did you mean fillet-weld?" in steelclause("checks", "filet-weld").err


@pytest.mark.parametrize(("expected", "status"), [("6 mm", 0), ("7 mm", 1)])
def test_pack_runs_the_worked_examples(tmp_path, expected, status):
    text = (
        '[check]\ntitle = "Twice"\nresults = ["x"]\n' + table("input", "a", "mm") + table("rule", "x", ("mm", "2 * a"))
    )
    pack = write_pack(tmp_path, twice=text + f'[example.one]\ninputs.a = "3 mm"\nexpect.x = "{expected}"')
    assert steelclause("pack", pack).status == status


def modules_loaded_by(*arguments):
    script = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules)); import steelclause.__main__ as m; m.start()"
    )
    modules = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True).stdout.split()
    assert "steelclause.evaluation.runner" in modules
    return set(modules)


def test_a_batch_that_prints_json_imports_no_report(tmp_path):
    project = tmp_path / "welds.toml"
    (tmp_path / "welds.csv").write_text("key,leg (mm)\nW1,9\n")
    project.write_text(
        'check = "fillet-weld"\ntable = { file = "welds.csv", key = "key", columns = { leg_size = "leg" } }'
    )
    modules = modules_loaded_by("batch", project, "--json")
    assert "steelclause.batch.running" in modules
    assert not {"steelclause.reports", "steelclause.records.models", "networkx"} & modules


def test_run_imports_no_heavy_library():
    modules = modules_loaded_by("run", ROOT / "examples" / "fillet-weld.toml")
    assert (
        not {
            "scipy.optimize",
            "steelclause.reports.sheet",
            "steelclause.batch",
            "steelclause.api",
            "steelclause.document.boxes",
            "networkx",
            "steelclause.cli.sheet",
            "steelclause.readers.table_layout",
            "steelclause.readers.field_file",
            "numba",
            "dask",
            "typst",
            "fastapi",
            "polars",
            "openpyxl",
        }
        & modules
    )


def test_a_closed_pipe_is_not_a_failed_check(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "steelclause", "run", case_file(tmp_path, "pass")]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_has_help_in_both_languages(command):
    english, japanese = (steelclause(*command.split(), "--help", *flags) for flags in ((), ("--lang", "ja")))
    assert (english.status, japanese.status) == (0, 0)
    assert english.out.startswith(f"Usage: steelclause {command}")
    assert set(re.findall(r"^  (-\S+)", english.out, re.MULTILINE)) == set(
        re.findall(r"^  (-\S+)", japanese.out, re.MULTILINE)
    )
    assert not re.search(r"\b(the|of|is|Default)\b", japanese.out)
