"""The values of the evidence report as text."""

from collections.abc import Mapping
from typing import Any

from ...document.model import Span
from ...evidence.checking import Computed, printed_digits
from ...evidence.files import InputBasis
from ...messages import Words
from ...packs.models import Quantity
from ...packs.ruleset import Ruleset
from ...trace.wording import choice_text, symbol_text, typeset_amount
from ...units.unit import normalise, split_quantity

_MAX_LISTED_VALUES = 6


def headings(say: Words, keys: str) -> list[str]:
    """The headings of a table's columns, from their keys with spaces between."""
    return [say(key) for key in keys.split()]


def basis_tag(say: Words, basis: InputBasis) -> Span:
    return Span(say(f"basis-{basis}"), "quiet" if basis == "printed" else "tag")


def typed_text(say: Words, quantity: Quantity, value: Any) -> str:
    """A value as an evidence file gives it: a series, a choice, or a number with its unit."""
    if isinstance(value, Mapping):
        rows = value["values"]
        numbers = [typeset_amount(str(number)) for row in rows for number in (row if isinstance(row, list) else [row])]
        if len(numbers) > _MAX_LISTED_VALUES:
            return say("series", count=len(rows))
        return typeset_amount(f"({', '.join(numbers)})", value["unit"], say.language)
    if not quantity.is_number:
        return choice_text(value, quantity, say.language)
    unit = split_quantity(str(value))[1]
    return typeset_amount(normalise(str(value)).removesuffix(unit).strip(), unit, say.language)


def computed_text(say: Words, quantity: Quantity, value: Computed, like: str) -> str:
    """Our value in the unit of the source's `like`, with one digit more, and at least three significant digits."""
    if not isinstance(value, float):
        return say("no-value") if value is None else typed_text(say, quantity, value)
    places = max(0, 1 - int(printed_digits(like).as_tuple().exponent))
    digits = f"{value + 0.0:.{places}f}"
    if value and len(digits.lstrip("-0.").replace(".", "")) < 3:
        digits = f"{value:#.3g}"
    return typeset_amount(digits, split_quantity(like)[1], say.language)


def inputs_text(say: Words, ruleset: Ruleset, inputs: Mapping[str, object]) -> str:
    quantities = ((ruleset.entries[name].quantity, value) for name, value in inputs.items())
    return ", ".join(f"{symbol_text(q)}\u00a0=\u00a0{typed_text(say, q, value)}" for q, value in quantities)


def percent(share: float | None, sign: str = "") -> str:
    return "–" if share is None else typeset_amount(f"{round(100 * share, 2) + 0.0:{sign}.2f}", "%")
