import random

import numpy as np
import pytest
import xlsxwriter
from batch_projects import FRAME, KEYS, SCHEDULE, batch, damages, rotations, write_frame, write_project
from command_line import steelclause

from steelclause.readers import chunks

EXPECTED = damages(rotations())
BY_ORDER = f'places = ["i", "j"]\nkeys = {KEYS}'


def test_every_end_has_the_damage_that_another_counter_gives(tmp_path):
    run = batch(write_frame(tmp_path))
    assert run.damages == pytest.approx(EXPECTED)
    failing = {(line["key"], line["place"]) for line in run.lines if line["verdict"] == "fail"}
    assert failing == {end for end, damage in EXPECTED.items() if damage >= 1} != set()
    assert run.status == 1


def test_a_shuffled_schedule_gives_the_same_ends_the_same_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 2000)
    rows = random.Random(3).sample(SCHEDULE[1:], len(KEYS))
    assert batch(write_frame(tmp_path, schedule=[SCHEDULE[0], *rows])).damages == pytest.approx(EXPECTED)


def test_a_workbook_gives_what_its_csv_gives(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "beams.xlsx") as book:
        book.add_worksheet().write("A1", "表紙")
        page = book.add_worksheet()
        page.write_row("A3", ["階", "符号", "要素番号", "降伏回転角\nθy", "梁端形式"])
        page.write("D4", "(×10⁻³ rad)")
        for row, line in enumerate(SCHEDULE[1:], 4):
            _, name, key, rotation, _ = line.split(",")
            page.write_row(row, 1, [name, int(key), float(rotation) * 1000])
        page.merge_range("E5:E10", "ｽｶﾗｯﾌﾟ有")
    assert batch(write_frame(tmp_path, FRAME.replace("beams.csv", "beams.xlsx"))).damages == pytest.approx(EXPECTED)


def write_xml(folder, keys):
    table = rotations()
    responses = "".join(f"<ResponseType>{name}</ResponseType>" for name in ("eps", "theta_1", "theta_2"))
    tags = "".join(f'<ElementOutput eleTag="{key}">{responses}</ElementOutput>\n' for key in keys)
    columns = [0, *(n for key in keys for n in (0, 2 * KEYS.index(key) + 1, 2 * KEYS.index(key) + 2))]
    rows = "".join(" ".join(map(str, row)) + " \n" for row in table[:, columns])
    time = "<TimeOutput><ResponseType>time</ResponseType></TimeOutput>"
    (folder / "rotations.out").write_text(f"<OpenSees>\n{time}\n{tags}<Data>\n{rows}</Data>\n</OpenSees>\n")


def test_an_xml_recorder_names_its_own_members(tmp_path):
    project = write_frame(tmp_path, FRAME.replace(BY_ORDER, 'places = ["", "i", "j"]'))
    write_xml(tmp_path, KEYS[::-1])
    assert batch(project).damages == pytest.approx(EXPECTED)


def test_keys_that_contradict_the_xml_tags_are_refused(tmp_path):
    project = write_frame(tmp_path, FRAME.replace('["i", "j"]', '["", "i", "j"]'))
    write_xml(tmp_path, KEYS[::-1])
    assert "keys differ from the file's own tags" in batch(project).faults[None, None]


def write_headed(folder, spelling):
    header = ",".join(["time", *(spelling.format(key, place) for key in KEYS for place in "ij")])
    np.savetxt(folder / "rotations.out", rotations(), fmt="%.6g", delimiter=",", header=header, comments="")


@pytest.mark.parametrize(
    ("spelling", "line"), [("{}_{}", ""), ("beam {} end {} (rad)", 'heading = "beam {key} end {place}"')]
)
def test_a_history_with_a_header_is_joined_by_its_headings(tmp_path, spelling, line):
    project = write_frame(tmp_path, FRAME.replace(f"keys = {KEYS}", line))
    write_headed(tmp_path, spelling)
    assert batch(project).damages == pytest.approx(EXPECTED)


def test_keys_that_contradict_the_header_are_refused(tmp_path):
    project = write_frame(tmp_path, FRAME.replace(str(KEYS), str(KEYS[::-1])))
    write_headed(tmp_path, "{}{}")
    assert "column 2 is headed '201i', but keys gives it to 303" in batch(project).faults[None, None]


