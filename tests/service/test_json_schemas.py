import json

import pytest
from command_line import steelclause
from jsonschema import Draft202012Validator
from serving import ROOT, WELD, example_cases, weld, write_cases

from steelclause.api.schemas import schema_files
from steelclause.evaluation.runner import catalogue

FOLDER = ROOT / "docs" / "schemas"


def published(name):
    return Draft202012Validator(json.loads((FOLDER / f"{name}.schema.json").read_text(encoding="utf-8")))


def test_the_published_schemas_are_current():
    paths = [*FOLDER.glob("case-*.schema.json"), FOLDER / "result.schema.json"]
    stored, made = {path.name: path.read_text(encoding="utf-8") for path in paths}, schema_files(catalogue())
    stale = sorted(name for name in stored | made if stored.get(name) != made.get(name))
    assert not stale, "run: steelclause schema -o docs/schemas"


@pytest.mark.parametrize("name", ["result", "case-ductile-damage", "case-beam-end-fatigue"])
def test_a_schema_is_itself_valid(name):
    Draft202012Validator.check_schema(published(name).schema)


def test_every_example_validates():
    for case in example_cases():
        published(f"case-{case['check']}").validate(case)


def test_every_line_of_run_validates_and_has_no_undescribed_key(tmp_path):
    several = weld(skew_angle={"values": [30, 90], "unit": "deg"})
    cases = [*example_cases(), weld(skew_angle="30 deg"), several, weld(leg_size="9 kN")]
    lines = [json.loads(line) for line in steelclause("run", *write_cases(tmp_path, cases), "--json").out.splitlines()]
    assert ["error" in line for line in lines] == [False] * (len(cases) - 1) + [True]
    validator = published("result")
    for line in lines:
        validator.validate(line)
    described = {key for form in validator.schema["oneOf"] for key in form["properties"]}
    assert {key for line in lines for key in line} == described - {"steps"}  # tests/api validates --trace
    assert not validator.is_valid(lines[0] | {"verdict": "maybe"})


@pytest.mark.parametrize(
    "case",
    [
        weld(leg_size=9),
        weld(leg_sise="9 mm"),
        weld(fusion_line_metal="wood"),
        weld(leg_size={"values": [9]}),
        WELD | {"want": ["nothing"]},
        WELD | {"project": {"owner": "x"}},
        WELD | {"format": 2},
    ],
)
def test_what_the_schema_refuses_run_refuses(case, tmp_path):
    assert not published("case-fillet-weld").is_valid(case)
    assert steelclause("run", *write_cases(tmp_path, [case])).status == 2


def test_the_command_prints_or_writes_them(tmp_path):
    assert json.loads(steelclause("schema", "swdm").out)["properties"]["check"] == {"const": "swdm"}
    assert steelclause("schema", "-o", tmp_path / "new").status == 0
    written = (tmp_path / "new" / "result.schema.json").read_bytes()
    assert json.loads(steelclause("schema", "--result").out) == json.loads(written)
    assert steelclause("schema").status == steelclause("schema", "no-such").status == 2
