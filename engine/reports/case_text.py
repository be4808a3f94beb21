"""The result of a case, or of an array of cases, as plain text for a terminal."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..document.model import Block, Group, Item, Listing, Paragraph, Table
from ..document.plain_text import padded, text_lines
from ..evaluation import Outcome, Outcomes
from ..language import in_line
from ..messages import Words
from ..packs.models import Remark
from ..packs.ruleset import Entry
from ..trace.digits import significant
from ..trace.json_line import VERDICTS, departures
from ..trace.steps import Step
from ..trace.trace import Trace
from ..trace.trace import trace as traced
from ..trace.wording import cited, limit_breach, status, with_unit
from ..units.conversion import scale_of


def summary(outcome: Outcome | Outcomes, language: str = "en") -> str:
    """The verdict, the public steps that lead to it, and what qualifies it."""
    if isinstance(outcome, Outcomes):
        return _summary_of_many(outcome, language)
    trace, words = traced(outcome), Words(language, "trace")
    shown = [s for s in trace.steps if s.purpose == "result" and s.scope is None and s.entry.is_public]
    rows = [
        (*_names(step.entry, words), f"= {padded(_value(step, words), 14)} {_marks(trace, step, words)}")
        for step in shown
        if step.origin != "input" or step in trace.results
    ]
    remarks = [remark.source for remark in trace.remarks if remark.source.kind != "note"]
    finding, *reasons = verdict_lines(trace, language)
    unchecked = (limit.subject.name for limit in trace.limits if limit.state == "unchecked")
    mark = f" [{words('outside')}]" if trace.breaches else ""
    lines = [
        finding,
        *("  " + words(remark.text) for remark in remarks if remark.leads),
        *reasons,
        *(remark_line(remark, language) for remark in remarks if not remark.leads),
        *_name_lists(outcome, words, unchecked=unchecked),
    ]
    listings = (Listing(words(listing.title) + mark, text) for listing, text in trace.listings)
    blocks: list[Block] = [Group(_heading(outcome), [Table((), rows)]), *map(Paragraph, lines), *listings]
    return "\n".join(text_lines(blocks, gap=" "))


def verdict_lines(trace: Trace, language: str = "en") -> Iterator[str]:
    """The status, then a line for each criterion, missing input and breach."""
    outcome, governing, words = trace.outcome, trace.governing, Words(language, "trace")
    ratio = words("ratio", governing.ratio) if governing and governing.ratio else ""
    yield status(outcome.verdict, bool(trace.breaches), language) + ratio
    for check in (check for check in trace.criteria if check.state != "undecided"):
        sides = words.join("against", (with_unit(side, language) for side in check.sides or ()))
        yield "  " + words(check.state, formula=in_line(check.formula), sides=sides or words("no-such-value"))
    yield from ("  " + words("needs", need(language)) for need in outcome.verdict_needs)
    yield from ("  " + words("pair", words("outside"), limit_breach(breach)) for breach in trace.breaches)
    if outcome.ruleset.info.basis:
        yield "  " + words(outcome.ruleset.info.basis)


def remark_line(remark: Remark, language: str = "en") -> str:
    words = Words(language, "trace")
    return words("pair", words(f"remark-{remark.kind}"), remark.text)


def explanation(trace: Trace, target: Step, language: str = "en") -> str:
    """Every step that leads to `target`, with its formula, numbers and clause."""
    needed, words = {target.number}, Words(language, "trace")
    for step in reversed(trace.steps):
        needed.update(step.reads if step.number in needed else ())
    return "\n".join(text_lines(_explained(trace, step, words) for step in trace.steps if step.number in needed))


def _summary_of_many(outcomes: Outcomes, language: str = "en") -> str:
    """The span of each result, and how many cases have each status, breach and warning."""
    ruleset, words = outcomes.ruleset, Words(language, "trace")
    lines = [words("cases", check=_heading(outcomes), count=outcomes.count)]
    for name, unit in outcomes.wanted.items():
        entry, values = ruleset.entries[name], np.ma.compressed(outcomes.value(name))
        named = " ".join(_names(entry, words))
        if values.dtype != float:
            lines.append("  " + words("pair", named, sorted(set(map(str, values)))))
        elif len(values):
            values = scale_of(unit, entry.quantity.unit).outward(values)
            span = words("span", significant(values.min()), significant(values.max()))
            lines.append(f"  {named} = {span} {unit}".rstrip())
    for code, verdict in reversed(list(enumerate(VERDICTS))):
        for outside in (True, False):
            if count := np.count_nonzero((outcomes.verdicts == code) & (outcomes.outside == outside)):
                lines.append(words("pair", status(verdict, outside, language), count))
    for limit, mask in outcomes.breaches.items():
        lines.append("  " + words("pair", words("outside"), words("in-cases", limit.subject.name, mask.sum())))
    lines += ["  " + words(ruleset.info.basis)] if ruleset.info.basis else []
    for key, mask in outcomes.remarks.items():
        if (remark := ruleset.remarks[key]).kind != "note":
            lines.append(words("pair", words("in-cases", words(f"remark-{remark.kind}"), mask.sum()), remark.text))
    marked, unchecked = departures(outcomes), (limit.subject.name for limit in outcomes.unchecked)
    lists = _name_lists(
        outcomes, words, defaults=marked["defaults"], overridden=marked["overridden"], unchecked=unchecked
    )
    return "\n".join([*lines, *lists])


def _heading(outcome: Outcome | Outcomes) -> str:
    return ": ".join(filter(None, (outcome.case.name, outcome.ruleset.name)))


def _names(entry: Entry, words: Words) -> tuple[str, ...]:
    """A quantity's name. Names are English words, so any other language has the label beside them."""
    return (entry.name,) if words.language == "en" else (entry.name, words(entry.quantity.label))


