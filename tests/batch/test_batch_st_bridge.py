"""ST-Bridge models as schedules, on a small frame written in both versions."""

import csv
import json
import math

import pytest
from command_line import steelclause

from steelclause.batch.model_table import marks_and_keys
from steelclause.messages import InputError
from steelclause.readers import st_bridge
from steelclause.readers.st_bridge import Label, read_model

FRAME = """<?xml version="1.0" encoding="utf-8"?>
<ST_BRIDGE version="2.0.2" xmlns="https://www.building-smart.or.jp/dl"><StbModel>
<StbNodes>
  <StbNode id="1" X="0" Y="0" Z="0"/><StbNode id="2" X="4320" Y="5760" Z="0"/>
  <StbNode id="3" X="0" Y="0" Z="4000"/><StbNode id="4" X="4320" Y="5760" Z="4000"/>
</StbNodes>
<StbStories>
  <StbStory id="1" name="1階" height="0"/>
  <StbStory id="2" name="2階" height="4000"><StbNodeIdList><StbNodeId id="3"/></StbNodeIdList></StbStory>
</StbStories>
<StbMembers>
  <StbColumns>
    <StbColumn id="1" name="C1" id_node_bottom="1" id_node_top="3" id_section="1" kind_structure="S"/>
    <StbColumn id="2" name="C2" id_node_bottom="2" id_node_top="4" id_section="2" kind_structure="S"/>
  </StbColumns>
  <StbGirders>
    <StbGirder id="10" name="基礎梁" id_node_start="1" id_node_end="2" id_section="9" kind_structure="RC"/>
    <StbGirder id="11" name="Girder" id_node_start="3" id_node_end="4" id_section="1" kind_structure="S"/>
    <StbGirder id="12" name="G2" id_node_start="4" id_node_end="3" id_section="2" kind_structure="S"/>
  </StbGirders>
</StbMembers>
<StbSections>
  <StbSecColumn_S id="1" name="C1"><StbSecSteelColumn_S_Same shape="box" strength_main="BCP325"/></StbSecColumn_S>
  <StbSecColumn_S id="2" name="C2"><StbSecSteelColumn_S_Same shape="pipe" strength_main="STK490"/></StbSecColumn_S>
  <StbSecBeam_S id="1" name="大梁①"><StbSecSteelFigureBeam_S>
    <StbSecSteelBeam_S_Straight shape="H-1x1x1x1" strength_main="SN490B"/>
  </StbSecSteelFigureBeam_S></StbSecBeam_S>
  <StbSecBeam_S id="2" name="G2"><StbSecSteelFigureBeam_S>
    <StbSecSteelBeam_S_Haunch pos="START" shape="built" strength_main="SN400"/>
    <StbSecSteelBeam_S_Haunch pos="CENTER" shape="H-1x1x1x1" strength_main="SN400"/>
    <StbSecSteelBeam_S_Haunch pos="END" shape="H-1x1x1x1" strength_main="SN400"/>
  </StbSecSteelFigureBeam_S></StbSecBeam_S>
  <StbSecSteel>
    <StbSecRoll-H name="H-1x1x1x1" type="H" A="700" B="300" t1="13.000000000000002" t2="24" r="18"/>
    <StbSecBuild-H name="built" A="800" B="300" t1="14" t2="25"/>
    <StbSecRoll-BOX name="box" type="BCP" A="500" B="500" t="22" r="77"/>
    <StbSecPipe name="pipe" D="700" t="22"/>
  </StbSecSteel>
</StbSections>
</StbModel></ST_BRIDGE>
"""
AS_VERSION_1 = {
    '"2.0.2" xmlns="https://www.building-smart.or.jp/dl"': '"1.3.00"',
    " X=": " x=",
    " Y=": " y=",
    " Z=": " z=",
    "id_node": "idNode",
    "StbNodeIdList": "StbNodeid_List",
    "StbNodeId": "StbNodeid",
    "<StbSecSteelFigureBeam_S>": "",
    "</StbSecSteelFigureBeam_S>": "",
    "_S_Same": ' pos="ALL"',
    "_S_Straight": ' pos="ALL"',
    "_S_Haunch": "",
}
ROLLED_AREA = 2 * 300 * 24 + 652 * 13 + (4 - math.pi) * 18**2
BUILT_AREA = 2 * 300 * 25 + 750 * 14
AREA = 'check = "steel-member"\nwant = { area = "mm^2" }\n[table]\nfile = "frame.stb"\n'
MOMENT = AREA.replace('area = "mm^2"', 'plastic_moment = "kN*m"')
JOINT = """check = "beam-joint"
[inputs]
detail = "jass6-scallop"
temperature = "10 degC"
[histories.rotation_history]
file = "rotations.out"
unit = "rad"
time = true
keys = [12, 11]
places = ["i", "j"]
[table]
file = "frame.stb"
grades = { SN400 = "SN400B" }
"""
PEAKS = [0, 0.007, -0.008, 0.009, -0.004, 0.002]


