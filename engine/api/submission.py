"""Binds cases and projects into one submission, with one record."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..batch.project import Project, project_from_mapping
from ..batch.record import make_batch_record, relative_path
from ..batch.running import run_project
from ..batch.summing_up import envelopes
from ..evaluation import Case, Catalogue
from ..messages import Fault, InputError, collecting, fault, faults_within
from ..progress import Progress
from ..readers import documents
from ..readers.case_file import FORMAT, case_from_mapping, is_project
from ..records.record import Record, make_record, record_bytes, sealed
from ..records.submission import SUBMISSION
from ..reports.submission.document import submission_document
from ..reports.submission.parts import BuildingPart, CasePart, Part
from ..trace.trace import trace
from .outputs import DOCUMENT_FORMATS, SheetOptions, render_document
from .overwriting import write_keeping

FORMATS = (*DOCUMENT_FORMATS, ".json")


@dataclass(frozen=True)
class Contents:
    """The files of a submission, read but not yet run."""

    cover: Case  # only its [project] counts
    cover_path: Path
    parts: dict[Path, Case | Project]

    @property
    def language(self) -> str:
        """That of the first project's report."""
        return next((part.report.language for part in self.parts.values() if isinstance(part, Project)), "en")


def read_contents(paths: Sequence[Path]) -> Contents:
    """The first file's [project] fills the cover, and that file may hold nothing else. All faults come together."""
    faults: list[Fault] = []
    parts: dict[Path, Case | Project] = {}
    cover, seen = Case("", {}), set()
    for position, path in enumerate(paths):
        with collecting(faults):
            with faults_within(path):
                if path.resolve() in seen:
                    raise InputError(fault(None, "submission.given-twice"))
                seen.add(path.resolve())
                data = documents.read_document(path)
                if is_cover := set(data) - {"format"} == {"project"}:
                    if position:
                        raise InputError(fault(None, "submission.cover-first"))
                elif is_project(data):
                    parts[path] = project_from_mapping(data, str(path), path.parent)
            if not (is_cover or path in parts):
                parts[path] = case_from_mapping(data, name=str(path), folder=path.parent)
            if position == 0:
                with faults_within(path):
                    cover = _cover(data)
    if faults:
        raise InputError(*faults)
    return Contents(cover, paths[0], parts)


def _cover(data: dict[str, object]) -> Case:
    documents.check_format(data, FORMAT)
    faults: list[Fault] = []
    details, revisions = documents.project_details(data, faults)
    faults += documents.value_faults({"project": details})
    if faults:
        raise InputError(*faults)
    return Case("", {}, project=details, revisions=revisions)


def check_destination(path: Path, contents: Contents) -> None:
    """Refuse a file that cannot take the submission, before the long run begins."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(fault(path, "submission.bad-ending", endings=FORMATS))
    if not path.absolute().parent.is_dir():
        raise InputError(fault(path, "common.no-folder", folder=path.parent))
    if path.is_file() and any(map(path.samefile, (contents.cover_path, *contents.parts))):
        raise InputError(fault(path, "result.is-case-file"))


@contextmanager
def run_parts(contents: Contents, checks: Catalogue, progress: Progress) -> Iterator[list[Part]]:
    """The judged parts. A building's histories stay on disk until the block ends."""
    faults: list[Fault] = []
    names = _names(list(contents.parts))
    done: dict[Path, Part] = {}
    for path, case in contents.parts.items():
        if isinstance(case, Case):
            with collecting(faults):
                done[path] = CasePart(names[path], trace(checks.runner_for(case).run_one(case)))
    if faults:  # before the buildings, which take long
        raise InputError(*faults)
    with ExitStack() as stack:
        for path, project in contents.parts.items():
            if isinstance(project, Project):
                batch = stack.enter_context(run_project(project, checks.library.packs, progress, is_hashed=True))
                done[path] = BuildingPart(names[path], batch, envelopes(batch))
        yield [done[path] for path in contents.parts]


def _names(paths: Sequence[Path]) -> dict[Path, str]:
    """Each file's name, with as many of its folders as tell it from the others."""
    whole = {path: path.resolve().parts for path in paths}
    names: dict[Path, str] = {}
    for depth in range(1, max(map(len, whole.values())) + 1):
        tails = {path: "/".join(parts[-depth:]) for path, parts in whole.items()}
        uses = Counter(tails.values())
        names = {path: tail for path, tail in tails.items() if uses[tail] == 1} | names
    return names


def make_submission_record(contents: Contents, parts: Sequence[Part], folder: Path, options: SheetOptions) -> Record:
    """`folder` is where the submission will lie."""

    def own_record(part: Part) -> Record:
        if isinstance(part, CasePart):
            return make_record(part.trace, options.date)
        return make_batch_record(part.batch, options.date, folder, ())

    body = {
        "project": dict(contents.cover.project),
        "revisions": list(map(dict, contents.cover.revisions)),
        "folder": relative_path(folder, contents.cover_path.parent),
        "parts": [
            {"name": part.name, "folder": relative_path(folder, path.parent), "record": own_record(part)}
            for path, part in zip(contents.parts, parts, strict=True)
        ],
    }
    return sealed(SUBMISSION, options.date, body)


def render_submission(parts: Sequence[Part], record: Record, folder: Path, ending: str, options: SheetOptions) -> bytes:
    """`folder` is that of the file which gave the cover, and holds its logo."""
    if ending == ".json":
        return record_bytes(record)
    document = submission_document(parts, record, folder, options.language, summary=options.summary, full=options.full)
    return render_document(document, ending, options, record)


def write_submission(contents: Contents, parts: Sequence[Part], path: Path, options: SheetOptions) -> Path | None:
    """Write a submission. If that replaces a file of the user's own, or an edited one, return where its copy is."""
    options.check_ending(path.suffix.lower())
    record = make_submission_record(contents, parts, path.parent, options)
    content = render_submission(parts, record, contents.cover_path.parent, path.suffix.lower(), options)
    return write_keeping(path, content)
