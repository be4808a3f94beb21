"""The steps of one outcome, in an order that a checker can follow."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..evaluation.case import FileSeries
from ..evaluation.codegen import is_whole
from ..evaluation.frame import Frame
from ..evaluation.lanes import decode
from ..evaluation.outcome import Outcome
from ..evaluation.stops import Null, Stop
from ..evaluation.usage import decided, possible_arms
from ..graph.nodes import Arm, Node, settled
from ..language import tree
from ..language.tree import Expr
from .digits import DIGITS, in_unit
from .steps import Line, Scope, SeriesSummary, Step
from .substitution import Substitution, as_typed, relink

Purpose = Literal["result", "limit", "unused"]
Key = tuple[int, int]  # the frame that holds a value, and its slot

_TYPED = ("given", "default")


class Working:
    """Call `add` for each slot of interest, then `steps`."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.top, self.nodes = outcome, outcome.frame, outcome.plan.nodes
        self._order: list[tuple[Frame, Node, Scope | None, Purpose]] = []
        self._numbers: dict[Key, int] = {}
        self._reads: dict[Key, list[Key]] = {}
        self._inner: dict[tuple[int, int, Any], Frame] = {}
        self._symbolic: set[int] = set()
        self._first: dict[Any, tuple[Key, Node]] = {}
        self._same_as: dict[Key, Key] = {}
        # Inputs come first, as their rule files declare them, so that a sheet's numbers run without gaps.
        self._place = {name: place for place, name in enumerate(outcome.ruleset.entries)}

    def add(self, slot: int, purpose: Purpose) -> None:
        self._visit(self.top, slot, None, purpose, self._order)
        self._order.sort(key=lambda step: self._place[step[1].name] if step[1].origin in _TYPED else len(self._place))
        self._numbers = {(id(frame), node.slot): n for n, (frame, node, _, _) in enumerate(self._order, 1)}
        self._numbers |= {key: self._numbers[first] for key, first in self._same_as.items()}

    def number_of(self, slot: int, frame: Frame | None = None) -> int | None:
        return self._numbers.get((id((self.top if frame is None else frame).holder(slot)), slot))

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
        for arm, taken in self._arms(frame, node):
            for formula in (arm.when if arm.is_open else None, arm.formula if taken is not False else None):
                for inner, name, within in self._names(frame, formula, node, scope):
                    if read := self._visit(inner, name.slot, within, purpose, pending):
                        reads.append(read)
        if (first := self._earlier(frame, node, key)) and scope is not None:
            self._same_as[key] = first
            return first
        pending.append((frame, node, scope, purpose))
        if scope is None and pending is not self._order:
            self._order += self._settings_first(pending)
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
        if id(frame) in self._symbolic:
            return node.possible
        if frame is not self.top:
            with suppress(Stop):
                frame[node.slot]
        return node.slot in frame or isinstance(frame.stops.get(node.slot), Null)

    def _arms(self, frame: Frame, node: Node) -> list[tuple[Arm, Any]]:
        """Each arm that was reached, with whether it was taken: a bool, or the rows of a series."""
        taken = frame.taken.get(node.slot)
        if id(frame) in self._symbolic:
            return [(node.arms[position], True) for position in possible_arms(self.top, node)]
        if isinstance(taken, dict):
            return [(node.arms[position], rows) for position, rows in taken.items()]
        reached = node.arms if taken is None else node.arms[: taken + 1]
        return [(arm, position == taken) for position, arm in enumerate(reached)]

    def _names(
        self, frame: Frame, expr: Expr | None, owner: Node, scope: Scope | None
    ) -> Iterator[tuple[Frame, tree.Name, Scope | None]]:
        """What a formula read, with the frame and scope that it read it in."""
        if expr is None or (isinstance(expr, tree.Predicate) and expr.question == "known"):
            return
        if isinstance(expr, tree.Name):
            yield frame, expr, scope
        elif isinstance(expr, tree.At):
            yield frame, expr.target, Scope(owner.entry, "at") if scope is None or scope.method == "at" else scope
        elif isinstance(expr, tree.Lambda):
            yield self._inside(frame, expr), expr.target, Scope(owner.entry, "function")
        elif isinstance(expr, tree.Search):
            for end in (expr.low, expr.high):
                yield from self._names(frame, end, owner, scope)
            with suppress(Stop):
                solution, unit = frame.solution(expr), self.nodes[expr.variable.slot].entry.quantity.unit
                span = in_unit(solution.low, unit), in_unit(solution.high, unit)
                yield self._inside(frame, expr), expr.target, Scope(owner.entry, expr.method, span)
        else:
            for child in tree.children(expr) if settled(expr) is None else ():
                yield from self._names(frame, child, owner, scope)
                if isinstance(expr, tree.Logic) and decided(frame, child) is (expr.operator == "or"):
                    break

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

    def steps(self, digits: dict[int, int]) -> tuple[Step, ...]:
        """`digits` gives the slots that need more than usual, so as not to contradict a comparison."""
        breached = {node.slot for f in self.outcome.breaches for node in (f.bound.subject, f.bound.owner)}
        steps: list[Step] = []
        for frame, node, scope, purpose in self._order:
            reads = tuple(dict.fromkeys(self._numbers[key] for key in self._reads[id(frame), node.slot]))
            outside = node.slot in breached or any(steps[n - 1].outside for n in reads if n <= len(steps))
            step = self._step(frame, node, digits.get(node.slot, DIGITS) if frame is self.top else DIGITS)
            steps.append(replace(step, reads=reads, scope=scope, purpose=purpose, outside=outside))
        return tuple(steps)

    def _step(self, frame: Frame, node: Node, digits: int) -> Step:
        ruleset, quantity = self.outcome.ruleset, node.entry.quantity
        value, stop, arms = frame.get(node.slot), frame.stops.get(node.slot), self._arms(frame, node)
        is_series, is_symbolic = isinstance(value, np.ndarray), id(frame) in self._symbolic
        given = self.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
        is_typed = node.origin in _TYPED
        shown = None if value is None or is_series else shown_value(value, quantity.unit, digits)
        taken = [arm for arm, rows in arms if rows is not False]
        cited = (*quantity.cite, *(key for arm in taken for key in arm.source.cite))
        return Step(
            number=self._numbers[id(frame), node.slot],
            entry=node.entry,
            origin=_origin(node),
            state="symbolic" if is_symbolic else "series" if is_series else "null" if value is None else "value",
            value=value,
            shown=shown,
            series=_summary(node, value, given) if is_series else None,
            typed=as_typed(given) if is_typed and not is_series else None,
            lines=tuple(self._line(frame, node, arm, rows, shown) for arm, rows in arms),
            reason=stop.reason if stop and not is_symbolic else None,
            reads=(),
            scope=None,
            citations=tuple(ruleset.citations[k] for k in dict.fromkeys(cited) if node.origin in ("rule", "default")),
            reused=tuple((ruleset.entries[name], how) for arm in taken for name, how in arm.reused),
            purpose="result",
            outside=False,
            slot=node.slot,
        )

    def _line(self, frame: Frame, node: Node, arm: Arm, taken: Any, shown: Any) -> Line:
        value, unit, row, rows = frame.get(node.slot), node.entry.quantity.unit, None, None
        if isinstance(value, np.ndarray):
            rows = len(value) if taken is True else int(taken.sum())
            row = _telling_row(value, taken)
            value = None if row is None else decode(value[row : row + 1], node).tolist()[0]
            shown = None if value is None else shown_value(value, unit)
        substitution, has_numbers = self.substitution(frame, row, unit), id(frame) not in self._symbolic
        condition = self._linked(frame, arm.when)
        decision = substitution.deciding(arm.when) if arm.when and has_numbers and settled(arm.when) is None else None
        if taken is False:
            return Line(False, condition, decision)
        numbers = None
        if isinstance(value, float) and arm.formula and not _is_one_value(arm.formula):
            numbers = substitution.reproducing(arm.formula, value, unit)
        formula, shown_row = self._linked(frame, arm.formula), None if row is None else row + 1
        return Line(True, condition, decision, formula, numbers, shown, arm.source.note, rows, shown_row)

    def _linked(self, frame: Frame, expr: Expr | None) -> Expr | None:
        def step_of(name: tree.Name, holder: Expr) -> int | None:
            with suppress(Stop):
                inner = self._inside(frame, holder) if isinstance(holder, tree.Search | tree.Lambda) else frame
                return self.number_of(name.slot, inner)
            return None

        return None if expr is None else relink(expr, step_of)


