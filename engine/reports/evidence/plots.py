"""Plots of measured against predicted."""

from collections.abc import Callable, Iterator, Sequence

from ...document.plots import Axis, Mark, plot_svg
from ...evidence.comparisons import Point, Scatter
from .words import Words


def _points(say: Words, spots: Sequence[tuple[Point, float]], across: Callable[[Point], float]) -> Iterator[Mark]:
    for outside in (False, True):
        if chosen := [(across(point), up) for point, up in spots if bool(point.outside) == outside]:
            label = say("outside-validity" if outside else "within-validity")
            x, y = zip(*chosen, strict=True)
            yield Mark("points", x, y, label, "plain" if outside else "accent")


def scatter_plot(say: Words, scatter: Scatter) -> str:
    top = 1.08 * max(max(point.measured, point.predicted) for point in scatter.points)
    unit = f" ({say.unit(scatter.unit)})" if scatter.unit else ""
    marks = [
        Mark("line", (0, top), (0, top), say("equal")),
        Mark("line", (0, top), (0, top * scatter.mean), say("mean"), "dashed"),
        *_points(say, [(point, point.measured) for point in scatter.points], lambda point: point.predicted),
    ]
    x, y = (Axis(say(side) + unit, low=0, high=top) for side in ("predicted", "measured"))
    return plot_svg(x, y, marks, title=say(scatter.table.title), width=310, height=280)


def ratio_plot(say: Words, scatters: Sequence[Scatter]) -> str:
    """A line of points for each comparison, numbered from 1."""
    spots = [(point, float(row)) for row, scatter in enumerate(scatters) for point in scatter.points]
    marks = [Mark("upright", x=(1,), style="dashed"), *_points(say, spots, lambda point: point.ratio)]
    rows = Axis(categories=tuple(f"({row + 1})" for row in range(len(scatters))))
    return plot_svg(
        Axis(say("ratio-axis"), low=0), rows, marks, title=say("ratio-plot"), height=50 + 18 * len(scatters)
    )
