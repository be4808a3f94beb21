"""Files as users of each format stored them. They are never edited: every later release must open them whole."""

import json
from pathlib import Path

import pytest
from command_line import steelclause

FORMAT_1 = Path(__file__).parent / "stored" / "format-1"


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
    assert "FAIL: 1; PASS: 1" in report["notes"][0]


def test_a_submissions_record_opens_and_every_part_reproduces():
    report = json.loads(steelclause("verify", FORMAT_1 / "submission-record.json", "--json").out)
    assert {finding["changed"] for finding in report["findings"]} <= {"rule"}
    assert "case.toml: the verdict is" in " ".join(report["notes"])
    assert "project.toml: the rerun gives FAIL: 1; PASS: 1" in report["notes"]


def test_a_pack_loads_and_its_examples_hold():
    assert "2 passed, 0 failed" in steelclause("pack", FORMAT_1 / "pack").out
