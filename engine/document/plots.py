"""Plots and scale drawings as SVG, for pages and PDFs alike."""

import math
import re
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..messages import built_in_table
from ..trace.digits import significant
from ..trace.wording import typeset_amount
from ..units.conversion import Floats
from .svg import FAINT, FONT_SIZE, INK, frame, label, text_width

MAX_RUNS = 1000
__all__ = ["Axis", "Mark", "drawing_svg", "plot_svg"]

Kind = Literal["line", "points", "area", "hatched", "level", "upright", "across"]
Style = Literal["plain", "accent", "muted", "dashed", "failing"]
Pair = tuple[float, float]

_STYLES = built_in_table("plot-styles")
_LEGEND_LINE = 16
# Where a label may break, best first: between words, after a Japanese particle, or anywhere outside a Latin word.
_LABEL_BREAKS = (r"[ 、・]|(?=（)", r"[のとる]", r"[^!-~](?![ー）ぁ-ん])")
_BLEED = 5  # a marker on the frame is drawn whole


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    low: float | None = None  # None: as the marks need
    high: float | None = None
    categories: tuple[str, ...] = ()  # names for the positions 0, 1, 2...; down the page on a vertical axis


@dataclass(frozen=True)
class AxisScale:
    """The range and ticks that an axis is drawn with."""

    low: float
    high: float
    log: bool = False
    ticks: tuple[tuple[float, str], ...] = ()  # a minor tick has no text

    def share(self, values: Floats) -> Floats:
        """Where values lie on the axis, from 0 at its low end to 1 at its high; NaN for what it cannot show."""
        with np.errstate(all="ignore"):
            low, high = np.log10([self.low, self.high]) if self.log else (self.low, self.high)
            shares = ((np.log10(values) if self.log else values) - low) / (high - low)
        return np.where(np.isfinite(shares), shares, np.nan)


def scale_for(axis: Axis, series: list[Floats], most_ticks: int, least_step: float = 0) -> AxisScale:
    if axis.categories:
        return AxisScale(-0.6, len(axis.categories) - 0.4, ticks=tuple(enumerate(axis.categories)))
    usable = [values[np.isfinite(values) & ((values > 0) | (not axis.log))] for values in series]
    ends = [float(end) for values in usable if values.size for end in (values.min(), values.max())]
    ends = [*ends, *(end for end in (axis.low, axis.high) if end is not None)] or [1.0]
    low, high = min(ends) if axis.low is None else axis.low, max(ends) if axis.high is None else axis.high
    low, high, ticks = (
        _log_ticks(low, high, most_ticks) if axis.log else _linear_ticks(low, high, most_ticks, least_step)
    )
    low, high = low if axis.low is None else axis.low, high if axis.high is None else axis.high
    slack = 1e-9 * (low if axis.log else high - low)
    return AxisScale(low, high, axis.log, tuple(tick for tick in ticks if low - slack <= tick[0] <= high + slack))


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10... times a power of ten that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def _linear_ticks(
    low: float, high: float, most: int, least_step: float
) -> tuple[float, float, list[tuple[float, str]]]:
    if high - low <= 1e-9 * abs(high) + 1e-300:
        margin = abs(high) / 10 if abs(high) > 1e-290 else 1
        low, high = low - margin, high + margin
    step = round_step(max(high / most - low / most, least_step))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return first * step, last * step, [(n * step, tick_text(n * step)) for n in range(first, last + 1)]


def _log_ticks(low: float, high: float, most: int) -> tuple[float, float, list[tuple[float, str]]]:
    first = max(math.floor(math.log10(low) + 1e-9), -307)
    last = min(max(math.ceil(math.log10(high) - 1e-9), first + 1), 308)
    decades = last - first
    ticks = [(10.0**n, tick_text(10.0**n)) for n in range(first, last + 1, math.ceil(decades / most))]
    for power in range(first, last) if decades <= 6 else ():
        for factor in range(2, 10):
            value = factor * 10.0**power
            ticks.append((value, tick_text(value) if decades <= 2 and factor in (2, 5) else ""))
    return 10.0**first, 10.0**last, ticks


