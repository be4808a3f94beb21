"""Values and rules at the edge of what the engine handles: each gives the right number or a clear error."""

import gc
import math
import weakref

import numpy as np
import pytest
from toy_packs import table, toy, write_pack

import steelclause
from steelclause import InputError, PackError
from steelclause.evaluation import array_outcome as many
from steelclause.evaluation import case as reading
from steelclause.evaluation import searches
from steelclause.evaluation.program import compile_curve
from steelclause.language.signatures import BadArgument
from steelclause.plan import resolver

SERIES = {"axis": "step"}


def either(condition):
    return {"cases": [{"when": condition, "formula": "1"}, {"formula": "0"}]}


def limits_broken(result):
    return [breach["limit"] for breach in result.to_dict()["out_of_range"]]


@pytest.mark.parametrize(("a", "verdict"), [(0.5, "fail"), (2.5, "pass")])
@pytest.mark.parametrize("holds", ["ceil(a) >= 2", "floor(a) > 1"])
def test_a_whole_number_is_compared_as_a_number(tmp_path, holds, a, verdict):
    assert toy(tmp_path, {"a": ""}, {"x": ("", "a")}, holds=holds).run({"a": a}).verdict == verdict


@pytest.mark.parametrize("holds", ["1 >= a * a", "a * a - a * a <= 1"])
def test_an_overflow_in_a_criterion_is_no_pass(tmp_path, holds):
    with pytest.raises(InputError, match="overflows"):
        toy(tmp_path, {"a": ""}, {"x": ("", "a")}, holds=holds).run({"a": 1e200})


@pytest.mark.parametrize(
    ("unit", "typed", "bound"),
    [("m", 0.009, "9[mm]"), ("cm", 0.07, "0.7[mm]"), ("%", 0.7, "0.007"), ("in", 3, "76.2[mm]")],
)
def test_the_unit_of_an_array_does_not_choose_a_branch(tmp_path, unit, typed, bound):
    check = toy(tmp_path, {"a": "" if unit == "%" else "mm"}, {"x": either(f"a == {bound}")})
    assert check.run({"a": {"values": [typed, 123.456], "unit": unit}}).value("x", "").tolist() == [1, 0]


@pytest.mark.parametrize("angle", ["90 deg", ["90 deg", "1 deg"]])
@pytest.mark.parametrize("formula", ["tan(a)", "1 / cos(a)"])
def test_a_right_angle_has_no_tangent(tmp_path, formula, angle):
    with pytest.raises(InputError, match="divides by zero"):
        toy(tmp_path, {"a": "deg"}, {"x": ("", formula)}).run({"a": angle})


def test_rounding_leaves_a_long_number_alone(tmp_path):
    check = toy(tmp_path, {"a": ""}, {"x": ("", "round(a, 9)")})
    assert check.run({"a": 1e6}).value("x", "") == check.run({"a": [1e6]}).value("x", "")[0] == 1e6


def test_a_limit_on_two_branches_is_checked_on_both(tmp_path):
    limited = {"formula": "a", "limits": [{"stated": "abs(a) < 1"}]}
    check = toy(tmp_path, {"a": ""}, {"x": {"cases": [limited | {"when": "a < 0"}, limited]}})
    assert [len(check.run({"a": a}).out_of_range) for a in (-2, 0, 2)] == [1, 0, 1]


def test_a_replacement_keeps_the_limits_of_the_originals_branches(tmp_path):
    rules = {"x": {"cases": [{"when": "a > 0", "formula": "a", "limits": [{"tested": "a < 5"}]}, {"formula": "0"}]}}
    check = toy(tmp_path, {"a": ""}, rules, more=table("replace", "x", ("", "2 * a")))
    assert limits_broken(check.run({"a": 6})) == ["a < 5"]


def test_a_limit_is_met_where_one_name_is_rebound_twice(tmp_path):
    rules = {"y": ("", "a"), "z": ("", "at(y, a=2 * a)"), "x": ("", "at(z, a=2 * a)")}
    check = toy(tmp_path, {"a": {"limits": [{"tested": "a < 3"}]}}, rules)
    assert [limits_broken(check.run({"a": a})) for a in (0.5, 1)] == [[], ["a < 3"]]


