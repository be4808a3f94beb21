"""The programs of examples/embedding give the engine's answer for the case that they were exported from."""

import shutil
import subprocess
from pathlib import Path

import pytest
from command_line import steelclause
from exported_code import STRICT, call

from steelclause import run_file

EXAMPLES = Path(__file__).parents[2] / "examples"
WELD = run_file(EXAMPLES / "fillet-weld.toml")
VERDICT = f"PASS, ratio {WELD.ratio:.3f}"
PRINTED = f"capacity {WELD.value('capacity', 'kN'):.0f} kN\n{VERDICT}\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = shutil.copytree(EXAMPLES / "embedding", tmp_path_factory.mktemp("examples") / "embedding")
    for target, name in (("c", "weld"), ("js", "weld.mjs")):
        assert steelclause("export", EXAMPLES / "fillet-weld.toml", "--to", target, "-o", folder / name).status == 0
    return folder


def test_c(folder):
    call("gcc", "-std=c99", *STRICT, "-O2", "check_weld.c", "weld.c", "-lm", "-o", "check_weld", folder=folder)
    assert call(folder / "check_weld", folder=folder) == PRINTED


def test_c_finds_the_toughness_and_refuses_an_input_left_unset(folder):
    case = EXAMPLES / "brittle-fracture.toml"
    assert steelclause("export", case, "--to", "c", "-o", folder / "toughness").status == 0
    source = (folder / "check_toughness.c").read_text(encoding="utf-8")
    # Zero is a real temperature, so no limit would catch this slip.
    (folder / "forgetful.c").write_text(source.replace("end.temperature = 10;", ""), encoding="utf-8")
    call("gcc", "-std=c99", *STRICT, "-c", "toughness.c", folder=folder)
    for name in ("check_toughness", "forgetful"):
        call("gcc", "-std=c99", *STRICT, f"{name}.c", "toughness.o", "-lm", "-o", name, folder=folder)
    lines = call(folder / "check_toughness", folder=folder).splitlines()
    assert (lines[0], lines[-1]) == (f"needs {run_file(case).value('peak_required_charpy', 'J'):.1f} J", "PASS")
    refused = subprocess.run([folder / "forgetful"], capture_output=True, text=True, check=False)
    assert (refused.returncode, refused.stderr) == (2, "temperature: expected a finite number\n")


def test_the_library_allocates_nothing_and_has_no_variables(folder):
    call("gcc", "-std=c99", "-c", "weld.c", folder=folder)
    symbols = [line.split()[-2:] for line in call("nm", "weld.o", folder=folder).splitlines()]
    assert [name for kind, name in symbols if kind in "bBdDC" or "alloc" in name or "print" in name] == []


def test_c_sharp(folder):
    call("gcc", "-std=c99", "-shared", "-fPIC", "weld.c", "-lm", "-o", "libweld.so", folder=folder)
    call("mcs", "CheckWeld.cs", folder=folder)
    assert call("mono", "CheckWeld.exe", folder=folder) == VERDICT + "\n"


def test_node(folder):
    assert call("node", "check-weld.mjs", folder=folder) == PRINTED


def test_the_page_checks_a_weld_offline(folder):
    playwright = pytest.importorskip("playwright.sync_api")
    call("node", "build-page.mjs", folder=folder)
    if not (chromium := shutil.which("chromium")):
        call("chromium", folder=folder)  # skips or fails
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.goto((folder / "check-weld.html").as_uri())
        assert page.inner_text("#verdict") == VERDICT
        page.fill("[name=tension]", "5000")
        assert page.inner_text("#verdict").startswith("FAIL")
        page.screenshot(path=folder / "page.png")
        page.fill("[name=leg_size]", "")
        assert page.inner_text("#verdict") == "leg_size: expected a finite number"
