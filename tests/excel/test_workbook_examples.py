"""LibreOffice recomputes every example's workbook, as it is and with changed inputs, and gets what the engine gets."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pytest
from agreement import assert_agrees, assert_follows, stale_cells, telling_trials, trial
from spreadsheets import Values, edited, recomputed, workbook_of

from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.readers.case_file import read_case

CATALOGUE = catalogue()
CHECKS = [name for name in CATALOGUE.library.rule_names if CATALOGUE.library.rule_file(name).check]
CASES = {
    **{
        f"{check}:{name}": Case(check, example.inputs)
        for check in CHECKS
        for name, example in CATALOGUE.runner(check).ruleset.examples.items()
    },
    **{path.name: read_case(path) for path in sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))},
}
# Changes that a fixed value would answer with a withdrawal, and these workbooks must follow.
LIVE = {
    "kobe.toml": {"macro_strain": 0.9, "temperature": 25.0},
    "tube-member.toml": {"eccentricity": 60.0},
    "beam-end-fatigue.toml": {"yield_rotation": 0.003},
}


class Recomputed(NamedTuple):
    outcome: object
    language: str
    stored: Values
    fresh: Values
    trials: list


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """The case files are written in Japanese and the packs' examples in English."""
    seen, planned, files = defaultdict(set), {}, []
    for name, case in CASES.items():
        runner, language = CATALOGUE.runner(case.check), "ja" if name.endswith(".toml") else "en"
        outcome = runner.run(case)
        content = workbook_of(outcome, language)
        stored = Values(content)
        if name in LIVE:
            trials = [trial(runner, outcome, LIVE[name])]
        else:
            trials = telling_trials(runner, outcome, stored, 1 if seen[case.check] else 2, seen[case.check])
        planned[name] = outcome, language, stored, trials
        files += [edited(content), *(edited(content, one.changes) for one in trials)]
    results = map(Values, recomputed(files, tmp_path_factory.mktemp("examples")))
    return {
        name: Recomputed(outcome, language, stored, next(results), [(one, next(results)) for one in trials])
        for name, (outcome, language, stored, trials) in planned.items()
    }


@pytest.mark.parametrize("name", CASES)
def test_formulas_alone_give_the_engines_numbers_and_verdict(examples, name):
    assert_agrees(examples[name].fresh, examples[name].outcome, examples[name].language)


@pytest.mark.parametrize("name", CASES)
def test_every_stored_value_is_what_its_formula_gives(examples, name):
    assert list(stale_cells(examples[name].stored, examples[name].fresh)) == []


@pytest.mark.parametrize("name", CASES)
def test_a_changed_input_gives_the_engines_answer_or_the_withdrawal(examples, name):
    assert examples[name].trials
    for one, values in examples[name].trials:
        assert_follows(values, one, examples[name].language)


@pytest.mark.parametrize("name", LIVE)
def test_peaks_roots_and_counted_cycles_stay_live_and_flip_the_verdict(examples, name):
    ((one, values),) = examples[name].trials
    assert one.outcome.verdict != examples[name].outcome.verdict
    assert_agrees(values, one.outcome, examples[name].language)


def test_the_changes_reach_every_kind_of_verdict(examples):
    verdicts = {values["check.verdict"] for example in examples.values() for _, values in example.trials}
    assert verdicts & {"PASS", "OK"}
    assert verdicts & {"FAIL", "NG"}
    assert verdicts >= {"PASS, OUTSIDE VALIDITY", "BAD INPUT", "VERDICT WITHDRAWN"}
