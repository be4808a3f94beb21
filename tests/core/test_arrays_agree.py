"""An array of cases must give, to the last bit, what the same cases give singly, and so must each trace."""

from random import Random

import numpy as np
import pytest
from random_packs import TIED, TIES, random_check, random_inputs, tie_check
from toy_packs import toy

import steelclause
from steelclause import InputError
from steelclause.evaluation import array_judging as blocks
from steelclause.evaluation import straight_line
from steelclause.evaluation.case import MAX_COPIED_CASES, Case
from steelclause.evaluation.ranges import range_after
from steelclause.kernels.acceleration import LONG_HISTORY
from steelclause.kernels.table import FUNCTIONS
from steelclause.language import tree
from steelclause.reports.case_text import summary
from steelclause.trace.json_line import json_line
from steelclause.trace.substitution import arithmetic
from steelclause.trace.trace import trace

CASES = 12
LONG = max(MAX_COPIED_CASES, 2 * blocks.BLOCK) + 7  # past every length at which arrays are handled differently


def single(runner, inputs):
    try:
        outcome = runner.run(Case("toy", inputs))
        remarks = {remark.name for remark in outcome.remarks}
    except InputError as error:
        return error.faults
    assert_the_trace_agrees(outcome)
    values = {name: value for name in outcome.wanted if (value := outcome.value(name)) is not None}
    limits = [{f.limit for f in outcome.findings if f.state == state} for state in ("outside", "unchecked")]
    return outcome.verdict, outcome.ratio, values, *limits, remarks


def element(outcomes, index):
    if outcomes.invalid[index]:
        return outcomes.error_of(index).faults
    line = json_line(outcomes)
    values = {name: item["value"][index] for name, item in line["values"].items() if item["value"][index] is not None}
    masks = (outcomes.breaches, outcomes.unchecked, outcomes.remarks)
    marked = [{key for key, mask in each.items() if mask[index]} for each in masks]
    return line["verdicts"][index], line["ratios"][index], values, *marked


def assert_the_trace_agrees(outcome):
    traced = trace(outcome)
    assert summary(outcome).count("outside validity: ") == len(json_line(outcome)["out_of_range"])
    assert [step.name for step in traced.results] == list(outcome.wanted)
    for step in traced.steps:
        assert all(number < step.number for number in step.reads)
        assert step.outside or not any(traced.steps[number - 1].outside for number in step.reads)
        for line in step.lines if step.state == "value" else ():
            if line.numbers:
                assert arithmetic(line.numbers) == pytest.approx(step.value, rel=2e-4, abs=1e-9)
            for part in tree.walk(line.numbers) if line.numbers else ():
                if isinstance(part, tree.Number) and part.slot:
                    assert part.value == pytest.approx(traced.steps[part.slot - 1].value, rel=1e-4)
            if line.condition_numbers and (truth := arithmetic(line.condition_numbers)) is not None:
                assert truth == line.taken


def compare(folder, seed):
    random = Random(seed)
    runner = random_check(folder, random)._runner
    for _ in range(3):
        shared, varying = random_inputs(random, CASES)
        arrays = {name: np.array(values) for name, values in varying.items()}
        outcomes = runner.run(Case("toy", shared | arrays), tolerate=True)
        assert {name: array.tolist() for name, array in arrays.items()} == varying
        for index in range(CASES):
            inputs = shared | {name: values[index] for name, values in varying.items()}
            assert element(outcomes, index) == single(runner, inputs), inputs


