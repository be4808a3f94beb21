"""Units as people type them: N/mm2, kN･m, MPa√m, ℃."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from ..errors import InputError, fault, quoted
from ..messages import Message
from .numbers import normalise
from .registry import ADVICE, ATOMS, DIMENSIONLESS, Dimension, reduce_to_base

MAX_UNIT_LENGTH = 40
MAX_POWER = 9


class Kind(StrEnum):
    """The kind of a quantity, for those that dimensions cannot tell apart, such as an energy and a moment."""

    PLAIN = "plain"
    ANGLE = "angle"
    ENERGY = "energy"
    MOMENT = "moment"
    TEMPERATURE = "temperature"
    SHIFT = "temperature difference"


@dataclass(frozen=True)
class Unit:
    """A parsed unit. `factor` converts a value in it to the engine's own unit."""

    text: str
    factor: float
    dimension: Dimension
    kind: Kind
    powers: tuple[tuple[str, float], ...] = ()
    freezing_point: float | None = None  # what a thermometer in this unit reads at 0 °C


_TEMPERATURE = Dimension({"[temperature]": 1})
_WORK = Dimension({"[force]": 1, "[length]": 1})
_THERMOMETERS = {
    **dict.fromkeys(("degC", "°C", "°c", "C", "deg C", "° C", "deg.C"), ("°C", 1.0, 0.0, Kind.TEMPERATURE)),
    **dict.fromkeys(("degF", "°F", "deg F", "° F"), ("°F", 5 / 9, 32.0, Kind.TEMPERATURE)),
    **dict.fromkeys(("K", "°K"), ("K", 1.0, 273.15, Kind.SHIFT)),
}
_RUN_TOGETHER = re.compile(r"([kKM]?N|kgf|tf|tonf|%(?=rad))(mm|cm|m|(?<=%)rad)")
# A foot-pound is a pound-force in every US use, as on a Charpy certificate.
_FOOT_POUND = re.compile(r"ft ?[-*. ] ?lbs?")
_NAME = r"(?:[^\W\d_]|[%‰°])+"
_POWER = r"(?:\^|\*\*) ?(?:(-?\d+(?:\.\d+)?)|\((-?\d+(?:\.\d+)?)(?:/([1-9]))?\))|(-?[1-9])(?![\d.])"
_FACTOR = re.compile(rf"(√?)(?:({_NAME})|\(([^()]+)\))(?:{_POWER})?")
_SEPARATOR = re.compile(r" ?([*/.-]) ?| |(?=√)")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    if len(text) > MAX_UNIT_LENGTH:
        raise InputError(fault(None, "units.not-a-unit", got=quoted(text)))
    plain = normalise(text)
    if plain in ("", "-", "1"):
        return Unit("", 1.0, DIMENSIONLESS, Kind.PLAIN)
    if plain in _THERMOMETERS:
        name, factor, freezing_point, kind = _THERMOMETERS[plain]
        return Unit(text, factor, _TEMPERATURE, kind, ((name, 1),), freezing_point)
    powers = _read_product("ft*lbf" if _FOOT_POUND.fullmatch(plain) else plain, text)
    if any(abs(power) > MAX_POWER for power in powers.values()):
        raise InputError(fault(None, "units.high-power", got=quoted(text), most=MAX_POWER))
    factor, dimension, angle = reduce_to_base(powers)
    kind = Kind.ANGLE if angle else Kind.PLAIN
    if angle not in (0, 1) and not dimension:
        raise InputError(fault(None, "units.not-an-angle", got=quoted(text)))
    if dimension == _WORK:
        kind = Kind.ENERGY if any(ATOMS[atom][1] == "J" for atom in powers) else Kind.MOMENT
    return Unit(text, factor, dimension, kind, tuple(powers.items()))


def _read_product(plain: str, typed: str) -> dict[str, float]:
    powers: dict[str, float] = {}
    leading = re.match(r"1? ?/ ?", plain)
    position, sign = (leading.end(), -1) if leading else (0, 1)
    while factor := _FACTOR.match(plain, position):
        root, name, group, power, numerator, denominator, suffix = factor.groups()
        exponent = sign * float(power or numerator or suffix or 1) / float(denominator or 1) * (0.5 if root else 1)
        for atom, inner in (_read_name(name, exponent) if name else _read_product(group, typed)).items():
            powers[atom] = powers.get(atom, 0) + inner * exponent
        if factor.end() == len(plain):
            return powers
        separator = _SEPARATOR.match(plain, factor.end())
        if not separator:
            break
        if sign < 0 and separator[1] != "/":
            raise InputError(fault(None, "units.two-readings", got=quoted(typed)))
        position, sign = separator.end(), -1 if separator[1] == "/" else 1
    raise InputError(fault(None, "units.not-a-unit", got=quoted(typed)))


def _read_name(name: str, exponent: float) -> dict[str, float]:
    if name in ATOMS:
        return {name: 1}
    # Nmm2 could square the length or the whole.
    if abs(exponent) == 1 and (pair := _RUN_TOGETHER.fullmatch(name)):
        return {pair[1]: 1, pair[2]: 1}
    advice = Message(f"units.{ADVICE[name][0]}", unit=ADVICE[name][1]) if name in ADVICE else ""
    raise InputError(fault(None, "units.unknown", got=quoted(name), advice=advice))


_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_PRINTED = {"deg": "°", "MPa": "N/mm²"}


def printed_unit(unit: Unit, language: str = "en") -> str:
    """A unit as a sheet prints it. Japanese calculations write N/mm² for MPa."""
    if len(unit.powers) == 1 and unit.powers[0][1] == 1:
        name = unit.powers[0][0]
        return name if name == "MPa" and language != "ja" else _PRINTED.get(name, name)

    def raised(atom: str, power: float) -> str:
        if power == 0.5:
            return f"√{atom}"
        return atom if power == 1 else atom + (f"{power:g}".translate(_RAISED) if power % 1 == 0 else f"^{power:g}")

    above = "·".join(raised(atom, power) for atom, power in unit.powers if power > 0)
    below = [raised(atom, -power) for atom, power in unit.powers if power < 0]
    if not below:
        return above
    return f"{above or 1}/" + (below[0] if len(below) == 1 else f"({'·'.join(below)})")
