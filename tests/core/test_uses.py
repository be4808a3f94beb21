"""Checks that use checks: prefixes, bindings, and all that a used check brings along."""

import re

import pytest
from toy_packs import table, write_pack

import steelclause
from steelclause import InputError, PackError
from steelclause.evaluation.runner import Catalogue

RANGE = {"tested": "1[mm] <= width <= 50[mm]", "cite": "handbook:a"}
BAR = (
    '[check]\ntitle = "Bar"\nresults = ["capacity"]\n'
    + table("input", "width", {"unit": "mm", "limits": [{"physical": "width > 0[mm]"}, RANGE]})
    + table("input", "load", "N")
    + table("input", "finish", {"choices": {"rough": "Rough", "smooth": "Smooth"}, "default": "rough"})
    + table("rule", "factor", {"by": "finish", "table": {"rough": "1", "smooth": "2"}, "symbol": "k"})
    + table("rule", "capacity", ("N", "factor * 10[N/mm] * width"))
    + table("rule", "doubled", ("N", "at(capacity, width=2 * width) - load"))
    + '[verdict.strength]\nlabel = "Strength"\nholds = "load <= capacity"\nwhen = "given(load)"\n'
    + '[remark.rough]\nwhen = "finish == \'rough\'"\ntext = "It is rough."\n'
)


def host(folder, uses, results, *tables, **files):
    text = f'[check]\ntitle = "Frame"\nresults = {results}\n{uses}\n' + "".join(tables)
    return steelclause.check("frame", packs=[write_pack(folder, **{"bar": BAR, "frame": text, **files})])


@pytest.fixture
def pair(tmp_path):
    uses = "".join(
        f'[use.{name}]\ncheck = "bar"\ntitle = "The {name} bar"\nbind.load = "{share} * load"\n'
        for name, share in (("top", 0.75), ("bottom", 0.25))
    )
    total = table("rule", "total", ("N", "top_capacity + bottom_capacity"))
    return host(tmp_path, uses, ["total"], table("input", "load", "N"), total)


def outside(result):
    return [breach.quantity for breach in result.out_of_range]


def test_one_check_serves_twice_with_its_verdict_limits_and_remarks(pair):
    result = pair.run({"top_width": "6 mm", "bottom_width": "60 mm", "bottom_finish": "smooth", "load": "100 N"})
    assert result.value("total", "N") == 60 + 1200
    assert (result.verdict, result.ratio, outside(result)) == ("fail", 75 / 60, ["bottom_width"])
    assert [remark.name for remark in result.remarks] == ["top-rough"]


def test_a_used_check_takes_arrays_and_names_what_it_lacks(pair):
    widths = {"values": [1, 2], "unit": "mm"}
    result = pair.run({"top_width": widths, "bottom_width": "3 mm", "load": "20 N"})
    assert result.value("total", "N").tolist() == [40, 50]
    with pytest.raises(InputError, match="total needs bottom_width"):
        pair.run({"top_width": "6 mm", "load": "1 N"})
    with pytest.raises(InputError, match="top_load: frame has no such input"):
        pair.run({"top_load": "1 N"})


@pytest.mark.parametrize("full", [False, True])
def test_a_sheet_shows_each_use_as_one_section(pair, tmp_path, full):
    result = pair.run({"top_width": "6 mm", "bottom_width": "7 mm", "load": "10 N"})
    result.write_sheet(tmp_path / "sheet.html", full=full)
    headings = re.findall(r"<h3[^>]*>([^<]*)", (tmp_path / "sheet.html").read_text(encoding="utf-8"))
    expected = ["The top bar (the check bar)", "The bottom bar (the check bar)", "Steps of this check"]
    assert [heading for heading in headings if "check" in heading][:3] == expected


def test_a_quantity_bound_to_a_name_is_reported_under_it_and_is_given_only_if_it_is(tmp_path):
    uses = '[use.bar]\ncheck = "bar"\nbind = { width = "size", load = "force" }'
    check = host(tmp_path, uses, ["bar_capacity"], table("input", "size", "mm"), table("input", "force", "N"))
    result = check.run({"size": "60 mm"})
    assert (result.verdict, outside(result)) == (None, ["size"])
    assert check.run({"size": "6 mm", "force": "1 N"}).plain_pass
    with pytest.raises(InputError, match=r"^size: .*size > 0"):
        check.run({"size": "-1 mm"})


def test_a_rebinding_inside_the_used_check_changes_nothing_outside_it(tmp_path):
    inner = (
        BAR + table("rule", "spare", ("N", "capacity - load")) + table("rule", "wide", ("N", "at(spare, width=40[mm])"))
    )
    uses = '[use.bar]\ncheck = "bar"\nbind = { width = "size", load = "3[N/mm] * size" }'
    check = host(tmp_path, uses, ["bar_wide"], table("input", "size", "mm"), bar=inner)
    assert check.run({"size": "10 mm"}).value("bar_wide", "N") == 400 - 30


def test_a_limit_is_met_again_under_the_used_checks_own_rebinding(tmp_path):
    uses = '[use.bar]\ncheck = "bar"\nbind = { width = "size", load = "1[N]" }'
    check = host(tmp_path, uses, ["bar_doubled"], table("input", "size", "mm"))
    assert check.run({"size": "20 mm"}).plain_pass
    assert outside(check.run({"size": "30 mm"})) == ["bar_width"]


