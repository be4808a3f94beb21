"""A trace as plain text, for a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ..evaluation.array_outcome import FAIL, PASS, Outcomes
from ..evaluation.outcome import Outcome
from ..language.printing import in_line
from ..trace.digits import significant
from ..trace.figures import listings
from ..trace.json_line import departures
from ..trace.steps import CriterionCheck, Step
from ..trace.trace import Trace
from ..trace.wording import breach_message, status, with_unit
from ..units.conversion import scale_of

_MARKS = {"default": "default", "override": "given instead of its rule"}
_REMARKS = {"warning": "warning", "not-checked": "not checked", "note": "note"}


def summary(trace: Trace) -> str:
    """The verdict, the public steps that lead to it, and what qualifies it."""
    outcome = trace.outcome
    shown = [s for s in trace.steps if s.purpose == "result" and s.scope is None and s.entry.is_public]
    shown = [step for step in shown if step.origin != "input" or step in trace.results]
    width = max(len(step.name) for step in shown) if shown else 0
    lines = [
        f"{outcome.case.name + ': ' if outcome.case.name else ''}{outcome.ruleset.name}",
        *(f"  {step.name:<{width}} = {value_text(step):<14} {_marks(trace, step)}".rstrip() for step in shown),
        *verdict_lines(trace),
        *(f"{_REMARKS[n.remark.kind]}: {n.remark.text.en}" for n in trace.remarks if n.remark.kind != "note"),
    ]
    lines += _qualifications(outcome, (limit.subject.name for limit in trace.limits if limit.state == "unchecked"))
    mark = " [outside validity]" if trace.breaches else ""
    lines += [f"{filled.listing.title.en}{mark}:\n{filled.text}" for filled in listings(outcome)]
    return "\n".join(lines)


def verdict_lines(trace: Trace) -> Iterator[str]:
    outcome, governing = trace.outcome, trace.governing
    ratio = f" (ratio {governing.ratio})" if governing and governing.ratio else ""
    yield status(outcome.verdict, bool(trace.breaches)) + ratio
    yield from (f"  {criterion_text(criterion)}" for criterion in trace.criteria if criterion.state != "undecided")
    yield from (f"  a verdict needs {need.wording()}" for need in outcome.verdict_needs)
    yield from (f"  outside validity: {breach_message(breach)}" for breach in trace.breaches)
    if outcome.ruleset.info.basis:
        yield f"  {outcome.ruleset.info.basis.en}"


def criterion_text(criterion: CriterionCheck) -> str:
    sides = " against ".join(map(with_unit, criterion.sides)) if criterion.sides else "no such value exists"
    return f"{in_line(criterion.formula)} {criterion.state}: {sides}"


def value_text(step: Step) -> str:
    if step.series:
        span = f", {with_unit(step.series.smallest)} to {with_unit(step.series.largest)}" if step.series.largest else ""
        return f"{step.series.rows} rows{span}"
    if step.state == "null":
        return f"none ({step.reason.en})" if step.reason else "none"
    return with_unit(step.shown)


def _marks(trace: Trace, step: Step) -> str:
    """A step answers for the private steps behind it, which this display leaves out."""
    behind, waiting = {step}, [step]
    while waiting:
        reads = (trace.steps[number - 1] for number in waiting.pop().reads)
        hidden = [read for read in reads if read not in behind and (read.scope or not read.entry.is_public)]
        behind.update(hidden)
        waiting += hidden
    marks = [
        _MARKS.get(step.origin),
        f"replaced by {step.entry.file}" if step.entry.replaces and step.origin != "override" else None,
        "not from the source" if any(part.not_from_source for part in behind) else None,
        *sorted({f"given {entry.name} {how}" for part in behind for entry, how in part.reused}),
        "outside validity" if step.outside else None,
    ]
    return " ".join(f"[{mark}]" for mark in marks if mark)


def explanation(trace: Trace, target: Step) -> str:
    """Every step that leads to one, with its formula, numbers and clause."""
    needed = {target.number}
    for step in reversed(trace.steps):
        needed.update(step.reads if step.number in needed else ())
    return "\n".join(line for step in trace.steps if step.number in needed for line in _explain(trace, step))


def _explain(trace: Trace, step: Step) -> Iterator[str]:
    name = f"{step.name} (for {step.scope.owner.name})" if step.scope else step.name
    value = step.typed or ("a formula for a kernel" if step.state == "symbolic" else value_text(step))
    yield f"{name} = {value}  {_marks(trace, step)}".rstrip()
    for line in step.lines:
        if not line.taken and line.condition:
            yield f"    not so: {in_line(line.condition)}"
        elif line.condition:
            yield f"    {'since' if step.state in ('value', 'null') else 'where'} {in_line(line.condition)}"
        elif len(step.lines) > 1:
            yield "    otherwise"
        yield from (f"    = {in_line(part)}" for part in (line.formula, None if line.row else line.numbers) if part)
    if step.citations:
        yield f"    {'; '.join(citation.brief() for citation in step.citations)}"


def summary_of_many(outcomes: Outcomes) -> str:
    name, outside = outcomes.case.name, outcomes.outside
    lines = [f"{name + ': ' if name else ''}{outcomes.ruleset.name}, {outcomes.count} case{'s' * (outcomes.count > 1)}"]
    for quantity, unit in outcomes.wanted.items():
        values = np.ma.compressed(outcomes.value(quantity))
        if values.dtype != float:
            lines.append(f"  {quantity}: {', '.join(sorted(set(map(str, values))))}")
        elif len(values):
            values = scale_of(unit, outcomes.ruleset.entries[quantity].quantity.unit).outward(values)
            lines.append(f"  {quantity} = {significant(values.min())} to {significant(values.max())} {unit}".rstrip())
    for code, verdict in ((FAIL, "fail"), (PASS, "pass"), (0, None)):
        for flagged in (True, False):
            if count := np.count_nonzero((outcomes.verdicts == code) & (outside == flagged)):
                lines.append(f"{status(verdict, flagged)}: {count}")  # type: ignore[arg-type]
    lines += [f"  outside validity: {b.subject.name}, in {int(mask.sum())}" for b, mask in outcomes.breaches.items()]
    lines += [f"  {outcomes.ruleset.info.basis.en}"] if outcomes.ruleset.info.basis else []
    for key, mask in outcomes.remarks.items():
        if (remark := outcomes.ruleset.remarks[key]).kind != "note":
            lines.append(f"{_REMARKS[remark.kind]}, in {int(mask.sum())}: {remark.text.en}")
    marked = departures(outcomes)
    lines += _listed({"defaults": marked["defaults"], "given instead of their rules": marked["overridden"]})
    lines += _qualifications(outcomes, (bound.subject.name for bound in outcomes.unchecked))
    return "\n".join(lines)


def _qualifications(outcome: Outcome | Outcomes, unchecked: Iterable[str]) -> list[str]:
    return _listed(
        {
            "limits not checked, for want of a value": list(dict.fromkeys(unchecked)),
            "unused inputs": outcome.unused,
            "uses rules from": outcome.ruleset.user_files,
        }
    )


def _listed(lists: Mapping[str, Sequence[str]]) -> list[str]:
    return [f"{heading}: {', '.join(names)}" for heading, names in lists.items() if names]
