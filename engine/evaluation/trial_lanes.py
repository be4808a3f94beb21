"""Runs a search across many problems, by putting all their trial points on the one axis of `Lanes`."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from ..language import Expr, tree
from ..plan.nodes import settled
from ..units.conversion import Floats
from .array_frame import Lanes, Truth, Values, encode
from .masks import LaneMask, both, either, negate, uniform
from .scalar_frame import ScalarFrame, Stop
from .search_methods import Found, Indices, find

POINTS_AT_ONCE = 16_000  # the working arrays then stay in the processor's cache


def search_key(search: tree.Search) -> tuple[object, ...]:
    """What searches that have the same solution share."""
    return "peak" if search.method == "peak_at" else search.method, search.target, search.low, search.high


class Problems:
    """One search for each of `count` cases or rows. It is the `Target` of the numerical methods.

    `parameter` gives each problem's value of a formula that does not depend on the trial variable, or NaN.
    """

    def __init__(
        self,
        frame: ScalarFrame,
        search: tree.Search,
        count: int,
        parameter: Callable[[Expr], Values],
        *,
        is_nested: bool = False,
    ) -> None:
        self.frame, self.search, self.count, self.is_nested = frame, search, count, is_nested
        self._compute = parameter
        self._parameters: dict[int, tuple[Values, bool]] = {}

    def parameter(self, expr: Expr) -> tuple[Values, bool]:
        """A parameter's values, and whether any is NaN."""
        if id(expr) not in self._parameters:
            values = self._compute(expr)
            has_gaps = np.isnan(values).any() if isinstance(values, np.ndarray) else values != values
            self._parameters[id(expr)] = values, bool(has_gaps)
        return self._parameters[id(expr)]

    def solve(self) -> Found:
        low, high = (np.full(self.count, self._compute(end)) for end in (self.search.low, self.search.high))
        return find(self.search.method, self, low, high)

    def along(self, problems: Indices, points: Floats) -> Floats:
        values, step = np.empty(points.shape), POINTS_AT_ONCE // points.shape[1]
        for part in (slice(start, start + step) for start in range(0, len(points), step)):
            _TrialLanes(self, problems[part], points[part], are_cases=False).fill(values[part].ravel())
        return values

    def at(self, problems: list[int], points: list[float]) -> list[float]:
        values = np.empty(len(points))
        if problems:
            _TrialLanes(self, np.array(problems), np.array(points)[:, None], are_cases=True).fill(values)
        return values.tolist()


class SearchingLanes(Lanes):
    """Lanes that solve each search across themselves. One that finds nothing holds NaN."""

    is_trial = False

    def __init__(self, frame: ScalarFrame, arrays: Mapping[int, Floats], *, are_cases: bool = True) -> None:
        super().__init__(frame, arrays, are_cases=are_cases)
        self.arrays, self.count = arrays, len(next(iter(arrays.values())))
        self.searches: dict[object, Found] = {}

    def whole(self, expr: tree.Search | tree.Call) -> Values:
        if not isinstance(expr, tree.Search) or not self.frame.program.sources(expr) & self.varying:
            return super().whole(expr)
        if (key := search_key(expr)) not in self.searches:
            self.searches[key] = Problems(self.frame, expr, self.count, self._or_nan, is_nested=self.is_trial).solve()
        found = self.searches[key]
        if (lacking := uniform(np.isnan(found.value))) is not False:
            self._give_up(lacking)
        return found.point if expr.method == "peak_at" else found.value

    def known_to_be(self, condition: Expr, truth: bool) -> LaneMask:
        """The array form of `decided`: the lanes in which a condition has this truth, whatever the trial point."""
        if isinstance(condition, tree.Logic) and settled(condition) is None:
            one_suffices = truth is (condition.operator == "or")
            return reduce(either if one_suffices else both, (self.known_to_be(x, truth) for x in condition.operands))
        suspect = self.suspect
        try:
            holds, unsure = self.truth(condition)
        except Stop:
            return False
        finally:
            self.suspect = suspect  # a lane that lacks only a trial point has met no fault
        return both(holds if truth else negate(holds), negate(unsure))

    def _or_nan(self, expr: Expr) -> Values:
        try:
            with self.watching():
                return self.value(expr)
        except Stop:
            return np.nan


class _TrialLanes(SearchingLanes):
    """A lane for each trial point of some problems. What does not depend on the point comes from its problem."""

    is_trial = True

    def __init__(self, problems: Problems, which: Indices, points: Floats, *, are_cases: bool) -> None:
        trial = problems.search.variable.slot
        super().__init__(problems.frame, {trial: points.ravel()}, are_cases=are_cases)
        self.problems, self.which, self.points_each = problems, which, points.shape[1]
        self.trial, self.sources = 1 << trial, problems.frame.program.sources
        self.varying = -1  # the problems may differ in anything, so nothing is read from the frame

    def fill(self, values: Floats) -> None:
        values[:] = self._or_nan(self.problems.search.target)

    def value(self, expr: Any) -> Values:
        if expr.__class__ is tree.Number or expr.__class__ is tree.Word:
            return encode(expr.value)
        if self.sources(expr) & self.trial:
            return super().value(expr)
        values, has_gaps = self.problems.parameter(expr)
        self.dirty |= has_gaps
        return values[self.which].repeat(self.points_each) if isinstance(values, np.ndarray) else values

    def truth(self, expr: Expr) -> Truth:
        if self.sources(expr) & self.trial:
            return super().truth(expr)
        value = self.value(expr)
        return uniform(value != 0), self.troubled(value)

    def _answer(self, predicate: tree.Predicate) -> Truth:
        if self.nodes[predicate.names[0].slot].type.axis:
            return False, self.troubled(self._give_up())
        return super()._answer(predicate)

    def get(self, slot: int) -> Values:
        if slot not in self.values:
            self.values[slot] = self.choose(self.nodes[slot])
        return self.values[slot]

    def whole(self, expr: tree.Search | tree.Call) -> Values:
        # A search at every point of a grid, or a third level, is left to a single run, which bounds the effort.
        is_deep = self.problems.is_nested or not self.are_cases
        return self._give_up() if is_deep or isinstance(expr, tree.Call) else super().whole(expr)

    def power(self, base: Values, exponent: Values, written: Expr) -> Values:
        # NumPy has short cuts for some single exponents, which would make a problem's bits depend on the others.
        if not (self.are_cases or isinstance(exponent, np.ndarray)) and self.sources(written):
            exponent = np.full(self.count, exponent)
        return super().power(base, exponent, written)
