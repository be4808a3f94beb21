"""One submission from cases and projects: its document, its record, `verify` and `diff`; and joined or report PDFs."""

import html
import json
import re
import shutil
from pathlib import Path

import pypdf
import pytest
from command_line import steelclause

from steelclause.records.reading import read_record
from steelclause.records.record import fingerprint

STORED = Path(__file__).parents[1] / "stored" / "format-1"
DATE = ("--date", "2026-04-01")
COVER = """
[project]
title = "Hall <b>#1</b>"
number = "S-7"
[[project.revisions]]
revision = "A"
date = 2026-03-01
description = "First issue"
[[project.revisions]]
revision = "B"
description = "Longer weld"
"""
WELD = """check = "fillet-weld"
[inputs]
leg_size = "9 mm"
weld_length = "250 mm"
weld_tensile_strength = "600 MPa"
base_tensile_strength = "490 MPa"
tension = "{} kN"
"""


@pytest.fixture
def office(tmp_path, monkeypatch):
    """A cover, a weld that holds, one that fails, one outside validity with a comment, and a building of two ends."""
    (tmp_path / "frame").mkdir()
    for name in ("project.toml", "beams.csv", "rotations.out"):
        shutil.copy(STORED / name, tmp_path / "frame")
    shutil.copy(STORED / "case.toml", tmp_path / "outside.toml")
    for name, text in {"cover": COVER, "light": WELD.format(500), "heavy": WELD.format(5000)}.items():
        (tmp_path / f"{name}.toml").write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


ALL = ("cover.toml", "light.toml", "frame/project.toml", "outside.toml")


def write(name, *arguments):
    return steelclause("sheet", *(arguments or ALL), "-o", name, *DATE)


def sections(path):
    """The text of each numbered section, and under "" what comes before the first."""
    page = Path(path).read_text(encoding="utf-8").partition("<body>")[2].partition("<script")[0]
    texts = [" ".join(html.unescape(re.sub("<[^>]*>", " ", part)).split()) for part in re.split("<section[^>]*>", page)]
    return {"": texts[0]} | {text.partition(" ")[0]: text for text in texts[1:]}


def test_the_front_matter_has_the_revisions_every_verdict_and_every_warning(office):
    done = write("all.html", *ALL, "--lang", "en")
    assert done.status == 1
    found = sections("all.html")
    assert all(text in found[""] for text in ("Hall <b>#1</b>", "Revision B", "2026-03-01 First issue", "3.1 Verdict"))
    assert re.search(r"light.toml [\d.]+ PASS .*project.toml 2.000 FAIL.*G1.* i.*outside.toml .*OUTSIDE", found["1"])
    assert re.search(r"5 W1 .*outside the range of validity.*Confirmed by a trial weld", found["2"])


@pytest.mark.parametrize("form", [(), ("--full",), ("--summary",)])
def test_every_link_has_one_target_and_each_source_is_printed_once(office, form):
    write("all.html", *ALL, *form, "--lang", "en")
    page = Path("all.html").read_text(encoding="utf-8").partition("<script")[0]
    targets = re.findall(r' id="([^"]+)"', page)
    assert len(targets) == len(set(targets))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(targets)
    found = sections("all.html")
    *_, references = found.values()
    sources = re.findall(r"\[(\d)\]", references)
    assert sources == [str(number) for number in range(1, len(sources) + 1)]
    assert sum(text.count("The clauses are summarised") for text in found.values()) == 1


def test_the_appendix_has_the_clauses_of_members_other_than_the_worked_one(office):
    Path("welds.csv").write_text("key,angle (deg),tension (kN)\nW1,90,900\nW2,30,1\n", encoding="utf-8")
    table = '[table]\nfile = "welds.csv"\nkey = "key"\ncolumns = { skew_angle = "angle", tension = "tension" }\n'
    Path("welds.toml").write_text(WELD.format(1) + table, encoding="utf-8")
    Path("skew.toml").write_text(WELD.format(1) + 'skew_angle = "30 deg"\n', encoding="utf-8")
    write("all.html", "welds.toml")
    write("skew.json", "skew.toml")
    cited = {key for step in read_record(Path("skew.json"))["steps"] for key in step["cites"]}
    assert cited <= set(re.findall(r'id="clause-([^"]+)"', Path("all.html").read_text(encoding="utf-8")))
    assert "W2" in sections("all.html")["2"]


