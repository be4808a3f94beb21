"""Numbers and units as people type them: N/mm2, kN･m, MPa√m, ℃. Anything with two readings is refused.

Units come from the closed list in templates/units.toml. pint does their algebra, and never sees a user's text. The base
units are the engine's own: N, mm, s, K and rad, in which stress is MPa and no formula needs a factor.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any

import pint
from pint.util import UnitsContainer

from ..messages import InputError, Message, built_in_table, fault, quoted

MAX_TEXT_LENGTH = 200

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUPERSCRIPT_RUN = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−‐‑–—―", "-") | dict.fromkeys("·・⋅∙•×", "*") | {"μ": "µ", "∕": "/", "⁄": "/"}
)
_TYPED_FOR_MINUS = re.compile("(?<![ぁ-ヺ])ー")  # after kana it lengthens the vowel
# Stand-ins for the degree sign, and the unseen marks that come with pasted text.
_BEFORE_FOLDING = str.maketrans(dict.fromkeys("º˚゜", "°") | dict.fromkeys("\u200e\u200f\ufeff\u200b", " "))
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
# Commas are thousands beyond doubt only with a decimal point after them, or when there are several.
_GROUPED = r"[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+\.[0-9]+|(?:,[0-9]{3}){2,})"
_QUANTITY = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<digits>{_GROUPED}|{_DECIMAL})"
    rf"(?:[eE](?P<power>[+-]?[0-9]+)| ?[*xX] ?10\^(?P<tens>[+-]?[0-9]+)| ?/ ?(?P<divisor>{_DECIMAL}))?"
    r" ?(?P<unit>.*)"
)
Dimension = UnitsContainer
DIMENSIONLESS = UnitsContainer()

UNITS = built_in_table("units")
BASE_UNITS = {"[force]": "N", "[length]": "mm", "[time]": "s", "[temperature]": "K"}

MAX_UNIT_LENGTH = 40
MAX_POWER = 9


def normalise(text: str) -> str:
    """Replace full-width and look-alike characters by plain ones. Superscripts become powers."""
    if not text.isascii():
        text = _SUPERSCRIPT_RUN.sub(lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text.translate(_BEFORE_FOLDING))
        # ½ and ① would fold into digits and join the number before them.
        text = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
        text = unicodedata.normalize("NFC", text)  # half-width kana carry their voicing marks apart
        text = _TYPED_FOR_MINUS.sub("-", text.translate(_LOOKALIKES))
    return " ".join(text.split())


def split_quantity(text: str) -> tuple[float, str, bool]:
    """Split a text such as '1/50 rad' into its number, its unit, and whether the number was a fraction."""
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(fault(None, "units.too-long", most=MAX_TEXT_LENGTH, count=len(text)))
    match = _QUANTITY.fullmatch(normalise(text))
    if not match:
        raise InputError(fault(None, "units.not-a-number", got=quoted(text)))
    sign, digits, power, tens, divisor, unit = match.groups()
    if unit[:1] in (",", "'", "、", "_") or (unit[:1].isdigit() and not unit.startswith("1/")):
        raise InputError(fault(None, "units.ambiguous-number", got=quoted(text)))
    number = float(f"{sign}{digits.replace(',', '')}e{power or tens or 0}")
    if divisor is not None:
        if float(divisor) == 0:
            raise InputError(fault(None, "units.divides-by-zero", got=quoted(text)))
        number /= float(divisor)
    if not math.isfinite(number) or (number == 0 and digits.strip("0.")):
        raise InputError(fault(None, "units.out-of-reach", got=quoted(text)))
    return number, unit, divisor is not None


def parse_number(text: str) -> float:
    """Read a number that has no unit."""
    number, unit, _ = split_quantity(text)
    if unit:
        raise InputError(fault(None, "units.not-a-number-alone", got=quoted(text)))
    return number


def _build_registry() -> tuple[pint.UnitRegistry, dict[str, tuple[float, str]]]:  # type: ignore[type-arg]
    registry: pint.UnitRegistry = pint.UnitRegistry(None)  # type: ignore[type-arg]
    for dimension, name in (BASE_UNITS | {"[angle]": "rad"}).items():
        registry.define(f"{name} = {dimension}")
    for name, definition in UNITS["derived"].items():
        registry.define(f"{name} = {definition}")
    atoms = {name: (1.0, name) for name in (*BASE_UNITS.values(), "rad", *UNITS["derived"])}
    for name, prefixes in UNITS["prefixed"].items():
        atoms |= {prefix + name: (UNITS["prefixes"][prefix], name) for prefix in prefixes}
    return registry, atoms | {spelling: atoms[name] for spelling, name in UNITS["spellings"].items()}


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
    key, instead = UNITS["ambiguous"].get(name, ("", ""))
    advice = key and Message(f"units.{key}", unit=instead)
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

    powers = dict(unit.powers)
    # A stress intensity stays in MPa·√mm, which has no whole powers of N and mm.
    if language == "ja" and "MPa" in powers and all(power % 1 == 0 for power in powers.values()):
        stress = powers.pop("MPa")
        powers |= {"N": powers.get("N", 0) + stress, "mm": powers.get("mm", 0) - 2 * stress}
    above = "·".join(raised(atom, power) for atom, power in powers.items() if power > 0)
    below = [raised(atom, -power) for atom, power in powers.items() if power < 0]
    if not below:
        return above
    return f"{above or 1}/" + (below[0] if len(below) == 1 else f"({'·'.join(below)})")
