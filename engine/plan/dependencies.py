"""Which quantity reads which, by name: unknown names, cycles, and what a rebinding can reach."""

from collections.abc import Iterator, Mapping

import networkx as nx

from ..errors import PackError, fault, suggestion
from ..language import tree
from ..language.parser import parse
from ..messages import linked
from ..packs.ruleset import Entry, Ruleset

MAX_CHAIN_LENGTH = 80
MAX_CHAIN_NESTING = 250  # summed over a chain's formulas; every walk of them must fit Python's stack


def _formulas_of(entry: Entry) -> Iterator[tree.Expr]:
    for branch in entry.quantity.branches:
        yield from (parse(text) for text in (branch.when, branch.formula) if text is not None)


def _checked_graph(ruleset: Ruleset) -> nx.DiGraph:
    """A graph with an edge from each quantity to those that read it. Unknown names and cycles are refused."""
    graph = nx.DiGraph()
    graph.add_nodes_from(ruleset.entries)
    faults = []
    for name, entry in ruleset.entries.items():
        for read in (read.name for formula in _formulas_of(entry) for read in tree.names_in(formula)):
            if read in ruleset.entries:
                graph.add_edge(read, name)
            else:
                faults.append(fault(entry.place, "plan.no-quantity", name=read, hint=suggestion(read, ruleset.entries)))
    if faults:
        raise PackError(*faults)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = [reader for _, reader in nx.find_cycle(graph)][::-1]
        culprit = max((ruleset.entries[name] for name in cycle), key=lambda entry: entry.from_user)
        raise PackError(fault(culprit.place, "plan.cycle", steps=linked("plan.cycle-step", [*cycle, cycle[0]])))
    if len(chain := nx.dag_longest_path(graph)) > MAX_CHAIN_LENGTH:
        raise PackError(fault(ruleset.entries[chain[-1]].place, "plan.long-chain", most=MAX_CHAIN_LENGTH))
    return graph


def _nesting(expr: tree.Expr, known: Mapping[str, int]) -> int:
    if isinstance(expr, tree.Name):
        return 2 + known[expr.name]
    depths = [_nesting(child, known) for child in tree.children(expr)]
    # A value that at() sets is read from the far end of its target's chain.
    return 1 + (depths[0] + max(depths[1:]) if isinstance(expr, tree.At) else max(depths, default=0))


def reach_of(ruleset: Ruleset) -> dict[str, frozenset[str]]:
    """For each quantity, in an order that can be computed, the names whose rebinding could change it."""
    graph = _checked_graph(ruleset)
    reach: dict[str, frozenset[str]] = {}
    nesting: dict[str, int] = {}
    for name in nx.topological_sort(graph):
        formulas = list(_formulas_of(ruleset.entries[name]))
        nesting[name] = max((_nesting(formula, nesting) for formula in formulas), default=0)
        if nesting[name] > MAX_CHAIN_NESTING:
            raise PackError(fault(ruleset.entries[name].place, "plan.deep-chain", most=MAX_CHAIN_NESTING))
        parts = (part for formula in formulas for part in tree.walk(formula))
        asked = {asked.name for part in parts if isinstance(part, tree.Predicate) for asked in part.names}
        reach[name] = frozenset({name}.union(asked, *(reach[read] for read in graph.predecessors(name))))
    return reach
