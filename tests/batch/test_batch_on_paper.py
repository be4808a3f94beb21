"""A building's summary, sheets and workbook, as a checker reads them."""

import csv
import html
import json
import re

import numpy as np
import openpyxl
import pytest
from batch_projects import FRAME, SCHEDULE, YIELD_ROTATIONS, damages, rotations, write_frame
from command_line import steelclause
from PIL import Image

from steelclause.records.record import fingerprint

COMMENT = "補強する <b>&"
PROJECT = FRAME.replace("worst = 0", "worst = 2").replace('name = "符号"', 'name = "符号"\ncarry = ["断面"]')
PROJECT += f'[comments]\n"3G2 i" = "{COMMENT}"\n"9G9" = "lost"\n'
SECTIONS = ["H-600x200", "〃", "=H-400x200", "H-500x200", "H-500x200", "H-450x200"]
ROWS = [f"{row},{cell}" for row, cell in zip(SCHEDULE, ["断面", *SECTIONS], strict=True)]
DAMAGES = damages(rotations())


def table_rows(page, after):
    """The cells of each row of the tables that follow a heading."""
    rows = re.findall(r"<tr.*?</tr>", page[page.index(f"{after}</h2>") :], re.S)
    return [[html.unescape(re.sub("<.*?>", "", c)) for c in re.findall(r"<td.*?</td>", row, re.S)] for row in rows]


def text_of(path):
    """What a page shows, without the record that it holds."""
    return path.read_text(encoding="utf-8").partition("<script")[0]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    done = steelclause("batch", write_frame(folder, PROJECT, ROWS), "-o", folder / "r", "--lang", "ja", "--full")
    assert (done.status, "9G9 の所見に該当する部材" in done.out) == (1, True)
    return folder / "r"


def test_every_end_is_listed_with_its_inputs_and_ratio(report):
    rows = table_rows(text_of(report / "summary.html"), "全部材の検定")
    for (key, place), damage in DAMAGES.items():
        (row,) = (row for row in rows if row and row[0].endswith(f"({key}) {place}"))
        assert {str(YIELD_ROTATIONS[int(key)]), "スカラップ有", "NG" if damage >= 1 else "OK"} <= set(row)
        assert 0 <= float(row[-3]) - damage < 0.001


def test_an_end_that_passes_with_a_warning_shows_it_in_its_own_rows(tmp_path):
    project, table = write_frame(tmp_path), rotations()
    table[:, 1:] *= 0.1
    table[-2:, 1] = 0.012, -0.012  # the first end alone still yields as the history ends
    np.savetxt(tmp_path / "rotations.out", table, fmt="%.6g")
    assert steelclause("sheet", project, "-o", tmp_path / "s.html").status == 0
    rows = [row for row in table_rows(text_of(tmp_path / "s.html"), "Governing members") if row[-2:-1] == ["PASS"]]
    assert [(row[0], row[-1]) for row in rows if row[-1]] == [("2G1 (201) i", "1")] * 2


def test_the_method_is_worked_once_for_the_worst_end(report):
    key, place = max(DAMAGES, key=DAMAGES.get)
    page = text_of(report / "summary.html")
    assert re.findall(r"計算例：\w+ \((\d+)\) (\w)", page) == [(key, place)]
    assert "<mfrac" in page
    assert "時刻（単位は履歴ファイルによる）" in re.sub("<[^>]*>", "", page)  # a recorder's file does not state it


def test_a_carried_column_reaches_every_file_with_ditto_marks_spelled_out(report):
    with (report / "results.csv").open(encoding="utf-8-sig") as file:
        carried = {row["key"]: row["断面"] for row in csv.DictReader(file)}
    assert (carried["302"], carried["301"]) == ("H-600x200", "'=H-400x200")
    assert "=H-400x200" in text_of(report / "summary.html")
    assert "断面: H-600x200" in text_of(next(report.glob("sheets/*302-i.html")))


