"""The plain-text writer: a document's blocks as lines for a terminal, where a Japanese character takes two cells."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from . import model
from .model import joined


def plain(text: model.Rich) -> str:
    """Rich text without its styles and links, and with each formula on one line."""
    if isinstance(text, str):
        return text
    from .markup import FORMS, Speller  # only now, since a command's usual output has nothing to typeset

    forms = FORMS["text"]
    return Speller(forms, str, lambda atom: forms.get(atom.role, "{}").format(atom.text), math.inf).rich(text)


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


def padded(text: str, width: int) -> str:
    return text + " " * (width - cell_len(text))


def aligned(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    """A line for each row, with every column as wide as its widest cell."""
    widths = [max(map(cell_len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [gap.join(map(padded, row, widths)).rstrip() for row in rows]
