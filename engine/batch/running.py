"""Runs a project: reads its files, joins the members to their histories, and judges every case."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from ..evaluation import Case, Runner, catalogue
from ..evaluation.portable_rules import PortableRules
from ..messages import Fault, InputError, Message, collecting, fault, faults_within, suggestion
from ..progress import Progress
from ..readers.case_file import resolve_files
from ..readers.headings import read_unit
from ..units.conversion import scale_of
from .batch import Batch
from .judging import Judgement
from .members import RowReader, join, recorded_places
from .model_table import read_table, with_model_columns
from .project import Project
from .staging import Stager, field_inputs, history_bytes
from .workers import DaskWorkers, LocalWorkers

# A job's size never depends on the machine, so every machine computes the same digits.
ROWS_PER_JOB = 2000
HISTORIES_PER_JOB = 32
VALUES_PER_JOB = 1_000_000
# Less work than this is done before other processes could start.
PARALLEL_FROM_CASES = 1000
PARALLEL_FROM_BYTES = 4 * 2**20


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
    with _scratch_folder() as scratch:
        with closing(LocalWorkers() if scheduler is None else DaskWorkers(scheduler)) as workers:
            if history_bytes(project) >= PARALLEL_FROM_BYTES:
                workers.start()  # now, since reading a large file starts threads, which rule out a fork
            stager = Stager(project, rules.runner(), Path(scratch), is_hashed, progress)
            batch = _read_cases(project, rules, common, stager)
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
    with _scratch_folder() as scratch:
        yield _read_cases(project, rules, common, Stager(project, rules.runner(), Path(scratch), is_hashed, progress))


def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """On Windows a virus scanner may still hold one of its files at the end, which should not spoil a finished run."""
    return tempfile.TemporaryDirectory(prefix="steelclause-", ignore_cleanup_errors=True)


def _prepared(project: Project, packs: Sequence[Path]) -> tuple[Project, PortableRules, dict[str, Case]]:
    """The project with its model's columns, its rules, and what the cases of each motion share."""
    with faults_within(project.name):
        rules = PortableRules.of(catalogue(packs).runner(project.check).ruleset)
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
            unit, _ = read_unit(entry.unit or "") or (entry.unit, 0)  # without its power of ten
            faults += _quantity_faults(runner, "histories", name, unit)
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
