"""The steps that an engineer would write down: a trace without its renamings and repetitions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace

from ..language import Expr, parse, tree
from ..plan.nodes import settled
from .reasons import Fact, deciding_facts, is_one_branch, taken_line
from .steps import Line, Scope, Step
from .substitution import relink, working_unit
from .trace import Trace


@dataclass(frozen=True)
class Written:
    """A step as the short sheet works it. Its formulas name only steps that are on the page."""

    step: Step
    scope: Scope | None  # of its formula, which may be that of the step that it has taken in
    facts: tuple[Fact, ...] | None  # why it took its branch; None if it has several, which are then all shown
    same_as: int | None = None  # the earlier step whose working it would repeat


class Folding:
    """Decides which steps of a trace are written out, and which written step stands for each of the others.

    A step with a mark of its own (ours, a user's, a broken limit, a reused input) is never folded away. Every
    step keeps its number.
    """

    def __init__(self, trace: Trace) -> None:
        self._trace, self._steps = trace, trace.steps
        self.aliases: dict[int, list[Step]] = defaultdict(list)  # an input's other names, which the sheet uses
        self._places: dict[int, int] = dict(trace.repeats)
        self._repeats: set[int] = set()
        self._firsts: dict[Hashable, int] = {}
        self._written: dict[int, Written] = {}
        self._readers: dict[int, list[Step]] = defaultdict(list)
        for step in self._steps:
            for read in step.reads:
                self._readers[read].append(step)
        self._in_scope = Counter((step.name, step.scope) for step in self._steps)
        self._breached = {breach.step for breach in trace.breaches}
        compared = [*(check.formula for check in trace.criteria), *(check.formula for check in trace.limits)]
        self._compared = {name.slot for formula in compared for name in tree.names_in(formula)}
        self._rebound = {target.slot for step in self._steps for target in _targets(step)}
        for step in self._steps:
            if not step.is_typed and step.number not in trace.repeats:
                self._fold(step)
        for number in list(self._written):
            self._written[number] = self._with_target(self._written[number])
        self.written = tuple(map(self._respelt, self._written.values()))

    def place(self, number: int) -> int:
        """The step on the page that stands for this one."""
        while number in self._places:
            number = self._places[number]
        return number

    def _fold(self, step: Step) -> None:
        facts = self._facts(step)
        may_fold = step not in self._trace.results and step.number not in self._breached
        first = self._firsts.setdefault(self._signature(step), step.number)
        is_aside = step.scope is not None or step.purpose == "limit"
        if may_fold and is_aside and (step.lines or step.is_variable) and first != step.number:
            self._places[step.number] = first
            self._repeats.add(step.number)
        elif may_fold and facts == () and (source := self._renamed(step)):
            self._places[step.number] = source.number
            if step.scope is None and (step.origin == "default" or step.number in self._compared):
                self.aliases[source.number].append(step)
        elif may_fold and self._only_picks_a_route(step):
            self._places[step.number] = self._readers[step.number][0].number
        elif facts == () and (target := self._only_reported(step)):
            self._places[step.number] = target
        else:
            self._written[step.number] = Written(step, step.scope, facts)

    def _facts(self, step: Step) -> tuple[Fact, ...] | None:
        """A step's reasons. Which inputs are given is plain from the formula, so that is said only of a constant."""
        if not is_one_branch(step):
            return None
        facts, line = deciding_facts(step, self._steps), taken_line(step)
        telling = tuple(fact for fact in facts if not self._is_route(fact))
        is_worked = line and line.formula and not line.test_numbers and tree.names_in(line.formula)
        if is_worked and _only_spares_a_zero(step, telling):
            return ()
        return telling if telling or is_worked else facts

    def _is_route(self, fact: Fact) -> bool:
        match fact.condition:
            case tree.Name(slot=number) if number > 0:
                return self._only_picks_a_route(self._steps[number - 1])
            case tree.Predicate():
                return fact.holds or fact.condition.question != "exists"
        return settled(fact.condition) is not None

    def _only_picks_a_route(self, step: Step) -> bool:
        """Whether a step is a private yes or no about which inputs are given, and its readers carry its clause."""
        readers, line = self._readers[step.number], taken_line(step)
        if step.entry.is_public or step.entry.from_user or not (line and line.formula and readers):
            return False
        is_cited = all(set(step.citations) <= set(reader.citations) for reader in readers)
        return is_cited and len(step.lines) == 1 and settled(line.formula) is not None

    def _only_reported(self, step: Step) -> int | None:
        """The step under a rebinding whose value a result only reports. The table of results then names it."""
        line = taken_line(step)
        if not (line and isinstance(line.formula, tree.At)) or line.note or _is_marked(step):
            return None
        target = line.formula.target.slot
        is_read = self._readers[step.number] or step.number in self._compared | self._breached
        is_shared = target in self._repeats or len(self._readers[target]) > 1
        return target if step in self._trace.results and target > 0 and is_shared and not is_read else None

    def _signature(self, step: Step) -> Hashable:
        """What two steps share if one would repeat the other, formula for formula and number for number."""

        def identity(number: int) -> Hashable:
            read = self._steps[number - 1]
            return (read.name, read.value) if read.state == "value" else self.place(number)

        def unlinked(expr: Expr | None) -> Expr | None:
            return expr and relink(expr, lambda *_: None)

        lines = tuple((line.taken, line.rows, unlinked(line.condition), unlinked(line.formula)) for line in step.lines)
        value = step.value if step.state == "value" else None
        return step.name, step.state, value, step.outside, step.reused, lines, tuple(map(identity, step.reads))

    def _renamed(self, step: Step) -> Step | None:
        """The step on the page whose value this one only gives another name, if its symbol can stand in."""
        line = taken_line(step)
        name = line.formula if line and isinstance(line.formula, tree.Name) else None
        if not (line and name) or name.slot < 1 or line.note or step.number in self._rebound or _is_marked(step):
            return None
        source = self._steps[self.place(name.slot) - 1]
        if working_unit(source.quantity.unit) != working_unit(step.quantity.unit):
            return None
        if source.quantity.choices != step.quantity.choices:
            return None
        if step.number in self._compared or step.origin == "default":
            return source if source.is_typed and step.scope is None else None
        # Under a rebinding, the source's symbol may mean another value.
        is_shadowed = self._in_scope[source.name, step.scope] > (source.scope == step.scope)
        return None if is_shadowed else source

    def _with_target(self, written: Written) -> Written:
        """A step that only passes on another's value takes in that one's formula, or says which it repeats."""
        step, line = written.step, taken_line(written.step)
        formula = line.formula if line and written.facts is not None else None
        name = formula.target if isinstance(formula, tree.At) else formula
        if not isinstance(name, tree.Name) or (number := name.slot) < 1:
            return written
        if name is formula and not self._is_intermediate(self._steps[number - 1], step):
            return written
        if number in self._repeats:
            return replace(written, same_as=number)
        if any(read.slot == number for fact in written.facts or () for read in tree.names_in(fact.condition)):
            return written  # its reason would name the step itself
        inner = self._written.get(number)
        if not (inner and inner.facts is not None and inner.same_as is None and self._can_take_in(step, inner.step)):
            return written
        target = inner.step
        del self._written[number]
        self._places[number] = step.number
        merged = replace(
            step,
            lines=target.lines,
            reads=tuple(read for read in (*step.reads, *target.reads) if read != number),
            citations=tuple(dict.fromkeys((*target.citations, *step.citations))),
            reused=(*step.reused, *target.reused),
        )
        return Written(merged, inner.scope, (*(written.facts or ()), *inner.facts))

    def _is_intermediate(self, source: Step, step: Step) -> bool:
        """Whether `source` is a private name for what `step` then gives under its own, as for one shape of several."""
        is_named_elsewhere = source.number in self._compared | self._rebound | self._repeats or source.series
        is_plain = source.origin == step.origin == "rule" and source.scope == step.scope
        return is_plain and not (source.entry.is_public or is_named_elsewhere)

    def _can_take_in(self, step: Step, target: Step) -> bool:
        own, other, line = step.quantity, target.quantity, taken_line(step)
        is_alike = (own.unit, own.choices, step.state) == (other.unit, other.choices, target.state)
        readers = [reader for reader in self._readers[target.number] if reader.number not in self._repeats]
        is_private = (target.scope is not None or not target.entry.is_public) and readers == [step]
        is_plain = not (target.entry.from_user or target.number in self._breached or (line and line.note))
        return is_alike and is_private and is_plain and target.number + 1 == step.number

    def _respelt(self, written: Written) -> Written:
        step = written.step
        reads = {self.place(read) for read in step.reads} - {step.number}
        step = replace(step, lines=tuple(map(self._line, step.lines)), reads=tuple(sorted(reads)))
        facts = written.facts and tuple(
            dict.fromkeys(replace(fact, condition=self._named(fact.condition)) for fact in written.facts)
        )
        return Written(step, written.scope, facts, written.same_as and self.place(written.same_as))

    def _line(self, line: Line) -> Line:
        condition, formula = (expr and self._named(expr) for expr in (line.condition, line.formula))
        if formula and sum(isinstance(part, tree.At) for part in tree.walk(formula)) == 1:
            formula = self._without_renamings(formula)
        if formula and (single := _without_doubles(formula, self._identity)) != formula:
            numbers = line.numbers and _without_doubles(line.numbers, self._identity)
            return replace(
                line, condition=condition, formula=single, numbers=None if isinstance(single, tree.Name) else numbers
            )
        return replace(line, condition=condition, formula=formula)

    def _identity(self, expr: Expr) -> Hashable:
        """The step on the page that a name or its number stands for. Any other part is like no other."""
        slot = expr.slot if isinstance(expr, tree.Name | tree.Number) else None
        return self.place(slot) if slot and slot > 0 else object()

    def _without_renamings(self, expr: Expr) -> Expr:
        """A formula whose one rebinding no longer lists the names that only rename, as they are not on the page."""
        if not isinstance(expr, tree.At):
            return tree.map_operands(expr, self._without_renamings)
        folded = {step.name for step in self._steps if step.entry.role == "variable" and step.number in self._places}
        bound = {step.name for step in self._steps if step.origin == "binding"}
        folded |= bound - {step.name for step in self._steps if step.number not in self._places}
        kept = (pair for pair in expr.bindings if not (pair[0].name in folded and isinstance(pair[1], tree.Name)))
        return replace(expr, bindings=tuple(kept))

    def _named(self, expr: Expr) -> Expr:
        """A formula with each folded step's name replaced by that of the step that stands for it."""
        match expr:
            case tree.Name() if expr.slot > 0 and not self._only_picks_a_route(self._steps[expr.slot - 1]):
                shown = self._steps[self.place(expr.slot) - 1]
                return tree.Name(shown.name, shown.number)
            case tree.At():
                target = self._named(expr.target)
                if not isinstance(target, tree.Name) or target.name != expr.target.name:
                    return target
                return tree.At(target, tuple((name, self._named(value)) for name, value in expr.bindings))
            case tree.Search():
                return replace(expr, low=self._named(expr.low), high=self._named(expr.high))
        return tree.map_operands(expr, self._named)


def _is_marked(step: Step) -> bool:
    is_users = step.entry.from_user and step.origin != "binding"
    return bool(step.not_from_source or is_users or step.reused)


def _only_spares_a_zero(step: Step, facts: tuple[Fact, ...]) -> bool:
    """Whether a step's one reason is that a value is not zero, where the rule has no other formula to choose."""
    formulas = [parse(branch.formula) for branch in step.quantity.branches if branch.formula]
    match facts:
        case (Fact(tree.Compare((">" | "!=",), (_, tree.Number(0)))),):
            return sum(not (isinstance(formula, tree.Number) and formula.value == 0) for formula in formulas) == 1
    return False


def _without_doubles(expr: Expr, same: Callable[[Expr], Hashable]) -> Expr:
    """A formula with x for min(x, x) and max(x, x), which folding two names into one leaves behind."""
    expr = tree.map_operands(expr, lambda operand: _without_doubles(operand, same))
    if not (isinstance(expr, tree.Call) and expr.function in ("min", "max")):
        return expr
    distinct = tuple({same(argument): argument for argument in expr.arguments}.values())
    return replace(expr, arguments=distinct) if len(distinct) > 1 else distinct[0]


def _targets(step: Step) -> Iterator[tree.Name]:
    """The names that a step's formulas rebind or search, whose symbols must therefore be on the page."""
    formulas = (expr for line in step.lines for expr in (line.condition, line.formula) if expr)
    for part in (part for formula in formulas for part in tree.walk(formula)):
        if isinstance(part, tree.At | tree.Search | tree.Lambda):
            yield part.target
