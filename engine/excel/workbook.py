"""A case as an Excel workbook whose formulas follow changed inputs, or withdraw the verdict."""

import datetime
import io
from collections.abc import Mapping
from typing import Any

from ..extras import require
from ..messages import Message, Words
from ..trace.trace import Trace
from .appendix_pages import write_fixed, write_lists, write_sources, write_table, write_working
from .limits_page import write_limits
from .model import WorkbookModel
from .page_setup import CaseBook
from .quantity_pages import write_inputs, write_steps
from .summary_page import write_summary
from .verdict import VerdictCells


def workbook_bytes(trace: Trace, record: Mapping[str, Any], *, language: str = "en") -> bytes:
    xlsxwriter = require("xlsxwriter", "excel", Message("excel.purpose"))
    model, output = WorkbookModel(trace.outcome, Words(language, "excel")), io.BytesIO()
    workbook = xlsxwriter.Workbook(output, {"in_memory": True})
    created = datetime.datetime.fromisoformat(record["date"])
    workbook.set_properties({"title": model.outcome.ruleset.name, "created": created})
    workbook.set_custom_property("steelclause fingerprint", record["fingerprint"])
    book = CaseBook(workbook, VerdictCells(model), record)
    write_summary(book)
    write_inputs(book)
    write_steps(book)
    write_limits(book)
    for table in (*model.series.tables.values(), *model.searches.tables):
        write_table(book, table)
    if model.fixed:
        write_fixed(book)
    write_sources(book)
    write_working(book)
    write_lists(book)
    for page in book.pages:
        page.write()
    workbook.close()
    return output.getvalue()
