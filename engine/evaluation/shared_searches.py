"""Solves a search for all the rows of a series at once, and for many single cases at once.

Cases with histories of their own cannot be one array. Each runs alone until it needs a search, and waits there for
the others; its frame keeps what it has computed, so that starting again costs little.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..language import Expr, tree
from ..units.conversion import Floats
from .array_frame import Values
from .scalar_frame import Invalid, ScalarFrame
from .search_methods import Found
from .searches import solve_between
from .trial_lanes import Problems, search_key

Result = TypeVar("Result")


class Asker(Protocol):
    """A case's side of a search."""

    frame: ScalarFrame
    count: int  # of its problems: the rows of a series, or one

    def parameter(self, expr: Expr) -> Values:
        """A formula's value for each of its problems, or NaN."""


class Postponed(Exception):
    """A frame needs a search that others may need too. Once that is in its `shared`, it can go on."""

    def __init__(self, search: tree.Search, asker: Asker, shared: dict[object, Found]) -> None:
        self.search, self.asker, self.shared = search, asker, shared


class RowSolutions(NamedTuple):
    """What a search found in each row, which is NaN where it found nothing."""

    value: Floats
    point: Floats
    has_failed: NDArray[np.bool_]  # as opposed to finding that no such value exists


def solve_rows(search: tree.Search, asker: Asker, found: Found | None) -> RowSolutions:
    """Solve a search along a series. `found` is what arrays found for it along with other cases."""
    frame = asker.frame
    found = found or Problems(frame, search, asker.count, asker.parameter).solve()
    rows = RowSolutions(found.value.copy(), found.point.copy(), found.unsure.copy())
    if rows.has_failed.any():
        low, high = (np.full(asker.count, asker.parameter(end)) for end in (search.low, search.high))
        for row in np.flatnonzero(rows.has_failed).tolist():
            try:
                solution = solve_between(frame, search, float(low[row]), float(high[row]), row)
            except Invalid:
                continue  # as with any formula, a row that has no value is an error only once it is used
            rows.has_failed[row] = False
            if solution.value is not None:
                rows.value[row], rows.point[row] = solution.value, solution.point
    return rows


def side_by_side(tasks: Iterable[Callable[[], Result]]) -> list[Result]:
    """The result of each task. One that is `Postponed` is called again once its search is solved."""
    results: dict[int, Result] = {}
    waiting: dict[tuple[int, int, tree.Search], list[tuple[int, Callable[[], Result], Postponed]]] = defaultdict(list)
    ready: Iterable[tuple[int, Callable[[], Result]]] = enumerate(tasks)
    while True:
        for index, task in ready:
            try:
                results[index] = task()
            except Postponed as wait:
                key = wait.search.target.slot, id(wait.asker.frame.program), wait.search
                waiting[key].append((index, task, wait.with_traceback(None)))
        if not waiting:
            return [results[index] for index in range(len(results))]
        # The earliest search goes first, so that cases which need it catch up with those which do not.
        group = waiting.pop(min(waiting, key=lambda key: key[0]))
        _solve_for([wait for *_, wait in group])
        ready = [(index, task) for index, task, _ in group]


def _solve_for(waits: Sequence[Postponed]) -> None:
    """Solve one search of one program for all these frames."""
    search, askers = waits[0].search, [wait.asker for wait in waits]
    counts = [asker.count for asker in askers]

    def parameter(expr: Expr) -> Values:
        each = side_by_side([partial(asker.parameter, expr) for asker in askers])  # it may need a search itself
        if not any(isinstance(values, np.ndarray) for values in each):
            return each[0] if len(set(each)) == 1 else np.array(each).repeat(counts)
        return np.concatenate([np.full(count, values) for count, values in zip(counts, each, strict=True)])

    found = Problems(askers[0].frame, search, sum(counts), parameter).solve()
    for wait, end, count in zip(waits, np.cumsum(counts).tolist(), counts, strict=True):
        own = slice(end - count, end)
        wait.shared[search_key(search)] = Found(found.value[own], found.point[own], found.unsure[own])
