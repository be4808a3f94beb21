"""Where each member stands: its envelope over the motions, the counts, and the worst of each group."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..evaluation.outcome import Verdict
from ..packs.schema import Text
from ..trace import wording
from ..trace.digits import ratio_text
from ..trace.json_line import BAD_INPUT, FAILS, OUTSIDE, WITHIN
from .judging import Judgement
from .running import Batch

_ERROR = Text(en="ERROR", ja="入力エラー")


class Status(NamedTuple):
    verdict: Verdict | Literal["error"]
    outside: bool

    @classmethod
    def of(cls, judgement: Judgement) -> "Status":
        return cls("error" if judgement.faults else judgement.verdict, bool(judgement.breaches))

    def text(self, language: str = "en") -> str:
        return _ERROR(language) if self.verdict == "error" else wording.status(self.verdict, self.outside, language)

    @property
    def severity(self) -> tuple[int, bool]:
        """A known failure is not hidden by an error, and a pass hides nothing."""
        return ("pass", None, "error", "fail").index(self.verdict), self.outside


class Standing(NamedTuple):
    """One member and place, under all the motions."""

    index: int  # type: ignore[assignment]  # of the governing case
    status: Status
    cases: list[int]


@dataclass(frozen=True)
class Group:
    name: str
    counts: Counter[Status]
    worst: Standing


def shown_ratio(judgement: Judgement) -> str:
    return "" if judgement.ratio is None else ratio_text(judgement.ratio, holds=judgement.verdict == "pass")


def _demand(judgement: Judgement) -> tuple[bool, float]:
    fails = judgement.verdict == "fail"
    return fails, judgement.ratio if judgement.ratio is not None else math.inf if fails else -1


def envelope(batch: Batch) -> list[Standing]:
    """The members, the most demanded first."""
    judgements = batch.judgements
    members: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for index, item in enumerate(batch.items):
        members[item.key, item.place, item.origin].append(index)
    standings = []
    for cases in members.values():
        if len(cases) == 1:
            standings.append(Standing(cases[0], Status.of(judgements[cases[0]]), cases))
            continue
        governing = max(cases, key=lambda n: (Status.of(judgements[n]).severity[0], _demand(judgements[n])))
        verdict = Status.of(judgements[governing]).verdict
        outside = verdict != "error" and any(judgements[n].breaches for n in cases)
        standings.append(Standing(governing, Status(verdict, outside), cases))
    return sorted(standings, key=lambda s: (_demand(judgements[s.index]), s.status.severity), reverse=True)


def count(statuses: Iterable[Status]) -> Counter[Status]:
    """The gravest first."""
    return Counter(dict(sorted(Counter(statuses).items(), key=lambda pair: pair[0].severity, reverse=True)))


def groups(batch: Batch, standings: Sequence[Standing]) -> list[Group]:
    """In the schedule's order; none if it has no grouping column."""
    if not (batch.table and batch.table.group_heading):
        return []
    members: dict[str, list[Standing]] = {item.group: [] for item in batch.items}
    for standing in standings:
        members[batch.items[standing.index].group].append(standing)
    return [Group(name, count(s.status for s in own), own[0]) for name, own in members.items() if own]


def unused_inputs(batch: Batch) -> list[str]:
    """Inputs that every case which gives them leaves unused."""
    unused: dict[str, None] = {}
    used: set[str] = set()
    seen = set()
    for item, judgement in zip(batch.items, batch.judgements, strict=True):
        if not judgement.faults and (pattern := (id(judgement.shared), item.motion)) not in seen:
            seen.add(pattern)
            unused |= dict.fromkeys(judgement.shared["unused"])
            used |= {*batch.common[item.motion].inputs, *item.inputs} - set(judgement.shared["unused"])
    return [name for name in unused if name not in used]


def overruled_inputs(batch: Batch) -> list[str]:
    """Inputs given for all rows that no row takes, since each has a cell of its own."""
    items = [item for item, judgement in zip(batch.items, batch.judgements, strict=True) if not judgement.faults]
    names = dict.fromkeys(name for case in batch.common.values() for name in case.inputs)
    return [name for name in names if items and all(name in item.inputs for item in items)]


def exit_status(batch: Batch) -> int:
    judgements = batch.judgements
    if any(judgement.faults for judgement in judgements):
        return BAD_INPUT
    if any(judgement.verdict == "fail" for judgement in judgements):
        return FAILS
    return OUTSIDE if any(judgement.breaches for judgement in judgements) else WITHIN
