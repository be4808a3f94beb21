import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from toy_packs import toy

from steelclause import InputError


def faults(check, inputs, **options):
    with pytest.raises(InputError) as refusal:
        check.run(inputs, **options)
    return list(refusal.value.faults)


@pytest.mark.parametrize(("a", "b", "verdict"), [(2, -2, "fail"), (-2, -1, "pass"), (1, 0, "fail"), (1, 1, "pass")])
def test_a_verdict_compares_sides_not_their_ratio(tmp_path, a, b, verdict):
    check = toy(tmp_path, {"a": "", "b": ""}, {"x": ("", "a")}, holds="x <= b")
    assert check.run({"a": a, "b": b}).verdict == verdict
    assert check.run({"a": [a, a], "b": b}).verdict.tolist() == [verdict] * 2


def test_round_off_does_not_turn_a_tie_into_a_pass(tmp_path):
    check = toy(tmp_path, {"a": ""}, {"x": ("", "a + 0.2 + 0.1")}, holds="x < 1")
    assert check.run({"a": 0.7}).verdict == "fail"


def test_a_result_has_no_truth_value(tmp_path):
    with pytest.raises(TypeError, match="plain_pass"):
        bool(toy(tmp_path, {}, {"x": ("", "1")}).run({}))


def test_only_the_branch_taken_needs_inputs_and_meets_limits(tmp_path):
    cases = [{"when": "a < 0", "formula": "b", "limits": [{"stated": "b < 1"}]}, {"formula": "a"}]
    check = toy(tmp_path, {"a": "", "b": ""}, {"x": {"cases": cases}})
    assert check.run({"a": 2}).value("x", "") == 2
    assert faults(check, {"a": -2}) == ["x needs b"]
    assert (check.run({"a": 2, "b": 5}).out_of_range, check.run({"a": 2, "b": 5}).unused) == ((), ("b",))
    assert check.run({"a": [2, -2], "b": 5}).out_of_range[0].cases.tolist() == [False, True]


def test_a_missing_quantity_lists_its_alternatives(tmp_path):
    routes = [{"when": "given(a)", "formula": "a * b"}, {"when": "given(c)", "formula": "c"}]
    check = toy(tmp_path, dict.fromkeys("abcd", ""), {"y": {"cases": routes}, "x": ("", "y + d")})
    assert faults(check, {}) == ["x needs y, or a with b, or c", "x needs d"]


def test_a_misspelt_choice_does_not_ask_for_the_inputs_of_every_branch(tmp_path):
    inputs = {"way": {"choices": {"one": "one", "two": "two"}}, "a": "", "b": ""}
    check = toy(tmp_path, inputs, {"x": {"by": "way", "table": {"one": "a", "two": "b"}}})
    assert faults(check, {"way": "on", "a": 1}) == ["way: expected one of one, two, got 'on'"]


def test_all_faults_are_reported_together_and_none_twice(tmp_path):
    positive = {"unit": "mm", "limits": [{"physical": "depth > 0[mm]"}]}
    area = {"unit": "mm^2", "formula": "depth * width * share", "limits": [{"physical": "area > 0[mm^2]"}]}
    check = toy(tmp_path, {"depth": positive, "width": "mm", "share": ""}, {"area": area})
    assert faults(check, {"depth": "-1 mm", "width": "9 kN", "shar": 1}) == [
        "width: expected a length, got '9 kN'",
        "shar: toy has no such input; did you mean share?",
        "depth: must satisfy depth > 0 mm, but depth = -1 mm",
        "area needs share",
    ]


@pytest.mark.parametrize(
    "formula", ["sqrt(a - 2)", "1 / (a - 1)", "1 / (1 / (a - 1))", "(a - 2) ** 0.5", "exp(1000 / a)"]
)
def test_a_formula_without_a_value_is_an_error_never_a_number(tmp_path, formula):
    check = toy(
        tmp_path, {"a": ""}, {"y": ("", formula), "x": {"cases": [{"when": "y > 0", "formula": "1"}, {"formula": "0"}]}}
    )
    assert faults(check, {"a": 1})[0].startswith("y: the formula")
    assert any(fault.startswith("case 2: y: the formula") for fault in faults(check, {"a": [3, 1]}))


def test_an_unattainable_result_is_null_and_fails(tmp_path):
    cases = [{"when": "a > 1", "unattainable": "too much"}, {"formula": "a"}]
    check = toy(tmp_path, {"a": "", "b": ""}, {"y": {"cases": cases}, "x": ("", "2 * y")}, holds="x <= b")
    result = check.run({"a": 2, "b": 9})
    assert (result.value("x", ""), result.verdict) == (None, "fail")
    many = check.run({"a": [1, 2], "b": 9})
    assert (many.value("x", "").tolist(), many.verdict.tolist()) == ([2, None], ["pass", "fail"])


