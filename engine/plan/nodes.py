"""The parts of a resolved graph. In their formulas, each name carries the slot of its node."""

from dataclasses import dataclass, field
from typing import Literal

from ..language import tree
from ..language.signatures import Type
from ..language.tree import Expr
from ..packs.models import Branch, Criterion, Limit, Remark
from ..packs.ruleset import Entry

Origin = Literal[
    "given",  # by the case
    "default",  # a constant of the pack
    "absent",  # an input or variable with no value
    "rule",
    "binding",  # set by at()
    "trial",  # varied by a search or a kernel
    "conflict",  # given, but needed under a rebinding that it depends on
]


@dataclass(frozen=True, eq=False)
class ResolvedBranch:
    """A branch, resolved. It is closed, and has no formula, if what the case gives rules it out."""

    source: Branch
    when: Expr | None
    formula: Expr | None
    is_open: bool = True
    reused: tuple[tuple[str, Literal["held", "recomputed"]], ...] = ()  # given values that its rebindings met


@dataclass(frozen=True, eq=False)
class Node:
    """A quantity under one set of rebindings."""

    slot: int
    entry: Entry
    origin: Origin
    type: Type
    arms: tuple[ResolvedBranch, ...] = ()
    sources: int = 0  # a bit for the slot of each given value and free trial variable that it depends on
    possible: bool = True  # false if it certainly lacks an input
    conflict: str = ""

    @property
    def name(self) -> str:
        return self.entry.name


@dataclass(frozen=True, eq=False)
class ResolvedLimit:
    """A limit, resolved."""

    limit: Limit
    owner: Node
    subject: Node  # the quantity that a breach names
    comparison: tree.Compare
    when: Expr | None
    only_if_used: bool
    rebound: bool
    sources: int
    possible: bool
    is_series: bool
    is_numeric: bool

    @property
    def depends_on_use(self) -> bool:
        return self.only_if_used or asks_use(self.when)


@dataclass(frozen=True, eq=False)
class ResolvedCriterion:
    """A verdict's criterion, resolved."""

    name: str
    criterion: Criterion
    comparison: tree.Compare
    when: Expr | None


@dataclass(frozen=True, eq=False)
class ResolvedRemark:
    """A remark, resolved."""

    name: str
    remark: Remark
    when: Expr | None


@dataclass(eq=False)
class Scope:
    """The names that one rebinding sets, inside those of its parent."""

    owner: str = ""
    parent: "Scope | None" = None
    bound: dict[str, Node] = field(default_factory=dict)
    holds: tuple[str, ...] = ()
    recomputes: tuple[str, ...] = ()
    reused: list[tuple[str, Literal["held", "recomputed"]]] = field(default_factory=list)
    resolved: dict[str, Node] = field(default_factory=dict)

    def binds(self, name: str) -> bool:
        return name in self.bound or (self.parent is not None and self.parent.binds(name))


def asks_use(expr: Expr | None) -> bool:
    parts = tree.walk(expr) if expr else ()
    return any(isinstance(part, tree.Predicate) and part.question == "used" for part in parts)


def settled(condition: Expr | None) -> bool | None:
    """A condition's truth as far as it follows from which inputs are given."""
    match condition:
        case None:
            return True
        case tree.Predicate():
            return condition.answer
        case tree.Unary(operator="not"):
            inner = settled(condition.operand)
            return None if inner is None else not inner
        case tree.Logic():
            decisive, truths = condition.operator == "or", [settled(operand) for operand in condition.operands]
            return decisive if decisive in truths else None if None in truths else not decisive
    return None
