"""The evidence report as a file: a page, a PDF, or its numbers as JSON."""

import datetime
import json
from dataclasses import asdict

from ...document.html import html_page
from ...document.pdf import pdf_document
from ...evidence.checking import STATES, CheckedRow, CheckedTable, ComparedRow, ComparedTable
from ...evidence.files import EvidenceTable
from ...evidence.sources import Evidence, SourceEvidence, tally
from ...version import __version__
from .document import evidence_document

ENDINGS = (".html", ".pdf", ".json")
JSON_FORMAT = 1


def render_report(evidence: Evidence, ending: str, language: str, date: datetime.date) -> bytes:
    if ending == ".json":
        return json.dumps(_data(evidence, language, date), ensure_ascii=False, allow_nan=False, indent=1).encode()
    document = evidence_document(evidence, language, date)
    return pdf_document(document, date) if ending == ".pdf" else html_page(document).encode()


def _data(evidence: Evidence, language: str, date: datetime.date) -> dict[str, object]:
    counts = tally(evidence.tables)
    return {
        "format": JSON_FORMAT,
        "version": __version__,
        "date": date.isoformat(),
        "user_files": evidence.user_files,
        "counts": {state: counts[state] for state in STATES},
        "faults": list(map(str, evidence.faults)),
        "checks_without_evidence": evidence.checks_without_evidence,
        "sources": {source.key: _source(source, language) for source in evidence.sources},
    }


def _source(source: SourceEvidence, language: str) -> dict[str, object]:
    return {
        "record": source.file.source.record(language),
        "printed": [_printed(checked, language) for checked in source.printed],
        "comparisons": [_comparison(compared, language) for compared in source.comparisons],
        "unconfirmed": [quotation.text(language) for quotation in source.unconfirmed],
    }


def _heading(table: EvidenceTable, language: str) -> dict[str, object]:
    return {"title": table.title(language), "cite": table.cite, "check": table.check, "inputs_are": table.inputs_are}


def _row(table: EvidenceTable, done: CheckedRow | ComparedRow) -> dict[str, object]:
    return {"name": done.row.name, "inputs": table.inputs | done.row.inputs, "out_of_range": done.outside}


def _printed(checked: CheckedTable, language: str) -> dict[str, object]:
    table, rows = checked.table, []
    for row in checked.rows:
        values = [asdict(v) | {"explanation": v.explanation and v.explanation(language)} for v in row.values]
        rows.append(_row(table, row) | {"values": values})
    return _heading(table, language) | {"tolerance": table.tolerance, "worst": checked.worst, "rows": rows}


def _comparison(compared: ComparedTable, language: str) -> dict[str, object]:
    table = compared.table
    rows = [_row(table, row) | {"measured": row.measured, "predicted": row.predicted} for row in compared.points]
    subject = {"quantity": table.quantity, "unit": compared.unit, "against": table.against}
    figures = {"mean": compared.mean, "variation": compared.variation, "rows": rows}
    return _heading(table, language) | subject | figures
