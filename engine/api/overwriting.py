"""Writes an output file, and keeps a copy of any file of that name that holds a user's own work."""

import io
import re
import zipfile
from itertools import count
from pathlib import Path

from ..files import write_atomically, write_faults
from ..messages import InputError

_RECORD_OR_EVIDENCE = re.compile(rb'"fingerprint"|"matches_by_inputs"')
_CODE_NOTICE = re.compile(rb"steelclause \d.*?SHA-256", re.DOTALL)


def write_keeping(path: Path, content: bytes) -> Path | None:
    """Write the file. If that would lose something, first copy the old one to NAME.kept-N.EXT, and return that."""
    with write_faults(path):
        earlier = path.read_bytes() if path.is_file() else b""
    copy = None
    if earlier not in (b"", content) and not _is_as_written(earlier, path.suffix.lower()):
        names = (path.with_suffix(f".kept-{number}{path.suffix}") for number in count(1))
        copy = next(name for name in names if not name.exists())
        write_atomically(copy, earlier)
    try:
        write_atomically(path, content)
    except InputError:
        if copy:
            copy.unlink()  # the file itself stands, as when Excel has it open
        raise
    return copy


def _is_as_written(content: bytes, ending: str) -> bool:
    """Whether a file is an output of ours that no other program has saved since."""
    match ending:
        case ".json":
            return bool(_RECORD_OR_EVIDENCE.search(content[:1000]))
        case ".html":
            from ..document.html import is_unedited

            return is_unedited(content)
        case ".pdf":
            # base.typ sets the keyword. A viewer appends its annotations, with another end of file.
            return b"/Keywords(steelclause)" in content and content.count(b"%%EOF") == 1
        case ".docx":
            from ..document.word import UNEDITED

            return content.endswith(UNEDITED)
        case ".xlsx":
            return _is_unsaved_workbook(content)
        case _:
            # Exported code says that it is not to be edited, and a copy beside it could get into a build.
            return bool(_CODE_NOTICE.search(content[:4000]))


def _is_unsaved_workbook(content: bytes) -> bool:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        # Each program that saves a workbook puts its own version here, and XlsxWriter's is Excel 2007's.
        is_unsaved = b"<AppVersion>12.0000<" in archive.read("docProps/app.xml")
        return is_unsaved and b"steelclause" in archive.read("docProps/custom.xml")
    except (zipfile.BadZipFile, KeyError):
        return False
