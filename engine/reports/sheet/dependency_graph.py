"""The drawing of which public quantities follow from which."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from html import escape
from itertools import pairwise
from statistics import fmean

import networkx as nx

from ...document.model import Figure, Section
from ...document.svg import GREY, INK, frame, label, printable, text_width
from ...language import Symbol, parse_symbol, plain_symbol
from ...trace.steps import Step
from .context import SheetContext

WIDTH, MAX_HEIGHT = 660, 860
_BOX_HEIGHT, _GAP = 19, 10
_SYMBOL_FONT = 'font-size="13" font-family="Libertinus Serif, Times New Roman, serif"'

# A step's number, or a point where the line from that step crosses a layer.
Place = int | tuple[int, int]


def graph_section(sheet: SheetContext) -> Iterator[Section]:
    graph = _public_graph(sheet)
    if graph.number_of_edges():
        yield Section(sheet.words("graph"), [Figure(sheet.words("graph-key"), _draw(sheet, graph))])


def _public_graph(sheet: SheetContext) -> nx.DiGraph:
    graph, behind, drawn = nx.DiGraph(), dict[int, set[int]](), dict[str, int]()
    readers = Counter(read for step in sheet.trace.steps for read in step.reads)
    for step in sheet.trace.steps:
        sources = {source for read in step.reads for source in behind.get(read, ())}
        # Leaving out an internal step that many lines pass through would join each of its sources to each user.
        is_hub = len(sources) > 3 and readers[step.number] > 2
        if step.purpose == "result" and step.scope is None and (step.entry.is_public or is_hub):
            graph.add_edges_from((source, step.number) for source in sorted(sources))
            sources, drawn[step.name] = {step.number}, step.number
        elif step.origin == "rule" and step.name in drawn:
            sources.add(drawn[step.name])  # the same rule, worked again under a rebinding
        behind[step.number] = sources
    reduced = nx.DiGraph()
    reduced.add_edges_from(sorted(nx.transitive_reduction(graph).edges))
    return reduced


def _levels(graph: nx.DiGraph, widths: dict[Place, float]) -> dict[int, int]:
    """Each step's layer, counted up from the results.

    A step sits just above its first user, or higher if that layer is full; an unused one just below what it reads.
    """
    levels, filled = dict[int, int](), defaultdict[int, float](float)
    for node in (node for generation in nx.topological_generations(graph.reverse()) for node in sorted(generation)):
        level = max((levels[user] + 1 for user in graph.successors(node)), default=0)
        while filled[level] and filled[level] + widths[node] > 0.8 * WIDTH:
            level += 1
        levels[node] = level
        filled[level] += widths[node] + _GAP
    for node in (node for node in graph if not graph.out_degree(node)):
        level = min(levels[source] for source in graph.predecessors(node)) - 1
        if level > levels[node] and filled[level] + widths[node] <= 0.8 * WIDTH:
            levels[node] = level
            filled[level] += widths[node] + _GAP
    return levels


def _arrange(layers: list[list[Place]], links: nx.Graph, widths: dict[Place, float]) -> dict[Place, float]:
    """Each place's x, found by sweeping up and down and moving it towards its neighbours in the previous layer."""
    x: dict[Place, float] = {}
    for layer in layers:
        x |= _spread(layer, dict.fromkeys(layer, WIDTH / 2), widths)
    for sweep in range(7):
        for settled, layer in pairwise(layers[:: -1 if sweep % 2 else 1]):
            near = {place: [x[other] for other in links[place] if other in settled] for place in layer}
            wishes = {place: fmean(near[place] or [x[place]]) for place in layer}
            layer.sort(key=wishes.__getitem__)
            x |= _spread(layer, wishes, widths)
    return x


def _spread(layer: list[Place], wishes: dict[Place, float], widths: dict[Place, float]) -> dict[Place, float]:
    """Positions near `wishes` that do not overlap: the mean of packing the layer rightwards and leftwards."""

    def pack(places: list[Place], sign: int) -> dict[Place, float]:
        packed, edge = {}, 0.0 if sign > 0 else -WIDTH
        remaining = sum(widths[place] + _GAP for place in places)
        for place in places:
            latest = (WIDTH if sign > 0 else 0) - remaining
            start = max(edge, min(sign * wishes[place] - (widths[place] + _GAP) / 2, latest))
            edge, remaining = start + widths[place] + _GAP, remaining - widths[place] - _GAP
            packed[place] = sign * (start + edge) / 2
        return packed

    rightwards, leftwards = pack(layer, 1), pack(layer[::-1], -1)
    return {place: (rightwards[place] + leftwards[place]) / 2 for place in layer}


