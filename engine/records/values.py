"""Decides whether two recorded values agree, and prints them so that a difference shows."""

import json
import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from ..errors import InputError
from ..messages import Message
from ..trace.digits import DIGITS, fewest_digits, significant
from ..units.conversion import Scale, scale_between
from .models import AnyRecord, Series, Step, Value

Shown = str | Message
ROUNDING = 1e-9
# A root or a peak is found only so closely, and another machine's last digit can end the search elsewhere.
SEARCH_ROUNDING = 1e-6
_NEARLY_ZERO = 1e-13
_MAX_SHOWN = 100


@dataclass(frozen=True)
class Agreement:
    """The tolerance within which two numbers count as the same."""

    relative: float
    absolute: float = _NEARLY_ZERO

    @classmethod
    def within(cls, record: AnyRecord) -> Self:
        return cls(SEARCH_ROUNDING if record.outline.has_search else ROUNDING)

    def at(self, step: Step) -> "Agreement":
        """The tolerance of one step: none for a typed value, and an absolute one for the residual of a root."""
        if step.origin in ("input", "override"):
            return Agreement(1e-14, 0)
        return Agreement(self.relative, self.relative) if step.within in ("root", "first_root") else self

    def of(self, a: object, b: object) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return len(a) == len(b) and all(map(self.of, a, b))
        if isinstance(a, float) and isinstance(b, float):
            return math.isclose(a, b, rel_tol=self.relative, abs_tol=self.absolute)
        return type(a) is type(b) and a == b

    def of_values(self, a: Value, b: Value) -> bool:
        """Long series agree if their summaries do; their digests hold on one kind of machine only."""
        if a.unit != b.unit:
            with suppress(InputError):
                before, after = scale_between(a.unit, b.unit), scale_between(b.unit, b.unit)
                if before and after:
                    return self.of(_converted(_numbers(a), before, after), _numbers(b))
            return False
        if a.series and b.series and a.series.largest is None and a.series.sha256 != b.series.sha256:
            return False
        return self.of(_numbers(a), _numbers(b))


def _numbers(value: Value) -> list[object]:
    series = value.series
    if series is None:
        return [value.value]
    return [value.value, series.rows, series.values, series.smallest, series.largest, series.last, series.mean_size]


def _converted(value: object, before: Scale, after: Scale) -> object:
    if isinstance(value, list):
        return [_converted(item, before, after) for item in value]
    return after.outward(before.inward(value)) if isinstance(value, float) else value


def shown_apart(a: Value | None, b: Value | None) -> tuple[Shown, Shown]:
    """Two values, with the fewest digits that tell them apart."""
    return fewest_digits(lambda digits: (_shown(a, digits), _shown(b, digits)), lambda pair: pair[0] != pair[1])


def _shown(value: Value | None, digits: int = DIGITS) -> Shown:
    if value is None:
        return Message("records.not-computed")
    if value.series:
        return _series(value.series, value.unit, digits)
    return Message("trace.none") if value.value is None else f"{_single(value.value, digits)} {value.unit}".strip()


def _single(value: object, digits: int) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_single(item, digits) for item in value)}]"
    return significant(value, digits) if isinstance(value, float) else as_text(value)


def _series(series: Series, unit: str, digits: int) -> Shown:
    if series.values is not None:
        return f"{_single(series.values, digits)} {unit}".strip()
    span = Message(
        "records.span", _single(series.smallest, digits), f"{_single(series.largest, digits)} {unit}".strip()
    )
    return Message("records.series", series.rows, "" if series.largest is None else span, (series.sha256 or "")[:8])


def as_text(typed: object) -> str:
    """A typed value on one line, cut short if it is long."""
    text = typed if isinstance(typed, str) and typed.isprintable() else json.dumps(typed, ensure_ascii=False)
    return text if len(text) <= _MAX_SHOWN else text[: _MAX_SHOWN - 3] + "..."
