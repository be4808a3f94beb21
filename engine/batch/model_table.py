"""An ST-Bridge model as a project's schedule: the inputs that it gives, and what it leaves out or cannot give."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..evaluation import Runner
from ..messages import Fault, InputError, Message, fault, quoted, suggestion
from ..packs.names import folded
from ..readers.cells import key_text
from ..readers.documents import ColumnName
from ..readers.headings import Heading, find_column
from ..readers.schedule import Schedule
from ..readers.st_bridge import GirderEnd, Label, read_model
from .members import MemberCase, MemberTable, one_line
from .project import ColumnEntry, ModelEntry, Project, TableEntry

_OF_SECTION = ("section", "root_radius", "corner_radius")
_H_SIZES = ("beam_depth", "flange_width", "web_thickness", "flange_thickness")
_OF_MEMBER = ("grade", "span", "column_depth")
LENGTHS = ("span", "column_depth", *_H_SIZES, "root_radius", "diameter", "thickness", "corner_radius")
_HEADINGS = [
    *map(Heading, ("key", "place", "mark", "storey", "section", "grade")),
    *(Heading(name, "mm") for name in LENGTHS),
]


class Finding(NamedTuple):
    """Something that a reader of the report must know, and the members that it concerns."""

    message: Message
    members: list[Label]


def with_model_columns(project: Project, runner: Runner) -> Project:
    """The project, with a column for each input that its model can give and its check takes."""
    entry = project.table
    if not isinstance(entry, ModelEntry):
        return project
    offered = (*_OF_SECTION, *_H_SIZES, *_OF_MEMBER)
    faults = [
        fault("table.ignore", "model.not-given", name=quoted(name), names=list(offered))
        for name in entry.ignore
        if name not in offered
    ]
    for name, grade in entry.grades.items() if "grade" in runner.public else ():
        faults += [replace(each, place=(f"table.grades.{name}",)) for each in runner.read_inputs({"grade": grade})[1]]
    if faults:
        raise InputError(*faults)
    sizes: Sequence[str] = _H_SIZES if "beam_depth" in runner.public else ()
    if "section" in runner.public:
        sizes = () if "section" in entry.ignore else _OF_SECTION
    names = [name for name in (*sizes, *_OF_MEMBER) if name in runner.public and name not in entry.ignore]
    motions = []
    for motion in project.motions:
        own = project.document.get("motions", {}).get(motion.name, {}).get("inputs", {})
        columns = {name: ColumnEntry(column=name) for name in names if name not in own and name not in motion.histories}
        motions.append(replace(motion, columns={**columns, **motion.columns}))
    return replace(project, motions=tuple(motions))


class _Girders(Schedule):
    """A schedule whose lines are a model's girders."""

    def place(self, line: int) -> Message:
        return Message("model.girder")


