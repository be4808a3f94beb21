"""Limits, criteria and remarks as nodes: one case and an array of cases spell the same requirements."""

import ast
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from toy_packs import toy

import steelclause
from steelclause import InputError
from steelclause.evaluation import frame
from steelclause.evaluation.case import Case
from steelclause.plan.nodes import slots_read

POSITIVE = {"unit": "", "limits": [{"physical": "a > 0"}]}


def test_impossible_cases_of_an_array_are_found_without_running_them_singly(tmp_path):
    runner = toy(tmp_path, {"a": POSITIVE}, {"x": ("", "sqrt(a)")}, holds="x <= 2")._runner
    outcomes = runner.run_columns(Case("toy", {}), {"a": np.array([1.0, -1.0, 9.0, 0.0])})
    assert outcomes.invalid.tolist() == [False, True, False, True]
    assert outcomes.value("x").tolist() == [1, None, 3, None]
    assert outcomes.ratios.tolist() == [0.5, None, 1.5, None]
    assert outcomes._errors == {}
    assert outcomes.error_of(1).faults == ("a: must satisfy a > 0, but a = -1",)


def test_a_failing_criterion_with_no_ratio_leaves_no_governing_ratio(tmp_path):
    second = '[verdict.second]\nlabel = "Second"\nholds = "a <= 4"\n'
    check = toy(tmp_path, {"a": "", "b": ""}, {"x": ("", "a")}, holds="x <= b", more=second)
    cases = {"a": [1, 1, -1, 8], "b": [2, 0, 2, 16]}
    expected = [("pass", 0.5), ("fail", None), ("pass", None), ("fail", 2)]
    singly = [check.run({"a": a, "b": b}) for a, b in zip(*cases.values(), strict=True)]
    together = check.run(cases)
    assert [(result.verdict, result.ratio) for result in singly] == expected
    assert list(zip(together.verdict.tolist(), together.ratio.tolist(), strict=True)) == expected


def test_a_side_that_does_not_exist_fails_whatever_the_other_side_is(tmp_path):
    rules = {"y": {"cases": [{"when": "a > 0", "unattainable": "none"}, {"formula": "1"}]}, "x": ("", "a")}
    result = toy(tmp_path, {"a": "", "b": ""}, rules, holds="y <= 1 / b").run({"a": 1, "b": 0})
    assert (result.verdict, result.ratio) == ("fail", None)


def test_a_search_is_solved_again_only_when_an_input_behind_it_changes(tmp_path, monkeypatch):
    rules = {"y": {"formula": "t ** 2 - a", "private": True}, "x": ("", "b * root(y, t=(0, 10))")}
    runner = toy(tmp_path, {"a": "", "b": ""}, rules, variables={"t": ""})._runner
    searches, solve, solved = [], frame.solve, {}
    monkeypatch.setattr(frame, "solve", lambda *given: searches.append(given) or solve(*given))
    values = [runner.run_one(Case("toy", {"a": a, "b": b}), solved).value("x") for a, b in [(4, 1), (4, 3), (9, 3)]]
    assert (values, len(searches)) == (pytest.approx([2, 6, 9]), 2)


def test_a_later_operand_is_read_only_where_the_earlier_ones_decide_nothing(tmp_path):
    plan = toy(tmp_path, dict.fromkeys("abc", ""), {"x": ("", "a")})._runner.whole
    condition = plan.resolve("a > 0 and (b > 0 or c > 0)", "a test")
    reads = slots_read(condition, (), lambda where, operand, truth: (*where, (operand.sides[0].name, truth)))
    assert {plan.nodes[slot].name: unless for slot, unless in reads} == {
        "a": (),
        "b": (("a", False),),
        "c": (("a", False), ("b", True)),
    }


@pytest.mark.parametrize(
    ("inputs", "japanese"),
    [
        ({"a": -1, "b": 1}, "a: a > 0 を満たす必要がありますが、a = -1 です"),
        ({"a": 1}, "x の計算には b が必要です"),
        ({"a": 1, "b": 0}, "x: 式にゼロによる除算が生じます。a、b を確認してください"),
        ({"a": [1, -2], "b": 1}, "ケース 2: a: a > 0 を満たす必要がありますが、a = -2 です"),
    ],
)
def test_the_faults_of_a_case_are_worded_in_japanese(tmp_path, inputs, japanese):
    with pytest.raises(InputError) as refusal:
        toy(tmp_path, {"a": POSITIVE, "b": ""}, {"x": ("", "a / b")}).run(inputs)
    assert refusal.value.in_language("ja") == japanese


@pytest.mark.parametrize("package", ["plan", "evaluation"])
def test_no_modules_import_each_other_in_a_circle(package):
    imports = nx.DiGraph(
        (path.stem, node.module)
        for path in (Path(steelclause.__file__).parent / package).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.level == 1
    )
    assert imports and list(nx.simple_cycles(imports)) == []