def test_a_source_has_one_number_in_every_chapter(office):
    write("all.html")
    cited = {chapter: set() for chapter in "345"}
    for number, text in sections("all.html").items():
        cited.get(number[:1], set()).update(re.findall(r"\[(\d)\]", text))
    assert "1" in cited["3"] & cited["5"]
    assert cited["4"] - cited["3"] and "1" not in cited["4"]


def test_a_japanese_pdf_numbers_its_pages_throughout_and_verifies(office):
    (office / "out").mkdir()
    write("out/all.pdf", *ALL, "--lang", "ja")
    pages = ["".join(page.extract_text().split()) for page in pypdf.PdfReader("out/all.pdf").pages]
    assert all(f"{number}/{len(pages)}" in page for number, page in enumerate(pages[1:], 2))
    assert "改訂履歴" in pages[1] and "目次" in pages[1]
    done = steelclause("verify", "out/all.pdf")
    assert done.status == 0 and "byte for byte" in done.out


def test_a_moved_submission_verifies_with_its_inputs_named(office):
    write("all.html")
    (office / "sent").mkdir()
    shutil.move("all.html", "sent")
    assert steelclause("verify", "sent/all.html").status == 1
    done = steelclause("verify", "sent/all.html", "--inputs", ".")
    assert done.status == 0 and "that of a sheet written afresh" in done.out


def test_chapters_of_one_check_are_told_apart_by_their_files(office):
    write("all.html", "light.toml", "heavy.toml")
    assert re.search(r"3 [^.]*\(light.toml\).* 4 [^.]*\(heavy.toml\)", sections("all.html")[""])


def test_a_part_holds_the_record_that_its_own_sheet_would(office):
    write("all.json")
    write("light.json", "light.toml")
    assert read_record(Path("all.json"))["parts"][0]["record"] == read_record(Path("light.json"))


@pytest.mark.parametrize("resealed", [False, True])
@pytest.mark.parametrize("part", [0, 1])
def test_an_edit_of_one_parts_record_fails_and_names_the_part(office, part, resealed):
    write("all.json")
    record = json.loads(Path("all.json").read_text(encoding="utf-8"))
    entry = record["parts"][part]
    entry["record"].get("cases", [entry["record"]])[0]["ratio"] = 0.01
    for each in (entry["record"], record) if resealed else ():
        each["fingerprint"] = fingerprint(each)
    Path("all.json").write_text(json.dumps(record), encoding="utf-8")
    done = steelclause("verify", "all.json")
    assert done.status == 1
    assert set(re.findall(r"changed value: (\S+toml)", done.out)) == {entry["name"]}


def test_a_dropped_part_or_a_changed_input_file_fails(office):
    write("all.json")
    record = json.loads(Path("all.json").read_text(encoding="utf-8"))
    Path("fewer.json").write_text(json.dumps(record | {"parts": record["parts"][:1]}), encoding="utf-8")
    assert steelclause("verify", "fewer.json").status == 1
    with Path("frame/beams.csv").open("a") as file:
        file.write("\n")
    assert "changed input file: project.toml" in steelclause("verify", "all.json").out


def test_a_damaged_part_is_bad_input(office):
    write("all.json", "light.toml", "heavy.toml")
    record = json.loads(Path("all.json").read_text(encoding="utf-8"))
    del record["parts"][1]["record"]["kind"]
    Path("all.json").write_text(json.dumps(record), encoding="utf-8")
    for done in (steelclause("verify", "all.json"), steelclause("diff", "all.json", "all.json")):
        assert done.status == 2 and "heavy.toml" in done.err


def test_edited_text_is_noted(office):
    write("all.html", "light.toml", "heavy.toml")
    assert "that of a sheet written afresh" in steelclause("verify", "all.html").out
    page = Path("all.html").read_text(encoding="utf-8")
    Path("all.html").write_text(page.replace("<b>FAIL</b>", "<b>PASS</b>", 1), encoding="utf-8")
    assert "NOT VERIFIED" in steelclause("verify", "all.html").out


