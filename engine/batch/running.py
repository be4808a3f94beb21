"""A project from start to finish: read, join, judge."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..errors import InputError, quoted, suggestion
from ..evaluation.case import Case, FileSeries, InputFile
from ..evaluation.outcome import Outcome
from ..evaluation.runner import Runner
from ..readers.case_file import resolve_files
from ..readers.cells import key_text
from ..units.conversion import scale_of
from .joining import Item, join, recorded_places
from .judging import Job, Judgement, refused
from .members import MemberTable
from .progress import Progress
from .project import Project
from .reading import Reading, field_inputs, history_bytes
from .rules import Rules
from .sources import FileSummary, Staged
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
    project: Project
    rules: Rules
    table: MemberTable | None
    common: Mapping[str, Case]  # by motion
    staged: Mapping[str, list[Staged]]
    items: list[Item]
    judgements: list[Judgement]

    @property
    def histories(self) -> list[FileSummary]:
        """Every file of histories, whether a column of it serves one member or all."""
        found = [part.source.summary for parts in self.staged.values() for part in parts]
        for motion, case in self.common.items():
            series = [value for value in case.inputs.values() if isinstance(value, FileSeries)]
            found += [FileSummary.of(one.file, len(one.values), one.times, motion) for one in series]
        return list(dict.fromkeys(found))

    @property
    def files(self) -> list[InputFile]:
        return list(dict.fromkeys([*([self.table.file] if self.table else []), *(h.file for h in self.histories)]))

    @cached_property
    def units(self) -> dict[str, str]:
        """Of every result that any case has."""
        shared = {id(judgement.shared): judgement.units for judgement in self.judgements}
        return {name: unit for units in shared.values() for name, unit in units.items()}

    def requested(self) -> list[int]:
        """The cases of the members whose sheets are asked for, by key or by name."""
        asked: dict[str, list[int]] = {key_text(member): [] for member in self.project.report.sheets}
        for index, item in enumerate(self.items if asked else ()):
            for label in {item.key, key_text(item.name), key_text(item.member)} & asked.keys():
                asked[label].append(index)
        if unknown := [label for label, indices in asked.items() if not indices]:
            raise InputError(
                *(f"a sheet is asked for {quoted(label)}, but no member has that key or name" for label in unknown)
            )
        return [index for indices in asked.values() for index in indices]

    def job(self, indices: Sequence[int]) -> Job:
        items = [self.items[index] for index in indices]
        sources = [part.source for part in self.staged[items[0].motion]]
        addresses = [item.addresses for item in items] if sources else ()
        return Job(self.rules, self.common[items[0].motion], [item.inputs for item in items], sources, addresses)

    def outcome(self, index: int) -> Outcome:
        """One case in full, for its sheet."""
        item, case = self.items[index], self.job([index]).fetched().case(0)
        title = " — ".join(filter(None, (case.project.get("title"), item.label)))
        return self.rules.runner().run_one(replace(case, name=item.label, project={**case.project, "title": title}))

    def lines(self) -> Iterator[dict[str, object]]:
        """`run`'s line for each case, with what identifies the case."""
        for item, judgement in zip(self.items, self.judgements, strict=True):
            line = {"error": item.error(judgement.faults)} if judgement.faults else judgement.line()
            labels = {"name": item.name, "group": item.group, "motion": item.motion}
            yield {"key": item.key, "place": item.place, **{k: text for k, text in labels.items() if text}, **line}


@contextmanager
def run_project(
    project: Project,
    packs: Sequence[Path] = (),
    scheduler: str | None = None,
    progress: Progress | None = None,
    *,
    keep_series: bool = False,
    is_hashed: bool = False,
) -> Iterator[Batch]:
    """The judged batch. Its histories stay on disk, for sheets, until the block ends."""
    progress = progress or Progress()
    with ExitStack() as stack:
        try:
            rules = Rules.load(project.check, packs)
            common = _common_cases(project, rules.runner())
        except InputError as error:
            raise error.within(project.name) from None
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="steelclause-")))
        with closing(LocalWorkers() if scheduler is None else DaskWorkers(scheduler)) as workers:
            batch = _joined(project, rules, common, Reading(project, rules.runner(), scratch, is_hashed, progress))
            batch.requested()  # refuses a misspelt name before the long part
            if len(batch.items) >= PARALLEL_FROM_CASES or history_bytes(project) >= PARALLEL_FROM_BYTES:
                workers.prepare()
            shares = list(_shares(batch))
            done = len(batch.items) - sum(map(len, shares))
            jobs = [replace(batch.job(share), keep_series=keep_series) for share in shares]
            for number, judgements in workers.run(jobs):
                for index, judgement in zip(shares[number], judgements, strict=True):
                    batch.judgements[index] = judgement
                done += len(judgements)
                progress.say(f"checked {done:,} of {len(batch.items):,} cases")
        yield batch


