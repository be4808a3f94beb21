"""A plan with its formulas compiled, each when first needed."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Judgement, Requirement, ResolvedCriterion, settled
from ..plan.plan import Plan
from ..plan.reads import slots_read
from .codegen import Compiled, compile_formulas


class Reads(NamedTuple):
    """What some formulas read, worked out once as far as it is the same for every case."""

    slots: tuple[int, ...]
    formulas: tuple[Expr, ...]  # those in which `and` or `or` may skip an operand, walked for each case


class Program:
    def __init__(self, plan: Plan, defaults: Mapping[str, Any]) -> None:
        self.plan, self.nodes = plan, plan.nodes
        self.defaults = {node.slot: defaults[name] for name, node in plan.named.items() if node.origin == "default"}
        self.branches, self.reads = cache(self._compile_branches), cache(self._branch_reads)
        self.requirements, self.ratio = cache(_compile_requirements), cache(_compile_ratio)
        self.criterion_reads = cache(lambda criterion: _reads([criterion.when, criterion.comparison]))

    def _compile_branches(self, slot: int) -> list[tuple[int, Compiled | None, Compiled | None]]:
        """The position, condition and formula of each open branch."""
        return [
            (position, None if settled(branch.when) else _compiled(branch.when), _compiled(branch.formula))
            for position, branch in enumerate(self.nodes[slot].branches)
            if branch.is_open
        ]

    def _branch_reads(self, slot: int, position: int) -> Reads:
        """What a node reads on its way to a branch, and in it."""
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
        logic = (part for part in tree.walk(formula) if isinstance(part, tree.Logic))
        if any(settled(operand) is None for part in logic for operand in part.operands[:-1]):
            walked.append(formula)
        else:
            slots += (slot for slot, _ in slots_read(formula, True, lambda where, *_: where))
    return Reads(tuple(dict.fromkeys(slots)), tuple(walked))
