"""One outcome in each output format."""

import datetime
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from ..evaluation import Case, FileSeries, Outcome
from ..files import file_digest
from ..messages import InputError, checked_language, fault, quoted
from ..trace.trace import trace

if TYPE_CHECKING:
    from ..document.model import Document, Section
    from ..document.office_template import OfficeTemplate
    from ..records.record import Record

DOCUMENT_FORMATS = (".html", ".pdf", ".docx")
FORMATS = (*DOCUMENT_FORMATS, ".xlsx", ".json")


@dataclass(frozen=True)
class SheetOptions:
    language: str
    summary: bool
    date: datetime.date
    full: bool = False
    template: "OfficeTemplate | None" = None

    @classmethod
    def of(
        cls,
        language: str = "en",
        summary: bool = False,
        date: str | None = None,
        full: bool = False,
        template: str | os.PathLike[str] | None = None,
    ) -> Self:
        if summary and full:
            raise InputError(fault(None, "result.summary-and-full"))
        try:
            day = datetime.date.fromisoformat(str(date)) if date else datetime.date.today()
        except ValueError:
            raise InputError(fault("date", "result.bad-date", got=quoted(date))) from None
        if template is None:
            return cls(checked_language(language), summary, day, full)
        from ..document.office_template import OfficeTemplate

        return cls(checked_language(language), summary, day, full, OfficeTemplate.read(Path(checked_path(template))))

    def check_ending(self, ending: str) -> None:
        if self.template and ending not in DOCUMENT_FORMATS:
            raise InputError(fault("--template", "document.template-ending", endings=DOCUMENT_FORMATS))


def checked_path(path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(fault(None, "result.bad-path", got=quoted(path)))
    return path


def render_sheet(
    outcome: Outcome,
    ending: str,
    options: SheetOptions,
    extras: Sequence["Section"] = (),
    record: "Record | None" = None,
) -> bytes:
    """The content of a file with this ending, around a new record unless one is given.

    Each format's libraries are imported only when it is asked for.
    """
    from ..records.record import make_record, record_bytes

    options.check_ending(ending)
    traced = trace(outcome)
    record = record or make_record(traced, options.date)
    if ending == ".json":
        return record_bytes(record)
    if ending == ".xlsx":
        from ..excel.workbook import workbook_bytes

        return workbook_bytes(traced, record, language=options.language)
    from ..reports.sheet.sheet import sheet_document

    document = sheet_document(traced, record, options.language, options.summary, extras, options.full)
    return render_document(document, ending, options, record)


def render_document(document: "Document", ending: str, options: SheetOptions, record: "Record | None" = None) -> bytes:
    """Any document as a file with one of DOCUMENT_FORMATS, which holds `record` if there is one."""
    from ..document.html import html_file
    from ..document.pdf import pdf_document
    from ..records.record import PDF_ATTACHMENT, html_element, record_bytes, xml_element

    if options.template:
        document = options.template.applied_to(document)
    if ending == ".docx":
        from ..document.word import word_document

        return word_document(document, options.date, xml_element(record) if record else "")
    if ending == ".pdf":
        return pdf_document(document, options.date, (PDF_ATTACHMENT, record_bytes(record)) if record else ("", b""))
    return html_file(document, html_element(record) if record else "")


def write_sheet(
    outcome: Outcome, path: str | os.PathLike[str], options: SheetOptions, extras: Sequence["Section"] = ()
) -> Path | None:
    """Write a sheet. If that replaces a file of the user's own, or an edited one, return where its copy is."""
    from .overwriting import write_keeping

    ending = Path(path).suffix.lower()
    if ending not in FORMATS:
        raise InputError(fault(path, "result.bad-ending", endings=FORMATS))
    if Path(path).is_file():
        _refuse_to_overwrite_input(path, outcome.case)
    return write_keeping(Path(path), render_sheet(outcome, ending, options, extras))


def _refuse_to_overwrite_input(path: str | os.PathLike[str], case: Case) -> None:
    if Path(case.name).is_file() and Path(path).samefile(case.name):
        raise InputError(fault(path, "result.is-case-file"))
    # An input file is known by its hash, since the case spells its path from a folder of its own.
    readers = {typed.file.sha256: name for name, typed in case.inputs.items() if isinstance(typed, FileSeries)}
    try:
        name = readers and readers.get(file_digest(Path(path)))
    except InputError:  # a file that cannot be read is no input
        return
    if name:
        raise InputError(fault(path, "result.is-input-file", name=name))
