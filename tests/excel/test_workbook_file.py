"""The workbook as it is written, before anything recomputes it."""

import io
import math
import re
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from spreadsheets import Values, edited, recomputed, workbook_of

import steelclause
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.messages import InputError
from steelclause.readers.case_file import read_case

EXAMPLES = Path(__file__).parents[2] / "examples"
EXCEL_2007 = set(
    "ABS ACOS AND ASIN ATAN ATAN2 CELL COS COUNT COUNTIF DEGREES EXACT EXP IF IFERROR INDEX INT ISERROR ISLOGICAL "  # noqa: SIM905
    "ISNUMBER ISTEXT LARGE LEFT LN LOG10 MATCH MAX MIN N NA NOT OR PI RADIANS ROUND ROUNDUP ROW ROWS SIGN SIN SMALL "
    "SQRT SUM SUMPRODUCT TAN".split()
)


def workbook(case, language="en"):
    return workbook_of(catalogue().runner(case.check).run(case), language)


def peak_case(ductility, cumulative):
    inputs = {"method": "peak", "detail": "scallop", "peak_ductility": ductility, "cumulative_ductility": cumulative}
    return Case("beam-end-fatigue", inputs)


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_the_same_case_and_date_give_the_same_bytes():
    case = read_case(EXAMPLES / "tube-member.toml")
    assert workbook(case) == workbook(case)
    assert "2026-04-01T00:00:00Z" in parts(workbook(case))["docProps/core.xml"]


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("text", ["梁端 50% & <i>_① #x $y", "=1+1", "{=A1}", "http://example.com", "<r>x</r>", "007"])
def test_a_users_text_stays_text(text, language):
    case = replace(peak_case(2, 10), project={"title": text, "note": text}, comments={"nothing": text})
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(case, language))).worksheets[0]
    cells = [cell for row in sheet.iter_rows() for cell in row if str(cell.value).endswith(text)]
    assert [(cell.data_type, cell.hyperlink) for cell in cells] == [("s", None)] * 3


def test_an_ampersand_in_a_title_is_no_header_code():
    content = workbook(replace(peak_case(2, 10), project={"title": "R&D " + "&" * 300}))
    header = re.search("<oddHeader>(.*)</oddHeader>", parts(content)["xl/worksheets/sheet1.xml"])[1]
    assert "R&amp;&amp;D" in header


def test_a_long_note_is_kept_whole():
    note = "".join(f"{number}," for number in range(9000))
    assert note in "".join(Values(workbook(replace(peak_case(2, 10), project={"note": note}))).texts("Summary"))


def test_a_comment_is_printed_and_does_not_clear_its_warning():
    case = read_case(EXAMPLES / "fillet-weld.toml")
    case = replace(
        case, inputs={**case.inputs, "leg_size": "20 mm"}, comments={"obtuse_leg_size": "Agreed.", "tension": "Idle."}
    )
    values = Values(workbook(case))
    rows = {row[1]: row[0] for row in values.rows("Summary") if row}
    assert values["check.verdict"] == "PASS, OUTSIDE VALIDITY"
    assert rows["Leg of the obtuse bead: Agreed."] == "Warning 1"
    assert rows["Tension in the plate: Idle."] == "Matches no warning"


def test_a_difference_keeps_its_brackets_and_a_damage_of_one_fails():
    content = workbook(peak_case(2, 32))
    assert Values(content)["check.verdict"] == "FAIL"
    assert any("4*(peak_ductility-1)" in text for text in Values(content, formulas=True).texts("Calculation"))
    assert any(re.search(r"4 × \(\w+ − 1\)", text) for text in Values(content).texts("Calculation"))


def test_a_damage_just_under_one_is_not_shown_as_one():
    values = Values(workbook(peak_case(2, 31.99)))
    assert (values["check.verdict"], values["check.ratio"]) == ("PASS", 0.9997)
    assert Values(workbook(peak_case(2, 31.99999)))["check.close"] == 1


@pytest.mark.parametrize("ductility", [0.8, 1])
def test_the_branch_taken_is_shown_with_its_condition(ductility):
    values = Values(workbook(peak_case(ductility, 0)))
    taken = [row[2] for row in values.rows("Calculation") if len(row) > 6 and row[0] is None and row[6] == 1 and row[2]]
    assert values["damage"] == 0
    assert any(re.search(r"μ\w* ≤ 1", condition) for condition in taken)


def test_inputs_are_shown_as_typed_and_held_in_their_own_units():
    case = read_case(EXAMPLES / "kobe.toml")
    typed = {"strain_rate": "0.0001 1/s", "thickness": "17.738 mm", "temperature": "-20 degC", "crack_size": "0.05 cm"}
    values = Values(workbook(replace(case, inputs={**case.inputs, **typed}, want={"equivalent_temperature": "K"})))
    assert set(typed.values()) <= set(values.texts("Inputs"))
    assert [values[name] for name in typed] == [0.0001, 17.738, -20, 0.5]
    in_kelvin = next(row[2] for row in values.rows("Summary") if len(row) > 3 and row[3] == "K")
    assert in_kelvin == pytest.approx(values["equivalent_temperature"] + 273.15)


def test_only_inputs_are_unlocked_and_a_choice_has_a_drop_down():
    book = openpyxl.load_workbook(io.BytesIO(workbook(peak_case(2, 10))))
    free = [cell for sheet in book for row in sheet.iter_rows() for cell in row if not cell.protection.locked]
    assert {(cell.parent.title, cell.column_letter) for cell in free} == {("Inputs", "C")}
    kinds = {str(rule.sqref): rule.type for rule in book["Inputs"].data_validations.dataValidation}
    assert kinds == {cell.coordinate: "list" if cell.data_type == "s" else "decimal" for cell in free}
    assert all(sheet.protection.sheet and sheet.page_setup.paperSize == 9 for sheet in book)