def test_a_given_intermediate_overrides_its_rule_and_is_marked(tmp_path):
    result = toy(tmp_path, {"a": ""}, {"y": ("", "a"), "x": ("", "2 * y")}).run({"y": 4, "a": 1})
    assert (result.value("x", ""), result.to_dict()["overridden"], result.unused) == (8, ["y"], ("a",))


def test_a_private_quantity_can_be_neither_given_nor_wanted(tmp_path):
    check = toy(tmp_path, {}, {"y": {"formula": "1", "private": True}, "x": ("", "y")})
    assert len(faults(check, {"y": 1}, want=["y"])) == 2


@pytest.mark.parametrize(
    ("typed", "outside"), [("0.7 mm", False), ("0.07 cm", False), ("0.6999 mm", True), ("0.002 m", True)]
)
def test_a_limit_flags_exactly_outside_in_any_unit(tmp_path, typed, outside):
    a = {"unit": "mm", "limits": [{"tested": "0.7[mm] <= a < 2[mm]"}]}
    check = toy(tmp_path, {"a": a}, {"x": ("", "0")}, holds="x < 1")
    assert check.run({"a": typed}).plain_pass is not outside
    assert check.run({"a": [typed, "1 mm"]}).plain_pass.tolist() == [not outside, True]


def test_a_limit_that_cannot_be_checked_is_listed(tmp_path):
    check = toy(tmp_path, {"a": {"limits": [{"stated": "a < b"}]}, "b": ""}, {"x": ("", "a")})
    assert [limit["limit"] for limit in check.run({"a": 1}).to_dict()["unchecked_limits"]] == ["a < b"]


def test_when_used_limits_follow_each_cases_branch(tmp_path):
    inputs = {"a": "", "b": {"limits": [{"tested": "b < 1"}]}}
    rules = {"x": {"cases": [{"when": "a > 0", "formula": "b"}, {"formula": "0"}]}}
    check = toy(tmp_path, inputs, rules, header='limits_apply = "when-used"')
    assert [len(check.run({"a": a, "b": 2}).out_of_range) for a in (1, -1)] == [1, 0]
    assert check.run({"a": [1, -1], "b": [2, 2]}).out_of_range[0].cases.tolist() == [True, False]


@pytest.mark.parametrize(("policy", "expected"), [("holds", 10), ("recomputes", 6), (None, None)])
def test_a_given_value_never_leaks_into_a_rebinding(tmp_path, policy, expected):
    rebinding = {"formula": "at(z, a=3)"} | ({policy: ["y"]} if policy else {})
    check = toy(tmp_path, {"a": ""}, {"y": ("", "a"), "z": ("", "2 * y"), "x": rebinding})
    if policy:
        assert check.run({"y": 5}).value("x", "") == expected
        assert {"holds": "[given y held]", "recomputes": "[given y recomputed]"}[policy] in repr(check.run({"y": 5}))
    else:
        assert faults(check, {"y": 5}) == ["y is given, but x needs it at other values of a; leave it out"]


def test_a_limit_is_met_under_at_but_not_at_trial_points(tmp_path):
    inputs = {"a": {"limits": [{"tested": "a <= 2"}]}}
    rules = {"y": ("", "a - 3"), "found": ("", "root(y, a=(0, 9))"), "doubled": ("", "at(y, a=2 * a)")}
    check = toy(tmp_path, inputs, rules)
    assert check.run({"a": 1.5}, want=["found"]).out_of_range == ()
    assert [breach.quantity for breach in check.run({"a": 1.5}).out_of_range] == ["a"]


@pytest.mark.parametrize(
    ("target", "search", "expected"),
    [
        ("sin(v)", "peak(y, v=(0, 3))", 1),
        ("sin(v)", "peak_at(y, v=(0, 3))", math.pi / 2),
        ("v", "peak_at(y, v=(0, 3))", 3),
        ("max(1 - abs(v - 1), 1.001 - 90 * abs(v - 2.5))", "peak(y, v=(0, 3))", 1.001),
        ("1 + abs(v - 1)", "least(y, v=(0, 3))", 1),
        ("2 - 1 / v", "root(y, v=(0, 3))", 0.5),
        ("v + 1", "root(y, v=(0, 3))", None),
        ("floor(v) - 1.5", "root(y, v=(0, 3))", None),
        ("sin(v) - 0.5", "first_root(y, v=(0, 20))", math.pi / 6),
        ("max(1e-6 - abs(v - 1), v - 2.5)", "first_root(y, v=(0, 3))", 1 - 1e-6),
        ("-v", "first_root(y, v=(0, 3))", None),
        ("v ** 2", "integral(y, v=(0, 3))", 9),
    ],
)
def test_searches_find_known_answers(tmp_path, target, search, expected):
    check = toy(tmp_path, {}, {"y": {"formula": target, "private": True}, "x": ("", search)}, variables={"v": ""})
    assert check.run({}).value("x", "") == (expected and pytest.approx(expected, rel=1e-7))


