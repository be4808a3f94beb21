"""Runs a project: reads its files, joins the members to their histories, judges every case, and sums them up."""

import math
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np

from ..evaluation import Case, FileSeries, InputFile, Need, Outcome, Runner, Verdict
from ..messages import Fault, InputError, Message, collecting, fault, faults_within, quoted, suggestion
from ..packs.ruleset import Ruleset
from ..progress import Progress
from ..readers.case_file import resolve_files
from ..readers.cells import key_text
from ..trace.json_line import BAD_INPUT, FAILS, OUTSIDE, WITHIN
from ..trace.wording import verdict_status
from ..units.conversion import scale_of
from .comments import Comments, names_of
from .judging import Job, Judgement, Pattern, PortableRules
from .members import MemberCase, MemberTable, RowReader, join, recorded_places
from .model_table import read_table, with_model_columns
from .project import Project
from .staging import FileSummary, StagedFile, Stager, field_inputs, history_bytes
from .workers import DaskWorkers, LocalWorkers

# A job's size never depends on the machine, so every machine computes the same digits.
ROWS_PER_JOB = 2000
HISTORIES_PER_JOB = 32
VALUES_PER_JOB = 1_000_000
# Less work than this is done before other processes could start.
PARALLEL_FROM_CASES = 1000
PARALLEL_FROM_BYTES = 4 * 2**20


@dataclass(frozen=True)
class Batch:
    """A project's cases, with the judgement of each at the same index."""

    project: Project
    rules: PortableRules
    table: MemberTable | None
    common: Mapping[str, Case]  # what the cases of each motion share
    staged: Mapping[str, list[StagedFile]]  # by motion
    cases: list[MemberCase]
    judgements: list[Judgement]

    @property
    def ruleset(self) -> Ruleset:
        return self.rules.runner().ruleset

    @property
    def histories(self) -> list[FileSummary]:
        """Every file of histories, whether a column of it serves one member or all."""
        found = [file.source.summary for file in chain(*self.staged.values())]
        for motion, case in self.common.items():
            series = [value for value in case.inputs.values() if isinstance(value, FileSeries)]
            found += [FileSummary.of(one.file, len(one.values), one.times, motion) for one in series]
        return list(dict.fromkeys(found))

    @property
    def files(self) -> list[InputFile]:
        return list(dict.fromkeys([*([self.table.file] if self.table else []), *(h.file for h in self.histories)]))

    @property
    def group_names(self) -> list[str]:
        """The storeys or other groups, in the order of a report. Some may have no case."""
        listed = self.table.group_order if self.table else []
        return list(dict.fromkeys([*listed, *(case.group for case in self.cases)]))

    @cached_property
    def patterns(self) -> Counter[Pattern]:
        """How many of the judged cases have each pattern."""
        return Counter(judgement.pattern for judgement in self.judgements if not judgement.faults)

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of every result that any case has."""
        return {name: unit for pattern in self.patterns for name, unit in pattern.line["values"].items()}

    @cached_property
    def refused(self) -> list[int]:
        """The cases with bad input."""
        return [index for index, judgement in enumerate(self.judgements) if judgement.faults]

    @cached_property
    def comments(self) -> Comments:
        return Comments.sorted(self.project.comments, self.cases, self.ruleset)

    @property
    def carried_headings(self) -> list[str]:
        return self.table.carried_headings if self.table else []

    def carried(self, index: int) -> dict[str, str]:
        """A case's cells of the columns that are carried into reports, by heading. A blank one is left out."""
        pairs = zip(self.carried_headings, self.cases[index].carried, strict=False)
        return {heading: text for heading, text in pairs if text}

    def error(self, index: int, *, labelled: bool = True) -> InputError:
        """The faults of a refused case, placed by its line in the schedule and by its label."""
        case = self.cases[index]
        found = self.judgements[index].faults
        explained = self.table.explained(case, found) if self.table else found
        faults = [each.within(case.label if labelled else None) for each in explained]
        if self.table and case.line is not None:
            faults = [self.table.placed(each, case.line) for each in faults]
        return InputError(*faults)

    def requested(self) -> list[int]:
        """The cases of the members whose sheets are asked for, by key or by name."""
        asked: dict[str, list[int]] = {key_text(member): [] for member in self.project.report.sheets}
        for index, case in enumerate(self.cases if asked else ()):
            for label in asked.keys() & names_of(case):
                asked[label].append(index)
        if unknown := [label for label, indices in asked.items() if not indices]:
            raise InputError(*(fault(None, "batch.no-such-member", label=quoted(label)) for label in unknown))
        return list(chain(*asked.values()))

    def job(self, indices: Sequence[int]) -> Job:
        cases = [self.cases[index] for index in indices]
        sources = [file.source for file in self.staged[cases[0].motion]]
        addresses = [case.addresses for case in cases] if sources else ()
        return Job(self.rules, self.common[cases[0].motion], [case.inputs for case in cases], sources, addresses)

    def outcome(self, index: int) -> Outcome:
        """One case in full, for its sheet."""
        label, case = self.cases[index].label, self.job([index]).fetched().case(0)
        title = " — ".join(filter(None, (case.project.get("title"), label)))
        carried = "\u2003".join(f"{heading}: {text}" for heading, text in self.carried(index).items())
        note = "\n".join(filter(None, (case.project.get("note"), carried)))
        project = {**case.project, "title": title} | ({"note": note} if note else {})
        comments = self.comments.for_sheet(index, self.judgements[index])
        named = replace(case, name=label, project=project, comments=comments, folder=self.project.folder)
        return self.rules.runner().run_one(named)

    def lines(self) -> Iterator[dict[str, object]]:
        """`run --json`'s line for each case, with what identifies the case."""
        for index, (case, judgement) in enumerate(zip(self.cases, self.judgements, strict=True)):
            line = {"error": str(self.error(index))} if judgement.faults else judgement.line()
            yield {**case.identity, **({"carried": self.carried(index)} if case.carried else {}), **line}