def _value(step: Step, words: Words) -> str:
    language = words.language
    if series := step.series:
        span = words("span", with_unit(series.smallest, language), with_unit(series.largest, language))
        return words.show([words("rows", count=series.rows), *([span] if series.largest else [])])
    if step.state == "null":
        return words("none") + (words("aside", step.reason) if step.reason else "")
    return with_unit(step.shown, language, None if language == "en" else step.quantity)


def _marks(trace: Trace, step: Step, words: Words) -> str:
    """The marks of a step, and of the private steps behind it, which this display leaves out."""
    behind, waiting = {step}, [step]
    while waiting:
        reads = (trace.steps[number - 1] for number in waiting.pop().reads)
        hidden = [read for read in reads if read not in behind and (read.scope or not read.entry.is_public)]
        behind.update(hidden)
        waiting += hidden
    marks = [
        step.origin == "default" and words("default"),
        step.origin == "override" and words("given-instead"),
        step.entry.replaces and step.origin != "override" and words("replaced", step.entry.file),
        any(part.not_from_source for part in behind) and words("ours" if step.not_from_source else "partly-ours"),
        *sorted({words(how, entry.name) for part in behind for entry, how in part.reused}),
        step.outside and words("outside"),
    ]
    marks += [words(remark.source.text) for remark in trace.remarks if step.name in remark.source.beside]
    return " ".join(f"[{mark}]" for mark in marks if mark)


def _explained(trace: Trace, step: Step, words: Words) -> Item:
    name = " ".join(_names(step.entry, words)) + (words("for-step", step.scope.owner.name) if step.scope else "")
    value = step.typed or (words("symbolic") if step.state == "symbolic" else _value(step, words))
    lines = []
    for line in step.lines:
        if line.condition:
            opening = "not-so" if not line.taken else "since" if step.state in ("value", "null") else "where"
            lines.append(words(opening, in_line(line.condition)))
        elif len(step.lines) > 1:
            lines.append(words("otherwise"))
        lines += [f"= {in_line(part)}" for part in (line.formula, None if line.row else line.numbers) if part]
    lines += [cited(step.citations, words.language)] if step.citations else []
    return Item("", f"{name} = {value}", list(map(Paragraph, lines)), _marks(trace, step, words))


def _name_lists(outcome: Outcome | Outcomes, words: Words, **lists: Iterable[str]) -> list[str]:
    """A line for each list that is not empty, headed by its key; then unused inputs and the user's rule files."""
    lists |= {"unused": outcome.unused, "user-files": outcome.ruleset.user_files}
    return [words("pair", words(key), names) for key, each in lists.items() if (names := list(dict.fromkeys(each)))]
