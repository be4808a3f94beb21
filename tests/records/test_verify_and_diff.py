import json
import math

import openpyxl
import pypdf
import pytest
from record_tools import BAR, BEAM, command, edit, load, step, write_case, write_pack
from weld_case import WELD

from steelclause.records.record import sealed

HISTORY = "rotation\n" + "0.001\n-0.012\n0.012\n" * 10


@pytest.fixture
def weld(tmp_path):
    case = write_case(tmp_path / "weld.json", "fillet-weld", WELD)
    command("sheet", case, "-o", tmp_path / "record.json")
    return tmp_path / "record.json"


@pytest.fixture
def beam(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "h.csv").write_text(HISTORY)
    inputs = BEAM | {"rotation_history": {"file": "data/h.csv", "unit": "rad"}}
    command("sheet", write_case(tmp_path / "c.json", "beam-end-fatigue", inputs), "-o", tmp_path / "r.json")
    return tmp_path / "r.json"


@pytest.fixture
def bar(tmp_path):
    case = write_case(tmp_path / "case.json", "bar", {"area": "100 mm^2", "force": "15 kN"})
    command("sheet", case, "-o", tmp_path / "bar.json", "--pack", write_pack(tmp_path / "pack"))
    return tmp_path / "bar.json"


def causes(*arguments):
    status, printed = command("verify", "--json", *arguments)
    found = {finding["changed"] for finding in json.loads(printed)["findings"]}
    assert status == int(bool(found))
    return found


def test_an_untouched_record_reproduces_even_if_the_check_fails(tmp_path):
    case = write_case(tmp_path / "weld.json", "fillet-weld", WELD | {"tension": "9000 kN"})
    command("sheet", case, "-o", tmp_path / "record.json")
    status, printed = command("verify", tmp_path / "record.json")
    assert status == 0
    assert "REPRODUCES" in printed
    assert "the verdict is FAIL" in printed


@pytest.mark.parametrize("reseal", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        lambda r: r["results"]["capacity"].update(value=r["results"]["capacity"]["value"] * 1.00001),
        lambda r: r["results"]["capacity"].update(unit="N"),
        lambda r: r["results"].pop("capacity"),
        lambda r: r["steps"][-2].update(value=1.5),
        lambda r: r["steps"].pop(),
        lambda r: r["case"]["inputs"].update(leg_size="10 mm"),
        lambda r: r["case"]["inputs"].update(leg_size="-1 mm"),
        lambda r: r["case"]["inputs"].update(plate_thickness="12 mm"),
        lambda r: r["limits"][0].update(state="outside"),
        lambda r: r["rules"]["rule.capacity"].update(definition="1[kN]"),
        lambda r: r["rules"].pop("rule.capacity"),
        lambda r: r.update(verdict="fail"),
        lambda r: r.update(plain_pass=not r["plain_pass"]),
        lambda r: r.update(ratio=0.1),
    ],
)
def test_one_edit_is_a_changed_value_even_under_a_new_fingerprint(weld, change, reseal):
    edit(weld, change, reseal=reseal)
    assert causes(weld) == {"value"}


def test_an_edited_title_breaks_the_fingerprint(weld):
    edit(weld, lambda record: record["case"]["project"].update(title="Other"), reseal=False)
    assert causes(weld) == {"value"}


def test_last_digits_of_another_machine_reproduce(beam):
    def round_otherwise(record):
        for part in (*record["results"].values(), *(s for s in record["steps"] if s["origin"] == "rule")):
            if isinstance(part["value"], float):
                part["value"] *= 1 + 1e-14
            if "sha256" in part.get("series", {}):
                part["series"]["sha256"] = "0" * 64

    edit(beam, round_otherwise, reseal=True)
    assert causes(beam) == set()


def test_a_changed_input_file_is_named_with_what_follows(beam):
    (beam.parent / "data" / "h.csv").write_text(HISTORY.replace("0.012", "0.03"))
    assert causes(beam) == {"file"}
    printed = command("verify", beam)[1]
    assert "changed input file: rotation_history" in printed
    assert "as a result, verdict: " in printed


