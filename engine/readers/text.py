"""Opening and decoding text as Windows, spreadsheets and solvers save it."""

import codecs
import stat
from io import BufferedReader
from pathlib import Path

from ..errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def open_file(path: Path) -> BufferedReader:
    """Open an ordinary file. A folder, a pipe or a device is refused, since reading it might never end."""
    try:
        if stat.S_ISREG(path.stat().st_mode):
            return path.open("rb")
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError("is not a possible file name") from None
    raise InputError("is not a file")


def read_bytes(path: Path, limit: int) -> bytes:
    with open_file(path) as file:
        try:
            content = file.read(limit + 1) if path.stat().st_size <= limit else None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
    if content is None or len(content) > limit:
        raise InputError(f"is larger than the limit of {limit // 2**20} MB")
    return content


def wide_encoding(start: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec of a file that starts so, or None if its digits are single bytes."""
    for mark, encoding in _MARKS[:-1]:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) * 8 > len(start[:2000]) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or CP932 as text, with every line ending in a line feed."""
    known = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else wide_encoding(content)
    furthest = 0
    for encoding in [known] if known else ["utf-8", "cp932"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            furthest = max(furthest, error.start)
            continue
        if "\0" in text:
            raise InputError("is not a text file")
        # Old DOS editors end a file with Ctrl-Z.
        return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    line = content.count(b"\n", 0, furthest) + 1
    raise InputError(f"line {line}: is not UTF-8, UTF-16 or CP932 text; save the file as UTF-8")


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes. The caller names the file in any fault."""
    return decode(read_bytes(path, limit))


def locate(folder: Path, name: str) -> Path:
    """The file that a case or project names. Its author may have typed Windows' backslashes."""
    return folder / name.replace("\\", "/")
