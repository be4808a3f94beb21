"""Values across the boundary, between a user's unit and the engine's."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted
from .numbers import split_quantity
from .registry import base_unit_text
from .unit import Kind, Unit, parse_unit

Floats = NDArray[np.float64]

_NAMES = {
    "": "a pure number",
    "mm": "a length",
    "mm^2": "an area",
    "mm^3": "a volume",
    "N": "a force",
    "N/mm": "a force per length",
    "N/mm^2": "a stress",
    "1/s": "a rate",
    "s": "a time",
}
# Charpy energies were long reported in these, so they may stand for joules. N·m may not.
_OLD_ENERGY_UNITS = ({"kgf", "m"}, {"ft", "lbf"})


@dataclass(frozen=True)
class Scale:
    """engine's value = (user's value - offset) * factor"""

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
    """What `inward` does to one value: where round-off alone parts it from a short decimal, it is that decimal."""
    sizes = np.abs(values)
    if 1e-8 < (largest := sizes.max(initial=0)) < 1e14:
        scale = 10.0 ** (14 - math.floor(math.log10(largest)))
        decimals = np.rint(values * scale) / scale
        np.putmask(values, np.abs(decimals - values) <= 4e-16 * sizes, decimals)


def describe(unit: Unit) -> str:
    """What a quantity in this unit is, in words: 'a length'."""
    if unit.kind is Kind.PLAIN or (unit.kind is Kind.ANGLE and unit.dimension):
        return _NAMES.get(base_unit_text(unit.dimension), f"a value in {unit.text}")
    return ("an " if unit.kind[0] in "ae" else "a ") + unit.kind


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
        expected = f"expected {describe(parse_unit(declared))}, got {quoted(typed if shown is None else shown)}"
        if not typed.strip():
            raise InputError(f"{expected}; add a unit, such as {declared}")
        raise InputError(
            expected + ("; write kgf for a kilogram-force" if "kg" in dict(parse_unit(typed).powers) else "")
        )
    return scale


def read_quantity(text: str, declared: str) -> float:
    """The engine's value for a text such as '9 mm'."""
    number, unit, is_fraction = split_quantity(text)
    scale = scale_of(unit, declared, text)
    if is_fraction and unit not in ("", "rad"):
        raise InputError(f"only a ratio or an angle in rad may be a fraction, got {quoted(text)}; write a decimal")
    value = scale.inward(number)
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large to compute with")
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
    raise InputError(f"expected {describe(own)}, got a quantity in {quantity.units}")


def _pint_spelling(quantity: Any) -> str | None:
    """The quantity's own unit in our spelling, where every part of it has one."""
    try:
        parts = [f"{_PINT_NAMES[name]}^{float(power)!r}" for name, power in quantity.unit_items()]
    except KeyError:
        return None
    return "*".join(part.removesuffix("^1.0").removesuffix(".0") for part in parts)


_PINT_NAMES = {
    "millimeter": "mm",
    "meter": "m",
    "newton": "N",
    "kilonewton": "kN",
    "megapascal": "MPa",
    "joule": "J",
    "kilojoule": "kJ",
    "second": "s",
    "radian": "rad",
    "degree": "deg",
    "percent": "%",
}
