"""A study as a section of its case's sheet."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from ..evaluation.many import PASS
from ..packs.schema import Text
from ..studies.monte_carlo import CONFIDENCE, SCATTER_NOTE, Sampled
from ..studies.sensitivity import DEGREES_PER_STEP, Ranked
from ..studies.sweep import Swept
from ..studies.text import interval_text, measure_text, percent, spaced_rows, trial_text
from ..studies.trials import INVALID, Subject, Trials
from . import study_charts as charts
from .document import Block, Figure, Paragraph, Rich, Section, Span, Table
from .study_charts import measure_label, setting_text, variable_label

_TABLE_ROWS = 11
_WORDS = {
    "sweep": Text(en="Study: design chart", ja="参考検討：パラメトリックスタディ"),
    "ranking": Text(en="Study: effect of each input", ja="参考検討：入力値の感度"),
    "scatter": Text(en="Study: Monte Carlo", ja="参考検討：モンテカルロシミュレーション"),
    "apart": Text(
        en="This study leaves the verdict above alone, and is not part of the audit record.",
        ja="本検討は参考であり、本計算書の判定には影響しない。また、計算記録には含まれない。",
    ),
    "swept": Text(
        en="Computed at {} points, with every other input as in this case. Between points the chart is interpolated.",
        ja="他の入力値は本ケースと同一とし、{} 点で計算した。計算点の間は補間による。",
    ),
    "against": Text(en="{} as one input varies", ja="{}と{}の関係"),
    "over": Text(en="{} over two inputs", ja="2 つの入力値に対する{}の分布"),
    "moved": Text(
        en="Each input is moved alone by {:g} % either way, a temperature by {:g} K. The greatest effect comes first.",
        ja="各入力値を単独で ±{:g} %（温度は ±{:g} K）変化させ、影響の大きい順に示す。",
    ),
    "effect": Text(en="{} with each input moved", ja="各入力値を変化させたときの{}"),
    "not ranked": Text(
        en="Not ranked (a choice, zero, or invalid either way): {}",
        ja="対象外（選択肢、値が 0、または増減とも入力不適）：{}",
    ),
    "drawn": Text(en="{:,} samples, drawn with seed {}.", ja="試行回数 {:,} 回、乱数シード {}。"),
    "histogram": Text(
        en="{}: its distribution (the end bars include the tails)", ja="{}の度数分布（両端の階級は裾を含む）"
    ),
    "interval": Text(
        en="Share that fails: {}, with a {} confidence interval of {}.", ja="NG となる割合は {}（{} 信頼区間 {}）。"
    ),
    "upper end": Text(
        en=" Its upper end counts invalid samples, and those with no verdict, as failing.",
        ja="区間の上限は、入力不適および判定なしの試行を NG とみなした値である。",
    ),
    "percentiles": Text(
        en="{}, where it exists, at the 5, 50 and 95 % points: {}",
        ja="{}の 5・50・95 パーセンタイル値（値のある試行のみ）：{}",
    ),
    "breaches": Text(en="Outside validity, with the number of trials: {}", ja="適用範囲外となった項目と試行数：{}"),
    "invalid trials": Text(en="{:,} trials are invalid input, such as: {}", ja="{:,} 回の試行は入力不適である。例：{}"),
    "unused": Text(en="Takes no part in this case: {}", ja="本ケースの計算に用いられない入力値：{}"),
    "input": Text(en="Input", ja="入力項目"),
    "verdict": Text(en="Verdict", ja="判定"),
    "result": Text(en="Result", ja="結果"),
    "distribution": Text(en="Distribution", ja="確率分布"),
    "samples": Text(en="Samples", ja="試行数"),
    "share": Text(en="Share", ja="割合"),
    "plain_pass": Text(en="Pass, within validity", ja="OK（適用範囲内）"),
    "pass_outside_validity": Text(en="Pass, outside validity", ja="適用範囲外（計算上はOK）"),
    "fail": Text(en="Fail", ja="NG"),
    "no_verdict": Text(en="No verdict", ja="判定なし"),
    "invalid": Text(en="Invalid input", ja="入力不適"),
    "any outside": Text(en="Of all these, outside validity", ja="上記のうち適用範囲外"),
}


def study_section(study: Swept | Ranked | Sampled, language: str) -> Section:
    if isinstance(study, Swept):
        title, blocks = "sweep", _sweep(study, language)
    elif isinstance(study, Ranked):
        title, blocks = "ranking", _ranking(study, language)
    else:
        title, blocks = "scatter", _monte_carlo(study, language)
    return Section(_say(title, language), [*blocks, Paragraph(_say("apart", language), small=True)])


def _say(key: str, language: str, *parts: object) -> str:
    return _WORDS[key](language).format(*parts)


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
        yield Paragraph(_say("invalid trials", language, count, trials.error.faults[0]), small=True)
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
        yield Paragraph(_say("not ranked", language, _joined(left_out, language)), small=True)


def _monte_carlo(sampled: Sampled, language: str) -> Iterator[Block]:
    measure, total = sampled.subject.measure, sampled.samples
    yield Paragraph(_say("drawn", language, total, sampled.seed))
    rows = [(variable_label(variable, language), text) for variable, text in sampled.distributions.items()]
    yield Table((_say("input", language), _say("distribution", language)), rows, "ww")
    if sampled.failing is not None:
        interval = interval_text(sampled, "～" if language == "ja" else " to ")
        text = _say("interval", language, percent(sampled.failing), percent(CONFIDENCE), interval)
        yield Paragraph([Span(text, "strong"), _say("upper end", language) if sampled.undecided else ""])
    yield Paragraph(Span(SCATTER_NOTE(language), "strong"))
    counts = {**sampled.counts, "any outside": sampled.out_of_range}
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