def tick_text(value: float) -> str:
    return typeset_amount(significant(value, 12))


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A long line as the extremes of short runs of it, in order, so that no peak and no gap is lost."""
    if len(x) <= 4 * MAX_RUNS:
        return x, y
    gaps, keep = np.isnan(x) | np.isnan(y), {0, len(x) - 1}
    for start, end in pairwise(np.linspace(0, len(x), MAX_RUNS + 1).astype(int).tolist()):
        absent = gaps[start:end]
        if absent.any():
            keep.add(start + int(absent.argmax()))
        if not absent.all():
            runs = (np.where(absent, np.nan, values[start:end]) for values in (x, y))
            keep.update(start + int(find(run)) for run in runs for find in (np.nanargmin, np.nanargmax))
    rows = sorted(keep)
    return x[rows], y[rows]


@dataclass(frozen=True, eq=False)
class Mark:
    """One series of a plot. NaN in `x` or `y` leaves a gap.

    `area` and `hatched` are polygons. `level` rules a line across at each y, and `upright` one up at each x.
    `across` lays a bar from zero to x at each y.
    """

    kind: Kind
    x: ArrayLike = ()
    y: ArrayLike = ()
    label: str = ""
    style: Style = "plain"


def plot_svg(x: Axis, y: Axis, marks: Sequence[Mark], *, title: str = "", width: int = 560, height: int = 230) -> str:
    """A plot with axes. `height` leaves out the legend. `title` is for screen readers, and is not drawn."""
    xs = [_floats(mark.x) for mark in marks] + [_floats(0) for mark in marks if mark.kind == "across"]
    ys = [_floats(mark.y) for mark in marks]
    # A level on the frame would be lost in it.
    ys += [1.02 * _floats(mark.y) for mark in marks if mark.kind == "level"]
    is_counted = _are_counted(marks)
    if is_counted and not x.log and all(mark.kind in ("points", "level") for mark in marks):
        xs += [at + shift for at in xs for shift in (-0.5, 0.5)]  # so that the end points stand clear of the frame
    across, up = scale_for(x, xs, max(width // 70, 2), int(is_counted)), scale_for(y, ys, max(height // 36, 2))
    if y.categories:
        up = AxisScale(up.high, up.low, ticks=up.ticks)
    y_lines = _label_lines(y.label, height - 30)
    left = 8 + 16 * len(y_lines) + FONT_SIZE * max((text_width(text) for _, text in up.ticks), default=0) + 4
    left = max(left, 60)  # so that plots one above another line up
    top, wide, high = 8, max(width - left - 20, 40), height - (46 if x.label else 30)
    parts, bottom = [], top + high
    for value, text in across.ticks:
        at = left + wide * float(across.share(_floats(value))[0])
        parts.append(_grid_line(f"M{at:.1f} {top}v{high}", text, label(at, bottom + 14, text)))
    for value, text in up.ticks:
        at = bottom - high * float(up.share(_floats(value))[0])
        parts.append(_grid_line(f"M{left:.1f} {at:.1f}h{wide:.1f}", text, label(left - 5, at + 4, text, "end")))
    parts += [
        f'<path d="M{left:.1f} {top}h{wide:.1f}v{high}h{-wide:.1f}z" fill="none" stroke="{INK}" stroke-width="0.7"/>',
        label(left + wide / 2, bottom + 31, x.label),
    ]
    for number, line in enumerate(y_lines, 1):
        parts.append(label(-(top + high / 2), 13 * number, line, attributes=' transform="rotate(-90)"'))
    pens = _pens(marks, title + x.label + y.label)
    parts.append(_plotted(pens, across, up, (left, top), (wide, high)))
    # The legend starts under the frame, unless the margin saves it a line.
    legend, depth = min((_legend(pens, start, height + 6, width) for start in (60, 4)), key=lambda found: found[1])
    return frame(width, height + depth, parts + legend, title)


def _are_counted(marks: Sequence[Mark]) -> bool:
    """Whether the marks stand at whole numbers, such as steps or rows, whose axis has no halves."""
    return all(mark.kind != "across" and not (np.nan_to_num(_floats(mark.x)) % 1).any() for mark in marks)


def _label_lines(text: str, room: float) -> list[str]:
    """An axis's label, on two lines if it is longer than `room`."""
    if FONT_SIZE * text_width(text) <= room:
        return [text] if text else []

    def longer_line(at: int) -> float:
        return max(text_width(text[:at]), text_width(text[at:]))

    for pattern in _LABEL_BREAKS:
        places = (found.end() for found in re.finditer(pattern, text))
        if even := [at for at in places if longer_line(at) < 0.75 * text_width(text)]:
            middle = min(even, key=longer_line)
            return [text[:middle].strip(), text[middle:].strip()]
    return [text]


