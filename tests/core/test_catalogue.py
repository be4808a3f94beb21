from pathlib import Path

import pytest

from steelclause.api.examples import example_faults
from steelclause.api.reference import pages
from steelclause.evaluation.runner import Catalogue
from steelclause.language.symbols import parse_symbol

CHECKS = Catalogue()
LIBRARY = CHECKS.library
REFERENCE = Path(__file__).parents[2] / "docs" / "reference"


def cited_by_rules():
    entries = (entry for name in CHECKS.names() for entry in CHECKS.runner(name).ruleset.entries.values())
    return {key for entry in entries for part in (entry.quantity, *entry.quantity.cases) for key in part.cite}


def numbered(prefix, last):
    return [f"{prefix}{number}" for number in range(1, last + 1)]


# Each source's equation numbers, as far as they run without a break.
NUMBERED = {
    "beam-end-note": [*numbered("2-", 2), *numbered("3-", 9)],
    "ikeo": numbered("", 17),
    "terazawa": [*numbered("", 3), "4-1", "4-2", *numbered("", 32)[4:]],
    "shimanuki": [*numbered("3.3.", 8), *numbered("4.2.", 5), *numbered("4.4.", 2), *numbered("6.2.", 14), "7.5.1"],
    "shiraga": [*numbered("1.", 3), *numbered("2-", 31), *numbered("3-", 35), *numbered("4-", 5), *numbered("5-", 4)],
}


@pytest.mark.parametrize("source", NUMBERED)
def test_the_inventory_lists_every_equation_and_each_rule_among_them_is_cited(source):
    inventory, cited = LIBRARY.source_file(source).equation, cited_by_rules()
    listed = {number.strip("()").rstrip("abcd") for equation in inventory for number in equation.numbers}
    assert set(NUMBERED[source]) <= listed
    for equation in inventory:
        if equation.status in ("rule", "same"):
            assert f"{source}:{equation.clause}" in cited, equation.numbers
        else:
            assert equation.note, equation.numbers


@pytest.mark.parametrize(
    ("source", "count"), [("beam-end-note", 8), ("ikeo", 14), ("terazawa", 16), ("shimanuki", 12), ("shiraga", 14)]
)
def test_every_erratum_is_recorded(source, count):
    assert set(numbered("E", count)) <= set(LIBRARY.source_file(source).errata)


@pytest.mark.parametrize("name", CHECKS.names())
def test_a_check_is_bilingual_cited_and_has_distinct_symbols(name):
    ruleset = CHECKS.runner(name).ruleset
    entries = ruleset.entries.values()
    assert ruleset.info.basis.ja
    assert all(entry.quantity.label.ja for entry in entries)
    assert all(citation.clause.text.ja for citation in ruleset.citations.values())
    assert all(limit.cite for entry in entries for limit in entry.limits if not limit.physical)
    symbols = [parse_symbol(entry.quantity.symbol) for entry in entries]
    assert [e.name for e, symbol in zip(entries, symbols, strict=True) if symbols.count(symbol) > 1] == []


@pytest.mark.parametrize("name", CHECKS.names())
def test_worked_examples_give_what_they_expect(name):
    runner = CHECKS.runner(name)
    assert runner.ruleset.examples
    assert [fault for example in runner.ruleset.examples.values() for fault in example_faults(runner, example)] == []


def test_the_rule_reference_is_current():
    """To refresh it: python -m steelclause.api.reference docs/reference"""
    stored = {path.name: path.read_text(encoding="utf-8") for path in REFERENCE.iterdir()}
    current = pages(CHECKS)
    assert sorted(name for name in stored | current if stored.get(name) != current.get(name)) == []
