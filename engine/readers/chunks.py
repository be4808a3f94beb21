"""Reading a large text file a few megabytes at a time, and parsing a chunk of plain numbers quickly."""

import importlib.util
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..files import encoding_of, open_file
from ..messages import InputError, fault, system_faults
from ..units.conversion import Floats

CHUNK_BYTES = 8 * 2**20
SAMPLE_BYTES = 2**20
MAX_LINE_BYTES = 32 * 2**20
COLUMNAR_FROM_BYTES = 2**20  # under this, importing polars costs more than it saves


def read_chunks(path: Path) -> Iterator[bytes]:
    """The file's text as UTF-8, in chunks of whole lines that end in line feeds alone.

    A byte that cannot be decoded becomes U+FFFD, which is a fault only in a heading or cell that is used.
    """
    with open_file(path) as file, system_faults(None, "common.cannot-read"):
        for chunk in _whole_lines(file):
            if len(chunk) - chunk.rfind(b"\n") > MAX_LINE_BYTES:
                raise InputError(fault(None, "readers.line-too-long", megabytes=MAX_LINE_BYTES // 2**20))
            yield (chunk.replace(b"\r", b"") if b"\r" in chunk else chunk).removesuffix(b"\x1a")


def _whole_lines(file: io.BufferedReader) -> Iterator[bytes]:
    start = file.read(SAMPLE_BYTES)
    file.seek(0)
    encoding = encoding_of(start)
    if encoding.startswith(("utf-16", "utf-32")) or b"\n" not in start:  # lines do not end in the byte for line feed
        text = io.TextIOWrapper(file, encoding, errors="replace")
        while piece := text.read(CHUNK_BYTES) + text.readline(MAX_LINE_BYTES + 1):
            yield piece.encode()
        return
    while chunk := _read_to_line_end(file):
        # Rows of plain digits need not become text, which would add a third to the time.
        if not chunk.isascii():
            # An ASCII start is the same in every encoding, so it says nothing of the text further down.
            chunk = chunk.decode(encoding_of(chunk) if start.isascii() else encoding, "replace").encode()
        yield chunk


def _read_to_line_end(file: io.BufferedReader) -> bytes:
    # Looking ahead for the line's end saves copying the chunk.
    start = file.tell()
    file.seek(start + CHUNK_BYTES)
    size = CHUNK_BYTES + len(file.readline(MAX_LINE_BYTES + 1))
    file.seek(start)
    return file.read(size)


def parse_clean(chunk: bytes, separator: str, width: int) -> Floats | None:
    """The rows of a chunk in which every line is `width` finite numbers; None for any other chunk.

    The chunk is read as one long column, with infinity in place of each line's end. The rows are whole exactly if
    those infinities, and no others, line up in a last column.
    """
    if not separator.isascii() or not chunk.endswith(b"\n"):
        return None
    mark = separator.encode()
    if separator == " " and b"\t" in chunk:
        chunk = chunk.replace(b"\t", b" ")
    if separator != " " and chunk.endswith(mark + b"\n"):
        chunk = chunk.replace(mark + b"\n", b"\n")
    flat = chunk.replace(b"\n", mark + b"inf" + mark)
    lines = (len(flat) - len(chunk)) // 4
    numbers = _with_polars(flat, separator) if _needs_polars(chunk) else _with_numpy(flat, mark)
    if numbers is None or numbers.size != lines * (width + 1):
        return None
    rows = numbers.reshape(lines, width + 1)
    is_whole = np.count_nonzero(np.isfinite(numbers)) == lines * width and np.isinf(rows[:, width]).all()
    return rows[:, :width] if is_whole else None


def load_parser(chunk: bytes) -> None:
    """Import what `parse_clean` will need, before another thread does.

    On Windows, polars' allocator crashes the process some time after the thread that imported it has ended.
    """
    if _needs_polars(chunk):
        importlib.import_module("polars")


def _needs_polars(chunk: bytes) -> bool:
    return len(chunk) >= COLUMNAR_FROM_BYTES and importlib.util.find_spec("polars") is not None


def _with_polars(flat: bytes, separator: str) -> Floats | None:
    import polars

    try:
        column = polars.read_csv(
            flat, has_header=False, schema={"v": polars.Float64}, quote_char=None, eol_char=separator, separator="\x1f"
        ).to_series()
    except polars.exceptions.PolarsError:
        return None
    # Between spaces an empty cell is only a wider gap. Elsewhere it becomes NaN, and the chunk is not clean.
    return (column.drop_nulls() if separator == " " else column).to_numpy()


def _with_numpy(flat: bytes, mark: bytes) -> Floats | None:
    if b"_" in flat:  # Python reads 1_0 as 10
        return None
    try:
        return np.array(list(map(float, flat.split() if mark == b" " else flat.split(mark)[:-1])))
    except ValueError:
        return None
