"""The folder of a batch's report. A report is built aside and moved in at the end, and no user's work is lost to it."""

import glob
import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ..files import file_digest, locate
from ..messages import InputError, Message, fault, system_cause, system_faults
from .project import Project

RECORD = "record.json"
SHEETS = "sheets"
FILES = (RECORD, "results.csv", "results.xlsx", "envelope.csv", "summary.html", "summary.pdf")
OPTIONAL_FILES = ("order.csv", "summary.docx")  # not in every report, so a user may have files of these names
# Each file's hash as it was written, as sha256sum lists them. The summary quotes the record, so that cannot hold them.
HASHES = ".report.sha256"


def _earlier_files(folder: Path) -> list[str]:
    """The files of the report that is in `folder`: its record, and then those that the record lists."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        listed = [RECORD, *record["report"]] if record["kind"] == "batch" else []
        own = [name for name in listed if name in FILES + OPTIONAL_FILES or name == f"{SHEETS}/{Path(name).name}"]
        return [name for name in dict.fromkeys(own) if (folder / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []


def _hash_line(folder: Path, name: str) -> str:
    return f"{file_digest(folder / name)}  {name}"


def _edited_files(folder: Path, earlier: list[str]) -> list[str]:
    """Those that have changed since they were written. With no hashes to tell by, any may have."""
    hashes = folder / HASHES
    written = set(hashes.read_text(encoding="utf-8", errors="replace").splitlines()) if hashes.is_file() else set()
    return [name for name in earlier if _hash_line(folder, name) not in written]


def _refuse_foreign_files(folder: Path, names: list[str], earlier: list[str]) -> None:
    for name in names:
        if name not in (*earlier, HASHES) and (folder / name).exists():
            raise InputError(fault(folder / name, "batch.foreign-file"))


def _named_files(table: Mapping[str, object]) -> Iterator[str]:
    """The files that a table of a project names, at any depth."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _named_files(value)
        elif key == "file" and isinstance(value, str):
            yield value


def check_destination(folder: Path, project: Project) -> None:
    """Refuse a folder that cannot take the report, before the long run begins."""
    with system_faults(folder, "common.cannot-write"):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(fault(nearest, "batch.not-a-folder"))
        earlier = _earlier_files(folder)
        _refuse_foreign_files(folder, list(FILES), earlier)
        for path in (Path(project.name), *(locate(project.folder, name) for name in _named_files(project.document))):
            if path.is_file() and any(path.samefile(folder / name) for name in earlier):
                raise InputError(fault(path, "batch.input-in-report"))


@dataclass
class ReportDraft:
    path: Path  # where to write the report
    kept: Message | None = None  # afterwards: which edited files of the earlier report were set aside, and where


@contextmanager
def report_folder(folder: Path) -> Iterator[ReportDraft]:
    """A place to write the report. If the block ends well, it replaces the one in `folder`; other files stay."""
    try:
        is_new = not folder.exists()
        folder.parent.mkdir(parents=True, exist_ok=True)
        _clear_leftovers(folder)
        token = secrets.token_hex(8)
        aside = folder.parent / f".{folder.name[:60]}.{token}.part" if is_new else folder / f".{token}.part"
        draft = ReportDraft(aside / "new")
        try:
            (draft.path / SHEETS).mkdir(parents=True)
            yield draft
            names = sorted(path.relative_to(draft.path).as_posix() for path in draft.path.rglob("*") if path.is_file())
            hashes = "".join(_hash_line(draft.path, name) + "\n" for name in names)
            (draft.path / HASHES).write_bytes(hashes.encode())
            if is_new:
                draft.path.rename(folder)
            else:
                draft.kept = _replace(folder, draft.path, aside / "old", [HASHES, *names])
        finally:
            # If the earlier report could not be put back, it is still here.
            if not (aside / "old" / RECORD).exists() or (folder / RECORD).exists():
                shutil.rmtree(aside, ignore_errors=True)
    except OSError as error:
        key = "batch.report-open" if isinstance(error, PermissionError) else "common.cannot-write"
        raise InputError(fault(folder, key, cause=system_cause(error))) from None


def _clear_leftovers(folder: Path) -> None:
    """Remove the drafts of runs into this folder that were killed. One that holds an earlier report stays."""
    ending = f".{'[0-9a-f]' * 16}.part"
    for aside in (*folder.glob(ending), *folder.parent.glob(f".{glob.escape(folder.name[:60])}{ending}")):
        if (aside / "new").is_dir() and (not (aside / "old" / RECORD).exists() or (folder / RECORD).exists()):
            shutil.rmtree(aside, ignore_errors=True)


def _replace(folder: Path, draft: Path, old: Path, names: list[str]) -> Message | None:
    """The old record leaves first and the new one comes last, so a folder with a record holds one whole report."""
    earlier = _earlier_files(folder)
    _refuse_foreign_files(folder, names, earlier)
    edited = _edited_files(folder, earlier)
    kept = next(path for number in count(1) if not (path := folder / f"kept-{number}").exists())
    moves = [(folder / name, (kept if name in edited else old) / name) for name in earlier]
    moves += [(folder / HASHES, old / HASHES)] if (folder / HASHES).exists() else []
    moves += [(draft / name, folder / name) for name in sorted(names, key=RECORD.__eq__)]
    begun = []
    try:
        for move in moves:
            begun.append(move)
            move[1].parent.mkdir(parents=True, exist_ok=True)
            move[0].rename(move[1])
    except BaseException:
        for source, target in reversed(begun):
            with suppress(OSError):
                if not source.exists():
                    target.rename(source)
        raise
    return (
        Message("batch.kept-aside", names=edited[:8], more=" ..." * (len(edited) > 8), folder=kept) if edited else None
    )
