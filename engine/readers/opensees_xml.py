"""The XML of an OpenSees recorder: tags that name the columns, then the same rows as its text file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Self
from xml.etree import ElementTree

from ..messages import InputError, Message, built_in_table, fault, quoted
from ..units.conversion import scale_between
from .headings import Heading
from .xml_tree import parse_xml

MAX_HEADER_BYTES = 64 * 2**20
_DATA = re.compile(rb"<Data\s*>(?:\s*<!\[CDATA\[)?")


class Output(NamedTuple):
    """An element or node, with the names of its responses."""

    key: str
    names: list[str]
    within: str  # node, spring, section or element, as templates/headings.toml uses them

    def meaning(self, name: str) -> dict[str, Any] | None:
        entries = (entry for entry in built_in_table("headings")["response"] if re.fullmatch(entry["tags"], name))
        return next((entry for entry in entries if entry.get("within", self.within) == self.within), None)


@dataclass(frozen=True)
class Tags:
    has_time: bool  # the first column is the time, or the load factor that stands for it
    responses: list[Output]
    names_time: bool = True

    @cached_property
    def _columns(self) -> list[tuple[Output, str]]:
        return [(output, name) for output in self.responses for name in output.names]

    def for_width(self, width: int) -> Self:
        """The tags of a file with so many columns. Some releases write a node recorder's times with no tag."""
        is_nodal = {output.within for output in self.responses} == {"node"}
        if is_nodal and not self.has_time and width == len(self._columns) + 1:
            return replace(self, has_time=True, names_time=False)
        return self

    def headings(self, width: int) -> list[Heading] | None:
        names = ["time"] * self.has_time + [f"{output.key} {name}" for output, name in self._columns]
        # With -dof, the tags still name every response, though only some have a column.
        return [Heading(name) for name in names] if len(names) == width else None

    def check(self, column: int, width: int, unit: str, input_name: str) -> None:
        """Refuse a column whose response cannot be in `unit`, or is only the plastic part of what is asked for."""
        output, names = self._candidates(column - self.has_time, width - self.has_time)
        meanings = [output.meaning(name) for name in names]
        if not meanings or any(meaning is None or _suits(meaning, unit, input_name) for meaning in meanings):
            return
        kind = Message(f"readers.response-{(meanings[-1] or {})['kind']}")
        key = "readers.other-response" if unit else "readers.response-without-unit"
        found = {"tag": quoted(f"{output.key} {names[-1]}"), "kind": kind, "name": input_name, "unit": unit}
        raise InputError(fault(Message("common.column", column + 1), key, **found))

    def _candidates(self, position: int, count: int) -> tuple[Output, list[str]]:
        """The owner of one of `count` columns of values, and the responses that the column may hold."""
        if len(self._columns) == count:
            output, name = self._columns[position]
            return output, [name]
        if not self.responses or count % len(self.responses):
            return Output("", [], ""), []
        output = self.responses[position * len(self.responses) // count]
        return output, output.names


def _suits(meaning: dict[str, Any], unit: str, input_name: str) -> bool:
    is_right_part = not meaning.get("plastic") or "plastic" in input_name
    return is_right_part and any(scale_between(unit, own) for own in meaning["units"])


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
    head = _split(chunks)[0].decode() + "</OpenSees>"
    root = parse_xml(head, entities_key="readers.xml-entities", syntax_key="readers.xml-syntax")
    outputs = [child for child in root if child.tag in ("ElementOutput", "NodeOutput")]
    is_envelope = any(child.tag.startswith("Envelope") for child in root)
    if is_envelope or any(output.find(".//TimeOutput") is not None for output in outputs):
        raise InputError(fault(None, "readers.envelope-recorder"))
    return Tags(root.find("TimeOutput") is not None, list(map(_output, outputs)))


def _output(tag: ElementTree.Element) -> Output:
    names = [(response.text or "").strip() for response in tag.iter("ResponseType")]
    if tag.tag == "NodeOutput":
        within = "node"
    elif re.search("zerolength|link|bearing|joint", tag.get("eleType", ""), re.IGNORECASE):
        within = "spring"
    else:
        within = "element" if len(tag.findall("ResponseType")) == len(names) else "section"
    return Output((tag.get("eleTag") or tag.get("nodeTag") or "").strip(), names, within)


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
