"""Every example either has a history and is refused, or gives the engine's answers in C and in Node."""

import os
from pathlib import Path
from random import Random

import numpy as np
import pytest
from exported_code import SANITIZED, STRICT, assert_agree, call, in_c, in_engine, in_node, write_code

from steelclause import InputError
from steelclause.evaluation import Case, catalogue
from steelclause.language import tree
from steelclause.readers.case_file import read_case
from steelclause.trace.json_line import value_in

EXAMPLES = {path.stem: read_case(path) for path in sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))}
HISTORIES = [name for name, case in EXAMPLES.items() if any(given.endswith("_history") for given in case.inputs)]
COUNT = int(os.environ.get("STEELCLAUSE_EXPORT_CASES", "1000"))


def plain_inputs(outcome):
    entries = outcome.ruleset.entries
    values = {name: value_in(outcome, name, entries[name].quantity.unit) for name in outcome.case.inputs}
    return {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in values.items()}


def varied(value, quantity, random, spread):
    """A value near the example's, far from it, or impossible."""
    if isinstance(value, bool):
        return random.random() < 0.5
    if isinstance(value, str):
        return random.choice(list(quantity.choices)) if random.random() < spread else value
    if isinstance(value, list):
        factor = varied(1.0, quantity, random, spread)
        return [varied(row * factor, quantity, random, spread / 10) for row in value]
    if random.random() < 0.03 * spread:
        return random.choice((0.0, -value, 1000 * value, value / 1000))
    if quantity.unit == "degC":
        return round(value + random.gauss(0, 60 * spread), 1)
    return float(f"{value * random.lognormvariate(0, spread):.4g}")


def seeded_cases(outcome):
    random, example, entries = Random(14), plain_inputs(outcome), outcome.ruleset.entries
    spreads = random.choices((0.05, 0.2, 0.5, 1), k=COUNT - 1)
    return [example, *({k: varied(v, entries[k].quantity, random, s) for k, v in example.items()} for s in spreads)]


def has_search(outcome):
    formulas = (formula for slot in outcome.used for formula in outcome.plan.nodes[slot].formulas)
    return any(isinstance(part, tree.Search) for formula in formulas for part in tree.walk(formula))


@pytest.fixture(scope="module", params=[name for name in EXAMPLES if name not in HISTORIES])
def exported(request, tmp_path_factory):
    outcome, folder = catalogue().run(EXAMPLES[request.param]), tmp_path_factory.mktemp(request.param)
    write_code(outcome, folder)
    return outcome, folder


def test_seeded_cases_get_the_engines_answers(exported):
    outcome, folder = exported
    runner, cases = catalogue().runner_for(outcome.case), seeded_cases(outcome)
    tolerance = 1e-6 if has_search(outcome) else 1e-9
    from_c, from_node = in_c(folder, cases, SANITIZED), in_node(folder, cases)
    expected = [in_engine(runner, case, outcome.case.want) for case in cases]
    assert sum("error" in line for line in expected) < 0.8 * COUNT
    assert_agree(cases, expected, from_c, tolerance)
    assert_agree(cases, expected, from_node, tolerance)


def test_the_c_builds_cleanly_as_cpp_and_as_a_windows_dll(exported):
    _, folder = exported
    call("g++", "-x", "c++", *STRICT, "-DSTEELCLAUSE_MAIN", "-fsyntax-only", "rules.c", folder=folder)
    dll = ("-DSTEELCLAUSE_DLL", "-shared", "rules.c", "-o", "rules.dll")
    call("x86_64-w64-mingw32-gcc", "-std=c99", *STRICT, *dll, folder=folder)
    assert b"rules_run" in (folder / "rules.dll").read_bytes()


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_is_refused_by_name(name, tmp_path):
    with pytest.raises(InputError, match=r"_history.*run - --json"):
        write_code(catalogue().run(EXAMPLES[name]), tmp_path)
    assert not list(tmp_path.iterdir())


OTHER_ROUTES = {
    "an unlisted section": Case("steel-member", {"section": "BH-900x400x19x32", "grade": "SM490A"}),
    "a check of histories, given none": Case(
        "beam-end-fatigue",
        {"method": "peak", "detail": "scallop", "design_strength": "325 MPa", "peak_ductility": 2.5},
        {"cycles_to_fracture": None},
    ),
    "a load curve": Case(
        "brittle-fracture",
        {
            **EXAMPLES["northridge"].inputs,
            "strain_curve": {"values": [0, 0.1, 0.5, 5], "unit": "%"},
            "load_curve": {"values": [0, 200, 400, 600], "unit": "kN"},
        },
        {"fracture_load": "tf"},
    ),
}


@pytest.mark.parametrize("name", OTHER_ROUTES)
def test_other_routes_get_the_engines_answers(name, tmp_path):
    case = OTHER_ROUTES[name]
    outcome = catalogue().run(case)
    write_code(outcome, tmp_path)
    cases = seeded_cases(outcome)[:60]
    expected = [in_engine(catalogue().runner_for(case), each, case.want) for each in cases]
    for found in (in_c(tmp_path, cases), in_node(tmp_path, cases)):
        assert_agree(cases, expected, found, 1e-6)