def test_a_moved_record_finds_its_files_by_the_inputs_flag(beam):
    (beam.parent / "out").mkdir()
    moved = beam.rename(beam.parent / "out" / "r.json")
    status, printed = command("verify", moved)
    assert (status, "--inputs" in printed) == (1, True)
    assert causes(moved, "--inputs", beam.parent) == set()
    assert causes(moved, "--inputs", beam.parent / "data") == set()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"Resistance"', '"Strength"', set()),
        ("200[MPa]", "100[MPa]", {"rule"}),
        ("500[mm^2]", "50[mm^2]", {"rule"}),
        ("500[mm^2]", "600[mm^2]", {"rule"}),
        ('label = "Force"', 'label = "Force"\nlimits = [{ stated = "force < 1[kN]" }]', {"rule"}),
        ('label = "Force"', 'label = "Force"\nlimits = [{ physical = "force < 1[kN]" }]', {"rule"}),
        ('unit = "N/m"', 'unit = "kN/m"', set()),
    ],
)
def test_an_edited_pack_is_a_changed_rule_only_if_it_computes_otherwise(bar, old, new, expected):
    assert causes(bar, "--pack", write_pack(bar.parent / "pack", BAR.replace(old, new))) == expected


def test_a_changed_rule_does_not_hide_an_edit_elsewhere(bar):
    edit(bar, lambda record: step(record, "weight").update(value=1.0), reseal=True)
    pack = write_pack(bar.parent / "pack", BAR.replace("200[MPa]", "100[MPa]"))
    assert causes(bar, "--pack", pack) == {"rule", "value"}


def test_a_record_that_needs_a_pack_asks_for_it(bar):
    status, printed = command("verify", bar)
    assert (status, "bar.toml; name the folder with --pack" in printed) == (1, True)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.json", lambda text: text[:500], "not valid JSON"),
        ("r.json", lambda text: '{"check": "fillet-weld"}', "not an audit record"),
        ("r.json", lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
        ("r.json", lambda text: text.replace('"kind": "case"', '"kind": "x"'), "kind"),
        ("r.json", lambda text: text.replace('"steps"', '"stops"'), "damaged: steps"),
        ("r.json", lambda text: text.replace("9.0", "NaN"), "not finite"),
        ("r.html", lambda text: "<p>9 mm</p>", "holds no audit record"),
        ("r.pdf", lambda text: "%PDF-1.7 cut", "not a PDF that can be read"),
        ("r.xlsx", lambda text: text, "a workbook holds no audit record"),
    ],
)
def test_an_unreadable_record_is_bad_input(weld, name, content, message):
    path = weld.with_name(name)
    path.write_text(content(weld.read_text()))
    status, printed = command("verify", path)
    assert (status, name in printed, message in printed) == (2, True, True)


def test_diff_traces_results_to_the_inputs_that_changed(bar):
    revised = write_case(bar.parent / "b.json", "bar", {"area": "50 mm^2", "force": "16 kN"}, project={"revision": "B"})
    status, printed = command("diff", bar, revised, "--pack", bar.parent / "pack")
    assert status == 1
    for line in (
        "project.revision: absent -> B",
        "area: 100 mm^2 -> 50 mm^2",
        "resistance: 20 kN -> 10 kN  (from area)",
        "verdict: PASS, ratio 0.75 -> FAIL, ratio 1.6",
    ):
        assert line in printed


def test_diff_shows_a_changed_rule_and_leaves_out_what_it_does_not_touch(bar):
    pack = write_pack(bar.parent / "pack", BAR.replace("200[MPa]", "300[MPa]"))
    printed = command("diff", bar, bar.with_name("case.json"), "--pack", pack)[1]
    assert "rule.resistance: area * 200[MPa] -> area * 300[MPa]" in printed
    assert "resistance: 20 kN -> 30 kN  (from rule.resistance)" in printed
    assert "weight" not in printed


def test_diff_shows_a_changed_file(beam):
    (beam.parent / "data" / "h.csv").write_text(HISTORY + "0.02\n")
    changes = json.loads(command("diff", beam, beam.with_name("c.json"), "--json")[1])["changes"]
    assert [change["name"] for change in changes if change["kind"] == "file"] == ["rotation_history"]
    assert next(change["causes"] for change in changes if change["name"] == "damage") == ["rotation_history"]


def test_a_record_does_not_differ_from_its_own_case(weld):
    status, printed = command("diff", weld, weld.with_name("weld.json"))
    assert (status, "no differences" in printed) == (0, True)


