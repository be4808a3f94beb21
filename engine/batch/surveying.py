"""Surveys the limits of a project's cases, and keeps each member's gravest reading of each limit."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..messages import InputError, Message
from ..progress import Progress
from ..studies.limits import Reading, Surveyed
from ..trace.json_line import BAD_INPUT, OUTSIDE, WITHIN
from .batch import Batch
from .judging import Judgement
from .running import shares_of


def surveyed_cases(batch: Batch, progress: Progress) -> Iterator[tuple[int, Surveyed]]:
    """Each case that is good input, with its index. The faults of the others go into the batch's judgements."""
    runner, done = batch.rules.runner(), 0
    for share in shares_of(batch):
        job = batch.job(share).fetched()
        for position, index in enumerate(share):
            try:
                surveyed = Surveyed(runner, job.case(position))
            except InputError as error:
                batch.judgements[index] = Judgement(faults=error.found)
            else:
                batch.judgements[index] = Judgement()
                yield index, surveyed
            done += 1
            progress.say(Message("batch.checked", done, len(batch.cases)), done, len(batch.cases))
    progress.clear()


class Tightest(NamedTuple):
    """The case of a project in which a limit has its gravest reading."""

    label: str
    surveyed: Surveyed
    reading: Reading


@dataclass
class MemberLimits:
    """One member and place, under all the motions."""

    name: str
    readings: dict[Hashable, Reading] = field(default_factory=dict)  # by limit
    is_refused: bool = False


@dataclass
class ProjectLimits:
    batch: Batch
    members: list[MemberLimits]  # in the schedule's order
    limits: dict[Hashable, Tightest]

    @property
    def exit_status(self) -> int:
        is_outside = any(tightest.reading.state == "outside" for tightest in self.limits.values())
        return BAD_INPUT if self.batch.refused else OUTSIDE if is_outside else WITHIN


def gathered(batch: Batch, cases: Iterator[tuple[int, Surveyed]]) -> ProjectLimits:
    """Sum up `surveyed_cases`. Only the tightest cases are kept whole, which bounds the memory."""
    places = [(case.key, case.place, case.line) for case in batch.cases]
    members = {place: MemberLimits(case.member) for place, case in zip(places, batch.cases, strict=True)}
    limits: dict[Hashable, Tightest] = {}
    for index, surveyed in cases:
        own = members[places[index]].readings
        for reading in surveyed.readings:
            key = reading.form.key
            if key not in own or reading.gravity < own[key].gravity:
                own[key] = reading
            if key not in limits or reading.gravity < limits[key].reading.gravity:
                limits[key] = Tightest(batch.cases[index].label, surveyed, reading)
    for index in batch.refused:
        members[places[index]].is_refused = True
    return ProjectLimits(batch, list(members.values()), limits)
