"""The limits of a plan: each quantity's own, and the same again under each rebinding that sets or changes it."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from ..language import tree
from ..packs.models import Limit
from ..packs.ruleset import Entry
from .conditions import faults_at, resolve_comparison, resolve_condition
from .nodes import Node, ResolvedLimit, Scope, settled
from .resolver import Resolver
from .types import condition_type, type_of


def bounds_of(resolver: Resolver) -> Iterator[ResolvedLimit]:
    trials = sum(1 << node.slot for node in resolver.nodes if node.origin == "trial")
    rebound = _rebound_nodes(resolver, trials)
    outright: set[Hashable] = set()  # limits that apply whatever is used need no second look under a rebinding
    for name in resolver.ruleset.entries:
        own = {_identity(bound): bound for bound in _bounds(resolver, resolver.node(name, resolver.top), resolver.top)}
        outright.update(identity for identity, bound in own.items() if not bound.only_if_used)
        yield from own.values()
    for node, places in rebound.items():
        found: dict[Hashable, tuple[ResolvedLimit, list[Node]]] = {}
        for scope, target in places:
            for bound in _bounds(resolver, node, scope):
                found.setdefault(_identity(bound), (bound, []))[1].append(target)
        for identity, (bound, targets) in found.items():
            if identity not in outright and not bound.sources & trials:
                yield bound if len(targets) >= len(places) else _only_for(bound, targets)


def _identity(bound: ResolvedLimit) -> Hashable:
    return bound.owner.name, bound.limit, bound.comparison, bound.when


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


def _only_for(bound: ResolvedLimit, targets: list[Node]) -> ResolvedLimit:
    """Rebindings share the limit's owner, but not all that the limit reads; so it applies only where these are used."""
    used = tree.Predicate("used", tuple(tree.Name(node.name, node.slot) for node in dict.fromkeys(targets)))
    return replace(bound, when=used if bound.when is None else tree.Logic("and", (used, bound.when)))


def _bounds(resolver: Resolver, owner: Node, scope: Scope) -> list[ResolvedLimit]:
    limits = [(limit, limit.when) for limit in owner.entry.limits]
    limits += _branch_limits(owner.entry) if owner.origin == "rule" else ()
    with faults_at(f"{owner.entry.place}: limits"):
        whole = [bound for limit, when in limits if (bound := _bound(resolver, limit, when, owner, scope))]
        return [part for bound in whole for part in (*_known_links(resolver, bound), bound)]


def _known_links(resolver: Resolver, bound: ResolvedLimit) -> Iterator[ResolvedLimit]:
    """A chain that lacks one end can still be broken at the other."""
    chain = bound.comparison
    for at in range(len(chain.operators)) if not bound.possible and resolver.given is not None else ():
        link = tree.Compare(chain.operators[at : at + 1], chain.sides[at : at + 2])
        if resolver.possible(link) and tree.names_in(link):
            sources = resolver.sources(link) | resolver.sources(bound.when)
            is_series = condition_type(link, resolver.nodes).axis is not None
            yield replace(bound, comparison=link, possible=True, sources=sources, is_series=is_series)


def _branch_limits(entry: Entry) -> Iterator[tuple[Limit, str | None]]:
    """Each with its condition, which includes reaching the branch. A replacement keeps those of the original."""
    yield from _branch_limits(entry.replaces) if entry.replaces else ()
    passed: list[str] = []
    for branch in entry.quantity.cases:
        for limit in branch.limits:
            conditions = [*passed, *(f"({text})" for text in (branch.when, limit.when) if text)]
            yield limit, " and ".join(conditions) or None
        passed.append(f"not ({branch.when})")


def _bound(resolver: Resolver, limit: Limit, condition: str | None, owner: Node, scope: Scope) -> ResolvedLimit | None:
    comparison = resolve_comparison(resolver, limit.condition, scope, owner.name)
    when = resolve_condition(resolver, condition, scope, owner.name)
    read = [name.name for name in tree.names_in(comparison)]
    middle = tree.names_in(comparison.sides[1]) if len(comparison.sides) == 3 else ()
    name = limit.quantity or (owner.name if owner.name in read else middle[0].name if middle else read[0])
    subject = resolver.node(name, scope)
    lapses = subject is not owner and owner.origin in ("given", "binding") and owner.entry.role == "rule"
    if lapses or settled(when) is False or (owner.entry.role == "variable" and owner.origin == "absent"):
        return None
    is_rebound = scope is not resolver.top
    return ResolvedLimit(
        limit=limit,
        owner=owner,
        subject=subject,
        comparison=comparison,
        when=when,
        only_if_used=is_rebound or (resolver.ruleset.info.limits_apply == "when-used" and not limit.physical),
        rebound=is_rebound,
        sources=resolver.sources(comparison) | resolver.sources(when),
        possible=resolver.possible(comparison),
        is_series=condition_type(comparison, resolver.nodes).axis is not None,
        is_numeric=type_of(comparison.sides[0], resolver.nodes).sort == "number",
    )
