"""The parts of a submission, and the context by which their sheets share one appendix."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...batch.batch import Batch
from ...batch.summing_up import Envelope, Status
from ...packs.ruleset import Ruleset
from ...packs.source_models import Citation
from ...trace.trace import Trace, trace
from ..sheet.context import SheetContext

MOST_WAYS = 60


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

    def citations(self) -> Iterator[Citation]:
        """The clauses of one member for each way through the rules: each mix of choices, breaches and remarks."""
        batch, ways = self.batch, dict[object, int]()
        choices = [name for name, entry in self.ruleset.public.items() if not entry.quantity.is_number]
        for index, (case, judgement) in enumerate(zip(batch.cases, batch.judgements, strict=True)):
            if not judgement.faults:
                ways.setdefault((case.motion, judgement.pattern, *map(case.inputs.get, choices)), index)
        for index in islice(ways.values(), MOST_WAYS):
            yield from trace(batch.outcome(index)).citations


Part = CasePart | BuildingPart


class PartContext(SheetContext):
    """A sheet whose citations lead to the appendix, by the numbers that the sources have there."""

    def __init__(self, trace: Trace, language: str, chapter: int, *, linked: bool, full: bool) -> None:
        super().__init__(trace, language, linked=linked, prefix=f"part-{chapter}-", full=full)
        self.chapter = chapter

    def join(self, citations: dict[str, Citation], more: Iterable[Citation] = ()) -> None:
        """Add this sheet's clauses and `more` to those of the earlier parts, and number the sources as they all do."""
        citations |= {citation.key: citation for citation in (*self.trace.citations, *more)}
        sources = dict.fromkeys(citation.source_key for citation in citations.values())
        self.source_numbers = {key: number for number, key in enumerate(sources, 1)}

    def exhibit_number(self, number: int) -> str:
        return f"{self.chapter}-{number}"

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
    sheet: SheetContext | None  # of the case, or of a building's worked member if any member was judged

    @property
    def anchor(self) -> str:
        return f"part-{self.number}"
