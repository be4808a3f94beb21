"""All that a sheet says about one case. Displays print it, and compute nothing."""

from dataclasses import dataclass
from functools import cached_property

from ..evaluation.outcome import Outcome
from ..language import tree
from ..packs.models import Listing
from ..packs.sources import Citation, Erratum, Source
from ..plan.nodes import ResolvedRemark
from ..units.conversion import scale_of
from .comparisons import Comparisons
from .digits import significant
from .figures import FilledTable, PlottedFigure, figures, listings, tables
from .step_building import steps_of
from .step_order import StepOrder
from .steps import CriterionCheck, LimitCheck, Purpose, Scope, Step


@dataclass(frozen=True, eq=False)
class Trace:
    outcome: Outcome
    steps: tuple[Step, ...]  # steps[n - 1] is step n
    results: tuple[Step, ...]
    criteria: tuple[CriterionCheck, ...]
    limits: tuple[LimitCheck, ...]  # validity limits that apply, checked or not
    remarks: tuple[ResolvedRemark, ...]

    @cached_property
    def breaches(self) -> tuple[LimitCheck, ...]:
        return tuple(limit for limit in self.limits if limit.state == "outside")

    @property
    def governing(self) -> CriterionCheck | None:
        return next((criterion for criterion in self.criteria if criterion.governs), None)

    @cached_property
    def citations(self) -> tuple[Citation, ...]:
        """Every clause that is used, in the order of first use."""
        parts: tuple[Step | CriterionCheck | LimitCheck, ...] = (*self.steps, *self.criteria, *self.limits)
        known = self.outcome.ruleset.citations
        of_remarks = (known[key] for remark in self.remarks for key in remark.source.cite)
        return tuple(dict.fromkeys((*(citation for part in parts for citation in part.citations), *of_remarks)))

    @property
    def errata(self) -> dict[tuple[str, str], Erratum]:
        """The errata of the clauses used, keyed and sorted by source and number."""
        found = {(c.source_key, name): erratum for c in self.citations for name, erratum in c.errata.items()}
        return dict(sorted(found.items(), key=lambda item: (item[0][0], len(item[0][1]), item[0][1])))

    @property
    def sources(self) -> dict[str, Source]:
        return {citation.source_key: citation.source for citation in self.citations}

    @cached_property
    def figures(self) -> tuple[PlottedFigure, ...]:
        return tuple(figures(self.outcome))

    @cached_property
    def tables(self) -> tuple[FilledTable, ...]:
        return tuple(tables(self.outcome))

    @cached_property
    def listings(self) -> tuple[tuple[Listing, str], ...]:
        return tuple(listings(self.outcome))

    @cached_property
    def repeats(self) -> dict[int, int]:
        """For each step that repeats a variable of a kernel's functions, the step that first lists the variable."""
        firsts: dict[tuple[str, Scope | None], int] = {}
        pairs = ((s.number, firsts.setdefault((s.name, s.scope), s.number)) for s in self.steps if s.is_variable)
        return {number: first for number, first in pairs if number != first}

    def in_wanted_unit(self, step: Step) -> tree.Number | None:
        """A result in the unit that the case asks for, if that is not the quantity's own."""
        unit = self.outcome.wanted[step.name]
        if not isinstance(step.value, float) or unit == step.quantity.unit:
            return None
        return tree.Number(step.value, significant(scale_of(unit, step.quantity.unit).outward(step.value)), unit)


def trace(outcome: Outcome) -> Trace:
    named = outcome.plan.named
    # A limit met under a rebinding is worth a line only if it is broken.
    findings = [finding for finding in outcome.findings if finding.state == "outside" or not finding.limit.rebound]
    checked = (finding.limit.comparison for finding in findings if finding.state != "unchecked")
    slots: dict[Purpose, list[int]] = {
        "result": [named[name].slot for name in outcome.wanted]
        + [slot for ruling in outcome.rulings for slot in ruling.criterion.reads if slot in outcome.used],
        "limit": [name.slot for comparison in checked for name in tree.names_in(comparison)],
        "unused": [named[name].slot for name in outcome.case.inputs],
    }
    order = StepOrder(outcome, slots)
    comparisons = Comparisons(outcome, order.substitution(outcome.frame))
    criteria = tuple(map(comparisons.criterion, outcome.rulings))
    limits = tuple(map(comparisons.limit, findings))
    steps = steps_of(order, comparisons.digits)
    results = tuple(steps[number - 1] for name in outcome.wanted if (number := order.number_of(named[name].slot)))
    return Trace(outcome, steps, results, criteria, limits, outcome.remarks)
