"""What one case reads on the branches that it takes, what it still needs, and which alternatives would do."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from ..language import Expr, tree
from ..messages import Message, Words, linked
from ..plan.nodes import Node, ResolvedBranch, branches_reached, parts_read, settled
from .frame import Frame
from .program import Reads
from .scalar_frame import ScalarFrame, Stop

MAX_SUPPOSED = 3


def used_slots(frame: ScalarFrame, roots: Iterable[int]) -> set[int]:
    """The roots, and all that they read in turn."""
    used: set[int] = set()
    waiting = list(roots)
    taken, reads, nodes = frame.taken, frame.program.reads, frame.program.nodes
    while waiting:
        slot = waiting.pop()
        if slot in used:
            continue
        used.add(slot)
        if nodes[slot].branches:
            chosen = taken.get(slot)
            for position in (chosen,) if chosen.__class__ is int else chosen or possible_branches(frame, nodes[slot]):
                found = reads(slot, position)
                waiting += slots_in(frame, found) if found.formulas else found.slots
    return used


def slots_in(frame: ScalarFrame, reads: Reads) -> Iterable[int]:
    """The slots that `reads` comes to in this case."""
    slots = reads.slots
    for guards, behind in reads.guarded:
        if not any(decided(frame, operand) is skips for operand, skips in guards):
            slots += behind
    return slots


def parts_read_in(frame: ScalarFrame, expr: Expr | None, whole: tuple[type, ...] = ()) -> Iterator[Expr]:
    """What `parts_read` finds in this case."""
    return (part for part, _ in parts_read(expr, True, partial(_unless, frame), whole))


def possible_branches(frame: ScalarFrame, node: Node) -> list[int]:
    """The positions of the branches that the frame's values do not rule out, as for a node that varies in a search."""
    return [position for position, _, _, taken in branches_reached(node, True, partial(_unless, frame)) if taken]


def _unless(frame: ScalarFrame, where: bool, condition: Expr, truth: bool) -> bool | None:
    return None if decided(frame, condition) is truth else where


def decided(frame: ScalarFrame, condition: Expr | None) -> bool | None:
    """A condition's truth, or None if it varies, is a series or lacks a value."""
    if condition is None or settled(condition) is not None:
        return settled(condition)
    if isinstance(condition, tree.Logic):
        decisive, unknown = condition.operator == "or", False
        for operand in condition.operands:
            truth = decided(frame, operand)
            if truth is decisive:
                return decisive
            unknown |= truth is None
        return None if unknown else not decisive
    if not frame.program.is_series(condition):
        with suppress(Stop):
            return bool(frame.evaluate(condition))
    return None


@dataclass(frozen=True)
class Need:
    """`name` must be given, or else everything in one of the `routes`."""

    name: str
    routes: tuple[tuple["Need", ...], ...] = ()

    def __hash__(self) -> int:
        # Routes share their parts, so following them all could take for ever.
        return hash(self.name)

    def __call__(self, language: str = "en", label: Callable[[str], str] = str) -> str:
        return Words(language).show(self.message(label))

    def message(self, label: Callable[[str], str] = str, depth: int = 0) -> Message | str:
        """The name and its alternatives. Alternatives of alternatives go in brackets, and deeper ones are left out."""
        routes = []
        for route in self.routes if depth < 2 else ():
            head, *rest = (need.message(label, depth + 1) for need in route)
            routes.append(Message("evaluation.need-with", head, linked("evaluation.need-and", rest)) if rest else head)
        if depth and routes:
            return Message("evaluation.need-aside", label(self.name), linked("evaluation.need-or", routes))
        return linked("evaluation.need-or", [label(self.name), *routes])

    def names(self) -> Iterator[str]:
        seen, waiting = set(), [self]
        while waiting:
            if (need := waiting.pop()) not in seen:
                seen.add(need)
                yield need.name
                waiting += (part for route in need.routes for part in route)


def essential(needs: Iterable[Need]) -> tuple[Need, ...]:
    """The needs, without those that are met once the others are."""
    unique = {need.name: need for need in needs}
    for name, need in list(unique.items()):
        if any(all(part.name in unique and part.name != name for part in route) for route in need.routes):
            del unique[name]
    return tuple(unique.values())


