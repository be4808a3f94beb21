"""Columns of text for a terminal, where a Japanese character takes two cells."""

from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len


def padded(text: str, width: int) -> str:
    return text + " " * (width - cell_len(text))


def aligned(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    """A line for each row, with every column as wide as its widest cell."""
    widths = [max(map(cell_len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [gap.join(map(padded, row, widths)).rstrip() for row in rows]
