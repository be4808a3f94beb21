"""An input that a study varies: its unit, its own setting, and the settings that a user types for it."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..evaluation import Case, Runner, read_input
from ..language import Type, tree
from ..messages import InputError, Message, fault, faults_within, quoted, suggestion
from ..packs.models import Quantity
from ..packs.ruleset import Entry
from ..trace.digits import DIGITS, significant
from ..trace.wording import with_unit
from ..units.conversion import Floats, Scale, is_pint_quantity, scale_between, scale_in, scale_of, tidy, unwrap_pint
from ..units.unit import Kind, normalise, parse_unit, split_quantity

Setting = float | str | bool


@dataclass(frozen=True, eq=False)
class VariedInput:
    """An input and the unit of its settings. A setting is one value that a study gives it."""

    entry: Entry
    unit: str  # of its settings; "" for a factor or a choice
    own: Setting | None  # its setting in the case, if it is given or has a constant default
    series: Floats | None = None  # what a factor multiplies, in the engine's units
    has_axis: bool = False

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def quantity(self) -> Quantity:
        return self.entry.quantity

    @property
    def is_factor(self) -> bool:
        return self.series is not None

    @property
    def choices(self) -> tuple[Setting, ...]:
        if self.quantity.reader and not self.quantity.choices and self.own:
            return (self.own,)
        return (False, True) if self.quantity.boolean else tuple(self.quantity.choices or ())

    @property
    def declared(self) -> str:
        """The unit that the pack declares, which a setting's unit must fit."""
        return "" if self.is_factor else self.quantity.unit

    @property
    def kind(self) -> Kind:
        return parse_unit(self.declared).kind

    @property
    def is_in_degrees(self) -> bool:
        """Whether it is a temperature or a shift of one, for which a ratio of settings means nothing."""
        return self.kind in (Kind.TEMPERATURE, Kind.SHIFT)

    @property
    def scale(self) -> Scale:
        return scale_of(self.unit, self.declared)

    @property
    def title(self) -> Message | str:
        return Message("study.factor-on", self.name) if self.is_factor else self.name

    def typed(self, setting: Setting) -> object:
        """The setting as a case would give it."""
        if self.series is not None:
            unit = self.quantity.unit
            with np.errstate(over="ignore"):
                return {"values": scale_in(unit).outward(self.series * float(setting)), "unit": unit}
        return setting if self.choices else f"{float(setting)!r} {self.unit}".strip()

    def text(self, setting: Setting, digits: int = DIGITS, language: str = "en") -> str:
        if isinstance(setting, str | bool):
            return with_unit(tree.Word(setting))
        return with_unit(tree.Number(setting, significant(setting, digits), self.unit), language)

    def read(self, typed: object) -> float | Floats:
        """A user's value, or array of values, as settings."""
        quantity = self.quantity.model_copy(update={"unit": self.declared, "length": None})
        with faults_within(self.title):
            value = self.scale.outward(read_input(typed, quantity, Type()))
        return tidy(value) if isinstance(value, float) else value

    def span(self, ends: object) -> tuple[float, float]:
        """The ends of a range typed as '6..12 mm', '6 mm..1.2 cm' or a pair of values."""
        if isinstance(ends, str) and len(parts := normalise(ends).split("..")) == 2 and "..." not in ends:
            with suppress(InputError):
                parts[0] += "" if split_quantity(parts[0])[1] else f" {split_quantity(parts[1])[1]}"
            ends = parts
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(fault(self.title, "study.expected-range", unit=self.unit, got=quoted(ends)))
        low, high = map(self.read, ends)
        if not (isinstance(low, float) and isinstance(high, float) and low < high and np.isfinite(high - low)):
            raise InputError(fault(self.title, "study.range-order", got=quoted(ends)))
        return low, high


def varied_input(runner: Runner, case: Case, name: str) -> VariedInput:
    if not isinstance(name, str) or name not in runner.public:
        hint = suggestion(str(name), runner.public)
        raise InputError(fault(None, "study.no-input", check=runner.ruleset.name, name=quoted(name), hint=hint))
    entry, shape = runner.public[name], runner.shapes[name]
    quantity, typed = entry.quantity, case.inputs.get(name, entry.quantity.default)
    with faults_within(name):
        own = None if typed is None else read_input(typed, quantity, shape)
    if shape.axis and quantity.is_number and isinstance(own, np.ndarray):
        return VariedInput(entry, "", 1.0, own, has_axis=True)
    if shape.axis and not (quantity.single and quantity.is_number):
        raise InputError(fault(name, "study.series-not-given"))
    if isinstance(own, np.ndarray):
        raise InputError(fault(name, "study.this-input-is-array"))
    if not quantity.is_number:
        if quantity.reader and not (quantity.choices or own):
            raise InputError(fault(name, "catalogues.nothing-listed"))
        return VariedInput(entry, "", own)
    unit = _users_unit(typed, quantity.unit)
    own = None if own is None else tidy(scale_of(unit, quantity.unit).outward(own))
    return VariedInput(entry, unit, own, has_axis=bool(shape.axis))


def _users_unit(typed: object, declared: str) -> str:
    if is_pint_quantity(typed):
        return unwrap_pint(typed, declared)[1]
    unit = split_quantity(typed)[1] if isinstance(typed, str) else declared
    return unit if scale_between(unit, declared) else declared