class ModelTable(MemberTable):
    """A row for each end of each steel girder."""

    def __init__(self, project: Project, entry: ModelEntry, runner: Runner) -> None:
        self._entry = entry
        self._given = project.column_inputs
        self._supplied = {name for name in self._given if all(name in motion.inputs for motion in project.motions)}
        self._mapped = {folded(name): grade for name, grade in entry.grades.items()}
        self._is_grade = cache(lambda grade: bool(grade) and not runner.read_inputs({"grade": grade})[1])
        super().__init__(project, entry)
        self.group_order = list(map(one_line, self._storeys))
        if entry.group == "storey":
            self.group_heading = Message("model.storey")(project.report.language)
        self._end_at = {(end.number, end.place): end for end in self._ends}
        for member, end in zip(self.members, self._ends, strict=True):
            member.faults += tuple(end.faults)

    def _read(self, path: Path, entry: TableEntry, wanted: Sequence[ColumnName], labels: int) -> Schedule:
        self._ends, self._left_out, self._storeys = read_model(path)
        self._skip(list(map(key_text, self._entry.skip)))
        if not self._ends:
            raise InputError(fault(None, "model.no-girders", count=sum(map(len, self._left_out.values()))))
        columns = [find_column(_HEADINGS, name, len(_HEADINGS)) for name in wanted]
        return _Girders(_HEADINGS, columns, None, ".", [(end.number, self._cells(end)) for end in self._ends])

    def _skip(self, skipped: Sequence[str]) -> None:
        names = {label: {key_text(label.key), key_text(label.mark)} for label in (end.label for end in self._ends)}
        known = set().union(*names.values())
        if unknown := [name for name in skipped if name not in known]:
            raise InputError(
                *(fault(None, "model.no-such-girder", name=quoted(n), hint=suggestion(n, known)) for n in unknown)
            )
        dropped = {label: None for label, own in names.items() if not own.isdisjoint(skipped)}
        if dropped:
            self._left_out["skipped"] = list(dropped)
            self._ends = [end for end in self._ends if end.label not in dropped]

    def _cells(self, end: GirderEnd) -> list[str]:
        lengths = [f"{end.lengths[name]:.12g}" if name in end.lengths else "" for name in LENGTHS]
        return [end.label.key, end.place, end.label.mark, end.storey, end.section, self._grade(end), *lengths]

    def _grade(self, end: GirderEnd) -> str:
        """An unknown grade is withheld, so that it stops only the results that need one."""
        grade = self._mapped.get(folded(end.grade), end.grade)
        return grade if self._is_grade(grade) else ""

    def _lacking(self, end: GirderEnd) -> Iterator[tuple[str, Message]]:
        """The inputs that the check takes and the model cannot give, each with the cause."""
        if "grade" in self._given and not end.faults and not self._grade(end):
            yield "grade", Message("model.unknown-grade" if end.grade else "model.blank-grade", grade=quoted(end.grade))
        if "column_depth" in self._given and "column_depth" not in end.lengths:
            yield "column_depth", Message("model.no-depth")

    def explained(self, case: MemberCase, faults: Sequence[Fault]) -> list[Fault]:
        end = self._end_at.get((case.line or 0, case.place))
        named = set(re.findall(r"\w+", str(InputError(*faults))))
        lacking = [(name, cause) for name, cause in self._lacking(end) if name in named] if end else []
        causes = [Fault(self._with_remedy(name, cause)) for name, cause in lacking if name not in self._supplied]
        return [*causes, *faults]

    def _with_remedy(self, name: str, cause: Message) -> Message:
        if name in self._supplied:
            return Message("model.supplied", cause=cause, name=name)
        return Message("model.map-grade" if name == "grade" else "model.supply", cause=cause, name=name)

    def lengths(self, case: MemberCase) -> dict[str, float]:
        end = self._end_at.get((case.line or 0, case.place))
        return end.lengths if end else {}

    def left_out(self) -> list[Finding]:
        return [Finding(Message(f"model.left-{kind}"), members) for kind, members in self._left_out.items()]

    def cautions(self) -> list[Finding]:
        """What the model lacks, what the project put in its place, and the girders whose span may mislead."""
        found: dict[str, tuple[Message, dict[Label, None]]] = {}
        for end in self._ends:
            messages = [self._with_remedy(name, cause) for name, cause in self._lacking(end)]
            if "grade" in self._given and (grade := self._mapped.get(folded(end.grade))):
                messages.append(Message("model.mapped", grade=quoted(end.grade), to=grade))
            if "span" in self._given:
                messages += [Message(f"model.caution-{caution}") for caution in sorted(end.cautions)]
            for message in messages:
                found.setdefault(message("en"), (message, {}))[1][end.label] = None
        return [Finding(message, list(members)) for message, members in found.values()]


def read_table(project: Project, entry: TableEntry, runner: Runner) -> MemberTable:
    return ModelTable(project, entry, runner) if isinstance(entry, ModelEntry) else MemberTable(project, entry)


def marks_and_keys(members: Sequence[Label]) -> list[str]:
    """Members by mark, with runs of keys joined: G1 (1–4, 9)."""
    runs: dict[str, list[list[str]]] = defaultdict(list)
    for key, mark in members:
        own = runs[mark]
        last = own[-1][-1] if own else ""
        if last.isdecimal() and len(last) < 20 and key == str(int(last) + 1):
            own[-1][1:] = [key]
        else:
            own.append([key])
    return [f"{mark} ({', '.join(map('–'.join, own))})".strip() for mark, own in runs.items()]
