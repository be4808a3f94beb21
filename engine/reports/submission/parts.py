"""The parts of a submission, and the context by which their sheets share one appendix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...batch.running import Batch, Envelope, Status
from ...packs.models import Citation
from ...packs.ruleset import Ruleset
from ...trace.trace import Trace
from ..sheet.context import SheetContext


@dataclass(frozen=True)
class CasePart:
    name: str
    trace: Trace

    @property
    def ruleset(self) -> Ruleset:
        return self.trace.outcome.ruleset

    @property
    def details(self) -> Mapping[str, str]:
        return self.trace.outcome.case.project

    @property
    def revisions(self) -> Sequence[Mapping[str, str]]:
        return self.trace.outcome.case.revisions

    @property
    def statuses(self) -> list[Status]:
        return [Status(self.trace.outcome.verdict, bool(self.trace.breaches))]


@dataclass(frozen=True)
class BuildingPart:
    name: str
    batch: Batch
    members: Sequence[Envelope]

    @property
    def ruleset(self) -> Ruleset:
        return self.batch.ruleset

    @property
    def details(self) -> Mapping[str, str]:
        return self.batch.project.details

    @property
    def revisions(self) -> Sequence[Mapping[str, str]]:
        return self.batch.project.revisions

    @property
    def statuses(self) -> list[Status]:
        return [member.status for member in self.members]


Part = CasePart | BuildingPart


class PartContext(SheetContext):
    """A sheet whose citations lead to the appendix, by the numbers that the sources have there."""

    def join(self, citations: dict[str, Citation]) -> None:
        """Add this sheet's clauses to those of the earlier parts, and number the sources as they all do."""
        citations |= {citation.key: citation for citation in self.trace.citations}
        sources = dict.fromkeys(citation.source_key for citation in citations.values())
        self.source_numbers = {key: number for number, key in enumerate(sources, 1)}

    def anchor(self, kind: str, name: object) -> str:
        is_shared = kind in ("clause", "erratum")
        return f"{kind}-{name}" if is_shared and self.linked else super().anchor(kind, name)

    def clause_anchor(self, citation: Citation) -> str:
        return self.anchor("clause", citation.key)


class Chapter(NamedTuple):
    """A part at its place in the document."""

    number: int
    title: str
    part: Part
    sheet: PartContext | None  # of the case, or of a building's worked member if any member was judged

    @property
    def anchor(self) -> str:
        return f"part-{self.number}"
