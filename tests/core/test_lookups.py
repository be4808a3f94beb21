"""Catalogues in users' packs: their rows, their faults, and look-ups alone and in arrays."""

import re
from pathlib import Path

import numpy as np
import pytest
from toy_packs import table, toy, write_pack

import steelclause
from steelclause import InputError

PAGE = (Path(__file__).parents[2] / "docs/catalogues.md").read_text(encoding="utf-8")
MANUAL = '[source]\nshort = "Manual"\nrecord = "Made up."\n[clause.steels]\nplace = "Table 9"\ntext = "Steels."'
BANDS = """
[catalogue.bands]
title = "Bands"
cite = "handbook:a"
keys = [{ above = "low", at_most = "high" }]
columns = { low = { unit = "cm" }, high = { unit = "cm" }, load = { unit = "kN" } }
"""
ROWS = 'rows = [{ low = 0, high = 1, load = 5 }, { low = 0, high = "20 mm", load = 7 }, { low = 2, high = 3 }]'


@pytest.fixture
def office(tmp_path):
    files = dict(re.findall(r"```toml\n# office/(\S+)\.toml\n(.*?)```", PAGE, re.DOTALL))
    return [write_pack(tmp_path, manual=MANUAL, **files)]


def bands(tmp_path, rows=ROWS, formula="2 * lookup(bands.load, size)"):
    return toy(tmp_path, {"size": "mm"}, {"load": ("kN", formula)}, more=BANDS + rows)


def test_a_pack_adds_a_grade_to_every_check_and_is_cited_for_it(office):
    inputs = {"section": "P-600x20", "grade": "of-385b", "buckling_length": "6 m"}
    result = steelclause.check("tube-member", packs=office).run(inputs, want=["yield_stress"])
    assert result.value("yield_stress", "MPa") == 385
    assert "Manual, Table 9" in result.explain("yield_stress")
    with pytest.raises(InputError, match=r"^grade"):
        steelclause.check("tube-member").run(inputs)


def test_a_pack_adds_a_whole_table(office):
    bolt = steelclause.check("bolt", packs=office)
    loads = [bolt.run({"bolt": "m20", "grip": grip}).value("slip_load", "kN") for grip in ("0.08 m", "81 mm")]
    assert loads == pytest.approx([0.45 * 165, 0.45 * 150])
    with pytest.raises(InputError, match=r"^bolt: .*to 160 mm"):
        bolt.run({"bolt": "M20", "grip": "200 mm"})


def test_a_packs_sections_come_from_a_file_and_win(tmp_path):
    pack = write_pack(tmp_path, older='amends = "steel-h"\n[rows.sections]\ncite = "handbook:a"\nfile = "h.csv"')
    rows = [
        "name,beam_depth,flange_width,web_thickness,flange_thickness,root_radius",
        "Ｈ－600×200×11×17,,,,,22",
        "",
        "UB457,453,190,8.5,12.7,10",
    ]
    (pack / "h.csv").write_text("\r\n".join(rows), encoding="utf-8-sig")
    member = steelclause.check("steel-member", packs=[pack])
    assert [member.run({"section": s}).value("root_radius", "mm") for s in ("H-600x200x11x17", "ub 457")] == [22, 10]
    (pack / "h.csv").write_text(f"{rows[0]}\nH-600x200x11x17,601,,,,22")
    with pytest.raises(InputError, match=r"older.toml: rows.sections: h.csv: line 2: beam_depth"):
        steelclause.check("steel-member", packs=[pack])


def radius_from(folder, text):
    pack = write_pack(folder, older='amends = "steel-h"\n[rows.sections]\ncite = "handbook:a"\nfile = "h.csv"')
    (pack / "h.csv").write_text(text)
    member = steelclause.check("steel-member", packs=[pack])
    return member.run({"section": "H-600x200x11x17"}).value("root_radius", "mm")


@pytest.mark.parametrize(
    "form", ["name;root_radius\n{};21.5", "name\troot_radius\n{}\t21.5", "NAME,,Root_Radius,\n{},,21.5,"]
)
def test_a_catalogue_file_reads_alike_as_spreadsheets_save_it(tmp_path, form):
    assert radius_from(tmp_path, form.format("H-600x200x11x17")) == 21.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no rows"),
        ("name,root_radius\n", "has no rows"),
        ("name,radius\n\nH-600x200x11x17,22", "line 1: .*no column radius"),
        ("name;root_radius\nH-600x200x11x17;21,5", "line 2: root_radius"),
    ],
)
def test_a_damaged_catalogue_file_never_leaves_the_built_in_row_to_serve(tmp_path, text, message):
    with pytest.raises(InputError, match=f"h.csv: {message}"):
        radius_from(tmp_path, text)


