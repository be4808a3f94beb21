"""What a result still needs, and which alternatives would do."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

from ..graph.nodes import Arm, Node, settled
from ..language import tree
from ..language.tree import Expr
from .frame import Frame
from .usage import decided

MAX_SUPPOSED = 3


@dataclass(frozen=True)
class Need:
    """`name` must be given, or else everything in one of the `routes`."""

    name: str
    routes: tuple[tuple["Need", ...], ...] = ()

    def wording(self, language: str = "en", label: Callable[[str], str] = str, *, nested: bool = False) -> str:
        joins = ("と", "、または", "{}(または{})") if language == "ja" else (" with ", ", or ", "{} (or {})")
        routes = [joins[0].join(need.wording(language, label, nested=True) for need in route) for route in self.routes]
        if nested and routes:
            return joins[2].format(label(self.name), joins[1].join(routes))
        return joins[1].join([label(self.name), *routes])

    def names(self) -> Iterator[str]:
        yield self.name
        for need in (need for route in self.routes for need in route):
            yield from need.names()


class Needs:
    """`suppose(names)` gives the frame of the same case with those inputs given too, though without values."""

    def __init__(
        self, frame: Frame, suppose: Callable[[frozenset[str]], Frame], supposed: frozenset[str] = frozenset()
    ):
        self.frame, self.suppose, self.supposed = frame, suppose, supposed
        self.nodes = frame.program.nodes
        self._found: dict[int, tuple[Need, ...]] = {}

    def of_name(self, name: str) -> tuple[Need, ...]:
        return self._of_node(self.frame.program.plan.named[name])

    def of_formula(self, expr: Expr | None) -> tuple[Need, ...]:
        if expr is None or settled(expr) is not None or (isinstance(expr, tree.Predicate) and expr.question == "known"):
            return ()
        if isinstance(expr, tree.Name):
            return self._of_node(self.nodes[expr.slot])
        if isinstance(expr, tree.Logic) and decided(self.frame, expr) is not None:
            return ()
        return tuple(dict.fromkeys(need for child in tree.children(expr) for need in self.of_formula(child)))

    def _of_node(self, node: Node) -> tuple[Need, ...]:
        if node.slot not in self._found:
            self._found[node.slot] = (Need(node.name),) if node.origin == "absent" else self._of_arms(node)
        return self._found[node.slot]

    def _of_arms(self, node: Node) -> tuple[Need, ...]:
        found: list[Need] = []
        applies = not node.arms
        for arm in node.arms:
            truth = decided(self.frame, arm.when)
            if truth is False:
                continue
            applies, asked = True, self.of_formula(arm.when)
            found += asked
            # Until a missing choice is made, nobody knows what its branch needs.
            if truth is None and any(not self._quantity_is_number(need.name) for need in asked):
                break
            found += self.of_formula(arm.formula)
            if truth:
                break
        needs = tuple(dict.fromkeys(found))
        if applies and not needs:
            return ()
        entry = node.entry
        offered = entry.is_public and node.origin == "rule" and (entry.quantity.offered or entry.role == "input")
        if applies and not offered:
            return needs
        routes = [needs] if needs else []
        routes += [route for arm in node.arms if not arm.is_open for route in self._routes(node, arm)]
        if not entry.is_public and routes and not routes[0][0].routes:
            # A private quantity cannot be given, so its first route stands in for it.
            return (Need(routes[0][0].name, tuple(routes[1:])), *routes[0][1:])
        return (Need(node.name, tuple(dict.fromkeys(routes))),)

    def _quantity_is_number(self, name: str) -> bool:
        return self.frame.program.plan.ruleset.entries[name].quantity.is_number

    def _routes(self, node: Node, arm: Arm) -> Iterator[tuple[Need, ...]]:
        """The fewest inputs that open a closed arm, each with what the arm then needs."""
        if len(self.supposed) >= MAX_SUPPOSED or arm.when is None or arm.source.formula is None:
            return
        plan, position = self.frame.program.plan, node.arms.index(arm)
        predicates = (part for part in tree.walk(arm.when) if isinstance(part, tree.Predicate) and part.answer is False)
        asked = dict.fromkeys(name.name for predicate in predicates for name in predicate.names)
        opened: set[str] = set()
        for names in (names for size in (1, 2) for names in combinations(asked, size)):
            if opened.intersection(names) or not all(plan.ruleset.entries[name].is_public for name in names):
                continue
            frame = self.suppose(supposed := self.supposed | frozenset(names))
            arms = frame.program.plan.named[node.name].arms
            if position < len(arms) and decided(frame, arms[position].when) is not False:
                opened.update(names)
                further = Needs(frame, self.suppose, supposed).of_formula(arms[position].formula)
                yield (*map(Need, names), *further)
