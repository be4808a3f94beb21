"""The HTML sheet, and the display in a notebook."""

from collections.abc import Sequence
from typing import Any

from ...document.html import html_page
from ...document.model import Section
from ...document.templating import html_environment
from ...records.embedding import html_element
from ...trace.trace import Trace
from .calculation import calculation
from .context import Context
from .figures import figures, listings
from .inputs import input_table
from .references import brief_references
from .sheet import sheet_document
from .validity import unchecked, validity
from .verdict import verdict_blocks


def html_sheet(
    trace: Trace, record: dict[str, Any], *, language: str, summary: bool, extras: Sequence[Section] = ()
) -> str:
    return html_page(sheet_document(trace, record, language, summary, extras), html_element(record))


def notebook_html(trace: Trace) -> str:
    """A fragment without links, since one page may show many."""
    sheet = Context(trace, "en", linked=False)
    folded = [
        Section(sheet.words("inputs"), [input_table(sheet)]),
        *calculation(sheet),
        validity(sheet),
        unchecked(sheet),
    ]
    return (
        html_environment()
        .get_template("notebook.html")
        .render(
            title=sheet.text(sheet.ruleset.info.title),
            shown=[*verdict_blocks(sheet), *figures(sheet), *listings(sheet)],
            folded=folded,
            references=brief_references(sheet),
        )
    )
