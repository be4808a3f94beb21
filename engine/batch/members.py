"""Turns the schedule's rows into inputs, and joins them to their histories. A bad cell or key spoils only its row."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ..evaluation import InputFile, Runner
from ..files import file_digest, locate
from ..messages import Fault, InputError, Message, fault, faults_within, quoted
from ..readers.cells import BadCell, check_readable, key_text, number_text, plain
from ..readers.documents import ColumnName
from ..readers.headings import column_unit, find_column, matching_columns
from ..readers.schedule import DITTO, Schedule, read_schedule
from ..trace.wording import member_label
from ..units.unit import split_quantity
from .columns import Location, location_text
from .project import ColumnEntry, Project, TableEntry
from .staging import StagedFile

GROUP_HEADINGS = ("階", "層", "storey", "story", "floor", "level")
_CONTROLS = re.compile("[\\x00-\\x1f\\x7f-\\x9f]")  # a terminal would obey them


@dataclass(slots=True)
class Member:
    key: str
    place: str | None  # None: the row serves every place
    name: str
    group: str
    line: int
    cells: list[str]
    faults: tuple[Fault, ...]
    carried: tuple[str, ...] = ()


class MemberTable:
    """A project's schedule, with a member for each row."""

    def __init__(self, project: Project, entry: TableEntry) -> None:
        labels = {"key": entry.key, "name": entry.name, "place": entry.place, "group": entry.group}
        named = {role: column for role, column in labels.items() if column is not None}
        wanted = [*named.values(), *(c.column for motion in project.motions for c in motion.columns.values())]
        path = locate(project.folder, entry.file)
        self.schedule = schedule = self._read(path, entry, wanted, len(named))
        self.file = InputFile(entry.file, file_digest(path))
        self.blanks = {"", *map(plain, entry.blank)}
        self.columns = dict(zip(wanted, schedule.columns, strict=True))
        roles = {role: self.columns[column] for role, column in named.items()}
        storeys = [n for name in GROUP_HEADINGS for n in matching_columns(schedule.headings, name)]
        if storeys:
            roles.setdefault("group", storeys[0])
        self.group_heading = str(schedule.headings[roles["group"]]) if "group" in roles else ""
        self.notes = [self.placed(fault(None, "common.verbatim", text=one_line(t)), n) for n, t in schedule.notes]
        self.group_order: list[str] = []  # where the rows do not come in the order of their groups
        self.members = _members(schedule, roles)
        # Found after the rows are, so that carrying a column cannot change which rows are members.
        with faults_within("table.carry"):
            carried = dict.fromkeys(find_column(schedule.headings, n, len(schedule.headings)) for n in entry.carry)
        headings = [one_line(str(schedule.headings[column])) for column in carried]
        self.carried_headings = [
            heading if heading and headings.count(heading) == 1 else f"{heading} [{column + 1}]".strip()
            for heading, column in zip(headings, carried, strict=True)
        ]
        _carry(self.members, list(carried))

    def _read(self, path: Path, entry: TableEntry, wanted: Sequence[ColumnName], labels: int) -> Schedule:
        return read_schedule(path, wanted, entry.sheet, entry.decimal, labels)

    def explained(self, case: "MemberCase", faults: Sequence[Fault]) -> list[Fault]:
        """The faults of a case, with whatever the table knows of their cause."""
        return list(faults)

    def placed(self, found: Fault, line: int) -> Fault:
        return found.within(self.schedule.place(line)).within(self.file.path)


def one_line(text: str) -> str:
    return " ".join(_CONTROLS.sub(" ", text).split())


def _carry(members: Sequence[Member], columns: Sequence[int]) -> None:
    """Give each member the text of these columns. Ditto marks are spelled out, since reports reorder the rows."""
    above = ("",) * len(columns)
    for member in members if columns else ():
        cells = (member.cells[column] for column in columns)
        texts = ("" if isinstance(cell, BadCell) else one_line(cell) for cell in cells)
        member.carried = above = tuple(a if text in DITTO else text for text, a in zip(texts, above, strict=True))


