"""A formula with its names changed, and without the conditions whose truth is already known."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from . import tree
from .tree import Expr, Name, Word

TRUE, FALSE = Word(True), Word(False)


def renamed(node: Expr, new_name: Callable[[str], str], catalogue_prefix: str = "") -> Expr:
    def name(old: Name) -> Name:
        return Name(new_name(old.name))

    def part(old: Expr) -> Expr:
        return renamed(old, new_name, catalogue_prefix)

    match node:
        case Name():
            return name(node)
        case tree.Predicate():
            return replace(node, names=tuple(dict.fromkeys(map(name, node.names))))
        case tree.At():
            return tree.At(name(node.target), tuple((name(bound), part(value)) for bound, value in node.bindings))
        case tree.Search():
            return tree.Search(node.method, name(node.target), name(node.variable), part(node.low), part(node.high))
        case tree.Lambda():
            return tree.Lambda(name(node.target), tuple(map(name, node.variables)))
        case tree.Lookup():
            node = replace(node, catalogue=catalogue_prefix + node.catalogue)
    return tree.map_operands(node, part)


def simplified(node: Expr, decide: Callable[[tree.Compare | tree.Predicate], Expr]) -> Expr:
    """`decide` may put another condition, or a truth value, in the place of each comparison and predicate."""

    def part(old: Expr) -> Expr:
        return simplified(old, decide)

    match node := tree.map_operands(node, part):
        case tree.Compare() | tree.Predicate():
            return decide(node)
        case tree.Unary("not", Word(value=bool(truth))):
            return Word(not truth)
        case tree.Logic():
            decisive, neutral = (TRUE, FALSE) if node.operator == "or" else (FALSE, TRUE)
            operands = tuple(operand for operand in node.operands if operand != neutral)
            if decisive in operands:
                return decisive
            return tree.Logic(node.operator, operands) if len(operands) > 1 else next(iter(operands), neutral)
        case tree.At():
            return replace(node, bindings=tuple((bound, part(value)) for bound, value in node.bindings))
    return node


def rebound_names(node: Expr) -> Iterator[str]:
    """The names that an unresolved formula sets or varies."""
    for part in tree.walk(node):
        if isinstance(part, tree.At):
            yield from (bound.name for bound, _ in part.bindings)
        elif isinstance(part, tree.Search):
            yield part.variable.name
        elif isinstance(part, tree.Lambda):
            yield from (variable.name for variable in part.variables)


def mentioned_names(node: Expr) -> Iterator[str]:
    """The names that an unresolved formula reads, rebinds or asks about."""
    yield from rebound_names(node)
    for part in tree.walk(node):
        if isinstance(part, Name):
            yield part.name
        elif isinstance(part, tree.Predicate):
            yield from (name.name for name in part.names)
