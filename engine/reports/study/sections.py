"""A sweep, a ranking or a Monte Carlo study in words and tables, for a sheet or a terminal."""

from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from ...document.model import Figure, Group, Paragraph, Rich, Section, Span, Table
from ...document.plain_text import text_lines
from ...evaluation import FAIL, NO_VERDICT, PASS
from ...messages import Words
from ...studies.monte_carlo import CONFIDENCE, Sampled
from ...studies.sweep import DEGREES_PER_STEP, Ranked, Swept
from ...studies.trials import INVALID, VERDICTS, Trials
from ...studies.varied_input import Setting, VariedInput
from ...trace.wording import choice_text, label_of, status
from .charts import curve_svg, histogram_svg, map_svg, tornado_svg
from .wording import input_label, measure_label, measure_name, measure_text

Study = Swept | Ranked | Sampled
Blocks = Iterator[Paragraph | Table | Figure]

_SIGNS = {PASS: ".o", FAIL: "X#", NO_VERDICT: "-~", INVALID: "??"}  # within validity, then outside
_SHEET_ROWS, _TERMINAL_ROWS = 11, 61
_MAP_ROWS, _MAP_SIGNS, _MAP_NUMBERS = 21, 61, 6  # a terminal's map has columns of either signs or numbers


def study_section(study: Study, language: str) -> Section:
    report = _StudyReport(study, language, on_sheet=True)
    title, blocks = report.contents()
    return Section(title, [*blocks, Paragraph(report.say("apart"), small=True)])


def study_text(study: Study, language: str = "en") -> str:
    title, blocks = _StudyReport(study, language, on_sheet=False).contents()
    return "\n".join(text_lines([Group(title, list(blocks))]))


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
