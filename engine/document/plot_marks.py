"""The marks of a plot, drawn in the styles of templates/plot-styles.toml."""

import tomllib
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..messages import built_in_folder
from ..units.conversion import Floats
from .plot_axes import thinned
from .svg import INK

Kind = Literal["line", "points", "area", "hatched", "level", "upright", "bars", "across"]
Style = Literal["plain", "accent", "muted", "dashed"]

STYLES = tomllib.loads((built_in_folder("templates") / "plot-styles.toml").read_text("utf-8"))


@dataclass(frozen=True, eq=False)
class Mark:
    """One series of a plot. NaN in `x` or `y` leaves a gap.

    `area` and `hatched` are polygons. `level` rules a line across at each y, and `upright` one up at each x.
    `bars` rise from `base` to y at each x; `across` lays them from `base` to x at each y.
    """

    kind: Kind
    x: ArrayLike = ()
    y: ArrayLike = ()
    label: str = ""
    style: Style = "plain"
    base: float = 0.0


@dataclass(frozen=True)
class Pen:
    """Draws one mark. `turn` counts the earlier marks that would otherwise look the same."""

    mark: Mark
    turn: int
    hatch: str

    def _in_turn(self, looks: str) -> str:
        return str(STYLES[looks][self.turn % len(STYLES[looks])])

    def path(self, outline: str) -> str:
        kind, style = self.mark.kind, self.mark.style
        colour, width, dashes, fill = STYLES[style]["colour"], STYLES[style]["width"], STYLES[style]["dashes"], "none"
        if kind == "points":
            width, fill, dashes = 1, colour if style == "accent" else "none", ""
        elif kind == "hatched":
            width, fill = 0, f"url(#{self.hatch})"
        elif kind in ("area", "bars", "across"):
            colour, width, fill = INK, 0.7, STYLES[style]["fill"]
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

    def draw(self, x: Floats, y: Floats, base: tuple[float, float], size: tuple[float, float]) -> str:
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
            case "bars":
                wide, foot = _thickness(x), f"{base[1]:.1f}"
                outlines = [f"M{a - wide / 2:.1f} {foot}V{b:.1f}h{wide:.1f}V{foot}z" for a, b in zip(x, y, strict=True)]
            case "across":
                wide, foot = min(_thickness(y), 14), f"{base[0]:.1f}"
                outlines = [f"M{foot} {b - wide / 2:.1f}H{a:.1f}v{wide:.1f}H{foot}z" for a, b in zip(x, y, strict=True)]
            case _:
                outlines = [_polyline(x, y), "z"]
        return self.path("".join(outlines))


def _thickness(centres: Floats) -> float:
    gaps = np.diff(np.unique(centres))
    return min(0.85 * float(gaps.min()), 40) if len(gaps) else 14


def _polyline(x: Floats, y: Floats) -> str:
    parts, is_drawing = [], False
    for across, down, present in zip(x.tolist(), y.tolist(), (np.isfinite(x) & np.isfinite(y)).tolist(), strict=True):
        if present:
            parts.append(f"{'L' if is_drawing else 'M'}{across:.1f} {down:.1f}")
        is_drawing = present
    return "".join(parts)
