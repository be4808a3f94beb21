"""Keeps a copy of a user's own file, or of a sheet that has been edited, before a new sheet takes its name."""

import io
import zipfile
from itertools import count
from pathlib import Path

from ..files import write_atomically
from ..messages import system_faults
from ..records.record import ELEMENT_ID


def keep_a_copy(path: Path) -> Path | None:
    """Copy the file to NAME.kept-1.EXT or the next free number, unless writing it again loses nothing."""
    with system_faults(path, "common.cannot-write"):
        content = path.read_bytes() if path.is_file() else b""
    if not content or _is_as_written(content, path.suffix.lower()):
        return None
    names = (path.with_suffix(f".kept-{number}{path.suffix}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    write_atomically(copy, content)
    return copy


def _is_as_written(content: bytes, ending: str) -> bool:
    """Whether a file is a sheet or record of ours that no other program has saved since."""
    if ending == ".json":
        return b'"fingerprint"' in content[:1000]
    if ending == ".docx":
        from ..document.word import UNEDITED

        return content.endswith(UNEDITED)
    if ending in (".html", ".pdf"):
        return ELEMENT_ID.encode() in content and content.count(b"%%EOF") < 2  # a viewer appends its annotations
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        # Each program that saves a workbook puts its own version here, and XlsxWriter's is Excel 2007's.
        is_unsaved = b"<AppVersion>12.0000<" in archive.read("docProps/app.xml")
        return is_unsaved and b"steelclause" in archive.read("docProps/custom.xml")
    except (zipfile.BadZipFile, KeyError):
        return False
