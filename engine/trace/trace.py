"""All that a sheet says about one case: its steps, and the numbers of its figures. Displays compute nothing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ..evaluation import FileSeries, Mask, Outcome, decode, is_whole
from ..language import Expr, tree
from ..packs.models import Listing
from ..packs.source_models import Citation, Erratum, Source
from ..plan.nodes import Node, ResolvedBranch, ResolvedRemark, settled
from ..units.conversion import Floats, scale_of
from .catalogue_rows import rows_cited
from .cited import Cited
from .digits import DIGITS, Shown, in_unit, shown_value, significant
from .exhibits import FilledTable, PlottedFigure, figures, listings, tables
from .remarks import shown_remarks
from .step_order import TYPED, FoundStep, StepOrder
from .steps import CriterionCheck, LimitCheck, Line, Origin, Purpose, Scope, SeriesSummary, Step
from .substitution import Comparisons, as_it_holds, as_typed, without_floors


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
        return Cited(self.citations).errata

    @property
    def sources(self) -> dict[str, Source]:
        return Cited(self.citations).sources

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

    @cached_property
    def reworked(self) -> frozenset[int]:
        """The steps that follow from a value put in for a quantity, up to the formula that puts it in."""
        found: set[int] = set()
        for step in self.steps:
            parts = (part for line in step.lines if line.formula for part in tree.walk(line.formula))
            closed = {part.target.slot for part in parts if isinstance(part, tree.At)}
            is_put_in = step.origin == "binding" and step.entry.role != "variable"
            if step.scope and (is_put_in or found.intersection(step.reads) - closed):
                found.add(step.number)
        return frozenset(found)

    def in_wanted_unit(self, step: Step) -> tree.Number | None:
        """A result in the unit that the case asks for, if that is not the quantity's own."""
        unit = self.outcome.wanted[step.name]
        if not isinstance(step.value, float) or unit == step.quantity.unit:
            return None
        return tree.Number(step.value, significant(scale_of(unit, step.quantity.unit).outward(step.value)), unit)


def trace(outcome: Outcome) -> Trace:
    named = outcome.plan.named
    findings = [finding for finding in outcome.findings if finding.state == "outside" or not finding.limit.is_minor]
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
    steps = _steps(order, comparisons.digits)
    results = tuple(steps[number - 1] for name in outcome.wanted if (number := order.number_of(named[name].slot)))
    return Trace(outcome, steps, results, criteria, limits, shown_remarks(outcome))


def _steps(order: StepOrder, digits: dict[int, int]) -> tuple[Step, ...]:
    """The steps in order. `digits` names the slots that need extra digits, so as not to contradict a comparison."""
    breached = {node.slot for each in order.outcome.breaches for node in (each.limit.subject, each.limit.owner)}
    steps: list[Step] = []
    rows = _worked_rows(order)
    for number, found in enumerate(order.steps, 1):
        outside = found.node.slot in breached or any(steps[read - 1].outside for read in order.reads(found))
        own_digits = digits.get(found.node.slot, DIGITS) if found.frame is order.top else DIGITS
        steps.append(_step(order, found, number, own_digits, outside, rows.get(found.node.type.axis)))
    return tuple(steps)


def _worked_rows(order: StepOrder) -> dict[str | None, int]:
    """The one row of each axis that all its steps work, so that each reads the numbers of the one before.

    It is where the series that ranks a table is largest, or else the last series that the results need.
    """
    ranking = {table.rank_by for table in order.outcome.ruleset.tables.values()}
    series = [step for step in order.steps if step.node.type.axis and step.node.type.sort == "number"]
    rows: dict[str | None, int] = {}
    for step in sorted(series, key=lambda step: (step.node.name in ranking, step.purpose == "result")):
        values = step.frame.get(step.node.slot)
        if isinstance(values, np.ndarray) and (row := _largest_row(values, True)) is not None:
            rows[step.node.type.axis] = row
    return rows