def test_a_schedule_may_have_a_row_for_each_end(tmp_path):
    rows = [SCHEDULE[0] + ",端", *(f"{row},{place}" for row in SCHEDULE[1:] for place in "ji")]
    project = write_frame(tmp_path, FRAME.replace('name = "符号"', 'place = "端"'), rows)
    assert batch(project).damages == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("schedule", "key", "cause"),
    [
        ([*SCHEDULE, SCHEDULE[1]], "303", "key 303 is repeated, at line 2 and line 8"),
        (SCHEDULE[:-1], "201", "is in rotations.out but not in beams.csv"),
        ([*SCHEDULE, "9F,9G1,901,0.005,スカラップ有"], "901", "key 901 has no history in rotations.out"),
        ([row.replace("0.008", "#DIV/0!") for row in SCHEDULE], "203", "column 4: yield_rotation: the cell holds"),
        ([row.replace("0.008", "") for row in SCHEDULE], "203", "yield_rotation"),
        ([row.replace("0.008", "-") for row in SCHEDULE], "203", "could mean zero or nothing"),
        ([row.replace("0.008", "0,008") for row in SCHEDULE], "203", "has 6 cells"),
    ],
    ids=["repeated", "unlisted", "unrecorded", "error", "blank", "dash", "shifted"],
)
def test_a_bad_row_is_an_error_that_names_it_and_spares_the_others(tmp_path, schedule, key, cause):
    run = batch(write_frame(tmp_path, schedule=schedule))
    assert {end[0] for end in run.faults} == {key}
    assert all(cause in error for error in run.faults.values())
    assert run.damages == pytest.approx({end: damage for end, damage in EXPECTED.items() if end[0] != key})
    assert run.status == 2


def test_a_recorded_member_may_be_skipped_by_name(tmp_path):
    run = batch(write_frame(tmp_path, FRAME + "skip = [201]", SCHEDULE[:-1]))
    assert (len(run.damages), run.faults) == (10, {})


def with_cell(lines, line, column, text):
    cells = lines[line - 1].split()
    cells[column - 1 : column] = text
    return [*lines[: line - 1], " ".join(cells) + "\n", *lines[line:]]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda lines: with_cell(lines, 98, 10, ["nan"]), "line 98, column 10: expected a number, got 'nan'"),
        (lambda lines: [*lines[:150], lines[150][:40]], "line 151"),
        (lambda lines: [], "line 1: the file is empty"),
        (lambda lines: [line.split()[0] + "\n" for line in lines], "line 1: has times only"),
        (lambda lines: with_cell(lines, 60, 1, ["0.1"]), "line 60, column 1: time runs backwards"),
        (lambda lines: with_cell(lines, 60, 5, []), "line 60, column 13: the row has too few columns"),
        (lambda lines: [line.rpartition(" ")[0] + "\n" for line in lines], "has too few columns: 12"),
        (lambda lines: ["0 " + line for line in lines], "has too many columns: 14"),
        (lambda lines: ["1" + text * 12 + "\n" for text in (" -0.02", " 0.01", " 0.02")], "envelope recorder"),
    ],
    ids=["nan", "cut", "empty", "times", "backwards", "short row", "too few", "too many", "envelope"],
)
def test_a_damaged_recorder_gives_no_result_at_all(tmp_path, damage, cause):
    project, recorder = write_frame(tmp_path), tmp_path / "rotations.out"
    recorder.write_text("".join(damage(recorder.read_text().splitlines(keepends=True))))
    run = batch(project)
    assert (run.status, run.damages) == (2, {})
    assert run.faults[None, None].startswith("rotations.out: ") and cause in run.faults[None, None]


def test_a_history_cut_at_a_row_shows_its_length_and_contradicts_its_duration(tmp_path):
    project = write_frame(tmp_path)
    np.savetxt(tmp_path / "rotations.out", rotations()[:150], fmt="%.6g")
    assert "rotations.out: 150 rows, to time 7.5" in steelclause("batch", project).out
    write_project(tmp_path, FRAME + 'duration = "10 s"')
    assert "ends at 7.5 s after 150 rows, but the stated duration is 10 s" in steelclause("batch", project).err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("check =", "format = 2\ncheck =", "format: 2 is newer"),
        ("yield_rotation =", "yield_rotaton =", "did you mean yield_rotation?"),
        ('"history"', '"histery"', "inputs.method: expected one of"),
        ('unit = "rad"', 'unit = "mm"', "histories.rotation_history: expected an angle"),
        ("time = true", "tme = true", "did you mean time?"),
        ("time = true", "", "if the first is time, add time = true"),
        ('key = "要素番号"', "", "table.key: is missing"),
        ('key = "要素番号"', "key = 1.5", "table.key: expected string or integer"),
        ('"梁端形式"', '"梁端型式"', "did you mean 梁端形式?"),
        ("beams.csv", "gone.csv", "gone.csv: no such file"),
        ("[201, 202", "[201, 201", "key 201 i is repeated"),
        (f"keys = {KEYS}", "", "nothing in the file names its columns"),
    ],
)
def test_a_fault_in_the_project_is_one_message(tmp_path, old, new, cause):
    run = batch(write_frame(tmp_path, FRAME.replace(old, new)))
    assert run.status == 2
    assert [cause in line["error"] for line in run.lines] == [True]


def test_places_that_contradict_the_header_are_refused(tmp_path):
    project = write_frame(tmp_path, FRAME.replace('["i", "j"]', '["j", "i"]'))
    write_headed(tmp_path, "beam {} end {} (rad)")
    assert "headed 'beam 201 end i (rad)', but places gives it to j" in batch(project).faults[None, None]


