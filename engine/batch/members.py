"""The schedule's rows as inputs. A bad cell spoils its own row and no other."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError, quoted
from ..evaluation.case import InputFile
from ..evaluation.runner import Runner
from ..readers.cells import BadCell, check_readable, key_text, number_text, plain
from ..readers.chunks import file_digest
from ..readers.headings import column_unit, matching_columns
from ..readers.schedule import Schedule, read_schedule
from ..readers.text import locate
from ..units.numbers import split_quantity
from .project import ColumnEntry, Project, TableEntry

GROUP_HEADINGS = ("階", "層", "storey", "story", "floor", "level")
_CONTROLS = re.compile("[\\x00-\\x1f\\x7f-\\x9f]")  # a terminal would obey them


@dataclass(slots=True)
class Member:
    key: str
    place: str | None  # None: the row serves every place
    name: str
    group: str
    origin: str  # the file and line
    cells: list[str]
    fault: str


class MemberTable:
    def __init__(self, project: Project, entry: TableEntry) -> None:
        labels = {"key": entry.key, "name": entry.name, "place": entry.place, "group": entry.group}
        named = {role: column for role, column in labels.items() if column is not None}
        wanted = [*named.values(), *(c.column for motion in project.motions for c in motion.columns.values())]
        path = locate(project.folder, entry.file)
        try:
            self.schedule = schedule = read_schedule(path, wanted, entry.sheet, entry.decimal, len(named))
            self.file = InputFile(entry.file, file_digest(path))
        except InputError as error:
            raise error.within(entry.file) from None
        self.blanks = {"", *map(plain, entry.blank)}
        self.columns = dict(zip(wanted, schedule.columns, strict=True))
        roles = {role: self.columns[column] for role, column in named.items()}
        storeys = [n for name in GROUP_HEADINGS for n in matching_columns(schedule.headings, name)]
        if storeys:
            roles.setdefault("group", storeys[0])
        self.group_heading = str(schedule.headings[roles["group"]]) if "group" in roles else ""
        self.notes = [f"{entry.file}: {schedule.place(line)}: {_one_line(text)}" for line, text in schedule.notes]
        self.members = _members(schedule, entry.file, roles)

    def reader(self, runner: Runner, columns: Mapping[str, ColumnEntry]) -> "RowReader":
        try:
            return RowReader(self, runner, columns)
        except InputError as error:
            raise error.within(self.file.path) from None


def _one_line(text: str) -> str:
    return " ".join(_CONTROLS.sub(" ", text).split())


def _members(schedule: Schedule, file: str, roles: Mapping[str, int]) -> list[Member]:
    def label(cells: list[str], role: str) -> str:
        cell = cells[roles[role]] if role in roles else ""
        return "" if isinstance(cell, BadCell) else _one_line(cell)

    members = []
    rows_of: dict[tuple[str, str | None], list[int]] = defaultdict(list)
    for index, (line, cells) in enumerate(schedule.rows):
        key, fault = key_text(label(cells, "key")), schedule.faults.get(line, "")
        place = key_text(label(cells, "place")) if "place" in roles else None
        try:
            check_readable(cells[roles["key"]])
        except InputError as error:
            key, fault = "", fault or f"the key: {error}"
        if key:
            rows_of[key, place].append(index)
        origin = f"{file}: {schedule.place(line)}"
        fault = fault or ("" if key else "the row has no key")
        members.append(Member(key, place, label(cells, "name"), label(cells, "group"), origin, cells, fault))
    for (key, _), indices in rows_of.items():
        if len(indices) > 1:
            places = " and ".join(schedule.place(schedule.rows[index][0]) for index in indices[:4])
            for index in indices:
                members[index].fault = f"key {key} is repeated, at {places}"
    return members


class RowReader:
    """A row's cells, as a case file would spell them."""

    def __init__(self, table: MemberTable, runner: Runner, columns: Mapping[str, ColumnEntry]) -> None:
        self.decimal, self.blanks = table.schedule.decimal, table.blanks
        self.columns: list[tuple[str, int, tuple[str, int] | None]] = []
        for name, entry in columns.items():
            column = table.columns[entry.column]
            is_number = runner.public[name].quantity.is_number
            unit = column_unit(table.schedule.headings[column], entry.unit, entry.column) if is_number else None
            self.columns.append((name, column, unit))
        # Typed, because a spreadsheet's own number reads differently from the same text.
        self._typed = lru_cache(maxsize=2**16, typed=True)(self._spell)

    def inputs(self, cells: list[str]) -> dict[str, str]:
        inputs, faults = {}, []
        for name, column, unit in self.columns:
            try:
                if typed := self._typed(cells[column], unit):
                    inputs[name] = typed
            except InputError as error:
                faults.append(f"column {column + 1}: {name}: {error}")
        if faults:
            raise InputError(*faults)
        return inputs

    def _spell(self, cell: str, heading_unit: tuple[str, int] | None) -> str:
        check_readable(cell)
        if plain(cell) in self.blanks:
            return ""
        if plain(cell).casefold() in ("-", "―", "n/a", "na"):
            raise InputError(f'{quoted(cell)} could mean zero or nothing; clear the cell, or add blank = ["{cell}"]')
        if heading_unit is None:
            return plain(cell)
        (unit, power), text = heading_unit, number_text(cell, self.decimal)
        number, own_unit, is_fraction = split_quantity(text)
        if power and (own_unit or is_fraction):
            raise InputError(f"{quoted(cell)} is not a bare number, so the heading's 10^{power} may or may not apply")
        if power:
            text = f"{number * 10.0**power:.15g}"
        return text if own_unit else f"{text} {unit}".strip()