def _common_cases(project: Project, runner: Runner) -> dict[str, Case]:
    """What the cases of each motion share. A fault here would spoil every row, so it stops the run."""
    faults: list[str] = []
    cases = {}
    for name, unit in project.want.items():
        faults += _unit_faults(runner, "want", name, unit)
    for motion in project.motions:
        for name in motion.columns:
            faults += _unit_faults(runner, "table.columns", name, None)
        for name, entry in motion.histories.items():
            faults += _unit_faults(runner, "histories", name, entry.unit if "10" not in (entry.unit or "") else None)
            if name in runner.public and (not runner.shapes[name].axis or runner.shapes[name].columns):
                faults.append(f"histories.{name}: is not a series of single values")
        try:
            if motion.field:
                field_inputs(runner)
            inputs = resolve_files(motion.inputs, project.folder)
        except InputError as error:
            faults += error.faults
            continue
        values, unread = runner.read_inputs(inputs)
        faults += [f"inputs.{fault}" for fault in unread]
        faults += [
            f"inputs.{name}: expected one value for all rows; give each row's in the table"
            for name, value in values.items()
            if isinstance(value, np.ndarray) and not runner.shapes[name].axis
        ]
        cases[motion.name] = Case(project.check, inputs, project.want, project.details, project.comments)
    if faults:
        raise InputError(*faults)
    return cases


def _unit_faults(runner: Runner, table: str, name: str, unit: str | None) -> tuple[str, ...]:
    try:
        if name not in runner.public:
            raise InputError(f"{runner.ruleset.name} has no such quantity{suggestion(name, runner.public)}")
        if unit is not None:
            scale_of(unit, runner.public[name].quantity.unit)
    except InputError as error:
        return error.within(f"{table}.{name}").faults
    return ()


def _joined(project: Project, rules: Rules, common: dict[str, Case], reading: Reading) -> Batch:
    """Every file is read before any fault is raised, so that all are reported together."""
    faults: list[str] = []
    table, readers = None, {}
    try:
        if project.table:
            reading.progress.say(f"reading {project.table.file}")
            table = MemberTable(project, project.table)
            readers = {motion.name: table.reader(rules.runner(), motion.columns) for motion in project.motions}
    except InputError as error:
        faults += error.faults
    staged, unread = reading.all_motions()
    if faults or unread:
        raise InputError(*faults, *unread)
    places = recorded_places([part for parts in staged.values() for part in parts])
    items = [item for name in staged for item in join(name, table, readers.get(name), staged[name], places)]
    unjudged = refused(("the case was not judged",))
    judgements = [refused(item.faults) if item.faults else unjudged for item in items]
    return Batch(project, rules, table, common, staged, items, judgements)


def _shares(batch: Batch) -> Iterator[list[int]]:
    """The cases of each job. Those with histories go in the file's order, so that a job reads neighbours."""
    for motion, staged in batch.staged.items():
        indices = [n for n, item in enumerate(batch.items) if item.motion == motion and not item.faults]
        size = ROWS_PER_JOB
        if staged:
            indices.sort(key=lambda index: batch.items[index].addresses)
            size = max(1, min(HISTORIES_PER_JOB, VALUES_PER_JOB // sum(part.source.values_per_slot for part in staged)))
        elif len(indices) < 8 * ROWS_PER_JOB:
            size = ROWS_PER_JOB // 8
        yield from (indices[start : start + size] for start in range(0, len(indices), size))
