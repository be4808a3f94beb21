"""Writing an output loses no file of the user's."""

from pathlib import Path

import openpyxl
import pytest
from command_line import steelclause as command
from weld_case import WELD

import steelclause

RESULT = steelclause.check("fillet-weld").run(WELD)
CASE = Path(__file__).parents[2] / "examples" / "fillet-weld.toml"


@pytest.mark.parametrize("ending", [".html", ".pdf", ".xlsx", ".json"])
def test_a_users_own_file_is_kept_and_an_untouched_sheet_is_replaced(tmp_path, ending):
    path = tmp_path / f"joint{ending}"
    path.write_text("mine")
    RESULT.write_sheet(path)
    RESULT.write_sheet(path, date="2026-04-01")
    assert [(own.name, own.read_text()) for own in tmp_path.iterdir() if own != path] == [
        (f"joint.kept-1{ending}", "mine")
    ]


def test_an_edited_workbook_is_kept(tmp_path):
    RESULT.write_sheet(tmp_path / "joint.xlsx")
    book = openpyxl.load_workbook(tmp_path / "joint.xlsx")
    book.create_sheet("mine")
    book.save(tmp_path / "joint.xlsx")
    RESULT.write_sheet(tmp_path / "joint.xlsx")
    assert "mine" in openpyxl.load_workbook(tmp_path / "joint.kept-1.xlsx").sheetnames


def test_an_edited_page_is_kept(tmp_path):
    edited = RESULT.sheet().replace(b"</h1>", b" (checked)</h1>")
    (tmp_path / "joint.html").write_bytes(edited)
    RESULT.write_sheet(tmp_path / "joint.html")
    assert (tmp_path / "joint.kept-1.html").read_bytes() == edited


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (("limits", CASE), "out.html"),
        (("limits", CASE), "out.pdf"),
        (("diff", CASE, CASE), "out.pdf"),
        (("study", CASE), "out.html"),
        (("export", CASE, "--to", "c"), "out.c"),
        (("export", CASE, "--to", "js"), "out.js"),
    ],
)
def test_each_command_says_that_it_kept_a_users_file_and_replaces_its_own(tmp_path, arguments, name):
    (tmp_path / name).write_text("mine")
    first, second = (command(*arguments, "-o", tmp_path / name, "--lang", language).out for language in ("ja", "en"))
    (kept,) = tmp_path.glob("*.kept-*")
    assert kept.read_text() == "mine"
    assert str(kept) in first and "kept" not in second.replace(str(tmp_path), "")


def test_new_writes_the_case_that_it_prints_in_utf_8(tmp_path):
    arguments, path = ("new", "fillet-weld", "--lang", "ja"), tmp_path / "溶接 部.toml"
    assert [command(*arguments, "-o", path).status for _ in range(2)] == [0, 0]
    assert path.read_bytes() == command(*arguments).out.encode()
    assert command("run", path).status == 0


@pytest.mark.parametrize(
    ("name", "more", "said"),
    [("mine.toml", (), "exists already"), ("case.json", (), ".toml"), ("case.toml", ("--schedule", "x"), "-o")],
)
def test_new_refuses_to_replace_a_case_or_to_write_toml_under_another_ending(tmp_path, name, more, said):
    (tmp_path / "mine.toml").write_text("mine")
    done = command("new", "fillet-weld", "-o", tmp_path / name, *more)
    assert done.status == 2 and said in done.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