def drawing_svg(marks: Sequence[Mark], unit: str, *, title: str = "", width: int = 560, height: int = 230) -> str:
    """A drawing with equal scales both ways, and a scale bar in place of axes."""
    (left, right), (low, high) = (_extent([_floats(getattr(mark, side)) for mark in marks]) for side in "xy")
    wide, tall = width - 20, height - 36
    per_pixel = max((right - left) / wide, (high - low) / tall) or 1
    across = AxisScale((left + right - wide * per_pixel) / 2, (left + right + wide * per_pixel) / 2)
    up = AxisScale((low + high - tall * per_pixel) / 2, (low + high + tall * per_pixel) / 2)
    pens, length = _pens(marks, title), round_step(40 * per_pixel)
    start, bar = (width - length / per_pixel) / 2, length / per_pixel
    parts = [
        _plotted(pens, across, up, (10, 6), (wide, tall)),
        f'<path d="M{start:.1f} {height - 16}v5h{bar:.1f}v-5" fill="none" stroke="{INK}"/>',
        label(start + bar + 6, height - 9, f"{tick_text(length)} {unit}", "start"),
    ]
    legend, depth = _legend(pens, width // 18, height + 8, width)
    return frame(width, height + depth, parts + legend, title)


@dataclass(frozen=True)
class _Pen:
    """Draws one mark. `turn` counts the earlier marks that would otherwise look the same."""

    mark: Mark
    turn: int
    hatch: str

    def _in_turn(self, looks: str) -> str:
        return str(_STYLES[looks][self.turn % len(_STYLES[looks])])

    def path(self, outline: str) -> str:
        kind, look = self.mark.kind, _STYLES[self.mark.style]
        colour, width, dashes, fill = look["colour"], look["width"], look["dashes"], "none"
        if kind == "points":
            width, fill, dashes = 1, colour if self.mark.style == "accent" else "none", ""
        elif kind == "hatched":
            width, fill = 0, f"url(#{self.hatch})"
        elif kind in ("area", "across"):
            colour, width, fill = INK, 0.7, look["fill"]
        elif self.turn:
            dashes = self._in_turn("dashes")
        stroke = f'stroke="{colour}" stroke-width="{width}" stroke-linejoin="round"'
        stroke += f' stroke-dasharray="{dashes}"' if dashes else ""
        return f'<path d="{outline}" fill="{fill}" {stroke}/>' if outline else ""

    def sample(self, x: float, y: float) -> str:
        if self.mark.kind == "points":
            return self.path(f"M{x + 11:.1f} {y}{self._in_turn('shapes')}")
        is_line = self.mark.kind in ("line", "level", "upright")
        return self.path(f"M{x:.1f} {y}h22" if is_line else f"M{x + 3:.1f} {y - 4.5}h16v9h-16z")

    def draw(self, x: Floats, y: Floats, zero: float, size: Pair) -> str:
        """The mark as an SVG path. Positions are pixels from the top left of a plotting area of `size`."""
        match self.mark.kind:
            case "level":
                return self.path("".join(f"M0 {at:.1f}H{size[0]:.1f}" for at in y[np.isfinite(y)]))
            case "upright":
                return self.path("".join(f"M{at:.1f} 0V{size[1]:.1f}" for at in x[np.isfinite(x)]))
            case "line":
                return self.path(_polyline(*thinned(x, y)))
        shown = np.isfinite(x) & np.isfinite(y)
        x, y = x[shown], y[shown]
        if not len(x):
            return ""
        match self.mark.kind:
            case "points":
                grid = 0.1 if len(x) < 2000 else 2  # points closer than this are drawn once
                spots = np.unique(np.round((x + 1j * y) / grid)) * grid
                outlines = [f"M{spot.real:.1f} {spot.imag:.1f}{self._in_turn('shapes')}" for spot in spots]
            case "across":
                wide = min(0.85 * float(np.diff(np.unique(y)).min(initial=np.inf)), 14)
                bars = zip(x, y - wide / 2, strict=True)
                outlines = [f"M{zero:.1f} {top:.1f}H{end:.1f}v{wide:.1f}H{zero:.1f}z" for end, top in bars]
            case _:
                outlines = [_polyline(x, y), "z"]
        return self.path("".join(outlines))


def _polyline(x: Floats, y: Floats) -> str:
    present = np.isfinite(x) & np.isfinite(y)
    commands = np.where(np.r_[False, present][:-1], "L", "M")  # a line starts afresh after each gap
    return "".join(map("{}{:.1f} {:.1f}".format, *(values[present].tolist() for values in (commands, x, y))))


def _floats(values: object) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _extent(series: list[Floats]) -> Pair:
    values = np.concatenate([np.empty(0), *series])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (0, 0)


def _grid_line(outline: str, text: str, tick_label: str) -> str:
    return f'<path d="{outline}" stroke="{FAINT}" stroke-width="{0.8 if text else 0.4}"/>{tick_label if text else ""}'


def _pens(marks: Sequence[Mark], name: str) -> list[_Pen]:
    """A pen for each mark. Marks of one style differ in dashes or shape only if their labels differ."""
    hatch, seen, turns, pens = f"hatch-{zlib.crc32(ascii(name).encode()):x}", Counter[str](), {}, []
    for mark in marks:
        family = {"points": "points", "line": mark.style, "level": mark.style, "upright": mark.style}.get(mark.kind, "")
        if mark.label and (family, mark.label) not in turns:
            turns[family, mark.label] = seen[family]
            seen[family] += 1
        pens.append(_Pen(mark, turns.get((family, mark.label), 0), hatch))
    return pens


def _plotted(pens: list[_Pen], across: AxisScale, up: AxisScale, corner: Pair, size: Pair) -> str:
    zero = float(np.nan_to_num(across.share(_floats(0))[0])) * size[0]
    parts = [_STYLES["hatch"].format(pens[0].hatch)] if any(pen.mark.kind == "hatched" for pen in pens) else []
    for pen in pens:
        x, y = across.share(_floats(pen.mark.x)) * size[0], (1 - up.share(_floats(pen.mark.y))) * size[1]
        if pen.mark.kind not in ("level", "upright"):
            x, y = np.broadcast_arrays(x, y)
        parts.append(pen.draw(x, y, zero, size))
    wide, high = (f"{side + 2 * _BLEED:.1f}" for side in size)
    place = f'x="{corner[0] - _BLEED:.1f}" y="{corner[1] - _BLEED:.1f}" width="{wide}" height="{high}"'
    return f'<svg {place} viewBox="-{_BLEED} -{_BLEED} {wide} {high}">{"".join(parts)}</svg>'


def _legend(pens: list[_Pen], left: float, top: int, width: int) -> tuple[list[str], int]:
    named = {pen.mark.label: pen for pen in pens if pen.mark.label}
    parts, x, y = [], left, top
    for text, pen in named.items():
        needed = 27 + FONT_SIZE * text_width(text)
        if x > left and x + needed > width:
            x, y = left, y + _LEGEND_LINE
        parts.append(pen.sample(x, y) + label(x + 27, y + 4, text, "start"))
        x += needed + 12
    return parts, y - top + _LEGEND_LINE + 2 if named else 0
