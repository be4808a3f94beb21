"""A solution as plain text, for a terminal."""

from collections.abc import Iterator

from ...document.plain_text import aligned
from ...messages import Words
from ...studies.solve import Solved, TurningPoint
from ...trace.digits import ratio_text, significant
from ...trace.trace import trace
from ...trace.wording import amount, status
from ..case_text import remark_line, verdict_lines
from .sections import measure_name, measure_text


def solution_text(solved: Solved, language: str = "en") -> str:
    """The answer, then the case's verdict and warnings at the solution."""
    say, variable, measure = Words(language, "study"), solved.variable, solved.subject.measure
    lines = list(_choice_lines(say, solved) if solved.choices else _number_lines(say, solved))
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


def _choice_lines(say: Words, solved: Solved) -> Iterator[str]:
    passing, rows = [], []
    for choice, error in solved.choices.items():
        name, passes = solved.variable.text(choice.value), choice.verdict == "pass"
        if passes:
            passing.append(name if choice.within_validity else name + say("aside", say("trace.outside")))
        state = status(choice.verdict, not choice.within_validity, say.language)
        ratio = "" if choice.ratio is None else say("trace.ratio", ratio_text(choice.ratio, holds=passes))
        rows.append((name, say("invalid-choice", error.found) if error else state + ratio))
    yield say("choices-pass" if passing else "no-choice-passes", solved.variable.name, passing)
    yield from (f"  {line}" for line in aligned(rows))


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