def test_cases_and_a_history_of_equal_length_do_not_broadcast(tmp_path):
    check = toy(tmp_path, {"a": "", "s": {"axis": "step"}}, {"x": ("", "sum(a * s)")})
    assert check.run({"a": [1, 10, 100], "s": [1, 2, 3]}).value("x", "").tolist() == [6, 60, 600]


def test_a_row_without_a_value_matters_only_where_it_is_used(tmp_path):
    guarded = {"cases": [{"when": "s > 0", "formula": "y"}, {"formula": "0"}]}
    rules = {"y": ("", "1 / s"), "z": guarded, "all": ("", "sum(y)"), "x": ("", "sum(z)")}
    check = toy(tmp_path, {"s": {"axis": "step"}}, rules)
    assert check.run({"s": [1, 0, 4]}).value("x", "") == 1.25
    assert faults(check, {"s": [1, 0, 4]}, want=["all"]) == ["y: the formula has no finite value in row 2; check s"]


@pytest.mark.parametrize("formula", ["first_where(y > 0.3)", "sum(y ** 0)", "count(select(s, not y > 9))", "sum(z)"])
def test_no_comparison_or_power_hides_a_row_without_a_value(tmp_path, formula):
    either_way = {"cases": [{"when": "y > 0", "formula": "1"}, {"formula": "0"}]}
    check = toy(tmp_path, {"s": {"axis": "step"}}, {"y": ("", "1 / s"), "z": either_way, "x": ("", formula)})
    assert faults(check, {"s": [1, 0, 4]}) == ["y: the formula has no finite value in row 2; check s"]


@pytest.mark.parametrize(
    ("series", "fault"),
    [
        ([1, math.nan], "s: row 2 is not a finite number"),
        (pd.Series([1, None], dtype="Float64"), "s: row 2"),
        (np.ma.masked_array([1, 2], [False, True]), "s: row 2 is masked"),
        ([1, None], "s: row 2: expected a number"),
        ([1, True], "s: row 2: expected a number"),
        ([1, "2"], "s: row 2: expected a number"),
        ([1, 10**400], "s: the array holds a number that is too large"),
        ([[1, 2], [3]], "s: row 2 does not have as many"),
        ([], "s: expected at least 1"),
        (3, "s: expected a series"),
        ([1, 2, 3], "t: has 2 rows, but s has 3"),
    ],
)
def test_a_damaged_series_is_an_error_with_its_place(tmp_path, series, fault):
    check = toy(tmp_path, {"s": {"axis": "step"}, "t": {"axis": "step"}}, {"x": ("", "sum(s * t)")})
    assert faults(check, {"s": series, "t": pd.Series([1, 2])})[0].startswith(fault)


def test_an_overlong_array_is_refused_at_once(tmp_path):
    check = toy(tmp_path, {"a": ""}, {"x": ("", "a")})
    assert "may have 50000000 rows" in faults(check, {"a": np.broadcast_to(1.0, 10**9)})[0]


def test_threads_may_share_a_check(tmp_path):
    check = toy(tmp_path, {"a": "", "b": {"default": 1}}, {"x": ("", "a + b")})
    cases = [{"a": n} | ({"b": 1} if n % 2 else {}) for n in range(200)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda case: check.run(case).value("x", ""), cases)) == list(range(1, 201))


def test_a_fault_in_a_pandas_history_is_one_line_that_says_what_to_change(tmp_path):
    check = toy(tmp_path, {"s": {"axis": "one", "unit": "mm"}}, {"x": ("mm", "sum(s)")})
    history = pd.Series([1.0, 2.0])
    assert check.run({"s": {"values": history, "unit": "cm"}}).value("x", "mm") == 30
    (bare,) = faults(check, {"s": history})
    assert "needs its unit" in bare
    assert "\n" not in bare
    assert "one-dimensional" in faults(check, {"s": {"values": history.to_frame(), "unit": "mm"}})[0]
