"""A slip of unit turns a failure into a plain pass only if real structures have the slipped value."""

import pytest
from changed_cases import JUDGING_CHECKS, failing_examples, is_load, kind_of, numbers_in, ruleset, run, scaled

import steelclause

FACTORS = [factor**power for factor in (1000, 100, 9.80665, 6.895, 25.4, 57.3) for power in (1, -1)]
# Why a slipped value is real, by its kind or name, and by whether it has grown.
REAL = {
    ("load", False): "a member may carry any smaller load, or none",
    ("weld-length", True): "a weld along a girder or a wall runs for metres",
    ("steel-temperature", True): "steel in the sun or beside plant reaches 70 to 100 °C",
    ("strain_rate", False): "loading may be as slow as static",
    ("yield-rotation", True): "long, shallow beams yield at a few hundredths of a radian",
}


def plain_passes(check):
    for inputs in failing_examples(check):
        for name in numbers_in(check, inputs):
            for factor in FACTORS:
                result = run(check, scaled(inputs, name, factor))
                if result is not None and result.plain_pass:
                    yield name, factor


@pytest.mark.parametrize("check", JUDGING_CHECKS)
def test_a_slip_passes_plainly_only_as_a_real_structure(check):
    assert next(failing_examples(check))
    unexplained = [
        (name, factor)
        for name, factor in plain_passes(check)
        if ("load" if is_load(check, name) else kind_of(check, name) or name, factor > 1) not in REAL
    ]
    assert unexplained == []


@pytest.mark.parametrize("check", steelclause.checks())
def test_every_numeric_input_has_a_kind_or_a_reason(check):
    inputs = {name: entry.quantity for name, entry in ruleset(check).public.items() if entry.role == "input"}
    assert [name for name, own in inputs.items() if own.is_number and not (own.kind or own.unbounded)] == []


@pytest.mark.parametrize("check", steelclause.checks())
def test_no_bound_of_ours_is_shown_as_stated_or_tested(check):
    rules = ruleset(check)
    owners = (owner for entry in rules.entries.values() for owner in (entry, *entry.quantity.cases))
    for limit in (limit for owner in owners for limit in owner.limits if limit.basis in ("stated", "tested")):
        assert "source" in [rules.citations[key].clause.origin for key in limit.cite], limit.condition


@pytest.mark.parametrize(
    ("name", "typed", "slip"),
    [
        ("design_strength", "3100 MPa", "3100 MPa is no yield stress; 3100 kgf/cm² is 304 MPa"),
        ("yield_rotation", "154 rad", "1/154 rad is 0.00649 rad"),
        ("plastic_moment_ratio", 110, "110 % is 1.1"),
    ],
)
def test_a_released_check_computes_and_names_the_slip(name, typed, slip):
    history = {"values": [0, 0.02, -0.02], "unit": "rad"}
    beam = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad", "rotation_history": history}
    breaches = run("beam-end-fatigue", beam | {name: typed}).out_of_range
    assert [(b.basis, slip in b.message) for b in breaches if b.quantity == name] == [("ours", True)]


def test_a_new_check_refuses_and_names_the_slip():
    with pytest.raises(steelclause.InputError, match=r"design_strength: 50 MPa is no yield stress.*50 ksi is 345 MPa"):
        steelclause.check("steel-member").run({"section": "H-300x150x6.5x9", "design_strength": "50 MPa"})
