"""A study runs one case many times; a search that the varied inputs do not reach is done once."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..evaluation.frame import Frame
from ..evaluation.program import Program
from ..evaluation.runner import Runner
from ..evaluation.searches import Solution


class ReusingRunner(Runner):
    """Shares the rules of another runner. It belongs to one study, so it is not for threads."""

    def __init__(self, runner: Runner) -> None:
        vars(self).update(vars(runner))
        self._last: Frame | None = None
        self._solved: dict[Program, dict[Any, tuple[Solution, dict[int, Any]]]] = {}

    def frame(self, values: Mapping[str, Any], pending: Iterable[str] = ()) -> Frame:
        if self._last is not None:
            self._remember(self._last)
        frame = self._last = super().frame(values, pending)
        for key, (solution, read) in self._solved.get(frame.program, {}).items():
            if all(_same(frame.get(slot), value) for slot, value in read.items()):
                frame.calls[key] = solution
        return frame

    def _remember(self, frame: Frame) -> None:
        plan, solved = frame.program.plan, self._solved.setdefault(frame.program, {})
        for key, solution in frame.calls.items():
            if isinstance(solution, Solution) and solution.stop is None and solved.get(key, (None,))[0] is not solution:
                _, target, low, high = key
                sources = plan.sources(target) | plan.sources(low) | plan.sources(high)
                given = (plan.named[name] for name in plan.given)
                solved[key] = solution, {node.slot: frame.get(node.slot) for node in given if node.sources & sources}


def _same(a: Any, b: Any) -> bool:
    return isinstance(a, float | str | bool) and isinstance(b, float | str | bool) and a == b
