"""The XML of an OpenSees recorder: tags that name the columns, then the same rows as its text file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

from ..messages import InputError, Message, fault
from .headings import Heading

MAX_HEADER_BYTES = 64 * 2**20
_DATA = re.compile(rb"<Data\s*>(?:\s*<!\[CDATA\[)?")


@dataclass(frozen=True)
class Tags:
    has_time: bool
    responses: list[tuple[str, list[str]]]  # each element or node, with the names of its responses

    def headings(self, width: int) -> list[Heading] | None:
        names = ["time"] * self.has_time + [f"{key} {name}" for key, names in self.responses for name in names]
        # With -dof, the tags still name every response, though only some have a column.
        return [Heading(name) for name in names] if len(names) == width else None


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
    raise InputError(fault(None, "readers.not-a-recorder"))


def read_tags(chunks: Iterator[bytes]) -> Tags:
    head = _split(chunks)[0].decode()
    if "<!ENTITY" in head:
        raise InputError(fault(None, "readers.xml-entities"))
    try:
        root = ElementTree.fromstring(head.lstrip() + "</OpenSees>")
    except ElementTree.ParseError as error:
        line, column = error.position
        line += head.count("\n") - head.lstrip().count("\n")
        position = Message("readers.position", line=line, column=column + 1)
        raise InputError(fault(position, "readers.xml-syntax", cause=ErrorString(error.code))) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    outputs = [child for child in root if child.tag in ("ElementOutput", "NodeOutput")]
    if any(output.find(".//TimeOutput") is not None for output in outputs):
        raise InputError(fault(None, "readers.envelope-recorder"))
    keys = [(output.get("eleTag") or output.get("nodeTag") or "").strip() for output in outputs]
    names = [[(response.text or "").strip() for response in output.iter("ResponseType")] for output in outputs]
    return Tags(root.find("TimeOutput") is not None, list(zip(keys, names, strict=True)))


def data_chunks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The rows alone. The tags become empty lines, so that lines keep their numbers."""
    head, first = _split(chunks)
    rest_of_tag_line, line_feed, later = first.partition(b"\n")
    if not rest_of_tag_line.strip():
        head, first = head + line_feed, later
    yield b"\n" * head.count(b"\n")
    for chunk in chain([first], chunks):
        rows, closing, _ = chunk.partition(b"</Data") if b"<" in chunk else (chunk, b"", b"")
        if closing:
            yield rows.rstrip().removesuffix(b"]]>").rstrip() + b"\n"
            return
        yield rows
    raise InputError(fault(None, "readers.unclosed-data"))