def test_diff_names_the_part_that_changed_and_those_that_came_or_went(office):
    write("a.json", "light.toml", "frame/project.toml", "outside.toml")
    Path("light.toml").write_text(WELD.format(4000), encoding="utf-8")
    write("b.json", "outside.toml", "light.toml")
    assert steelclause("diff", "a.json", "a.json").status == 0
    done = steelclause("diff", "a.json", "b.json")
    assert done.status == 1
    assert "light.toml: tension: 500 kN -> 4000 kN" in done.out
    assert re.search("light.toml: verdict: PASS.* -> FAIL", done.out)
    assert "project.toml: a building -> absent" in done.out
    assert "outside.toml:" not in done.out


@pytest.mark.parametrize(
    ("arguments", "output", "said"),
    [
        (("light.toml", "./light.toml"), "x.pdf", "given twice"),
        (("light.toml", "cover.toml"), "x.pdf", "give it first"),
        (("light.toml", "heavy.toml"), "x.xlsx", "a workbook holds one case"),
        (("light.toml", "absent.toml"), "x.html", "absent.toml"),
    ],
)
def test_bad_arguments_write_nothing(office, arguments, output, said):
    done = write(output, *arguments)
    assert done.status == 2 and said in done.err
    assert not Path(output).exists()


@pytest.mark.parametrize(
    ("revisions", "said"),
    [
        ('["A"]', "[[project.revisions]]"),
        ('[{ date = "x" }]', "[1].revision"),
        ('[{ revision = 1, dat = "" }]', "date?"),
    ],
)
def test_a_bad_revision_is_named(office, revisions, said):
    Path("light.toml").write_text(WELD.format(1) + f"[project]\nrevisions = {revisions}\n", encoding="utf-8")
    assert said in steelclause("run", "light.toml").err


def test_a_cover_dated_otherwise_than_its_revision_is_pointed_out(office):
    for date, is_told in (("2026-04-01", False), ("2026-03-20", True)):
        Path("cover.toml").write_text(f"{COVER}date = {date}\n", encoding="utf-8")
        assert (f"revision B is dated {date}" in write("all.json", "cover.toml", "light.toml").out) == is_told


def test_a_single_sheet_prints_its_revisions_and_verifies(office):
    Path("light.toml").write_text(WELD.format(1) + COVER, encoding="utf-8")
    write("light.html", "light.toml")
    assert "Revision B" in sections("light.html")[""]
    assert any("B Longer weld" in text for text in sections("light.html").values())
    assert "that of a sheet written afresh" in steelclause("verify", "light.html").out


def test_the_untouched_summary_of_a_report_reproduces(office):
    steelclause("batch", "frame/project.toml", "-o", "report", "--sheet", "G1")
    for name, said in (("summary.pdf", "byte for byte"), ("summary.html", "that of a sheet written afresh")):
        done = steelclause("verify", f"report/{name}")
        assert done.status == 0 and said in done.out


@pytest.mark.parametrize("language", ["en", "ja"])
def test_in_joined_sheets_the_second_is_reported(office, language):
    for name in ("light", "heavy"):
        write(f"{name}.pdf", f"{name}.toml", "--lang", language)
    joined = pypdf.PdfWriter(clone_from="light.pdf")
    first = len(joined.pages) + 1
    joined.write("saved.pdf")
    joined.append("heavy.pdf")
    joined.write("joined.pdf")
    assert steelclause("verify", "saved.pdf").status == 0
    done = steelclause("verify", "joined.pdf")
    assert done.status == 1 and "PASS" not in done.out
    assert re.search(f"page\\(s\\) {first}.* {read_record(Path('heavy.pdf'))['fingerprint'][:16]}", done.out)
    for arguments in (("joined.pdf", "light.pdf"), ("light.toml", "joined.pdf")):
        done = steelclause("diff", *arguments)
        assert (done.status, done.out) == (2, "") and "joined.pdf: joins several sheets" in done.err
    assert steelclause("diff", "saved.pdf", "light.pdf").status == 0
