"""Tests that a finding appears on just one side of a threshold, by running a case below it, at it and above it."""

from operator import eq, ge, gt, le, lt, ne

import pytest

import steelclause
from steelclause.evaluation import Case, catalogue

RELATIONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "!=": ne}
STEP = 1e-7  # relative, or in the quantity's unit beside zero


def findings(check, inputs, want=None):
    """The verdict, the names of remarks, and "outside NAME", "implausible NAME" or "refused NAME"."""

    def named(word, name, message):
        return f"{'implausible' if ' is no ' in message else word} {name}"

    try:
        result = steelclause.check(check).run(inputs, want=want)
    except steelclause.InputError as error:
        return {named("refused", line.partition(":")[0], line) for line in str(error).splitlines()}
    breaches = (named("outside", breach.quantity, breach.message) for breach in result.out_of_range)
    return {result.verdict, *breaches, *(remark.name for remark in result.remarks)}


def assert_found_just_where(check, case, finding, condition, want=None):
    """`condition` is as "leg_size < 5 mm". If the case holds a function under that name, it makes the inputs."""
    name, relation, bound, *unit = condition.split()
    bound = float(bound)
    step = STEP * (abs(bound) or 1)
    found, expected = [], []
    for number in (bound - step, bound, bound + step):
        others = {other: value for other, value in case.items() if other != name}
        varied = case[name](number) if callable(case.get(name)) else {name: " ".join([repr(number), *unit])}
        found.append(finding in findings(check, others | varied, want))
        expected.append(RELATIONS[relation](number, bound))
    assert found == expected


def thresholds(*rows):
    """Parametrizes a test with rows of a case, a finding, and each condition under which that appears."""
    cases = [
        pytest.param(case, finding, condition, id=f"{finding}-{condition}")
        for case, finding, *conditions in rows
        for condition in conditions
    ]
    return pytest.mark.parametrize(("case", "finding", "condition"), cases)


def refusals(*conditions, **case):
    """Rows in which a quantity is refused under its own name."""
    return [(case, f"refused {condition.split()[0]}", condition) for condition in conditions]


def breaches(*conditions, **case):
    """Rows in which a quantity is outside validity under its own name."""
    return [(case, f"outside {condition.split()[0]}", condition) for condition in conditions]


def private_value(check, inputs, name):
    """A quantity that only a remark reads, in the engine's units."""
    return catalogue().run(Case(check, inputs, {})).value(name)