def changed(changes, text=FRAME):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def ends(folder, text=FRAME, encoding="utf-8"):
    (folder / "frame.stb").write_bytes(text.encode(encoding))
    return {(end.label.key, end.place): end for end in read_model(folder / "frame.stb").ends}


def batch(folder, project, *options, model=FRAME):
    (folder / "frame.stb").write_text(model, encoding="utf-8")
    (folder / "project.toml").write_text(project, encoding="utf-8")
    rows = (f"{step} {peak / 4} {peak / 2} {peak} {-peak}" for step, peak in enumerate(PEAKS))
    (folder / "rotations.out").write_text("\n".join(rows) + "\n")
    return steelclause("batch", folder / "project.toml", *options)


def lines(folder, project, model=FRAME):
    found = map(json.loads, batch(folder, project, "--json", model=model).out.splitlines())
    return {(line["key"], line["place"]): line for line in found}


def test_a_model_gives_each_end_its_section_span_storey_and_column_depth(tmp_path):
    found = ends(tmp_path)
    assert {where: end.section for where, end in found.items()} == {
        ("11", "i"): "H-700x300x13x24",
        ("11", "j"): "H-700x300x13x24",
        ("12", "i"): "BH-800x300x14x25",
        ("12", "j"): "H-700x300x13x24",
    }
    facts = {(end.storey, end.lengths["span"], end.lengths["column_depth"]) for end in found.values()}
    assert facts == {("2階", 7200, 600)}
    assert (found["11", "i"].cautions, found["12", "i"].cautions) == (set(), {"varying"})


@pytest.mark.parametrize(
    ("changes", "encoding"),
    [(AS_VERSION_1, "utf-8"), ({"utf-8": "Shift_JIS", "\n": "\r\n"}, "cp932"), ({"utf-8": "UTF-16"}, "utf-16")],
)
def test_the_version_and_the_encoding_change_nothing(tmp_path, changes, encoding):
    assert ends(tmp_path, changed(changes), encoding) == ends(tmp_path)


def test_version_2_1_lists_pieces_in_order(tmp_path):
    pieces = """<StbSecSteelBeam_S_Shape order="2"><StbSecSteelBeamStraight shape="H-1x1x1x1" strength_main="SN490B"/>
    </StbSecSteelBeam_S_Shape><StbSecSteelBeam_S_Shape order="1">
    <StbSecSteelBeamTaper start_shape="built" end_shape="H-1x1x1x1" strength_main="SN490B"/>
    </StbSecSteelBeam_S_Shape>"""
    straight = '<StbSecSteelBeam_S_Straight shape="H-1x1x1x1" strength_main="SN490B"/>'
    found = ends(tmp_path, changed({straight: pieces, "2.0.2": "2.1.0"}))
    assert [found["11", place].section for place in "ij"] == ["BH-800x300x14x25", "H-700x300x13x24"]


def test_outer_and_inner_ends_follow_the_girder_and_are_never_guessed(tmp_path):
    model = changed({'id="2" name="G2"': 'id="2" name="G2" isOutin="true"'})
    assert "section_io_start" in str(InputError(*ends(tmp_path, model)["12", "i"].faults))
    found = ends(tmp_path, changed({'id="12"': 'id="12" section_io_start="IN" section_io_end="OUT"'}, model))
    assert [found["12", place].section for place in "ij"] == ["H-700x300x13x24", "BH-800x300x14x25"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"<ST_BRIDGE ": '<!DOCTYPE a [<!ENTITY g "SN490B">]><ST_BRIDGE '}, "entities"),
        ({"</StbModel>": ""}, "not well-formed"),
        ({"ST_BRIDGE": "OpenSees"}, "not an ST-Bridge model"),
        ({"2.0.2": "3.0"}, "version"),
        ({'kind_structure="S"': 'kind_structure="SRC"'}, "5 members were left out"),
    ],
)
def test_a_file_that_is_no_usable_model_is_refused(tmp_path, changes, cause):
    done = batch(tmp_path, AREA, model=changed(changes))
    assert done.status == 2 and "frame.stb" in done.err and cause in done.err


def test_the_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(st_bridge, "MAX_MODEL_BYTES", 2**20)
    with pytest.raises(InputError, match="1 M"):
        ends(tmp_path, FRAME + " " * 2**20)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({'A="800"': 'A="NaN"'}, "A must be a number"),
        ({'name="built"': 'name="other"'}, "no StbSecSteel"),
        ({'pos="START"': 'pos="HAUNCH_S"'}, "no shape at START"),
        ({'name="pipe"': 'name="built"'}, "more than one way"),
    ],
)
def test_a_fault_spoils_only_its_own_end(tmp_path, changes, cause):
    found = lines(tmp_path, AREA, changed(changes))
    assert [where for where, line in found.items() if "error" in line] == [("12", "i")]
    assert cause in found["12", "i"]["error"]


