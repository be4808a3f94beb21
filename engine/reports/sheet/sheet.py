"""A trace as a document: the short sheet, the full one, the one-page summary, or the display in a notebook."""

from collections.abc import Iterator, Sequence

from ...document.model import Document, Section, Span
from ...records.record import Record, short_fingerprint
from ...trace.cited import Cited
from ...trace.trace import Trace
from ..title_block import with_latest_revision, with_title_block
from .calculation import calculation
from .context import SheetContext
from .dependency_graph import graph_section
from .figures import figure_section, figures, listings
from .inputs import brief_inputs, input_table, short_inputs
from .references import brief_references, departures, references, short_sources
from .revisions import revision_table
from .short_calculation import short_calculation
from .validity import unchecked, validity
from .verdict import verdict_blocks


def sheet_document(
    trace: Trace, record: Record, language: str, summary: bool, extras: Sequence[Section] = (), full: bool = False
) -> Document:
    sheet = SheetContext(trace, language, linked=not summary, full=full)
    words, case, info = sheet.words, trace.outcome.case, sheet.ruleset.info
    version, fingerprint = record["program"]["version"], record["fingerprint"]
    colophon = sheet.rich("colophon", version, sheet.ruleset.name, Span(fingerprint, "code"))
    document = Document(
        title=sheet.words(info.title),
        language=language,
        sections=list(sections(sheet, extras)),
        kind=words("summary-sheet" if summary else "full-sheet" if full else "sheet"),
        subtitle=sheet.words(info.summary),
        footer=words("footer", version, short_fingerprint(fingerprint)),
        colophon=[brief_references(sheet), colophon] if summary else colophon,
        contents=words("contents") if full else "",
        one_page=summary,
        compact=not (summary or full),
    )
    return with_title_block(document, with_latest_revision(case.project, case.revisions), case.folder, record["date"])


def sections(sheet: SheetContext, extras: Sequence[Section] = ()) -> Iterator[Section]:
    """The sections of a sheet, or of a summary if it is not linked. `extras` are added ones, such as studies."""
    yield from working_sections(sheet)
    yield from extras
    if sheet.linked and (revisions := sheet.outcome.case.revisions):
        yield Section(sheet.words("submission.revisions"), [revision_table(revisions, sheet.language)])
    if sheet.linked:
        yield from source_sections(sheet)
    if sheet.linked and sheet.full:
        yield from graph_section(sheet)


def working_sections(sheet: SheetContext) -> Iterator[Section]:
    """All that belongs to the one case. It links to the errata and clauses of `source_sections`."""
    yield Section(sheet.words("verdict"), list(verdict_blocks(sheet)))
    if sheet.linked:
        yield Section(sheet.words("inputs"), [input_table(sheet)] if sheet.full else list(short_inputs(sheet)))
        yield from calculation(sheet) if sheet.full else short_calculation(sheet)
        yield validity(sheet)
        yield from figure_section(sheet)
    else:
        yield Section(sheet.words("inputs"), [brief_inputs(sheet)])
    yield unchecked(sheet)


def source_sections(sheet: SheetContext) -> Iterator[Section]:
    """The errata, additions and references, which the cases of one check would all repeat."""
    used = Cited(sheet.trace.citations)
    yield from (*departures(sheet, used), *references(sheet, used)) if sheet.full else short_sources(sheet)


def notebook_document(trace: Trace) -> Document:
    """The verdict and figures, then the working. It has no anchors, since one notebook may show many results."""
    sheet = SheetContext(trace, "en", linked=False, full=True)
    first = Section(sheet.words("verdict"), [*verdict_blocks(sheet), *figures(sheet), *listings(sheet)])
    inputs = Section(sheet.words("inputs"), [input_table(sheet)])
    parts = [first, inputs, *calculation(sheet), validity(sheet), unchecked(sheet)]
    return Document(sheet.words(sheet.ruleset.info.title), "en", parts, colophon=brief_references(sheet))