class Needs:
    """Finds what a case lacks. `suppose(names)` gives its frame with those inputs given too, though without values."""

    def __init__(
        self, frame: Frame, suppose: Callable[[frozenset[str]], Frame], supposed: frozenset[str] = frozenset()
    ):
        self.frame, self.suppose, self.supposed = frame, suppose, supposed
        self.nodes = frame.program.nodes
        self._found: dict[int, tuple[Need, ...]] = {}

    def of_name(self, name: str) -> tuple[Need, ...]:
        return self._of_node(self.frame.program.plan.named[name])

    def of_formula(self, expr: Expr | None) -> tuple[Need, ...]:
        names = (part for part in parts_read_in(self.frame, expr) if isinstance(part, tree.Name))
        return tuple(dict.fromkeys(need for name in names for need in self._of_node(self.nodes[name.slot])))

    def _of_node(self, node: Node) -> tuple[Need, ...]:
        if node.slot not in self._found:
            self._found[node.slot] = (Need(node.name),) if node.origin == "absent" else self._of_branches(node)
        return self._found[node.slot]

    def _of_branches(self, node: Node) -> tuple[Need, ...]:
        found: list[Need] = []
        possible = [node.branches[position] for position in possible_branches(self.frame, node)]
        for branch in possible:
            asked = self.of_formula(branch.when)
            found += asked
            # Until a missing or misspelt choice is made, nobody knows what its branch needs.
            if decided(self.frame, branch.when) is None and self._awaits_a_choice(branch, asked):
                break
            found += self.of_formula(branch.formula)
        applies = bool(possible) or not node.branches
        needs = essential(found)
        if applies and not needs:
            return ()
        entry = node.entry
        offered = entry.is_public and node.origin == "rule" and (entry.quantity.offered or entry.role == "input")
        if applies and not offered:
            return needs
        routes = [needs] if needs else []
        routes += [route for branch in node.branches if not branch.is_open for route in self._routes(node, branch)]
        if not entry.is_public and routes and not routes[0][0].routes:
            # A private quantity cannot be given, so its first route stands in for it.
            return (Need(routes[0][0].name, tuple(routes[1:])), *routes[0][1:])
        return (Need(node.name, tuple({frozenset(route): route for route in routes[::-1]}.values())[::-1]),)

    def _awaits_a_choice(self, branch: ResolvedBranch, asked: tuple[Need, ...]) -> bool:
        read = (self.nodes[name.slot] for name in (tree.names_in(branch.when) if branch.when else ()))
        unread = [node.name for node in read if node.origin == "given" and node.slot not in self.frame]
        entries = self.frame.program.plan.ruleset.entries
        return any(not entries[name].quantity.is_number for name in (*unread, *(need.name for need in asked)))

    def _routes(self, node: Node, branch: ResolvedBranch) -> Iterator[tuple[Need, ...]]:
        """The fewest inputs that open a closed branch, each with what the branch then needs."""
        if len(self.supposed) >= MAX_SUPPOSED or branch.when is None or branch.source.formula is None:
            return
        plan, position = self.frame.program.plan, node.branches.index(branch)
        predicates = (
            part for part in tree.walk(branch.when) if isinstance(part, tree.Predicate) and part.answer is False
        )
        asked = dict.fromkeys(name.name for predicate in predicates for name in predicate.names)
        opened: set[str] = set()
        for names in (names for size in (1, 2) for names in combinations(asked, size)):
            if opened.intersection(names) or not all(plan.ruleset.entries[name].is_public for name in names):
                continue
            frame = self.suppose(supposed := self.supposed | frozenset(names))
            branches = frame.program.plan.named[node.name].branches
            if position < len(branches) and decided(frame, branches[position].when) is not False:
                opened.update(names)
                further = Needs(frame, self.suppose, supposed).of_formula(branches[position].formula)
                # Another name that opens this branch is a route of its own, so here its rule stands in for it.
                spelled = (part for n in further for part in (n.routes[0] if n.name in asked and n.routes else (n,)))
                yield (*map(Need, names), *essential(spelled))
