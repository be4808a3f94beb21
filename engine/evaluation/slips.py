"""Says of an implausible value which slips of unit would explain it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ..messages import InputError, Message
from ..packs.models import QuantityKind
from ..units.conversion import scale_in, scale_of
from ..units.unit import parse_unit, printed_unit, split_quantity


def likely_slip(kind: QuantityKind, value: float, typed: object = None) -> Message:
    """'3100 MPa is no yield stress; 3100 kgf/cm² is 304 MPa'. `value` is in the engine's units."""
    number, unit = scale_in(kind.unit).outward(value), kind.unit
    if isinstance(typed, str):
        with suppress(InputError):
            number, unit, _ = split_quantity(typed)
    found = partial(_amount, f"{number:.10g}", unit)
    if readings := list(_plausible_readings(kind, number)):
        return Message("kinds.slip", found=found, kind=kind.label, readings=readings)
    low, high = (partial(_amount, f"{end:.10g}", kind.unit) for end in (kind.low, kind.high))
    return Message("kinds.no-slip", found=found, kind=kind.label, low=low, high=high)


def _plausible_readings(kind: QuantityKind, number: float) -> Iterator[Message]:
    """The typed number in each other unit that would put it within the bounds."""
    readings = [(f"{number:.10g}", number, unit) for unit in (kind.unit, *kind.slips)]
    if kind.reciprocal and number:
        readings.append((f"1/{number:.10g}", 1 / number, kind.unit))
    for digits, meant, unit in readings:
        converted = scale_in(kind.unit).outward(scale_of(unit, kind.unit).inward(meant))
        if kind.low <= converted <= kind.high:
            as_meant = partial(_amount, digits, unit)
            if converted == number:
                yield Message("kinds.would-be", as_meant)
            else:
                yield Message("kinds.reading", as_meant, partial(_amount, f"{float(f'{converted:.3g}'):g}", kind.unit))


def _amount(digits: str, unit: str, language: str) -> str:
    return f"{digits} {printed_unit(parse_unit(unit), language)}".strip()