def shown_value(value: Any, unit: str, digits: int = DIGITS) -> tree.Number | tree.Word:
    return in_unit(value, unit, digits) if isinstance(value, float) else tree.Word(value)


def _is_one_value(formula: Expr) -> bool:
    return isinstance(formula, tree.Name | tree.Number | tree.At) or is_whole(formula)


def _origin(node: Node) -> Any:
    if node.origin == "given":
        return "override" if node.entry.role == "rule" else "input"
    return "default" if node.origin == "rule" and node.entry.role == "input" else node.origin


def _telling_row(values: Any, rows: Any) -> int | None:
    """Among `rows`, the one of greatest magnitude."""
    if values.ndim > 1 or not len(values):
        return None
    size = np.where(np.isfinite(values) & rows, np.abs(values), -1)
    return int(size.argmax()) if size.max() >= 0 else None


def _summary(node: Node, values: Any, given: Any) -> SeriesSummary:
    unit, source = node.entry.quantity.unit, given if isinstance(given, FileSeries) else None
    finite = values[np.isfinite(values)]
    smallest = largest = last = None
    if finite.size and node.type.sort == "number":
        smallest, largest = in_unit(float(finite.min()), unit), in_unit(float(finite.max()), unit)
    if values.ndim == 1 and len(values) and np.isfinite(values[-1]):
        last = shown_value(decode(values[-1:], node).tolist()[0], unit)
    return SeriesSummary(len(values), node.type.columns, smallest, largest, last, source)
