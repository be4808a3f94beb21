"""The closed tree of a formula. Nodes are immutable and compare by content."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from .tables import LookupTable

ORDERINGS = ("<", "<=", ">", ">=")
SEARCHES = ("peak", "peak_at", "least", "root", "first_root", "integral")
PREDICATES = ("given", "known", "exists", "used")
ROUND_OFF = 1e-12  # numbers closer than this, relative to their size, count as equal


@dataclass(frozen=True)
class Number:
    value: float  # in the engine's units
    text: str  # the digits as written, in `unit`
    unit: str = ""
    slot: int | None = None  # in a substituted formula, the step that it stands for


@dataclass(frozen=True)
class Word:
    """One of a quantity's choices, or a truth value."""

    value: str | bool


@dataclass(frozen=True)
class Name:
    name: str
    slot: int = -1  # the node of a resolved graph


@dataclass(frozen=True)
class Unary:
    operator: str  # - not
    operand: "Expr"


@dataclass(frozen=True)
class Binary:
    operator: str  # + - * / **
    left: "Expr"
    right: "Expr"


@dataclass(frozen=True)
class Compare:
    operators: tuple[str, ...]
    sides: tuple["Expr", ...]
    tolerance: float = ROUND_OFF  # relative to the right side of each pair; 0 compares exactly


@dataclass(frozen=True)
class Logic:
    operator: str  # and or
    operands: tuple["Expr", ...]


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Expr", ...]


@dataclass(frozen=True)
class Predicate:
    """A question about the case rather than about a value. Resolving answers `given`."""

    question: str
    names: tuple[Name, ...]
    answer: bool | None = None


@dataclass(frozen=True)
class At:
    """`target`, with names set otherwise. Once resolved, `target` is the rebound node itself."""

    target: Name
    bindings: tuple[tuple[Name, "Expr"], ...]


@dataclass(frozen=True)
class Search:
    method: str
    target: Name
    variable: Name
    low: "Expr"
    high: "Expr"


@dataclass(frozen=True)
class Lambda:
    """`target` as a function of `variables`, for a kernel."""

    target: Name
    variables: tuple[Name, ...]


@dataclass(frozen=True)
class Lookup:
    """The cell of a catalogue's column in the first row that `keys` match. Resolving sets `table`."""

    catalogue: str
    column: str
    keys: tuple["Expr", ...]
    table: LookupTable | None = None


Expr = Number | Word | Name | Unary | Binary | Compare | Logic | Call | Predicate | At | Search | Lambda | Lookup


def children(node: Expr) -> tuple[Expr, ...]:
    """The parts that a node reads directly."""
    match node:
        case Name() | Number():  # the commonest come first
            return ()
        case Unary():
            return (node.operand,)
        case Binary():
            return node.left, node.right
        case Compare():
            return node.sides
        case Logic():
            return node.operands
        case Call():
            return node.arguments
        case Lookup():
            return node.keys
        case Predicate():
            return () if node.question in ("given", "used") else node.names
        case At():
            # A resolved binding is read through the target, and only if the target needs it.
            return (node.target,) if node.target.slot >= 0 else (node.target, *(value for _, value in node.bindings))
        case Search():
            return node.target, node.low, node.high
        case Lambda():
            return (node.target,)
    return ()


def walk(node: Expr) -> Iterator[Expr]:
    """The node and all its parts, in the order written."""
    waiting = [node]
    while waiting:
        yield (part := waiting.pop())
        waiting += children(part)[::-1]


def names_in(node: Expr) -> tuple[Name, ...]:
    """The quantities that a formula reads, once each, in the order written."""
    return tuple(dict.fromkeys(part for part in walk(node) if isinstance(part, Name)))


def is_square(node: Binary) -> bool:
    """Whether it is written `x ** 2`. Every evaluator multiplies for this, which is exact and quick."""
    return node.operator == "**" and isinstance(node.right, Number) and node.right.value == 2


def map_operands(node: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """A copy of an operator or call with each operand changed; any other node as it is."""
    match node:
        case Unary():
            return Unary(node.operator, change(node.operand))
        case Binary():
            return Binary(node.operator, change(node.left), change(node.right))
        case Compare():
            return replace(node, sides=tuple(map(change, node.sides)))
        case Logic():
            return Logic(node.operator, tuple(map(change, node.operands)))
        case Call():
            return Call(node.function, tuple(map(change, node.arguments)))
        case Lookup():
            return replace(node, keys=tuple(map(change, node.keys)))
    return node
