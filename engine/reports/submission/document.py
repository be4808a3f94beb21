"""A submission as a document: the cover, the overview, a chapter for each part, and the sources once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...document.model import Block, Document, Paragraph, Rich, Section, Span, joined, rich
from ...messages import Words
from ...packs.source_models import Citation
from ...records.record import Record, short_fingerprint
from ...trace.cited import Cited
from ...trace.trace import Trace
from ..building.method import worked_case
from ..building.summary import building_sections
from ..sheet.context import SheetContext
from ..sheet.dependency_graph import graph_section
from ..sheet.references import departures, references
from ..sheet.revisions import revision_table
from ..sheet.sheet import working_sections
from ..title_block import TITLE_LENGTH, part_title, with_latest_revision, with_title_block
from .overview import overview_sections
from .parts import CasePart, Chapter, Part, PartContext

FIRST_CHAPTER = 3  # after the verdicts and the warnings
_OWN_DETAILS = ("number", "revision", "author", "checker", "approver", "company", "note")


def submission_document(
    parts: Sequence[Part], record: Record, folder: Path, language: str, *, summary: bool = False, full: bool = False
) -> Document:
    """`record` is the submission's, and gives the cover, whose logo is in `folder`. A `summary` has no working."""
    words, details = Words(language, "submission"), record["project"]
    citations: dict[str, Citation] = {}
    titles = _titles(parts, details.get("title"), words)
    chapters = [
        Chapter(number, title, part, _sheet(part, number, citations, language, summary=summary, full=full))
        for number, (title, part) in enumerate(zip(titles, parts, strict=True), FIRST_CHAPTER)
    ]
    sections = overview_sections(chapters, words)
    for chapter, entry in zip(chapters, record["parts"], strict=True):
        opening = list(_opening(chapter, record, entry["record"]["fingerprint"], words))
        sections.append(Section(chapter.title, opening, anchor=chapter.anchor, new_page=True))
        sections += (replace(section, level=2) for section in _working(chapter, language))
    sections += _appendix(chapters, Cited(tuple(citations.values())))

    revisions = record["revisions"] or [{"revision": details.get("revision", "—"), "date": record["date"]}]
    version, fingerprint = record["program"]["version"], record["fingerprint"]
    document = Document(
        title=details.get("title") or words("untitled"),
        language=language,
        sections=sections,
        kind=words("summary-kind" if summary else "full-kind" if full else "kind"),
        subtitle="\n".join(dict.fromkeys(words(part.ruleset.info.title) for part in parts)),
        footer=words("footer", version, short_fingerprint(fingerprint)),
        colophon=rich(words, "colophon", version, Span(fingerprint, "code")),
        contents=words("contents"),
        compact=not full,
        cover=True,
        front=[revision_table(revisions, language, words("revisions"))],
    )
    untitled = {key: text for key, text in details.items() if key != "title"}  # the title is the document's own
    return with_title_block(document, with_latest_revision(untitled, record["revisions"]), folder, record["date"])


def _titles(parts: Sequence[Part], on_cover: str | None, words: Words) -> list[str]:
    """Each check's title, after the part's own. Chapters that would be named alike also name their files."""
    titles = [part_title(words(part.ruleset.info.title), part.details.get("title"), on_cover, words) for part in parts]
    uses = Counter(titles)
    return [title + words("aside", part.name) * (uses[title] > 1) for title, part in zip(titles, parts, strict=True)]


def _sheet(
    part: Part, number: int, citations: dict[str, Citation], language: str, *, summary: bool, full: bool
) -> SheetContext | None:
    """The sheet of a case, or of a building's worked member. The part's clauses are added to `citations`."""

    def context(trace: Trace) -> PartContext:
        sheet = PartContext(trace, language, number, linked=not summary, full=full)
        sheet.join(citations, () if isinstance(part, CasePart) else part.citations())
        return sheet

    return context(part.trace) if isinstance(part, CasePart) else worked_case(part.batch, part.members, context)


def _opening(chapter: Chapter, record: Record, fingerprint: str, words: Words) -> Iterator[Block]:
    """What a part's own title block would say, except what the cover says too."""
    part, cover = chapter.part, with_latest_revision(record["project"], record["revisions"])
    yield Paragraph(words(part.ruleset.info.summary))
    facts = {key: text for key in _OWN_DETAILS if (text := part.details.get(key)) and text != cover.get(key)}
    if len(title := part.details.get("title", "")) > TITLE_LENGTH and title != cover.get("title"):
        facts = {"title": title, **facts}
    facts |= {"file": part.name, "check": part.ruleset.name, "part-record": short_fingerprint(fingerprint)}
    named: list[Rich] = [[Span(words(key), "quiet"), "\u2002", text] for key, text in facts.items()]
    yield Paragraph(joined("\u2003 ", named), small=True)
    if part.revisions and list(part.revisions) != record["revisions"]:
        yield revision_table(part.revisions, words.language, words("revisions"))


def _working(chapter: Chapter, language: str) -> Iterator[Section]:
    part, sheet = chapter.part, chapter.sheet
    if not isinstance(part, CasePart):
        yield from building_sections(part.batch, part.members, language, sheet)
    elif sheet:
        yield from working_sections(sheet)
        yield from graph_section(sheet) if sheet.full else ()


def _appendix(chapters: Sequence[Chapter], used: Cited) -> Iterator[Section]:
    # The last sheet knows the numbers of all the sources.
    if sheets := [chapter.sheet for chapter in chapters if chapter.sheet]:
        for position, section in enumerate((*departures(sheets[-1], used), *references(sheets[-1], used))):
            yield replace(section, new_page=position == 0)
