"""Opening files, turning their bytes into text, and writing output atomically."""

import errno
import hashlib
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedReader
from pathlib import Path

from .messages import InputError, Message, fault, quoted, system_cause, system_faults

ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932")
_CONTROLS_AS_SPACES = bytes(32 if 0 < byte < 9 or 13 < byte < 32 else byte for byte in range(256))


def locate(folder: Path, name: str) -> Path:
    """The path of a file that a case or project names, perhaps with Windows' backslashes."""
    return folder / name.replace("\\", "/")


def checked_name(name: str) -> str:
    """A file's name as a case or project gives it. TOML and JSON read the middle of "data\\rot.csv" as a return."""
    if any(character in name for character in "\b\t\n\f\r"):
        raise InputError(fault(None, "files.escaped-name", name=quoted(name)))
    return name


def open_file(path: Path) -> BufferedReader:
    """Open an ordinary file to read. A pipe or a device is refused, since reading it might never end."""
    try:
        if stat.S_ISREG(path.stat().st_mode):
            return path.open("rb")
    except OSError as error:
        # Windows calls a name invalid if it still has a wildcard, because nothing matched.
        if error.errno in (errno.ENOENT, errno.EINVAL):
            raise InputError(fault(None, "files.missing")) from None
        raise InputError(fault(None, "common.cannot-read", cause=system_cause(error))) from None
    except ValueError:
        raise InputError(fault(None, "files.bad-name")) from None
    raise InputError(fault(None, "files.not-a-file"))


def read_bytes(path: Path, limit: int) -> bytes:
    with open_file(path) as file, system_faults(None, "common.cannot-read"):
        if path.stat().st_size > limit or len(content := file.read(limit + 1)) > limit:
            raise InputError(fault(None, "files.too-large", megabytes=limit // 2**20))
    return content


def file_digest(path: Path) -> str:
    with open_file(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def encoding_of(content: bytes) -> str:
    """The codec of a text, or of a piece of a longer one."""
    import chardet

    # chardet would call a table binary for beginning with BM1 or MZ, or a short one for holding a control character.
    sample = (b"  " + content if content[:2].isalpha() else content).translate(_CONTROLS_AS_SPACES)
    found = chardet.detect(
        sample, include_encodings=ENCODINGS, no_match_encoding="cp932", compat_names=False, max_bytes=len(sample) + 1
    )
    if found["encoding"] is None:
        raise InputError(fault(None, "files.not-text"))
    # UTF-8 includes ASCII, and also reads what may follow an ASCII piece.
    return found["encoding"].replace("ascii", "utf-8")


def decode(content: bytes) -> str:
    """A user's bytes as text, with every line ending in a line feed and without the Ctrl-Z that DOS editors add."""
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError as error:
        line = Message("common.line", content.count(b"\n", 0, error.start) + 1)
        raise InputError(fault(line, "files.bad-encoding")) from None
    if "\0" in text:
        raise InputError(fault(None, "files.not-text"))
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes. The caller names the file in any fault."""
    return decode(read_bytes(path, limit))


@contextmanager
def write_faults(target: Path) -> Iterator[None]:
    """Turn the operating system's refusal in the block into a fault of the output file `target`."""
    try:
        yield
    except OSError as error:
        # Windows lets no file be replaced while another program has it open.
        if isinstance(error, PermissionError) and os.path.isfile(target):  # noqa: PTH113 (it never raises)
            raise InputError(fault(target, "files.in-use")) from None
        is_homeless = isinstance(error, FileNotFoundError) and not target.parent.exists()
        cause = Message("common.no-folder", folder=target.parent) if is_homeless else system_cause(error)
        raise InputError(fault(target, "common.cannot-write", cause=cause)) from None


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` in one step, or leave it as it was."""
    target = Path(path)
    scratch = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        with write_faults(target):
            with scratch.open("xb") as file:
                file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(target)
    finally:
        with suppress(OSError):
            scratch.unlink()
