import math

import numpy as np
import pytest
from toy_packs import toy

from steelclause import InputError
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.language import tree
from steelclause.language.syntax import parse, to_text
from steelclause.trace.digits import ratio_text, significant
from steelclause.trace.substitution import arithmetic
from steelclause.trace.trace import trace

CHECKS = catalogue()
EXAMPLES = [(name, key) for name in CHECKS.names() for key in CHECKS.runner(name).ruleset.examples]


def example(name, key):
    runner = CHECKS.runner(name)
    return runner, Case(name, runner.ruleset.examples[key].inputs)


@pytest.mark.parametrize(("name", "key"), EXAMPLES)
def test_every_substituted_formula_reads_back_to_its_result(name, key):
    runner, case = example(name, key)
    steps, checked = trace(runner.run(case)).steps, 0
    for step, line in ((each, line) for each in steps for line in each.lines):
        if line.numbers:
            assert arithmetic(parse(to_text(line.numbers))) == pytest.approx(
                line.result.value, rel=1.1e-4, abs=1e-12 if line.result.value else 1e-5
            ), step.name
            checked += 1
        if line.condition_numbers and not any(
            isinstance(p, tree.Predicate | tree.Name) for p in tree.walk(line.condition_numbers)
        ):
            assert arithmetic(parse(to_text(line.condition_numbers))) is line.taken, step.name
    assert checked


@pytest.mark.parametrize(("name", "key"), EXAMPLES)
def test_every_step_follows_what_it_reads_and_links_to_it(name, key):
    runner, case = example(name, key)
    steps = trace(runner.run(case)).steps
    for step in steps:
        assert all(read < step.number for read in step.reads), step.name
        for line in (line for line in step.lines if line.formula):
            assert all(steps[n.slot - 1].name == n.name for n in tree.names_in(line.formula) if n.slot > 0)


@pytest.mark.parametrize(("name", "key"), EXAMPLES)
def test_an_array_of_cases_agrees_with_each_case_alone(name, key):
    runner, case = example(name, key)
    values, _ = runner.read_inputs(case.inputs)
    random, inputs = np.random.default_rng(1), dict(case.inputs)
    for given, value in (values | {n: v for n, v in runner.defaults.items() if n not in values}).items():
        if isinstance(value, float) and given in runner.public and not runner.shapes[given].axis:
            unit = runner.public[given].quantity.unit
            typed = value / runner.read_inputs({given: f"1 {unit}"})[0][given]
            inputs[given] = {"values": typed * random.uniform(0.6, 1.15, 12), "unit": unit}
    many = runner.run(Case(name, inputs), tolerate=True)
    for index in range(getattr(many, "count", 0)):
        try:
            one = many.one(index)
        except InputError:
            assert many.invalid[index]
            continue
        assert (many.verdicts[index], many.plain_pass[index]) == (
            (None, "pass", "fail").index(one.verdict),
            one.plain_pass,
        )
        assert {b for b, mask in many.breaches.items() if mask[index]} == {f.limit for f in one.breaches}
        assert {r for r, mask in many.remarks.items() if mask[index]} == {remark.name for remark in one.remarks}
        assert many.ratios.tolist()[index] == pytest.approx(one.ratio)
        for wanted in many.wanted:
            alone = one.value(wanted) if wanted in one.wanted else None
            expected = pytest.approx(alone, rel=1e-9) if isinstance(alone, float) else alone
            assert many.value(wanted).tolist()[index] == expected, wanted


def test_a_sum_and_a_negative_number_keep_their_brackets(tmp_path):
    result = toy(tmp_path, dict.fromkeys("abc", ""), {"x": ("", "a * (b**2 + c)")}).run({"a": 2, "b": -3, "c": 4})
    assert result.value("x", "") == 26
    assert "= 2 * ((-3) ** 2 + 4)" in result.explain("x")


def test_digits_never_contradict_the_verdict(tmp_path):
    text = repr(toy(tmp_path, {"a": ""}, {"x": ("", "1 - a")}, holds="x < 1").run({"a": 3e-7}))
    assert "x = 0.9999997" in text
    assert "PASS (ratio 0.9999997)" in text


def test_a_breach_marks_everything_downstream_and_nothing_else(tmp_path):
    inputs = {"a": {"limits": [{"stated": "a < 1"}]}, "b": ""}
    result = toy(tmp_path, inputs, {"y": ("", "a"), "z": ("", "b"), "x": ("", "y + z")}, holds="x < 9").run(
        {"a": 2, "b": 1}
    )
    assert {step.name for step in result._trace.steps if step.outside} == {"a", "y", "x"}
    assert "PASS, OUTSIDE VALIDITY" in repr(result)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.0001, "0.0001"),
        (17.738, "17.738"),
        (-0.0, "0"),
        (1.5e-9, "1.5e-9"),
        (206000, "206000"),
        (math.pi * 1e9, "3.1416e9"),
    ],
)
def test_numbers_print_plainly_and_never_as_zero(number, text):
    assert significant(number) == text


@pytest.mark.parametrize(
    ("ratio", "holds", "text"),
    [
        (0.7061, True, "0.707"),
        (0.7, True, "0.700"),
        (0.99969, True, "0.9997"),
        (1.00001, False, "1.001"),
        (1, True, "1.000"),
    ],
)
def test_a_ratio_is_rounded_up_but_not_across_one(ratio, holds, text):
    assert ratio_text(ratio, holds=holds) == text


@pytest.mark.parametrize(("ratio", "shown"), [(1234567.0, "1240000"), (1.234e40, "1.24e40"), (1.234e-40, "1.24e-40")])
def test_an_extreme_ratio_is_rounded_up_to_three_digits(ratio, shown):
    assert ratio_text(ratio, holds=ratio < 1) == shown
