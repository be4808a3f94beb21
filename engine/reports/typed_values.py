"""An input as it was typed, in the form that documents print: a choice by its label, a number in its own unit."""

from ..evaluation import Runner, read_input
from ..messages import InputError
from ..records.changes import as_text
from ..trace.digits import in_unit
from ..trace.wording import choice_text, typeset_amount

_DIGITS = 8  # more than anyone types, and fewer than a conversion of units disturbs


def typed_text(runner: Runner, name: str, typed: object, language: str, *, with_unit: bool = True) -> str:
    """What cannot be read as one value of the quantity stays as it was typed."""
    if name not in runner.public or runner.shapes[name].axis:
        return as_text(typed)
    quantity = runner.public[name].quantity
    try:
        value = read_input(typed, quantity, runner.shapes[name])
    except InputError:
        return as_text(typed)
    if isinstance(value, str | bool):
        return choice_text(value, quantity, language)
    if not isinstance(value, float):
        return as_text(typed)
    return typeset_amount(in_unit(value, quantity.unit, _DIGITS).text, quantity.unit if with_unit else "", language)
