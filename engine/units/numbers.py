"""Numbers as people type them. Anything with two readings is refused."""

import math
import re
import unicodedata

from ..errors import InputError, fault, quoted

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
