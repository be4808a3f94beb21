import datetime
import json
from pathlib import Path

import jsonschema
import numpy as np
import pint
import pytest
from record_tools import BAR, BEAM, load, write_pack
from weld_case import WELD

import steelclause
from steelclause.api.verifying import verify_record
from steelclause.evaluation.case import Case
from steelclause.evaluation.runner import catalogue
from steelclause.progress import Progress
from steelclause.records.changes import consequences
from steelclause.records.models import CaseRecord, record_schema
from steelclause.records.reading import read_record, validated
from steelclause.records.record import fingerprint, html_element, make_record, record_bytes
from steelclause.trace.trace import trace

SCHEMA = Path(__file__).parents[2] / "docs" / "schemas" / "record.schema.json"
KEPT = sorted((Path(__file__).parent / "releases").glob("*/*.json"))
DATE = datetime.date(2026, 4, 1)
UNITS = pint.UnitRegistry()


def recorded(outcome):
    return json.loads(record_bytes(make_record(trace(outcome), DATE)))


def record_of(check, inputs, packs=(), **tables):
    return recorded(catalogue(packs).run(Case(check, inputs, **tables)))


def verified(record, folder=Path()):
    return verify_record(record, folder / "record.json", folder, catalogue(), Progress())


def test_the_published_schema_is_current():
    assert load(SCHEMA) == record_schema(), "run tests/records/regenerate.py"


@pytest.mark.parametrize("check", steelclause.checks())
def test_each_example_has_a_record_that_fits_the_schema_and_reproduces(check):
    for example in catalogue().runner(check).ruleset.examples.values():
        record = record_of(check, example.inputs)
        jsonschema.Draft202012Validator(load(SCHEMA)).validate(record)
        assert validated(CaseRecord, record).model_dump(exclude_unset=True) == record
        assert record["case"]["inputs"] == example.inputs
        verification = verified(record)
        assert (verification.findings, verification.notes) == ([], [verification.rerun.summary])


def test_records_of_a_release_are_kept():
    assert KEPT


@pytest.mark.parametrize("path", KEPT, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_record_of_an_earlier_release_opens_whole_and_its_results_reproduce(path):
    record = read_record(path)
    old = validated(CaseRecord, record)
    assert old.model_dump(exclude_unset=True) == load(path)
    assert fingerprint(record) == record["fingerprint"]
    changes = consequences(old, verified(record, path.parent).rerun.record, ())
    assert [c for c in changes if c.kind == "verdict" or (c.kind == "result" and c.name in old.results)] == []


def test_the_same_case_and_date_give_the_same_bytes_wherever_the_case_lies():
    first, second = (record_of("fillet-weld", WELD, name=name) for name in ("a.toml", "elsewhere/b.toml"))
    assert record_bytes(first) == record_bytes(second)


@pytest.mark.parametrize(
    "inputs",
    [
        {"yield_rotation": UNITS.Quantity(1 / 3, "deg"), "design_strength": UNITS.Quantity(47.1, "ksi")},
        {"yield_rotation": UNITS.Quantity(np.float32(0.005), "rad"), "design_strength": UNITS("0.325 kN/mm**2")},
        {"rotation_history": UNITS.Quantity(np.sin(np.arange(50.0)), "deg")},
        {"rotation_history": {"values": np.sin(np.arange(50, dtype=np.float32)) / 70, "unit": "rad"}},
        {"rotation_history": {"values": [np.int64(0), np.float32(0.7), -1], "unit": "deg"}},
        {"rotation_history": ("0 rad", "1/50 rad", "-1 deg")},
    ],
)
def test_pint_and_numpy_inputs_rerun_to_the_last_digit(inputs):
    history = {"rotation_history": {"values": [0, 0.02, -0.02], "unit": "rad"}}
    record = record_of("beam-end-fatigue", BEAM | history | inputs)
    assert record_of("beam-end-fatigue", record["case"]["inputs"]) == record


def test_an_array_changed_after_the_run_is_recorded_as_it_was_run():
    history = np.array([0, 1.1, -1.1, 0.3])
    outcome = catalogue().run(Case("beam-end-fatigue", BEAM | {"rotation_history": {"values": history, "unit": "deg"}}))
    history *= 2
    record = recorded(outcome)
    assert record["case"]["inputs"]["rotation_history"]["values"] == pytest.approx(np.radians(history / 2))
    assert verified(record).reproduces


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ('label = "Resistance"', 'label = "Tensile resistance"\nnote = "Gross area."', []),
        ("area * 200[MPa]", "(area*200.0[MPa])", []),
        ("200[MPa]", "201[MPa]", ["rule.resistance"]),
        ("200[MPa]", "200[kPa]", ["rule.resistance"]),
        ("500[mm^2]", "600[mm^2]", ["limit.area"]),
        ("force <= resistance", "force < resistance", ["verdict.strength"]),
    ],
)
def test_a_rule_hash_follows_what_the_rule_computes(tmp_path, old, new, changed):
    inputs = {"area": "100 mm^2", "force": "15 kN"}
    before, after = (record_of("bar", inputs, [write_pack(tmp_path, text)]) for text in (BAR, BAR.replace(old, new)))
    assert [key for key, rule in before["rules"].items() if after["rules"][key]["sha256"] != rule["sha256"]] == changed


def test_a_replacement_is_recorded_with_its_file(tmp_path):
    rule = BAR[BAR.index("[rule.resistance]") : BAR.index("[rule.weight]")]
    (write_pack(tmp_path) / "mine.toml").write_text('amends = "bar"\n' + rule.replace("[rule.", "[replace."))
    record = record_of("bar", {"area": "100 mm^2"}, [tmp_path])
    assert record["packs"] == {"files": ["bar.toml", "mine.toml"], "replaced": {"resistance": "mine.toml"}}


def test_users_text_cannot_close_the_html_element(tmp_path):
    note = "梁端 50% & <i>_① #x $y </script><!-- \u2028"
    element = html_element(record_of("fillet-weld", WELD, project={"note": note}))
    assert element.count("<") == 2
    (tmp_path / "sheet.html").write_text(element, encoding="utf-8")
    assert read_record(tmp_path / "sheet.html")["case"]["project"]["note"] == note
