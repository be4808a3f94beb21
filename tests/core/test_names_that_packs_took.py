"""A pack keeps the meaning of a name that the built-in rules took only later."""

import pytest
from toy_packs import SOURCE, table, write_pack

import steelclause
from steelclause import InputError
from steelclause.evaluation.runner import catalogue
from steelclause.messages import built_in_table

RELEASED = built_in_table("released-names")["rules"]
CHECKS = [name for name in catalogue().names() if name in RELEASED]
WELD = {
    "leg_size": "9 mm",
    "weld_length": "250 mm",
    "weld_tensile_strength": "600 MPa",
    "base_tensile_strength": "490 MPa",
}


def own_check(result):
    return f'[check]\ntitle = "Ours"\nresults = ["{result}"]\n' + table("rule", result, ("mm", "7[mm]"))


@pytest.mark.parametrize("check", CHECKS)
def test_a_pack_may_have_every_new_name_of_a_check(tmp_path, check):
    ruleset = catalogue().runner(check).ruleset
    released = {name for names in RELEASED.values() for name in names.split()}
    files = {entry.file.removesuffix(".toml") for entry in ruleset.entries.values()}
    own = {name for file in files for name in RELEASED.get(file, "").split()}
    new = [name for name in ruleset.entries if name not in own and (name not in released or name in ruleset.public)]
    text = "".join(table("input", name, {"unit": "kN", "default": "3 kN"}) for name in new)
    text += "".join(f'[remark.{name}]\ntext = "Ours"\n' for name in ruleset.remarks if f"remark.{name}" not in released)
    amended = steelclause.check(check, packs=[write_pack(tmp_path, ours=f'amends = "{check}"\n{text}')])
    inputs = next(iter(ruleset.examples.values())).inputs
    before, after = (each.run(inputs).to_dict() for each in (steelclause.check(check), amended))
    assert (after["verdict"], len(after["out_of_range"])) == (before["verdict"], len(before["out_of_range"]))
    assert list(after["values"].values()) == list(before["values"].values())
    assert all(amended.run(inputs, want=[name]).value(name, "kN") == 3 for name in new[:3])


def test_a_packs_own_grade_supplies_nothing_to_the_built_in_rules(tmp_path):
    text = 'include = ["fillet-weld"]\n[check]\ntitle = "Ours"\nresults = ["factored"]\n'
    text += table("input", "grade", {"choices": {"good": "good", "SS400": "SS400"}})
    text += table(
        "rule", "factored", {"unit": "kN", "by": "grade", "table": {"good": "capacity", "SS400": "capacity / 2"}}
    )
    ours = steelclause.check("ours", packs=[write_pack(tmp_path, ours=text)])
    result = ours.run(WELD | {"grade": "SS400"}, want=["factored", "capacity", "nominal_tensile_strength"])
    assert result.value("factored", "kN") == result.value("capacity", "kN") / 2
    assert result.value("nominal_tensile_strength", "MPa") == 490


def test_a_pack_may_have_every_new_file_name(tmp_path):
    library = catalogue().library
    new_sources = set(library.source_names) - set(built_in_table("released-names")["sources"])
    files = {name: own_check("mine") for name in library.rule_names if name not in RELEASED}
    packs = [write_pack(tmp_path, **files), tmp_path / "sources"]
    packs[1].mkdir()
    for name in new_sources:
        (packs[1] / f"{name}.toml").write_text(SOURCE)
    assert steelclause.check("steel-member", packs=packs).run({}).value("mine", "mm") == 7
    checks = catalogue(packs)
    assert all(checks.runner(name) for name in checks.names())
    weld = steelclause.check("fillet-weld", packs=packs).run(
        WELD | {"grade": "SS400", "plate_thickness": "12 mm"}, want=["least_yield_stress"]
    )
    assert weld.value("least_yield_stress", "MPa") == 245


def test_a_released_name_is_still_taken(tmp_path):
    for files in (
        {"fillet_weld": own_check("mine")},
        {"ours": 'amends = "fillet-weld"\n' + table("input", "leg_size", "mm")},
    ):
        with pytest.raises(InputError, match=r"taken|already defined"):
            steelclause.check("fillet-weld", packs=[write_pack(tmp_path, **files)])


def test_a_pack_may_still_rebind_the_thickness_under_a_given_strength(tmp_path):
    text = 'amends = "tube-member"\n' + table("rule", "thinner", ("kN", "at(buckling_load, thickness=thickness / 2)"))
    tube = {"diameter": "216.3 mm", "buckling_length": "3 m", "yield_stress": "300 MPa"}
    check = steelclause.check("tube-member", packs=[write_pack(tmp_path, ours=text)])
    thinner = check.run(tube | {"thickness": "8 mm"}, want=["thinner"]).value("thinner", "kN")
    assert thinner == check.run(tube | {"thickness": "4 mm"}).value("buckling_load", "kN")
