"""Writes two revisions as a document to hand in."""

from collections.abc import Mapping
from pathlib import Path

from ..evaluation import Catalogue
from ..files import locate
from ..messages import InputError, fault
from ..records.record import Record
from .outputs import DOCUMENT_FORMATS, SheetOptions, render_document
from .overwriting import write_keeping


def check_revision_path(path: Path, compared: tuple[Path, Path]) -> None:
    if path.suffix.lower() not in DOCUMENT_FORMATS:
        raise InputError(fault(path, "revision.bad-ending", endings=DOCUMENT_FORMATS))
    if path.is_file() and any(other.is_file() and path.samefile(other) for other in compared):
        raise InputError(fault(path, "revision.is-compared"))


def write_revision(
    compared: tuple[Path, Path], records: Mapping[Path, Record], path: Path, options: SheetOptions, checks: Catalogue
) -> Path | None:
    """Write the document under the later revision's title block. If it replaces a file, return that one's copy."""
    from ..reports.revision.document import Side, revision_document
    from ..reports.title_block import with_title_block

    is_one_name = compared[0].name == compared[1].name
    old, new = (Side(Path(*file.parts[-1 - is_one_name :]).as_posix(), records[file]) for file in compared)
    folder = compared[1].parent / str(new.record.get("folder", ""))
    # A record may have travelled without its logo.
    has_logo = locate(folder, new.project.get("logo", "")).is_file()
    document = revision_document(old, new, checks, options.language)
    document = with_title_block(document, new.project, folder if has_logo else None, str(options.date))
    return write_keeping(path, render_document(document, path.suffix.lower(), options))