@pytest.mark.filterwarnings("error")  # XlsxWriter only warns of what it leaves out
@pytest.mark.parametrize("name", ["kobe", "skeleton-strain", "tube-fracture", "mesh-correction", "gable-connection"])
def test_formulas_use_no_function_newer_than_excel_2016(name):
    text = "".join(parts(workbook(read_case(EXAMPLES / f"{name}.toml"), "ja")).values())
    formulas = re.sub(r'"[^"]*"', "", " ".join(re.findall(r"<(?:f|formula)>([^<]*)<", text)))
    assert {"IF", "COUNTIF"} <= set(re.findall(r"([A-Za-z][\w.]*)\(", formulas)) <= EXCEL_2007


def test_branches_do_not_split_the_steps_number_formats():
    # LibreOffice crashes when it prints a sheet with hundreds of conditional formats.
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(read_case(EXAMPLES / "kobe.toml"))))["Calculation"]
    assert 0 < len(sheet.conditional_formatting) < 10


def test_too_many_branches_for_one_formula_are_refused_in_both_languages(monkeypatch):
    monkeypatch.setattr("steelclause.excel.worksheets.MAX_FORMULA_LENGTH", 100)
    with pytest.raises(InputError, match="more branches than one Excel formula") as raised:
        workbook(peak_case(2, 10))
    assert "分岐が多すぎて" in raised.value.in_language("ja")


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    with pytest.raises(InputError, match=r"pip install .*\[excel\]"):
        workbook(peak_case(2, 10))


@pytest.mark.parametrize("name", ["beam-end-fatigue", "fillet-weld", "brittle-fracture"])
def test_steps_have_the_numbers_of_the_sheet(name):
    result = steelclause.run_file(EXAMPLES / f"{name}.toml")
    values, steps = Values(workbook_of(result._outcome)), result._trace.steps
    rows = [row for row in values.rows("Calculation") if isinstance(row[0], int)]
    rows = [row for row in rows if row[4] is not None]  # a step's other branches are listed again under its number
    assert [row[0] for row in rows] == sorted({row[0] for row in rows})
    assert all(steps[row[0] - 1].quantity.label.en in row[2] for row in rows)
    inputs = {int(found[0]) for row in values.rows("Inputs") if (found := re.match(r"\d+", str(row[0])))}
    needed = {step.number for step in steps if step.scope is None and step.purpose == "result"}
    assert needed <= inputs | {row[0] for row in rows}


def test_a_long_history_prints_only_its_first_rows_and_no_result_asks_for_input():
    history = {"values": [0.01 * math.sin(row / 20) for row in range(1400)], "unit": "rad"}
    inputs = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad", "rotation_history": history}
    content = workbook_of(steelclause.check("beam-end-fatigue").run(inputs)._outcome)
    long = [sheet for sheet in openpyxl.load_workbook(io.BytesIO(content)) if sheet.max_row > 1400]
    assert long
    assert all(int(sheet.print_area.rpartition("$")[2]) < 30 for sheet in long)
    assert "(needs input)" not in Values(content).texts("Summary")


@pytest.fixture(scope="module")
def design():
    """A JIS steel by the Japanese Order, and so outside the two other codes."""
    return workbook(read_case(EXAMPLES / "fillet-design.toml"))


def note_under(values, label):
    texts = [row[1] if len(row) > 1 else None for row in values.rows("Summary")]
    return texts[texts.index(label) + 1] or ""


def test_a_results_own_notes_stand_under_it_and_follow_the_inputs(design, tmp_path):
    changed = edited(design, {"grade": "S355", "code": "AISC 360", "leg_size": 4})
    before, after = Values(design), Values(*recomputed([changed], tmp_path))
    assert note_under(before, "Design resistance by EN 1993") == "※ Outside EN 1993: the grade is not an EN steel. "
    assert note_under(after, "Design resistance by EN 1993") == "※ Outside EN 1993: the throat is below 3 mm. "
    assert "not an ASTM steel" in note_under(before, "Design resistance by AISC 360")
    assert note_under(after, "Design resistance by AISC 360") == ""


def test_libreoffice_prints_a_workbook_that_has_truth_values(design, tmp_path):
    (pdf,) = recomputed([design], tmp_path, "pdf")
    assert pdf.startswith(b"%PDF")


def test_a_choice_is_shown_by_its_label_and_a_truth_value_as_yes_or_no(design):
    limits = Values(workbook(peak_case(2, 10), "ja")).texts("適用範囲")
    assert "設計式" in limits
    assert "design" not in limits
    assert Values(design).row_of("is_transverse")[4] == "yes"
    assert not any("consumable_strength" in text for text in Values(design).texts("Limits"))


def test_a_catalogue_is_headed_by_labels_and_prints_the_row_that_is_taken(design):
    sheet = openpyxl.load_workbook(io.BytesIO(design), data_only=True)["Catalogue 1"]
    first, last = map(int, re.findall(r"\$(\d+)", sheet.print_area))
    printed = [[cell.value for cell in row] for row in sheet[first:last]]
    assert len(printed) == 20
    assert any(row[1] == "SN490B" and row[4] == 1 for row in printed)
    assert not any("_" in text for text in Values(design).texts("Catalogue 1"))


def test_warnings_come_before_what_is_not_checked_and_so_have_the_sheets_numbers():
    rows = Values(workbook(read_case(EXAMPLES / "gable-connection.toml"))).rows("Summary")
    assert [row[0] for row in rows if len(row) > 1 and str(row[1]).startswith("Warning: ")] == [1]