@contextmanager
def run_project(
    project: Project,
    packs: Sequence[Path],
    progress: Progress,
    scheduler: str | None = None,
    *,
    keep_series: bool = False,
    is_hashed: bool = False,
) -> Iterator[Batch]:
    """The judged batch. Its histories stay on disk, for sheets, until the block ends."""
    project, rules, common = _prepared(project, packs)
    with tempfile.TemporaryDirectory(prefix="steelclause-") as scratch:
        with closing(LocalWorkers() if scheduler is None else DaskWorkers(scheduler)) as workers:
            if history_bytes(project) >= PARALLEL_FROM_BYTES:
                workers.start()  # now, since reading a large file starts threads, which rule out a fork
            batch = _read_cases(
                project, rules, common, Stager(project, rules.runner(), Path(scratch), is_hashed, progress)
            )
            batch.requested()  # refuses a misspelt name before the long part
            if len(batch.cases) >= PARALLEL_FROM_CASES:
                workers.start()
            shares = list(shares_of(batch))
            total = len(batch.cases)
            done = total - sum(map(len, shares))
            jobs = [replace(batch.job(share), keep_series=keep_series) for share in shares]
            for number, judgements in workers.run(jobs):
                for index, judgement in zip(shares[number], judgements, strict=True):
                    batch.judgements[index] = judgement
                done += len(judgements)
                progress.say(Message("batch.checked", done, total), done, total)
        progress.clear()
        yield batch


@contextmanager
def opened_project(
    project: Project, packs: Sequence[Path], progress: Progress, *, is_hashed: bool = False
) -> Iterator[Batch]:
    """As `run_project`, but the cases are only read, and none is judged."""
    project, rules, common = _prepared(project, packs)
    with tempfile.TemporaryDirectory(prefix="steelclause-") as scratch:
        yield _read_cases(project, rules, common, Stager(project, rules.runner(), Path(scratch), is_hashed, progress))


def _prepared(project: Project, packs: Sequence[Path]) -> tuple[Project, PortableRules, dict[str, Case]]:
    """The project with its model's columns, its rules, and what the cases of each motion share."""
    with faults_within(project.name):
        rules = PortableRules.load(project.check, packs)
        project = with_model_columns(project, rules.runner())
        return project, rules, _common_cases(project, rules.runner())


