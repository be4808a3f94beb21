"""A study or a solution in words, tables and charts, for a sheet or a terminal. Hatching means outside validity."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from ...document.model import Figure, Group, Paragraph, Rich, Section, Span, Table
from ...document.plain_text import aligned, text_lines
from ...document.plots import Axis, Mark, plot_svg, round_step
from ...evaluation import FAIL, NO_VERDICT, PASS
from ...messages import Words
from ...studies.monte_carlo import CONFIDENCE, Sampled
from ...studies.solve import Solved, TurningPoint
from ...studies.sweep import DEGREES_PER_STEP, Ranked, Swept
from ...studies.trials import INVALID, VERDICTS, Measure, Setting, Trials, VariedInput
from ...trace.digits import ratio_text, significant
from ...trace.trace import trace
from ...trace.wording import amount, choice_text, label_of, status, unit_text
from ...units.conversion import Floats
from ..case_text import remark_line, verdict_lines
from .ranked_choices import ranked_lines
from .valid_ranges import valid_range_lines

_MAX_RATIO = 4.0
_MAX_BARS = 12
_BAR = 0.38  # of a row's height
_BINS = 40
_RATIO_LEVELS = (0.5, 0.75, 1.5)
# Shading runs up to the next point that is clear of it, so that it never claims too little.
_BARELY = 1e-6
Study = Swept | Ranked | Sampled
Blocks = Iterator[Paragraph | Table | Figure]

_SIGNS = {PASS: ".o", FAIL: "X#", NO_VERDICT: "-~", INVALID: "??"}  # within validity, then outside
_SHEET_ROWS, _TERMINAL_ROWS = 11, 61
_MAP_ROWS, _MAP_SIGNS, _MAP_NUMBERS = 21, 61, 6  # a terminal's map has columns of either signs or numbers


def input_label(say: Words, variable: VariedInput) -> str:
    label = variable.quantity.label
    return say("factor-label", label) if variable.is_factor else say(label)


def measure_label(say: Words, measure: Measure) -> str:
    return say(measure.entry.quantity.label if measure.entry else "governing-ratio")


def _titled(say: Words, label: str, unit: str) -> str:
    return f"{label} ({unit_text(unit, say.language)})" if unit else label


def _input_axis(say: Words, variable: VariedInput, settings: Floats) -> Axis:
    title = _titled(say, input_label(say, variable), variable.unit)
    return Axis(title, low=float(settings[0]), high=float(settings[-1]))


def _measure_title(say: Words, measure: Measure) -> str:
    return _titled(say, measure_label(say, measure), measure.unit)


def curve_svg(say: Words, swept: Swept, along: VariedInput, rows: NDArray[np.int_]) -> str:
    """The measure against one input. `rows` picks the trials of the curve."""
    measure, trials, x = swept.subject.measure, swept.trials, swept.axes[along]
    values, states, (low, high) = trials.values[rows], trials.states[rows], _measure_range(swept)
    marks: list[Mark] = []
    for field, look in _shadings(say, measure, states, values, trials.outside[rows]):
        marks += _regions(x, np.array([low, high]), np.stack([field, field], axis=1), look)
    if not measure.entry:
        marks.append(Mark("level", y=[1], label=say("ratio-is", 1), style="dashed"))
    marks.append(Mark("line", x, values, style="accent"))
    present = np.pad(np.isfinite(values), 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    marks.append(Mark("points", x[alone], values[alone], style="accent"))
    if isinstance(along.own, float) and x[0] <= along.own <= x[-1] and len(swept.axes) == 1:
        own = swept.measure_at({along: along.own})
        marks += [Mark("points", [along.own], [own], say("this-case"))] if low <= own <= high else []
    up = Axis(_measure_title(say, measure), low=low, high=high)
    return plot_svg(_input_axis(say, along, x), up, marks, height=250 if len(swept.axes) == 1 else 200)


def _measure_range(swept: Swept) -> tuple[float, float]:
    """The ends of the vertical axis, which all the curves of a sweep share."""
    values = swept.trials.values[np.isfinite(swept.trials.values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if not swept.subject.measure.entry:
        low, high = 0.0, max(high if low > _MAX_RATIO / 2 else min(high, _MAX_RATIO), 1.1)
    step = round_step(((high - low) or abs(high) or 1) / 6)
    return float(np.floor(low / step) * step), float((np.floor(high / step) + 1) * step)


def map_svg(say: Words, swept: Swept) -> str:
    """The verdict over two inputs, with contours of the measure."""
    (first, x), (second, y) = swept.axes.items()
    measure, trials = swept.subject.measure, swept.trials
    states, values = trials.states.reshape(swept.shape), trials.values.reshape(swept.shape)
    shadings = _shadings(say, measure, states, values, trials.outside.reshape(swept.shape))
    undecided = (states == NO_VERDICT) & (states == FAIL).any()
    shadings.insert(1, (undecided - _BARELY, Mark("area", label=say("no_verdict"), style="accent")))
    marks = [mark for field, look in shadings for mark in _regions(x, y, field, look)]
    contours = contour_generator(x, y, np.ma.masked_invalid(values.T), line_type="Separate")
    for level in _levels(values) if measure.entry else (1.0, *_RATIO_LEVELS):
        if lines := contours.lines(level):
            path = np.concatenate([part for line in lines for part in (line, [[np.nan, np.nan]])])
            number, unit = significant(level), unit_text(measure.unit, say.language)
            label = f"{number} {unit}" if measure.entry else say("ratio-is", number)
            is_limit = level == 1 and not measure.entry
            marks.append(Mark("line", path[:, 0], path[:, 1], label, "accent" if is_limit else "plain"))
    if all(isinstance(v.own, float) and ends[0] <= v.own <= ends[-1] for v, ends in swept.axes.items()):
        marks.append(Mark("points", np.array([first.own]), np.array([second.own]), say("this-case"), "accent"))
    return plot_svg(_input_axis(say, first, x), _input_axis(say, second, y), marks, height=340)


def _levels(values: Floats) -> list[float]:
    """Round values for contours: at most five, since there are five kinds of dash."""
    present = values[np.isfinite(values)]
    if not present.size or not np.ptp(present):
        return []
    step = round_step(float(np.ptp(present)) / 5)
    return [n * step for n in range(int(np.floor(present.min() / step)) + 1, int(np.ceil(present.max() / step)))]


def _shadings(
    say: Words, measure: Measure, states: NDArray[np.int8], values: Floats, outside: NDArray[np.bool_]
) -> list[tuple[Floats, Mark]]:
    """For failing, outside validity and invalid: a field that is above zero just there, and its look."""
    # With ratios, the failing field's zero falls between two points where the ratio is 1.
    fails = states == FAIL
    size = np.where(fails, 1.0, _BARELY) if measure.entry else np.abs(values - 1)
    size = np.where(np.isfinite(size), np.maximum(size, _BARELY), np.where(fails, 1 / _BARELY, _BARELY**2))
    return [
        (np.where(fails, size, -size), Mark("area", label=say("fails"))),
        (outside - _BARELY, Mark("hatched", label=say("outside"))),
        ((states == INVALID) - _BARELY, Mark("area", label=say("invalid"), style="muted")),
    ]


def _regions(x: Floats, y: Floats, field: Floats, look: Mark) -> Iterator[Mark]:
    """Polygons that cover where `field` is above zero."""
    generator = contour_generator(x, y, field.T, fill_type="OuterOffset")
    filled: Any = generator.filled(0, np.inf)
    for points, offsets in zip(*filled, strict=True):
        # A hole is wound the other way; going back to the start after each keeps the joins from enclosing anything.
        outline = np.concatenate([part for ring in np.split(points, offsets[1:-1]) for part in (ring, points[:1])])
        yield replace(look, x=outline[:, 0], y=outline[:, 1])


def tornado_svg(say: Words, ranked: Ranked) -> str:
    """A bar for each input lowered and raised, from the measure of the case as written."""
    variables, measure = list(ranked.effects)[:_MAX_BARS], ranked.subject.measure
    results = np.array([ranked.trials[variable].values for variable in variables])
    marks = []
    for row, side in np.argwhere(np.isfinite(results)):
        across = [ranked.base, results[row, side], results[row, side], ranked.base]
        up = row + (_BAR if side else -_BAR) * np.array([0, 0, 1, 1])
        marks.append(Mark("area", across, up, say("raised" if side else "lowered"), "accent" if side else "muted"))
        if ranked.trials[variables[row]].outside[side]:
            marks.append(Mark("hatched", across, up, say("outside")))
    marks.append(Mark("upright", [ranked.base], label=say("this-case")))
    reach = np.nanmax(np.abs(np.append(results, ranked.base) - ranked.base))
    if not measure.entry and abs(ranked.base - 1) <= 3 * reach:
        marks.append(Mark("upright", [1], label=say("ratio-is", 1), style="dashed"))
    names = Axis(categories=tuple(_shortened(say(variable.quantity.label)) for variable in variables))
    return plot_svg(Axis(_measure_title(say, measure)), names, marks, height=60 + 24 * len(variables))


def _shortened(label: str) -> str:
    most = 40 if label.isascii() else 20
    return label if len(label) <= most else label[: most - 1] + "…"


def histogram_svg(say: Words, sampled: Sampled) -> str:
    """The distribution of the measure. The end bars also hold the rare samples beyond them."""
    measure, trials = sampled.subject.measure, sampled.trials
    present = np.isfinite(trials.values)
    values, outside = trials.values[present], trials.outside[present]
    low, high = np.percentile(values, (0.1, 99.9))
    width = round_step((high - low if high - low > 1e-9 * abs(high) else abs(high) or 1) / _BINS)
    edges = width * np.arange(np.floor(low / width), np.floor(high / width) + 2)
    marks = []
    everything, hatched = Mark("area", style="muted"), Mark("hatched", label=say("outside"))
    for part, look in ((values, everything), (values[outside], hatched)):
        shares = np.histogram(part.clip(edges[0], edges[-1]), edges)[0] * 100 / sampled.samples
        if part.size:
            marks.append(replace(look, x=np.repeat(edges, 2), y=[0, *np.repeat(shares, 2), 0]))
    if not measure.entry:
        marks.append(Mark("upright", [1], label=say("ratio-is", 1), style="accent"))
    return plot_svg(Axis(_measure_title(say, measure)), Axis(say("share-of-samples"), low=0), marks, height=220)


def study_section(study: Study, language: str) -> Section:
    report = _StudyReport(study, language, on_sheet=True)
    title, blocks = report.contents()
    return Section(title, [*blocks, Paragraph(report.say("apart"), small=True)])


def study_text(study: Study, language: str = "en") -> str:
    title, blocks = _StudyReport(study, language, on_sheet=False).contents()
    return "\n".join(text_lines([Group(title, list(blocks))]))


def measure_name(say: Words, measure: Measure) -> str:
    return measure.name if measure.entry else say("ratio")


def measure_text(say: Words, measure: Measure, value: float, state: int = NO_VERDICT) -> str:
    """A value of the measure. A ratio is rounded so as to agree with the trial's `state`."""
    if math.isnan(value):
        return "—"
    if measure.entry is None:
        return ratio_text(value, holds=state == PASS)
    return amount(significant(value), measure.unit, say.language)


