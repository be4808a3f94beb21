"""Which fields the form shows, and the alternative ways to each: a walk over the rules, along the route chosen.

Numbers are left unknown, so that fields do not come and go while one is typed.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..evaluation import Frame, Runner, decided, parts_read_in, possible_branches
from ..language import Expr, parse, tree
from ..packs.ruleset import Entry, Ruleset
from ..plan.nodes import Node, ResolvedLimit, branches_reached


@dataclass(frozen=True)
class Way:
    """One way to obtain a quantity, such as typing it or deriving it from a rotation."""

    openers: tuple[str, ...]  # giving these selects it; none for the rule's fallback
    branches: frozenset[int]  # the branches that it leads to; none if the quantity itself is given
    rivals: frozenset[str]  # inputs that would take precedence over it
    is_formality: bool = False  # its condition only demands an input, and is no choice of the user's


def ways_to(entry: Entry, ruleset: Ruleset) -> list[Way]:
    """The ways to a quantity, in order of precedence; none unless its rule chooses by what is given."""
    if _chooses_by_size(entry):
        return []
    branches: dict[tuple[str, ...], set[int]] = {}
    for position, branch in enumerate(entry.quantity.branches if entry.role == "rule" else ()):
        if branch.formula is not None:
            tests = list(_given_tests(parse(branch.when))) if branch.when else []
            read = {name.name for name in tree.names_in(parse(branch.formula))}
            for openers in [group for test in tests for group in _openers(test, read, ruleset)] or [()]:
                branches.setdefault(openers, set()).add(position)
    if not any(branches) or (() in branches and not entry.is_public):
        return []
    ordered = sorted(branches.items(), key=lambda item: not item[0])
    ways: list[Way] = []
    for openers, positions in [((entry.name,), set())] * entry.is_public + ordered:
        rivals = frozenset(name for way in ways for name in way.openers).difference(openers)
        is_only = len(branches) == 1 and bool(positions)
        is_formality = is_only and all(entry.quantity.branches[position].tacit for position in positions)
        ways.append(Way(openers, frozenset(positions), rivals, is_formality))
    return ways


def suppliers_of(entry: Entry, ruleset: Ruleset) -> list[str]:
    """The named inputs, such as a section or a grade, that can supply an input."""
    asked = (name for case in entry.quantity.cases[: entry.supplied] for name in _tested_for_presence(case.when))
    return [name for name in dict.fromkeys(asked) if ruleset.entries[name].quantity.reader]


def _given_tests(condition: tree.Expr) -> Iterator[tree.Predicate]:
    if isinstance(condition, tree.Predicate) and condition.question == "given":
        yield condition
    elif isinstance(condition, tree.Logic):
        for operand in condition.operands:
            yield from _given_tests(operand)


def _chooses_by_size(entry: Entry) -> bool:
    """Whether optional inputs compete in a rule by their values, so that none may be set aside for another."""
    conditions = (
        branch.when for branch in entry.quantity.branches if branch.when and _tested_for_presence(branch.when)
    )
    comparisons = (part for when in conditions for part in tree.walk(parse(when)) if isinstance(part, tree.Compare))
    return any(operator not in ("==", "!=") for part in comparisons for operator in part.operators)


def _openers(test: tree.Predicate, read: set[str], ruleset: Ruleset) -> list[tuple[str, ...]]:
    """The names of one `given(...)`, by way: together if the formula reads them all, else singly, rules first."""
    names = [name.name for name in test.names if ruleset.entries[name.name].is_public]
    if names and read.issuperset(names):
        return [tuple(names)]
    return [(name,) for name in sorted(names, key=lambda name: ruleset.entries[name].role != "rule")]


class Alternatives(NamedTuple):
    ways: list[Way]
    taken: Way


class FormFields:
    """The fields of one route. `main` holds what the results and the verdict need; `optional`, what may refine them."""

    def __init__(
        self, runner: Runner, choices: Mapping[str, object], present: frozenset[str], want: Iterable[str]
    ) -> None:
        self.runner, self.choices, self.present = runner, choices, present
        self.frame = self._frame(present)
        self.plan = self.frame.program.plan
        self.main: set[str] = set()
        self.optional: set[str] = set()
        self.alternatives: dict[str, Alternatives] = {}
        self.demanded: set[str] = set()  # openers of a way that is taken because the route has no fallback
        self.for_verdict: set[str] = set()  # inputs without which a criterion does not apply
        self._reached: set[int] = set()
        self._needed: set[int] = set()
        self.frame.used = self._reached
        self._walk([name for name in want if name in runner.public])
        self.optional -= self.main

    @property
    def chosen(self) -> list[str]:
        """The inputs that select the ways that are taken."""
        return list(dict.fromkeys(name for _, taken in self.alternatives.values() for name in taken.openers))

    @property
    def limits(self) -> list[ResolvedLimit]:
        """The validity limits that may apply on this route."""
        return [
            limit
            for limit in self.plan.limits
            if not (limit.source.physical or limit.is_minor)
            and (not limit.only_if_used or limit.owner.slot in self._reached)
            and decided(self.frame, limit.when) is not False
        ]

    def _frame(self, present: frozenset[str]) -> Frame:
        return self.runner.frame({name: word for name, word in self.choices.items() if name in present}, present)

    def _walk(self, want: list[str]) -> None:
        plan, ruleset = self.plan, self.runner.ruleset
        # Where nothing is judged, the optional results are as much the point as the others.
        further = () if ruleset.criteria and ruleset.info.results else ruleset.info.optional_results
        for name in want or (*ruleset.info.results, *further):
            self._add_node(plan.named[name], self.main)
        for criterion in ruleset.criteria.values():
            read = tree.names_in(parse(criterion.holds))
            self.main.update(name.name for name in read if self._is_input(name.name))
            asked = _tested_for_presence(criterion.when)
            self.for_verdict.update(filter(self._is_input, asked))
            self.optional.update(name for name in asked if ruleset.entries[name].quantity.offered)
        self.main |= self.for_verdict
        for resolved in plan.criteria:
            self._add_formula(resolved.when, self.main)
            if decided(self.frame, resolved.when) is not False:
                self._add_formula(resolved.comparison, self.main)
        limits = [limit for limit in self.limits if limit.owner.slot in self._reached]
        for name in () if want else ruleset.info.optional_results:
            self._add_node(plan.named[name], self.optional)
        for limit in limits:
            self._add_formula(limit.comparison, self.optional)

    def _is_input(self, name: str) -> bool:
        return name in self.runner.public and self.runner.public[name].role == "input"

    def _add_formula(self, expr: Expr | None, fields: set[str]) -> None:
        for part in parts_read_in(self.frame, expr):
            if isinstance(part, tree.Name):
                self._add_node(self.plan.nodes[part.slot], fields)
            elif isinstance(part, tree.Predicate):  # known(), whose rule can do without the value
                self._add_formula(part.names[0], self.optional)

    def _add_node(self, node: Node, fields: set[str]) -> None:
        """Add the inputs behind a node to `fields`, which is `main` or `optional`."""
        # A node that was reached only as optional is walked again if the results turn out to need it.
        if node.slot in (self._needed if fields is self.main else self._reached):
            return
        self._reached.add(node.slot)
        if fields is self.main:
            self._needed.add(node.slot)
        quantity = node.entry.quantity
        if node.origin not in ("binding", "trial"):
            if fields is self.main and node.name not in self.alternatives:
                self._offer_ways(node)
            if self._is_input(node.name):
                suppliers = suppliers_of(node.entry, self.runner.ruleset)
                fields.update(suppliers)
                has_own_rule = len(quantity.branches) > node.entry.supplied
                follows_others = (has_own_rule or self.present.intersection(suppliers)) and quantity.is_number
                (self.optional if follows_others else fields).add(node.name)
            elif node.entry.is_public and quantity.offered and not self._selects_a_way(node.name):
                self.optional.add(node.name)
        if _chooses_by_size(node.entry):
            asked = (name for branch in quantity.branches for name in _tested_for_presence(branch.when))
            self.optional.update(filter(self._is_input, asked))
        for _, branch, _, may_be_taken in branches_reached(node, True, self._unless):
            self._add_formula(branch.when, fields)
            self._add_formula(branch.formula if may_be_taken else None, fields)

    def _unless(self, where: bool, condition: Expr, truth: bool) -> bool | None:
        """The test for `branches_reached`. A condition that awaits a choice ends the walk until that is made."""
        if (known := decided(self.frame, condition)) is not None:
            return None if known is truth else where
        read = (self.plan.nodes[name.slot] for name in tree.names_in(condition))
        return None if any(node.origin == "absent" and not node.entry.quantity.is_number for node in read) else where

    def _selects_a_way(self, name: str) -> bool:
        return any(name in way.openers for ways, _ in self.alternatives.values() for way in ways)

    def _offer_ways(self, node: Node) -> None:
        ways = [way for way in ways_to(node.entry, self.runner.ruleset) if self._is_open(node.name, way)]
        if len(ways) < 2:
            self.demanded.update(name for way in ways for name in way.openers)
            return
        example = next((example.inputs for example in self.runner.ruleset.examples.values()), {})
        preferred = (
            *(way for way in ways if self.present.intersection(way.openers) or not way.openers),
            *(way for way in ways if example.keys() & way.openers),
        )
        taken = (*preferred, *ways)[0]
        self.alternatives[node.name] = Alternatives(ways, taken)
        self.main.update(taken.openers)
        if all(way.openers for way in ways):
            self.demanded.update(taken.openers)

    def _is_open(self, name: str, way: Way) -> bool:
        """Whether the choices made so far leave a way possible."""
        if not way.branches:
            return True
        frame = self._frame((self.present - way.rivals).union(way.openers))
        return not way.branches.isdisjoint(possible_branches(frame, frame.program.plan.named[name]))


def _tested_for_presence(condition: str | None) -> list[str]:
    parts = tree.walk(parse(condition)) if condition else ()
    tests = (part for part in parts if isinstance(part, tree.Predicate) and part.question == "given")
    return [name.name for test in tests for name in test.names]


def form_fields(
    runner: Runner, values: Mapping[str, object], present: Iterable[str], want: Iterable[str]
) -> FormFields:
    """The fields to show. A way that is taken counts as given, so the walk is repeated until it opens no other."""
    choices = {name: value for name, value in values.items() if not runner.public[name].quantity.is_number}
    form = FormFields(runner, choices, frozenset(name for name in present if name in runner.public), want)
    while not form.present.issuperset(form.chosen):
        form = FormFields(runner, choices, form.present.union(form.chosen), want)
    return form
