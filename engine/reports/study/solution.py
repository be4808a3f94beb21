"""The answer of `solve`, as text."""

import math
from collections.abc import Iterator

from ...document.plain_text import aligned
from ...evaluation import FAIL, PASS
from ...messages import Message, Words
from ...studies.solve import Choice, Solved, TurningPoint
from ...studies.valid_ranges import ValidRange, valid_ranges
from ...trace.digits import ratio_text, shown_value, significant
from ...trace.trace import trace
from ...trace.wording import amount, status, with_unit
from ..case_text import remark_line, verdict_lines
from .wording import measure_name, measure_text


def solution_text(solved: Solved, language: str = "en") -> str:
    """The answer, then the case's verdict and warnings at the solution."""
    say, variable, measure = Words(language, "study"), solved.variable, solved.subject.measure
    answer = _ranked_lines if solved.ranks else _choice_lines if solved.choices else _number_lines
    lines = [*answer(say, solved), *_valid_range_lines(solved, language)]
    if variable.name in solved.outcome.unused:
        lines.append("  " + say("takes-no-part", variable.name))
    printed, outcome = solved.as_printed()
    lines.append(say("with", variable.title, variable.text(*printed, language)))
    if measure.entry:
        lines.append(f"{measure.name} = {measure_text(say, measure, float(measure.of(outcome)))}")
    traced = trace(outcome)
    lines += verdict_lines(traced, language)
    lines += [remark_line(each.source, language) for each in traced.remarks if each.source.kind == "warning"]
    return "\n".join(lines)


def _choice_status(say: Words, choice: Choice) -> str:
    """The verdict with one choice, and its ratio."""
    verdict = status(choice.verdict, not choice.within_validity, say.language)
    if choice.ratio is None:
        return verdict
    return verdict + say("trace.ratio", ratio_text(choice.ratio, holds=choice.verdict == "pass"))


def _choice_lines(say: Words, solved: Solved) -> Iterator[str]:
    passing, rows = [], []
    for choice, error in solved.choices.items():
        name = solved.variable.text(choice.value)
        if choice.verdict == "pass":
            passing.append(name if choice.within_validity else name + say("aside", say("trace.outside")))
        rows.append((name, say("invalid-choice", error.found) if error else _choice_status(say, choice)))
    yield say("choices-pass" if passing else "no-choice-passes", solved.variable.name, passing)
    yield from (f"  {line}" for line in aligned(rows))


def _ranked_lines(say: Words, solved: Solved) -> Iterator[str]:
    """The ranked choices that pass, from the least. The others are only counted, since a catalogue has hundreds."""
    variable, choices, rows = solved.variable, solved.choices, []
    by = solved.subject.runner.ruleset.entries[str(variable.quantity.rank_by)].quantity
    for choice in (choice for choice in choices if choice.verdict == "pass"):
        rank = solved.ranks[choice.value]
        shown = with_unit(shown_value(rank, by.unit) if math.isfinite(rank) else None, say.language)
        rows.append((str(choice.value), shown, _choice_status(say, choice)))
    key = "catalogues.ranked-pass" if rows else "catalogues.none-pass"
    yield say(key, name=variable.name, count=len(rows), total=len(choices), by=by.label)
    yield from (f"  {line}" for line in aligned(rows))
    if errors := {choice.value: error for choice, error in choices.items() if error}:
        example, error = next(iter(errors.items()))
        yield "  " + say("catalogues.some-invalid", count=len(errors), example=example, cause=error.found[0])
    if rows:
        yield say("catalogues.others-as-typed", name=variable.name)


def _number_lines(say: Words, solved: Solved) -> Iterator[str]:
    variable, measure, language = solved.variable, solved.subject.measure, say.language
    aim, result = "verdict" if solved.target is None else "target", measure_name(say, measure)
    target = amount(significant(solved.target or 0, 12), measure.unit, language)
    about = {"input": variable.title, "result": result, "target": target}
    points = [_point_text(say, p, variable.text(*printed, language)) for p, printed in solved.turning_points.items()]
    if len(points) == 1:
        yield say(f"{aim}-once", point=points[0], **about)
    else:
        yield say(f"{aim}-often" if points else f"{aim}-never", count=len(points), **about)
        yield from (f"  {point}" for point in points)

    def span(low: float, high: float, digits: int) -> str:
        return say("span", variable.text(low, digits, language), variable.text(high, digits, language))

    stretches = [stretch for stretch in solved.stretches if stretch[2] != "invalid"]
    if points and len(stretches) == len(points) + 1:
        yield "  " + say("searched", span(stretches[0][0], stretches[-1][1], 3))
    else:
        yield from ("  " + say(f"{aim}-{state}", span=span(low, high, 4), **about) for low, high, state in stretches)


def _point_text(say: Words, point: TurningPoint, printed: str) -> str:
    keys = [] if point.passes == "neither" else [f"passes-{point.passes}"]
    keys += ["point-within" if point.within_validity else "point-outside", *(["jumps"] if point.is_step else [])]
    return say("pair", printed, say.join("semicolon", map(say, keys)))


def _valid_range_lines(solved: Solved, language: str) -> Iterator[str]:
    """The line that gives the ranges with a plain pass. A choice has none, nor has a case with no verdict."""
    words, variable = Words(language, "limits"), solved.variable

    def worded(found: ValidRange) -> Message:
        low, high = ("" if end is None else variable.text(end, 15, language) for end in (found.low, found.high))
        parts = [Message(f"trace.{key}", end) for key, end in (("from", low), ("up-to", high)) if end]
        if low and high:
            return Message("trace.only", low) if low == high else Message("trace.range", *parts)
        return parts[0] if parts else Message("limits.valid-everywhere")

    if ranges := valid_ranges(solved):
        yield words("valid-range", variable.title, [*map(worded, ranges)])
    elif any(point.state in (PASS, FAIL) for point in solved.points):
        yield words("no-valid-range", variable.title)
