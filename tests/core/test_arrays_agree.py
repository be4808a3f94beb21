"""An array of cases must give what the same cases give singly, and each trace must tell the same story."""

from random import Random

import numpy as np
import pytest
from random_packs import random_check, random_inputs

from steelclause import InputError
from steelclause.evaluation import array_judging as blocks
from steelclause.evaluation.case import Case
from steelclause.language import tree
from steelclause.reports.case_text import summary
from steelclause.trace.json_line import json_line
from steelclause.trace.substitution import arithmetic
from steelclause.trace.trace import trace

CASES = 12


def single(runner, inputs):
    try:
        outcome = runner.run(Case("toy", inputs))
        remarks = {notice.name for notice in outcome.notices}
    except InputError as error:
        return error.faults
    assert_the_trace_agrees(outcome)
    values = {name: value for name in outcome.wanted if (value := outcome.value(name)) is not None}
    limits = [{f.bound for f in outcome.findings if f.state == state} for state in ("outside", "unchecked")]
    return outcome.verdict, pytest.approx(outcome.ratio), pytest.approx(values), *limits, remarks


def element(outcomes, index):
    if index in outcomes.errors:
        return outcomes.errors[index].faults
    line = json_line(outcomes)
    values = {name: item["value"][index] for name, item in line["values"].items() if item["value"][index] is not None}
    masks = (outcomes.breaches, outcomes.unchecked, outcomes.remarks)
    marked = [{key for key, mask in each.items() if mask[index]} for each in masks]
    return line["verdicts"][index], line["ratios"][index], values, *marked


def assert_the_trace_agrees(outcome):
    traced = trace(outcome)
    assert summary(traced).count("outside validity: ") == len(json_line(outcome)["out_of_range"])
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
