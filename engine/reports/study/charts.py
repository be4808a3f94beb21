"""A study's charts, as SVG. Hatching means outside validity."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from ...document.plots import Axis, Mark, plot_svg, round_step
from ...evaluation import FAIL, NO_VERDICT
from ...messages import Words
from ...studies.monte_carlo import Sampled
from ...studies.sweep import Ranked, Swept
from ...studies.trials import INVALID, Measure
from ...studies.varied_input import VariedInput
from ...trace.digits import significant
from ...trace.wording import shortened, unit_text
from ...units.conversion import Floats
from .wording import input_label, measure_label

_MAX_RATIO = 4.0
_MAX_BARS = 12
_BAR = 0.38  # of a row's height
_BINS = 40
_RATIO_LEVELS = (0.5, 0.75, 1.5)
# Shading runs up to the next point that is clear of it, so that it never claims too little.
_BARELY = 1e-6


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
    return shortened(label, 40 if label.isascii() else 20)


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
