"""The trace as data, from Python, the command line and HTTP; and sheets that are not files."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import jsonschema
import pytest
from command_line import steelclause as command
from embedded_cases import CAPACITY_PER_LEG, EXAMPLES, OFFICE
from fastapi.testclient import TestClient
from weld_case import WELD

import steelclause
from steelclause.api.schemas import result_schema
from steelclause.evaluation import catalogue
from steelclause.service.app import create_app

weld = steelclause.check("fillet-weld")


def step_named(steps, name):
    return next(step for step in steps if step.name == name and step.worked_for is None)


def test_a_step_has_its_formula_numbers_value_and_clause():
    steps = weld.run(WELD).steps
    capacity, leg = step_named(steps, "capacity"), step_named(steps, "leg_size")
    assert (capacity.value, capacity.unit) == (pytest.approx(9 * CAPACITY_PER_LEG), "kN")
    assert capacity.substituted.text == "5.0922 kN/mm × 250 mm"
    assert capacity.substituted.latex == r"5.0922\text{ kN/mm}\times 250\text{ mm}"
    assert {steps[number - 1].name for number in capacity.reads} == {"ultimate_strength", "weld_length"}
    assert capacity.citations[0].key.startswith("shiraga:")
    assert (leg.value, leg.formula, leg.substituted, leg.origin) == (9, None, None, "input")


def test_the_languages_differ_only_in_words():
    result = weld.run(WELD)
    english, japanese = result.steps, result.steps_in("ja")
    assert [(s.number, s.name, s.value) for s in english] == [(s.number, s.name, s.value) for s in japanese]
    assert not any(step.label.isascii() for step in japanese)


def test_a_breach_marks_the_steps_that_follow_from_it():
    steps = weld.run(WELD | {"leg_size": "20 mm"}).steps
    assert step_named(steps, "capacity").outside
    assert not step_named(steps, "weld_length").outside


def test_a_packs_text_stays_text():
    condition = steelclause.check("tie", packs=[OFFICE]).run({"area": "100 mm^2"}).steps[-1].condition
    assert "<b>" not in condition.mathml
    assert r"\input" not in condition.latex
    assert not re.search(r"(?<!\\)[%&$]", condition.latex)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_gives_well_formed_steps(example):
    line = json.loads(command("run", example, "--json", "--trace").out)
    jsonschema.Draft202012Validator(result_schema(errors=False)).validate(line)
    for number, step in enumerate(line["steps"], 1):
        assert step["number"] == number and all(read < number for read in step["reads"])
        assert (step["formula"] is None) == (step["substituted"] is None)
        for notation in filter(None, (step[key] for key in ("symbol", "formula", "substituted", "condition"))):
            assert ElementTree.fromstring(notation["mathml"]).tag.endswith("math")
            bare = re.sub(r"\\[{}]", "", notation["latex"])
            assert re.sub("[“”]", "", bare).isascii() and bare.count("{") == bare.count("}"), bare
        if step["worked_for"] is None and isinstance(step["value"], float) and step["name"] in line["values"]:
            result = line["values"][step["name"]]
            assert result["unit"] != step["unit"] or result["value"] == step["value"]


def test_the_service_gives_the_commands_steps(tmp_path):
    case = {"check": "fillet-weld", "inputs": WELD}
    (tmp_path / "case.json").write_text(json.dumps(case))
    printed = json.loads(command("run", tmp_path / "case.json", "--json", "--trace", "--lang", "ja").out)
    with TestClient(create_app(catalogue()), base_url="http://127.0.0.1") as client:
        assert client.post("/v1/run?trace=true&lang=ja", json=case).json() == printed
        assert "steps" not in client.post("/v1/run", json=case).json()


def test_a_trace_needs_json():
    done = command("run", EXAMPLES / "fillet-weld.toml", "--trace")
    assert done.status == 2 and "--json" in done.err


def test_a_sheet_as_bytes_is_the_file(tmp_path):
    result, options = weld.run(WELD), {"language": "ja", "date": "2026-04-01", "project": {"title": "A"}}
    result.write_sheet(tmp_path / "joint.html", **options)
    assert result.sheet("html", **options) == (tmp_path / "joint.html").read_bytes()
    with pytest.raises(steelclause.InputError, match="format: expected html"):
        result.sheet("png")


def test_two_fragments_share_a_page():
    first, second = (weld.run(WELD | {"leg_size": leg}).html_fragment() for leg in ("9 mm", "20 mm"))
    assert first.lstrip().startswith("<div") and "<html" not in first
    assert "OUTSIDE VALIDITY" in second and "OUTSIDE VALIDITY" not in first
    anchors = [set(re.findall(r' id="([^"]+)"', fragment)) for fragment in (first, second)]
    assert anchors[0] and not anchors[0] & anchors[1]
    assert set(re.findall(r' href="#([^"]+)"', first)) <= anchors[0]


def test_the_example_sets_every_step_in_its_own_template(tmp_path):
    program = EXAMPLES / "embedding" / "own_report.py"
    subprocess.run([sys.executable, program, "ja"], cwd=tmp_path, check=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<tr") == len(weld.run(WELD).steps)
    assert "<b>1273.1\u00a0kN</b>" in page.replace("1273.1 kN", "1273.1\u00a0kN") and "<mfrac" in page
