"""What `Check.limits` returns, its JSON, and the checklist as a file."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import getitem
from pathlib import Path
from typing import Literal, cast, overload

from typing_extensions import TypedDict

from ..document.model import Document
from ..messages import InputError, fault
from ..studies.limits import Reading, Surveyed
from ..studies.remedies import Mend, mends_of
from .outputs import DOCUMENT_FORMATS, SheetOptions, checked_path, render_document
from .overwriting import write_keeping

LIMITS_FORMAT = 1
Basis = Literal["stated", "tested", "ours"]
State = Literal["within", "outside", "unchecked"]


class RemedyLine(TypedDict):
    input: str
    value: float | str | bool
    unit: str
    breaks: list[str]


class LimitLine(TypedDict):
    quantity: str
    basis: Basis
    state: State
    value: float | str | bool | None
    low: float | None
    high: float | None
    unit: str
    margin: float | None
    needs: list[str]
    remedies: list[RemedyLine]
    factors: list[RemedyLine]
    limit: str
    citations: list[str]
    row: int | None


class LimitsLine(TypedDict):
    """Every limit of one case that applies or may apply."""

    format: int
    check: str
    limits: list[LimitLine]


@dataclass(frozen=True)
class Remedy:
    """An input's nearest value that mends a breach alone. `breaks` names the quantities that then leave a range."""

    input: str
    value: float | str | bool
    unit: str
    breaks: tuple[str, ...]


class Limit:
    """One validity limit in one case. Its value, bounds and margin are in `unit`."""

    def __init__(self, surveyed: Surveyed, reading: Reading) -> None:
        self._surveyed, self._reading = surveyed, reading

    @property
    def quantity(self) -> str:
        """The name under which `out_of_range` reports a breach."""
        return self._reading.form.limit.name

    @property
    def limit(self) -> str:
        """The comparison that must hold."""
        return self._reading.form.formula

    @property
    def basis(self) -> Basis:
        return cast(Basis, self._reading.form.limit.source.basis)  # breaking a physical limit is bad input

    @property
    def citations(self) -> tuple[str, ...]:
        return tuple(citation.brief() for citation in self._reading.form.citations)

    @property
    def state(self) -> State:
        return self._reading.state

    @property
    def value(self) -> float | str | bool | None:
        """The side of the comparison that is bounded, which may be a formula of the quantity; None if unknown."""
        return self._reading.value

    @property
    def low(self) -> float | None:
        """None for an open end, a bound that lacks an input, or a limit on a choice."""
        return self._reading.low

    @property
    def high(self) -> float | None:
        """None as for `low`."""
        return self._reading.high

    @property
    def unit(self) -> str:
        return self._reading.form.unit

    @property
    def margin(self) -> float | None:
        """The distance to the nearer bound, negative outside."""
        return self._reading.margin

    @property
    def row(self) -> int | None:
        """For a limit on each row of a series, the row with the least margin, from 1."""
        return None if self._reading.row is None else self._reading.row + 1

    @property
    def needs(self) -> tuple[str, ...]:
        """The inputs for want of which it is unchecked."""
        return tuple(need.name for need in self._surveyed.needs(self._reading))

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """For a breach, each given input that mends it alone. They are searched for when first read."""
        return tuple(_remedy(mend) for mend in self._mends if not mend.variable.is_factor)

    @property
    def factors(self) -> tuple[Remedy, ...]:
        """As `remedies`, for given series: each value is a factor on the whole series."""
        return tuple(_remedy(mend) for mend in self._mends if mend.variable.is_factor)

    @cached_property
    def _mends(self) -> list[Mend]:
        return mends_of(self._surveyed, self._reading)

    def _line(self) -> LimitLine:
        form, state, value, low, high, margin, _ = self._reading
        return {
            "quantity": form.limit.name,
            "basis": self.basis,
            "state": state,
            "value": value,
            "low": low,
            "high": high,
            "unit": form.unit,
            "margin": margin,
            "needs": list(self.needs) if state == "unchecked" else [],
            "remedies": _remedy_lines(self.remedies) if state == "outside" else [],
            "factors": _remedy_lines(self.factors) if state == "outside" else [],
            "limit": form.formula,
            "citations": [citation.brief() for citation in form.citations],
            "row": self.row,
        }

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return getitem, (Limits(self._surveyed), self._surveyed.readings.index(self._reading))

    def __repr__(self) -> str:
        return f"<steelclause limit {self.limit}: {self.state}>"


def _remedy(mend: Mend) -> Remedy:
    return Remedy(mend.variable.name, mend.setting, mend.variable.unit, mend.breaks)


def _remedy_lines(remedies: Sequence[Remedy]) -> list[RemedyLine]:
    return [{"input": r.input, "value": r.value, "unit": r.unit, "breaks": list(r.breaks)} for r in remedies]


class Limits(Sequence[Limit]):
    """Every limit of a case that applies or may apply."""

    def __init__(self, surveyed: Surveyed) -> None:
        self._surveyed = surveyed
        self._limits = tuple([Limit(surveyed, reading) for reading in surveyed.readings])

    @overload
    def __getitem__(self, index: int) -> Limit: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Limit, ...]: ...

    def __getitem__(self, index: int | slice) -> Limit | tuple[Limit, ...]:
        return self._limits[index]

    def __iter__(self) -> Iterator[Limit]:
        return iter(self._limits)

    def __len__(self) -> int:
        return len(self._limits)

    @property
    def outside(self) -> tuple[Limit, ...]:
        return tuple(limit for limit in self if limit.state == "outside")

    @property
    def unchecked(self) -> tuple[Limit, ...]:
        return tuple(limit for limit in self if limit.state == "unchecked")

    def to_dict(self) -> LimitsLine:
        """What `steelclause limits --json` prints."""
        lines = [limit._line() for limit in self]
        return {"format": LIMITS_FORMAT, "check": self._surveyed.runner.ruleset.name, "limits": lines}

    def write_checklist(
        self, path: str | os.PathLike[str], *, language: Literal["en", "ja"] = "en", date: str | None = None
    ) -> None:
        """Write the validity checklist, as .html, .pdf or .docx."""
        from ..reports.limits.case import case_checklist

        options = SheetOptions.of(language, date=date)
        write = checklist_writer(checked_path(path), options)
        write(case_checklist(self._surveyed, options.language, options.date))

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return Limits, (self._surveyed,)

    def __repr__(self) -> str:
        from ..reports.limits.case import case_lines

        return "\n".join(case_lines(self._surveyed, "en"))


def checklist_writer(path: str | os.PathLike[str], options: SheetOptions) -> Callable[[Document], Path | None]:
    """A function that writes a checklist to `path`, as `write_keeping` does. A wrong ending is refused at once."""
    if (ending := Path(path).suffix.lower()) in DOCUMENT_FORMATS:
        return lambda document: write_keeping(Path(path), render_document(document, ending, options))
    raise InputError(fault(path, "limits.bad-ending"))
