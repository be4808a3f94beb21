import csv
import json
import re
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pypdf
import pytest
from batch_projects import FRAME, SCHEDULE, batch, damages, rotations, write_frame
from command_line import steelclause
from weld_case import WELD

from steelclause import progress
from steelclause.api import building_report as reports
from steelclause.records.record import fingerprint

MOTIONS = FRAME + '[motions.first]\n[motions.second]\nhistories.rotation_history.file = "second.out"\n'
NOTE = "=梁端 50% & <i>_① #x $y"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def project(tmp_path):
    return write_frame(tmp_path)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Two motions; a name that looks like a formula, a bad row, and a beam outside validity."""
    folder = tmp_path_factory.mktemp("motions")
    schedule = [row.replace("3G2", NOTE).replace("0.008", "x").replace("0.0065", "0.001") for row in SCHEDULE]
    project = write_frame(folder, MOTIONS.replace("worst = 0", "worst = 1"), schedule)
    np.savetxt(folder / "second.out", rotations(1), fmt="%.6g")
    assert steelclause("batch", project, "-o", folder / "report", "--sheet", "3G3 (303) j").status == 2
    return folder / "report"


def test_each_motion_is_judged_alone_and_the_envelope_takes_the_worst(report):
    each = {"first": damages(rotations()), "second": damages(rotations(1))}
    rows = [row for row in rows_of(report / "envelope.csv") if row["key"] not in ("201", "203")]
    assert {row["governing motion"] for row in rows} == set(each)
    for row in rows:
        own = {motion: found[row["key"], row["place"]] for motion, found in each.items()}
        assert {motion: float(row[f"ratio: {motion}"]) for motion in each} == pytest.approx(own)
        assert (row["governing motion"], float(row["damage"])) == (
            max(own, key=own.get),
            pytest.approx(max(own.values())),
        )
    assert [float(row["ratio"]) for row in rows] == sorted((float(row["ratio"]) for row in rows), reverse=True)


def test_a_bad_row_is_listed_and_never_a_pass(report):
    for name in ("results.csv", "envelope.csv"):
        assert {row["status"] for row in rows_of(report / name) if row["key"] == "203"} == {"ERROR"}
    assert "Cases with an input error: 4" in (report / "summary.html").read_text(encoding="utf-8")


def test_the_workbook_has_the_numbers_of_the_csv(report):
    head, *rows = openpyxl.load_workbook(report / "results.xlsx")["results"].values
    ratios = [row[head.index("ratio")] or 0 for row in rows]
    assert ratios == pytest.approx([float(row["ratio"] or 0) for row in rows_of(report / "results.csv")])


def test_a_name_stays_text_in_every_file(report):
    assert "'" + NOTE in {row["name"] for row in rows_of(report / "results.csv")}
    cells = openpyxl.load_workbook(report / "results.xlsx")["results"]["C"]
    assert {cell.data_type for cell in cells if cell.value == NOTE} == {"s"}
    assert "50% &amp; &lt;i&gt;_① #x $y" in (report / "summary.html").read_text(encoding="utf-8")
    text = "".join(page.extract_text() for page in pypdf.PdfReader(report / "summary.pdf").pages)
    assert NOTE.replace(" ", "") in "".join(text.split())


def test_the_summary_gives_groups_breaches_and_the_length_of_each_history(report):
    page = (report / "summary.html").read_text(encoding="utf-8")
    assert re.search(r"Our own bound:[^(]*\(.≤4\)", re.sub("<.*?>", "", page))
    for text in ("By 階", "<svg", "second.out (second)", "0.05 to 10"):
        assert text in page


def test_sheets_are_written_for_the_worst_member_and_on_request(report):
    worst, *asked = sorted(path.stem for path in (report / "sheets").glob("*.pdf"))
    assert worst.startswith("1-2G1-201-")
    assert asked == ["2-3G3-303-j-first", "3-3G3-303-j-second"]


def test_a_sheet_for_an_unknown_member_is_refused(project):
    assert (
        "no member has that key or name"
        in steelclause("batch", project, "-o", project.parent / "r", "--sheet", "9").err
    )
    assert not (project.parent / "r").exists()


def test_the_record_reproduces(report):
    assert steelclause("verify", report / "record.json").status == 0


def test_verify_names_a_changed_history_and_what_follows(project):
    batch(project, "-o", project.parent / "r")
    np.savetxt(project.parent / "rotations.out", rotations(1), fmt="%.6g")
    run = steelclause("verify", project.parent / "r" / "record.json")
    assert run.status == 1
    assert "changed input file" in run.out and "as a result, 3G3 (303) i" in run.out


def test_verify_finds_an_edited_result_even_under_a_fresh_fingerprint(report, tmp_path):
    record = json.loads((report / "record.json").read_text(encoding="utf-8"))
    record["cases"][0]["values"]["damage"] /= 2
    (tmp_path / "record.json").write_text(json.dumps(record | {"fingerprint": fingerprint(record)}))
    run = steelclause("verify", tmp_path / "record.json", "--inputs", report.parent)
    assert run.status == 1
    assert "changed value: result 3G3 (303) i, first: damage" in run.out


def test_a_new_report_replaces_the_old_one_and_keeps_other_files(project):
    folder = project.parent
    batch(project, "-o", folder, "--sheet", "301")
    (folder / "sheets" / "mine.txt").write_text("kept")
    assert batch(project, "-o", folder).status == 1
    assert [path.name for path in (folder / "sheets").iterdir()] == ["mine.txt"]
    assert steelclause("verify", folder / "record.json").status == 0


def test_a_file_that_is_no_part_of_a_report_is_not_replaced(project):
    (project.parent / "results.csv").write_text("mine")
    assert "is not part of an earlier report" in steelclause("batch", project, "-o", project.parent).err
    assert (project.parent / "results.csv").read_text() == "mine"


@pytest.mark.parametrize("moves", [0, 3, 7], ids=["writing", "moving out", "moving in"])
def test_an_interrupted_run_leaves_the_earlier_report_as_it_was(project, monkeypatch, moves):
    batch(project, "-o", project.parent / "r")
    before, rename, done = contents(project.parent), Path.rename, []

    def interrupt(*arguments):
        done.append(arguments)
        if len(done) == max(moves, 1):
            raise KeyboardInterrupt
        return rename(*arguments)

    monkeypatch.setattr(*((Path, "rename") if moves else (reports, "render_document")), interrupt)
    assert batch(project, "-o", project.parent / "r", "--lang", "ja").status == 130
    assert contents(project.parent) == before


def test_a_missing_extra_costs_only_its_own_file(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    run = batch(project, "-o", project.parent / "r")
    assert "not written: summary.pdf" in run.err and 'pip install "steelclause[pdf]"' in run.err
    assert len(rows_of(project.parent / "r" / "results.csv")) == 12


def test_only_a_long_run_shows_progress(project, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 3600)
    assert batch(project).err == ""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    assert batch(project).err.startswith("reading beams.csv")
    assert batch(project, "--lang", "ja").err.startswith("beams.csv を読み込み中")


def test_the_example_building_runs_as_the_manual_says(tmp_path):
    root = Path(__file__).parents[2]
    runpy.run_path(str(root / "examples" / "building" / "generate.py"))["main"](tmp_path)
    lines = steelclause("batch", tmp_path / "project.toml").out.splitlines()
    assert "\n".join(lines[1:8]) in (root / "docs" / "buildings.md").read_text(encoding="utf-8")


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no such signal")
def test_a_terminal_that_closes_leaves_no_part_of_a_report(tmp_path, monkeypatch):
    project = write_frame(tmp_path)
    before = set(tmp_path.iterdir())
    monkeypatch.setattr("steelclause.api.building_report.write_xlsx", lambda *_: signal.raise_signal(signal.SIGHUP))
    earlier = signal.signal(signal.SIGHUP, lambda *_: None)
    try:
        assert steelclause("batch", project, "-o", tmp_path / "report").status == 128 + signal.SIGHUP
    finally:
        signal.signal(signal.SIGHUP, earlier)
    assert set(tmp_path.iterdir()) == before


def test_an_edited_file_of_an_earlier_report_is_kept_aside(project):
    folder = project.parent / "r"
    batch(project, "-o", folder)
    assert "kept" not in batch(project, "-o", folder).err
    (folder / "results.xlsx").write_text("my worksheet")
    assert "results.xlsx may have been edited" in batch(project, "-o", folder).err
    assert [(path.name, path.read_text()) for path in (folder / "kept-1").iterdir()] == [
        ("results.xlsx", "my worksheet")
    ]


def test_a_report_does_not_replace_its_own_input(project):
    folder = project.parent
    batch(project, "-o", folder)
    schedule = (folder / "beams.csv").read_bytes()
    (folder / "results.csv").write_bytes(schedule)
    project.write_text(project.read_text(encoding="utf-8").replace("beams.csv", "results.csv"), encoding="utf-8")
    assert "is an input" in batch(project, "-o", folder).out
    assert (folder / "results.csv").read_bytes() == schedule


def test_the_draft_of_a_killed_run_is_cleared(project):
    drafts = [project.parent / name / "new" for name in (f".r.{'a' * 16}.part", f".other.{'a' * 16}.part")]
    for draft in drafts:
        draft.mkdir(parents=True)
    batch(project, "-o", project.parent / "r")
    assert [draft.parent.exists() for draft in drafts] == [False, True]


@pytest.mark.skipif(sys.platform != "linux", reason="a limit on the size of files stands for the full disk")
def test_a_full_disk_is_one_line(tmp_path):
    (tmp_path / "w.csv").write_text("id,leg (mm)\n1,9\n")
    inputs = "".join(f'{name} = "{value}"\n' for name, value in WELD.items() if name != "leg_size")
    table = '[table]\nfile = "w.csv"\nkey = "id"\ncolumns.leg_size = "leg"\n'
    (tmp_path / "p.toml").write_text(f'check = "fillet-weld"\n{table}[inputs]\n{inputs}')
    limited = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)); import steelclause.__main__ as m"
    )
    command = [sys.executable, "-B", "-c", f"{limited}; m.start()", "batch", "p.toml", "-o", "r"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    said = [line for line in done.stderr.splitlines() if not line.startswith(("writing", "reading", "checked"))]
    assert (done.returncode, len(said), sorted(p.name for p in tmp_path.iterdir())) == (2, 1, ["p.toml", "w.csv"])
