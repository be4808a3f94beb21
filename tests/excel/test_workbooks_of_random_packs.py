"""A workbook that LibreOffice recomputes takes the engine's branches, and finds its limits and verdict."""

from contextlib import suppress
from random import Random

import pytest
from agreement import assert_agrees
from random_packs import TIED, TIES, random_check, random_inputs, tie_check
from spreadsheets import Values, edited, recomputed, workbook_of

from steelclause import InputError
from steelclause.evaluation.case import Case

SEEDS = (*range(16), 40, 58)  # the last two have a result that is null before it reads an input that is left out


def random_outcome(folder, seed):
    """The outcome of the first random case that is not bad input."""
    random = Random(seed)
    for _ in range(50):
        runner = random_check(folder, random, with_searches=False)._runner
        shared, varying = random_inputs(random, 4)
        for values in zip(*varying.values(), strict=True):
            with suppress(InputError):
                outcome = runner.run(Case("toy", shared | dict(zip(varying, values, strict=True))))
                return outcome, workbook_of(outcome)
    raise AssertionError("every random case was refused")


@pytest.fixture(scope="module")
def workbooks(tmp_path_factory):
    """Each outcome with its recomputed workbook, by seed or by tie."""
    folder = tmp_path_factory.mktemp("random")
    written = {seed: random_outcome(folder, seed) for seed in SEEDS}
    for tie in TIES:
        outcome = tie_check(folder, *tie)._runner.run(Case("toy", {"one": 1}))
        written[tie] = outcome, workbook_of(outcome)
    contents = recomputed([edited(content) for _, content in written.values()], folder)
    return {key: (written[key][0], Values(content)) for key, content in zip(written, contents, strict=True)}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_workbook_of_a_random_pack_agrees_with_the_engine(workbooks, seed):
    outcome, values = workbooks[seed]
    assert_agrees(values, outcome)


@pytest.mark.parametrize("tie", TIES, ids=" and ".join)
def test_a_tie_takes_the_same_branch_limits_and_verdict_in_a_workbook(workbooks, tie):
    outcome, values = workbooks[tie]
    assert_agrees(values, outcome)
    assert (values["signs"], values["check.verdict"]) == (TIED, "PASS")
