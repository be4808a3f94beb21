"""The verdict as a formula, with all that can qualify or withdraw it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..evaluation.outcome import Verdict
from ..plan.nodes import Node, ResolvedLimit
from ..trace.wording import status
from .cells import NO, YES, Cell, Truth, all_of, any_of, between, equals, first_of, flag, literal, negated, safely
from .comparisons import ComparisonCells, Comparisons
from .defaults import alters_the_rules, live_notices
from .formulas import name_of
from .model import WorkbookModel
from .usage import UsageCells


class VerdictCells:
    """The layout keeps the states of each group (inputs, criteria, limits, physical, remarks) in one column."""

    def __init__(self, model: WorkbookModel) -> None:
        self.model, self.words = model, model.words
        outcome, plan, checks = model.outcome, model.plan, Comparisons(model)
        info, wants = outcome.ruleset.info, bool(outcome.case.want)
        self.required = [plan.named[name] for name in (outcome.wanted if wants else info.results)]
        optional = (plan.named[name] for name in (() if wants else info.optional_results))
        self.optional = [node for node in optional if node.possible and node not in self.required]
        aims = [name_of(node) for node in (*self.required, *self.optional)]
        questions = [part for test in plan.tests for part in (test.when, test.comparison)]
        reach = model.reach(*aims, *questions)
        bounds = [
            bound
            for bound in plan.bounds
            if (bound.possible or not bound.limit.physical) and (not bound.only_if_used or bound.owner.slot in reach)
        ]
        for formula in (*aims, *questions, *(part for bound in bounds for part in (bound.when, bound.comparison))):
            model.include(formula)
        notices = list(live_notices(model))
        for notice in notices:
            model.include(notice.when)
        self.criteria = {test: checks.criterion(test) for test in plan.tests}
        self.ratios = {test: checks.ratio(test, check) for test, check in self.criteria.items()}
        for test, ratio in self.ratios.items():
            model.work(self.words("ratio-rounded", test.criterion.label), ratio)
        self.usage = usage = UsageCells(model, self._roots())
        self.limits: dict[ResolvedLimit, ComparisonCells] = {}
        self.physical: dict[ResolvedLimit, ComparisonCells] = {}
        for bound in bounds:
            usage.answer(bound.when)
            if (applies := usage.of(bound.owner.slot) if bound.only_if_used else YES) != NO:
                (self.physical if bound.limit.physical else self.limits)[bound] = checks.limit(bound, applies)
        for notice in notices:
            usage.answer(notice.when)
        self.remarks = {notice: checks.remark(notice) for notice in notices}
        breaches = defaultdict(list)
        for bound, check in self.limits.items():
            for node in (bound.subject, bound.owner):
                breaches[node.slot].append(equals(check.state, self.words("outside")))
        usage.mark(breaches)
        self._decide()

    def _result(self, node: Node) -> Cell | None:
        return self.model.steps[node.slot].cell if node.slot in self.model.steps else None

    def _lacks(self, node: Node) -> Truth:
        """Whether a result lacks an input or is refused."""
        line = self.model.steps.get(node.slot)
        if not (line and line.cell and line.stops):
            return NO
        return safely(
            any_of(equals(line.cell, state) for state in (self.words("state-missing"), self.words("state-refused")))
        )

    def _roots(self) -> Iterator[tuple[int, Truth]]:
        yield from ((node.slot, YES) for node in self.required)
        yield from ((node.slot, negated(self._lacks(node))) for node in self.optional)
        for test, check in self.criteria.items():
            is_ruled = safely(any_of(equals(check.state, self.words(state)) for state in ("holds", "fails")))
            yield from ((slot, is_ruled) for slot in test.reads)

    def _noted(self, label: str, truth: Truth) -> Truth:
        """A condition with a labelled cell of its own, so that the verdict can be followed."""
        return equals(self.model.work(self.words(label), flag(truth)), 1)

    def _decide(self) -> None:
        model, words, inputs = self.model, self.words, [found.state for found in self.model.inputs.values()]
        criteria, limits, physical = (_states(group) for group in (self.criteria, self.limits, self.physical))
        results = [cell for node in (*self.required, *self.optional) if (cell := self._result(node))]
        groups = [criteria, limits, physical, list(self.remarks.values()), *([cell] for cell in results)]
        self.is_mistyped = self._noted("flag-mistyped", _some(inputs, words("bad-input")))
        self.is_changed = self._noted("flag-changed", any_of((_some(inputs, words("changed")), self.is_mistyped)))
        self.is_impossible = self._noted("flag-impossible", _some(physical, words("broken")))
        errors = (Truth(f"SUMPRODUCT(--ISERROR({between(group)}))>0", False) for group in groups if group)
        self.is_invalid = self._noted("flag-invalid", any_of(errors))
        self.is_bad = self._noted("flag-bad", any_of((self.is_mistyped, self.is_impossible, self.is_invalid)))
        self.is_replanned = self._noted("flag-replanned", alters_the_rules(model))
        stale = any_of((self.is_replanned, *(_some(group, words("state-withdrawn")) for group in groups)))
        self.is_withdrawn = self._noted("flag-withdrawn", stale)
        lacking = any_of(map(self._lacks, self.required)) if self.required else all_of(map(self._lacks, self.optional))
        self.is_lacking = self._noted("flag-lacking", any_of((lacking, _some(criteria, words("state-refused")))))
        self.is_outside = self._noted("flag-outside", _some(limits, words("outside")))
        self.is_undecided = _some(criteria, words("undecided"))
        self.is_void = any_of((self.is_bad, self.is_withdrawn, self.is_lacking))
        fails = _some(criteria, words("fails"))
        passes = all_of((_some(criteria, words("holds")), negated(self.is_undecided)))

        def worded(verdict: Verdict) -> Cell:
            return first_of(
                [(self.is_outside, status(verdict, True, words.language))], status(verdict, False, words.language)
            )

        choices = [(self.is_bad, words("verdict-bad")), (self.is_withdrawn, words("verdict-withdrawn"))]
        self.verdict = first_of(
            [*choices, (self.is_lacking, worded(None)), (fails, worded("fail")), (passes, worded("pass"))], worded(None)
        )
        self.verdict.name = "check.verdict"
        unrated = (
            all_of((safely(equals(check.state, words("fails"))), equals(self.ratios[test], "")))
            for test, check in self.criteria.items()
        )
        ratios = list(self.ratios.values())
        numbers = [cell.value for cell in ratios if cell.value != ""]
        largest = (
            Cell(f'IF(COUNT({between(ratios)})=0,"",MAX({between(ratios)}))', max(numbers, default=""))
            if ratios
            else ""
        )
        self.ratio = first_of([(any_of((self.is_void, negated(any_of((fails, passes))), *unrated)), "")], largest)
        self.ratio.name = "check.ratio"
        close = flag(any_of(self._close_pairs()))
        model.work(words("flag-close"), close).name = "check.close"

    def _close_pairs(self) -> Iterator[Truth]:
        """Sides of a criterion or a limit that five digits might not tell apart."""
        for check in (*self.criteria.values(), *self.limits.values()):
            for a, b in pairwise(check.sides):
                if a and b:
                    are_numbers = isinstance(a.value, float) and isinstance(b.value, float)
                    is_close = are_numbers and 1e-13 * abs(b.value) < abs(a.value - b.value) < 2e-4 * abs(b.value)
                    yield safely(Truth(f"AND(ABS({a}/{b}-1)>1E-13,ABS({a}/{b}-1)<2E-4)", is_close))


def _states(group: dict[Any, ComparisonCells]) -> list[Cell]:
    return [check.state for check in group.values()]


def _some(cells: list[Cell], state: str) -> Truth:
    if not cells:
        return NO
    return Truth(f"COUNTIF({between(cells)},{literal(state)})>0", any(cell.value == state for cell in cells))
