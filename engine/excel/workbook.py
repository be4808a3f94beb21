"""A case as an Excel workbook whose formulas follow changed inputs, or withdraw the verdict."""

import datetime
import io
from collections.abc import Mapping
from typing import Any

from ..extras import require
from ..trace.trace import Trace
from .input_page import write_inputs
from .judgement import Judgement
from .limits_page import write_limits
from .model import Model
from .page_setup import Furniture
from .sources_page import write_sources
from .steps_page import write_steps
from .summary_page import write_summary
from .table_pages import write_fixed, write_lists, write_table, write_working
from .words import Words
from .worksheets import Book


def workbook_bytes(trace: Trace, record: Mapping[str, Any], *, language: str = "en") -> bytes:
    xlsxwriter = require("xlsxwriter", "excel", "An Excel workbook")
    words, output = Words(language), io.BytesIO()
    model = Model(trace.outcome, words)
    workbook = xlsxwriter.Workbook(output, {"in_memory": True})
    workbook.set_properties(
        {"title": model.outcome.ruleset.name, "created": datetime.datetime.fromisoformat(record["date"])}
    )
    workbook.set_custom_property("steelclause fingerprint", record["fingerprint"])
    book = Book(workbook, words)
    furniture = Furniture(book, Judgement(model), record)
    write_summary(furniture)
    write_inputs(furniture)
    write_steps(furniture)
    write_limits(furniture)
    for table in (*model.series.tables.values(), *model.searches.tables):
        write_table(furniture, table)
    if model.fixed:
        write_fixed(furniture)
    write_sources(furniture)
    write_working(furniture)
    write_lists(furniture)
    book.write()
    workbook.close()
    return output.getvalue()
