"""The programs of examples/embedding give the engine's answer for the case that they were exported from."""

import shutil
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