def _percent(share: float, rounding: str = ROUND_CEILING) -> str:
    """A share to three digits, rounded up by default."""
    return f"{Context(3, rounding).create_decimal(f'{100 * share:.12g}').normalize():f} %"


def _spaced(count: int, most: int) -> list[int]:
    """At most `most` evenly spaced indices below `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


class _StudyReport:
    """The blocks of one study. A sheet has charts and labels; a terminal has text maps and names as they are typed."""

    def __init__(self, study: Study, language: str, *, on_sheet: bool) -> None:
        self.study, self.say, self.on_sheet = study, Words(language, "study"), on_sheet
        self.measure = study.subject.measure
        self.shown = (measure_label if on_sheet else measure_name)(self.say, self.measure)

    def contents(self) -> tuple[str, Blocks]:
        if isinstance(self.study, Swept):
            return self.say("sweep"), self._sweep(self.study)
        if isinstance(self.study, Ranked):
            return self.say("ranking"), self._ranking(self.study)
        return self.say("scatter"), self._monte_carlo(self.study)

    def _name(self, name: str) -> str:
        return label_of(self.study.subject.runner.ruleset, name, self.say.language) if self.on_sheet else name

    def _input(self, variable: VariedInput) -> str:
        return input_label(self.say, variable) if self.on_sheet else self.say.show(variable.title)

    def _setting(self, variable: VariedInput, setting: Setting) -> str:
        if self.on_sheet and isinstance(setting, str | bool):
            return choice_text(setting, variable.quantity, self.say.language)
        return ("×" if variable.is_factor else "") + variable.text(setting, language=self.say.language)

    def _value(self, trials: Trials, index: int) -> str:
        return measure_text(self.say, self.measure, float(trials.values[index]), trials.states[index])

    def _status(self, trials: Trials, index: int) -> Span:
        state, outside = trials.states[index], bool(trials.outside[index])
        text = self.say("status-invalid") if state == INVALID else status(VERDICTS[state], outside, self.say.language)
        return Span(text, "plain" if state == PASS and not outside else "strong")

    def _sweep(self, swept: Swept) -> Blocks:
        say, trials, count = self.say, swept.trials, len(swept.trials.states)
        numbers = [variable for variable in swept.axes if not variable.choices]
        yield Paragraph(say("swept", count) + (say("interpolated") if self.on_sheet else ""))
        if self.on_sheet and len(numbers) == 2:
            yield Figure(say("over", self.shown), map_svg(say, swept))
        elif self.on_sheet and numbers:
            yield from self._curves(swept, numbers[0])
        if len(swept.axes) == 2 and not self.on_sheet:
            yield from (self._text_map(swept), Paragraph(say("signs")))
        elif len(swept.axes) == 1 or not numbers:
            rows: list[list[Rich]] = []
            for row in _spaced(count, (_SHEET_ROWS if self.on_sheet else _TERMINAL_ROWS) if numbers else count):
                places = zip(swept.axes.items(), np.unravel_index(row, swept.shape), strict=True)
                settings = [self._setting(variable, values[at].item()) for (variable, values), at in places]
                rows.append([*settings, self._value(trials, row), self._status(trials, row)])
            yield Table([*map(self._input, swept.axes), self.shown, say("verdict")], rows, "w" * len(rows[0]))
        yield from self._notes(trials, swept.axes)

    def _curves(self, swept: Swept, along: VariedInput) -> Blocks:
        """A chart along the swept number, for each choice if one is swept too."""
        caption = self.say("against", self.shown, self._input(along))
        rows = np.arange(len(swept.trials.states)).reshape(swept.shape)
        curves = np.moveaxis(rows, list(swept.axes).index(along), -1).reshape(-1, len(swept.axes[along]))
        cases = [f" ({self._setting(v, choice)})" for v in swept.axes for choice in v.choices] or [""]
        for case, curve in zip(cases, curves, strict=True):
            yield Figure(caption + case, curve_svg(self.say, swept, along, curve))

    def _text_map(self, swept: Swept) -> Table:
        """Signs for the verdict over two inputs, with numbers too if a result is shown or there is room for ratios."""
        (first, across), (second, down) = ((variable, axis.tolist()) for variable, axis in swept.axes.items())
        trials, has_numbers = swept.trials, self.measure.entry or first.choices or len(across) <= _MAP_NUMBERS
        columns = _spaced(len(across), len(first.choices) or (_MAP_NUMBERS if has_numbers else _MAP_SIGNS))
        rows = []
        for row in reversed(_spaced(len(down), _MAP_ROWS)):
            indices = [column * len(down) + row for column in columns]
            signs = [_SIGNS[trials.states[index]][int(trials.outside[index])] for index in indices]
            numbers = (f"{self._value(trials, index)} {sign}" for index, sign in zip(indices, signs, strict=True))
            label = f"{second.name} = {self._setting(second, down[row])}"
            rows.append([label, *(numbers if has_numbers else ["".join(signs)])])
        settings = [self._setting(first, across[column]) for column in columns]
        if has_numbers:
            return Table([self.say("giving", first.name, self.shown), *settings], rows)
        return Table(["", self.say("pair", first.name, self.say("span", settings[0], settings[-1]))], rows)

    def _notes(self, trials: Trials, varied: Iterable[VariedInput]) -> Blocks:
        say = self.say
        if breaches := [f"{self._name(name)} ({count:,})" for name, count in trials.breaches.items()]:
            yield Paragraph(say("breaches", breaches), small=True)
        if trials.error:
            count = np.count_nonzero(trials.states == INVALID)
            yield Paragraph(say("invalid-trials", count, trials.error.found[0]), small=True)
        if unused := [self._name(variable.name) for variable in trials.unused(varied)]:
            yield Paragraph(Span(say("unused", unused), "strong"))

    def _ranking(self, ranked: Ranked) -> Blocks:
        say, rows = self.say, []
        yield Paragraph(say("moved", 100 * ranked.step, DEGREES_PER_STEP * ranked.step))
        for variable, effect in ranked.effects.items():
            pair, row = ranked.trials[variable], list[Rich]([self._name(variable.name)])
            for index, setting in enumerate(effect.settings):
                row += [self._setting(variable, setting), [self._value(pair, index), " ", self._status(pair, index)]]
            rows.append(row)
        if not self.on_sheet:
            base = measure_text(say, self.measure, ranked.base, PASS if ranked.base < 1 else FAIL)
            yield Paragraph(say("pair", say("this-case"), f"{self.shown} = {base}"))
        elif rows:
            yield Figure(say("effect", self.shown), tornado_svg(say, ranked))
        if rows:
            yield Table([*map(say, ("input", "lowered", "result", "raised", "result"))], rows, "wrwrw")
        if ranked.left_out:
            yield Paragraph(say("not-ranked", [self._name(v.name) for v in ranked.left_out]), small=True)

    def _monte_carlo(self, sampled: Sampled) -> Blocks:
        say, total = self.say, sampled.samples
        yield Paragraph(say("drawn", total, sampled.seed))
        rows = [(self._input(variable), text) for variable, text in sampled.distributions.items()]
        yield Table((say("input"), say("distribution")), rows, "ww")
        if sampled.failing is not None and sampled.interval:
            interval = say("span", _percent(sampled.interval[0], ROUND_FLOOR), _percent(sampled.interval[1]))
            text = say("interval", _percent(sampled.failing), _percent(CONFIDENCE), interval)
            yield Paragraph([Span(text, "strong"), say("upper-end") if sampled.undecided else ""])
        yield Paragraph(Span(say("scatter-note"), "strong"))
        shares = [
            (say(key), f"{count:,}", _percent(count / total, ROUND_FLOOR if key == "plain_pass" else ROUND_CEILING))
            for key, count in {**sampled.counts, "any-outside": sampled.out_of_range}.items()
        ]
        yield Table([*map(say, ("result", "samples", "share"))], shares, "wrr")
        if points := [measure_text(say, self.measure, value) for value in sampled.percentiles.values()]:
            if self.on_sheet:
                yield Figure(say("histogram", self.shown), histogram_svg(say, sampled))
            yield Paragraph(say("percentiles", self.shown, points), small=True)
        yield from self._notes(sampled.trials, sampled.distributions)


def solution_text(solved: Solved, language: str = "en") -> str:
    """The answer, then the case's verdict and warnings at the solution."""
    say, variable, measure = Words(language, "study"), solved.variable, solved.subject.measure
    lines = list(_choice_lines(say, solved) if solved.choices else _number_lines(say, solved))
    lines += valid_range_lines(solved, language)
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
    if solved.ranks:
        yield from ranked_lines(solved, say.language)
        return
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