def _step(order: StepOrder, found: FoundStep, number: int, digits: int, outside: bool, row: int | None) -> Step:
    frame, node = found.frame, found.node
    ruleset, quantity = order.outcome.ruleset, node.entry.quantity
    value, stop, branches = frame.get(node.slot), frame.stops.get(node.slot), order.branches(frame, node)
    is_series, is_symbolic = isinstance(value, np.ndarray), order.is_symbolic(frame)
    given = order.outcome.case.inputs[node.name] if node.origin == "given" else quantity.default
    shown = None if value is None or is_series else shown_value(value, quantity.unit, digits)
    taken = [branch for branch, rows in branches if rows is not False]
    cited = (*quantity.cite, *(key for branch in taken for key in branch.source.cite), *rows_cited(frame, taken))
    return Step(
        number=number,
        entry=node.entry,
        origin=_origin(node),
        state="symbolic" if is_symbolic else "series" if is_series else "null" if value is None else "value",
        value=value,
        shown=shown,
        series=_summary(node, value, given) if isinstance(value, np.ndarray) else None,
        typed=as_typed(given) if node.origin in TYPED and not is_series else None,
        lines=tuple(_line(order, found, branch, rows, shown, row) for branch, rows in branches),
        reason=stop.reason if stop and not is_symbolic else None,
        reads=order.reads(found),
        scope=found.scope,
        citations=tuple(ruleset.citations[k] for k in dict.fromkeys(cited) if node.origin in ("rule", "default")),
        reused=tuple((ruleset.entries[name], how) for branch in taken for name, how in branch.reused),
        purpose=found.purpose,
        outside=outside,
        slot=node.slot,
    )


def _line(
    order: StepOrder,
    found: FoundStep,
    branch: ResolvedBranch,
    taken: bool | Mask,
    shown: Shown | None,
    axis_row: int | None,
) -> Line:
    frame, node, when = found.frame, found.node, branch.when
    value, unit, row, rows = frame.get(node.slot), node.entry.quantity.unit, None, None
    if isinstance(value, np.ndarray):
        rows = len(value) if taken is True else int(np.count_nonzero(taken))
        is_usable = axis_row is not None and value.ndim == 1 and (np.isfinite(value) & taken)[axis_row]
        row = axis_row if is_usable else _largest_row(value, taken)
        value = None if row is None else decode(value[row : row + 1], node).tolist()[0]
        shown = None if value is None else shown_value(value, unit)
    substitution, has_numbers = order.substitution(frame, row, unit), not order.is_symbolic(frame)
    condition = order.linked(frame, when)
    decision = substitution.deciding(when) if when and has_numbers and settled(when) is None else None
    relations = decision and as_it_holds(decision)
    if taken is False:
        return Line(False, condition, decision, relations)
    numbers, plain = None, branch.formula and without_floors(branch.formula, frame)
    if isinstance(value, float) and plain and not _is_one_value(plain):
        numbers = substitution.reproducing(plain, value, unit)
    formula, shown_row = order.linked(frame, plain), None if row is None else row + 1
    line = Line(True, condition, decision, relations, formula, numbers, shown, branch.source.note, rows, shown_row)
    if isinstance(value, bool) and rows is None and isinstance(branch.formula, tree.Compare | tree.Logic | tree.Unary):
        return replace(line, test_numbers=substitution.deciding(branch.formula))
    return line


def _is_one_value(formula: Expr) -> bool:
    if isinstance(formula, tree.Unary) and isinstance(formula.operand, tree.Name):
        return True
    return isinstance(formula, tree.Name | tree.Number | tree.At | tree.Lookup) or is_whole(formula)


def _origin(node: Node) -> Origin:
    if node.origin == "given":
        return "override" if node.entry.role == "rule" else "input"
    # An absent or conflicting node has no value, so it never becomes a step.
    return "default" if node.is_default else cast(Origin, node.origin)


def _largest_row(values: Floats, rows: bool | Mask) -> int | None:
    """The index of the value of greatest magnitude, among those that the mask `rows` marks."""
    if values.ndim > 1 or not len(values):
        return None
    size = np.where(np.isfinite(values) & rows, np.abs(values), -1)
    return int(size.argmax()) if size.max() >= 0 else None


def _summary(node: Node, values: Floats, given: object) -> SeriesSummary:
    unit, source = node.entry.quantity.unit, given if isinstance(given, FileSeries) else None
    finite = values[np.isfinite(values)]
    smallest = largest = last = None
    if finite.size and node.type.sort == "number":
        smallest, largest = in_unit(float(finite.min()), unit), in_unit(float(finite.max()), unit)
    if values.ndim == 1 and len(values) and np.isfinite(values[-1]):
        last = shown_value(decode(values[-1:], node).tolist()[0], unit)
    times = source.times if source else None
    end_time = significant(float(times[-1]), 9) if times is not None and len(times) else None
    true_rows = int(np.count_nonzero(finite)) if node.type.sort == "boolean" else 0
    return SeriesSummary(len(values), node.type.columns, smallest, largest, last, true_rows, source, end_time)
