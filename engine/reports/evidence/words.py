"""The report's wording, and its numbers as text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ... import messages
from ...document.model import Rich, Span
from ...evidence.printed import printed_digits
from ...language.symbols import parse_symbol, plain_symbol
from ...packs.models import Quantity
from ...packs.ruleset import Ruleset
from ...packs.schema import Text
from ...units.numbers import normalise, split_quantity
from ...units.unit import parse_unit, printed_unit

_MAX_LISTED_VALUES = 6


@dataclass(frozen=True)
class Words:
    language: str

    def __call__(self, key: str | Text | None, /, **values: object) -> str:
        """A phrase of the report by its key, or a pack's text."""
        if not isinstance(key, str):
            return key(self.language) if key else ""
        return messages.Words(self.language, "evidence").template(key).format(**values)

    def each(self, keys: str) -> list[str]:
        return [self(key) for key in keys.split()]

    def footing(self, footing: str) -> Span:
        return Span(self(f"footing-{footing}"), "quiet" if footing == "printed" else "tag")

    def unit(self, unit: str) -> str:
        return printed_unit(parse_unit(unit), self.language)

    def amount(self, digits: str, unit: str) -> str:
        shown = self.unit(unit)
        return digits.replace("-", "−") + (shown if shown in ("", "°") else f"\u00a0{shown}")

    def typed(self, quantity: Quantity, value: Any) -> str:
        """A value as an evidence file gives it."""
        if isinstance(value, Mapping):
            rows = value["values"]
            numbers = [number for row in rows for number in (row if isinstance(row, list) else [row])]
            if len(numbers) > _MAX_LISTED_VALUES:
                return self("series", count=len(rows))
            return self.amount(f"({', '.join(map(str, numbers))})", value["unit"])
        if not quantity.is_number:
            return self((quantity.choices or {}).get(value)) or str(value).lower()
        unit = split_quantity(str(value))[1]
        return self.amount(normalise(str(value)).removesuffix(unit).strip(), unit)

    def computed(self, quantity: Quantity, value: float | str | None, like: str) -> str:
        """In the unit of the source's value, with a digit more and at least three that count."""
        if not isinstance(value, float):
            return self("no-value") if value is None else self.typed(quantity, value)
        places = max(0, 1 - int(printed_digits(like).as_tuple().exponent))
        digits = f"{value + 0.0:.{places}f}"
        if value and len(digits.lstrip("-0.").replace(".", "")) < 3:
            digits = f"{value:#.3g}"
        return self.amount(digits, split_quantity(like)[1])

    def inputs(self, ruleset: Ruleset, inputs: Mapping[str, Any]) -> str:
        quantities = ((ruleset.entries[name].quantity, value) for name, value in inputs.items())
        return ", ".join(
            f"{symbol(quantity)}\u00a0=\u00a0{self.typed(quantity, value)}" for quantity, value in quantities
        )

    def outside(self, ruleset: Ruleset, names: Iterable[str]) -> Rich:
        symbols = ", ".join(symbol(ruleset.entries[name].quantity) for name in names)
        return [" ", Span(self("outside"), "alert"), f" {symbols}"] if symbols else ""


def symbol(quantity: Quantity) -> str:
    return plain_symbol(parse_symbol(quantity.symbol))


def percent(share: float | None, sign: str = "") -> str:
    if share is None:
        return "–"
    return f"{round(100 * share, 2) + 0.0:{sign}.2f}\u00a0%".replace("-", "−")