def test_an_array_takes_the_rows_that_single_cases_take(tmp_path):
    check, sizes = bands(tmp_path), [5, 10, 10.000000001, 10.1, 20, 25, 99]
    alone = [check.run({"size": f"{size} mm"}).value("load", "kN") for size in sizes]
    assert alone == [10, 10, 10, 14, 14, None, None]
    assert check.run({"size": {"values": sizes[:5], "unit": "mm"}}).value("load", "kN").tolist() == alone[:5]
    assert check.run({"size": {"values": sizes, "unit": "mm"}}).to_dict()["values"]["load"]["value"] == alone


def test_thicknesses_in_an_array_each_find_their_band():
    inputs = {"grade": "SS400", "thickness": {"values": np.array([9, 16, 17, 41]), "unit": "mm"}}
    result = steelclause.check("steel-member").run(inputs)
    assert result.value("least_yield_stress", "MPa").tolist() == [245, 245, 235, 215]


def test_an_unlisted_section_keeps_its_name_in_an_array():
    inputs = {"section": "BH-601x200x11x17", "design_strength": {"values": [235, 325], "unit": "MPa"}}
    result = steelclause.check("steel-member").run(inputs, want=["section", "plastic_moment"])
    assert set(result.value("section", "")) == {"BH-601x200x11x17"}


def test_a_search_may_pass_through_a_look_up(tmp_path):
    rules = {"load": ("kN", "lookup(bands.load, size)"), "most": ("kN", "peak(load, size=(1[mm], size))")}
    check = toy(tmp_path, {"size": "mm"}, rules, more=BANDS + ROWS)
    assert [check.run({"size": size}).value("most", "kN") for size in ("9 mm", "19 mm")] == [5, 7]


@pytest.mark.parametrize(
    ("rows", "formula", "message"),
    [
        (ROWS, "lookup(band.load, size)", "no catalogue band; did you mean bands"),
        (ROWS, "lookup(bands.lode, size)", "no column lode"),
        (ROWS, "lookup(bands.load, size, size)", "takes 1 key, not 2"),
        (ROWS, "lookup(bands.load, 5[kN])", "key 1"),
        (ROWS, "lookup(bands.low, size)", "rule.load"),
        (ROWS, "lookup(load, size)", r"lookup\(catalogue.column"),
        ("rows = [{ low = 0, load = 5 }]", "lookup(bands.load, size)", "catalogue.bands: row 1: high"),
        ('rows = [{ low = 0, high = 1, load = "5 mm" }]', "lookup(bands.load, size)", "row 1: load"),
        ("rows = [{ low = 0, high = 1, load = nan }]", "lookup(bands.load, size)", "row 1: load"),
        ("rows = [{ low = 0, high = 1, lode = 5 }]", "lookup(bands.load, size)", "row 1: .*no column lode"),
        ('file = "absent.csv"', "lookup(bands.load, size)", "absent.csv"),
        ('file = "../rows.csv"', "lookup(bands.load, size)", "catalogue.bands.file"),
    ],
)
def test_a_faulty_catalogue_or_look_up_is_named(tmp_path, rows, formula, message):
    with pytest.raises(InputError, match=message):
        bands(tmp_path, rows, formula)


def test_the_limit_of_a_supplied_case_brings_its_citation(tmp_path):
    more = (
        '[[supply.x]]\nwhen = "given(y)"\nformula = "2 * y"\nlimits = [{ tested = "y <= 5", cite = "manual:steels" }]'
    )
    text = '[check]\ntitle = "Toy"\nresults = ["x"]\n' + table("input", "x", "") + table("input", "y", "") + more
    check = steelclause.check("toy", packs=[write_pack(tmp_path, toy=text, manual=MANUAL)])
    assert "Manual, Table 9" in check.run({"y": 6}).to_dict()["out_of_range"][0]["message"]


def test_names_are_ranked_only_by_a_number_that_the_check_has(tmp_path):
    inputs = {"steel": {"reader": "name", "rank_by": "wieght"}}
    with pytest.raises(InputError, match=r"input\.steel: rank_by: wieght is not .* did you mean weight"):
        toy(tmp_path, inputs, {"weight": ("kN", "1[kN]")})


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [("thickness", '{ unit = "kN" }', "with a length"), ("shape", '{ choices = ["h"] }', "include box, h, tube")],
)
def test_a_column_that_a_sections_name_fills_has_the_type_of_that_fact(tmp_path, name, column, cause):
    walls = '[catalogue.walls]\ntitle = "Walls"\ncite = "handbook:a"\nfrom_name = true\nkeys = [{ equals = "name" }]\n'
    walls += f'columns = {{ name = {{ names = "tube" }}, {name} = {column} }}'
    with pytest.raises(InputError, match=rf"catalogue\.walls: columns\.{name}: .*{cause}"):
        toy(tmp_path, {"tube": {"reader": "section"}}, {"y": ("", "1")}, more=walls)
