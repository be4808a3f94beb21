"""A checker with a calculator: reads typeset MathML by the usual conventions, and knows nothing of the engine."""

import math
import re
import unicodedata
from functools import cache
from xml.etree import ElementTree

import pint

_SIGNS = {"×": "*", "⋅": "*", "−": "-", "𝜋": "pi"}
_FUNCTIONS = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "atan2", "ceil", "floor", "log10")},
    **{"ln": math.log, "arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "pi": math.pi},
    **{"min": min, "max": max, "abs": abs, "round": round},
}
_UNITS = pint.UnitRegistry()
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


@cache
def factor(unit):
    """To SI. A temperature stays its Celsius number, as in the sources."""
    unit = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"**({power[0].translate(_RAISED)})", unit)
    unit = re.sub(r"√(\w+)", r"\1**0.5", unit).replace("·", "*").replace("°C", "K").replace("°", "degree")
    return _UNITS(f"1 {unit}").to_base_units().magnitude if unit.strip() else 1


def spelt(element):
    """An element as Python, with a result between ⟦ and ⟧ and a ? for each symbol."""
    text, parts = "".join(element.itertext()).replace("\u00a0", " "), [spelt(child) for child in element]
    match element.tag:
        case "mtext" if element.get("class") == "unit":
            return f"*{factor(text.strip())!r}"
        case "mtext":
            return f"⟦{text}⟧" if element.get("class") == "result" else text.strip() and "?"
        case "mi" if text != "𝜋" and unicodedata.name((text or "𝑥")[0]).startswith(("MATHEMATICAL", "PLANCK")):
            return "?"
        case "mi" | "mn" | "mo":
            return _SIGNS.get(text, text)
        case "mfrac":
            return f"(({parts[0]})/({parts[1]}))"
        case "msqrt":
            return f"sqrt({''.join(parts)})"
        case "msup":
            return f"{parts[0]}**({parts[1]})"
        case "mrow" if parts[0] == parts[-1] == "|":
            return f"abs({''.join(parts[1:-1])})"
    return "".join(parts)


def worked(line):
    """For a line `symbol = formula = numbers = result`: what the numbers give and what is printed, in one unit."""
    *sides, result = spelt(ElementTree.fromstring(line)).split("=")
    number = re.fullmatch(r"⟦(−?[\d.]+?)?(?:×?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?((?: .*|°)?)⟧", result)
    is_search_or_rebinding = "<munder>" in line or (sides and "]" in sides[-1])
    if len(sides) < 2 or not number or "?" in sides[-1] or is_search_or_rebinding:
        return None
    try:
        value = eval(sides[-1], {"__builtins__": {}}, _FUNCTIONS)
    except NameError:  # an upright symbol, such as YR
        return None
    digits, power, unit = number.groups()
    shown = float(f"{(digits or '1').replace('−', '-')}e{(power or '0').translate(_RAISED)}")
    return value / factor(unit), shown
