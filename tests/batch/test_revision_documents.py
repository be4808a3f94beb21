"""What `diff -o` writes."""

import html
import json
import re

import pytest
from batch_projects import FRAME, SCHEDULE, damages, rotations, write_frame
from command_line import steelclause

from steelclause.records.record import fingerprint

MENDED = [row.replace("スカラップ有", "スカラップ無") if ",302," in row else row for row in SCHEDULE]
WELD = """check = "fillet-weld"
project = {{ revision = "{}", title = "<i>HP1" }}
[inputs]
leg_size = "{}"
weld_length = "250 mm"
weld_tensile_strength = "600 MPa"
base_tensile_strength = "490 MPa"
tension = "900 kN"
"""


def rows_of(path):
    rows = re.findall(r"<tr.*?</tr>", path.read_text(encoding="utf-8"), re.S)
    cells = (re.findall(r"<td.*?</td>", row, re.S) for row in rows)
    return [[" ".join(html.unescape(re.sub("<.*?>", "", cell)).split()) for cell in row] for row in cells]


@pytest.fixture(scope="module")
def buildings(tmp_path_factory):
    """A report of a frame, and the project of its revision."""
    first, second = (tmp_path_factory.mktemp(name) for name in "ab")
    steelclause("batch", write_frame(first), "-o", first / "r")
    return first / "r" / "record.json", write_frame(second, FRAME, MENDED)


@pytest.fixture
def welds(tmp_path):
    for name, leg in (("A", "6 mm"), ("B", "0.9 cm")):
        (tmp_path / f"{name}.toml").write_text(WELD.format(name, leg))
    return tmp_path / "A.toml", tmp_path / "B.toml"


def test_a_buildings_revision_gives_the_mark_the_input_and_the_verdicts(buildings, tmp_path):
    assert steelclause("diff", *buildings, "-o", tmp_path / "d.html", "--lang", "ja").status == 1
    rows = rows_of(tmp_path / "d.html")
    assert ["3G2 (302)", "梁端接合形式", "スカラップ有", "スカラップ無"] in rows
    _, before, after = next(row for row in rows if row[:1] == ["3G2 (302) i"])
    damage = damages(rotations())["302", "i"]
    # Damage goes with the cube of the curve's coefficient, which the detail raises from 4 to 5.6.
    for cell, expected in ((before, damage), (after, damage * (4 / 5.6) ** 3)):
        assert float(cell.split()[0]) == pytest.approx(expected, abs=0.001)
        assert cell.split()[1].startswith("NG") == (expected >= 1)
    assert not any("_" in cell for row in rows for cell in row)


def test_members_share_a_row_and_an_input_that_only_moved_into_the_schedule_is_no_change(tmp_path):
    first, second = tmp_path / "a", tmp_path / "b"
    first.mkdir()
    second.mkdir()
    common = 'inputs.detail = "scallop"' + FRAME.replace(', detail = "梁端形式"', "")
    revised = 'project.revisions = [{ revision = "A" }, { revision = "B", description = "Mended" }]' + FRAME
    mended = [row.replace("スカラップ有", "スカラップ無") if "G2" in row else row for row in SCHEDULE]
    steelclause("diff", write_frame(first, common), write_frame(second, revised, mended), "-o", tmp_path / "d.html")
    rows = rows_of(tmp_path / "d.html")
    common_row, members_row = (row for row in rows if "Detail of the beam end" in row)
    assert (common_row[-1], members_row[0]) == ("from the schedule", "3G2 (302); 2G2 (202)")
    assert ["After", "b/project.toml", "B"] in [row[:3] for row in rows]
    assert [row for row in rows if "Mended" in "".join(row)] == [["B", "", "Mended", ""]]
    assert not any("." in row[0] for row in rows if row and not row[0].endswith(".csv"))


