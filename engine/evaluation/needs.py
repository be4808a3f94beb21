"""What a result still needs, and which alternatives would do."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, ResolvedBranch, settled
from .frame import Frame
from .usage import decided

MAX_SUPPOSED = 3

_JOINS = {"en": (" with ", " and ", ", or ", "{} (or {})"), "ja": ("と", "と", "、または", "{}(または{})")}


@dataclass(frozen=True)
class Need:
    """`name` must be given, or else everything in one of the `routes`."""

    name: str
    routes: tuple[tuple["Need", ...], ...] = ()

    def __hash__(self) -> int:
        # Routes share their parts, so following them all could take for ever.
        return hash(self.name)

    def wording(self, language: str = "en", label: Callable[[str], str] = str, *, depth: int = 0) -> str:
        """Alternatives of alternatives go in brackets, and deeper ones are left out."""
        first, further, otherwise, bracketed = _JOINS[language]
        routes = []
        for route in self.routes if depth < 2 else ():
            head, *rest = (need.wording(language, label, depth=depth + 1) for need in route)
            routes.append(head + (first + further.join(rest) if rest else ""))
        if depth and routes:
            return bracketed.format(label(self.name), otherwise.join(routes))
        return otherwise.join([label(self.name), *routes])

    def names(self) -> Iterator[str]:
        seen, waiting = set(), [self]
        while waiting:
            if (need := waiting.pop()) not in seen:
                seen.add(need)
                yield need.name
                waiting += (part for route in need.routes for part in route)


def essential(needs: Iterable[Need]) -> tuple[Need, ...]:
    """Without those that are met once the others are."""
    unique = {need.name: need for need in needs}
    for name, need in list(unique.items()):
        if any(all(part.name in unique and part.name != name for part in route) for route in need.routes):
            del unique[name]
    return tuple(unique.values())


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
            # Until a missing or misspelt choice is made, nobody knows what its branch needs.
            if truth is None and self._awaits_a_choice(arm, asked):
                break
            found += self.of_formula(arm.formula)
            if truth:
                break
        needs = essential(found)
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
        return (Need(node.name, tuple({frozenset(route): route for route in routes[::-1]}.values())[::-1]),)

    def _awaits_a_choice(self, arm: ResolvedBranch, asked: tuple[Need, ...]) -> bool:
        read = (self.nodes[name.slot] for name in (tree.names_in(arm.when) if arm.when else ()))
        unread = [node.name for node in read if node.origin == "given" and node.slot not in self.frame]
        entries = self.frame.program.plan.ruleset.entries
        return any(not entries[name].quantity.is_number for name in (*unread, *(need.name for need in asked)))

    def _routes(self, node: Node, arm: ResolvedBranch) -> Iterator[tuple[Need, ...]]:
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
                # Another name that opens this arm is a route of its own, so here its rule stands in for it.
                spelled = (part for n in further for part in (n.routes[0] if n.name in asked and n.routes else (n,)))
                yield (*map(Need, names), *essential(spelled))