@pytest.mark.parametrize("grade", ["SN400", ""])
def test_a_blank_or_unknown_grade_stops_only_what_needs_it(tmp_path, grade):
    model = changed({'"SN400"': f'"{grade}"'})
    areas = [line["values"]["area"]["value"] for line in lines(tmp_path, AREA, model).values()]
    assert areas == pytest.approx([ROLLED_AREA, ROLLED_AREA, BUILT_AREA, ROLLED_AREA])
    found = lines(tmp_path, MOMENT, model)
    assert "error" not in found["11", "i"]
    assert (grade or "blank") in found["12", "i"]["error"] and "[table.grades]" in found["12", "i"]["error"]


@pytest.mark.parametrize("remedy", ['grades = { SN400 = "SN400B" }', '[inputs]\ngrade = "SN400B"'])
def test_the_project_maps_or_supplies_a_grade(tmp_path, remedy):
    moments = {
        where: line["values"]["plastic_moment"]["value"] for where, line in lines(tmp_path, MOMENT + remedy).items()
    }
    assert moments["12", "i"] == pytest.approx((300 * 25 * 775 + 14 * 375**2) * 235e-6)
    assert moments["11", "j"] / moments["12", "j"] == pytest.approx(325 / 235)
    assert "SN400" in batch(tmp_path, MOMENT + remedy).out


def test_a_web_of_another_grade_is_not_taken_for_the_flanges(tmp_path):
    model = changed({'strength_main="SN490B"': 'strength_main="SN490B" strength_web="SS400"'})
    assert "SN490B/SS400" in lines(tmp_path, MOMENT, model)["11", "i"]["error"]


@pytest.mark.parametrize("entry", ['grades = { SN400 = "SN4" }', 'ignore = ["spam"]', 'skip = ["G9"]'])
def test_a_slip_in_the_table_is_refused(tmp_path, entry):
    done = batch(tmp_path, AREA + entry)
    assert done.status == 2 and f"table.{entry.split()[0]}" in done.err


def test_an_end_joined_to_its_recorder_equals_the_case_typed_by_hand(tmp_path):
    line = lines(tmp_path, JOINT)["11", "i"]
    (tmp_path / "case.toml").write_text(
        'check = "beam-joint"\n[inputs]\nsection = "H-700x300x13x24"\ngrade = "SN490B"\nspan = "7.2 m"\n'
        'column_depth = "600 mm"\ndetail = "jass6-scallop"\ntemperature = "10 degC"\n'
        f'rotation_history = {{ values = {PEAKS}, unit = "rad" }}\n'
    )
    typed = json.loads(steelclause("run", tmp_path / "case.toml", "--json").out)
    for name in ("damage", "peak_required_charpy"):
        assert line["values"][name]["value"] == pytest.approx(typed["values"][name]["value"])


def test_the_depth_of_a_column_that_is_not_square_is_asked_for(tmp_path):
    model = changed({'B="500"': 'B="300"'})
    assert "square or round" in lines(tmp_path, JOINT, model)["11", "i"]["error"]


def test_members_left_out_are_named_and_the_record_verifies(tmp_path):
    done = batch(tmp_path, AREA + 'skip = ["G2"]\n[report]\nworst = 0', "-o", tmp_path / "report")
    summary = (tmp_path / "report" / "summary.html").read_text(encoding="utf-8")
    for text in (done.out, summary):
        assert all(named in text for named in ("基礎梁 (10)", "C1 (1), C2 (2)", "G2 (12)"))
    with (tmp_path / "report" / "results.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["name"], row["group"], float(row["model span (mm)"])) for row in csv.DictReader(file)]
    assert rows == [("大梁①", "2階", 7200)] * 2
    assert steelclause("verify", tmp_path / "report" / "record.json").status == 0
    (tmp_path / "frame.stb").write_text(changed({'A="700"': 'A="600"'}), encoding="utf-8")
    assert steelclause("verify", tmp_path / "report" / "record.json").status != 0


def test_storeys_are_reported_from_the_top(tmp_path):
    model = changed({'id_node_start="3" id_node_end="4"': 'id_node_start="1" id_node_end="2"'})
    out = batch(tmp_path, JOINT, "--lang", "ja", model=model).out
    assert out.index("2階") < out.index("1階") and "storey、" not in out


def test_runs_of_keys_are_joined():
    members = [Label(key, "G1") for key in ("1", "2", "3", "9")] + [Label("a", "")]
    assert marks_and_keys(members) == ["G1 (1–3, 9)", "(a)"]
