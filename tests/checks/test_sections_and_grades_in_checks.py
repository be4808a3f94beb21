"""What a section and a grade supply to the weld and tube checks, and where the least strength would be unsafe."""

import json

import pytest
from command_line import steelclause as command

import steelclause
from steelclause import InputError

WELD = {"leg_size": "8 mm", "weld_length": "200 mm", "plate_thickness": "12 mm", "weld_tensile_strength": "600 MPa"}
WELDS = {
    "flange_leg_size": "8 mm",
    "web_leg_size": "6 mm",
    "weld_tensile_strength": "560 MPa",
    "weld_yield_stress": "450 MPa",
}
BEAM = WELDS | {"section": "H-300x150x6.5x9", "grade": "SM490A"}
SIZES = {"beam_depth": "300 mm", "flange_width": "150 mm", "web_thickness": "6.5 mm", "flange_thickness": "9 mm"}
STRENGTHS = {"flange_tensile_strength": "490 MPa", "web_yield_stress": "325 MPa"}
GABLE = {"leg_size": "9 mm", "skew_angle": "75 deg", "weld_tensile_strength": "600 MPa"}
TUBE = {"buckling_length": "4 m"}
CYCLED = TUBE | {"strain_history": {"values": [-0.6, 0.6] * 3, "unit": "%"}}


def line(check, inputs, want=None):
    return steelclause.check(check).run(inputs, want=want).to_dict()


def warnings(found):
    return {remark["name"] for remark in found["remarks"] if remark["kind"] == "warning"}


def tube(yield_stress):
    return {"diameter": "508 mm", "thickness": "14 mm", "yield_stress": f"{yield_stress} MPa"}


@pytest.mark.parametrize(
    ("check", "common", "section", "typed"),
    [
        ("fillet-weld", WELD, None, {"base_tensile_strength": "490 MPa"}),
        ("fillet-connection", WELDS, "H-300x150x6.5x9", SIZES | STRENGTHS),
        ("gable-connection", GABLE, "H-300x150x6.5x9", SIZES | STRENGTHS),
        ("tube-member", TUBE, "P-508x14", tube(325)),
        ("tube-hysteresis", CYCLED, "P-508x14", tube(325)),
        ("tube-fracture", CYCLED, "P-508x14", tube(445)),
    ],
)
def test_names_give_what_typed_numbers_give(check, common, section, typed):
    named = line(check, common | {"grade": "SN490B"} | ({"section": section} if section else {}))
    assert named["values"] == line(check, common | typed)["values"]
    assert not set(typed) & set(named["defaults"])
    assert "specified-strengths" in {remark["name"] for remark in named["remarks"]}


def test_nominal_strengths_keep_their_defaults_unless_there_is_a_grade():
    want = ["nominal_tensile_strength", "nominal_yield_stress"]
    by_grade, plain = (line("fillet-connection", WELDS | SIZES | more, want) for more in ({"grade": "SS400"}, {}))
    assert [[found["values"][name]["value"] for name in want] for found in (by_grade, plain)] == [
        [400, 235],
        [490, 325],
    ]
    assert set(want) <= set(plain["defaults"])


def test_a_specified_strength_is_judged_against_the_specimens_minima():
    def outside(inputs):
        return [breach.quantity for breach in steelclause.check("fillet-weld").run(WELD | inputs).out_of_range]

    assert outside({"grade": "SS400"}) == []
    assert (
        outside({"grade": "SM520B"})
        == outside({"grade": "SS400", "base_tensile_strength": "400 MPa"})
        == ["base_tensile_strength"]
    )


def test_a_given_strength_wins_with_a_warning_outside_the_grade():
    within, beyond = (
        line("fillet-weld", WELD | {"grade": "SS400", "base_tensile_strength": s}) for s in ("510 MPa", "520 MPa")
    )
    assert beyond["values"] == line("fillet-weld", WELD | {"base_tensile_strength": "520 MPa"})["values"]
    assert (warnings(within), warnings(beyond)) == (set(), {"base-tensile-strength-outside-grade"})
    assert beyond["out_of_range"] == []


def test_the_beams_ultimate_moment_is_no_demand_at_the_least_strengths():
    least = line("fillet-connection", BEAM)
    assert (least["verdict"], warnings(least)) == (None, {"no-demand"})
    assert line("fillet-connection", BEAM | {"flange_tensile_strength": "610 MPa"})["verdict"] is None
    strong = BEAM | STRENGTHS | {"flange_tensile_strength": "610 MPa"}
    assert [line("fillet-connection", case)["verdict"] for case in (BEAM | STRENGTHS, strong)] == ["pass", "fail"]


