"""The report as a file: a page, a PDF, or its numbers as JSON."""

import datetime
import json
from dataclasses import asdict
from typing import Any

from ...document.html import html_page
from ...document.pdf import pdf_document
from ...evidence.comparisons import Scatter
from ...evidence.files import Table
from ...evidence.printed import STATES, CheckedTable
from ...evidence.report import Report, SourceEvidence, tally
from ...version import __version__
from .document import evidence_document

ENDINGS = (".html", ".pdf", ".json")
JSON_FORMAT = 1


def render_report(report: Report, ending: str, language: str, date: datetime.date) -> bytes:
    if ending == ".json":
        return json.dumps(_data(report, language, date), ensure_ascii=False, allow_nan=False, indent=1).encode()
    document = evidence_document(report, language, date)
    return pdf_document(document, date) if ending == ".pdf" else html_page(document).encode()


def _data(report: Report, language: str, date: datetime.date) -> dict[str, Any]:
    counts = tally(report.tables)
    return {
        "format": JSON_FORMAT,
        "version": __version__,
        "date": date.isoformat(),
        "user_files": report.user_files,
        "counts": {state: counts[state] for state in STATES},
        "faults": report.faults,
        "checks_without_evidence": report.checks_without_evidence,
        "sources": {source.key: _source(source, language) for source in report.sources},
    }


def _source(source: SourceEvidence, language: str) -> dict[str, Any]:
    return {
        "record": source.file.source.record(language),
        "printed": [_printed(checked, language) for checked in source.printed],
        "comparisons": [_comparison(scatter, language) for scatter in source.comparisons],
        "unconfirmed": [quotation.text(language) for quotation in source.unconfirmed],
    }


def _heading(table: Table, language: str) -> dict[str, Any]:
    return {"title": table.title(language), "cite": table.cite, "check": table.check, "inputs_are": table.inputs_are}


def _printed(checked: CheckedTable, language: str) -> dict[str, Any]:
    rows = [
        {
            "name": row.row.name,
            "inputs": checked.table.inputs | row.row.inputs,
            "out_of_range": row.outside,
            "values": [asdict(v) | {"explanation": v.explanation and v.explanation(language)} for v in row.values],
        }
        for row in checked.rows
    ]
    figures = {"tolerance": checked.table.tolerance, "worst": checked.worst}
    return _heading(checked.table, language) | figures | {"rows": rows}


def _comparison(scatter: Scatter, language: str) -> dict[str, Any]:
    table = scatter.table
    rows = [
        {
            "name": point.row.name,
            "inputs": table.inputs | point.row.inputs,
            "out_of_range": point.outside,
            "measured": point.measured,
            "predicted": point.predicted,
        }
        for point in scatter.points
    ]
    subject = {"quantity": table.quantity, "unit": scatter.unit, "against": table.against}
    return _heading(table, language) | subject | {"mean": scatter.mean, "variation": scatter.variation, "rows": rows}
