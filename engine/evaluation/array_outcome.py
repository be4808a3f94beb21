"""The outcomes of many cases, as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from operator import ior
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, fault
from ..packs.ruleset import Ruleset
from ..plan.nodes import ResolvedLimit, Verdict
from ..plan.plan import Plan
from ..progress import checkpoint
from ..units.conversion import Floats
from .array_frame import Values, decode, encode
from .buffers import aligned_arrays
from .case import MAX_COPIED_CASES, Case
from .masks import LaneMask, negate
from .outcome import Outcome, unused_inputs

NO_VERDICT, PASS, FAIL = 0, 1, 2
VERDICT_CODES: dict[Verdict, int] = {None: NO_VERDICT, "pass": PASS, "fail": FAIL}
Mask = NDArray[np.bool_]
_MASKS_AT_ONCE = 8
Key = TypeVar("Key")


@dataclass(eq=False)
class Outcomes:
    """Arrays with one element a case. An `invalid` case has no values and no verdict."""

    case: Case
    plan: Plan
    count: int
    one: Callable[[int], Outcome]  # the whole outcome of one case, for its trace
    wanted: dict[str, str] = field(default_factory=dict)
    breaches: dict[ResolvedLimit, Mask] = field(default_factory=dict)
    unchecked: dict[ResolvedLimit, Mask] = field(default_factory=dict)
    remarks: dict[str, Mask] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)  # by any case
    partly_used: list[tuple[slice, Mask]] = field(default_factory=list)  # the cases of each input that only some use

    def __post_init__(self) -> None:
        self.verdicts = np.zeros(self.count, dtype=np.int8)
        self.invalid = np.zeros(self.count, dtype=bool)
        self.alone = np.zeros(self.count, dtype=bool)  # the cases that are invalid, or were run again singly
        self._errors: dict[int, InputError] = {}
        self._ratios = np.empty(self.count)  # not finite where there is none
        self._values: dict[str, Floats] = {}
        self._spare_masks: list[Mask] = []

    @property
    def ruleset(self) -> Ruleset:
        return self.plan.ruleset

    def error_of(self, index: int) -> InputError:
        """What is wrong with an invalid case. It is run singly only now, if the arrays could tell it was invalid."""
        if index not in self._errors:
            self.rerun(index)
        return self._errors[index]

    def value(self, name: str) -> Any:
        """In the engine's units. It is a masked array if some case has no such value."""
        return _masked(self._values[name], decode(self._values[name], self.plan.named[name]))

    @property
    def ratios(self) -> Any:
        """The governing ratio, masked where there is none."""
        return _masked(self._ratios, self._ratios)

    @property
    def outside(self) -> Mask:
        return reduce(ior, self.breaches.values(), np.zeros(self.count, dtype=bool))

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
        then = np.array([values[index] for values in (self._ratios, *self._values.values())])
        numbers = np.array([np.nan if value is None else encode(value) for value in now])
        if not np.allclose(numbers, np.where(np.isfinite(then), then, np.nan), 1e-6, 1e-12, equal_nan=True):
            raise InputError(fault(None, "evaluation.array-changed"))
        return outcome

    def store(self, name: str, unit: str, where: slice | int, value: Values) -> None:
        if name not in self._values:
            # Every later block either stores its own lanes, or has them run again.
            self._values[name], self.wanted[name] = np.empty(self.count), unit
            self._values[name][: where.start if isinstance(where, slice) else None] = np.nan
        self._values[name][where] = value

    def mark(self, masks: dict[Key, Mask], key: Key, where: slice | int, lanes: LaneMask) -> None:
        if lanes is not False:
            if key not in masks:
                self._spare_masks = self._spare_masks or aligned_arrays(_MASKS_AT_ONCE, self.count, bool)
                masks[key] = self._spare_masks.pop()
                masks[key][:] = False
            masks[key][where] = lanes

    def judge(self, where: slice, verdicts: NDArray[np.int8] | int, ratios: list[Values], judged: LaneMask) -> None:
        """Store the verdicts and, in the lanes that have one, the largest of the ratios."""
        self.verdicts[where], governing = verdicts, self._ratios[where]
        largest = ratios[0] if ratios else np.nan
        for ratio in ratios[1:]:
            largest = np.maximum(largest, ratio, out=governing)
        if largest is not governing:
            governing[:] = largest
        if judged is not True:
            np.copyto(governing, np.nan, where=negate(judged))

    def drop_empty_marks(self) -> None:
        self.breaches, self.unchecked = _not_empty(self.breaches), _not_empty(self.unchecked)
        self.remarks = _not_empty(self.remarks)

    def discard(self, cases: int | NDArray[np.intp]) -> None:
        """Forget what the arrays gave for these cases."""
        for mask in (*self.breaches.values(), *self.unchecked.values(), *self.remarks.values()):
            mask[cases] = False
        for values in (*self._values.values(), self._ratios):
            values[cases] = np.nan
        self.verdicts[cases], self.alone[cases] = NO_VERDICT, True

    def rerun(self, index: int) -> None:
        """Run one case singly, and put its outcome in the arrays."""
        checkpoint(index, self.count)
        self.discard(index)
        try:
            outcome = self.one(index)
            remarks = outcome.remarks
        except InputError as error:
            self._errors[index], self.invalid[index] = error, True
            return
        for name, unit in outcome.wanted.items():
            if not self.plan.named[name].type.axis:
                self.store(name, unit, index, np.nan if (value := outcome.value(name)) is None else encode(value))
        self.verdicts[index] = VERDICT_CODES[outcome.verdict]
        self._ratios[index] = np.nan if outcome.ratio is None else outcome.ratio
        for finding in (finding for finding in outcome.findings if finding.state != "within"):
            self.mark(self.breaches if finding.state == "outside" else self.unchecked, finding.limit, index, True)
        for remark in remarks:
            self.mark(self.remarks, remark.name, index, True)
        self.used |= outcome.used


def _not_empty(masks: dict[Key, Mask]) -> dict[Key, Mask]:
    return {key: mask for key, mask in masks.items() if mask.any()}


def _masked(floats: Floats, values: Any) -> Any:
    if (finite := np.isfinite(floats)).all():
        return values
    return np.ma.masked_array(np.where(finite, values, 0) if values is floats else values, ~finite)
