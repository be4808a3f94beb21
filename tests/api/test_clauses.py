"""One clause alone, and an office's rules with no folder."""

import math
import pickle

import numpy as np
import pytest
from command_line import steelclause as command
from embedded_cases import EXAMPLES, OFFICE

import steelclause
from steelclause.evaluation import Case, Stop, catalogue
from steelclause.readers.case_file import read_case
from steelclause.units.conversion import scale_of

MESH = {"reference_onset_stress": "680.2 MPa", "yield_stress": "378 MPa", "reference_element_size": "0.5 mm"}


def test_every_numbered_rule_loads_alone():
    library = catalogue().library
    numbered = {
        f"{source}:{number}"
        for source in library.source_names
        for equation in library.source_file(source).equation
        for number in equation.numbers
        if equation.status == "rule"
    }
    assert numbered <= set(steelclause.equations())
    for citation in steelclause.equations():
        described = steelclause.clause(citation).describe()
        assert described.inputs and described.results, citation


def test_an_equation_keeps_its_units_and_limits():
    equation = steelclause.clause("ikeo:9")
    assert set(equation.describe().inputs) == set(MESH)
    result = equation.run(MESH)
    assert result.value("failure_strain", "") == pytest.approx(171990 * math.exp(-7.395 * 680.2 / 378) * 0.983 / 0.5)
    assert not result.out_of_range and not result.plain_pass
    assert "sensitivity" in [remark.name for remark in result.remarks]
    outside = equation.run(MESH | {"reference_onset_stress": "760 MPa"})
    assert [breach.quantity for breach in outside.out_of_range] == ["stress_ratio"]
    with pytest.raises(steelclause.InputError, match="expected a length"):
        equation.run(MESH | {"reference_element_size": "1 kN"})


def test_a_private_quantity_is_found_by_any_number_of_its_equation():
    assert "weld_metal_strength" not in steelclause.check("fillet-weld").describe().rules
    equation = pickle.loads(pickle.dumps(steelclause.clause("shiraga:3-31")))
    assert equation.name == "shiraga:eq-3-24" and "weld_metal_strength" in equation.describe().results


def test_the_fusion_line_of_a_square_bead_shears_along_its_leg():
    bead = {"effective_leg": "9 mm", "effective_penetration": "0 mm", "bead_cosine": 0, "skew_sine": 1}
    result = steelclause.clause("shiraga:3-25").run(bead | {"fusion_line_stress": "490 MPa"})
    assert result.value("fusion_line_strength", "N/mm") == pytest.approx(9 * 490 / math.sqrt(3))


def test_a_branch_from_another_clause_is_refused():
    inputs = {"cycles_to_fracture": 10, "cumulative_ductility": 40, "peak_ductility": 3}
    equation = steelclause.clause("beam-end-note:eq-3-3")
    assert equation.run(inputs).value("added_damage", "") == pytest.approx(40 * 3 / (8 * 2**2) / 10)
    with pytest.raises(steelclause.InputError, match="another clause"):
        equation.run(inputs | {"method": "history"})


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_clause_alone_gives_what_it_gives_in_its_check(example):
    whole = catalogue().run(read_case(example))

    def typed(name):
        value, quantity = whole.value(name), whole.ruleset.entries[name].quantity
        if value is None or not quantity.is_number:
            return value
        return {"values": scale_of(quantity.unit, quantity.unit).outward(value), "unit": quantity.unit}

    for name, node in whole.plan.named.items():
        if node.slot not in whole.used or node.origin != "rule" or node.entry.use or typed(name) is None:
            continue
        for key in node.entry.quantity.cite:
            alone = catalogue().runner(f"{key}@{whole.ruleset.name}")
            if name not in alone.public:
                continue
            inputs = {}
            for other, entry in alone.public.items():
                source = whole.plan.named[other]
                if source.origin == "given" or (entry.role == "input" and source.slot in whole.used):
                    try:
                        inputs[other] = typed(other)
                    except Stop:
                        continue
            if any(value is None for value in inputs.values()):
                continue
            found = alone.run(Case(alone.ruleset.name, inputs, {name: None})).value(name)
            compare = np.testing.assert_allclose if node.entry.quantity.is_number else np.testing.assert_equal
            compare(found, whole.value(name), err_msg=f"{key}: {name}")


def test_a_sheet_of_one_clause_says_so_and_verifies(tmp_path):
    steelclause.clause("ikeo:eq-9").run(MESH).write_sheet(tmp_path / "clause.html")
    assert "One clause alone" in (tmp_path / "clause.html").read_text(encoding="utf-8")
    assert command("verify", tmp_path / "clause.html").status == 0


@pytest.mark.parametrize(
    ("citation", "message"),
    [("ikeo:eq-99", "no rule cites"), ("ikeo:5", "is not computed"), ("ikeo:9@fillet-weld", "damage-energy")],
)
def test_a_citation_that_has_no_rule_is_refused(citation, message):
    with pytest.raises(steelclause.InputError, match=message):
        steelclause.clause(citation)


def test_an_offices_rules_need_no_folder():
    for tie in (steelclause.check("tie", packs=[OFFICE]), steelclause.clause("manual:tie", packs=[OFFICE])):
        assert tie.run({"area": "100 mm^2"}).value("capacity", "kN") == 23.5
    assert "tie" not in steelclause.checks()


@pytest.mark.parametrize(
    ("files", "message"),
    [({"tie": OFFICE["tie"].replace("[MPa]", "[N]")}, r"tie\.toml: rule\.capacity"), ({"tie": 3}, "TOML text")],
)
def test_a_fault_in_such_rules_names_its_place(files, message):
    with pytest.raises(steelclause.PackError, match=message):
        steelclause.check("tie", packs=[OFFICE | files])
