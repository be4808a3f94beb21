"""The closed list of units. pint holds their algebra, and never sees a user's text.

The base units are the engine's own: N, mm, s, K and rad, in which stress is MPa and no formula needs a factor.
"""

from typing import Any

import pint
from pint.util import UnitsContainer

Dimension = UnitsContainer
DIMENSIONLESS = UnitsContainer()

BASE_UNITS = {"[force]": "N", "[length]": "mm", "[time]": "s", "[temperature]": "K"}

_DERIVED = {
    "m": "1000 * mm",
    "cm": "10 * mm",
    "inch": "25.4 * mm",
    "ft": "304.8 * mm",
    "minute": "60 * s",
    "hour": "3600 * s",
    "Hz": "1 / s",
    "Pa": "1e-6 * N / mm ** 2",
    "J": "1000 * N * mm",
    "kg": "1e-3 * N * s ** 2 / mm",
    "g": "1e-3 * kg",
    "kgf": "9.80665 * N",
    "tf": "9806.65 * N",
    "lbf": "4.4482216152605 * N",
    "kip": "1000 * lbf",
    "psi": "lbf / inch ** 2",
    "ksi": "1000 * psi",
    "deg": "0.017453292519943295 * rad",
    "percent": "0.01",
    "permille": "0.001",
    "microstrain": "1e-6",
}
_PREFIXES = {"n": 1e-9, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "d": 1e-1, "da": 1e1, "h": 1e2, "k": 1e3, "M": 1e6, "G": 1e9}
# Megametres and millipascals are left out: in this field they are slips of the shift key.
_PREFIXED = {
    "m": ("n", "µ", "d", "k"),
    "N": ("m", "da", "k", "M", "G"),
    "Pa": ("h", "k", "M", "G"),
    "J": ("µ", "m", "k", "M"),
    "s": ("µ", "m"),
    "rad": ("µ", "m"),
}
_SPELLINGS = {
    "in": "inch",
    "inches": "inch",
    "sec": "s",
    "秒": "s",
    "min": "minute",
    "h": "hour",
    "tonf": "tf",
    "Kgf": "kgf",
    "KN": "kN",
    "KJ": "kJ",
    "Mpa": "MPa",
    "MPA": "MPa",
    "Gpa": "GPa",
    "KPa": "kPa",
    "kips": "kip",
    "Kips": "kip",
    "KSI": "ksi",
    "Ksi": "ksi",
    "PSI": "psi",
    "radian": "rad",
    "radians": "rad",
    "degree": "deg",
    "degrees": "deg",
    "°": "deg",
    "度": "deg",
    "%": "percent",
    "‰": "permille",
    "µε": "microstrain",
    "ue": "microstrain",
    "um": "µm",
}
# Spellings that are refused as ambiguous, each with the key and the unit of its advice.
ADVICE = {
    **dict.fromkeys(("mPa", "mpa"), ("write", "MPa")),
    **dict.fromkeys(("Mm", "MM"), ("write", "mm")),
    **dict.fromkeys(("lb", "lbs"), ("write-pound", "lbf")),
    "kn": ("write", "kN"),
    "t": ("write-tonne", "tf"),
    "ton": ("write-metric-tonne", "tf"),
    "k": ("write-kip", "kip"),
    "F": ("write", "degF"),
    "kgm": ("write", "kgf*m"),
}


def _build_registry() -> tuple[pint.UnitRegistry, dict[str, tuple[float, str]]]:  # type: ignore[type-arg]
    registry: pint.UnitRegistry = pint.UnitRegistry(None)  # type: ignore[type-arg]
    for dimension, name in (BASE_UNITS | {"[angle]": "rad"}).items():
        registry.define(f"{name} = {dimension}")
    for name, definition in _DERIVED.items():
        registry.define(f"{name} = {definition}")
    atoms = {name: (1.0, name) for name in (*BASE_UNITS.values(), "rad", *_DERIVED)}
    atoms |= {prefix + name: (_PREFIXES[prefix], name) for name, prefixes in _PREFIXED.items() for prefix in prefixes}
    return registry, atoms | {spelling: atoms[name] for spelling, name in _SPELLINGS.items()}


_REGISTRY, ATOMS = _build_registry()


def powers_of(dimension: Any) -> dict[str, float]:
    return dict(dimension)


def reduce_to_base(powers: dict[str, float]) -> tuple[float, Dimension, float]:
    """The factor to base units, the dimension and the power of angle, for a product of `ATOMS`."""
    scale, units = 1.0, UnitsContainer()
    for atom, power in powers.items():
        prefix, name = ATOMS[atom]
        scale *= prefix**power
        units = units * UnitsContainer({name: power}) if power else units
    factor: Any = _REGISTRY.get_root_units(units)[0]
    dimension = powers_of(_REGISTRY.get_dimensionality(units))
    angle = dimension.pop("[angle]", 0)
    # Fifteen digits undo the round-off of chained factors; a degree keeps all of its own.
    exact = scale * float(factor)
    return exact if angle else float(f"{exact:.15g}"), UnitsContainer(dimension), float(angle)


def base_unit_text(dimension: Dimension) -> str:
    """The engine's own unit of a dimension, such as N/mm^2."""
    above: list[str] = []
    below: list[str] = []
    for name, unit in BASE_UNITS.items():
        power = powers_of(dimension).get(name, 0)
        if power:
            (above if power > 0 else below).append(unit if abs(power) == 1 else f"{unit}^{abs(power):g}")
    return "/".join(["*".join(above) or ("1" if below else ""), *below])
