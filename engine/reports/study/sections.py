"""A study as a section of its case's sheet."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from ... import messages
from ...document.model import Block, Figure, Paragraph, Rich, Section, Span, Table
from ...evaluation.array_outcome import PASS
from ...studies.monte_carlo import CONFIDENCE, SCATTER_NOTE, Sampled
from ...studies.sensitivity import DEGREES_PER_STEP, Ranked
from ...studies.sweep import Swept
from ...studies.trials import INVALID, Subject, Trials
from . import charts
from .charts import measure_label, setting_text, variable_label
from .text import interval_text, measure_text, percent, spaced_rows, trial_text

_TABLE_ROWS = 11


def study_section(study: Swept | Ranked | Sampled, language: str) -> Section:
    if isinstance(study, Swept):
        title, blocks = "sweep", _sweep(study, language)
    elif isinstance(study, Ranked):
        title, blocks = "ranking", _ranking(study, language)
    else:
        title, blocks = "scatter", _monte_carlo(study, language)
    return Section(_say(title, language), [*blocks, Paragraph(_say("apart", language), small=True)])


def _say(key: str, language: str, *parts: object) -> str:
    return messages.Words(language, "study").template(key).format(*parts)


def _joined(parts: list[str], language: str) -> str:
    return ("、" if language == "ja" else "; ").join(parts)


def _status(trials: Trials, index: int, language: str) -> Rich:
    is_plain = trials.states[index] == PASS and not trials.outside[index]
    return Span(trials.status(index, language), "plain" if is_plain else "strong")


def _sweep(swept: Swept, language: str) -> Iterator[Block]:
    measure, trials = swept.subject.measure, swept.trials
    shown, numbers = measure_label(measure, language), [v for v in swept.axes if not v.choices]
    rows = np.arange(len(trials.states)).reshape(swept.shape)
    yield Paragraph(_say("swept", language, f"{rows.size:,}"))
    if len(numbers) == 2:
        yield Figure(_say("over", language, shown), charts.map_svg(swept, language))
    elif numbers:
        caption = _say("against", language, shown, variable_label(numbers[0], language))
        curves = np.moveaxis(rows, list(swept.axes).index(numbers[0]), -1).reshape(-1, len(swept.axes[numbers[0]]))
        cases = [f" ({setting_text(v, choice, language)})" for v in swept.axes for choice in v.choices] or [""]
        for case, curve in zip(cases, curves, strict=True):
            svg = charts.curves_svg(swept, numbers[0], curve, language, charts.measure_range(swept))
            yield Figure(caption + case, svg)
    if len(swept.axes) == 1 or not numbers:
        table = []
        for row in spaced_rows(rows.size, _TABLE_ROWS if numbers else rows.size):
            places = zip(swept.axes.items(), np.unravel_index(row, swept.shape), strict=True)
            settings = [setting_text(variable, values[at].item(), language) for (variable, values), at in places]
            table.append([*settings, trial_text(measure, trials, row, language), _status(trials, row, language)])
        head = [*(variable_label(variable, language) for variable in swept.axes), shown, _say("verdict", language)]
        yield Table(head, table, "w" * (len(swept.axes) + 2))
    yield from _notes(swept.subject, trials, [v.name for v in swept.axes], language)


def _notes(subject: Subject, trials: Trials, varied: list[str], language: str) -> Iterator[Block]:
    def label(name: str) -> str:
        return subject.runner.ruleset.entries[name].quantity.label(language)

    if breaches := [f"{label(name)} ({count:,})" for name, count in trials.breaches.items()]:
        yield Paragraph(_say("breaches", language, _joined(breaches, language)), small=True)
    if trials.error:
        count = np.count_nonzero(trials.states == INVALID)
        yield Paragraph(_say("invalid-trials", language, count, trials.error.faults[0]), small=True)
    if unused := [label(name) for name in varied if name not in trials.used]:
        yield Paragraph(Span(_say("unused", language, _joined(unused, language)), "strong"))


def _ranking(ranked: Ranked, language: str) -> Iterator[Block]:
    measure = ranked.subject.measure
    yield Paragraph(_say("moved", language, 100 * ranked.step, DEGREES_PER_STEP * ranked.step))
    rows = []
    for variable, effect in ranked.effects.items():
        pair, row = ranked.trials[variable], list[Rich]([variable.quantity.label(language)])
        for index, setting in enumerate(effect.settings):
            cell = [trial_text(measure, pair, index, language), " ", _status(pair, index, language)]
            row += [setting_text(variable, setting, language), cell]
        rows.append(row)
    if rows:
        yield Figure(_say("effect", language, measure_label(measure, language)), charts.tornado_svg(ranked, language))
        result = _say("result", language)
        head = (_say("input", language), charts.LOWERED(language), result, charts.RAISED(language), result)
        yield Table(head, rows, "wrwrw")
    if left_out := [variable.quantity.label(language) for variable in ranked.left_out]:
        yield Paragraph(_say("not-ranked", language, _joined(left_out, language)), small=True)


def _monte_carlo(sampled: Sampled, language: str) -> Iterator[Block]:
    measure, total = sampled.subject.measure, sampled.samples
    yield Paragraph(_say("drawn", language, total, sampled.seed))
    rows = [(variable_label(variable, language), text) for variable, text in sampled.distributions.items()]
    yield Table((_say("input", language), _say("distribution", language)), rows, "ww")
    if sampled.failing is not None:
        interval = interval_text(sampled, "～" if language == "ja" else " to ")
        text = _say("interval", language, percent(sampled.failing), percent(CONFIDENCE), interval)
        yield Paragraph([Span(text, "strong"), _say("upper-end", language) if sampled.undecided else ""])
    yield Paragraph(Span(SCATTER_NOTE(language), "strong"))
    counts = {**sampled.counts, "any-outside": sampled.out_of_range}
    shares = [
        (
            _say(key, language),
            f"{count:,}",
            percent(count / total, ROUND_FLOOR if key == "plain_pass" else ROUND_CEILING),
        )
        for key, count in counts.items()
    ]
    yield Table([_say(key, language) for key in ("result", "samples", "share")], shares, "wrr")
    if sampled.percentiles:
        shown = measure_label(measure, language)
        yield Figure(_say("histogram", language, shown), charts.histogram_svg(sampled, language))
        points = [measure_text(measure, value, language=language) for value in sampled.percentiles.values()]
        yield Paragraph(_say("percentiles", language, shown, _joined(points, language)), small=True)
    yield from _notes(sampled.subject, sampled.trials, [v.name for v in sampled.distributions], language)