def test_an_elongation_in_an_xml_recorder_is_never_taken_for_a_rotation(tmp_path):
    project = write_frame(tmp_path, FRAME.replace(BY_ORDER, 'places = ["i", "j", ""]'))
    write_xml(tmp_path, KEYS)
    assert "places takes both eps and theta_1" in batch(project).faults[None, None]


def test_xml_members_with_unequal_responses_do_not_get_each_others_columns(tmp_path):
    project = write_frame(tmp_path, FRAME.replace(BY_ORDER, 'places = ["", "i", "j"]'))
    write_xml(tmp_path, KEYS)
    last, path = "<ResponseType>theta_2</ResponseType>", tmp_path / "rotations.out"
    path.write_text(path.read_text().replace(last, "", 1).replace(last, last * 2, 1))
    assert "'202 eps' would be read for 201" in batch(project).faults[None, None]


def test_keys_left_empty_are_asked_for(tmp_path):
    assert "keys is empty" in batch(write_frame(tmp_path, FRAME.replace(str(KEYS), "[]"))).faults[None, None]


def run_headed(folder, header, entries, row="{0},{1}"):
    """Two cycles at a ductility of 4, which do a damage of 2."""
    rows = [row.format(step, 0.02 * (-1) ** step, 20 * (-1) ** step) for step in range(5)]
    (folder / "r.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    inputs = 'inputs = { method = "history", detail = "scallop", yield_rotation = "0.005 rad" }'
    project = f'check = "beam-end-fatigue"\n{inputs}\n[histories.rotation_history]\nfile = "r.csv"\n{entries}'
    return batch(write_project(folder, project))


@pytest.mark.parametrize(
    ("header", "entries", "row"),
    [
        ("step,time,A (rad)", "", "{0},{0},{1}"),
        ("damping 5 %\ntime,A", 'unit = "rad"', "{0},{1}"),
        (",(×10^-3 rad)\ntime,A", 'unit = "10^-3 rad"', "{0},{2}"),
        ("time A\n(s) (mrad)", "", "{0} {2}"),
    ],
    ids=["step", "title", "scale", "units"],
)
def test_a_step_column_or_a_title_changes_no_damage(tmp_path, header, entries, row):
    assert run_headed(tmp_path, header, entries, row).damages == pytest.approx({("A", ""): 2})


@pytest.mark.parametrize(
    ("header", "entries", "row", "cause"),
    [
        (",(×10^-3)\ntime,A", 'unit = "rad"', "{0},{2}", "above it may apply"),
        ("time A\n     (mrad)", 'unit = "rad"', "{0} {2}", "the row of units above it lacks some"),
        ("time,Ai,B-I端", 'unit = "rad"\nplaces = ["i"]', "{0},{1},{1}", "column 3 is headed 'B-I端'"),
        ("time,A", "", "{0},{1}", 'r.csv does not say its unit; add unit = "rad"'),
    ],
    ids=["scale", "units", "member", "no unit"],
)
def test_no_unit_or_member_in_a_header_is_passed_over(tmp_path, header, entries, row, cause):
    assert cause in "".join(run_headed(tmp_path, header, entries, row).faults.values())


def test_a_gap_in_time_is_outside_validity_in_a_case_and_a_batch_until_it_is_accepted(tmp_path):
    (tmp_path / "h.csv").write_text(
        "time,G1 (rad)\n" + "".join(f"{t},{t % 2 / 500}\n" for t in (0, 1, 2, 3, 9, 10, 11))
    )
    common = 'check = "beam-end-fatigue"\n[inputs]\nmethod = "history"\ndetail = "scallop"\nyield_rotation = "5 mrad"\n'
    for command, history in (("run", "rotation_history.file"), ("batch", "[histories.rotation_history]\nfile")):
        for accepted, status in (("", 3), ('missing_time = "0 s"\n', 0)):
            done = steelclause(command, write_project(tmp_path, f'{common}{accepted}{history} = "h.csv"'), "--json")
            assert (done.status, "missing_time = 5 s" in done.out) == (status, not accepted)


def test_a_load_factor_may_come_first_in_place_of_the_time(tmp_path):
    project, table = write_frame(tmp_path, FRAME.replace("time = true", "load_factor = true")), rotations()
    table[:, 0] = table[:, 1]
    np.savetxt(tmp_path / "rotations.out", table, fmt="%.6g")
    assert batch(project).damages == pytest.approx(damages(table))


@pytest.mark.parametrize(("word", "truth"), [("工場溶接", "true"), ("現場溶接", "false"), ("Field welded", "false")])
def test_a_truth_value_may_be_given_by_its_meaning(tmp_path, word, truth):
    project = FRAME.replace('detail = "梁端形式"', 'detail = "梁端形式", shop_welded = "溶接"')

    def with_cells(cell):
        schedule = [f"{SCHEDULE[0]},溶接", *(f"{row},{cell}" for row in SCHEDULE[1:])]
        return batch(write_frame(tmp_path, project, schedule)).damages

    assert with_cells(word) == with_cells(truth) != {}
