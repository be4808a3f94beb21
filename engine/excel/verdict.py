"""The verdict and the governing ratio as formulas, with all that can qualify or withdraw them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from ..language import Expr, parse, tree
from ..messages import Words
from ..plan.nodes import (
    RATIO_STAND_INS,
    VERDICT_BY_STATE,
    Judgement,
    Node,
    ResolvedLimit,
    ResolvedRemark,
    Verdict,
    name_of,
    settled,
)
from ..trace.wording import status
from .cells import NO, YES, Cell, Truth, all_of, any_of, between, equals, first_of, flag, literal, negated, safely
from .judgements import JudgementCells, UsageCells, judgement_cells, ratio_cell
from .model import WorkbookModel

Judged = TypeVar("Judged", bound=Judgement)


def _changed(model: WorkbookModel, names: set[str]) -> Truth:
    defaults = (found for found in model.inputs.values() if found.node.origin == "default")
    return any_of(equals(found.state, model.words("changed")) for found in defaults if found.node.name in names)


def alters_the_rules(model: WorkbookModel) -> Truth:
    """Whether a changed default would open a branch, limit or criterion that this workbook does not hold."""
    parts = (part for text in _conditions(model) for part in tree.walk(parse(text)))
    asking = (part for part in parts if isinstance(part, tree.Predicate) and part.question == "given")
    return _changed(model, {name.name for part in asking for name in part.names})


def _conditions(model: WorkbookModel) -> Iterator[str]:
    ruleset = model.outcome.ruleset
    texts = [criterion.when for criterion in ruleset.criteria.values()]
    for entry in ruleset.entries.values():
        branches = entry.quantity.branches
        texts += [text for branch in branches for text in (branch.when, branch.formula)]
        texts += [limit.when for limit in (*entry.limits, *(limit for branch in branches for limit in branch.limits))]
    return filter(None, texts)


def live_remarks(model: WorkbookModel) -> Iterator[ResolvedRemark]:
    """Every remark that could apply, with given() left open for the defaults that the workbook holds."""
    defaults = {found.node.name for found in model.inputs.values() if found.node.origin == "default"}

    def reopened(expr: Expr) -> Expr:
        if not (isinstance(expr, tree.Predicate) and expr.answer is False):
            return tree.map_operands(expr, reopened)
        if not (names := defaults.intersection(name.name for name in expr.names)):
            return expr
        question = replace(expr, answer=None)
        model.answers[question] = _changed(model, names)
        return question

    for name, remark in model.outcome.ruleset.remarks.items():
        when = None if remark.when is None else reopened(model.plan.resolve(remark.when, name))
        if settled(when) is not False:
            yield ResolvedRemark(name, when, 0, remark)


def is_idle(node: Judgement, cells: JudgementCells, words: Words) -> bool:
    """Whether a limit or a remark has nothing to say of the recorded case."""
    is_physical = isinstance(node, ResolvedLimit) and bool(node.source.physical)
    return cells.state.value == words("not-applicable") or (is_physical and cells.state.value == words("unchecked"))


class VerdictCells:
    """Builds the cells of all that a case's results, criteria, limits and remarks may read, and then the verdict's.

    The pages must keep the states of each group (inputs, criteria, limits, physical limits, remarks) in one column,
    in the order of `states`. Groups may interleave, since a state that is counted for one alone occurs in no other.
    """

    def __init__(self, model: WorkbookModel) -> None:
        self.model, self.words = model, model.words
        outcome, plan = model.outcome, model.plan
        info, wants = outcome.ruleset.info, bool(outcome.case.want)
        self.required = [plan.named[name] for name in (outcome.wanted if wants else info.results)]
        optional = (plan.named[name] for name in (() if wants else plan.optional_results))
        self.optional = [node for node in optional if node.possible and node not in self.required]
        limits = self._include()
        remarks = list(live_remarks(model))
        for remark in remarks:
            model.include(remark.when)
        self.criteria = {criterion: judgement_cells(model, criterion) for criterion in plan.criteria}
        self._decided = {each: model.shows(cells.state, *RATIO_STAND_INS) for each, cells in self.criteria.items()}
        self.ratios = {each: ratio_cell(model, each, decided.formula) for each, decided in self._decided.items()}
        for criterion, ratio in self.ratios.items():
            model.work(self.words("ratio-rounded", criterion.source.label), ratio)
        self.usage = usage = UsageCells(model, self._roots())
        for node in (*limits, *remarks):
            usage.answer(node)
        limits = [limit for limit in limits if not limit.only_if_used or usage.of(limit.owner.slot) != NO]
        self.limits = {limit: judgement_cells(model, limit) for limit in limits if not limit.source.physical}
        self.physical = {limit: judgement_cells(model, limit) for limit in limits if limit.source.physical}
        self.remarks = {remark: judgement_cells(model, remark) for remark in remarks}
        breaches = defaultdict(list)
        for limit, cells in self.limits.items():
            for subject in (limit.subject, limit.owner):
                breaches[subject.slot].append(model.shows(cells.state, "outside"))
        usage.mark(breaches)
        self._add_flags()
        self.verdict, self.ratio = self._verdict(), self._governing_ratio()
        model.work(self.words("flag-close"), flag(any_of(self._close_pairs()))).name = "check.close"

    def _include(self) -> list[ResolvedLimit]:
        """Add the steps of the results, the criteria and every limit that could apply. Gives those limits."""
        model, plan = self.model, self.model.plan
        formulas: list[Expr | None] = [name_of(node) for node in (*self.required, *self.optional)]
        formulas += [part for criterion in plan.criteria for part in (criterion.when, criterion.comparison)]
        reach = model.reach(*formulas)
        limits = [limit for limit in plan.limits if limit.possible or not limit.source.physical]
        limits = [limit for limit in limits if not limit.only_if_used or limit.owner.slot in reach]
        for formula in (*formulas, *(part for limit in limits for part in (limit.when, limit.comparison))):
            model.include(formula)
        return limits

    def _lacks(self, node: Node) -> Truth:
        """Whether a result lacks an input or is refused."""
        step = self.model.steps.get(node.slot)
        return (
            self.model.shows(step.cell, "state-missing", "state-refused") if step and step.cell and step.stops else NO
        )

    def _roots(self) -> Iterator[tuple[Expr | None, Truth]]:
        """The formulas that take part in the result outright, each with when it does."""
        yield from ((name_of(node), YES) for node in self.required)
        yield from ((name_of(node), negated(self._lacks(node))) for node in self.optional)
        for criterion, is_decided in self._decided.items():
            yield from ((part, is_decided) for part in (criterion.when, criterion.comparison))

    def _flag(self, label: str, truth: Truth) -> Truth:
        """A condition with a labelled cell of its own, so that a checker can follow the verdict."""
        return equals(self.model.work(self.words(f"flag-{label}"), flag(truth)), 1)

    def states(self, group: Mapping[Judged, JudgementCells]) -> list[Cell]:
        """The states of limits or remarks, as they stand on the page: the idle ones last."""
        return [group[node].state for node in sorted(group, key=lambda node: is_idle(node, group[node], self.words))]

    def _some(self, cells: Sequence[Cell], state: str) -> Truth:
        """Whether any of these cells, which stand in one column, shows `state`."""
        text = self.words(state)
        if not cells:
            return NO
        return Truth(f"COUNTIF({between(cells)},{literal(text)})>0", any(cell.value == text for cell in cells))

    def _add_flags(self) -> None:
        """Flag what the engine would refuse, and what only the engine could work out anew."""
        model, some = self.model, self._some
        inputs = [found.state for found in model.inputs.values()]
        criteria = [cells.state for cells in self.criteria.values()]
        limits, physical, remarks = self.states(self.limits), self.states(self.physical), self.states(self.remarks)
        steps = (model.steps.get(node.slot) for node in (*self.required, *self.optional))
        groups = [criteria, limits, physical, remarks, *([step.cell] for step in steps if step and step.cell)]
        self.is_mistyped = self._flag("mistyped", some(inputs, "bad-input"))
        self.is_changed = self._flag("changed", any_of((some(inputs, "changed"), self.is_mistyped)))
        self.is_impossible = self._flag("impossible", some(physical, "broken"))
        errors = (Truth(f"SUMPRODUCT(--ISERROR({between(group)}))>0", False) for group in groups if group)
        self.is_invalid = self._flag("invalid", any_of(errors))
        self.is_bad = self._flag("bad", any_of((self.is_mistyped, self.is_impossible, self.is_invalid)))
        self.is_replanned = self._flag("replanned", alters_the_rules(model))
        stale = any_of((self.is_replanned, *(some(group, "state-withdrawn") for group in groups)))
        self.is_withdrawn = self._flag("withdrawn", stale)
        lacking = any_of(map(self._lacks, self.required)) if self.required else all_of(map(self._lacks, self.optional))
        self.is_lacking = self._flag("lacking", any_of((lacking, some(criteria, "state-refused"))))
        self.is_outside = self._flag("outside", some(limits, "outside"))
        self.is_void = any_of((self.is_bad, self.is_withdrawn, self.is_lacking))
        self.some_criterion = {state: some(criteria, state) for state in VERDICT_BY_STATE}

    def _verdict(self) -> Cell:
        words, outcome = self.words, self.model.outcome

        def worded(verdict: Verdict) -> Cell:
            inside, outside = (status(verdict, is_outside, words.language) for is_outside in (False, True))
            return first_of([(self.is_outside, outside)], inside)

        void = [(self.is_bad, words("verdict-bad")), (self.is_withdrawn, words("verdict-withdrawn"))]
        judged = [(self.some_criterion[state], worded(verdict)) for state, verdict in VERDICT_BY_STATE.items()]
        formula = first_of([*void, (self.is_lacking, worded(None)), *judged], worded(None)).formula
        return Cell(formula, status(outcome.verdict, bool(outcome.breaches), words.language), "check.verdict")

    def _governing_ratio(self) -> Cell:
        ratios = list(self.ratios.values())
        if not ratios:
            return Cell('""', "", "check.ratio")
        numbers = [cell.value for cell in ratios if cell.value != ""]
        largest = Cell(f'IF(COUNT({between(ratios)})=0,"",MAX({between(ratios)}))', max(numbers, default=""))
        outranking = [state for state, stand_in in RATIO_STAND_INS.items() if stand_in > 0]
        unrated = (
            all_of((self.model.shows(cells.state, *outranking), equals(self.ratios[criterion], "")))
            for criterion, cells in self.criteria.items()
        )
        judged = [
            (self.some_criterion[state], largest if verdict else "") for state, verdict in VERDICT_BY_STATE.items()
        ]
        ratio = first_of([(any_of((self.is_void, *unrated)), ""), *judged], "")
        return Cell(ratio.formula, ratio.value, "check.ratio")

    def _close_pairs(self) -> Iterator[Truth]:
        """Sides of a criterion or a limit that five digits might not tell apart."""
        for cells in (*self.criteria.values(), *self.limits.values()):
            for left, right in pairwise(cells.sides):
                if left and right:
                    a, b, spelled = left.value, right.value, f"ABS({left}/{right}-1)"
                    gap = abs(a / b - 1) if isinstance(a, float) and isinstance(b, float) and b else 0
                    yield safely(Truth(f"AND({spelled}>1E-13,{spelled}<2E-4)", 1e-13 < gap < 2e-4))