def test_a_column_that_the_schedule_lacks_cannot_be_carried(tmp_path):
    done = steelclause("batch", write_frame(tmp_path, PROJECT))
    assert (done.status, "table.carry" in done.err, "断面" in done.err) == (2, True, True)


def test_a_comment_is_on_its_own_members_sheet_alone_and_in_the_summary(report):
    sheets = {path.stem.partition("-")[2]: text_of(path) for path in report.glob("sheets/*.html")}
    assert len(sheets) == 2
    assert [name for name, page in sheets.items() if html.escape(COMMENT) in page] == ["3G2-302-i"]
    assert re.search(f"この部材についての所見</h3>\\s*<p>{html.escape(COMMENT)}", sheets["3G2-302-i"])
    assert not any("lost" in page or "該当する警告なし" in page for page in sheets.values())
    rows = table_rows(text_of(report / "summary.html"), "設計者の所見")
    assert rows[1:3] == [["※1", "3G2\u00a0(302)\u00a0i", COMMENT], ["", "9G9 該当する部材・警告なし", "lost"]]


def test_a_members_full_sheet_verifies_to_the_letter(report):
    sheet = next(report.glob("sheets/*302-i.html"))
    done = steelclause("verify", sheet, "--inputs", report.parent)
    assert (done.status, "written afresh; its styling" in done.out, "全項目" in text_of(sheet)) == (0, True, True)


def test_a_failing_storey_is_named_so_in_the_figure(report):
    failing = {f"{int(key) // 100}F" for (key, _), damage in DAMAGES.items() if damage >= 1}
    assert set(re.findall(r">(\w+)（NG）</text>", text_of(report / "summary.html"))) == failing != set()


def test_the_japanese_workbook_has_no_code_and_prints_its_results_on_one_width(report):
    sheet = openpyxl.load_workbook(report / "results.xlsx")["検定結果"]
    head, *rows = sheet.values
    texts = [cell for row in (head, *rows) for cell in row if isinstance(cell, str) and cell != COMMENT]
    assert [text for text in texts if re.search("[a-z]{4}", text)] == []
    ratios = {(row[0], row[1]): row[head.index("検定比")] for row in rows}
    assert ratios == pytest.approx(DAMAGES)
    assert (sheet.page_setup.orientation, sheet.page_setup.fitToWidth, sheet.print_title_rows) in {
        ("landscape", width, "$1:$1") for width in (None, 1)
    }
    assert {cell.value: cell.font.b for cell in sheet["F"][1:]} == {"NG": True, "OK": False}


def test_an_offices_own_criterion_is_named_and_has_a_column_of_ratios(tmp_path):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "office.toml").write_text(
        'format = 1\namends = "beam-end-fatigue"\n[verdict.half]\nlabel = "Half the life"\nholds = "damage <= 0.5"\n'
    )
    done = steelclause("batch", write_frame(tmp_path), "-o", tmp_path / "r", "--pack", tmp_path / "pack")
    assert done.status == 1, done.err
    page = text_of(tmp_path / "r" / "summary.html")
    half = next(row for row in table_rows(page, "Verdict") if row and "Half the life" in row[0])
    assert int(half[-2]) == sum(damage > 0.5 for damage in DAMAGES.values())
    assert float(half[-1]) == pytest.approx(2 * max(DAMAGES.values()), abs=0.001)
    row = next(row for row in table_rows(page, "Every member") if row[:1] == ["2G1 (201) i"])
    assert sorted(map(float, row[-4:-2])) == pytest.approx([DAMAGES["201", "i"] * n for n in (1, 2)], abs=0.001)


