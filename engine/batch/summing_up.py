"""Sums up a judged batch: by member and by group, the inputs that it lacks or wastes, and its exit status."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Self

from ..evaluation import Need, Verdict
from ..messages import Message
from ..trace.json_line import BAD_INPUT, FAILS, OUTSIDE, WITHIN
from ..trace.wording import verdict_status
from .batch import Batch
from .judging import Judgement


class Status(NamedTuple):
    verdict: Verdict | Literal["error"]
    outside: bool

    @classmethod
    def of(cls, judgement: Judgement) -> Self:
        return cls("error" if judgement.faults else judgement.verdict, bool(judgement.breaches))

    @property
    def message(self) -> Message:
        return Message("batch.error") if self.verdict == "error" else verdict_status(self.verdict, self.outside)

    @property
    def is_plain(self) -> bool:
        """Whether nothing needs the reader's attention."""
        return self.verdict in ("pass", None) and not self.outside

    @property
    def severity(self) -> tuple[int, bool]:
        """Ranks a failure above an error, an error above no verdict, and a pass lowest."""
        return ("pass", None, "error", "fail").index(self.verdict), self.outside


class Envelope(NamedTuple):
    """One member and place under all the motions. Its cases are indices into the batch."""

    governing: int
    status: Status
    cases: list[int]


class Group(NamedTuple):
    name: str
    counts: Counter[Status]
    worst: int  # the case with the greatest demand


def _demand(judgement: Judgement) -> tuple[bool, float]:
    fails = judgement.verdict == "fail"
    return fails, judgement.ratio if judgement.ratio is not None else math.inf if fails else -1


def envelopes(batch: Batch) -> list[Envelope]:
    """The envelope of each member, the most demanded first."""
    judgements, statuses = batch.judgements, list(map(Status.of, batch.judgements))
    members: dict[tuple[str, str, int | None], list[int]] = defaultdict(list)
    for index, case in enumerate(batch.cases):
        members[case.key, case.place, case.line].append(index)
    found = []
    for cases in members.values():
        governing = max(cases, key=lambda n: (statuses[n].severity[0], _demand(judgements[n])))
        verdict = statuses[governing].verdict
        outside = verdict != "error" and any(statuses[n].outside for n in cases)
        found.append(Envelope(governing, Status(verdict, outside), cases))
    return sorted(found, key=lambda own: (_demand(judgements[own.governing]), own.status.severity), reverse=True)


def count_statuses(statuses: Iterable[Status]) -> Counter[Status]:
    """How often each status occurs, the gravest first."""
    return Counter(dict(sorted(Counter(statuses).items(), key=lambda pair: pair[0].severity, reverse=True)))


def groups(batch: Batch, members: Sequence[Envelope]) -> list[Group]:
    """The storeys or other groups, in the schedule's order."""
    by_group: dict[str, list[Envelope]] = {name: [] for name in batch.group_names}
    for member in members:
        by_group[batch.cases[member.governing].group].append(member)
    return [
        Group(name, count_statuses(m.status for m in own), own[0].governing) for name, own in by_group.items() if own
    ]


def verdict_needs(batch: Batch) -> list[Need]:
    """What the cases with no verdict lack. One case is rerun for each distinct list of needs."""
    lists = (tuple(judgement.pattern.line.get("verdict_needs", ())) for judgement in batch.judgements)
    examples = {needs: index for index, needs in enumerate(lists) if needs}
    return [need for index in examples.values() for need in batch.outcome(index).verdict_needs]


def unused_inputs(batch: Batch) -> list[str]:
    """Inputs that every case which gives them leaves unused."""
    pairs = zip(batch.cases, batch.judgements, strict=True)
    kinds = {(judged.pattern, case.motion, tuple(case.inputs)) for case, judged in pairs if not judged.faults}
    used: set[str] = set()
    for pattern, motion, given in kinds:
        used |= {*batch.common[motion].inputs, *given} - set(pattern.line["unused"])
    unused = dict.fromkeys(name for pattern in batch.patterns for name in pattern.line["unused"])
    return [name for name in unused if name not in used]


def overruled_inputs(batch: Batch) -> list[str]:
    """Inputs given for all rows that no row takes, since each has a cell of its own."""
    cases = [case for case, judgement in zip(batch.cases, batch.judgements, strict=True) if not judgement.faults]
    names = dict.fromkeys(name for common in batch.common.values() for name in common.inputs)
    return [name for name in names if cases and all(name in case.inputs for case in cases)]


def exit_status(batch: Batch) -> int:
    if batch.refused:
        return BAD_INPUT
    if any(pattern.line["verdict"] == "fail" for pattern in batch.patterns):
        return FAILS
    return OUTSIDE if any(pattern.line["out_of_range"] for pattern in batch.patterns) else WITHIN
