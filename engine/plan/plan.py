"""A check's whole graph for one set of given names: its quantities, limits, criteria and remarks."""

import threading
from collections.abc import Iterator, Mapping

from ..errors import PackError
from ..language import tree
from ..language.signatures import FormulaError, Type
from ..language.tree import Expr
from ..packs.models import Rebinding
from ..packs.ruleset import Ruleset
from .conditions import faults_at, resolve_comparison, resolve_condition
from .limits import bounds_of
from .nodes import Node, ResolvedCriterion, ResolvedRemark, asks_use, settled
from .resolver import Resolver
from .types import condition_type


class Plan:
    def __init__(
        self,
        ruleset: Ruleset,
        reach: Mapping[str, frozenset[str]],
        given: frozenset[str] | None,
        singles: frozenset[str] = frozenset(),
        shapes: Mapping[str, Type] | None = None,
    ) -> None:
        self.ruleset, self.given, self.singles = ruleset, given or frozenset(), singles
        self._resolver = Resolver(ruleset, reach, given, singles, shapes or {})
        self._exhibited: dict[tuple[str, str, object], Expr] = {}
        self._lock = threading.Lock()
        self.nodes = self._resolver.nodes  # by slot, each after all that it reads
        self.named = self._resolve_names(reach)  # each quantity outside any rebinding
        self.tests = tuple(self._tests())
        self.notices = tuple(self._notices())
        bounds = list(bounds_of(self._resolver))
        # Simple limits first, so that one bad input gives one message.
        bounds.sort(key=lambda bound: bound.sources.bit_count() if bound.limit.physical else 0)
        self.bounds = tuple(bounds)
        self.physical = tuple(b for b in bounds if b.limit.physical and b.possible and not b.depends_on_use)
        self.later = tuple(b for b in bounds if not b.limit.physical or b.depends_on_use)

    def resolve(self, text: str, owner: str, policy: Rebinding | None = None) -> Expr:
        """Resolve one more formula, for an exhibit. Nodes are only ever added, so running cases are not disturbed."""
        key = (text, owner, policy and (policy.holds, policy.recomputes))
        with self._lock:
            if key not in self._exhibited:
                self._exhibited[key] = self._resolver.formula(text, self._resolver.top, owner, policy)
            return self._exhibited[key]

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
                if self._resolver.is_spent:
                    break
        if faults:
            raise PackError(*faults)
        return named

    def _tests(self) -> Iterator[ResolvedCriterion]:
        top = self._resolver.top
        for name, criterion in self.ruleset.criteria.items():
            with faults_at(self.ruleset.places["verdict", name]):
                comparison = resolve_comparison(self._resolver, criterion.holds, top, name)
                when = resolve_condition(self._resolver, criterion.when, top, name)
                if (
                    comparison.operators not in [(op,) for op in tree.ORDERINGS]
                    or condition_type(comparison, self.nodes).axis
                ):
                    raise FormulaError("a criterion compares two single values by <, <=, > or >=")
                if asks_use(when):
                    raise FormulaError("a criterion cannot ask used()")
            if settled(when) is not False:
                yield ResolvedCriterion(name, criterion, comparison, when)

    def _notices(self) -> Iterator[ResolvedRemark]:
        for name, remark in self.ruleset.remarks.items():
            with faults_at(self.ruleset.places["remark", name]):
                when = resolve_condition(self._resolver, remark.when, self._resolver.top, name)
            if settled(when) is not False:
                yield ResolvedRemark(name, remark, when)
