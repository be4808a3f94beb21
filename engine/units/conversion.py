"""Conversion of values between a user's unit and the engine's."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, Message, fault, quoted
from .unit import UNITS, Kind, Unit, base_unit_text, parse_unit, split_quantity

Floats = NDArray[np.float64]

# Charpy energies were long reported in these, so they may stand for joules. N·m may not.
_OLD_ENERGY_UNITS = ({"kgf", "m"}, {"ft", "lbf"})


@dataclass(frozen=True)
class Scale:
    """The conversion from a user's unit: engine's value = (user's value - offset) * factor."""

    factor: float
    offset: float = 0.0

    def inward(self, number: float) -> float:
        if self.offset:
            return round((number - self.offset) * self.factor, 10)
        if self.factor == 1:
            return number
        # 0.009 m must be 9 mm exactly, or the unit would choose a branch.
        return number * self.factor if self.factor == _DEGREE else float(f"{number * self.factor:.15g}")

    def inward_array(self, numbers: Floats) -> Floats:
        if self.offset:
            return np.round((numbers - self.offset) * self.factor, 10)
        if self.factor == 1:
            return numbers
        with np.errstate(all="ignore"):
            values = np.multiply(numbers, self.factor)
            for start in range(0, len(values), _CHUNK) if self.factor != _DEGREE and values.ndim else ():
                _snap_to_decimals(values[start : start + _CHUNK])
        return values

    def outward(self, value: Any) -> Any:
        scaled = value if self.factor == 1 else value / self.factor
        return scaled + self.offset if self.offset else scaled


_DEGREE = math.pi / 180
_CHUNK = 1 << 14


def _snap_to_decimals(values: Floats) -> None:
    """Round, in place, each value that differs from a short decimal by round-off alone, as `Scale.inward` does."""
    sizes = np.abs(values)
    if 1e-8 < (largest := sizes.max(initial=0)) < 1e14:
        scale = 10.0 ** (14 - math.floor(math.log10(largest)))
        decimals = np.rint(values * scale) / scale
        np.putmask(values, np.abs(decimals - values) <= 4e-16 * sizes, decimals)


def describe(unit: Unit) -> Message:
    """The kind of quantity that a unit measures, in words: 'a length'."""
    if unit.kind is Kind.PLAIN or (unit.kind is Kind.ANGLE and unit.dimension):
        return Message(f"units.{UNITS['kinds'].get(base_unit_text(unit.dimension), 'value-in')}", unit=unit.text)
    return Message(f"units.{unit.kind.name.lower()}")


@lru_cache(maxsize=4096)
def scale_between(typed: str, declared: str) -> Scale | None:
    """How values in the unit `typed` convert, for a quantity declared in another; None if it is the wrong kind."""
    unit, own = parse_unit(typed), parse_unit(declared)
    if unit.dimension != own.dimension:
        return None
    if own.kind is Kind.TEMPERATURE:
        return None if unit.freezing_point is None else Scale(unit.factor, unit.freezing_point)
    old_energy = own.kind is Kind.ENERGY and {atom for atom, _ in unit.powers} in _OLD_ENERGY_UNITS
    return Scale(unit.factor) if unit.kind is own.kind or own.kind is Kind.SHIFT or old_energy else None


def scale_of(typed: str, declared: str, shown: object = None) -> Scale:
    """As `scale_between`, but the wrong kind is an error that quotes `shown`."""
    scale = scale_between(typed, declared)
    if scale is None:
        advice: Message | str = ""
        if not typed.strip():
            advice = Message("units.add-a-unit", unit=declared)
        elif "kg" in dict(parse_unit(typed).powers):
            advice = Message("units.write-kgf")
        raise wrong_kind(declared, quoted(typed if shown is None else shown), advice)
    return scale


def scale_in(unit: str) -> Scale:
    """The conversion for a quantity in its own unit."""
    return scale_of(unit, unit)


def tidy(number: float) -> float:
    """A number without the error that a conversion leaves in its last digit."""
    return float(f"{number:.15g}")


def quantity_text(value: float, unit: str, digits: int = 15) -> str:
    """An engine's value as a case would give it in the quantity's own unit, such as '9 mm'."""
    return f"{scale_in(unit).outward(value):.{digits}g} {unit}".strip()


def wrong_kind(declared: str, got: Message | str, advice: Message | str = "") -> InputError:
    """The error for a value that is not the kind of quantity which `declared` measures."""
    return InputError(fault(None, "units.wrong-kind", kind=describe(parse_unit(declared)), got=got, advice=advice))


def read_quantity(text: str, declared: str) -> float:
    """The engine's value for a text such as '9 mm'."""
    number, unit, is_fraction = split_quantity(text)
    scale = scale_of(unit, declared, text)
    if is_fraction and unit not in ("", "rad"):
        raise InputError(fault(None, "units.fraction", got=quoted(text)))
    value = scale.inward(number)
    if not math.isfinite(value):
        raise InputError(fault(None, "units.too-large", got=quoted(text)))
    return value


def is_pint_quantity(value: object) -> bool:
    return hasattr(value, "to_root_units") and hasattr(value, "magnitude")


def unwrap_pint(quantity: Any, declared: str) -> tuple[Any, str]:
    """The magnitude of a pint quantity from any registry, and a unit of ours that it is in."""
    names = dict(quantity.unit_items())
    for name, ours in (("degree_Celsius", "degC"), ("degree_Fahrenheit", "degF"), ("kelvin", "K")):
        if names == {name: 1}:
            return quantity.magnitude, ours
    own = parse_unit(declared)
    spelled = _pint_spelling(quantity)
    if spelled is not None:
        return quantity.magnitude, spelled
    base = "rad" if own.kind is Kind.ANGLE else "J" if own.kind is Kind.ENERGY else base_unit_text(own.dimension)
    try:
        is_angle = "radian" in dict((1 * quantity.units).to_root_units().unit_items())
        if is_angle == (own.kind is Kind.ANGLE) and own.kind is not Kind.TEMPERATURE:
            return quantity.m_as(base), base
    except TypeError:  # pint's DimensionalityError
        pass
    raise wrong_kind(declared, Message("units.quantity-in", unit=str(quantity.units)))


def _pint_spelling(quantity: Any) -> str | None:
    """The quantity's own unit in our spelling, where every part of it has one."""
    try:
        parts = [f"{UNITS['pint'][name]}^{float(power)!r}" for name, power in quantity.unit_items()]
    except KeyError:
        return None
    return "*".join(part.removesuffix("^1.0").removesuffix(".0") for part in parts)