def test_a_record_without_marks_and_inputs_verifies_and_is_compared_by_key(buildings, tmp_path):
    record = json.loads(buildings[0].read_text(encoding="utf-8"))
    record["cases"] = [{k: v for k, v in c.items() if k not in ("name", "group", "inputs")} for c in record["cases"]]
    (tmp_path / "old.json").write_text(json.dumps(record | {"fingerprint": fingerprint(record)}))
    assert steelclause("verify", tmp_path / "old.json", "--inputs", buildings[0].parents[1]).status == 0
    steelclause("diff", tmp_path / "old.json", buildings[1], "-o", tmp_path / "d.html")
    page = (tmp_path / "d.html").read_text(encoding="utf-8")
    assert ("3G2 (302) i" in page, "cannot be compared here" in page, "No typed input" in page) == (True, True, False)


def test_a_mended_member_gets_a_sheet_and_keeps_it_when_the_report_is_written_again(buildings, tmp_path):
    for flags in (["--since", buildings[0].parent], []):
        steelclause("batch", buildings[1], "-o", tmp_path / "r", *flags)
        assert sorted(path.name[2:] for path in tmp_path.glob("r/sheets/*.pdf")) == ["3G2-302-i.pdf", "3G2-302-j.pdf"]


@pytest.mark.parametrize(("language", "verdict"), [("en", "FAIL → PASS"), ("ja", "NG → OK")])
def test_a_cases_revision_gives_its_inputs_in_their_own_units(welds, tmp_path, language, verdict):
    steelclause("diff", *welds, "-o", tmp_path / "d.html", "--lang", language)
    page, sides = (tmp_path / "d.html").read_text(encoding="utf-8"), [row[1:] for row in rows_of(tmp_path / "d.html")]
    assert (["6 mm", "9 mm"] in sides, ["A", "B"] in sides) == (True, True)
    assert (verdict in page, "<i>HP1" in page, "leg_size" in page) == (True, False, False)


def test_a_submissions_revision_has_a_chapter_for_each_part_that_changed(welds, tmp_path):
    other = tmp_path / "other.toml"
    other.write_text(welds[1].read_text().replace("HP1", "HP2"))
    steelclause("sheet", welds[0], other, "-o", tmp_path / "1.json")
    welds[0].write_text(welds[1].read_text())
    steelclause("sheet", welds[0], other, "-o", tmp_path / "2.json")
    steelclause("diff", tmp_path / "1.json", tmp_path / "2.json", "-o", tmp_path / "d.html")
    rows = rows_of(tmp_path / "d.html")
    parts = {row[0].split()[-1]: row[1:] for row in rows if row and row[0].endswith(".toml")}
    assert parts == {"A.toml": ["changed", "FAIL", "PASS"], "other.toml": ["unchanged", "PASS", "PASS"]}
    assert [row[0][:6] for row in rows if row[1:2] == ["unchanged"]] == ["<i>HP2"]
    assert [row[1:] for row in rows].count(["6 mm", "9 mm"]) == 1


def test_a_revision_replaces_neither_of_the_files_that_it_compares(welds, tmp_path):
    steelclause("sheet", welds[0], "-o", tmp_path / "a.html")
    before = (tmp_path / "a.html").read_bytes()
    assert steelclause("diff", tmp_path / "a.html", welds[1], "-o", tmp_path / "a.html").status == 2
    assert steelclause("diff", *welds, "-o", tmp_path / "a.xlsx").status == 2
    assert (tmp_path / "a.html").read_bytes() == before


def test_an_edited_record_is_said_to_be_so_in_the_document(welds, tmp_path):
    steelclause("sheet", welds[0], "-o", tmp_path / "a.json")
    record = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    (tmp_path / "a.json").write_text(json.dumps(record | {"verdict": "pass"}))
    steelclause("diff", tmp_path / "a.json", welds[1], "-o", tmp_path / "d.html")
    assert "does not match its fingerprint" in (tmp_path / "d.html").read_text(encoding="utf-8")
