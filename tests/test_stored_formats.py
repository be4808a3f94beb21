"""Files as users of each format stored them. They are never edited: every later release must open them whole."""

import json
import re
import shutil
from pathlib import Path

import pytest
from command_line import steelclause

FORMAT_1 = Path(__file__).parent / "stored" / "format-1"
BOLTS = ("--pack", FORMAT_1 / "bolt-pack")
PLASTIC_MODULUS = 200 * 20 * 580 + 12 * 560**2 / 4  # of BH-600x200x12x20, in mm^3


def test_a_case_file_opens_whole(tmp_path):
    done = steelclause("run", FORMAT_1 / "case.toml", "--json")
    assert done.status == 3
    assert json.loads(done.out)["values"]["capacity"]["value"] == pytest.approx(2 * 20 * 490 / 3**0.5 * 250 / 1000)
    steelclause("sheet", FORMAT_1 / "case.toml", "-o", tmp_path / "sheet.html")
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert all(text in sheet for text in ("吊り材", "Kept as it was written.", "Confirmed by a trial weld."))


def test_a_project_file_opens_whole():
    lines = [json.loads(line) for line in steelclause("batch", FORMAT_1 / "project.toml", "--json").out.splitlines()]
    found = {
        (line["name"], line["group"], line["motion"], line["place"]): line["values"]["damage"]["value"]
        for line in lines
    }
    assert found == pytest.approx({("G1", "2F", "one", "i"): 2, ("G1", "2F", "one", "j"): 0.25})


def test_a_projects_record_opens_and_its_results_reproduce():
    report = json.loads(steelclause("verify", FORMAT_1 / "project-record.json", "--inputs", FORMAT_1, "--json").out)
    # A rule may since have been corrected; nothing else may differ.
    assert {finding["kind"] for finding in report["findings"]} <= {"changed rule"}
    assert "FAIL: 1; PASS: 1" in " ".join(report["notes"])


def test_a_submissions_record_opens_and_every_part_reproduces():
    report = json.loads(steelclause("verify", FORMAT_1 / "submission-record.json", "--json").out)
    assert {finding["changed"] for finding in report["findings"]} <= {"rule"}
    assert "case.toml: the verdict is" in " ".join(report["notes"])
    assert "project.toml: the rerun gives FAIL: 1; PASS: 1" in report["notes"]


def test_a_pack_loads_and_its_examples_hold():
    assert "2 passed, 0 failed" in steelclause("pack", FORMAT_1 / "pack").out


def test_a_pack_with_a_use_a_kind_and_a_catalogue_file_loads_whole(tmp_path):
    assert "2 passed, 0 failed" in steelclause("pack", FORMAT_1 / "bolt-pack").out
    (tmp_path / "case.toml").write_text('check = "bolt"\n[inputs]\nbolt = "M24"\ngrip = "4 mm"\nshear = "1 kN"\n')
    line = json.loads(steelclause("run", tmp_path / "case.toml", "--json", *BOLTS).out)
    assert [(breach["quantity"], breach["basis"]) for breach in line["out_of_range"]] == [("grip", "ours")]


def test_a_case_with_a_section_and_a_packs_own_grade_opens():
    line = json.loads(steelclause("run", FORMAT_1 / "member.toml", "--json", *BOLTS).out)
    assert line["values"]["plastic_moment"]["value"] == pytest.approx(385 * PLASTIC_MODULUS / 1e6)


def test_a_case_with_an_offices_details_opens_whole_under_its_template(tmp_path):
    options = ("--template", FORMAT_1 / "office", "--date", "2026-05-01", *BOLTS)
    assert steelclause("sheet", FORMAT_1 / "splice.toml", "-o", tmp_path / "sheet.html", *options).status == 0
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8").partition('id="steelclause-record"')[0]
    # The page's header and footer are strings of its style sheet, with all but letters and digits escaped.
    sheet = re.sub(r"\\([0-9a-f]{6}) ", lambda escape: chr(int(escape[1], 16)), sheet)
    expected = (
        *("見本構造事務所 (en)", "Our Calculation sheet", "Subject", "Sealed", "Approver", "Preface to 継手"),
        *("Job S-2", "Issued 2026-05-01", "Form 12", "End of S-2", "初版", "data:image/png"),
    )
    assert [text for text in expected if text not in sheet] == []


def test_a_project_with_an_st_bridge_model_opens_whole():
    lines = [json.loads(line) for line in steelclause("batch", FORMAT_1 / "frame.toml", "--json").out.splitlines()]
    assert [(line["key"], line["place"], line["name"], line["group"]) for line in lines] == [
        ("11", place, "G1", "2階") for place in "ij"
    ]
    assert lines[0]["values"]["plastic_moment"]["value"] == pytest.approx(235 * PLASTIC_MODULUS / 1e6)


def test_a_buildings_record_with_comments_inputs_and_revised_members_opens_whole(tmp_path):
    record = FORMAT_1 / "report" / "record.json"
    assert steelclause("verify", record, *BOLTS).status == 0
    revised = shutil.copytree(FORMAT_1, tmp_path / "revised")
    for name, old, new in (("joints.csv", "S-11,M20,36", "S-21,M20,40"), ("bolts.toml", "Enlarged", "Made larger")):
        (revised / name).write_text((revised / name).read_text().replace(old, new))
    changes = json.loads(steelclause("diff", record, revised / "bolts.toml", "--json", *BOLTS).out)["changes"]
    found = {(change["before"], change["after"]) for change in changes}
    assert found >= {("S-11", "S-21"), ("36 kN", "40 kN"), ("Enlarged from M20.", "Made larger from M20.")}
    steelclause("batch", FORMAT_1 / "bolts.toml", "--since", record, "-o", tmp_path / "report", *BOLTS)
    assert json.loads((tmp_path / "report" / "record.json").read_bytes())["revised"] == [1]


@pytest.mark.parametrize("name", ["splice.pdf", "splice.docx"])
def test_the_record_inside_a_document_opens_whole(name):
    assert steelclause("verify", FORMAT_1 / name, *BOLTS).status == 0
    changes = json.loads(steelclause("diff", FORMAT_1 / name, FORMAT_1 / "splice.toml", "--json", *BOLTS).out)
    assert [change for change in changes["changes"] if change["name"] != "version"] == []


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("case.toml", "run case.toml"),
        ("project.toml", "batch project.toml --json"),
        ("frame.toml", "batch frame.toml --json"),
        ("cover.toml", "sheet cover.toml case.toml -o submission.json"),
        ("bolt-pack/splice.toml", "pack bolt-pack"),
        ("bolt-pack/handbook.toml", "pack bolt-pack"),
        ("office/office.jinja", "sheet case.toml -o sheet.html --template office"),
        ("report/record.json", "verify report/record.json"),
        ("submission-record.json", "verify submission-record.json"),
    ],
)
def test_a_later_format_is_refused_as_such(file, command, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FORMAT_1, tmp_path / "later"))
    text = Path(file).read_text(encoding="utf-8")
    later, count = re.subn(r'(format =|"format":) 1', r"\1 2", text)
    Path(file).write_text(later if count else f"format = 2\n{text}", encoding="utf-8")
    done = steelclause(*command.split())
    assert done.status == 2
    assert re.search("newer (than this )?steelclause", done.out + done.err)
