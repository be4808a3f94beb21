"""The files that the page is given: a case, which becomes a draft, and a history, which becomes a field's text."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from ..evaluation import Catalogue
from ..files import decode
from ..messages import InputError, fault
from ..readers import documents
from ..readers.case_file import case_from_mapping
from ..readers.delimited import Row
from ..readers.table_layout import SAMPLE_LINES, has_number
from ..readers.workbook import best_sheet
from .drafts import LEFT_EMPTY, Draft, as_field
from .guard import check_keys

_WORKBOOKS = {ending: f"history{ending}" for ending in (".xlsx", ".xlsm", ".xls", ".ods")}


def opened_case(checks: Catalogue, content: bytes, ending: str) -> Draft:
    """The draft of a case file. A bad input does not stop it from opening: it is shown in its field."""
    documents.check_suffix(ending)
    document = documents.parse_document(decode(content), ending)
    check_keys(document)
    inputs = document.get("inputs", {})
    case = case_from_mapping(document | {"inputs": {}} if isinstance(inputs, dict) else document, name="", folder=None)
    if faults := list(islice(documents.value_faults(inputs), documents.MAX_FAULTS)):
        raise InputError(*faults)
    runner = checks.runner_for(case)
    empty = [name for name, value in inputs.items() if value == LEFT_EMPTY and name in runner.public]
    return Draft(
        check=case.check,
        fields={name: as_field(runner, name, value) for name, value in inputs.items() if name not in empty},
        chosen=empty,
        want=dict(case.want),
        project=dict(case.project),
        revisions=[dict(row) for row in case.revisions],
        comments=dict(case.comments),
    )


def history_text(content: bytes, ending: str) -> str:
    """A text file or a workbook's sheet, as it would be pasted."""
    if ending.lower() == ".pdf":
        raise InputError(fault(None, "page.not-a-history"))
    text = _sheet_text(content, _WORKBOOKS[ending.lower()]) if ending.lower() in _WORKBOOKS else decode(content)
    if not text.strip():
        raise InputError(fault(None, "readers.empty"))
    return text


def _sheet_text(content: bytes, name: str) -> str:
    def has_numbers(rows: Sequence[Row]) -> bool:
        return any(has_number(cells) for _, cells in rows[:SAMPLE_LINES])

    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        _, rows = best_sheet(path, None, has_numbers, "page.several-sheets")
    return "\n".join("\t".join(cells) for _, cells in rows)
