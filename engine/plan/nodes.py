"""The nodes of a plan (quantities, limits, criteria and remarks), and the one walk that finds what they read.

In their formulas, each name carries the slot of its node. A back end only has to spell these nodes.

In the walk, `where` is whatever the caller counts in: True for one case, a mask for many, a cell's formula for a
workbook. `unless(where, condition, truth)` leaves out of it all in which the condition is known to have that truth,
and gives None if nothing is left.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple, TypeVar

from ..language import Expr, Type, tree
from ..messages import Message
from ..packs.kinds import PlausibleRange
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
State = Literal["not-applicable", "holds", "fails", "undecided", "within", "outside", "unchecked", "applies"]
Verdict = Literal["pass", "fail"] | None

# The verdict is that of the first of these states that some criterion is in, and None if there is no such criterion.
VERDICT_BY_STATE: Mapping[State, Verdict] = {"fails": "fail", "undecided": None, "holds": "pass"}
# A verdict's governing ratio is the largest among criteria in these states. The stand-in counts for a criterion that
# has no ratio; if it is the largest, there is no governing ratio.
RATIO_STAND_INS: Mapping[State, float] = {"fails": inf, "holds": -inf}

_NO_VALUE = ("missing", "null", "refused")
_ZERO = tree.Number(0.0, "0")
Where = TypeVar("Where")
Unless = Callable[[Where, Expr, bool], Where | None]


@dataclass(frozen=True, eq=False)
class ResolvedBranch:
    """One branch of a quantity's rule. It is closed, and has no formula, if what the case gives rules it out."""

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
    branches: tuple[ResolvedBranch, ...] = ()
    sources: int = 0  # a bit for the slot of each given value and free trial variable that it depends on
    possible: bool = True  # false if it certainly lacks an input
    conflict: Message | None = None

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def is_default(self) -> bool:
        """Whether it is an input that the case leaves out, and that no other input, such as a section, supplies."""
        is_supplied = any(branch.is_open for branch in self.branches[: self.entry.supplied])
        return self.entry.role == "input" and self.origin in ("default", "rule") and not is_supplied

    @property
    def formulas(self) -> list[Expr]:
        """The conditions and formulas of its branches."""
        return [formula for branch in self.branches for formula in (branch.when, branch.formula) if formula]


class Requirement(NamedTuple):
    """A condition, and the state that follows if it is not met. A series meets it if every row does."""

    condition: Expr
    if_false: State
    if_no_value: Mapping[str, State]  # by "missing", "null" or "refused"; a kind that is not listed is bad input
    is_series: bool = False


@dataclass(frozen=True, eq=False)
class Judgement:
    """A node whose value is a state: that given by the first of its requirements not to be met, or else `final`."""

    name: str
    when: Expr | None
    sources: int  # the given values to blame if one of its formulas cannot be computed

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        raise NotImplementedError

    @cached_property
    def final(self) -> State:
        raise NotImplementedError

    def _applies(self, if_no_value: Mapping[str, State]) -> tuple[Requirement, ...]:
        if self.when is None or settled(self.when):
            return ()
        return (Requirement(self.when, "not-applicable", if_no_value),)


@dataclass(frozen=True, eq=False)
class ResolvedLimit(Judgement):
    """A limit on one node. Its comparison carries its allowance for round-off."""

    source: Limit
    comparison: tree.Compare
    owner: Node
    subject: Node  # the quantity that a breach names
    only_if_used: bool
    rebound: bool
    possible: bool  # false if the comparison certainly lacks an input
    is_series: bool

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        unchecked: dict[str, State] = dict.fromkeys(_NO_VALUE, "unchecked")
        used = (Requirement(any_used([self.owner]), "not-applicable", {}),) if self.only_if_used else ()
        within = (Requirement(self.comparison, "outside", unchecked, self.is_series),) if self.possible else ()
        return *used, *self._applies(unchecked), *within

    @cached_property
    def final(self) -> State:
        return "within" if self.possible else "unchecked"

    @property
    def is_minor(self) -> bool:
        """Whether it is worth a line only if broken: it is met under a rebinding, or only catches slips."""
        return self.rebound or isinstance(self.source, PlausibleRange)

    @cached_property
    def plain_range(self) -> tuple[int, float, float] | None:
        """The slot and the bounds, if it always applies and just puts one value between two numbers."""
        match self.comparison:
            case tree.Compare(("<=", "<="), (tree.Number() as low, tree.Name() as name, tree.Number() as high)):
                if settled(self.when) and not self.is_series:
                    return name.slot, low.value, high.value
        return None

    @property
    def depends_on_use(self) -> bool:
        return self.only_if_used or asks_use(self.when)


