"""Two revisions of a case, a building or a submission, as one document."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ...batch.summing_up import Status
from ...document.model import Block, Document, Paragraph, Rich, Section, Small, Span, Table
from ...evaluation import Catalogue
from ...messages import InputError, Words
from ...records.changes import changes_between, differing
from ...records.models import AnyRecord, BatchRecord, CaseRecord
from ...records.reading import as_model
from ...records.record import Record, fingerprint, short_fingerprint
from ...records.submission import SUBMISSION, RecordedPart, SubmissionRecord, as_submission, paired_parts
from ...version import __version__
from ..findings import finding
from ..sheet.revisions import revision_table
from ..title_block import part_title, with_latest_revision
from .building import building_sections, gravest_status
from .case import case_sections
from .context import RevisionContext, Row


@dataclass(frozen=True)
class Side:
    """One of the two revisions."""

    name: str  # of its file
    record: Record

    @cached_property
    def model(self) -> AnyRecord | SubmissionRecord:
        return as_submission(self.record)[0] if self.record["kind"] == SUBMISSION else as_model(self.record)

    @property
    def project(self) -> dict[str, str]:
        """Its [project] table."""
        return with_latest_revision(self.model.details, self.model.revisions)


def revision_document(old: Side, new: Side, checks: Catalogue, language: str) -> Document:
    """The document, without its title block."""
    words, subtitle = Words(language, "revision"), ""
    before, after = old.model, new.model
    if isinstance(before, SubmissionRecord) or isinstance(after, SubmissionRecord):
        sections = list(_submission_sections(old.record, new.record, checks, words))
    else:
        revision = _context(after, checks, words)
        sections, subtitle = list(_sections(before, after, revision)), _title(after, revision)
    return Document(
        title=words("document-title"),
        language=language,
        sections=[Section(words("compared"), list(_compared([old, new], words))), *sections],
        subtitle=subtitle,
        footer=words(
            "running-foot", __version__, *(short_fingerprint(side.record["fingerprint"]) for side in (old, new))
        ),
        colophon=words("colophon"),
    )


def _context(record: AnyRecord, checks: Catalogue, words: Words) -> RevisionContext:
    with suppress(InputError):
        return RevisionContext(checks.runner(record.outline.check), words)
    return RevisionContext(None, words)


def _title(record: AnyRecord, revision: RevisionContext) -> str:
    return revision.words(revision.runner.ruleset.info.title) if revision.runner else record.outline.check


def _sections(old: AnyRecord, new: AnyRecord, revision: RevisionContext) -> Iterator[Section]:
    if isinstance(old, BatchRecord) and isinstance(new, BatchRecord):
        return building_sections(old, new, revision)
    assert isinstance(old, CaseRecord) and isinstance(new, CaseRecord)
    return case_sections(old, new, revision)


def _compared(sides: Sequence[Side], words: Words) -> Iterator[Block]:
    rows: list[Row] = [
        [
            words(role),
            side.name,
            side.project.get("revision", "—"),
            side.record["date"],
            Span(short_fingerprint(side.record["fingerprint"]), "code"),
        ]
        for role, side in zip(("before", "after"), sides, strict=True)
    ]
    yield Table(["", *map(words, ("file", "revision", "date", "fingerprint"))], rows, "lwwll")
    for side in sides:
        if fingerprint(side.record) != side.record["fingerprint"]:
            yield Paragraph([Span(words("warning"), "alert"), " ", words("edited", side.name)])
    if revisions := sides[-1].model.revisions:
        yield revision_table(revisions, words.language, words("submission.revisions"))


def _submission_sections(old: Record, new: Record, checks: Catalogue, words: Words) -> Iterator[Section]:
    """A table of the parts, and then the sections of each part that changed."""
    (was, old_parts), (now, new_parts) = as_submission(old), as_submission(new)
    plain, rows, chapters = RevisionContext(None, words), list[Row](), list[Section]()
    for before, after in paired_parts(old_parts, new_parts):
        state = "part-added" if before is None else "part-removed" if after is None else "part-same"
        part = after or before
        assert part is not None
        revision = _context(part.model, checks, words)
        title = part_title(
            _title(part.model, revision), part.model.details.get("title"), now.project.get("title"), words
        )
        if before and after and changes_between(before.model, after.model):
            state = "part-changed"
            chapters.append(Section(title + words("aside", after.name), []))
            chapters += (replace(each, level=2) for each in _sections(before.model, after.model, revision))
        names = " → ".join(dict.fromkeys(each.name for each in (before, after) if each))
        subject: Rich = [title, "\u2002", Small(names)]
        rows.append([subject, words(state), _part_finding(before, words), _part_finding(after, words)])
    changed = (str(change.name) for change in differing("case", was.descriptions, now.descriptions))
    cover = plain.description_table(changed, was.descriptions, now.descriptions)
    yield Section(words("parts"), [*plain.table(["submission.subject", "state"], rows, "wlll"), *cover])
    yield from chapters


def _part_finding(part: RecordedPart | None, words: Words) -> Span:
    if part is None:
        return Span("—")
    model = part.model
    return finding(
        Status(model.verdict, model.is_outside) if isinstance(model, CaseRecord) else gravest_status(model), words
    )
