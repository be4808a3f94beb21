"""Which values of one outcome become steps, in an order that a checker can follow."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal

from ..evaluation.frame import Frame
from ..evaluation.no_value import Null, Stop
from ..evaluation.outcome import Outcome
from ..evaluation.usage import parts_read_in, possible_branches
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, ResolvedBranch
from .digits import in_unit
from .steps import Scope
from .substitution import Substitution, relink

Purpose = Literal["result", "limit", "unused"]
Key = tuple[int, int]  # the frame that holds a value, and its slot

TYPED = ("given", "default")


class Working:
    """Call `add` for each slot of interest, then hand it to `steps_of`."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.top, self.nodes = outcome, outcome.frame, outcome.plan.nodes
        self.order: list[tuple[Frame, Node, Scope | None, Purpose]] = []
        self._numbers: dict[Key, int] = {}
        self._reads: dict[Key, list[Key]] = {}
        self._inner: dict[tuple[int, int, Any], Frame] = {}
        self._symbolic: set[int] = set()
        self._first: dict[Any, tuple[Key, Node]] = {}
        self._same_as: dict[Key, Key] = {}
        # Inputs come first, as their rule files declare them, so that a sheet's numbers run without gaps.
        self._place = {name: place for place, name in enumerate(outcome.ruleset.entries)}

    def add(self, slot: int, purpose: Purpose) -> None:
        self._visit(self.top, slot, None, purpose, self.order)
        self.order.sort(key=lambda step: self._place[step[1].name] if step[1].origin in TYPED else len(self._place))
        self._put_reads_first()
        self._numbers = {(id(frame), node.slot): n for n, (frame, node, _, _) in enumerate(self.order, 1)}
        self._numbers |= {key: self._numbers[first] for key, first in self._same_as.items()}

    def _put_reads_first(self) -> None:
        """A step that two rebindings share waits with the first, but may be read by one that is finished sooner."""
        waiting = {(id(step[0]), step[1].slot): step for step in self.order}
        self.order.clear()

        def place(key: Key) -> None:
            if step := waiting.pop(key, None):
                for read in self._reads[key]:
                    place(read)
                self.order.append(step)

        for key in list(waiting):
            place(key)

    def number_of(self, slot: int, frame: Frame | None = None) -> int | None:
        return self._numbers.get((id((self.top if frame is None else frame).holder(slot)), slot))

    def reads(self, frame: Frame, slot: int) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self._numbers[key] for key in self._reads[id(frame), slot]))

    def is_symbolic(self, frame: Frame) -> bool:
        """Whether the frame stands for a kernel's function, whose steps have formulas but no numbers."""
        return id(frame) in self._symbolic

    def substitution(self, frame: Frame, row: int | None = None, unit: str = "") -> Substitution:
        return Substitution(frame, lambda slot: self.number_of(slot, frame), row, unit)

    def _visit(self, frame: Frame, slot: int, scope: Scope | None, purpose: Purpose, pending: list[Any]) -> Key | None:
        """Steps under a rebinding wait in `pending`, so that they stand together just before their owner."""
        frame, node = frame.holder(slot), self.nodes[slot]
        key = (id(frame), slot)
        if key in self._reads:
            return self._same_as.get(key, key)
        if not self._has_state(frame, node):
            return None
        if node is self.outcome.plan.named[node.name]:
            scope, pending = None, []
        reads = self._reads[key] = []
        for arm, taken in self.arms(frame, node):
            for formula in (arm.when if arm.is_open else None, arm.formula if taken is not False else None):
                for inner, name, within in self._names(frame, formula, node, scope):
                    if read := self._visit(inner, name.slot, within, purpose, pending):
                        reads.append(read)
        if (first := self._earlier(frame, node, key)) and scope is not None:
            self._same_as[key] = first
            return first
        pending.append((frame, node, scope, purpose))
        if scope is None and pending is not self.order:
            self.order += self._settings_first(pending)
        return key

    def _settings_first(self, group: list[Any]) -> list[Any]:
        """What a rebinding sets heads its group, unless it is set twice or from the group's own steps."""
        names, own = [node.name for _, node, _, _ in group], {(id(frame), node.slot) for frame, node, _, _ in group}

        def is_setting(frame: Frame, node: Node, scope: Scope | None) -> bool:
            is_outermost = scope is not None and scope.method == "at" and node.origin == "binding"
            return is_outermost and names.count(node.name) == 1 and own.isdisjoint(self._reads[id(frame), node.slot])

        return sorted(group, key=lambda step: not is_setting(*step[:3]))

    def _earlier(self, frame: Frame, node: Node, key: Key) -> Key | None:
        """A step that this one would only repeat, as when a peak lies at the end of its path."""
        value = frame.get(node.slot)
        if not isinstance(value, float):
            return None
        first, other = self._first.setdefault((node.name, value), (key, node))
        is_same = "trial" in (node.origin, other.origin) or self._reads[first] == self._reads[key] != []
        return first if first != key and is_same else None

    def _has_state(self, frame: Frame, node: Node) -> bool:
        if self.is_symbolic(frame):
            return node.possible
        if frame is not self.top:
            with suppress(Stop):
                frame[node.slot]
        return node.slot in frame or isinstance(frame.stops.get(node.slot), Null)

    def arms(self, frame: Frame, node: Node) -> list[tuple[ResolvedBranch, Any]]:
        """Each arm that was reached, with whether it was taken: a bool, or the rows of a series."""
        taken = frame.taken.get(node.slot)
        if self.is_symbolic(frame):
            return [(node.arms[position], True) for position in possible_branches(self.top, node)]
        if isinstance(taken, dict):
            return [(node.arms[position], rows) for position, rows in taken.items()]
        reached = node.arms if taken is None else node.arms[: taken + 1]
        return [(arm, position == taken) for position, arm in enumerate(reached)]

    def _names(
        self, frame: Frame, expr: Expr | None, owner: Node, scope: Scope | None
    ) -> Iterator[tuple[Frame, tree.Name, Scope | None]]:
        """What a formula read, with the frame and scope that it read it in."""
        for part in parts_read_in(frame, expr, (tree.At, tree.Search, tree.Lambda)):
            if isinstance(part, tree.Name):
                yield frame, part, scope
            elif isinstance(part, tree.At):
                yield frame, part.target, Scope(owner.entry, "at") if scope is None or scope.method == "at" else scope
            elif isinstance(part, tree.Lambda):
                yield self._inside(frame, part), part.target, Scope(owner.entry, "function")
            elif isinstance(part, tree.Search):
                for end in (part.low, part.high):
                    yield from self._names(frame, end, owner, scope)
                with suppress(Stop):
                    solution, unit = frame.solution(part), self.nodes[part.variable.slot].entry.quantity.unit
                    span = in_unit(solution.low, unit), in_unit(solution.high, unit)
                    yield self._inside(frame, part), part.target, Scope(owner.entry, part.method, span)

    def _inside(self, frame: Frame, expr: tree.Search | tree.Lambda) -> Frame:
        point = frame.solution(expr).point if isinstance(expr, tree.Search) else None
        key = (id(frame), expr.target.slot, point)
        if key not in self._inner:
            if isinstance(expr, tree.Search):
                self._inner[key] = inner = frame.child({expr.variable.slot: point})
                if expr.method == "root" and frame.solution(expr).value is not None:
                    # What is left of the residual at its root is round-off.
                    inner[expr.target.slot] *= 0.0
            else:
                self._inner[key] = inner = frame.child({})
                inner.varying = sum(1 << variable.slot for variable in expr.variables)
                self._symbolic.add(id(inner))
        return self._inner[key]

    def linked(self, frame: Frame, expr: Expr | None) -> Expr | None:
        def step_of(name: tree.Name, holder: Expr) -> int | None:
            with suppress(Stop):
                inner = self._inside(frame, holder) if isinstance(holder, tree.Search | tree.Lambda) else frame
                return self.number_of(name.slot, inner)
            return None

        return None if expr is None else relink(expr, step_of)
