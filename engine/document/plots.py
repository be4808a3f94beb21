"""Plots and scale drawings as SVG, for pages and PDFs alike.

svg = plot_svg(Axis("Cycles", log=True), Axis("Amplitude"), [Mark("line", x, y, "Design curve")])
"""

import zlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..units.conversion import Floats
from .plot_axes import Axis, AxisScale, round_step, scale_for, tick_text
from .plot_marks import STYLES, Mark, Pen
from .svg import FAINT, FONT_SIZE, INK, frame, label, text_width

__all__ = ["Axis", "Mark", "drawing_svg", "plot_svg"]

_LEGEND_LINE = 16
_BLEED = 5  # a marker on the frame is drawn whole


def plot_svg(x: Axis, y: Axis, marks: Sequence[Mark], *, title: str = "", width: int = 560, height: int = 230) -> str:
    """A plot with axes. `height` leaves out the legend. `title` is for screen readers, and is not drawn."""
    xs = [_floats(mark.x) for mark in marks] + [_floats(mark.base) for mark in marks if mark.kind == "across"]
    ys = [_floats(mark.y) for mark in marks] + [_floats(mark.base) for mark in marks if mark.kind == "bars"]
    # A level on the frame would be lost in it.
    ys += [1.02 * _floats(mark.y) for mark in marks if mark.kind == "level"]
    across, up = scale_for(x, xs, max(width // 70, 2)), scale_for(y, ys, max(height // 36, 2))
    if y.categories:
        up = AxisScale(up.high, up.low, ticks=up.ticks)
    left = (24 if y.label else 8) + FONT_SIZE * max((text_width(text) for _, text in up.ticks), default=0) + 4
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
        label(-(top + high / 2), 13, y.label, attributes=' transform="rotate(-90)"'),
    ]
    pens = _pens(marks, title + x.label + y.label)
    parts.append(_plotted(pens, across, up, (left, top), (wide, high)))
    legend, depth = _legend(pens, min(left, 60), height + 6, width)
    return frame(width, height + depth, parts + legend, title)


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
    legend, depth = _legend(pens, 30, height + 8, width)
    return frame(width, height + depth, parts + legend, title)


def _floats(values: object) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _extent(series: list[Floats]) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *series])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (0, 0)


def _grid_line(outline: str, text: str, tick_label: str) -> str:
    return f'<path d="{outline}" stroke="{FAINT}" stroke-width="{0.8 if text else 0.4}"/>{tick_label if text else ""}'


def _pens(marks: Sequence[Mark], name: str) -> list[Pen]:
    """A pen for each mark. Marks of one style differ in dashes or shape only if their labels differ."""
    hatch, seen, turns, pens = f"hatch-{zlib.crc32(ascii(name).encode()):x}", Counter[str](), {}, []
    for mark in marks:
        family = {"points": "points", "line": mark.style, "level": mark.style, "upright": mark.style}.get(mark.kind, "")
        if mark.label and (family, mark.label) not in turns:
            turns[family, mark.label] = seen[family]
            seen[family] += 1
        pens.append(Pen(mark, turns.get((family, mark.label), 0), hatch))
    return pens


def _plotted(
    pens: list[Pen], across: AxisScale, up: AxisScale, corner: tuple[float, float], size: tuple[float, float]
) -> str:
    def pixels(x: object, y: object) -> tuple[Floats, Floats]:
        return across.share(_floats(x)) * size[0], (1 - up.share(_floats(y))) * size[1]

    parts = [STYLES["hatch"].format(pens[0].hatch)] if any(pen.mark.kind == "hatched" for pen in pens) else []
    for pen in pens:
        (x, y), (x0, y0) = pixels(pen.mark.x, pen.mark.y), pixels(pen.mark.base, pen.mark.base)
        if pen.mark.kind not in ("level", "upright"):
            x, y = np.broadcast_arrays(x, y)
        parts.append(pen.draw(x, y, (np.nan_to_num(x0[0]), np.nan_to_num(y0[0], nan=size[1])), size))
    wide, high = (f"{side + 2 * _BLEED:.1f}" for side in size)
    place = f'x="{corner[0] - _BLEED:.1f}" y="{corner[1] - _BLEED:.1f}" width="{wide}" height="{high}"'
    return f'<svg {place} viewBox="-{_BLEED} -{_BLEED} {wide} {high}">{"".join(parts)}</svg>'


def _legend(pens: list[Pen], left: float, top: int, width: int) -> tuple[list[str], int]:
    named = {pen.mark.label: pen for pen in pens if pen.mark.label}
    parts, x, y = [], left, top
    for text, pen in named.items():
        needed = 27 + FONT_SIZE * text_width(text)
        if x > left and x + needed > width:
            x, y = left, y + _LEGEND_LINE
        parts.append(pen.sample(x, y) + label(x + 27, y + 4, text, "start"))
        x += needed + 12
    return parts, y - top + _LEGEND_LINE + 2 if named else 0
