"""A check's whole graph for one set of given names: its quantities, limits, criteria and remarks."""

import threading
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from ..language import Expr, FormulaError, Type, tree
from ..messages import Fault, Message, PackError
from ..packs.kinds import PlausibleRange
from ..packs.models import Exhibit, Limit, Rebinding
from ..packs.ruleset import Entry, Ruleset
from .nodes import (
    Node,
    ResolvedCriterion,
    ResolvedLimit,
    ResolvedRemark,
    Scope,
    any_used,
    asks_use,
    settled,
    trial_sources,
)
from .resolver import Resolver, faults_at
from .types import condition_type


def resolve_limits(resolver: Resolver) -> Iterator[ResolvedLimit]:
    """The limits on each quantity, then those on the values that rebindings give it."""
    trials = trial_sources(resolver.nodes)
    rebound, top = _rebound_nodes(resolver, trials), resolver.top
    outright: set[Hashable] = set()  # limits that apply whatever is used need no second look under a rebinding
    for name in resolver.ruleset.entries:
        own = {_identity(limit): limit for limit in _limits_of(resolver, resolver.node(name, top), top)}
        outright.update(identity for identity, limit in own.items() if not limit.only_if_used)
        yield from own.values()
    for node, places in rebound.items():
        found: dict[Hashable, tuple[ResolvedLimit, list[Node]]] = {}
        for scope, target in places:
            for limit in _limits_of(resolver, node, scope):
                found.setdefault(_identity(limit), (limit, []))[1].append(target)
        for identity, (limit, targets) in found.items():
            if identity not in outright and not limit.sources & trials:
                yield limit if len(targets) >= len(places) else _only_for(limit, targets)


def _identity(limit: ResolvedLimit) -> Hashable:
    return limit.owner.name, limit.source, limit.comparison, limit.when


def _rebound_nodes(resolver: Resolver, trials: int) -> dict[Node, list[tuple[Scope, Node]]]:
    """The single values that rebindings set or change, each with those rebindings and their targets."""
    found: dict[Node, list[tuple[Scope, Node]]] = {}
    for scope, target in resolver.rebindings:
        assert scope.parent is not None
        for name, node in scope.resolved.items():
            is_own = name in scope.bound or node is not scope.parent.resolved[name]
            if is_own and node.origin in ("rule", "binding") and not (node.sources & trials or node.type.axis):
                found.setdefault(node, []).append((scope, target))
    return dict(sorted(found.items(), key=lambda item: item[0].slot))


def _only_for(limit: ResolvedLimit, targets: list[Node]) -> ResolvedLimit:
    """The limit, applying only where a target is used. Other rebindings share its owner, but not all that it reads."""
    used = any_used(targets)
    return replace(limit, when=used if limit.when is None else tree.Logic("and", (used, limit.when)))


def _limits_of(resolver: Resolver, owner: Node, scope: Scope) -> list[ResolvedLimit]:
    is_top = scope is resolver.top
    written = [(each, each.when) for each in owner.entry.limits if is_top or not isinstance(each, PlausibleRange)]
    written += _branch_limits(owner.entry) if owner.origin == "rule" else ()
    with faults_at(f"{owner.entry.place}: limits"):
        whole = [limit for source, when in written if (limit := _resolved(resolver, source, when, owner, scope))]
        return [part for limit in whole for part in (*_known_links(resolver, limit), limit)]


def _known_links(resolver: Resolver, limit: ResolvedLimit) -> Iterator[ResolvedLimit]:
    """The parts of a chain of comparisons that can be checked although another part lacks an input."""
    chain = limit.comparison
    for at in range(len(chain.operators)) if not limit.possible and resolver.given is not None else ():
        link = replace(chain, operators=chain.operators[at : at + 1], sides=chain.sides[at : at + 2])
        if resolver.possible(link) and tree.names_in(link):
            sources = resolver.sources(link) | resolver.sources(limit.when)
            is_series = condition_type(link, resolver.nodes).axis is not None
            yield replace(limit, comparison=link, possible=True, sources=sources, is_series=is_series)


def _branch_limits(entry: Entry) -> Iterator[tuple[Limit, str | None]]:
    """The limits of a rule's branches, and of any rule that it replaces, each with the condition for reaching it."""
    yield from _branch_limits(entry.replaces) if entry.replaces else ()
    passed: list[str] = []
    for branch in entry.quantity.cases:
        for limit in branch.limits:
            conditions = [*passed, *(f"({text})" for text in (branch.when, limit.when) if text)]
            yield limit, " and ".join(conditions) or None
        passed.append(f"not ({branch.when})")


