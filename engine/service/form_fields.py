"""Which fields the form shows: a walk over the rules, along the route that the choices select.

Numbers are left unknown, so that fields do not come and go while one is typed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..evaluation.frame import Frame
from ..evaluation.runner import Runner
from ..evaluation.usage import decided, possible_arms
from ..language import tree
from ..language.parser import parse
from ..language.tree import Expr
from ..plan.nodes import Node, ResolvedLimit
from .input_alternatives import Way, ways_to


@dataclass(frozen=True)
class Fork:
    name: str
    ways: list[Way]
    taken: Way


class Layout:
    """`main` holds what the results and the verdict need; `optional`, what may refine them."""

    def __init__(self, runner: Runner, words: Mapping[str, Any], present: frozenset[str], want: Iterable[str]) -> None:
        self.runner, self.words, self.present = runner, words, present
        self.frame = self._frame(present)
        self.main: set[str] = set()
        self.optional: set[str] = set()
        self.forks: list[Fork] = []
        self.for_verdict: set[str] = set()  # inputs without which a criterion does not apply
        self._reached: set[int] = set()
        self._needed: set[int] = set()
        self.frame.used = self._reached
        self._group = self.main
        self._walk([name for name in want if name in runner.public])
        self.optional -= self.main

    @property
    def chosen(self) -> list[str]:
        return list(dict.fromkeys(name for fork in self.forks for name in fork.taken.openers))

    @property
    def bounds(self) -> list[ResolvedLimit]:
        """The validity limits that may apply on this route."""
        return [
            bound
            for bound in self.frame.program.plan.bounds
            if not (bound.limit.physical or bound.rebound)
            and (not bound.only_if_used or bound.owner.slot in self._reached)
            and decided(self.frame, bound.when) is not False
        ]

    def _frame(self, present: frozenset[str]) -> Frame:
        return self.runner.frame({name: word for name, word in self.words.items() if name in present}, present)

    def _walk(self, want: list[str]) -> None:
        plan, ruleset = self.frame.program.plan, self.runner.ruleset
        # Where nothing is judged, the optional results are as much the point as the others.
        further = () if ruleset.criteria and ruleset.info.results else ruleset.info.optional_results
        for name in want or (*ruleset.info.results, *further):
            self._node(plan.named[name])
        for criterion in ruleset.criteria.values():
            read = tree.names_in(parse(criterion.holds))
            self.main.update(name.name for name in read if self._is_input(name.name))
            self.for_verdict.update(filter(self._is_input, _asked(parse(criterion.when)) if criterion.when else ()))
        self.main |= self.for_verdict
        for test in plan.tests:
            self._formula(test.when)
            if decided(self.frame, test.when) is not False:
                self._formula(test.comparison)
        bounds = [bound for bound in self.bounds if bound.owner.slot in self._reached]
        self._group = self.optional
        for name in () if want else ruleset.info.optional_results:
            self._node(plan.named[name])
        for bound in bounds:
            self._formula(bound.comparison)
        for criterion in ruleset.criteria.values():
            asked = _asked(parse(criterion.when)) if criterion.when else []
            self.optional.update(name for name in asked if ruleset.entries[name].quantity.offered)

    def _is_input(self, name: str) -> bool:
        return name in self.runner.public and self.runner.public[name].role == "input"

    def _formula(self, expr: Expr | None) -> None:
        if isinstance(expr, tree.Name):
            self._node(self.frame.program.nodes[expr.slot])
        elif isinstance(expr, tree.Predicate) and expr.question == "known":
            group, self._group = self._group, self.optional
            self._formula(expr.names[0])
            self._group = group
        elif isinstance(expr, tree.Logic):
            for operand in expr.operands:
                self._formula(operand)
                if decided(self.frame, operand) is (expr.operator == "or"):
                    break
        elif expr is not None:
            for child in tree.children(expr):
                self._formula(child)

    def _node(self, node: Node) -> None:
        # What only an optional walk has met is walked again when the results turn out to need it.
        if node.slot in (self._needed if self._group is self.main else self._reached):
            return
        self._reached.add(node.slot)
        if self._group is self.main:
            self._needed.add(node.slot)
        entry = node.entry
        if node.origin not in ("binding", "trial"):
            self._fork(node)
            if self._is_input(node.name):
                follows_others = entry.quantity.branches and entry.quantity.is_number
                (self.optional if follows_others else self._group).add(node.name)
            elif entry.is_public and entry.quantity.offered and not self._is_offered_by_a_fork(node.name):
                self.optional.add(node.name)
        for arm in node.arms:
            truth = decided(self.frame, arm.when)
            if arm.is_open:
                self._formula(arm.when)
            if truth is None and arm.when is not None and self._awaits_a_choice(arm.when):
                break
            if truth is not False:
                self._formula(arm.formula)
            if truth:
                break

    def _awaits_a_choice(self, condition: Expr) -> bool:
        nodes = (self.frame.program.nodes[name.slot] for name in tree.names_in(condition))
        return any(node.origin == "absent" and not node.entry.quantity.is_number for node in nodes)

    def _is_offered_by_a_fork(self, name: str) -> bool:
        return any(name in way.openers for fork in self.forks for way in fork.ways)

    def _fork(self, node: Node) -> None:
        if self._group is not self.main or any(fork.name == node.name for fork in self.forks):
            return
        ways = [way for way in ways_to(node.entry, self.runner.ruleset) if self._is_open(node.name, way)]
        if len(ways) < 2:
            return
        example = next((example.inputs for example in self.runner.ruleset.examples.values()), {})
        preferred = (
            *(way for way in ways if self.present.intersection(way.openers) or not way.openers),
            *(way for way in ways if example.keys() & way.openers),
        )
        self.forks.append(fork := Fork(node.name, ways, (*preferred, *ways)[0]))
        self._group.update(fork.taken.openers)

    def _is_open(self, name: str, way: Way) -> bool:
        if not way.arms:
            return True
        frame = self._frame((self.present - way.rivals).union(way.openers))
        return not way.arms.isdisjoint(possible_arms(frame, frame.program.plan.named[name]))


def _asked(condition: Expr) -> list[str]:
    gates = (part for part in tree.walk(condition) if isinstance(part, tree.Predicate) and part.question == "given")
    return [name.name for gate in gates for name in gate.names]


def lay_out(runner: Runner, values: Mapping[str, Any], present: Iterable[str], want: Iterable[str]) -> Layout:
    """A way that is taken counts as given, so the walk is repeated until it opens no further way."""
    words = {name: value for name, value in values.items() if not runner.public[name].quantity.is_number}
    layout = Layout(runner, words, frozenset(name for name in present if name in runner.public), want)
    while not layout.present.issuperset(layout.chosen):
        layout = Layout(runner, words, layout.present.union(layout.chosen), want)
    return layout