def test_rebindings_that_share_a_setting_each_meet_their_own_limit(tmp_path):
    inputs = {"a": {"limits": [{"tested": "a < b"}]}, "b": ""}
    rules = {"y": ("", "a + b"), "fine": ("", "at(y, a=2, b=3)"), "broken": ("", "at(y, a=2, b=1)")}
    check = toy(tmp_path, inputs, rules)
    assert [limits_broken(check.run({}, want=name)) for name in ("fine", "broken")] == [[], ["a < b"]]


def test_a_range_that_lacks_one_end_is_still_checked_at_the_other(tmp_path):
    check = toy(tmp_path, {"a": {"limits": [{"tested": "0 < a < b"}]}, "b": ""}, {"x": ("", "a")}, holds="x < 9")
    assert check.run({"a": [-1, 1]}).plain_pass.tolist() == [False, True]
    assert [limit["limit"] for limit in check.run({"a": 1}).to_dict()["unchecked_limits"]] == ["0 < a < b"]


@pytest.mark.parametrize("formula", ["sum(y * z)", "sum(select(y, z > 0))"])
def test_a_series_given_for_its_rule_must_be_as_long_as_its_fellows(tmp_path, formula):
    rules = {"y": ("", "select(s, s > 0)"), "z": ("", "2 * select(s, s > 0)"), "x": ("", formula)}
    with pytest.raises(InputError, match="has 3 rows, but y has 1"):
        toy(tmp_path, {"s": SERIES}, rules).run({"s": [1, 2, 3], "y": [5]})


def test_a_series_stays_a_series_when_its_branch_is_closed(tmp_path):
    check = toy(
        tmp_path, {"s": SERIES}, {"y": {"cases": [{"when": "given(s)", "formula": "s"}]}, "x": ("", "item(y, 2)")}
    )
    assert check.run({"y": [4, 5]}).value("x", "") == 5
    with pytest.raises(InputError, match="x needs y, or s"):
        check.run({})


def test_a_series_needs_nothing_from_a_branch_that_no_row_takes(tmp_path):
    rules = {
        "y": {"cases": [{"when": "s > 0", "unattainable": "no"}, {"formula": "s"}]},
        "z": {"cases": [{"when": "a > 0", "formula": "y"}, {"formula": "2"}]},
        "x": ("", "sum(z) + count(select(s, a < 0 or y > 0))"),
    }
    assert toy(tmp_path, {"s": SERIES, "a": ""}, rules).run({"s": [1, 2, 3], "a": -1}).value("x", "") == 9


def test_a_setting_that_two_rules_share_comes_before_both_and_marks_both(tmp_path):
    rules = {"y": ("", "a"), "z": ("", "at(y, a=2 * b)"), "x": ("", "at(y, a=2 * b) + z")}
    check = toy(tmp_path, {"a": {"limits": [{"tested": "a < 1"}]}, "b": ""}, rules)
    lines = [line for line in check.run({"b": 1}).explain("x").splitlines() if not line.startswith(" ")]
    assert [line[0] for line in lines] == list("bayzx")
    assert all("[outside validity]" in line for line in lines[1:])


@pytest.mark.parametrize(
    ("text", "fault"),
    [("format\u3000= 1", "plain ASCII"), ("a" + ".a" * 100_000 + " = 1", "nested")],
    ids=("space", "dots"),
)
def test_a_packs_toml_is_read_as_carefully_as_a_case_file(tmp_path, text, fault):
    with pytest.raises(PackError, match=f"mine.toml: .*{fault}"):
        steelclause.checks(packs=[write_pack(tmp_path, mine=text)])


def test_a_rebound_condition_selects_rows(tmp_path):
    rules = {"y": {"boolean": True, "formula": "a > 1"}, "x": ("", "sum(select(s, at(y, a=s)))")}
    assert toy(tmp_path, {"s": SERIES, "a": ""}, rules).run({"s": [1, 2, 3]}).value("x", "") == 5


def test_an_integral_may_cancel_to_zero(tmp_path):
    check = toy(tmp_path, {"a": ""}, {"y": ("", "sin(a)"), "x": ("", "integral(y, a=(-1, 1))")})
    assert check.run({}).value("x", "") == pytest.approx(0, abs=1e-12)


