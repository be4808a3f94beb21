"""Members matched to their histories by key. What is repeated, or in one file only, becomes an error of its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import InputError
from .members import Member, MemberTable, RowReader
from .sources import Slot, Staged


@dataclass(slots=True)
class Item:
    """One case of a batch: a place on a member, under one motion."""

    key: str
    place: str
    motion: str
    name: str = ""
    group: str = ""
    origin: str = ""
    inputs: Mapping[str, str] = field(default_factory=dict)
    addresses: tuple[float, ...] = ()  # one for each of the motion's sources
    faults: tuple[str, ...] = ()

    @property
    def member(self) -> str:
        """'6G2 (602) i'; for an element and point, '14/2'."""
        label = f"{self.name} ({self.key})" if self.name and self.key and self.name != self.key else self.key
        return f"{label or self.name}{'/' if self.place.isdigit() else ' '}{self.place}".strip()

    @property
    def label(self) -> str:
        return f"{self.member}, {self.motion}" if self.motion else self.member

    def error(self, faults: Sequence[str]) -> str:
        return str(InputError(*faults).within(self.label).within(self.origin))


def recorded_places(staged: Sequence[Staged]) -> dict[str, list[str]]:
    """The places of each key in any file of any motion, so that one file's lack is noticed."""
    places: dict[str, dict[str, None]] = defaultdict(dict)
    for part in staged:
        for key, place in part.addresses:
            places[key].update(dict.fromkeys((*part.places, place)))
    return {key: [place for place in found if place] or [""] for key, found in places.items()}


def join(
    motion: str,
    table: MemberTable | None,
    reader: RowReader | None,
    staged: Sequence[Staged],
    places: Mapping[str, list[str]],
) -> Iterator[Item]:
    """In the schedule's order, and then whatever only the histories have."""
    listed: set[Slot] = set()
    for member in table.members if table and reader else ():
        assert reader is not None
        inputs, faults = _row(member, reader)
        for place in places.get(member.key, [""]) if member.place is None else [member.place]:
            addresses, lacking = _addresses((member.key, place), staged) if staged and member.key else ((), ())
            if places:
                listed.update([(member.key, place), (member.key, "")])
            labels = member.name, member.group, member.origin
            yield Item(member.key, place, motion, *labels, inputs, addresses, faults + lacking)
    unlisted = [(key, place) for key, own in places.items() for place in own if (key, place) not in listed]
    for key, place in unlisted:
        addresses, lacking = _addresses((key, place), staged)
        if table and staged:
            file = staged[0].source.summary.file.path
            lacking = (f"key {f'{key} {place}'.strip()} is in {file} but not in {table.file.path}",)
        if staged:
            yield Item(key, place, motion, addresses=addresses, faults=lacking)


def _row(member: Member, reader: RowReader) -> tuple[dict[str, str], tuple[str, ...]]:
    try:
        return ({}, (member.fault,)) if member.fault else (reader.inputs(member.cells), ())
    except InputError as error:
        return {}, error.faults


def _addresses(slot: Slot, staged: Sequence[Staged]) -> tuple[tuple[float, ...], tuple[str, ...]]:
    addresses, faults = [], []
    for part in staged:
        # A file with one column a member serves all its places.
        address = part.addresses.get(slot, part.addresses.get((slot[0], "")))
        if address is None:
            faults.append(f"key {' '.join(slot).strip()} has no history in {part.source.summary.file.path}")
        else:
            addresses.append(address)
    return tuple(addresses), tuple(faults)