@pytest.mark.parametrize("seed", range(60))
def test_an_array_of_cases_agrees_with_the_same_cases_run_singly(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(blocks, "BLOCK", (1, 5, 100)[seed % 3])
    compare(tmp_path, seed)


def columns(outcomes):
    """All that is known of each case, as arrays."""
    arrays = {"verdicts": outcomes.verdicts, "ratios": outcomes.ratios}
    arrays |= {name: outcomes.value(name) for name in outcomes.wanted}
    for kind in ("breaches", "unchecked", "remarks"):
        arrays |= {(kind, key): mask for key, mask in getattr(outcomes, kind).items()}
    return {key: np.ma.filled(array.astype(float), np.nan) for key, array in arrays.items()}


def check_with_plain_cases(folder, random):
    """A random check, inputs, and the cases among them that need no single run. Some checks refuse every case."""
    for _ in range(50):
        runner = random_check(folder, random, with_searches=False)._runner
        shared, varying = random_inputs(random, CASES)
        arrays = {name: np.array(values) for name, values in varying.items()}
        short = runner.run(Case("toy", shared | arrays), tolerate=True)
        if len(plain := np.flatnonzero(~short.alone)) >= 3:
            return runner, shared, arrays, short, plain
    raise AssertionError("the random checks compute nothing in arrays")


@pytest.mark.parametrize("seed", range(20))
def test_a_long_array_agrees_with_the_same_cases_run_singly(tmp_path, seed):
    runner, shared, arrays, short, plain = check_with_plain_cases(tmp_path, Random(seed))
    for index in range(CASES):
        inputs = shared | {name: float(array[index]) for name, array in arrays.items()}
        assert element(short, index) == single(runner, inputs), inputs
    # Single runs are slow, so the cases that need one stand only across a block's edge and at the end.
    order = np.random.default_rng(seed).choice(plain, LONG)
    order[blocks.BLOCK - CASES // 2 :][:CASES] = order[-CASES:] = np.arange(CASES)
    long = runner.run(Case("toy", shared | {name: array[order] for name, array in arrays.items()}), tolerate=True)
    np.testing.assert_equal(columns(long), {key: column[order] for key, column in columns(short).items()})
    assert long.invalid.tolist() == short.invalid[order].tolist()


def test_every_function_and_power_gives_the_same_bits_alone_and_in_an_array(tmp_path):
    second = {"min": ", y", "max": ", y", "atan2": ", y", "round": ", 3"}
    formulas = [f"{name}(x{second.get(name, '')})" for name, function in FUNCTIONS.items() if function.scalar]
    formulas += ["x ** 2", "x ** 3", "x ** 0.5", "x ** -1", "x ** y", "sin(100 * y)", "cos(100 * y)"]
    rules = {f"rule_{number}": ("", formula) for number, formula in enumerate(formulas)}
    check = toy(tmp_path, {"x": "", "y": ""}, rules)
    x, y = np.random.default_rng(0).uniform((0, -3), (1, 3), (20_000, 2)).T
    together = check.run({"x": x, "y": y}, want=list(rules))
    for row in range(0, len(x), 50):
        alone = check.run({"x": x[row], "y": y[row]}, want=list(rules))
        assert [rules[name] for name in rules if alone.value(name, "") != together.value(name, "")[row]] == []


@pytest.mark.parametrize(("left", "right"), TIES)
def test_a_tie_takes_the_same_branch_limits_and_verdict_at_every_length(tmp_path, left, right):
    check = tie_check(tmp_path, left, right)
    for one in (1.0, np.ones(3), np.ones(LONG)):
        result = check.run({"one": one})
        assert np.all(result.value("signs", "") == TIED)
        assert np.all(result.plain_pass)


@pytest.mark.parametrize("rows", [11, LONG_HISTORY + 1])
def test_a_tie_in_a_kernels_rule_takes_the_same_branch_in_a_short_history_and_a_long_one(tmp_path, rows):
    cases = [{"when": "sin(size * 30[deg]) >= 0.5 and cos(size * 90[deg]) == 0", "formula": "2"}, {"formula": "0"}]
    rules = {
        "weight": {"cases": cases, "private": True},
        "x": ("", "last(running_cycle_sum(s, function(weight, size)))"),
    }
    check = toy(tmp_path, {"s": {"axis": "step"}}, rules, variables={"size": ""})
    assert check.run({"s": np.arange(rows) % 2.0}).value("x", "") == rows - 1  # each step is half a cycle


@pytest.mark.parametrize("history", [[0, 1, 0], [0, 5, 4]])
@pytest.mark.parametrize("last_case", [{"formula": "sqrt(size - 2)"}, {"refuse": "too small"}])
def test_a_kernels_rule_with_no_value_for_some_cycle_or_for_all_is_bad_input(tmp_path, history, last_case):
    rules = {
        "weight": {"cases": [{"when": "size > 3", "formula": "1"}, last_case], "private": True},
        "x": ("", "last(running_cycle_sum(s, function(weight, size)))"),
    }
    check = toy(tmp_path, {"s": {"axis": "step"}}, rules, variables={"size": ""})
    assert check.run({"s": [0, 5, 1]}).value("x", "") == 1
    with pytest.raises(steelclause.InputError, match="no value"):
        check.run({"s": history})


def weld_cases(count):
    random = np.random.default_rng(0)
    ranges = {
        "leg_size": ("mm", 7, 14),
        "obtuse_penetration": ("mm", 0, 4),
        "acute_penetration": ("mm", -2, 3),
        "skew_angle": ("rad", 0.7, 1.57),
        "weld_tensile_strength": ("MPa", 500, 700),
        "base_tensile_strength": ("MPa", 420, 550),
        "weld_length": ("mm", 100, 300),
        "plate_thickness": ("mm", 9, 16),
        "tension": ("N", 2e5, 1.2e6),
    }
    return {name: {"values": random.uniform(*ends, count), "unit": unit} for name, (unit, *ends) in ranges.items()}


@pytest.mark.parametrize(
    ("name", "value", "strays"),
    [("leg_size", 9, False), ("obtuse_penetration", -1, True), ("acute_penetration", -20, False)],
)
def test_a_straight_line_gives_what_blocks_give_though_a_late_case_is_unlike_the_rest(monkeypatch, name, value, strays):
    monkeypatch.setattr(blocks, "BLOCK", 1600)
    monkeypatch.setattr(straight_line, "LANES_AT_ONCE", 700)
    inputs, runner = weld_cases(20_000), steelclause.check("fillet-weld")._runner
    inputs[name]["values"][12_345] = value
    answered, lanes = [], straight_line.StraightLine.lanes
    monkeypatch.setattr(straight_line.StraightLine, "lanes", lambda *a: answered.append(lanes(*a)) or answered[-1])
    case = Case("fillet-weld", inputs, {"capacity": None})
    quick = runner.run(case, tolerate=True)
    assert answered[0] is not None
    assert None in answered or not strays
    monkeypatch.setattr(blocks, "_MAX_LINES", 0)
    plain = runner.run(case, tolerate=True)
    np.testing.assert_equal(columns(quick), columns(plain))
    assert (quick.used, quick.invalid.tolist()) == (plain.used, plain.invalid.tolist())


@pytest.mark.parametrize("operation", ["+", "-", "*", "/", "min", "max", "negate", "square", "sqrt", "sin", "cos"])
def test_the_range_after_an_operation_holds_all_its_results(operation):
    random, known = np.random.default_rng(0), 0
    for _ in range(200):
        ends = np.sort(random.uniform(-2, 4, (2 if operation in ("+", "-", "*", "/", "min", "max") else 1, 2)))
        if bounds := range_after(operation, *map(tuple, ends)):
            operands = [np.append(each, random.uniform(*each, 50)) for each in ends]
            straight_line._OPERATIONS[operation](*operands, results := np.empty(52))
            assert bounds[0] <= results.min() <= results.max() <= bounds[1]
            known += 1
    assert known > 50
