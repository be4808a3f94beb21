"""One cell of a table: its number, whichever way the file marks decimals and thousands."""

import re
from collections.abc import Iterable

from ..messages import Fault, InputError, Message, fault, quoted
from ..units.unit import normalise


class BadCell(str):
    """A spreadsheet cell that has no usable value. Its text is the cause, in English."""

    def __init__(self, cause: Message) -> None:
        self.cause = cause


class StoredNumber(str):
    """A spreadsheet's own number, whose point is a decimal point in every country."""


MIXED_MARKS = "?"  # in place of a decimal mark: the file gives cause to doubt both
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z][A-Z/0_]+[!?]|N/A|#+)|Err:\d+")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)(?:\(\w*\))?|[+-]?1\.#[A-Z]+\d*|\*{3,}", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"[+-]? ?[.,]?\d[\d.,' ]*(?:[eEdD]?[+-]\d+|[eEdD]\d+)? ?%?")
_DIGITS = re.compile(r"([+-]?)(\d(?:[\d.,']| (?=\d{3}(?!\d)))*)(.*)", re.DOTALL)
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORTRAN = re.compile(r"([+-]?\d*\.\d+)(?:[dD]([+-]?\d+)|([+-]\d{3}))")
_PLACEHOLDER = re.compile(r"n\.?/?a\.?|null|none|err(?:or)?|missing|[-?*.]+|欠測|なし|不明", re.IGNORECASE)
_MISTYPED = re.compile(
    r"[^\w\s]* ?(?:[\dOolI]*[.,][\dOolI]+(?:[eE][+-]?\d*)?\S{0,4}(?: ?[a-zµ%]+)?"
    r"|\d[\dOo]*(?: m?rad| deg)?|[Oo]) ?[^\w\s]*"
)
_WHOLE = re.compile(r"(\d{1,18}|\d{1,3}(?:[, ]\d{3}){1,5})(?:\.0{1,2}|\.0{4,})?")


def plain(cell: str) -> str:
    """The cell in plain characters, without the marks that make a spreadsheet keep it as text."""
    text = normalise(cell.replace("\u200b", "").replace("\ufeff", ""))
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number, or stands where a number should be."""
    text = plain(cell)
    return isinstance(cell, BadCell) or any(p.fullmatch(text) for p in (_NUMBER_LIKE, _NOT_FINITE, SPREADSHEET_ERROR))


def looks_mistyped(cell: str) -> bool:
    """Whether a cell is a slip for a number, such as O.02, (0.02) or n/a, and so no heading."""
    text = plain(cell)
    return bool(_PLACEHOLDER.fullmatch(text) or (len(text) < 40 and _MISTYPED.fullmatch(text)))


def check_readable(cell: str) -> None:
    if isinstance(cell, BadCell):
        raise InputError(Fault(cell.cause))
    if SPREADSHEET_ERROR.fullmatch(cell.strip()):
        raise InputError(fault(None, "readers.error-in-cell", error=cell.strip()))


def decimal_mark(cells: Iterable[str]) -> str:
    """The decimal mark that the cells prove, or '' if they prove none or both."""
    marks = decimal_marks(cells)
    return marks.pop() if len(marks) == 1 else ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    marks = set()
    for cell in cells:
        # A workbook's own numbers prove nothing about the decimal mark of its texts.
        if ("." in cell or "," in cell or not cell.isascii()) and not isinstance(cell, StoredNumber):
            found = re.fullmatch(r"[+-]?((?:\d{1,3}(?:[.,' ]\d{3})+|\d+)([.,])\d+)(?:[eE][+-]?\d+)? ?%?", plain(cell))
            if found and found[1].count(found[2]) == 1 and not _TWO_READINGS.fullmatch(found[1]):
                marks.add(found[2])
    return marks


def number_text(cell: str, decimal: str) -> str:
    """The cell with a decimal point and no thousands separators. Any unit after the number stays."""
    check_readable(cell)
    text = plain(cell)
    if fortran := _FORTRAN.fullmatch(text):
        return f"{fortran[1]}e{fortran[2] or fortran[3]}"
    found = _DIGITS.fullmatch(text)
    if not found or isinstance(cell, StoredNumber):
        return text
    sign, digits, rest = found.groups()
    if _TWO_READINGS.fullmatch(digits) and (decimal == MIXED_MARKS or ("," in digits and not decimal)):
        raise InputError(fault(None, "readers.comma-or-thousands", got=quoted(text)))
    if _TWO_READINGS.fullmatch(digits) and "." in digits and decimal == ",":
        raise InputError(fault(None, "readers.point-among-commas", got=quoted(text)))
    for mark in (",", ".") if decimal == "," else (".", ","):
        separators = "' " + ("." if mark == "," else ",")
        if re.fullmatch(rf"(?:[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+|\d+)(?:[{mark}]\d*)?", digits):
            return sign + re.sub(f"[{separators}]", "", digits).replace(",", ".") + rest
    return text


def key_text(cell: object) -> str:
    """A key as it is compared: 201, ２０１, 0201 and 201.0 are one key."""
    text = plain(str(cell))
    whole = _WHOLE.fullmatch(text)
    return str(int(re.sub("[, ]", "", whole[1]))) if whole else text
