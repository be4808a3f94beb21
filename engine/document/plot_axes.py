"""An axis's range and ticks, and the thinning of long series."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..trace.digits import significant
from ..trace.wording import typeset_amount
from ..units.conversion import Floats

MAX_RUNS = 1000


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


def scale_for(axis: Axis, series: list[Floats], most_ticks: int) -> AxisScale:
    if axis.categories:
        return AxisScale(-0.6, len(axis.categories) - 0.4, ticks=tuple(enumerate(axis.categories)))
    usable = [values[np.isfinite(values) & ((values > 0) | (not axis.log))] for values in series]
    ends = [float(end) for values in usable if values.size for end in (values.min(), values.max())]
    ends = [*ends, *(end for end in (axis.low, axis.high) if end is not None)] or [1.0]
    low, high = min(ends) if axis.low is None else axis.low, max(ends) if axis.high is None else axis.high
    low, high, ticks = (_log_ticks if axis.log else _linear_ticks)(low, high, most_ticks)
    low, high = low if axis.low is None else axis.low, high if axis.high is None else axis.high
    slack = 1e-9 * (low if axis.log else high - low)
    return AxisScale(low, high, axis.log, tuple(tick for tick in ticks if low - slack <= tick[0] <= high + slack))


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10... times a power of ten that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def _linear_ticks(low: float, high: float, most: int) -> tuple[float, float, list[tuple[float, str]]]:
    if high - low <= 1e-9 * abs(high) + 1e-300:
        margin = abs(high) / 10 if abs(high) > 1e-290 else 1
        low, high = low - margin, high + margin
    step = round_step(high / most - low / most)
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
