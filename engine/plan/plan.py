"""A check's whole graph for one set of given names: its quantities, limits, criteria and remarks."""

import threading
from collections.abc import Iterator, Mapping

from ..errors import Fault, PackError
from ..language import tree
from ..language.signatures import FormulaError, Type
from ..language.tree import Expr
from ..messages import Message
from ..packs.models import Rebinding
from ..packs.ruleset import Ruleset
from .limits import resolve_limits
from .nodes import Node, ResolvedCriterion, ResolvedRemark, asks_use, settled
from .resolver import Resolver, faults_at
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
        self.ruleset = ruleset
        self._resolver = Resolver(ruleset, reach, given, singles, shapes or {})
        self._exhibited: dict[tuple[str, str, object], Expr] = {}
        self._lock = threading.Lock()
        self.nodes = self._resolver.nodes  # by slot, each after all that it reads
        self.named = self._resolve_names(reach)  # each quantity outside any rebinding
        self.sources = self._resolver.sources
        self.criteria = tuple(self._criteria())
        self.remarks = tuple(self._remarks())
        # Simple physical limits come first, so that one bad input gives one message.
        self.limits = sorted(
            resolve_limits(self._resolver), key=lambda limit: limit.sources.bit_count() if limit.source.physical else 0
        )
        on_inputs = [limit for limit in self.limits if limit.source.physical and not limit.depends_on_use]
        self.limits_before_results = [limit for limit in on_inputs if limit.possible]
        self.limits_after_results = [limit for limit in self.limits if limit not in on_inputs]

    def resolve(self, text: str, owner: str, policy: Rebinding | None = None) -> Expr:
        """Resolve one more formula, for an exhibit. Nodes are only ever added, so running cases are not disturbed."""
        key = (text, owner, policy and (policy.holds, policy.recomputes))
        with self._lock:
            if key not in self._exhibited:
                self._exhibited[key] = self._resolver.formula(text, self._resolver.top, owner, policy)
            return self._exhibited[key]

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
