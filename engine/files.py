"""Writing output so that a reader never meets half a file."""

import os
import secrets
from pathlib import Path

from .errors import InputError, fault, system_cause
from .messages import Message


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` in one step, or leave it as it was."""
    target = Path(path)
    scratch = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        with scratch.open("xb") as file:
            file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        is_homeless = isinstance(error, FileNotFoundError) and not target.parent.exists()
        cause = Message("common.no-folder", folder=target.parent) if is_homeless else system_cause(error)
        raise InputError(fault(target, "common.cannot-write", cause=cause)) from None
    finally:
        if scratch.exists():
            scratch.unlink()
