"""Which steps take part in the result, and which follow from a breach, as cells that follow the branches."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..language import tree
from ..language.tree import Expr
from ..plan.nodes import Judgement, Node, ResolvedBranch, settled
from ..plan.reads import branches_reached, slots_read
from .cells import NO, YES, Cell, Column, Truth, all_of, any_of, equals, first_of, flag, negated
from .formulas import guarded, open_branches
from .model import WorkbookModel

UNDECIDED = "–"


def _in_some_row(branches: Column, first: int, last: int) -> Truth:
    """Whether a row takes one of these branches; or no row takes any, so that none is ruled out."""
    rows, numbers = branches.whole, set(branches.values)
    formula = f"OR(SUMPRODUCT(({rows}>={first})*({rows}<={last}))>0,MAX({rows})=0)"
    return Truth(formula, numbers == {0} or any(first <= number <= last for number in numbers))


class UsageCells:
    """Makes the engine's walk of reads with formulas. `roots` are the formulas that take part, each with when."""

    def __init__(self, model: WorkbookModel, roots: Iterable[tuple[Expr | None, Truth]]) -> None:
        self.model = model
        self.conditions: dict[ResolvedBranch, Cell] = {}
        self.taken: dict[ResolvedBranch, Cell] = {}
        self.used: dict[int, Cell] = {}
        self.outside: dict[int, Cell] = {}
        self._reads: dict[int, list[tuple[int, Truth]]] = {}
        self._readers: dict[int, list[Truth]] = defaultdict(list)
        self._shown: dict[tuple[Expr, bool], Truth] = {}  # conditions of the node being followed, as their cells
        for formula, where in roots:
            for slot, there in slots_read(formula, where, self._unless):
                self._readers[slot].append(there)
        for slot, step in reversed(model.steps.items()):
            self._follow(step.node, self.of(slot))

    def of(self, slot: int) -> Truth:
        if slot not in self.model.steps and slot not in self.model.inputs:
            return any_of(self._readers[slot])
        return equals(self.cell(slot), 1)

    def cell(self, slot: int) -> Cell:
        if slot not in self.used:
            self.used[slot] = flag(any_of(self._readers[slot]))
        return self.used[slot]

    def answer(self, node: Judgement) -> None:
        """Prepare the answers to the used() questions of a limit or a remark."""
        for part in (part for requirement in node.requirements for part in tree.walk(requirement.condition)):
            if isinstance(part, tree.Predicate) and part.question == "used":
                self.model.answers[part] = any_of(self.of(name.slot) for name in part.names)

    def _follow(self, node: Node, used: Truth) -> None:
        reads, by_row = self._reads.setdefault(node.slot, []), self.model.series.branches.get(node.slot)
        self._show_conditions(node)
        for number, (_, branch, tried, taken) in enumerate(branches_reached(node, YES, self._unless), 1):
            taken = taken or NO
            if by_row:
                taken = all_of((taken, _in_some_row(by_row, number, number)))
                tried = all_of((tried, _in_some_row(by_row, number, len(node.branches))))
            reads += [*slots_read(branch.when, tried, self._unless), *slots_read(branch.formula, taken, self._unless)]
            self.taken[branch] = flag(all_of((used, taken)))
        for slot, truth in reads:
            self._readers[slot].append(all_of((used, truth)))

    def _show_conditions(self, node: Node) -> None:
        """Give each condition of a rule's branches a cell, which keeps the formulas that ask about it short."""
        met, unmet, self._shown = self.model.words("met"), self.model.words("not-met"), {}
        for branch in open_branches(node):
            holds, fails = self._sure(branch.when, True), self._sure(branch.when, False)
            if branch.when and {holds, fails} - {YES, NO}:
                cell = self.conditions[branch] = first_of([(holds, met), (fails, unmet)], UNDECIDED)
                self._shown |= {(branch.when, True): equals(cell, met), (branch.when, False): equals(cell, unmet)}

    def _unless(self, where: Truth, condition: Expr, truth: bool) -> Truth:
        return all_of((where, negated(self._shown.get((condition, truth)) or self._sure(condition, truth))))

    def _sure(self, condition: Expr | None, truth: bool) -> Truth:
        """Whether a condition is known to have this truth. One that varies in a search or by row is not."""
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
        return Truth(f"IFERROR({text},FALSE)", model.engine.decided(condition) is truth)

    def mark(self, breaches: Mapping[int, list[Truth]]) -> None:
        """Flag each input and step that is outside a validity range, or reads one that is."""
        for slot in (*self.model.inputs, *self.model.steps):
            reads = ((self.outside.get(read), truth) for read, truth in self._reads.get(slot, ()))
            inherited = (all_of((equals(cell, 1), truth)) for cell, truth in reads if cell)
            self.outside[slot] = flag(any_of((*breaches.get(slot, ()), *inherited)))
