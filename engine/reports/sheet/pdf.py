"""The PDF sheet."""

import datetime
from collections.abc import Sequence
from typing import Any

from ...document.model import Section
from ...document.pdf import pdf_document
from ...records.embedding import PDF_ATTACHMENT
from ...records.record import record_bytes
from ...trace.trace import Trace
from .sheet import sheet_document


def pdf_sheet(
    trace: Trace, record: dict[str, Any], *, language: str, summary: bool, extras: Sequence[Section] = ()
) -> bytes:
    document = sheet_document(trace, record, language, summary, extras)
    return pdf_document(document, datetime.date.fromisoformat(record["date"]), (PDF_ATTACHMENT, record_bytes(record)))