def test_a_binding_that_reads_its_own_quantity_adjusts_the_rule(tmp_path):
    check = host(
        tmp_path, '[use.bar]\ncheck = "bar"\nkeep = ["width", "load"]\nbind.factor = "bar_factor / 4"', ["bar_capacity"]
    )
    result = check.run({"width": "10 mm", "bar_finish": "smooth", "load": "60 N"})
    assert (result.value("bar_capacity", "N"), result.verdict) == (50, "fail")


def test_a_private_use_offers_only_what_it_keeps_and_omits_no_physical_limit(tmp_path):
    uses = '[use.bar]\ncheck = "bar"\nprivate = true\nomit = ["validity", "remark"]\n'
    uses += 'keep = ["width", "capacity", "remark.rough"]'
    check = host(tmp_path, uses, ["capacity"])
    result = check.run({"width": "60 mm"})
    assert (result.value("capacity", "N"), result.verdict, outside(result)) == (600, None, [])
    assert [remark.name for remark in result.remarks] == ["rough"]
    with pytest.raises(InputError, match="no such input"):
        check.run({"width": "6 mm", "bar_finish": "smooth"})
    with pytest.raises(InputError, match="width > 0"):
        check.run({"width": "0 mm"})


def test_fewer_choices_rule_branches_out(tmp_path):
    finish = table("input", "surface", {"choices": {"smooth": "Smooth"}, "aliases": {"ground": ["smooth"]}})
    check = host(tmp_path, '[use.bar]\ncheck = "bar"\nbind.finish = "surface"', ["bar_capacity"], finish)
    result = check.run({"bar_width": "1 mm", "surface": "Ground"})
    assert (result.value("bar_capacity", "N"), list(result.remarks)) == (20, [])


def test_an_amendment_of_the_used_check_comes_along(tmp_path):
    amendment = 'amends = "bar"\n' + table("replace", "factor", ("", "3"))
    check = host(tmp_path, '[use.bar]\ncheck = "bar"', ["bar_capacity"], stronger=amendment)
    assert check.run({"bar_width": "1 mm"}).value("bar_capacity", "N") == 30


def test_a_check_that_uses_others_can_be_used(tmp_path):
    middle = (
        '[check]\ntitle = "Middle"\nresults = ["bar_capacity"]\n[use.bar]\ncheck = "bar"\nbind.finish = "\'smooth\'"'
    )
    check = host(tmp_path, '[use.left]\ncheck = "middle"', ["left_bar_capacity"], middle=middle)
    result = check.run({"left_bar_width": "60 mm", "left_bar_load": "1 N"})
    assert (result.value("left_bar_capacity", "N"), result.verdict, outside(result)) == (
        1200,
        "pass",
        ["left_bar_width"],
    )


@pytest.mark.parametrize(
    ("uses", "message"),
    [
        ('[use.bar]\ncheck = "baz"', r"frame.toml: use.bar: check: there is no check baz; did you mean bar"),
        ('[use.bar]\ncheck = "frame"', "the checks use each other: frame -> frame"),
        ('[use.bar]\ncheck = "bar"\nbind.widht = "1[mm]"', "bind: bar has no widht; did you mean width"),
        ('[use.bar]\ncheck = "bar"\nomit = ["remark.smooth"]', "omit: bar has no remark.smooth"),
        (
            '[use.bar]\ncheck = "bar"\nbind.width = "1[N]"',
            "use.bar: bar_width: the formula gives N, but the unit is mm",
        ),
        ('[use.bar]\ncheck = "bar"\nbind.width = "size"', "use.bar: bar_width: .*size"),
        (
            '[use.bar]\ncheck = "bar"\n[use.rod]\ncheck = "bar"\nprefix = "bar_"',
            "use.rod: bar_width is already defined",
        ),
    ],
)
def test_a_faulty_use_is_refused_with_its_place(tmp_path, uses, message):
    with pytest.raises(PackError, match=message):
        host(tmp_path, uses, ["bar_capacity"])


BUILT_IN = Catalogue()


@pytest.mark.parametrize("name", BUILT_IN.names())
def test_every_check_gives_the_same_when_another_uses_it(tmp_path, name):
    ruleset = BUILT_IN.runner(name).ruleset
    example = next(iter(ruleset.examples.values()))
    results = [f"x_{result}" for result in ruleset.info.results + ruleset.info.optional_results]
    text = f'[check]\ntitle = "Whole"\noptional_results = {results}\n[use.x]\ncheck = "{name}"'
    whole = steelclause.check("whole", packs=[write_pack(tmp_path, whole=text)])
    alone = steelclause.check(name).run(example.inputs).to_dict()
    used = whole.run({f"x_{key}": value for key, value in example.inputs.items()}).to_dict()
    assert used["values"] == {f"x_{key}": value for key, value in alone["values"].items()}
    assert (used["verdict"], used["ratio"]) == (alone["verdict"], alone["ratio"])
    assert [each["quantity"] for each in used["out_of_range"]] == [f"x_{b['quantity']}" for b in alone["out_of_range"]]
    assert [each["name"] for each in used["remarks"]] == [f"x-{each['name']}" for each in alone["remarks"]]