def test_tubes_warn_where_the_least_yield_stress_misleads():
    named = {"section": "P-216.3x8.2", "grade": "STK400"}
    assert warnings(line("tube-member", TUBE | named)) == {"local-buckling-overstated"}
    assert "forces-too-low" in warnings(line("tube-hysteresis", CYCLED | named))


@pytest.mark.parametrize(
    ("check", "inputs", "message"),
    [
        ("tube-fracture", CYCLED | {"section": "P-216.3x8.2", "grade": "STK400"}, "^yield_stress: .*certificate"),
        ("tube-member", TUBE | {"section": "P-900x50", "grade": "TMCP325B"}, "^yield_stress: .*confirmed"),
        ("tube-member", TUBE | {"section": "H-300x150x6.5x9", "grade": "SS400"}, "^section: .*P-216.3x8.2"),
        (
            "tube-member",
            TUBE | {"section": "P-216.3x8.2", "grade": "SS400", "thickness": "6 mm"},
            "^thickness: .*6 mm.*8.2",
        ),
        ("fillet-connection", BEAM | {"section": "P-216.3x8.2"}, "^section: .*H-300"),
        ("fillet-connection", BEAM | {"beam_depth": "350 mm"}, "^beam_depth: .*350 mm.*H-300"),
        ("fillet-weld", {"grade": "SS400", "leg_size": "8 mm", "weld_tensile_strength": "600 MPa"}, "plate_thickness"),
    ],
)
def test_a_refusal_names_the_input_to_mend(check, inputs, message):
    with pytest.raises(InputError, match=message) as raised:
        line(check, inputs)
    assert len(raised.value.faults) == 1


def solved(tmp_path, check, inputs, name, *flags):
    (tmp_path / "case.json").write_text(json.dumps({"check": check, "inputs": inputs}))
    return command("solve", tmp_path / "case.json", "--for", name, *flags)


def test_solving_for_the_section_lists_those_that_pass_lightest_first(tmp_path):
    case = BEAM | {"moment": "200 kN*m"}
    text = solved(tmp_path, "fillet-connection", case, "section").out
    assert "depends on section, find it again" in text
    rows = [row.split() for row in text.splitlines() if "mm²" in row]
    member = steelclause.check("steel-member")
    areas = [member.run({"section": row[0]}).value("area", "mm^2") for row in rows]
    assert areas == sorted(areas) and "H-300x150x6.5x9" in [row[0] for row in rows]
    assert {line("fillet-connection", case | {"section": row[0]})["verdict"] for row in rows} == {"pass"}


def test_solving_for_the_grade_gives_the_verdict_with_each(tmp_path):
    found = json.loads(solved(tmp_path, "fillet-weld", WELD | {"tension": "800 kN"}, "grade", "--json").out)
    verdicts = {choice["value"]: choice["verdict"] for choice in found["solve"]["choices"]}
    assert (verdicts["SS400"], verdicts["SM490A"], verdicts["SN490C"]) == ("fail", "pass", None)


def test_no_tubes_are_listed_to_solve_for(tmp_path):
    done = solved(tmp_path, "tube-member", TUBE | {"section": "P-216.3x8.2", "grade": "STK400"}, "section")
    assert done.status == 2 and "no catalogue lists" in done.err


def test_a_schedule_has_columns_of_sections_and_grades(tmp_path):
    rows = [
        ("G1", "Ｈ－３００×１５０×６．５×９", "SM490A"),
        ("G2", "H-200x100x5.5x8", "ss400"),
        ("G3", "BH-300x150x6x12", "SN490B"),
    ]
    (tmp_path / "beams.csv").write_text("\n".join(map(",".join, [("符号", "断面", "鋼種"), *rows])), encoding="cp932")
    inputs = "".join(f'inputs.{name} = "{value}"\n' for name, value in (WELDS | {"moment": "200 kN*m"}).items())
    table = 'table = { file = "beams.csv", key = "符号", columns = { section = "断面", grade = "鋼種" } }'
    (tmp_path / "project.toml").write_text(f'check = "fillet-connection"\n{inputs}{table}', encoding="utf-8")
    found = [json.loads(text) for text in command("batch", tmp_path / "project.toml", "--json").out.splitlines()]
    alone = [line("fillet-connection", WELDS | {"moment": "200 kN*m", "section": s, "grade": g}) for _, s, g in rows]
    assert [(each["verdict"], each["values"]) for each in found] == [
        (each["verdict"], each["values"]) for each in alone
    ]
