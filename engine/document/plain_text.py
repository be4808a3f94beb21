"""The plain-text writer: a document's blocks as lines for a terminal, where a Japanese character takes two cells."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from . import boxes, model
from .rich_text import joined, pieces


def text_lines(blocks: Iterable[model.Block], gap: str = "  ") -> Iterator[str]:
    """The lines of `blocks`. `gap` parts the columns of a table. A figure gives only its caption."""
    for block in blocks:
        match block:
            case model.Paragraph() | model.Heading():
                yield plain(block.text)
            case model.Bullets():
                yield from (f"- {plain(entry)}" for entry in block.entries)
            case model.Table():
                yield from (plain(text) for text in (block.caption, block.key) if text)
                rows = (row for row in (block.head, *block.rows) if row)
                yield from aligned([[plain(cell).replace("\n", " ") for cell in row] for row in rows], gap)
            case model.Figure():
                yield block.caption
            case model.Listing():
                yield f"{block.caption}:\n{block.text}"
            case model.Banner():
                yield plain(joined(gap, (block.status, block.figure, block.text)))
            case model.Item():
                yield plain(joined(gap, (block.number, block.title, block.aside)))
                for line in block.lines:
                    yield "    " + plain(line.text if isinstance(line, model.Paragraph) else line)
            case model.Group():
                yield plain(block.title)
                yield from (f"  {line}" for line in text_lines(block.blocks, gap))
            case model.Columns():
                yield from text_lines([*block.left, *block.right], gap)


def plain(text: model.Rich) -> str:
    """Rich text without its styles and links, and with each formula on one line."""
    return "".join(
        piece if isinstance(piece, str) else _box(piece.box) if isinstance(piece, model.Math) else plain(piece.text)
        for piece in pieces(text)
    )


def _box(box: boxes.Box | boxes.Equation) -> str:
    match box:
        case boxes.Atom():
            return f" {box.text} " if box.role in ("operator", "relation") else box.text
        case boxes.Row(parts) | boxes.Stack(parts):
            return "".join(map(_box, parts))
        case boxes.Equation():
            return " = ".join(map(_box, (box.subject, *box.sides)))
        case boxes.Fraction():
            return f"({_grouped(box.above)}/{_grouped(box.below)})"
        case boxes.Root():
            return f"√({_box(box.inner)})"
        case boxes.Scripts() | boxes.Under():
            scripts = (("_", box.below), ("^", getattr(box, "above", None)))
            return _box(box.base) + "".join(mark + _grouped(script) for mark, script in scripts if script)
        case boxes.Accent():
            return _box(box.base) + box.mark
        case boxes.Fenced():
            return box.fences[0] + _box(box.inner) + box.fences[1]


def _grouped(box: boxes.Box) -> str:
    return _box(box) if isinstance(box, boxes.Atom | boxes.Fenced) else f"({_box(box)})"


def padded(text: str, width: int) -> str:
    return text + " " * (width - cell_len(text))


def aligned(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    """A line for each row, with every column as wide as its widest cell."""
    widths = [max(map(cell_len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [gap.join(map(padded, row, widths)).rstrip() for row in rows]
