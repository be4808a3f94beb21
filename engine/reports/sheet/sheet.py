"""A trace as a document: the full sheet, the one-page summary, or the display in a notebook."""

from collections.abc import Iterator, Sequence

from ...document.model import Document, Section, Span
from ...records.record import Record
from ...trace.trace import Trace
from .calculation import calculation
from .context import SheetContext
from .dependency_diagram import graph_section
from .figures import figure_section, figures, listings
from .inputs import brief_inputs, input_table
from .references import brief_references, departures, references
from .validity import unchecked, validity
from .verdict import verdict_blocks

_HEADER_LENGTH = 70  # a page's margin holds two lines; the title block has the whole text


def sheet_document(
    trace: Trace, record: Record, language: str, summary: bool, extras: Sequence[Section] = ()
) -> Document:
    sheet = SheetContext(trace, language, linked=not summary)
    words, project, info = sheet.words, trace.outcome.case.project, sheet.ruleset.info
    version, fingerprint = record["program"]["version"], record["fingerprint"]
    facts = {key: project.get(key) for key in ("title", "number", "revision")}
    facts |= {"date": record["date"], "note": project.get("note")}
    name = "  ".join(filter(None, (project.get("number"), project.get("title") or sheet.words(info.title))))
    revision = words("revision-of", _shortened(project["revision"], 20)) if project.get("revision") else ""
    colophon = sheet.rich("colophon", version, sheet.ruleset.name, Span(fingerprint, "code"))
    return Document(
        title=sheet.words(info.title),
        language=language,
        sections=list(sections(sheet, extras)),
        kind=words("summary-sheet" if summary else "sheet"),
        subtitle=sheet.words(info.summary),
        facts=[(words(key), value) for key, value in facts.items() if value],
        signatures=[(words(role), project.get(role, "")) for role in ("author", "checker")],
        header=(_shortened(name, _HEADER_LENGTH), f"{revision}\u2003{record['date']}".strip()),
        footer=words("footer", version, fingerprint[:16]),
        colophon=[brief_references(sheet), colophon] if summary else colophon,
        contents="" if summary else words("contents"),
        one_page=summary,
    )


def sections(sheet: SheetContext, extras: Sequence[Section] = ()) -> Iterator[Section]:
    """The sections of a sheet, or of a summary if it is not linked. `extras` are added ones, such as studies."""
    yield Section(sheet.words("verdict"), list(verdict_blocks(sheet)))
    yield Section(sheet.words("inputs"), [input_table(sheet) if sheet.linked else brief_inputs(sheet)])
    if not sheet.linked:
        yield from (unchecked(sheet), *extras)
        return
    yield from calculation(sheet)
    yield from figure_section(sheet)
    yield validity(sheet)
    yield unchecked(sheet)
    yield from extras
    yield from departures(sheet)
    yield from references(sheet)
    yield from graph_section(sheet)


def notebook_document(trace: Trace) -> Document:
    """The verdict and figures, then the working. It has no anchors, since one notebook may show many results."""
    sheet = SheetContext(trace, "en", linked=False)
    first = Section(sheet.words("verdict"), [*verdict_blocks(sheet), *figures(sheet), *listings(sheet)])
    inputs = Section(sheet.words("inputs"), [input_table(sheet)])
    parts = [first, inputs, *calculation(sheet), validity(sheet), unchecked(sheet)]
    return Document(sheet.words(sheet.ruleset.info.title), "en", parts, colophon=brief_references(sheet))


def _shortened(text: str, length: int) -> str:
    text = " ".join(text.splitlines())
    return text if len(text) <= length else text[: length - 1] + "…"
