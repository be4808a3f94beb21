"""The alternative ways to a quantity, read from the `given(...)` conditions of its rule."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..language import tree
from ..language.parser import parse
from ..packs.ruleset import Entry, Ruleset


@dataclass(frozen=True)
class Way:
    """One way to obtain a quantity, such as typing it or deriving it from a rotation."""

    openers: tuple[str, ...]  # giving these selects it; none for the rule's fallback
    branches: frozenset[int]  # the branches that it leads to; none if the quantity itself is given
    rivals: frozenset[str]  # inputs that would take precedence over it


def ways_to(entry: Entry, ruleset: Ruleset) -> list[Way]:
    """The ways to a quantity, in order of precedence; none unless its rule chooses by what is given."""
    branches: dict[tuple[str, ...], set[int]] = {}
    for position, branch in enumerate(entry.quantity.branches if entry.role == "rule" else ()):
        if branch.formula is not None:
            tests = list(_given_tests(parse(branch.when))) if branch.when else []
            read = {name.name for name in tree.names_in(parse(branch.formula))}
            for openers in [group for test in tests for group in _openers(test, read, ruleset)] or [()]:
                branches.setdefault(openers, set()).add(position)
    if not any(branches) or (() in branches and not entry.is_public):
        return []
    ordered = sorted(branches.items(), key=lambda item: not item[0])
    ways: list[Way] = []
    for openers, positions in [((entry.name,), set())] * entry.is_public + ordered:
        rivals = frozenset(name for way in ways for name in way.openers).difference(openers)
        ways.append(Way(openers, frozenset(positions), rivals))
    return ways


def _given_tests(condition: tree.Expr) -> Iterator[tree.Predicate]:
    if isinstance(condition, tree.Predicate) and condition.question == "given":
        yield condition
    elif isinstance(condition, tree.Logic):
        for operand in condition.operands:
            yield from _given_tests(operand)


def _openers(test: tree.Predicate, read: set[str], ruleset: Ruleset) -> list[tuple[str, ...]]:
    """The names of one `given(...)`, by way: together if the formula reads them all, else singly, rules first."""
    names = [name.name for name in test.names if ruleset.entries[name.name].is_public]
    if names and read.issuperset(names):
        return [tuple(names)]
    return [(name,) for name in sorted(names, key=lambda name: ruleset.entries[name].role != "rule")]
