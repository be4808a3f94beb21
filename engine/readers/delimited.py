"""Splitting text into cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ..messages import InputError, Message, fault
from .cells import looks_numeric

SEPARATORS = ("\t", ";", "|", ",", "，", " ")  # a space stands for any run of white space
Row = tuple[int, list[str]]  # the line or sheet row, from 1, and its cells
# A bracket stays with the word before it, so that 'time (s)' is one heading.
_WORD = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])+|(?:[(\[][^)\]]*[)\]])+|\S+)')


def row_place(sheet: str | None, line: int) -> Message:
    return Message("common.line", line) if sheet is None else Message("readers.sheet-row", sheet=sheet, row=line)


def cell_place(sheet: str | None, line: int, column: int) -> Message:
    """The place of the cell whose index in its row is `column`."""
    return Message("readers.cell", row=row_place(sheet, line), column=column + 1)


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [a or b.strip() for a, b in _WORD.findall(line)] if re.search(r'["(\[]', line) else line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows of a text. A quoted cell may hold line breaks."""
    if separator == " ":
        yield from ((number, split_line(line, " ")) for number, line in enumerate(text.split("\n"), 1))
        return
    # Strict, because a stray quotation mark would otherwise swallow the rows after it.
    padded = re.sub(rf'" +(?=[{separator}\n])', '"', text) if '" ' in text else text
    reader = csv.reader(io.StringIO(padded), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(fault(row_place(None, line), "readers.stray-quote", cause=str(error))) from None


def declared_separator(first_line: str) -> str | None:
    """The separator that Excel's 'sep=;' line names."""
    found = re.fullmatch(r'"?sep=([\t;|,])"?', first_line.strip(" "))
    return found[1] if found else None


def numeric_separator(lines: Sequence[str]) -> str:
    """The separator under which the most lines become rows of numbers."""
    sample = [line[:600] for line in lines if line.strip() and not line.lstrip().startswith("#")][-40:]

    def score(separator: str) -> float:
        rows = [[cell for cell in split_line(line, separator) if cell.strip()] for line in sample]
        split = [row for row in rows if len(row) > 1]
        if len(split) * 2 < len(rows):
            return 0
        # A cell with a space or a last comma was not split where it should have been.
        return sum(
            sum(looks_numeric(cell) and not re.search(r"\d\s+[-\d]|,$|,.*,", cell.strip()) for cell in row) / len(row)
            for row in split
        )

    best = max(SEPARATORS, key=score)
    if score(best) == 0 or (best == "," and _is_decimal_commas(sample)):
        if sample and sample[-1].rstrip().endswith(","):  # the columns after the first are empty
            return ","
        return next((s for s in "\t;" if sample and s in sample[-1]), ";")  # one column
    return best


def _is_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether lines such as '-0,05' are single numbers, not pairs of whole ones."""
    numeric = [line.strip() for line in lines if re.match(r"\s*[+-]?\d", line)]
    return all(re.fullmatch(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?", line) for line in numeric) and any(
        re.search(r"^-0,|,0\d", line) for line in numeric
    )


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def trimmed(cells: list[str]) -> list[str]:
    """A row without the blank cells at its end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