def test_a_pole_is_no_peak(tmp_path):
    with pytest.raises(InputError, match="grows without bound"):
        toy(tmp_path, {"a": ""}, {"y": ("", "1 / (a - 1.2345)"), "x": ("", "peak(y, a=(0, 3))")}).run({})


def test_searches_within_searches_come_to_an_end(tmp_path, monkeypatch):
    monkeypatch.setattr(searches, "MAX_EFFORT", 5000)
    rules = {f"r{n}": ("", f"peak(r{n - 1}, a=(0, a))" if n else "a") for n in range(6)}
    with pytest.raises(InputError, match="nest fewer"):
        toy(tmp_path, {"a": ""}, rules).run({"a": 1})


@pytest.mark.parametrize(
    ("formula", "fault"),
    [("at(@, a=a + 1) + at(@, a=a * 2)", "rebindings need more than"), ("@" + " + 1" * 50, "nests over 420 deep")],
)
def test_rules_that_grow_too_large_are_refused_with_one_message(tmp_path, monkeypatch, formula, fault):
    monkeypatch.setattr(resolver, "MAX_NODES", 500)
    rules = {f"r{n}": ("", formula.replace("@", f"r{n - 1}") if n else "a") for n in range(20)}
    with pytest.raises(PackError, match=fault) as refusal:
        toy(tmp_path, {"a": ""}, rules)
    assert len(refusal.value.faults) == 1


def test_the_deepest_rules_allowed_run_singly_in_arrays_and_without_inputs(tmp_path):
    rules = {f"r{n}": ("", (f"r{n - 1}" if n else "a") + " + 1" * 47) for n in range(8)}
    check = toy(tmp_path, {"a": ""}, rules | {"x": ("", "r7"), "y": ("", "at(r4, a=a)")})
    assert "x = 376" in check.run({"a": 0}, want=["x"]).explain("x")
    assert check.run({"a": [0, 1]}, want=["x"]).value("x", "").tolist() == [376, 377]
    assert check.run({"a": [0, 1]}).value("y", "").tolist() == [235, 236]
    with pytest.raises(InputError, match="x needs a"):
        check.run({}, want=["x"])


def test_in_cannot_be_nested(tmp_path):
    with pytest.raises(PackError, match="only a name"):
        toy(tmp_path, {"a": ""}, {"x": either("(a in (1, 2)) in (true, false)")})


def test_needs_are_listed_though_their_routes_cross_many_times(tmp_path):
    rules = {"p0": ("", "a"), "q0": ("", "a")}
    for n in range(1, 40):
        rules |= {f"{letter}{n}": {"formula": f"p{n - 1} + q{n - 1}", "offered": True} for letter in "pq"}
    with pytest.raises(InputError, match="needs q39, or p38"):
        toy(tmp_path, {"a": ""}, rules).run({})


def test_a_check_prints_any_number_of_listings(tmp_path, monkeypatch):
    monkeypatch.setattr(resolver, "MAX_NODES", 20)
    listing = '[listing.card]\ntitle = "Card"\nlines = [{ values = ["at(x, a=7)"] }]\n'
    check = toy(tmp_path, {"a": ""}, {"x": ("", "a")}, more=listing)
    assert all(repr(check.run({"a": 1})).endswith("Card:\n7") for _ in range(30))


def test_a_value_too_large_for_its_unit_is_an_error(tmp_path):
    with pytest.raises(InputError, match="too large to show in %"):
        toy(tmp_path, {"a": ""}, {"x": ("%", "a * 10")}).run({"a": 1e306}).to_dict()


def test_the_narrowest_failure_shows_a_ratio_above_one(tmp_path):
    assert "FAIL (ratio 1.001)" in repr(
        toy(tmp_path, {"a": ""}, {"x": ("", "a")}, holds="x <= 1").run({"a": 1 + 2e-12})
    )


