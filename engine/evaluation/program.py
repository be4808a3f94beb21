"""A plan with its formulas compiled, each when first needed."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Judgement, Requirement, ResolvedCriterion, settled
from ..plan.plan import Plan
from ..plan.reads import slots_read
from .codegen import Compiled, compile_formulas

Key = TypeVar("Key")
Value = TypeVar("Value")


class Lazy(dict[Key, Value], Generic[Key, Value]):
    """A dict that makes each entry when it is first read."""

    def __init__(self, make: Callable[[Key], Value]) -> None:
        self.make = make

    def __missing__(self, key: Key) -> Value:
        self[key] = value = self.make(key)
        return value


class Reads(NamedTuple):
    """What some formulas read, worked out once as far as it is the same for every case."""

    slots: tuple[int, ...]
    formulas: tuple[Expr, ...]  # those with `and` or `or`, which have to be walked for each case


class Program:
    def __init__(self, plan: Plan, defaults: Mapping[str, Any]) -> None:
        self.plan, self.nodes = plan, plan.nodes
        self.defaults = {node.slot: defaults[name] for name, node in plan.named.items() if node.origin == "default"}
        self.branches = Lazy(self._compile_branches)  # by slot
        self.requirements = Lazy(_compile_requirements)
        self.ratios = Lazy(_compile_ratio)
        self.reads = Lazy(self._branch_reads)  # by slot and position
        self.criterion_reads = Lazy[ResolvedCriterion, Reads](lambda each: _reads([each.when, each.comparison]))

    def _compile_branches(self, slot: int) -> list[tuple[int, Compiled | None, Compiled | None]]:
        """The position, condition and formula of each open branch."""
        return [
            (position, None if settled(branch.when) else _compiled(branch.when), _compiled(branch.formula))
            for position, branch in enumerate(self.nodes[slot].branches)
            if branch.is_open
        ]

    def _branch_reads(self, key: tuple[int, int]) -> Reads:
        """What a node reads on its way to a branch, and in it."""
        slot, position = key
        branches = self.nodes[slot].branches[: position + 1]
        return _reads([*(branch.when for branch in branches), branches[-1].formula])


def _compiled(expr: Expr | None) -> Compiled | None:
    return compile_formulas(expr) if expr else None


def _compile_requirements(judgement: Judgement) -> list[tuple[Requirement, Compiled | None]]:
    """Each requirement with its code. A series has none, as NumPy evaluates it."""
    return [(each, None if each.is_series else compile_formulas(each.condition)) for each in judgement.requirements]


def _compile_ratio(criterion: ResolvedCriterion) -> tuple[Compiled, Compiled]:
    return compile_formulas(criterion.has_ratio), compile_formulas(criterion.ratio)


def _reads(formulas: Iterable[Expr | None]) -> Reads:
    slots: list[int] = []
    walked = []
    for formula in (formula for formula in formulas if formula and settled(formula) is None):
        if any(isinstance(part, tree.Logic) for part in tree.walk(formula)):
            walked.append(formula)
        else:
            slots += (slot for slot, _ in slots_read(formula, True, lambda where, *_: where))
    return Reads(tuple(dict.fromkeys(slots)), tuple(walked))
