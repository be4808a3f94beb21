"""The XML of an OpenSees recorder: tags that name the columns, then the same rows as its text file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

from ..errors import InputError
from .text import decode

MAX_HEADER_BYTES = 64 * 2**20
_DATA = re.compile(rb"<Data\s*>(?:\s*<!\[CDATA\[)?")


@dataclass(frozen=True)
class Tags:
    has_time: bool
    responses: list[tuple[str, list[str]]]  # each element or node, with the names of its responses


def is_xml(start: bytes) -> bool:
    return start[:200].lstrip(b"\xef\xbb\xbf \t\n").startswith(b"<")


def _split(chunks: Iterator[bytes]) -> tuple[bytes, bytes]:
    head = b""
    for chunk in chunks:
        head += chunk
        if found := _DATA.search(head):
            return head[: found.start()], head[found.end() :]
        if len(head) > MAX_HEADER_BYTES:
            break
    raise InputError("is XML, but not an OpenSees recorder's with a <Data> block")


def read_tags(chunks: Iterator[bytes]) -> Tags:
    head = decode(_split(chunks)[0])
    if "<!ENTITY" in head:
        raise InputError("declares XML entities, which no recorder writes")
    try:
        root = ElementTree.fromstring(head.lstrip() + "</OpenSees>")
    except ElementTree.ParseError as error:
        raise InputError(f"is not an OpenSees recorder's XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    outputs = [child for child in root if child.tag in ("ElementOutput", "NodeOutput")]
    if any(output.find(".//TimeOutput") is not None for output in outputs):
        raise InputError("is from an envelope recorder, which keeps extremes and no history")
    responses = [
        (
            (output.get("eleTag") or output.get("nodeTag") or "").strip(),
            [(response.text or "").strip() for response in output.iter("ResponseType")],
        )
        for output in outputs
    ]
    return Tags(root.find("TimeOutput") is not None, responses)


def data_chunks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The rows alone. The tags become empty lines, so that lines keep their numbers."""
    head, first = _split(chunks)
    chunk: bytes | None = first
    rest_of_tag_line = first.partition(b"\n")
    if not rest_of_tag_line[0].strip():
        head, chunk = head + rest_of_tag_line[1], rest_of_tag_line[2]
    yield b"\n" * head.count(b"\n")
    while chunk is not None:
        rows, closing, _ = chunk.partition(b"</Data") if b"<" in chunk else (chunk, b"", b"")
        if closing:
            yield rows.rstrip().removesuffix(b"]]>").rstrip() + b"\n"
            return
        yield rows
        chunk = next(chunks, None)
    raise InputError("ends before </Data>: the analysis was cut short, or the recorder was not closed with wipe")