def _common_cases(project: Project, runner: Runner) -> dict[str, Case]:
    """What the cases of each motion share. A fault here would spoil every row, so it stops the run."""
    faults: list[Fault] = []
    cases = {}
    for name, unit in project.want.items():
        faults += _quantity_faults(runner, "want", name, unit)
    for motion in project.motions:
        for name in motion.columns:
            faults += _quantity_faults(runner, "table.columns", name, None)
        for name, entry in motion.histories.items():
            # A unit with a power of ten is checked as its file is read.
            faults += _quantity_faults(runner, "histories", name, None if "10" in (entry.unit or "") else entry.unit)
            if name in runner.public and (not runner.shapes[name].axis or runner.shapes[name].columns):
                faults.append(fault(f"histories.{name}", "batch.not-a-series"))
        try:
            if motion.field:
                field_inputs(runner)
            inputs = resolve_files(motion.inputs, project.folder)
        except InputError as error:
            faults += error.found
            continue
        values, unread = runner.read_inputs(inputs)
        faults += [replace(each, place=(f"inputs.{each.place[0]}", *each.place[1:])) for each in unread]
        faults += [
            fault(f"inputs.{name}", "batch.one-value-for-all")
            for name, value in values.items()
            if isinstance(value, np.ndarray) and not runner.shapes[name].axis
        ]
        cases[motion.name] = Case(project.check, inputs, project.want, project.details, project.comments)
    if faults:
        raise InputError(*faults)
    return cases


def _quantity_faults(runner: Runner, table: str, name: str, unit: str | None) -> Sequence[Fault]:
    """What is wrong with a quantity's name and unit in one of the project's tables."""
    if name not in runner.public:
        hint = suggestion(name, runner.public)
        return [fault(f"{table}.{name}", "batch.no-such-quantity", check=runner.ruleset.name, hint=hint)]
    try:
        if unit is not None:
            scale_of(unit, runner.public[name].quantity.unit)
    except InputError as error:
        return error.within(f"{table}.{name}").found
    return ()


def _read_cases(project: Project, rules: PortableRules, common: dict[str, Case], stager: Stager) -> Batch:
    """The batch, not yet judged. Every file is read before any fault is raised, so that all are reported together."""
    faults: list[Fault] = []
    table, readers = None, {}
    if project.table:
        stager.progress.say(Message("batch.reading", project.table.file))
        with collecting(faults, project.table.file):
            table = read_table(project, project.table, rules.runner())
            readers = {motion.name: RowReader(table, rules.runner(), motion.columns) for motion in project.motions}
    staged = {motion.name: stager.stage(motion, faults) for motion in project.motions}
    if faults:
        raise InputError(*faults)
    places = recorded_places(chain(*staged.values()))
    cases = [case for motion, files in staged.items() for case in join(motion, readers.get(motion), files, places)]
    unjudged = Judgement(faults=(fault(None, "batch.not-judged"),))
    judgements = [Judgement(faults=case.faults) if case.faults else unjudged for case in cases]
    return Batch(project, rules, table, common, staged, cases, judgements)


def shares_of(batch: Batch) -> Iterator[list[int]]:
    """The cases of each job. Those with histories go in the file's order, so that a job reads neighbours."""
    for motion, files in batch.staged.items():
        indices = [n for n, case in enumerate(batch.cases) if case.motion == motion and not case.faults]
        size = ROWS_PER_JOB
        if files:
            indices.sort(key=lambda index: batch.cases[index].addresses)
            size = max(1, min(HISTORIES_PER_JOB, VALUES_PER_JOB // sum(file.source.values_per_case for file in files)))
        elif len(indices) < 8 * ROWS_PER_JOB:
            size = ROWS_PER_JOB // 8
        yield from (indices[start : start + size] for start in range(0, len(indices), size))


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


def count(statuses: Iterable[Status]) -> Counter[Status]:
    """How often each status occurs, the gravest first."""
    return Counter(dict(sorted(Counter(statuses).items(), key=lambda pair: pair[0].severity, reverse=True)))


def groups(batch: Batch, members: Sequence[Envelope]) -> list[Group]:
    """The storeys or other groups, in the schedule's order."""
    by_group: dict[str, list[Envelope]] = {name: [] for name in batch.group_names}
    for member in members:
        by_group[batch.cases[member.governing].group].append(member)
    return [Group(name, count(m.status for m in own), own[0].governing) for name, own in by_group.items() if own]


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
