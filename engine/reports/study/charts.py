"""The charts of studies. Hatching always means outside validity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from contourpy import contour_generator

from ...document.plot_axes import round_step
from ...document.plots import Axis, Mark, plot_svg
from ...evaluation.array_outcome import FAIL, NO_VERDICT
from ...packs.schema import Text
from ...studies.monte_carlo import Sampled
from ...studies.sensitivity import Ranked
from ...studies.sweep import Swept
from ...studies.trials import INVALID, Measure
from ...studies.variable import Variable
from ...trace.digits import significant
from ...units.conversion import Floats
from ...units.unit import parse_unit, printed_unit

OUTSIDE = Text(en="Outside validity", ja="適用範囲外")
LOWERED, RAISED = Text(en="Input lowered", ja="入力値を減少"), Text(en="Input raised", ja="入力値を増加")
_RATIO = Text(en="Governing ratio", ja="検定比")
_LIMIT = Text(en="Ratio = 1", ja="検定比 = 1")
_FAILS = Text(en="Fails", ja="NG")
_NO_RESULT = Text(en="Invalid input", ja="入力不適")
_NO_VERDICT = Text(en="No verdict", ja="判定なし")
_THIS_CASE = Text(en="This case", ja="本ケース")
_FACTOR = Text(en="{}, factor on it", ja="{}の倍率")
_SAMPLES = Text(en="Share of samples (%)", ja="相対度数 （%）")

_MAX_RATIO = 4.0
_MAX_BARS = 12
_BAR = 0.38  # of a row's height
_BINS = 40
_RATIO_LEVELS = (0.5, 0.75, 1.5)
# Shading runs up to the next point that is clear of it, so that it never claims too little.
_BARELY = 1e-6


def variable_label(variable: Variable, language: str) -> str:
    label = variable.quantity.label(language)
    return _FACTOR(language).format(label) if variable.is_factor else label


def measure_label(measure: Measure, language: str) -> str:
    return measure.entry.quantity.label(language) if measure.entry else _RATIO(language)


def setting_text(variable: Variable, setting: Any, language: str) -> str:
    if variable.quantity.choices:
        return variable.quantity.choices[setting](language)
    if variable.quantity.boolean:
        return (Text(en="yes", ja="あり") if setting else Text(en="no", ja="なし"))(language)
    return ("×" if variable.is_factor else "") + variable.text(setting, language=language)


def _titled(label: str, unit: str, language: str) -> str:
    return f"{label} ({printed_unit(parse_unit(unit), language)})" if unit else label


def _input_axis(variable: Variable, settings: Floats, language: str) -> Axis:
    title = _titled(variable_label(variable, language), variable.unit, language)
    return Axis(title, low=float(settings[0]), high=float(settings[-1]))


def _measure_title(measure: Measure, language: str) -> str:
    return _titled(measure_label(measure, language), measure.unit, language)


def curves_svg(swept: Swept, along: Variable, rows: Any, language: str, scale: tuple[float, float]) -> str:
    """The measure against one input. `rows` picks the trials of the curve."""
    measure, trials, x = swept.subject.measure, swept.trials, swept.axes[along]
    values, states, (low, high) = trials.values[rows], trials.states[rows], scale
    bands: list[tuple[Any, Any, Any, Text]] = [
        (states == FAIL, "area", "plain", _FAILS),
        (trials.outside[rows], "hatched", "plain", OUTSIDE),
        (states == INVALID, "area", "muted", _NO_RESULT),
    ]
    marks: list[Mark] = []
    for mask, kind, style, label in bands:
        field = _margin(states, values, measure) if label is _FAILS else mask - _BARELY
        marks += _regions(
            x, np.array([low, high]), np.stack([field, field], axis=1), Mark(kind, (), (), label(language), style)
        )
    if not measure.entry:
        marks.append(Mark("level", y=[1], label=_LIMIT(language), style="dashed"))
    marks.append(Mark("line", x, values, style="accent"))
    present = np.pad(np.isfinite(values), 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    marks.append(Mark("points", x[alone], values[alone], style="accent"))
    if isinstance(along.own, float) and x[0] <= along.own <= x[-1] and len(swept.axes) == 1:
        own = swept.subject.one({along: along.own}).values
        marks += [Mark("points", [along.own], own, _THIS_CASE(language))] if low <= own[0] <= high else []
    up = Axis(_measure_title(measure, language), low=low, high=high)
    return plot_svg(_input_axis(along, x, language), up, marks, height=250 if len(swept.axes) == 1 else 200)


def measure_range(swept: Swept) -> tuple[float, float]:
    values = swept.trials.values[np.isfinite(swept.trials.values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if not swept.subject.measure.entry:
        low, high = 0.0, max(high if low > _MAX_RATIO / 2 else min(high, _MAX_RATIO), 1.1)
    step = round_step(((high - low) or abs(high) or 1) / 6)
    return float(np.floor(low / step) * step), float((np.floor(high / step) + 1) * step)


def map_svg(swept: Swept, language: str) -> str:
    """The verdict over two inputs, with contours of the measure."""
    (first, x), (second, y) = swept.axes.items()
    measure, trials = swept.subject.measure, swept.trials
    states, values = trials.states.reshape(swept.shape), trials.values.reshape(swept.shape)
    undecided = (states == NO_VERDICT) & (states == FAIL).any()
    marks = [
        *_regions(x, y, _margin(states, values, measure), Mark("area", label=_FAILS(language))),
        *_regions(x, y, undecided - _BARELY, Mark("area", label=_NO_VERDICT(language), style="accent")),
        *_regions(x, y, trials.outside.reshape(swept.shape) - _BARELY, Mark("hatched", label=OUTSIDE(language))),
        *_regions(x, y, (states == INVALID) - _BARELY, Mark("area", label=_NO_RESULT(language), style="muted")),
    ]
    contours = contour_generator(x, y, np.ma.masked_invalid(values.T), line_type="Separate")
    for level in _levels(values) if measure.entry else (1.0, *_RATIO_LEVELS):
        if lines := contours.lines(level):
            path = np.concatenate([part for line in lines for part in (line, [[np.nan, np.nan]])])
            unit = printed_unit(parse_unit(measure.unit), language)
            label = (
                f"{significant(level)} {unit}" if measure.entry else _LIMIT(language).replace("1", significant(level))
            )
            is_limit = level == 1 and not measure.entry
            marks.append(Mark("line", path[:, 0], path[:, 1], label, "accent" if is_limit else "plain"))
    if all(isinstance(v.own, float) and ends[0] <= v.own <= ends[-1] for v, ends in swept.axes.items()):
        marks.append(Mark("points", np.array([first.own]), np.array([second.own]), _THIS_CASE(language), "accent"))
    return plot_svg(_input_axis(first, x, language), _input_axis(second, y, language), marks, height=340)


def _levels(values: Floats) -> list[float]:
    """Round values; at most five, since that is how many kinds of dash there are."""
    present = values[np.isfinite(values)]
    if not present.size or not np.ptp(present):
        return []
    step = round_step(float(np.ptp(present)) / 5)
    return [n * step for n in range(int(np.floor(present.min() / step)) + 1, int(np.ceil(present.max() / step)))]


def _margin(states: Any, values: Floats, measure: Measure) -> Floats:
    """Above zero just where the case fails. With ratios, its zero falls between points where the ratio is 1."""
    fails = states == FAIL
    size = np.where(fails, 1.0, _BARELY) if measure.entry else np.abs(values - 1)
    size = np.where(np.isfinite(size), np.maximum(size, _BARELY), np.where(fails, 1 / _BARELY, _BARELY**2))
    return np.where(fails, size, -size)


def _regions(x: Floats, y: Floats, field: Any, look: Mark) -> Iterator[Mark]:
    """Polygons over where `field` is above zero."""
    generator = contour_generator(x, y, np.asarray(field, dtype=float).T, fill_type="OuterOffset")
    filled: Any = generator.filled(0, np.inf)
    for points, offsets in zip(*filled, strict=True):
        # A hole is wound the other way; going back to the start after each keeps the joins from enclosing anything.
        outline = np.concatenate([part for ring in np.split(points, offsets[1:-1]) for part in (ring, points[:1])])
        yield Mark(look.kind, outline[:, 0], outline[:, 1], look.label, look.style)


def tornado_svg(ranked: Ranked, language: str) -> str:
    variables, measure = list(ranked.effects)[:_MAX_BARS], ranked.subject.measure
    results = np.array([ranked.trials[variable].values for variable in variables])
    marks = []
    for row, side in np.argwhere(np.isfinite(results)):
        across = [ranked.base, results[row, side], results[row, side], ranked.base]
        up = row + (_BAR if side else -_BAR) * np.array([0, 0, 1, 1])
        marks.append(Mark("area", across, up, (RAISED if side else LOWERED)(language), "accent" if side else "muted"))
        if ranked.trials[variables[row]].outside[side]:
            marks.append(Mark("hatched", across, up, OUTSIDE(language)))
    marks.append(Mark("upright", [ranked.base], label=_THIS_CASE(language)))
    reach = np.nanmax(np.abs(np.append(results, ranked.base) - ranked.base))
    if not measure.entry and abs(ranked.base - 1) <= 3 * reach:
        marks.append(Mark("upright", [1], label=_LIMIT(language), style="dashed"))
    names = Axis(categories=tuple(_shortened(variable.quantity.label(language)) for variable in variables))
    return plot_svg(Axis(_measure_title(measure, language)), names, marks, height=60 + 24 * len(variables))


def _shortened(label: str) -> str:
    most = 40 if label.isascii() else 20
    return label if len(label) <= most else label[: most - 1] + "…"


def histogram_svg(sampled: Sampled, language: str) -> str:
    """The end bars also hold the rare samples beyond them."""
    measure, trials = sampled.subject.measure, sampled.trials
    present = np.isfinite(trials.values)
    values, outside = trials.values[present], trials.outside[present]
    low, high = np.percentile(values, (0.1, 99.9))
    width = round_step((high - low if high - low > 1e-9 * abs(high) else abs(high) or 1) / _BINS)
    edges = width * np.arange(np.floor(low / width), np.floor(high / width) + 2)
    marks = []
    for part, look in (
        (values, Mark("area", style="muted")),
        (values[outside], Mark("hatched", label=OUTSIDE(language))),
    ):
        shares = np.histogram(part.clip(edges[0], edges[-1]), edges)[0] * 100 / sampled.samples
        if part.size:
            marks.append(Mark(look.kind, np.repeat(edges, 2), [0, *np.repeat(shares, 2), 0], look.label, look.style))
    if not measure.entry:
        marks.append(Mark("upright", [1], label=_LIMIT(language), style="accent"))
    return plot_svg(Axis(_measure_title(measure, language)), Axis(_SAMPLES(language), low=0), marks, height=220)
