"""A check's whole graph for one set of given names: its quantities, limits, criteria and remarks."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from ..errors import PackError
from ..language import tree
from ..language.printing import to_text
from ..language.signatures import FormulaError
from ..language.tree import Expr
from ..packs.models import Limit, Rebinding
from ..packs.ruleset import Ruleset
from .nodes import Bound, Node, Notice, Scope, Test, settled
from .resolver import Resolver
from .types import condition_type, type_of


@contextmanager
def faults_at(place: str) -> Iterator[None]:
    try:
        yield
    except FormulaError as error:
        raise PackError(f"{place}: {error}") from None
    except RecursionError:
        raise PackError(f"{place}: its formulas nest too deeply") from None


class Plan:
    def __init__(
        self,
        ruleset: Ruleset,
        reach: Mapping[str, frozenset[str]],
        given: frozenset[str] | None,
        singles: frozenset[str] = frozenset(),
    ) -> None:
        self.ruleset, self.given, self.singles = ruleset, given or frozenset(), singles
        self._resolver = Resolver(ruleset, reach, given, singles)
        self._lock = threading.Lock()
        self.nodes = self._resolver.nodes  # by slot, each after all that it reads
        self.named = self._resolve_names(reach)  # each quantity outside any rebinding
        self.tests = tuple(self._tests())
        self.notices = tuple(self._notices())
        bounds = list(self._bounds())
        # Simple limits first, so that one bad input gives one message.
        bounds.sort(key=lambda bound: bound.sources.bit_count() if bound.limit.physical else 0)
        self.bounds = tuple(bounds)
        self.physical = tuple(b for b in bounds if b.limit.physical and b.possible and not self._needs_use(b))
        self.later = tuple(b for b in bounds if not b.limit.physical or self._needs_use(b))

    def resolve(self, text: str, owner: str, policy: Rebinding | None = None) -> Expr:
        """Resolve one more formula, for an exhibit. Nodes are only ever added, so running cases are not disturbed."""
        with self._lock:
            return self._resolver.formula(text, self._resolver.top, owner, policy)

    def sources(self, expr: Expr | None) -> int:
        return self._resolver.sources(expr)

    def _resolve_names(self, order: Mapping[str, object]) -> dict[str, Node]:
        named: dict[str, Node] = {}
        faults: list[str] = []
        for name in order:
            try:
                with faults_at(self.ruleset.entries[name].place):
                    named[name] = self._resolver.node(name, self._resolver.top)
            except PackError as error:
                faults += error.faults
        if faults:
            raise PackError(*faults)
        return named

    def _condition(self, text: str | None, scope: Scope, owner: str) -> Expr | None:
        if text is None:
            return None
        condition = self._resolver.formula(text, scope, owner)
        if condition_type(condition, self.nodes).axis:
            raise FormulaError(f"{text} must be one truth value, not a series")
        return condition

    def _comparison(self, text: str, scope: Scope, owner: str) -> tree.Compare:
        comparison = self._resolver.formula(text, scope, owner)
        if not isinstance(comparison, tree.Compare) or not tree.names_in(comparison):
            raise FormulaError(f"{to_text(comparison)} must be one comparison, or a chain, that reads a quantity")
        condition_type(comparison, self.nodes)
        return comparison

    def _tests(self) -> Iterator[Test]:
        top = self._resolver.top
        for name, criterion in self.ruleset.criteria.items():
            with faults_at(self.ruleset.places["verdict", name]):
                comparison, when = (
                    self._comparison(criterion.holds, top, name),
                    self._condition(criterion.when, top, name),
                )
                if (
                    comparison.operators not in [(op,) for op in tree.ORDERINGS]
                    or condition_type(comparison, self.nodes).axis
                ):
                    raise FormulaError("a criterion compares two single values by <, <=, > or >=")
                if _asks_use(when):
                    raise FormulaError("a criterion cannot ask used()")
            if settled(when) is not False:
                yield Test(name, criterion, comparison, when)

    def _notices(self) -> Iterator[Notice]:
        for name, remark in self.ruleset.remarks.items():
            with faults_at(self.ruleset.places["remark", name]):
                when = self._condition(remark.when, self._resolver.top, name)
            if settled(when) is not False:
                yield Notice(name, remark, when)

    def _bounds(self) -> Iterator[Bound]:
        top, seen = self._resolver.top, set()
        trials = sum(1 << node.slot for node in self.nodes if node.origin == "trial")
        rebound = [
            node
            for node in self.nodes
            if node.origin in ("rule", "binding")
            and self._resolver.scopes[node.slot] is not top
            and not (node.sources & trials or node.type.axis)
        ]
        for node in (*(self.named[name] for name in self.ruleset.entries), *rebound):
            scope = top if node is self.named[node.name] else self._resolver.scopes[node.slot]
            with faults_at(f"{node.entry.place}: limits"):
                for limit, when in self._limits_of(node):
                    bound = self._bound(limit, when, node, scope)
                    if bound and not bound.sources & trials and (node.name, limit, bound.comparison) not in seen:
                        seen.add((node.name, limit, bound.comparison))
                        yield bound

    @staticmethod
    def _limits_of(node: Node) -> Iterator[tuple[Limit, str | None]]:
        """Each limit with its condition. That of a branch's limit includes reaching the branch."""
        yield from ((limit, limit.when) for limit in node.entry.limits)
        passed: list[str] = []
        for branch in node.entry.quantity.cases if node.origin == "rule" else ():
            for limit in branch.limits:
                conditions = [*passed, *(f"({text})" for text in (branch.when, limit.when) if text)]
                yield limit, " and ".join(conditions) or None
            passed.append(f"not ({branch.when})")

    def _bound(self, limit: Limit, condition: str | None, owner: Node, scope: Scope) -> Bound | None:
        comparison = self._comparison(limit.condition, scope, owner.name)
        when = self._condition(condition, scope, owner.name)
        read = [name.name for name in tree.names_in(comparison)]
        middle = tree.names_in(comparison.sides[1]) if len(comparison.sides) == 3 else ()
        name = limit.quantity or (owner.name if owner.name in read else middle[0].name if middle else read[0])
        subject = self._resolver.node(name, scope)
        lapses = subject is not owner and owner.origin in ("given", "binding") and owner.entry.role == "rule"
        if lapses or settled(when) is False or (owner.entry.role == "variable" and owner.origin == "absent"):
            return None
        is_rebound = scope is not self._resolver.top
        by_use = is_rebound or (self.ruleset.info.limits_apply == "when-used" and not limit.physical)
        sources = self.sources(comparison) | self.sources(when)
        is_series = condition_type(comparison, self.nodes).axis is not None
        possible = self._resolver.possible(comparison)
        is_numeric = type_of(comparison.sides[0], self.nodes).sort == "number"
        return Bound(
            limit, owner, subject, comparison, when, by_use, is_rebound, sources, possible, is_series, is_numeric
        )

    @staticmethod
    def _needs_use(bound: Bound) -> bool:
        return bound.only_if_used or _asks_use(bound.when)


def _asks_use(condition: Expr | None) -> bool:
    parts = tree.walk(condition) if condition else ()
    return any(isinstance(part, tree.Predicate) and part.question == "used" for part in parts)
