"""Verifies a record of any kind against a fresh run, and the document that holds it against a fresh one."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..document.office_template import OfficeTemplate
from ..evaluation import Catalogue
from ..files import locate
from ..messages import InputError, Message, faults_within
from ..progress import Progress
from ..records.joined_sheets import foreign_pages
from ..records.models import AnyRecord, BatchRecord
from ..records.reading import as_model
from ..records.record import Record, fingerprint
from ..records.submission import SUBMISSION, as_submission
from ..records.verification import Rerun, Verification, rerun_case, verify
from ..trace.trace import trace
from .outputs import SheetOptions, render_sheet
from .visible_text import RECORD_ONLY, SAME_PDF, Render, compare_visible, unverified

if TYPE_CHECKING:
    from ..batch.batch import Batch


def verify_record(
    record: Record,
    path: Path,
    folder: Path,
    checks: Catalogue,
    progress: Progress,
    template: OfficeTemplate | None = None,
) -> Verification:
    """`path` is the file that holds the record, and `folder` holds its input files."""
    verifier = _Verifier(path, folder, checks, progress, template)
    with faults_within(path):
        verification = verifier.submission(record) if record["kind"] == SUBMISSION else verifier.single(record)
        if SAME_PDF not in verification.notes:
            joined = list(foreign_pages(path, record["fingerprint"]))
            verification.findings += (("pages", message) for message in joined)
            # One sheet's verdict must not pass for that of the whole file.
            verification.notes = [Message("records.own-pages-only")] if joined else verification.notes
    return verification


@dataclass(frozen=True)
class _Verifier:
    path: Path
    folder: Path
    checks: Catalogue
    progress: Progress
    template: OfficeTemplate | None

    def single(self, record: Record) -> Verification:
        recorded = as_model(record)
        folders = self._folders(recorded.folder) if isinstance(recorded, BatchRecord) else [self.folder]
        verification = self._rerun(record, recorded, folders)
        rerun = verification.rerun
        if rerun and isinstance(recorded, BatchRecord):
            verification.notes += [rerun.summary, Message("records.report-not-compared")]
        elif rerun and verification.reproduces:
            verification.notes.insert(0, rerun.summary)
        verification.notes += self._visible(verification, self._single_render(record, recorded, rerun, folders), record)
        return verification

    def submission(self, record: Record) -> Verification:
        _, parts = as_submission(record)
        whole, reruns = Verification(), []
        if fingerprint(record) != record["fingerprint"]:
            whole.add("value", Message("records.edited", Message("records.the-record")))
        for part in parts:
            with faults_within(part.name):
                own = self._rerun(part.record, part.model, self._folders(part.folder))
            reruns.append(own.rerun)
            placed = partial(Message, "submission.in-part", part.name)
            whole.findings += ((cause, placed(message)) for cause, message in own.findings)
            whole.consequences += map(placed, own.consequences)
            whole.notes += map(placed, [*([own.rerun.summary] if own.rerun and own.reproduces else []), *own.notes])
        # This one comes first, since a long list of notes is cut short.
        whole.notes[:0] = self._visible(whole, self._submission_render(record, reruns), record)
        return whole

    def _folders(self, recorded: str) -> list[Path]:
        """Where to seek the files of a case or project whose folder, from the record's, was `recorded`."""
        is_in_place = self.folder == self.path.parent
        candidates = [self.folder / recorded] * is_in_place + [self.folder, self.folder / Path(recorded).name]
        found = [folder.resolve() for folder in candidates if os.path.isdir(folder)]  # noqa: PTH112 (it takes any text)
        return list(dict.fromkeys(found)) or [self.folder]

    def _rerun(self, record: Record, recorded: AnyRecord, folders: Sequence[Path]) -> Verification:
        if isinstance(recorded, BatchRecord):
            from ..batch.rerun import rerun_batch

            run_again = partial(rerun_batch, recorded, self.checks, self.progress)
            return verify(record, recorded, folders, self.checks, run_again)
        return verify(record, recorded, folders, self.checks, partial(rerun_case, recorded, self.checks))

    def _visible(self, found: Verification, renderer: AbstractContextManager[Render], record: Record) -> list[Message]:
        """Notes on the visible text. `renderer` is entered only if there is a text and the record reproduces."""
        if self.path.suffix.lower() == ".json":
            return []
        if not found.reproduces:
            return [RECORD_ONLY]
        try:
            with renderer as render:
                usual = replace(SheetOptions.of(date=record["date"]), template=self.template)
                return compare_visible(self.path, render, usual)
        except InputError as error:
            return unverified(error)

    def _reopened(self, recorded: BatchRecord, folders: Sequence[Path]) -> "AbstractContextManager[Batch]":
        """A recorded project run from its folder, so that its files keep the names that a document prints."""
        from ..batch.project import project_from_mapping
        from ..batch.running import run_project

        whole = (each for each in folders if all(locate(each, file.path).is_file() for file in recorded.files))
        project = project_from_mapping(recorded.project, "project", next(whole, folders[0]))
        return run_project(project, self.checks.library.packs, self.progress, is_hashed=True)

    @contextmanager
    def _single_render(
        self, record: Record, recorded: AnyRecord, rerun: Rerun | None, folders: Sequence[Path]
    ) -> Iterator[Render]:
        if isinstance(recorded, BatchRecord):
            from .building_report import render_summary

            with self._reopened(recorded, folders) as batch:
                yield partial(render_summary, batch, record)
        else:
            assert rerun and rerun.outcome
            outcome = replace(rerun.outcome, case=replace(rerun.outcome.case, folder=self.folder))
            # A new record would have another fingerprint wherever this machine rounds a last digit otherwise.
            yield partial(render_sheet, outcome, record=record)

    @contextmanager
    def _submission_render(self, record: Record, reruns: Sequence[Rerun | None]) -> Iterator[Render]:
        from ..batch.summing_up import envelopes
        from ..reports.submission.parts import BuildingPart, CasePart, Part
        from .submission import render_submission

        submission, recorded_parts = as_submission(record)
        parts: list[Part] = []
        with ExitStack() as stack:
            for entry, part, rerun in zip(submission.parts, recorded_parts, reruns, strict=True):
                if isinstance(part.model, BatchRecord):
                    batch = stack.enter_context(self._reopened(part.model, self._folders(part.folder)))
                    parts.append(BuildingPart(entry.name, batch, envelopes(batch)))
                else:
                    assert rerun and rerun.outcome
                    parts.append(CasePart(entry.name, trace(rerun.outcome)))
            yield partial(render_submission, parts, record, self._folders(submission.folder)[0])
