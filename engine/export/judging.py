"""The function `evaluate`: inputs, physical limits, results, criteria, what they used, other limits, and remarks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..language import Expr, in_line, tree
from ..messages import Message
from ..plan.nodes import (
    RATIO_STAND_INS,
    VERDICT_BY_STATE,
    Judgement,
    Node,
    Requirement,
    ResolvedCriterion,
    ResolvedLimit,
    branches_reached,
    settled,
    slots_read,
)
from ..units.conversion import scale_of
from .code import Code, constant, identifier
from .formulas import bare, number
from .route import Argument, Route
from .steps import Steps

Conditions = tuple[str, ...]  # all must hold


@dataclass(frozen=True)
class Range:
    """A limit of validity, with the numbers of the texts that report it."""

    step: int
    limit: ResolvedLimit
    texts: tuple[int, ...]  # its quantity, basis, comparison and message


class Evaluation:
    """Compiles a route. Afterwards, its attributes say where a target's wrapper finds each answer."""

    def __init__(self, route: Route, code: Code) -> None:
        self.route, self.plan, self.code, self.steps = route, route.plan, code, Steps(route, code)
        self.results: dict[str, int] = {}  # the step of each
        self.result_rows: dict[str, str] = {}  # of each series, the expression for its row `row`
        self.ranges: list[Range] = []
        self.remarks: dict[str, int] = {}
        self._criteria: dict[ResolvedCriterion, int] = {}
        plan = self.plan
        limits = [*plan.limits_before_results, *plan.limits_after_results]
        judgements: list[Judgement] = [*limits, *plan.criteria, *plan.remarks]
        formulas = [requirement.condition for each in judgements for requirement in each.requirements]
        self.steps.define(formulas, (each.node for each in (*route.arguments.values(), *route.results.values())))
        before = [*self._inputs(), *map(self._limit, plan.limits_before_results), *self._results(), *self._verdict()]
        after = [*map(self._limit, plan.limits_after_results), *self._remarks()]
        code.define_function(
            "void mark_used(Case *c)", self._marks(), ["Marks the steps that take part in the result."]
        )
        self.steps.finish()
        about = ["Judges the case. If it is bad input, the stop stands."]
        code.define_function("void evaluate(Case *c)", [*before, "mark_used(c);", *after], about)

    def _inputs(self) -> Iterator[str]:
        first: dict[str | None, str] = {}
        for argument in self.route.arguments.values():
            name, step = self.steps.name_of(argument.node.slot), self.steps.steps[argument.node.slot]
            yield f"{name}(c);"
            if argument.is_series and (model := first.setdefault(argument.node.type.axis, name)) != name:
                yield f"same_count(c, {model}(c), {name}(c));"
                yield f"blame(c, {step});"
        yield "if (c->stop) return;"

    def _results(self) -> Iterator[str]:
        results = self.route.results.values()
        for result in results:
            step = self.results[result.name] = self.code.step(result.name)
            name = self.steps.name_of(result.node.slot)
            value = _outward(f"{name}(c)", result)
            if result.is_series:
                row = _outward(f"row_of(c, {name}(c), {name}_row, row)", result)
                rows = self.code.define_function(f"double result_{step}_row(Case *c, int row)", [f"return {row};"])
                self.result_rows[result.name], value = f"{rows}(c, row)", f"complete(c, {name}(c), {rows})"
            yield f"if (!want(c, {step}, {value}, {int(result.is_optional)})) return;"
        if all(result.is_optional for result in results):
            found = [f"c->finding[{self.results[result.name]}]" for result in results if result.node.sources]
            yield f"if (!({' || '.join(found) or '0'})) {{ halt(c, MISSING, NOT_COVERED); return; }}"

    def _state(self, judgement: Judgement, kind: str, about: Iterable[str]) -> tuple[int, str]:
        """A judgement's step, and the expression for its state."""
        if not judgement.requirements:
            return self.code.step(judgement.name), constant(judgement.final)
        body = [line for requirement in judgement.requirements for line in self._requirement(requirement)]
        step = self.code.step(judgement.name)
        signature = f"int {kind}_{identifier(judgement.name)}_{step}(Case *c)"
        body.append(f"return {constant(judgement.final)};")
        return step, self.code.define_function(signature, body, [text for text in about if text]) + "(c)"

    def _requirement(self, requirement: Requirement) -> Iterator[str]:
        condition = requirement.condition
        if requirement.is_series:
            yield from (f"{self.steps.column(side).count};" for side in tree.children(condition))
        truth = f"always({self.steps.column(condition)})" if requirement.is_series else self.steps.spell(condition)
        states = [requirement.if_no_value.get(kind, "bad-input") for kind in ("missing", "null", "refused")]
        yield f"if (!is_met(c, {bare(truth)}))"
        yield f"    return unmet(c, {', '.join(map(constant, (requirement.if_false, *states)))});"

    def _limit(self, limit: ResolvedLimit) -> str:
        source, formula, clauses = limit.source, in_line(limit.comparison), self.steps.clauses(limit.source.cite)
        step, state = self._state(limit, "limit", [f"{source.basis}: {formula}", clauses])
        if source.physical:
            note = source.note and Message("evaluation.further", text=source.note)
            broken = Message("evaluation.impossible", formula=formula, found=None, origin=None, note=note)
            return f"if (!insist(c, {step}, {state}, {self.code.reason(broken)})) return;"
        aside = Message("common.aside", clauses) if clauses else ""
        message = self.code.words("outside", name=limit.name, formula=formula, clauses=aside)
        self.ranges.append(Range(step, limit, tuple(map(self.code.text, (limit.name, source.basis, formula, message)))))
        return f"if (!judge(c, {step}, {state})) return;"

    def _verdict(self) -> Iterator[str]:
        yield "c->ratio = -INFINITY;"
        for criterion in self.plan.criteria:
            source, spell = criterion.source, self.steps.spell
            title = f"{self.code.words.show(source.label)}: {in_line(criterion.comparison)}"
            step, state = self._state(criterion, "criterion", [title, self.steps.clauses(source.cite)])
            self._criteria[criterion] = step
            body = [f"return {spell(criterion.has_ratio)} ? {spell(criterion.ratio)} : NAN;"]
            ratio = self.code.define_function(f"double ratio_{step}(Case *c)", body)
            yield f"if (!judge(c, {step}, {state})) return;"
            for each, stand_in in RATIO_STAND_INS.items():
                yield f"if (c->finding[{step}] == {constant(each)}) weigh(c, {ratio}(c), {bare(number(stand_in))});"
        yield "c->verdict = NO_VERDICT;"
        for position, (each, verdict) in enumerate(VERDICT_BY_STATE.items() if self._criteria else ()):
            some = " || ".join(f"c->finding[{step}] == {constant(each)}" for step in self._criteria.values())
            yield f"{'else ' * bool(position)}if ({some}) c->verdict = {constant(verdict or 'no-verdict')};"

    def _remarks(self) -> Iterator[str]:
        for remark in sorted(self.plan.remarks, key=lambda remark: not remark.source.leads):
            about = [self.code.words.show(remark.source.text), self.steps.clauses(remark.source.cite)]
            self.remarks[remark.name], state = self._state(remark, "remark", about)
            yield f"if (!judge(c, {self.remarks[remark.name]}, {state})) return;"

    def _marks(self) -> Iterator[str]:
        """Statements that mark what is used, as far as it leads to a step that some `used()` asks about."""
        leading, steps = self.steps.watched, self.steps.steps
        for slot in steps:  # each comes after all that it reads
            if any(name.slot in leading for part in self.plan.nodes[slot].formulas for name in tree.names_in(part)):
                leading.add(slot)
        for name, result in self.route.results.items():
            if result.node.slot in leading:
                yield f"if (c->finding[{self.results[name]}]) c->used[{steps[result.node.slot]}] = 1;"
        for criterion, step in self._criteria.items():
            decided = (f"(c->finding[{step}] == HOLDS || c->finding[{step}] == FAILS)",)
            yield from self._marking([criterion.when, criterion.comparison], decided)
        for slot in sorted(leading, reverse=True):
            yield from self._node_marks(self.plan.nodes[slot])

    def _node_marks(self, node: Node) -> Iterator[str]:
        step = self.steps.steps[node.slot]
        used: Conditions = (f"c->used[{step}]",)
        for position, branch, _, taken in branches_reached(node, used, self._unless):
            if taken is None:
                continue
            if flag := self.steps.branch_flags.get((node.slot, position)):
                taken = (*taken, f"(c->finding[{flag}] || c->state[{step}] != HAS_VALUE)")
            yield from self._marking([*(each.when for each in node.branches[: position + 1]), branch.formula], taken)

    def _marking(self, formulas: Iterable[Expr | None], where: Conditions) -> Iterator[str]:
        marked: dict[Conditions, dict[str, None]] = {}
        for slot, there in (read for formula in formulas for read in slots_read(formula, where, self._unless)):
            if slot in self.steps.watched:
                marked.setdefault(there, {})[f"c->used[{self.steps.steps[slot]}]"] = None
        return (f"if ({' && '.join(there)}) {' = '.join(flags)} = 1;" for there, flags in marked.items())

    def _unless(self, where: Conditions, condition: Expr, truth: bool) -> Conditions | None:
        sure = self._surely(condition, truth)
        return None if sure == "1" else where if sure == "0" else (*where, f"!{sure}")

    def _surely(self, condition: Expr, truth: bool) -> str:
        """The expression for a condition's being known to have this truth. That of a series never is."""
        if settled(condition) is not None:
            return str(int(settled(condition) is truth))
        if isinstance(condition, tree.Logic):
            one_decides = truth == (condition.operator == "or")
            parts = (self._surely(operand, truth) for operand in condition.operands)
            return f"({(' || ' if one_decides else ' && ').join(parts)})"
        if self.steps.is_series(condition):
            return "0"
        return f"is_sure(c, {bare(self.steps.spell(condition if truth else tree.Unary('not', condition)))})"


def _outward(value: str, result: Argument) -> str:
    """A result in the unit that it is wanted in."""
    scale = scale_of(result.unit, result.quantity.unit)
    if result.sort != "number" or (scale.factor == 1 and not scale.offset):
        return value
    return f"checked(c, {value} / {number(scale.factor)}{f' + {number(scale.offset)}' if scale.offset else ''})"