@dataclass(frozen=True, eq=False)
class ResolvedCriterion(Judgement):
    """One comparison of the verdict."""

    source: Criterion
    comparison: tree.Compare
    demand: Expr
    capacity: Expr
    reads: tuple[int, ...]  # the slots that its condition and comparison name
    possible: bool  # false if one of those certainly lacks an input

    final = "holds"

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        # A side that does not exist, such as a toughness that no steel reaches, fails if the other side is there.
        if_no_value: dict[str, State] = {"missing": "undecided", "null": "fails" if self.possible else "undecided"}
        applies = self._applies({"missing": "undecided", "null": "undecided"})
        return *applies, Requirement(self.comparison, "fails", if_no_value)

    @cached_property
    def ratio(self) -> Expr:
        return tree.Binary("/", self.demand, self.capacity)

    @cached_property
    def has_ratio(self) -> Expr:
        """The condition under which the ratio says the same as the comparison."""
        signs = tree.Compare((">",), (self.capacity, _ZERO), 0), tree.Compare((">=",), (self.demand, _ZERO), 0)
        return tree.Logic("and", signs)


@dataclass(frozen=True, eq=False)
class ResolvedRemark(Judgement):
    """A note or warning, which applies if its condition is known to hold."""

    source: Remark

    final = "applies"

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        return self._applies(dict.fromkeys(_NO_VALUE, "not-applicable"))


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


def name_of(node: Node) -> tree.Name:
    """A node as a formula reads it."""
    return tree.Name(node.name, node.slot)


def trial_sources(nodes: Iterable[Node]) -> int:
    """The bits that the trial variables among these nodes have in `sources`."""
    return sum(1 << node.slot for node in nodes if node.origin == "trial")


def any_used(nodes: list[Node]) -> Expr:
    """The condition that one of these nodes takes part in the result."""
    return tree.Predicate("used", tuple(map(name_of, dict.fromkeys(nodes))))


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


def parts_read(
    expr: Expr | None, where: Where, unless: Unless[Where], whole: tuple[type, ...] = ()
) -> Iterator[tuple[Expr, Where]]:
    """Each name, `known()` and part of a `whole` kind that evaluating `expr` meets, in order."""
    if expr is None or settled(expr) is not None:
        return
    if isinstance(expr, (tree.Name, *whole)) or (isinstance(expr, tree.Predicate) and expr.question == "known"):
        yield expr, where
        return
    children = tree.children(expr)
    for position, child in enumerate(children):
        if position and isinstance(expr, tree.Logic):
            if (undecided := unless(where, children[position - 1], expr.operator == "or")) is None:
                return
            where = undecided
        yield from parts_read(child, where, unless, whole)


def slots_read(expr: Expr | None, where: Where, unless: Unless[Where]) -> Iterator[tuple[int, Where]]:
    """The slots whose values `expr` uses. `known()` uses none."""
    return ((part.slot, there) for part, there in parts_read(expr, where, unless) if isinstance(part, tree.Name))


def branches_reached(
    node: Node, where: Where, unless: Unless[Where]
) -> Iterator[tuple[int, ResolvedBranch, Where, Where | None]]:
    """Each open branch that may be tried: its position, itself, where it is tried and where it may be taken."""
    for position, branch in enumerate(node.branches):
        if branch.when is None or settled(branch.when):
            yield position, branch, where, where
            return
        if branch.is_open:
            yield position, branch, where, unless(where, branch.when, False)
            if (further := unless(where, branch.when, True)) is None:
                return
            where = further