@pytest.mark.parametrize("ending", ["html", "pdf"])
def test_a_sheet_verifies_by_the_record_that_it_embeds(weld, ending):
    sheet = weld.with_name(f"sheet.{ending}")
    command("sheet", weld.with_name("weld.json"), "-o", sheet, "--date", load(weld)["date"])
    status, printed = command("verify", sheet)
    assert (status, load(weld)["fingerprint"] in printed, "visible text" in printed) == (0, True, True)
    assert command("diff", sheet, weld)[0] == 0


def test_an_edit_to_the_visible_text_of_a_page_is_pointed_out(weld):
    sheet = weld.with_name("sheet.html")
    command("sheet", weld.with_name("weld.json"), "-o", sheet, "--lang", "ja", "--summary")
    assert "NOT VERIFIED" not in command("verify", sheet)[1]
    sheet.write_text(sheet.read_text(encoding="utf-8").replace("</h1>", " 合格</h1>", 1), encoding="utf-8")
    printed = command("verify", sheet)[1]
    assert "THE VISIBLE TEXT IS NOT VERIFIED" in printed
    assert "合格" in printed


@pytest.mark.parametrize("maker", ["release", "typst"])
def test_a_pdf_made_by_another_release_or_typesetter_is_no_edit(weld, monkeypatch, maker):
    sheet = weld.with_name("sheet.pdf")
    with monkeypatch.context() as other:
        if maker == "release":
            other.setattr("steelclause.records.record.__version__", "0.0.1")
        command("sheet", weld.with_name("weld.json"), "-o", sheet)
    if maker == "typst":
        rewritten = pypdf.PdfWriter(clone_from=sheet)
        rewritten.add_metadata({"/Creator": "Typst 0.1"})
        rewritten.write(sheet)
    assert causes(sheet) == set()
    status, printed = command("verify", sheet)
    assert status == 0
    assert ("NOT VERIFIED" in printed, "written by version 0.0.1" in printed) == (maker == "typst", maker == "release")


@pytest.mark.parametrize("ending", [".html", ".pdf", ".docx"])
def test_the_visible_text_is_verified_though_another_machine_rounded_otherwise(weld, monkeypatch, ending):
    def rounded_otherwise(kind, date, body):
        return sealed(kind, date, body | {"ratio": math.nextafter(body["ratio"], 1)})

    sheet = weld.with_suffix(ending)
    with monkeypatch.context() as other:
        other.setattr("steelclause.records.record.sealed", rounded_otherwise)
        command("sheet", weld.with_name("weld.json"), "-o", sheet)
    status, printed = command("verify", sheet)
    assert load(weld)["fingerprint"] not in printed
    assert status == 0 and "written afresh" in printed and "NOT VERIFIED" not in printed


def test_a_sheet_never_replaces_the_workbook_that_its_history_is_read_from(tmp_path):
    book, history = openpyxl.Workbook(), tmp_path / "beam.xlsx"
    for cell in ("rotation", 0.02, -0.02, 0.02):
        book.active.append([cell])
    book.save(history)
    content, inputs = history.read_bytes(), BEAM | {"rotation_history": {"file": history.name, "unit": "rad"}}
    status, printed = command("sheet", write_case(tmp_path / "beam.json", "beam-end-fatigue", inputs), "-o", history)
    assert (status, "rotation_history is read from" in printed, history.read_bytes()) == (2, True, content)


def test_verify_and_diff_speak_japanese(bar):
    pack = write_pack(bar.parent / "pack", BAR.replace("200[MPa]", "100[MPa]"))
    printed = command("verify", bar, "--pack", pack, "--lang", "ja")[1]
    assert "計算規則の相違: rule.resistance: 記録時は area * 200[MPa]、現在は area * 100[MPa]" in printed
    printed = command("diff", bar, bar.with_name("case.json"), "--pack", pack, "--lang", "ja")[1]
    assert "判定: OK、検定比 0.75 -> NG、検定比 1.5" in printed
    english = command("verify", bar, "--pack", pack, "--json")
    assert command("verify", bar, "--pack", pack, "--json", "--lang", "ja") == english


def test_an_edited_file_name_does_not_explain_an_edited_result(beam):
    def change(record):
        record["files"]["rotation_history"]["path"] = "./data/h.csv"
        record["results"]["damage"]["value"] /= 2

    edit(beam, change, reseal=True)
    assert causes(beam) == {"value"}
