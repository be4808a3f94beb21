"""The record of a submission, which holds the ordinary record of each of its parts, and how two are compared."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from ..messages import Message, faults_within
from .changes import ABSENT, Change, as_text, changes_between, differing, verdict_of
from .models import AnyRecord, CaseRecord, Heading, Part, revision_rows
from .reading import as_model, check_heading, sound
from .record import Record

SUBMISSION = "submission"


class PartEntry(Part):
    name: str
    """The name of its case or project file."""
    folder: str
    """That file's folder, from the submission's."""
    record: dict[str, Any]


class SubmissionRecord(Heading):
    """The audit record of a submission."""

    kind: Literal["submission"]
    project: dict[str, str]
    """What the cover says."""
    revisions: list[dict[str, str]]
    folder: str
    """Of the file that gave the cover, from the submission's."""
    parts: Annotated[list[PartEntry], Field(min_length=1)]

    @property
    def details(self) -> dict[str, str]:
        """The texts of its [project] table."""
        return self.project

    @property
    def descriptions(self) -> dict[str, str]:
        return {f"project.{key}": text for key, text in self.project.items()} | revision_rows(self.revisions)


class RecordedPart(NamedTuple):
    name: str
    folder: str
    record: Record
    model: AnyRecord


def as_submission(record: Record) -> tuple[SubmissionRecord, list[RecordedPart]]:
    """A submission's record, and each of its parts, validated."""
    submission, parts = sound(SubmissionRecord, record), []
    for entry in submission.parts:
        with faults_within(as_text(entry.name)):
            check_heading(entry.record)
            parts.append(RecordedPart(as_text(entry.name), entry.folder, entry.record, as_model(entry.record)))
    return submission, parts


@dataclass(frozen=True)
class PartChange(Change):
    """A change inside one part of a submission."""

    part: str = ""

    @property
    def message(self) -> Message:
        return Message("submission.in-part", self.part, super().message)


def paired_parts(
    old: list[RecordedPart], new: list[RecordedPart]
) -> Iterator[tuple[RecordedPart | None, RecordedPart | None]]:
    """Each part with its earlier self: that of its name, or else the only other part of its check on either side."""

    def subject(part: RecordedPart) -> tuple[str, str]:
        return part.model.kind, part.model.outline.check

    earlier = {(part.name, part.model.kind): part for part in old}
    pairs = [(earlier.pop((part.name, part.model.kind), None), part) for part in new]
    unpaired = [subject(after) for before, after in pairs if before is None]
    for before, after in pairs:
        alike = [key for key, part in earlier.items() if subject(part) == subject(after)]
        is_renamed = before is None and len(alike) == 1 == unpaired.count(subject(after))
        yield earlier.pop(alike[0]) if is_renamed else before, after
    yield from ((part, None) for part in earlier.values())


def submission_changes(old: Record, new: Record) -> Iterator[Change]:
    """Every difference between two submissions. A part that came or went is a change of verdict."""
    (was, old_parts), (now, new_parts) = as_submission(old), as_submission(new)
    yield from differing("case", was.descriptions, now.descriptions)
    for before, after in paired_parts(old_parts, new_parts):
        if before and after:
            if before.name != after.name:
                yield Change("case", Message("submission.file"), before.name, after.name)
            for change in changes_between(before.model, after.model):
                yield PartChange(**vars(change), part=after.name)
        elif part := before or after:
            found = verdict_of(part.model) if isinstance(part.model, CaseRecord) else Message("submission.a-building")
            yield Change("verdict", part.name, found if before else ABSENT, found if after else ABSENT)
