"""Users' packs in C and Node: random ones, ties, searches, series, and text that tries to become code."""

import os
from random import Random

import pytest
from exported_code import STRICT, assert_agree, call, engine_case, in_c, in_engine, in_node, write_code
from random_packs import VALUES, random_check, random_inputs
from toy_packs import toy

from steelclause import InputError

PACKS = int(os.environ.get("STEELCLAUSE_EXPORT_PACKS", "30"))


def compare(check, cases, folder, want=None, language="en"):
    """The engine's lines, once C and Node agree with them; None if every case is bad input."""
    runner = check._runner
    expected = [in_engine(runner, case, want) for case in cases]
    good = next((case for case, line in zip(cases, expected, strict=True) if "error" not in line), None)
    if good is None:
        return None
    write_code(runner.run_one(engine_case(runner, good, want)), folder, language)
    for found in (in_c(folder, cases, flags=()), in_node(folder, cases)):
        assert_agree(cases, expected, found, 1e-6, zero=1e-9)
    return expected


@pytest.mark.parametrize("seed", range(PACKS))
def test_random_packs_agree(seed, tmp_path):
    random, expected = Random(seed), None
    while expected is None:
        try:
            check = random_check(tmp_path, random)
        except InputError:
            continue
        shared, varying = random_inputs(random, 4)
        names = [name for name in (*shared, *varying) if name != "s"]
        cases = [shared | {name: random.choice(VALUES) for name in names} for _ in range(40)]
        expected = compare(check, cases, tmp_path)


def test_searches_and_series_agree(tmp_path):
    rules = {
        "wave": {"private": True, "formula": "sin(a * x) + 1 / sqrt(x) / 10"},
        "hump": {"private": True, "formula": "x * exp(-a * x) - 0.2"},
        "area": ("", "integral(wave, x=(0, 3))"),
        "top": ("", "peak_at(hump, x=(0, 3))"),
        "onset": ("", "first_root(hump, x=(0, 3))"),
        "rise": ("", "increments(s) * round(a, 1)"),
        "large": {"boolean": True, "formula": "s > a"},
        "kept": ("", "prepend(a, select(s, large))"),
        "between": ("", "interpolate(a, row_numbers(s), s) + sum(spaced(0, a, 5)) + last(log_spaced(1, a, 4))"),
    }
    check = toy(tmp_path, {"a": "", "s": {"axis": "row"}}, rules, variables={"x": ""})
    cases = [{"a": a, "s": [0.5, 2.0, 1.0]} for a in (0.5, 1.0, 1.25, 1.839, 2.5, 4.0, 0.0)]
    expected = compare(check, cases, tmp_path, dict.fromkeys(list(rules)[2:]))
    assert {line["values"]["onset"]["value"] is None for line in expected[:-1]} == {True, False}


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_packs_text_and_names_never_become_code(tmp_path, language):
    text = '*/ oops(); /* "); oops(" ??/ \\\n#error `${oops()}` \u2028 </script> %s %n -> int 溶接 \\'
    inputs = {
        "double": {"label": text, "limits": [{"physical": "double > 0", "note": text}, {"stated": "double < 5"}]},
        "constructor": {"choices": {"a.b": text, "a-b": text}},
        "errno": {"boolean": True},
    }
    cases = [{"when": "constructor == 'a.b'", "refuse": text}, {"when": "errno", "formula": "double"}, {"formula": "1"}]
    check = toy(tmp_path, inputs, {"keep": {"label": text, "cases": cases}}, holds="keep <= 9")
    tried = [{"double": x, "constructor": c, "errno": x > 2} for x in (-1.0, 1.0, 7.0) for c in ("a-b", "a.b", "c")]
    assert {line["status"] for line in compare(check, tried, tmp_path, language=language)} == {0, 2, 3}
    assert in_c(tmp_path, tried[4:5], ())[0]["error"] == in_node(tmp_path, tried[4:5])[0]["error"] == f"keep: {text}"
    assert "</script" not in (tmp_path / "rules.mjs").read_text(encoding="utf-8")
    call("g++", "-x", "c++", *STRICT, "-fsyntax-only", "rules.c", folder=tmp_path)


def test_bad_arguments_are_refused_by_name(tmp_path):
    compare(toy(tmp_path, {"a": "mm"}, {"b": ("mm", "2 * a")}), [{"a": 1.0}], tmp_path)
    cases = [{}, {"a": "9mm"}, {"a": "nan"}, {"a": None}, {"a": True}, {"a": 1, "c": 1}]
    for found in (in_c(tmp_path, cases, ()), in_node(tmp_path, cases)):
        assert [line["error"][:2] for line in found] == ["a:"] * 5 + ["c:"]


WALLS = """
[catalogue.walls]
title = "Walls"
cite = "handbook:a"
from_name = true
required = true
keys = [{ equals = "name" }]
columns = { name = { names = "tube" }, thickness = { unit = "mm" } }

[catalogue.bands]
title = "Bands"
cite = "handbook:a"
keys = [{ above = "low", at_most = "high" }]
columns = { low = { unit = "cm" }, high = { unit = "cm" }, load = { unit = "kN" } }
rows = [{ low = 0, high = 1, load = 5 }, { low = 1, high = 2, load = 7 }, { low = 2, high = 3 }]
"""


def test_a_packs_catalogues_serve_a_default_section_that_none_lists(tmp_path):
    inputs = {"tube": {"reader": "section", "default": "P-216.3x8"}, "x": "mm"}
    rules = {"y": ("kN", "lookup(bands.load, lookup(walls.thickness, tube) + x)")}
    lines = compare(toy(tmp_path, inputs, rules, more=WALLS), [{"x": x} for x in (2.0, 2.1, 15.0, 30.0)], tmp_path)
    assert [line["values"]["y"]["value"] for line in lines] == [5, 7, None, None]