def _members(schedule: Schedule, roles: Mapping[str, int]) -> list[Member]:
    def label(cells: list[str], role: str) -> str:
        cell = cells[roles[role]] if role in roles else ""
        return "" if isinstance(cell, BadCell) else one_line(cell)

    members = []
    rows_of: dict[tuple[str, str | None], list[Member]] = defaultdict(list)
    for line, cells in schedule.rows:
        key = key_text(label(cells, "key"))
        faults: tuple[Fault, ...] = () if key else (fault(None, "batch.no-key"),)
        place = key_text(label(cells, "place")) if "place" in roles else None
        try:
            check_readable(cells[roles["key"]])
        except InputError as error:
            key, faults = "", error.within(Message("batch.the-key")).found
        if line in schedule.faults:
            faults = (Fault(schedule.faults[line]),)
        members.append(Member(key, place, label(cells, "name"), label(cells, "group"), line, cells, faults))
        rows_of[key, place].append(members[-1])
    for (key, _), alike in rows_of.items():
        if key and len(alike) > 1:
            places = [schedule.place(member.line) for member in alike[:4]]
            for member in alike:
                member.faults = (fault(None, "batch.repeated-key", key=key, places=places),)
    return members


class RowReader:
    """Spells each row's cells as a case file would, for the columns of one motion."""

    def __init__(self, table: MemberTable, runner: Runner, columns: Mapping[str, ColumnEntry]) -> None:
        self.table = table
        self.columns: list[tuple[str, int, tuple[str, int] | None]] = []
        for name, entry in columns.items():
            column = table.columns[entry.column]
            is_number = runner.public[name].quantity.is_number
            unit = column_unit(table.schedule.headings[column], entry.unit, entry.column) if is_number else None
            self.columns.append((name, column, unit))
        # Typed, because a spreadsheet's own number reads differently from the same text.
        self._typed = lru_cache(maxsize=2**16, typed=True)(self._spell)

    def __iter__(self) -> Iterator[tuple[Member, dict[str, str], tuple[Fault, ...]]]:
        """Each member, with its inputs or else its faults."""
        for member in self.table.members:
            inputs, faults = {}, member.faults
            for name, column, unit in () if faults else self.columns:
                try:
                    if typed := self._typed(member.cells[column], unit):
                        inputs[name] = typed
                except InputError as error:
                    faults += error.within(name).within(Message("common.column", column + 1)).found
            yield member, {} if faults else inputs, faults

    def _spell(self, cell: str, heading_unit: tuple[str, int] | None) -> str:
        check_readable(cell)
        if plain(cell) in self.table.blanks:
            return ""
        if plain(cell).casefold() in ("-", "―", "n/a", "na"):
            raise InputError(fault(None, "batch.zero-or-nothing", quoted=quoted(cell), cell=cell))
        if heading_unit is None:
            return plain(cell)
        (unit, power), text = heading_unit, number_text(cell, self.table.schedule.decimal)
        number, own_unit, is_fraction = split_quantity(text)
        if power and (own_unit or is_fraction):
            raise InputError(fault(None, "batch.not-a-bare-number", cell=quoted(cell), power=power))
        if power:
            text = f"{number * 10.0**power:.15g}"
        return text if own_unit else f"{text} {unit}".strip()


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
    carried: tuple[str, ...] = ()  # under the table's `carried_headings`

    @property
    def member(self) -> str:
        return member_label(self.key, self.name, self.place)

    @property
    def label(self) -> str:
        return f"{self.member}, {self.motion}" if self.motion else self.member

    @property
    def identity(self) -> dict[str, str]:
        """The keys that name the case in a line of JSON."""
        labels = {"name": self.name, "group": self.group, "motion": self.motion}
        return {"key": self.key, "place": self.place, **{role: text for role, text in labels.items() if text}}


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
            yield MemberCase(member.key, place, motion, *labels, inputs, addresses, faults + lacking, member.carried)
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
