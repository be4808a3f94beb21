"""The examples of every check that has a verdict, with their inputs scaled."""

import numpy as np

import steelclause
from steelclause.evaluation.runner import catalogue
from steelclause.units.unit import split_quantity

LOAD_KINDS = {"force", "moment", "rotation", "strain", "ductility", "cumulative-ductility"}
LOAD_NAMES = {
    *("rotation_history", "strain_history", "plastic_strain_history"),
    *("peak_ductility", "macro_strain", "local_strain", "eccentricity"),
}


def ruleset(check):
    return catalogue().runner(check).ruleset


JUDGING_CHECKS = [check for check in steelclause.checks() if ruleset(check).criteria]


def kind_of(check, name):
    return ruleset(check).entries[name].quantity.kind


def numbers_in(check, inputs):
    return [name for name in inputs if ruleset(check).entries[name].quantity.is_number]


def is_load(check, name):
    return name != "plastic_moment" and (name in LOAD_NAMES or kind_of(check, name) in LOAD_KINDS)


def scaled(inputs, name, factor):
    """The inputs with one number, as it is typed, multiplied."""
    typed = inputs[name]
    if isinstance(typed, dict):
        typed = typed | {"values": (np.array(typed["values"]) * factor).tolist()}
    elif isinstance(typed, str):
        number, unit, _ = split_quantity(typed)
        typed = f"{number * factor:.12g} {unit}".strip()
    else:
        typed = (np.array(typed) * factor).tolist()
    return inputs | {name: typed}


def run(check, inputs):
    """The result, or None if the case is refused."""
    try:
        return steelclause.check(check).run(inputs)
    except steelclause.InputError:
        return None


def failing_examples(check):
    """Each example that has a verdict, made to fail by raising a load, or else by lowering another input."""
    for example in ruleset(check).examples.values():
        names = numbers_in(check, example.inputs)
        factors = [1.25**step for step in range(30)]
        changes = [(name, factor) for factor in factors for name in names if is_load(check, name)]
        changes += [(name, 1 / factor) for factor in factors for name in names if not is_load(check, name)]
        for name, factor in changes:
            result = run(check, inputs := scaled(example.inputs, name, factor))
            if result is not None and result.verdict == "fail":
                yield inputs
                break
