"""Puts a report in its folder. It is built aside and moved in at the end, so an earlier one is never harmed."""

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, fault, system_cause

RECORD = "record.json"
SHEETS = "sheets"
FILES = (RECORD, "results.csv", "results.xlsx", "envelope.csv", "summary.html", "summary.pdf")


def _earlier_files(folder: Path) -> list[str]:
    """The files of the report that is in `folder`: its record, and then those that the record lists."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        listed = [RECORD, *record["report"]] if record["kind"] == "batch" else []
        own = [name for name in listed if name in FILES or name == f"{SHEETS}/{Path(name).name}"]
        return [name for name in dict.fromkeys(own) if (folder / name).is_file()]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []


def _refuse_foreign_files(folder: Path, names: list[str], earlier: list[str]) -> None:
    for name in names:
        if name not in earlier and (folder / name).exists():
            raise InputError(fault(folder / name, "batch.foreign-file"))


def check_destination(folder: Path) -> None:
    """Refuse a folder that cannot take the report, before the long run begins."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(fault(nearest, "batch.not-a-folder"))
        _refuse_foreign_files(folder, list(FILES), _earlier_files(folder))
    except OSError as error:
        raise InputError(fault(folder, "common.cannot-write", cause=system_cause(error))) from None


@contextmanager
def report_folder(folder: Path) -> Iterator[Path]:
    """A place to write the report. If the block ends well, it replaces the one in `folder`; other files stay."""
    try:
        is_new = not folder.exists()
        folder.parent.mkdir(parents=True, exist_ok=True)
        aside = (folder.parent if is_new else folder) / f".{secrets.token_hex(8)}.part"
        draft = aside / "new"
        (draft / SHEETS).mkdir(parents=True)
        try:
            yield draft
            if is_new:
                draft.rename(folder)
            else:
                _replace(folder, draft, aside / "old")
        finally:
            # If the earlier report could not be put back, it is still here.
            if not (aside / "old" / RECORD).exists() or (folder / RECORD).exists():
                shutil.rmtree(aside, ignore_errors=True)
    except OSError as error:
        key = "batch.report-open" if isinstance(error, PermissionError) else "common.cannot-write"
        raise InputError(fault(folder, key, cause=system_cause(error))) from None


def _replace(folder: Path, draft: Path, old: Path) -> None:
    """The old record leaves first and the new one comes last, so a folder with a record holds one whole report."""
    earlier = _earlier_files(folder)
    names = sorted((p.relative_to(draft).as_posix() for p in draft.rglob("*") if p.is_file()), key=RECORD.__eq__)
    _refuse_foreign_files(folder, names, earlier)
    (old / SHEETS).mkdir(parents=True)
    (folder / SHEETS).mkdir(exist_ok=True)
    moves = [(folder / name, old / name) for name in earlier] + [(draft / name, folder / name) for name in names]
    begun = []
    try:
        for move in moves:
            begun.append(move)
            move[0].rename(move[1])
    except BaseException:
        for source, target in reversed(begun):
            with suppress(OSError):
                if not source.exists():
                    target.rename(source)
        raise