@pytest.mark.parametrize(
    ("command", "output", "page"), [("batch", "r", "r/summary.html"), ("sheet", "s.html", "s.html")]
)
def test_a_document_that_leaves_members_out_says_so_beside_the_verdict(tmp_path, command, output, page):
    steelclause(command, write_frame(tmp_path, "report.listed = 11" + FRAME), "-o", tmp_path / output)
    head = text_of(tmp_path / page).partition("Governing members</h")[0]
    assert re.search("does not list every member: its 12 cases are more than the 11 .*results.csv", head)
    assert ("see 3.1" in head) == (command == "sheet")


def test_a_summary_with_a_logo_and_revisions_verifies_to_the_letter(tmp_path):
    Image.new("RGB", (40, 10), "navy").save(tmp_path / "logo.png")
    details = 'project = { logo = "logo.png", revisions = [{ revision = "C", description = "Mended" }] }'
    steelclause("batch", write_frame(tmp_path, details + FRAME), "-o", tmp_path / "r")
    page = text_of(tmp_path / "r" / "summary.html")
    assert ("<img" in page, ["C", "", "Mended", ""] in table_rows(page, "Revisions")) == (True, True)
    assert "byte for byte" in steelclause("verify", tmp_path / "r" / "summary.pdf").out
    (tmp_path / "logo.png").unlink()
    done = steelclause("verify", tmp_path / "r" / "summary.pdf")
    assert done.status == 0 and re.search("NOT VERIFIED.*logo.png", done.out)


def test_a_fault_that_every_row_has_is_told_once_and_hides_no_other(tmp_path):
    schedule = [row.replace("スカラップ有", "x") for row in SCHEDULE[:-1]] + [SCHEDULE[-1].replace("0.0065", "-1")]
    done = steelclause("sheet", write_frame(tmp_path, FRAME, schedule), "-o", tmp_path / "s.json")
    assert (done.err.count("detail:"), done.err.count("2G1 (201)"), "10 more cases" in done.err) == (1, 1, True)


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """A frame on the test curve, which is outside validity, with an input's column carried too."""
    folder = tmp_path_factory.mktemp("outside")
    project = 'inputs.curve = "test"\ninputs.design_strength = "0.325 GPa"' + FRAME
    project = project.replace('name = "符号"', 'name = "符号"\ncarry = ["梁端形式"]')
    project += '[comments]\n"3G2" = "Stiffened"\ncurv = "Agreed"\n'
    done = steelclause("sheet", write_frame(folder, project), "-o", folder / "s.html", "--lang", "ja")
    return done, text_of(folder / "s.html")


def test_a_pass_outside_validity_looks_neither_like_a_failure_nor_like_a_pass(outside):
    looks = set(re.findall(r'class="(\w+)">適用範囲外.計算上はOK.</span>', outside[1]))
    assert looks == {"tag"}


def test_a_buildings_inputs_are_typeset_in_their_own_units_and_no_column_is_printed_twice(outside):
    rows = table_rows(outside[1], "入力")
    assert ["基準強度", "325\u00a0N/mm²"] in rows
    assert max(row.count("スカラップ有") for row in rows) == 1


def test_comments_on_members_stand_apart_from_the_warnings_and_loose_ends_are_told(outside):
    done, page = outside
    warnings, _, others = page.partition("その他の所見")
    assert ("Stiffened" in warnings, "未記入</span>" in warnings) == (False, True)
    assert re.search("3G2\u00a0\\(302\\)\u00a0i,j</td>\\s*<td[^>]*>Stiffened", others)
    assert "所見のない警告 curve: 評価式の種別" in done.out and "curv の所見に該当する" in done.out


def test_an_edited_input_of_a_member_does_not_verify(report, tmp_path):
    record = json.loads((report / "record.json").read_text(encoding="utf-8"))
    record["cases"][0]["inputs"]["detail"] = "スカラップ無"
    (tmp_path / "record.json").write_text(json.dumps(record | {"fingerprint": fingerprint(record)}))
    done = steelclause("verify", tmp_path / "record.json", "--inputs", report.parent)
    assert (done.status, "3G3 (303) i: detail" in done.out) == (1, True)
