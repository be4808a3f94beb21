"""Two revisions of a case, a building or a submission, as one document."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...document.model import Block, Document, Paragraph, Section, Span, Table
from ...evaluation import Catalogue
from ...messages import InputError, Words
from ...records.changes import changes_between, differing, verdict_of
from ...records.models import AnyRecord, BatchRecord, CaseRecord
from ...records.reading import as_model
from ...records.record import Record, fingerprint
from ...records.submission import SUBMISSION, RecordedPart, as_submission, paired_parts
from ...version import __version__
from .building import building_sections, gravest_status
from .case import case_sections
from .context import RevisionContext, Row


class Side(NamedTuple):
    """One of the two revisions."""

    name: str  # of its file
    record: Record

    @property
    def project(self) -> dict[str, str]:
        """Its [project] table."""
        holder = self.record.get("case") or self.record
        table = holder["project"].get("project") if self.record["kind"] == "batch" else holder["project"]
        pairs = table.items() if isinstance(table, Mapping) else ()
        return {key: text for key, text in pairs if isinstance(text, str)}


def revision_document(old: Side, new: Side, checks: Catalogue, language: str) -> Document:
    """The document, without its title block."""
    words, subtitle = Words(language, "revision"), ""
    if new.record["kind"] == SUBMISSION:
        sections = list(_submission_sections(old.record, new.record, checks, words))
    else:
        after = as_model(new.record)
        revision = _context(after, checks, words)
        sections, subtitle = list(_sections(as_model(old.record), after, revision)), _title(after, revision)
    return Document(
        title=words("document-title"),
        language=language,
        sections=[Section(words("compared"), list(_compared([old, new], words))), *sections],
        subtitle=subtitle,
        footer=words("running-foot", __version__, *(side.record["fingerprint"][:16] for side in (old, new))),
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
            Span(side.record["fingerprint"][:16], "code"),
        ]
        for role, side in zip(("before", "after"), sides, strict=True)
    ]
    yield Table(["", *map(words, ("file", "revision", "date", "fingerprint"))], rows, "lwwll")
    for side in sides:
        if fingerprint(side.record) != side.record["fingerprint"]:
            yield Paragraph([Span(words("warning"), "alert"), " ", words("edited", side.name)])


def _submission_sections(old: Record, new: Record, checks: Catalogue, words: Words) -> Iterator[Section]:
    """A table of the parts, and then the sections of each part that changed."""
    (was, old_parts), (now, new_parts) = as_submission(old), as_submission(new)
    plain, rows, chapters = RevisionContext(None, words), list[Row](), list[Section]()
    for before, after in paired_parts(old_parts, new_parts):
        state = "part-added" if before is None else "part-removed" if after is None else "part-same"
        if before and after and changes_between(before.model, after.model):
            state, revision = "part-changed", _context(after.model, checks, words)
            chapters.append(Section(after.name, [Paragraph(_title(after.model, revision))]))
            chapters += (replace(each, level=2) for each in _sections(before.model, after.model, revision))
        names = dict.fromkeys(part.name for part in (before, after) if part)
        rows.append([" → ".join(names), words(state), _part_finding(before, words), _part_finding(after, words)])
    changes = differing("case", was.descriptions, now.descriptions)
    cover: list[Row] = [[plain.description(str(c.name)), words.show(c.before), words.show(c.after)] for c in changes]
    tables = [*plain.table(["file", "state"], rows, "wlll"), *plain.table(["subject"], cover, "wWW", "descriptions")]
    yield Section(words("parts"), tables)
    yield from chapters


def _part_finding(part: RecordedPart | None, words: Words) -> Span:
    if part is None:
        return Span("—")
    if isinstance(part.model, CaseRecord):
        is_plain = part.model.verdict != "fail" and all(limit.state != "outside" for limit in part.model.limits)
        return Span(words(verdict_of(part.model)), "plain" if is_plain else "alert")
    status = gravest_status(part.model)
    return Span(words(status.message), "plain" if status.is_plain else "alert")
