"""Which values of one outcome become steps, in an order that a checker can follow."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..evaluation import Frame, Mask, Null, Outcome, Stop, parts_read_in, possible_branches
from ..language import Expr, tree
from ..plan.nodes import Node, ResolvedBranch
from .digits import in_unit
from .steps import Purpose, Scope
from .substitution import Substitution, relink
from .used_checks import with_uses_together

Key = tuple[int, int]  # the id of the frame that holds a value, and its slot
Group = list["FoundStep"]

TYPED = ("given", "default")


class FoundStep(NamedTuple):
    frame: Frame
    node: Node
    scope: Scope | None
    purpose: Purpose
    key: Key


class StepOrder:
    """Finds and numbers the steps that lead to the `wanted` slots, which are listed by purpose."""

    def __init__(self, outcome: Outcome, wanted: dict[Purpose, list[int]]) -> None:
        self.outcome, self.top, self.nodes = outcome, outcome.frame, outcome.plan.nodes
        self.steps: Group = []
        self._reads: dict[Key, list[Key]] = {}
        self._inner: dict[tuple[int, int, float | None], Frame] = {}
        self._symbolic: set[int] = set()
        self._first: dict[tuple[str, float], tuple[Key, Node]] = {}
        self._same_as: dict[Key, Key] = {}
        for purpose, slots in wanted.items():
            for slot in slots:
                self._visit(self.top, slot, None, purpose, self.steps)
        # Inputs come first, as their rule files declare them and with the series last, as a sheet lists them.
        places = {name: place for place, name in enumerate(outcome.ruleset.entries)}
        self.steps.sort(
            key=lambda step: (
                (bool(step.node.type.axis), places[step.node.name]) if step.node.origin in TYPED else (2, 0)
            )
        )
        self._put_reads_first()
        self.steps = with_uses_together(self.steps, self._reads)
        self._numbers = {step.key: number for number, step in enumerate(self.steps, 1)}
        self._numbers |= {key: self._numbers[first] for key, first in self._same_as.items()}

    def _put_reads_first(self) -> None:
        """Move each step before its readers. Only a step that two rebindings share can be out of place."""
        waiting = {step.key: step for step in self.steps}
        self.steps.clear()

        def place(key: Key) -> None:
            if step := waiting.pop(key, None):
                for read in self._reads[key]:
                    place(read)
                self.steps.append(step)

        for key in list(waiting):
            place(key)

    def number_of(self, slot: int, frame: Frame | None = None) -> int | None:
        return self._numbers.get((id((self.top if frame is None else frame).holder(slot)), slot))

    def reads(self, step: FoundStep) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self._numbers[key] for key in self._reads[step.key]))

    def is_symbolic(self, frame: Frame) -> bool:
        """Whether the frame stands for a kernel's function, whose steps have formulas but no numbers."""
        return id(frame) in self._symbolic

    def substitution(self, frame: Frame, row: int | None = None, unit: str = "") -> Substitution:
        return Substitution(frame, lambda slot: self.number_of(slot, frame), row, unit)

    def _visit(self, frame: Frame, slot: int, scope: Scope | None, purpose: Purpose, pending: Group) -> Key | None:
        """Add a step after all that it reads. Those under a rebinding wait in `pending`, to stand by their owner."""
        frame, node = frame.holder(slot), self.nodes[slot]
        key = (id(frame), slot)
        if key in self._reads:
            return self._same_as.get(key, key)
        if not self._has_state(frame, node):
            return None
        if node is self.outcome.plan.named[node.name]:
            scope, pending = None, []
        reads = self._reads[key] = []
        for branch, taken in self.branches(frame, node):
            for formula in (branch.when if branch.is_open else None, branch.formula if taken is not False else None):
                for inner, name, within in self._names(frame, formula, node, scope):
                    if read := self._visit(inner, name.slot, within, purpose, pending):
                        reads.append(read)
        if (first := self._earlier(frame, node, key)) and scope is not None:
            self._same_as[key] = first
            return first
        pending.append(FoundStep(frame, node, scope, purpose, key))
        if scope is None and pending is not self.steps:
            self.steps += self._settings_first(pending)
        return key

    def _settings_first(self, group: Group) -> Group:
        """A group with what its rebinding sets at the head, unless that is set twice or from the group's own steps."""
        names, keys = [step.node.name for step in group], {step.key for step in group}

        def is_setting(step: FoundStep) -> bool:
            is_outermost = step.scope is not None and step.scope.method == "at" and step.node.origin == "binding"
            return is_outermost and names.count(step.node.name) == 1 and keys.isdisjoint(self._reads[step.key])

        return sorted(group, key=lambda step: not is_setting(step))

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

    def branches(self, frame: Frame, node: Node) -> list[tuple[ResolvedBranch, bool | Mask]]:
        """Each branch that was reached, with whether it was taken: a bool, or the rows of a series."""
        taken = frame.taken.get(node.slot)
        if self.is_symbolic(frame):
            return [(node.branches[position], True) for position in possible_branches(self.top, node)]
        if isinstance(taken, dict):
            return [(node.branches[position], rows) for position, rows in taken.items()]
        reached = node.branches if taken is None else node.branches[: taken + 1]
        return [(branch, position == taken) for position, branch in enumerate(reached)]

    def _names(
        self, frame: Frame, expr: Expr | None, owner: Node, scope: Scope | None
    ) -> Iterator[tuple[Frame, tree.Name, Scope | None]]:
        """What a formula read, with the frame and scope that it read it in."""
        for part in parts_read_in(frame, expr, (tree.At, tree.Search, tree.Lambda)):
            if isinstance(part, tree.Name):
                yield frame, part, scope
            elif isinstance(part, tree.At) and owner.entry.quantity.brief:
                for _, value in part.bindings:
                    yield from self._names(frame, value, owner, scope)
            elif isinstance(part, tree.At):
                yield frame, part.target, Scope(owner.entry, "at") if scope is None or scope.method == "at" else scope
            elif isinstance(part, tree.Lambda):
                yield self._inside(frame, part), part.target, Scope(owner.entry, "function")
            elif isinstance(part, tree.Search):
                for end in (part.low, part.high):
                    yield from self._names(frame, end, owner, scope)
                if frame.program.axis(part):  # each row has its own solution, so only what all rest on is shown
                    yield from ((frame, name, scope) for name in self._parameters(part))
                with suppress(Stop):
                    solution, unit = frame.solution(part), self.nodes[part.variable.slot].entry.quantity.unit
                    span = in_unit(solution.low, unit), in_unit(solution.high, unit)
                    yield self._inside(frame, part), part.target, Scope(owner.entry, part.method, span)

    def _parameters(self, search: tree.Search) -> Iterator[tree.Name]:
        """The names that a search's target reads, through the rules that vary with its trial variable."""
        names = [search.target]
        for name in names:
            node = self.nodes[name.slot]
            if node.sources >> search.variable.slot & 1:
                names += [read for formula in node.formulas for read in tree.names_in(formula) if read not in names]
            else:
                yield name

    def _inside(self, frame: Frame, expr: tree.Search | tree.Lambda) -> Frame:
        """The frame at a search's solution, or the symbolic frame of a kernel's function."""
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
