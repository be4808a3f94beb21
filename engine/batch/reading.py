"""All of a project's solver output, read into scratch files."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..evaluation.runner import Runner
from ..readers.chunks import COLUMNAR_FROM_BYTES
from ..readers.points import STRAIN, STRESS
from ..readers.text import locate
from .fields import stage_field
from .progress import Progress
from .project import Motion, Project
from .recorders import Recorder, stage_recorder
from .sources import Staged, Staging
from .workers import in_another_process

Read = tuple[dict[str, list[Staged]], list[str]]  # by motion; and the faults


def field_inputs(runner: Runner) -> dict[str, str]:
    """The check's input of six columns takes the stresses, and the pure number beside it the strains."""
    series = {n: runner.shapes[n] for n, entry in runner.public.items() if entry.role == "input"}
    for stress, shape in series.items():
        beside = [n for n, other in series.items() if other.axis == shape.axis and n != stress]
        if shape.columns == 6 and len(beside) == 1:
            return {STRESS: stress, STRAIN: beside[0]}
    raise InputError(f"field: {runner.ruleset.name} takes no history of stress and plastic strain")


def history_bytes(project: Project) -> int:
    total = 0
    for motion in project.motions:
        for entry in (*motion.histories.values(), *([motion.field] if motion.field else [])):
            with suppress(OSError, ValueError):  # reading it will say what is wrong
                total += locate(project.folder, entry.file).stat().st_size
    return total


@dataclass(frozen=True)
class Reading:
    project: Project
    runner: Runner
    scratch: Path
    is_hashed: bool
    progress: Progress

    def all_motions(self) -> Read:
        if history_bytes(self.project) < COLUMNAR_FROM_BYTES:
            return self._read()
        return in_another_process(self._read)

    def _read(self) -> Read:
        faults: list[str] = []
        motions = enumerate(self.project.motions)
        return {motion.name: self._motion(number, motion, faults) for number, motion in motions}, faults

    def _motion(self, number: int, motion: Motion, faults: list[str]) -> list[Staged]:
        readings = [(entry.file, partial(stage_recorder, name, entry)) for name, entry in motion.histories.items()]
        if motion.field:
            readings.append((motion.field.file, partial(stage_field, field_inputs(self.runner), motion.field)))
        staged, has_table = [], self.project.table is not None
        for position, (file, read) in enumerate(readings):
            scratch, on_rows = self.scratch / f"{number}-{position}", partial(self._say, file)
            staging = Staging(self.project.folder, scratch, motion.name, has_table, self.is_hashed, on_rows)
            try:
                staged.append(read(staging))
            except InputError as error:
                faults += error.within(file).faults
        timed = [part.source for part in staged if isinstance(part.source, Recorder) and part.source.times is not None]
        faults += [
            f"{other.summary.file.path}: its times differ from those of {timed[0].summary.file.path}"
            for other in timed[1:]
            if not np.array_equal(np.asarray(other.times), np.asarray(timed[0].times))
        ]
        return staged

    def _say(self, file: str, rows: int) -> None:
        self.progress.say(f"reading {file}: {rows:,} rows")
