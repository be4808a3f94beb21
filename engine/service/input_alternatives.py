"""The alternative ways to a quantity, read from the `given(...)` conditions of its rule."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..language import tree
from ..language.parser import parse
from ..packs.ruleset import Entry, Ruleset


@dataclass(frozen=True)
class Way:
    openers: tuple[str, ...]  # giving these selects it; none for the rule's fallback
    arms: frozenset[int]  # the branches that it leads to; none if the quantity itself is given
    rivals: frozenset[str]  # inputs that would take precedence over it


def ways_to(entry: Entry, ruleset: Ruleset) -> list[Way]:
    """In order of precedence. It is empty unless the rule chooses by what is given."""
    arms: dict[tuple[str, ...], set[int]] = {}
    for position, branch in enumerate(entry.quantity.branches if entry.role == "rule" else ()):
        if branch.formula is not None:
            gates = list(_gates(parse(branch.when))) if branch.when else []
            read = {name.name for name in tree.names_in(parse(branch.formula))}
            for openers in [group for gate in gates for group in _groups(gate, read, ruleset)] or [()]:
                arms.setdefault(openers, set()).add(position)
    if not any(arms) or (() in arms and not entry.is_public):
        return []
    ordered = sorted(arms.items(), key=lambda item: not item[0])
    ways: list[Way] = []
    for openers, positions in [((entry.name,), set())] * entry.is_public + ordered:
        rivals = frozenset(name for way in ways for name in way.openers).difference(openers)
        ways.append(Way(openers, frozenset(positions), rivals))
    return ways


def _gates(condition: tree.Expr) -> Iterator[tree.Predicate]:
    if isinstance(condition, tree.Predicate) and condition.question == "given":
        yield condition
    elif isinstance(condition, tree.Logic):
        for operand in condition.operands:
            yield from _gates(operand)


def _groups(gate: tree.Predicate, read: set[str], ruleset: Ruleset) -> list[tuple[str, ...]]:
    """Names that the formula reads together are one way. Otherwise each is its own, and a given rule comes first."""
    names = [name.name for name in gate.names if ruleset.entries[name.name].is_public]
    if names and read.issuperset(names):
        return [tuple(names)]
    return [(name,) for name in sorted(names, key=lambda name: ruleset.entries[name].role != "rule")]
