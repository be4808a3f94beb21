"""Which steps take part in the result, and which follow from a breach, as cells that follow the branches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ..evaluation.usage import decided
from ..graph.nodes import Arm, Node, settled
from ..language import tree
from ..language.tree import Expr
from .cells import NO, YES, Cell, Truth, all_of, any_of, equals, flag, literal, negated, safely
from .model import Model
from .spelling import guarded

UNDECIDED = "–"


class Usage:
    """A condition that varies along a series or a search leaves all its branches in use."""

    def __init__(self, model: Model, roots: Iterable[tuple[int, Truth]]) -> None:
        self.model = model
        self.conditions: dict[Arm, Cell] = {}
        self.taken: dict[Arm, Cell] = {}
        self.used: dict[int, Cell] = {}
        self.outside: dict[int, Cell] = {}
        self._reads: dict[int, list[tuple[int, Truth]]] = {}
        self._readers: dict[int, list[Truth]] = defaultdict(list)
        for slot, truth in roots:
            self._readers[slot].append(truth)
        for slot, line in reversed(model.lines.items()):
            self._follow(line.node, self.of(slot))

    def of(self, slot: int) -> Truth:
        if slot not in self.model.lines and slot not in self.model.inputs:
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
        for arm in (arm for arm in node.arms if arm.is_open):
            holds, fails = self._sure(arm.when, True), self._sure(arm.when, False)
            if {holds, fails} - {YES, NO}:
                value = holds.value or (False if fails.value else UNDECIDED)
                formula = f"IF({holds.formula},TRUE,IF({fails.formula},FALSE,{literal(UNDECIDED)}))"
                cell = self.conditions[arm] = Cell(formula, value)
                holds, fails = equals(cell, True), equals(cell, False)
            taken = all_of((reached, negated(fails)))
            reads += [*self._read_by(arm.when, reached), *self._read_by(arm.formula, taken)]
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
        if model.plan.sources(condition) & model.trials or model.recorded.type(condition).axis:
            return NO
        text = model.speller.formula(condition)
        text = guarded(model.speller.guards(condition), text if truth else f"NOT({text})", lambda _: "FALSE")
        return Truth(f"IFERROR({text},FALSE)", decided(model.recorded.frame, condition) is truth)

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
        for slot in (*self.model.inputs, *self.model.lines):
            reads = ((self.outside.get(read), truth) for read, truth in self._reads.get(slot, ()))
            inherited = (all_of((equals(cell, 1), truth)) for cell, truth in reads if cell)
            self.outside[slot] = flag(any_of((*map(safely, breaches.get(slot, ())), *inherited)))
