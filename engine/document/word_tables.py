"""The widths of a Word table's columns. A file must state them, since only Word would fit them to the text."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from .boxes import width
from .model import Block, Columns, Gauge, Math, Rich, Small, Span, Table
from .svg import text_width
from .word_text import EQUATION_POINTS, in_line

TEXT_WIDTH = 9978  # twentieths of a point: A4, less its margins
_TEXT_POINTS, _SMALL_POINTS = 9, 8
_PADDING = 11  # points
_LONGEST_WORD = 8  # ems; a longer one may be broken
_WIDEST_FONT = 1.08  # of those that stand in for Cambria Math, against the estimate of `width`
_WIDEST_TEXT_FONT = 1.15  # the same, for Arial
_SHARES = {"R": 1, "w": 1, "W": 2, "T": 3}


def column_widths(table: Table) -> list[int]:
    """Each column gets the least that it needs, then what would keep it on one line, then its share of the rest."""
    size, kinds, room = _SMALL_POINTS if table.small else _TEXT_POINTS, table.alignments, TEXT_WIDTH / 20
    rigid, least, most = [], [], []
    for column, kind in enumerate(kinds):
        head = [_extent(cell, _SMALL_POINTS) for cell in table.head[column : column + 1]]
        body = [_extent(cell, size) for row in table.rows for cell in row[column : column + 1]]
        cells = [*table.head[column : column + 1], *(cell for row in table.rows for cell in row[column : column + 1])]
        # An equation that is wider than its cell is cut off.
        equations = [_equation_width(piece) for piece in _pieces(cells) if isinstance(piece, Math)]
        rigid.append(_PADDING + max(equations, default=0))
        # A short text, such as a value with its unit, is not wrapped.
        needs = chain(
            (word for word, _ in head),
            (line if line < _LONGEST_WORD * size * (2 if kind in "rRn" else 1) else word for word, line in body),
        )
        least.append(_PADDING + max(needs, default=0))
        most.append(_PADDING + max((line for _, line in head + body), default=0))
    if sum(most) <= room:
        start, shares = most, [float(_SHARES.get(kind, not _SHARES.keys() & set(kinds))) for kind in kinds]
    elif sum(least) < room:
        start, shares = least, [min(high, room) - low for low, high in zip(least, most, strict=True)]
    elif sum(rigid) < room:
        start, shares = rigid, [low - fixed for fixed, low in zip(rigid, least, strict=True)]
    else:
        start, shares = least, least
    spare = (room - sum(start)) / (sum(shares) or 1)
    return [round(20 * (own + spare * share)) for own, share in zip(start, shares, strict=True)]


def _extent(cell: Rich, size: float) -> tuple[float, float]:
    """The widths in points of a cell's widest unbreakable piece, and of its longest line."""
    widest, lines, size = 0.0, [0.0], _WIDEST_TEXT_FONT * size
    for piece in _pieces(cell):
        if isinstance(piece, Math):
            points = _equation_width(piece)
            widest, lines[-1] = max(widest, points), lines[-1] + points
            continue
        first, *others = (size * text_width(line) for line in piece.split("\n"))
        lines[-1:] = [lines[-1] + first, *others]
        words = (
            min(text_width(word), _LONGEST_WORD if word.replace("\u00a0", "").isascii() else 5)
            for word in piece.split(" ")
        )
        widest = max(widest, size * max(words, default=0))
    if max(lines) > 3 * _LONGEST_WORD * size:  # a sentence needs more room than its longest word
        widest = max(widest, _LONGEST_WORD * size)
    return widest, max(lines)


def _equation_width(formula: Math) -> float:
    return _WIDEST_FONT * EQUATION_POINTS * width(in_line(formula))


def _pieces(text: Rich) -> Iterator[str | Math]:
    match text:
        case str() | Math():
            yield text
        case Span() | Small():
            yield from _pieces(text.text)
        case Gauge():
            yield "0" * 8  # about as wide, and as unbreakable
        case _:
            yield from chain.from_iterable(map(_pieces, text))


def one_under_another(columns: Columns) -> list[Block]:
    """Blocks that other formats set side by side. The halves of a table are joined, so that their cells line up."""
    match [*columns.left, *columns.right]:
        case [Table() as upper, Table() as lower] if (upper.head, upper.columns) == (lower.head, lower.columns):
            if not (lower.caption or lower.key) and bool(upper.anchors) == bool(lower.anchors):
                return [replace(upper, rows=[*upper.rows, *lower.rows], anchors=[*upper.anchors, *lower.anchors])]
    return [*columns.left, *columns.right]
