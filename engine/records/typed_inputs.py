"""Spells a case's inputs as JSON that reads back to the same numbers."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..evaluation.case import FileSeries
from ..evaluation.input_values import read_input
from ..evaluation.outcome import Outcome
from ..units.conversion import is_pint_quantity, scale_between, scale_of, unwrap_pint
from ..units.registry import base_unit_text
from ..units.unit import parse_unit


def typed_inputs(outcome: Outcome) -> dict[str, Any]:
    return {name: _typed_input(outcome, name, typed) for name, typed in outcome.case.inputs.items()}


def _typed_input(outcome: Outcome, name: str, typed: Any) -> Any:
    if isinstance(typed, FileSeries):
        return dict(typed.reference)
    node = outcome.plan.named[name]
    quantity, computed_with = node.entry.quantity, outcome.frame[node.slot]
    if not (isinstance(computed_with, np.ndarray) and quantity.is_number):
        return plain(typed, quantity.unit)
    # The caller may have changed an array since the case was run.
    with suppress(InputError):
        if np.array_equal(read_input(typed, quantity, node.type), computed_with):
            return plain(typed, quantity.unit)
    unit = _engine_unit(quantity.unit)
    return {"values": scale_of(unit, quantity.unit).outward(computed_with).tolist(), "unit": unit}


def _engine_unit(declared: str) -> str:
    """A unit that needs no conversion, so that no digit is lost."""
    candidates = (declared, "rad", base_unit_text(parse_unit(declared).dimension))
    return next((u for u in candidates if (scale := scale_between(u, declared)) and scale.factor == 1), declared)


def plain(typed: Any, declared: str) -> Any:
    """A pint quantity or numpy value as a case file would spell it."""
    if isinstance(typed, str):
        return str(typed)
    if isinstance(typed, bool | np.bool_):
        return bool(typed)
    if is_pint_quantity(typed):
        magnitude, unit = unwrap_pint(typed, declared)
        numbers = plain(magnitude, declared)
        return {"values": numbers, "unit": unit} if isinstance(numbers, list) else f"{numbers!r} {unit}".strip()
    if isinstance(typed, Mapping):
        return {key: plain(item, declared) for key, item in typed.items()}
    if isinstance(typed, list | tuple):
        return [item if type(item) is float else plain(item, declared) for item in typed]
    return int(typed) if isinstance(typed, int | np.integer) else np.asarray(typed, dtype=float).tolist()
