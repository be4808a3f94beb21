"""What people read in a workbook: the sheet's wording, and on paper only what the case uses."""

import io
from pathlib import Path

import openpyxl
import pytest
from spreadsheets import Values, edited, recomputed, workbook_of

import steelclause
from steelclause.messages import Words

WORDS = Words("ja", "excel")
STEPS, LIMITS = WORDS("sheet-steps"), WORDS("sheet-limits")
INCOMPLETE = WORDS("unprinted-needed")


@pytest.fixture(scope="module")
def content():
    result = steelclause.run_file(Path(__file__).parents[2] / "examples" / "beam-end-fatigue.toml")
    return workbook_of(result._outcome, "ja")


def printed(content, *names):
    """The texts and truth values within the print areas of the named sheets, or of all."""
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    sheets = (sheet for sheet in book if sheet.sheet_state == "visible" and sheet.title in (names or book.sheetnames))
    areas = (sheet[(sheet.print_area or sheet.dimensions).rpartition("!")[2]] for sheet in sheets)
    return [cell.value for area in areas for row in area for cell in row if isinstance(cell.value, str | bool)]


def test_a_negligible_floor_is_left_out_of_the_text_and_kept_in_the_cells(content):
    assert "= μi" in Values(content).texts(STEPS)
    assert not any("10−30" in text for text in Values(content).texts(STEPS))
    assert any("1E-30" in text for text in Values(content, formulas=True).texts(WORDS("sheet-series", 2)))


def test_a_branch_has_the_sheets_reason_and_no_condition_reads_as_logic(content):
    texts = printed(content, STEPS, LIMITS)
    assert "現場溶接のため" in texts
    assert WORDS("not-met") not in texts
    assert not any("¬" in text for sheet in (STEPS, LIMITS) for text in Values(content).texts(sheet))


def test_what_lacks_an_input_and_is_not_used_is_on_screen_only(content):
    assert all(WORDS("state-missing") in Values(content).texts(sheet) for sheet in (STEPS, LIMITS))
    assert not {WORDS("state-missing"), WORDS("not-applicable"), INCOMPLETE} & set(printed(content))


def test_no_key_is_printed_for_a_choice(content):
    texts = printed(content)
    assert not {"design", "scallop", "history", False} & set(texts)
    assert not any("history" in text for text in printed(content, WORDS("sheet-inputs")))


def test_a_series_that_the_result_does_not_use_prints_only_its_first_rows():
    history = {"values": [0.01 * (-1) ** (row // 10) for row in range(1000)], "unit": "rad"}
    inputs = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad", "rotation_history": history}
    content = workbook_of(steelclause.check("beam-end-fatigue").run(inputs)._outcome, "ja")
    cycles, last_twentieth = (printed(content, WORDS("sheet-series", number)) for number in (2, 3))
    assert WORDS("printed-in-part", 1, 20) in last_twentieth
    assert WORDS("printed-in-part", 1, 20) not in cycles


def test_after_a_change_the_print_shows_the_new_branch_or_says_that_it_is_incomplete(content, tmp_path):
    changes = {"detail": "no-scallop"}, {"method": "peak"}, {"design_strength": 235}
    detail, method, strength = recomputed([edited(content, each) for each in changes], tmp_path)
    texts = printed(detail, STEPS)
    assert any("「スカラップ無」" in text and text.endswith("= 5.6") for text in texts)
    assert texts.count(WORDS("branch-left")) == 1
    assert not any("スカラップ有" in text for text in texts)
    assert INCOMPLETE not in printed(detail)
    assert INCOMPLETE in printed(method, STEPS)
    assert INCOMPLETE in printed(strength, LIMITS)
