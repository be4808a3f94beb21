"""A plan with its formulas compiled, each when first needed."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import ResolvedCriterion, ResolvedLimit, settled
from ..plan.plan import Plan
from .codegen import Compiled, compile_formulas

Key = TypeVar("Key")
Value = TypeVar("Value")


class Lazy(dict[Key, Value], Generic[Key, Value]):
    def __init__(self, make: Callable[[Key], Value]) -> None:
        self.make = make

    def __missing__(self, key: Key) -> Value:
        self[key] = value = self.make(key)
        return value


class CompiledArm(NamedTuple):
    position: int
    when: Compiled | None
    formula: Compiled | None


class CompiledComparison(NamedTuple):
    when: Compiled | None
    sides: Compiled


def compile_condition(condition: Expr | None) -> Compiled | None:
    return None if condition is None or settled(condition) else compile_formulas(condition)


class Program:
    def __init__(self, plan: Plan, defaults: Mapping[str, Any]) -> None:
        self.plan, self.nodes = plan, plan.nodes
        self.defaults = {node.slot: defaults[name] for name, node in plan.named.items() if node.origin == "default"}
        self.arms: Lazy[int, tuple[CompiledArm, ...]] = Lazy(self._compile_arms)
        self.comparisons: Lazy[ResolvedLimit | ResolvedCriterion, CompiledComparison] = Lazy(
            lambda item: CompiledComparison(compile_condition(item.when), compile_formulas(*item.comparison.sides))
        )
        self.reads: Lazy[tuple[int, int], tuple[tuple[int, ...], tuple[Expr, ...]]] = Lazy(self._reads)
        self.test_reads: Lazy[ResolvedCriterion, tuple[int, ...]] = Lazy(_test_reads)

    def _compile_arms(self, slot: int) -> tuple[CompiledArm, ...]:
        return tuple(
            CompiledArm(position, compile_condition(arm.when), compile_formulas(arm.formula) if arm.formula else None)
            for position, arm in enumerate(self.nodes[slot].arms)
            if arm.is_open
        )

    def _reads(self, key: tuple[int, int]) -> tuple[tuple[int, ...], tuple[Expr, ...]]:
        """The slots that a node surely reads on its way to an arm, and the formulas whose reading depends on values."""
        slot, position = key
        arms = self.nodes[slot].arms[: position + 1]
        conditions = [arm.when for arm in arms if arm.when and settled(arm.when) is None]
        formulas = conditions + [formula for formula in (arms[-1].formula,) if formula]
        open_ended = tuple(formula for formula in formulas if any(map(_skips_or_searches, tree.walk(formula))))
        sure = (name.slot for formula in formulas if formula not in open_ended for name in tree.names_in(formula))
        return tuple(dict.fromkeys(sure)), open_ended


def _test_reads(test: ResolvedCriterion) -> tuple[int, ...]:
    parts = (test.comparison,) if test.when is None or settled(test.when) else (test.when, test.comparison)
    return tuple(name.slot for part in parts for name in tree.names_in(part))


def _skips_or_searches(part: Expr) -> bool:
    if isinstance(part, tree.Predicate):
        return part.question == "known"
    return isinstance(part, tree.Logic | tree.Search | tree.Lambda)
