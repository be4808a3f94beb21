"""Why a step took its branch: the few facts that decided its conditions, and not their whole logic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..language import Expr, tree
from .steps import Line, Step
from .substitution import OPPOSITES, arithmetic


@dataclass(frozen=True)
class Fact:
    """A condition with no `and`, `or` or `not`, and whether it holds. A comparison is turned so as to hold."""

    condition: Expr
    holds: bool
    numbers: Expr | None  # the same with its values put in, if it has them all


def is_one_branch(step: Step) -> bool:
    """Whether one branch gives the step's value, in every row of a series."""
    taken = [line for line in step.lines if _is_taken(line)]
    return step.state != "symbolic" and len(taken) == 1


def taken_line(step: Step) -> Line | None:
    return next(filter(_is_taken, step.lines), None)


def _is_taken(line: Line) -> bool:
    return line.taken and line.rows != 0


def deciding_facts(step: Step, steps: Sequence[Step]) -> tuple[Fact, ...]:
    """The facts behind a step that has one branch. `steps` are all those of the trace."""
    taken, facts = taken_line(step), list[Fact]()
    for line in step.lines:
        if line.condition:
            found = list(_facts(line.condition, line.condition_numbers, line is taken, steps))
            # The branch's own condition says why; of those before it, only the numeric bounds add anything.
            is_superseded = line is not taken and taken is not None and taken.condition is not None
            facts += [fact for fact in found if not is_superseded or _is_numeric(fact.numbers)]
        if line is taken:
            break
    if taken and taken.formula and taken.test_numbers:
        facts += _facts(taken.formula, taken.test_numbers, bool(step.value), steps)
    return tuple(_as_ranges([f for f in dict.fromkeys(facts) if not any(_implies(other, f) for other in facts)]))


def _as_ranges(facts: list[Fact]) -> Iterator[Fact]:
    """The facts, with a lower bound and the upper bound after it joined: a < x ≤ b."""
    match facts:
        case [
            Fact(tree.Compare((">" | ">=" as above,), (subject, low)), True, tree.Compare(_, (value, low_value))),
            Fact(tree.Compare(("<" | "<=" as below,), (same, high)), True, tree.Compare(_, (again, high_value))),
            *rest,
        ] if (subject, value) == (same, again):
            operators = above.replace(">", "<"), below
            numbers = tree.Compare(operators, (low_value, value, high_value))
            yield Fact(tree.Compare(operators, (low, subject, high)), True, numbers)
            yield from _as_ranges(rest)
        case [first, *rest]:
            yield first
            yield from _as_ranges(rest)


def _facts(condition: Expr, numbers: Expr | None, holds: bool, steps: Sequence[Step]) -> Iterator[Fact]:
    match condition:
        case tree.Unary("not", operand):
            yield from _facts(operand, numbers.operand if isinstance(numbers, tree.Unary) else None, not holds, steps)
        case tree.Logic():
            pairs = _operands(condition, numbers)
            if holds == (condition.operator == "or"):
                # One operand decided it. If that cannot be told, the condition stands whole.
                pairs = [pair for pair in pairs if _truth(*pair, steps) is holds][:1]
                if not pairs:
                    yield Fact(condition, holds, None)
            for operand, shown in pairs:
                yield from _facts(operand, shown, holds, steps)
        case tree.Compare() if not any(isinstance(part, tree.Word) for part in tree.walk(numbers or condition)):
            yield _comparison(condition, numbers if _is_numeric(numbers) else None, holds)
        case _:
            yield Fact(condition, holds, None)


def _operands(condition: tree.Logic, numbers: Expr | None) -> list[tuple[Expr, Expr | None]]:
    shown = numbers.operands if isinstance(numbers, tree.Logic) else (None,) * len(condition.operands)
    return list(zip(condition.operands, shown, strict=True))


def _comparison(condition: tree.Compare, numbers: Expr | None, holds: bool) -> Fact:
    """A comparison as it holds. Of a chain that fails, only the link that fails."""
    if holds:
        return Fact(condition, True, numbers)
    for at, operator in enumerate(condition.operators):
        link = tree.Compare((OPPOSITES[operator],), condition.sides[at : at + 2])
        if isinstance(numbers, tree.Compare):
            sides = numbers.sides[at : at + 2]
            if not arithmetic(tree.Compare((operator,), sides, numbers.tolerance)):
                return Fact(link, True, tree.Compare(link.operators, sides))
        elif len(condition.operators) == 1:
            return Fact(link, True, None)
    return Fact(condition, False, None)


def _truth(condition: Expr, numbers: Expr | None, steps: Sequence[Step]) -> bool | None:
    match condition:
        case tree.Unary("not", operand):
            inner = _truth(operand, numbers.operand if isinstance(numbers, tree.Unary) else None, steps)
            return None if inner is None else not inner
        case tree.Logic():
            truths = [_truth(*pair, steps) for pair in _operands(condition, numbers)]
            decisive = condition.operator == "or"
            return decisive if decisive in truths else None if None in truths else not decisive
        case tree.Predicate("exists", (name,)) if name.slot > 0:
            return steps[name.slot - 1].state != "null"
        case tree.Predicate():
            return condition.answer
    found = None if numbers is None or tree.names_in(numbers) else arithmetic(numbers)
    return None if found is None else bool(found)


def _is_numeric(numbers: Expr | None) -> bool:
    parts = tree.walk(numbers) if isinstance(numbers, tree.Compare) else None
    return parts is not None and not any(isinstance(part, tree.Word | tree.Name) for part in parts)


def _implies(fact: Fact, other: Fact) -> bool:
    """Whether `fact` is a tighter bound on the same side of the same quantity, as x > 7 is to x > 6."""
    match fact.condition, other.condition, fact.numbers, other.numbers:
        case (
            tree.Compare((operator,), (subject, _)),
            tree.Compare((other_operator,), (other_subject, _)),
            tree.Compare(_, (_, tree.Number(bound))),
            tree.Compare(_, (_, tree.Number(other_bound))),
        ) if subject == other_subject and operator[0] == other_operator[0]:
            return {">": bound > other_bound, "<": bound < other_bound}.get(operator[0], False)
    return False
