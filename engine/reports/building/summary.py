"""The summary of a building as a document, and its sections for a submission."""

from collections.abc import Mapping, Sequence

from ...batch.batch import Batch
from ...batch.summing_up import Envelope
from ...document.model import Document, Section
from ...messages import Words
from ...records.record import Record, short_fingerprint
from ..sheet.context import SheetContext
from ..sheet.revisions import revision_table
from ..sheet.sheet import source_sections
from ..title_block import with_latest_revision, with_title_block
from .criteria import rulings_of
from .groups import group_section
from .inputs import input_section
from .member_tables import listed_cases, members_section
from .method import method_sections, worked_case
from .model import model_sections
from .orders import order_sections
from .verdict import MOST_GOVERNING_ALONE, governing_section, verdict_section
from .warnings import breach_section, comment_section, error_section, qualification_section


def building_sections(
    batch: Batch,
    members: Sequence[Envelope],
    language: str,
    worked: SheetContext | None,
    sheets: Mapping[int, str] | None = None,
    sources: Sequence[Section] = (),
) -> list[Section]:
    """All that belongs to one building. The `worked` case links to its errata and clauses, here or elsewhere."""
    words = Words(language, "building")
    listed = listed_cases(batch, members)
    rulings = rulings_of(batch, listed or [member.governing for member in members[:MOST_GOVERNING_ALONE]])
    return [
        verdict_section(batch, members, rulings, words),
        *error_section(batch, words),
        *model_sections(batch, language),
        *governing_section(batch, members, sheets or {}, words),
        *comment_section(batch, words),
        *group_section(batch, members, words),
        breach_section(batch, words),
        qualification_section(batch, words),
        input_section(batch, words),
        *(method_sections(worked) if worked else ()),
        members_section(batch, listed, rulings, words),
        *sources,
        *order_sections(batch, language),
    ]


def summary_document(
    batch: Batch,
    members: Sequence[Envelope],
    sheets: Mapping[int, str],
    record: Record,
    language: str,
    full: bool = False,
) -> Document:
    """`sheets` has the number of each case's sheet, where it has one."""
    ruleset, project = batch.ruleset, batch.project
    words = Words(language, "building")
    worked = worked_case(batch, members, lambda traced: SheetContext(traced, language, full=full))
    sources = list(source_sections(worked)) if worked else []
    sections = building_sections(batch, members, language, worked, sheets, sources)
    if project.revisions:
        sections.insert(1, Section(words("submission.revisions"), [revision_table(project.revisions, language)]))
    document = Document(
        title=words(ruleset.info.title),
        language=language,
        sections=sections,
        kind=words("kind"),
        subtitle=words(ruleset.info.summary),
        facts=[(words("motions"), words(list(batch.common)))],
        footer=words("footer", record["program"]["version"], short_fingerprint(record["fingerprint"])),
        colophon=words("colophon"),
    )
    details = with_latest_revision(project.details, project.revisions)
    return with_title_block(document, details, project.folder, record["date"])
