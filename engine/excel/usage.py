"""Which steps take part in the result, and which follow from a breach, as cells that follow the branches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ..evaluation.usage import decided
from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Node, ResolvedBranch, settled
from .cells import NO, YES, Cell, Column, Truth, all_of, any_of, equals, first_of, flag, negated, safely
from .formulas import guarded
from .model import WorkbookModel

UNDECIDED = "–"


def _in_some_row(branches: Column, first: int, last: int) -> Truth:
    """Whether a row takes one of these branches; or no row takes any, so that none is ruled out."""
    rows, numbers = branches.whole, set(branches.values)
    formula = f"OR(SUMPRODUCT(({rows}>={first})*({rows}<={last}))>0,MAX({rows})=0)"
    return Truth(formula, numbers == {0} or any(first <= number <= last for number in numbers))


class UsageCells:
    """As in the engine, a condition that varies in a search leaves all its branches in use."""

    def __init__(self, model: WorkbookModel, roots: Iterable[tuple[int, Truth]]) -> None:
        self.model = model
        self.conditions: dict[ResolvedBranch, Cell] = {}
        self.taken: dict[ResolvedBranch, Cell] = {}
        self.used: dict[int, Cell] = {}
        self.outside: dict[int, Cell] = {}
        self._reads: dict[int, list[tuple[int, Truth]]] = {}
        self._readers: dict[int, list[Truth]] = defaultdict(list)
        for slot, truth in roots:
            self._readers[slot].append(truth)
        for slot, line in reversed(model.steps.items()):
            self._follow(line.node, self.of(slot))

    def of(self, slot: int) -> Truth:
        if slot not in self.model.steps and slot not in self.model.inputs:
            return any_of(self._readers[slot])
        return equals(self.cell(slot), 1)

    def cell(self, slot: int) -> Cell:
        if slot not in self.used:
            self.used[slot] = flag(any_of(self._readers[slot]))
        return self.used[slot]

    def answer(self, condition: Expr | None) -> None:
        """Prepare the used() questions of a limit or a remark."""
        for part in tree.walk(condition) if condition else ():
            if isinstance(part, tree.Predicate) and part.question == "used":
                self.model.answers[part] = any_of(self.of(name.slot) for name in part.names)

    def _follow(self, node: Node, used: Truth) -> None:
        reached, reads = YES, self._reads.setdefault(node.slot, [])
        by_row = self.model.series.branches.get(node.slot)
        for number, arm in enumerate((arm for arm in node.arms if arm.is_open), 1):
            holds, fails = self._sure(arm.when, True), self._sure(arm.when, False)
            if {holds, fails} - {YES, NO}:
                met, unmet = self.model.words("met"), self.model.words("not-met")
                cell = self.conditions[arm] = first_of([(holds, met), (fails, unmet)], UNDECIDED)
                holds, fails = equals(cell, met), equals(cell, unmet)
            taken = all_of((reached, negated(fails)))
            tried = reached
            if by_row:
                taken = all_of((taken, _in_some_row(by_row, number, number)))
                tried = all_of((reached, _in_some_row(by_row, number, len(node.arms))))
            reads += [*self._read_by(arm.when, tried), *self._read_by(arm.formula, taken)]
            self.taken[arm] = flag(all_of((used, taken)))
            reached = all_of((reached, negated(holds)))
        for slot, truth in reads:
            self._readers[slot].append(all_of((used, truth)))

    def _sure(self, condition: Expr | None, truth: bool) -> Truth:
        """Whether a condition is known to have this truth."""
        model = self.model
        if condition is None or settled(condition) is not None:
            return YES if settled(condition) is truth else NO
        if isinstance(condition, tree.Logic):
            join = any_of if truth == (condition.operator == "or") else all_of
            return join(self._sure(operand, truth) for operand in condition.operands)
        if model.plan.sources(condition) & model.trials or model.engine.type_of(condition).axis:
            return NO
        text = model.speller.formula(condition)
        text = guarded(model.speller.guards(condition), text if truth else f"NOT({text})", lambda _: "FALSE")
        return Truth(f"IFERROR({text},FALSE)", decided(model.engine.frame, condition) is truth)

    def _read_by(self, expr: Expr | None, truth: Truth) -> Iterator[tuple[int, Truth]]:
        if expr is None or settled(expr) is not None or (isinstance(expr, tree.Predicate) and expr.question == "known"):
            return
        if isinstance(expr, tree.Name):
            yield expr.slot, truth
        for child in tree.children(expr):
            yield from self._read_by(child, truth)
            if isinstance(expr, tree.Logic):
                truth = all_of((truth, negated(self._sure(child, expr.operator == "or"))))

    def mark(self, breaches: Mapping[int, list[Truth]]) -> None:
        for slot in (*self.model.inputs, *self.model.steps):
            reads = ((self.outside.get(read), truth) for read, truth in self._reads.get(slot, ()))
            inherited = (all_of((equals(cell, 1), truth)) for cell, truth in reads if cell)
            self.outside[slot] = flag(any_of((*map(safely, breaches.get(slot, ())), *inherited)))
