"""Parses a user's XML without expanding entities."""

from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

from ..messages import InputError, Message, fault


def parse_xml(text: str, *, entities_key: str, syntax_key: str) -> ElementTree.Element:
    """The tree, with no namespace on its tags. The keys word the two faults for the kind of file."""
    if "<!ENTITY" in text:
        raise InputError(fault(None, entities_key))
    start = len(text) - len(text.lstrip())  # nothing may precede the XML declaration
    try:
        root = ElementTree.fromstring(text[start:])
    except ElementTree.ParseError as error:
        line, column = error.position
        position = Message("readers.position", line=line + text.count("\n", 0, start), column=column + 1)
        raise InputError(fault(position, syntax_key, cause=ErrorString(error.code))) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
