"""The outcomes of many cases, as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..packs.ruleset import Ruleset
from ..plan.nodes import ResolvedLimit
from ..plan.plan import Plan
from ..units.conversion import Floats
from .array_frame import decode, encode
from .case import Case
from .input_values import MAX_COPIED_CASES
from .outcome import Outcome, unused_inputs

NO_VERDICT, PASS, FAIL = 0, 1, 2
Mask = NDArray[np.bool_]


@dataclass(eq=False)
class Outcomes:
    """Arrays with one element a case. A case in `errors` has no values and no verdict."""

    case: Case
    plan: Plan
    count: int
    one: Callable[[int], Outcome]  # the whole outcome of one case, for its trace
    wanted: dict[str, str] = field(default_factory=dict)
    errors: dict[int, InputError] = field(default_factory=dict)
    breaches: dict[ResolvedLimit, Mask] = field(default_factory=dict)
    unchecked: dict[ResolvedLimit, Mask] = field(default_factory=dict)
    remarks: dict[str, Mask] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)  # by any case
    forks: list[tuple[slice, Mask]] = field(default_factory=list)  # the lanes of each input that only some use
    alone: list[int] = field(default_factory=list)  # the cases that were run again, singly

    def __post_init__(self) -> None:
        self.verdicts = np.zeros(self.count, dtype=np.int8)
        self._ratios = np.empty(self.count)
        self._values: dict[str, Floats] = {}

    @property
    def ruleset(self) -> Ruleset:
        return self.plan.ruleset

    def value(self, name: str) -> Any:
        """In the engine's units. It is a masked array if some case has no such value."""
        return _masked(self._values[name], decode(self._values[name], self.plan.named[name]))

    @property
    def ratios(self) -> Any:
        """The governing ratio, masked where there is none."""
        return _masked(self._ratios, self._ratios)

    @property
    def outside(self) -> Mask:
        return np.logical_or.reduce([np.zeros(self.count, dtype=bool), *self.breaches.values()])

    @property
    def plain_pass(self) -> Mask:
        return (self.verdicts == PASS) & ~self.outside

    @property
    def unused(self) -> tuple[str, ...]:
        return unused_inputs(self.case, self.plan, self.used, self.breaches)

    def checked_one(self, index: int) -> Outcome:
        """As `one`, for later use: a long array is not copied, and its owner may have changed it since."""
        outcome = self.one(index)
        if self.count <= MAX_COPIED_CASES:
            return outcome
        now = [outcome.ratio, *(outcome.value(name) if name in outcome.wanted else None for name in self._values)]
        then = [self._ratios[index], *(values[index] for values in self._values.values())]
        if not np.allclose([np.nan if v is None else encode(v) for v in now], then, 1e-6, 1e-12, equal_nan=True):
            raise InputError("an input array has been changed since it was run; run it again")
        return outcome

    def store(self, name: str, unit: str, where: slice | int, value: Any) -> None:
        if name not in self._values:
            # Every later block either stores its own lanes, or has them run again.
            self._values[name], self.wanted[name] = np.empty(self.count), unit
            self._values[name][: where.start if isinstance(where, slice) else None] = np.nan
        self._values[name][where] = value

    def mark(self, masks: dict[Any, Mask], key: Any, where: slice | int, lanes: Any) -> None:
        if lanes is not False:
            if key not in masks:
                masks[key] = np.zeros(self.count, dtype=bool)
            masks[key][where] = lanes

    def judge(self, where: slice, verdicts: Any, ratios: Any) -> None:
        self.verdicts[where], self._ratios[where] = verdicts, ratios

    def drop_empty_marks(self) -> None:
        for masks in (self.breaches, self.unchecked, self.remarks):
            for key in [key for key, mask in masks.items() if not mask.any()]:
                del masks[key]  # type: ignore[arg-type]

    def rerun(self, index: int) -> None:
        self.alone.append(index)
        for masks in (self.breaches, self.unchecked, self.remarks):
            for mask in masks.values():
                mask[index] = False
        for values in self._values.values():
            values[index] = np.nan
        self.verdicts[index], self._ratios[index] = NO_VERDICT, np.nan
        try:
            outcome = self.one(index)
            notices = outcome.notices
        except InputError as error:
            self.errors[index] = error
            return
        for name, unit in outcome.wanted.items():
            if not self.plan.named[name].type.axis:
                self.store(name, unit, index, np.nan if (value := outcome.value(name)) is None else encode(value))
        self.verdicts[index] = {None: NO_VERDICT, "pass": PASS, "fail": FAIL}[outcome.verdict]
        self._ratios[index] = np.nan if outcome.ratio is None else outcome.ratio
        for finding in (finding for finding in outcome.findings if finding.state != "within"):
            self.mark(self.breaches if finding.state == "outside" else self.unchecked, finding.bound, index, True)
        for notice in notices:
            self.mark(self.remarks, notice.name, index, True)
        self.used |= outcome.used


def _masked(floats: Floats, values: Any) -> Any:
    gaps = np.isnan(floats)
    return np.ma.masked_array(np.where(gaps, 0, values) if values is floats else values, gaps) if gaps.any() else values
