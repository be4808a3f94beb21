"""Matches the schedule's rows to their histories by key. A key that only one of them has is a case with a fault."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import Fault, fault
from .columns import Location, location_text
from .members import RowReader
from .staging import StagedFile


@dataclass(slots=True)
class MemberCase:
    """One case of a batch: a place on a member, under one motion."""

    key: str
    place: str
    motion: str
    name: str = ""
    group: str = ""
    line: int | None = None  # in the schedule
    inputs: Mapping[str, str] = field(default_factory=dict)
    addresses: tuple[float, ...] = ()  # one for each of the motion's files
    faults: tuple[Fault, ...] = ()

    @property
    def member(self) -> str:
        """'6G2 (602) i'; for an element and point, '14/2'."""
        label = f"{self.name} ({self.key})" if self.name and self.key and self.name != self.key else self.key
        return f"{label or self.name}{'/' if self.place.isdigit() else ' '}{self.place}".strip()

    @property
    def label(self) -> str:
        return f"{self.member}, {self.motion}" if self.motion else self.member


def recorded_places(files: Iterable[StagedFile]) -> dict[str, list[str]]:
    """The places of each key in any of the files, so that a place that one file lacks is noticed."""
    places: dict[str, dict[str, None]] = defaultdict(dict)
    for file in files:
        for key, place in file.addresses:
            places[key].update(dict.fromkeys((*file.places, place)))
    return {key: [place for place in found if place] or [""] for key, found in places.items()}


def join(
    motion: str, reader: RowReader | None, files: Sequence[StagedFile], places: Mapping[str, list[str]]
) -> Iterator[MemberCase]:
    """The cases of one motion: in the schedule's order, and then those that only the histories have."""
    listed: set[Location] = set()
    for member, inputs, faults in reader or ():
        for place in places.get(member.key, [""]) if member.place is None else [member.place]:
            addresses, lacking = _addresses((member.key, place), files) if files and member.key else ((), ())
            if files:
                listed.update([(member.key, place), (member.key, "")])
            labels = member.name, member.group, member.line
            yield MemberCase(member.key, place, motion, *labels, inputs, addresses, faults + lacking)
    unlisted = [(key, place) for key, own in places.items() for place in own if files and (key, place) not in listed]
    for location in unlisted:
        addresses, lacking = _addresses(location, files)
        if reader:
            file, table = files[0].source.summary.file.path, reader.table.file.path
            lacking = (fault(None, "batch.not-in-schedule", key=location_text(location), file=file, table=table),)
        yield MemberCase(*location, motion, addresses=addresses, faults=lacking)


def _addresses(location: Location, files: Sequence[StagedFile]) -> tuple[tuple[float, ...], tuple[Fault, ...]]:
    addresses, faults = [], []
    for file in files:
        # A file with one column a member serves all its places.
        address = file.addresses.get(location, file.addresses.get((location[0], "")))
        if address is None:
            path = file.source.summary.file.path
            faults.append(fault(None, "batch.no-history", key=location_text(location), file=path))
        else:
            addresses.append(address)
    return tuple(addresses), tuple(faults)