def test_changing_an_array_afterwards_never_changes_a_result(tmp_path, monkeypatch):
    check = toy(tmp_path, {"a": {"limits": [{"tested": "a < 2"}]}}, {"x": ("", "a")}, holds="x < 9")
    values = np.array([1.0, 2.0])
    copied = check.run({"a": values})
    for module in (reading, many):
        monkeypatch.setattr(module, "MAX_COPIED_CASES", 1)
    shared = check.run({"a": values})
    values += 1
    with pytest.raises(InputError, match="has been changed"):
        shared.case(0)
    assert copied.case(0).value("x", "") == 1
    for array in (copied.out_of_range[0].cases, copied.ratio, copied.value("x", "")):
        assert not array.flags.writeable


def test_the_summary_of_many_cases_says_what_qualifies_them(tmp_path):
    inputs = {"a": {"limits": [{"tested": "a < c"}]}, "b": {"default": 1}, "c": ""}
    warning = '[remark.steep]\nkind = "warning"\nwhen = "a > 1"\ntext = "Steep."\n'
    check = toy(tmp_path, inputs, {"y": ("", "a"), "x": ("", "a + b + y")}, more=warning)
    assert repr(check.run({"a": [1, 2], "y": 1})).splitlines()[-5:-1] == [
        "warning, in 1: Steep.",
        "defaults: b",
        "given instead of their rules: y",
        "limits not checked, for want of a value: a",
    ]


@pytest.mark.parametrize(
    "call",
    [
        lambda check, one, many: check.run({"a": 1}, want=5),
        lambda check, one, many: check.run({"a": 1}, want=[["x"]]),
        lambda check, one, many: check.run({"a": {1: 2}.values()}),
        lambda check, one, many: check.run({"a": np.array(True)}),
        lambda check, one, many: check.run({"a": np.ma.masked}),
        lambda check, one, many: check.run({"a": bytearray(b"9")}),
        lambda check, one, many: check.run({"a": np.array([9], "m8[s]")}),
        lambda check, one, many: check.run({"a": [np.array(1.0), math.pi]}),
        lambda check, one, many: one.value(5, ""),
        lambda check, one, many: one.value("x", None),
        lambda check, one, many: one.explain([]),
        lambda check, one, many: one.write_sheet(5),
        lambda check, one, many: many.case(2),
        lambda check, one, many: many.case("a"),
        lambda *_: steelclause.check(np.array(["a", "b"])),
        lambda *_: steelclause.checks(packs=[5]),
        lambda *_: steelclause.checks(packs=["a" * 5000]),
        lambda *_: steelclause.run_file(None),
    ],
)
def test_an_argument_of_the_wrong_type_is_an_input_error(tmp_path, call):
    check = toy(tmp_path, {"a": ""}, {"x": ("", "a")})
    with pytest.raises(InputError):
        call(check, check.run({"a": 1}), check.run({"a": [1, 2]}))


def test_a_kernels_rule_that_doubles_at_each_step_is_refused(tmp_path):
    rules = {f"r{n}": ("", f"r{n - 1} + r{n - 1}" if n else "a") for n in range(40)}
    plan = toy(tmp_path, {"a": ""}, rules).run({"a": 1})._outcome.plan
    curve = plan.resolve("function(r39, a)", "a kernel")
    with pytest.raises(BadArgument, match="too large"):
        compile_curve(curve, plan.nodes)


@pytest.mark.parametrize(("name", "function"), [("sin", math.sin), ("cos", math.cos)])
def test_many_angles_give_what_each_gives_alone(tmp_path, name, function):
    degrees = np.concatenate([np.linspace(-720, 720, 20_001), [0, 90, 180, 1e-7]])
    check = toy(tmp_path, {"a": "deg"}, {"x": ("", f"{name}(a)")})
    found = check.run({"a": {"values": degrees, "unit": "deg"}}).value("x", "")
    assert found == pytest.approx([function(math.radians(angle)) for angle in degrees], rel=0, abs=2e-15)
    assert found[-3 if name == "cos" else -2] == 0


def test_a_history_is_freed_with_its_result_without_the_collector():
    inputs = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad"}
    history = {"rotation_history": {"values": [0, 0.01, -0.01], "unit": "rad"}}
    gc.disable()
    try:
        result = steelclause.check("beam-end-fatigue").run(inputs | history)
        result.to_dict()
        held = weakref.ref(result._outcome.frame[result._outcome.plan.named["rotation_history"].slot])
        del result
        assert held() is None
    finally:
        gc.enable()
