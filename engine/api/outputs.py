"""One outcome in each output format."""

import datetime
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from ..errors import InputError, quoted
from ..evaluation.case import Case, FileSeries
from ..evaluation.outcome import Outcome
from ..files import write_atomically
from ..messages import LANGUAGES
from ..readers.chunks import file_digest
from ..trace.trace import trace

if TYPE_CHECKING:
    from ..document.model import Section

FORMATS = (".html", ".pdf", ".xlsx", ".json")


@dataclass(frozen=True)
class SheetOptions:
    language: str
    summary: bool
    date: datetime.date

    @classmethod
    def of(cls, language: str = "en", summary: bool = False, date: str | None = None) -> Self:
        if language not in LANGUAGES:
            raise InputError(f"language: expected en or ja, got {quoted(language)}")
        try:
            return cls(language, summary, datetime.date.fromisoformat(str(date)) if date else datetime.date.today())
        except ValueError:
            raise InputError(f"date: expected a date such as 2026-04-01, got {quoted(date)}") from None


def render_sheet(outcome: Outcome, ending: str, options: SheetOptions, extras: Sequence["Section"] = ()) -> bytes:
    """Each format's libraries are imported only when it is asked for."""
    from ..records.record import make_record, record_bytes

    traced = trace(outcome)
    record = make_record(traced, options.date)
    if ending == ".json":
        return record_bytes(record)
    if ending == ".xlsx":
        from ..excel.workbook import workbook_bytes

        return workbook_bytes(traced, record, language=options.language)
    if ending == ".pdf":
        from ..reports.sheet.pdf import pdf_sheet

        return pdf_sheet(traced, record, language=options.language, summary=options.summary, extras=extras)
    from ..reports.sheet.html import html_sheet

    page = html_sheet(traced, record, language=options.language, summary=options.summary, extras=extras)
    return page.encode("utf-8", "replace")


def write_sheet(
    outcome: Outcome, path: str | os.PathLike[str], options: SheetOptions, extras: Sequence["Section"] = ()
) -> None:
    ending = Path(path).suffix.lower()
    if ending not in FORMATS:
        raise InputError(f"{path}: the ending chooses the format; use one of {', '.join(FORMATS)}")
    if Path(path).is_file() and (role := _role_in_case(Path(path), outcome.case)):
        raise InputError(f"{path}: is {role}; choose another name for the sheet")
    write_atomically(path, render_sheet(outcome, ending, options, extras))


def _role_in_case(path: Path, case: Case) -> str | None:
    """An input file is known by its hash, since the case spells its path from a folder of its own."""
    if Path(case.name).is_file() and path.samefile(case.name):
        return "the case file"
    readers = {typed.file.sha256: name for name, typed in case.inputs.items() if isinstance(typed, FileSeries)}
    with suppress(InputError):
        if readers and (name := readers.get(file_digest(path))):
            return f"the file that {name} is read from"
    return None
