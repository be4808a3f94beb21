"""Writing a sheet loses no file of the user's."""

import openpyxl
import pytest
from weld_case import WELD

import steelclause

RESULT = steelclause.check("fillet-weld").run(WELD)


@pytest.mark.parametrize("ending", [".html", ".pdf", ".xlsx", ".json"])
def test_a_users_own_file_is_kept_and_an_untouched_sheet_is_replaced(tmp_path, ending):
    path = tmp_path / f"joint{ending}"
    path.write_text("mine")
    RESULT.write_sheet(path)
    RESULT.write_sheet(path)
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