def _draw(sheet: SheetContext, graph: nx.DiGraph) -> str:
    steps = {number: sheet.trace.steps[number - 1] for number in graph}
    widths = defaultdict[Place, float](float, {n: _box_width(step) for n, step in steps.items()})
    levels, links = _levels(graph, widths), nx.DiGraph()
    for source, user in graph.edges:
        # Lines from one quantity share their way until they part.
        nx.add_path(links, [source, *((source, level) for level in range(levels[source] - 1, levels[user], -1)), user])
    level_of = {place: levels[place] if isinstance(place, int) else place[1] for place in links}
    layers = [[place for place in links if level_of[place] == level] for level in range(max(levels.values()) + 1)]
    x = _arrange(layers, links.to_undirected(as_view=True), widths)
    left = min(x[place] - widths[place] / 2 for place in x) - 2
    pitch = max(min(50, MAX_HEIGHT / len(layers)), _BOX_HEIGHT + 9)
    top = {place: 2 + (len(layers) - 1 - level) * pitch for place, level in level_of.items()}
    curves = []
    for upper, lower in links.edges:
        a, b, start, end = x[upper] - left, x[lower] - left, top[upper] + _BOX_HEIGHT, top[lower]
        middle = (start + end) / 2
        curves.append(f"M{a:.0f} {start:.0f}C{a:.0f} {middle:.0f} {b:.0f} {middle:.0f} {b:.0f} {end:.0f}")
        curves.append("" if isinstance(lower, int) else f"v{_BOX_HEIGHT}")
    parts = [f'<path d="{"".join(curves)}" fill="none" stroke="{GREY}" stroke-width="0.8"/>']
    parts += [_box(sheet, step, x[n] - left - widths[n] / 2, top[n], widths[n]) for n, step in steps.items()]
    right = max(x[place] + widths[place] / 2 for place in x) + 2
    return frame(right - left, max(top.values()) + _BOX_HEIGHT + 2, parts, sheet.words("graph"))


def _box_width(step: Step) -> float:
    return 22 + 5 * len(str(step.number)) + 10.5 * text_width(plain_symbol(parse_symbol(step.quantity.symbol)))


def _box(sheet: SheetContext, step: Step, left: float, top: float, width: float) -> str:
    shape = f'rx="{9 if step.is_typed else 0}" stroke-width="{1.9 if step in sheet.trace.results else 0.7}"'
    shape += ' stroke-dasharray="4 2"' if step.outside else ""
    place = f'x="{left:.0f}" y="{top:.0f}" width="{width:.0f}" height="{_BOX_HEIGHT}"'
    start, (symbol, _) = left + 10 + 5 * len(str(step.number)), _spans(parse_symbol(step.quantity.symbol), 0, 0)
    anchor, title = escape(sheet.step_anchor(step.number)), escape(printable(sheet.label(step.name)))
    return (
        f'<a href="#{anchor}"><title>{title}</title>'
        f'<rect {place} {shape} fill="{"#f0f0f0" if step.is_typed else "#ffffff"}" stroke="{INK}"/>'
        + label(left + 6, top + 13, str(step.number), "start", ' font-size="9" fill="#555555"')
        + f'<text x="{start:.0f}" y="{top + 13:.0f}" {_SYMBOL_FONT}>{symbol}</text></a>'
    )


def _spans(symbol: Symbol, drop: int, current: int) -> tuple[str, int]:
    """A symbol as SVG text, and the offset at which it ends. `drop` is its own offset, `current` the one before."""
    parts = []
    for glyph in symbol:
        if glyph.text:
            style = ("" if glyph.upright else ' font-style="italic"') + (' font-size="9.5"' if drop else "")
            parts.append(f'<tspan dy="{drop - current}"{style}>{escape(printable(glyph.text + glyph.accent))}</tspan>')
            current = drop
        for script, shift in ((glyph.below, 3), (glyph.above, -4)):
            text, current = _spans(script, drop + shift, current)
            parts.append(text)
    return "".join(parts), current