def _resolved(resolver: Resolver, source: Limit, text: str | None, owner: Node, scope: Scope) -> ResolvedLimit | None:
    """A limit whose condition is `text`, or None if it cannot apply in this plan."""
    comparison = resolver.comparison(source.condition, scope, owner.name)
    when = resolver.condition(text, scope, owner.name)
    read = [name.name for name in tree.names_in(comparison)]
    middle = tree.names_in(comparison.sides[1]) if len(comparison.sides) == 3 else ()
    compared = middle[0].name if middle else read[0]
    name = source.quantity or (owner.name if owner.name in read else compared)
    subject = resolver.node(name, scope)
    # A limit on another quantity is a condition of the owner's formula, and lapses where that is not used.
    lapses = subject is not owner and owner.origin in ("given", "binding") and owner.entry.role == "rule"
    if lapses or settled(when) is False or (owner.entry.role == "variable" and owner.origin == "absent"):
        return None
    is_rebound = scope is not resolver.top
    return ResolvedLimit(
        name=name,
        when=when,
        sources=resolver.sources(comparison) | resolver.sources(when),
        source=source,
        comparison=replace(comparison, tolerance=source.tolerance) if comparison.tolerance else comparison,
        owner=owner,
        subject=subject,
        only_if_used=is_rebound or (resolver.ruleset.info.limits_apply == "when-used" and not source.physical),
        rebound=is_rebound,
        possible=resolver.possible(comparison),
        is_series=condition_type(comparison, resolver.nodes).axis is not None,
    )


class Plan:
    """The nodes of a check for the `given` names; with None, those of every branch, by which a pack is checked.

    `singles` are the series that are given as one value, and `shapes` the types with every branch open.
    """

    def __init__(
        self,
        ruleset: Ruleset,
        reach: Mapping[str, frozenset[str]],
        given: frozenset[str] | None,
        singles: frozenset[str] = frozenset(),
        shapes: Mapping[str, Type] | None = None,
    ) -> None:
        self.ruleset = ruleset
        self._resolver = Resolver(ruleset, reach, given, singles, shapes or {})
        self._resolved_later: dict[tuple[str, str, object], Expr] = {}
        self._lock = threading.Lock()
        self.nodes = self._resolver.nodes  # by slot, each after all that it reads
        self.named = self._resolve_names(reach)  # each quantity outside any rebinding
        self.sources = self._resolver.sources
        self.optional_results = ruleset.info.optional_with(given)
        self.criteria = tuple(self._criteria())
        self.remarks = tuple(self._remarks())
        # Simple physical limits come first, so that one bad input gives one message.
        self.limits = sorted(
            resolve_limits(self._resolver), key=lambda limit: limit.sources.bit_count() if limit.source.physical else 0
        )
        on_inputs = [limit for limit in self.limits if limit.source.physical and not limit.depends_on_use]
        self.limits_before_results = [limit for limit in on_inputs if limit.possible]
        self.limits_after_results = [limit for limit in self.limits if limit not in on_inputs]

    @cached_property
    def default_inputs(self) -> tuple[Node, ...]:
        return tuple(node for node in self.named.values() if node.entry.role == "input" and node.is_default)

    @cached_property
    def replaced(self) -> tuple[str, ...]:
        """The quantities that a pack's replacement defines, and that are not given."""
        return tuple(name for name, node in self.named.items() if node.entry.replaces and node.origin != "given")

    def resolve(self, text: str, owner: str, policy: Rebinding | None = None) -> Expr:
        """Resolve a formula that is not in the plan. Nodes are only ever added, so running cases are not disturbed."""
        key = (text, owner, policy and (policy.holds, policy.recomputes))
        with self._lock:
            if key not in self._resolved_later:
                self._resolved_later[key] = self._resolver.formula(text, self._resolver.top, owner, policy)
            return self._resolved_later[key]

    def exhibit_formula(self, exhibit: Exhibit, text: str) -> Expr:
        """Resolve a formula of a figure, table or listing."""
        return self.resolve(text, "the exhibit", exhibit)

    def given_behind(self, sources: int) -> list[str]:
        """The names of the given values among a node's or a formula's sources."""
        return [node.name for node in self.nodes if node.origin == "given" and node.sources & sources]

    def _resolve_names(self, order: Mapping[str, object]) -> dict[str, Node]:
        named: dict[str, Node] = {}
        faults: list[Fault] = []
        for name in order:
            try:
                with faults_at(self.ruleset.entries[name].place):
                    named[name] = self._resolver.node(name, self._resolver.top)
            except PackError as error:
                faults += error.found
                if self._resolver.is_spent:
                    break
        if faults:
            raise PackError(*faults)
        return named

    def _criteria(self) -> Iterator[ResolvedCriterion]:
        for name, source in self.ruleset.criteria.items():
            with faults_at(self.ruleset.places["verdict", name]):
                comparison = self._resolver.comparison(source.holds, self._resolver.top, name)
                when = self._resolver.condition(source.when, self._resolver.top, name)
                operator, *others = comparison.operators
                if others or operator not in tree.ORDERINGS or condition_type(comparison, self.nodes).axis:
                    raise FormulaError(Message("plan.criterion-form"))
                if asks_use(when):
                    raise FormulaError(Message("plan.criterion-asks-use"))
            if settled(when) is not False:
                demand, capacity = comparison.sides if operator in ("<", "<=") else comparison.sides[::-1]
                parts = (comparison,) if when is None or settled(when) else (when, comparison)
                reads = tuple(read.slot for part in parts for read in tree.names_in(part))
                possible = all(self.nodes[slot].possible for slot in reads)
                yield ResolvedCriterion(name, when, 0, source, comparison, demand, capacity, reads, possible)

    def _remarks(self) -> Iterator[ResolvedRemark]:
        for name, source in self.ruleset.remarks.items():
            with faults_at(self.ruleset.places["remark", name]):
                when = self._resolver.condition(source.when, self._resolver.top, name)
            if settled(when) is not False:
                yield ResolvedRemark(name, when, 0, source)
