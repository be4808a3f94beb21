"""An ST-Bridge model, of version 1 or 2, as the ends of its steel girders. The format's lengths are in mm."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..files import read_text
from ..messages import Fault, InputError, collecting, fault, quoted
from ..packs.names import folded
from .xml_tree import parse_xml

MAX_MODEL_BYTES = 64 * 2**20
SAME_LEVEL = 1.0  # mm
_ENDS = {"i": "start", "j": "end"}
_KINDS = {"StbColumn": "columns", "StbPost": "columns", "StbBeam": "beams", "StbBrace": "braces"}
_SECTION_FAMILIES = {"StbGirder": "Beam", "StbPost": "Column"}
_H_SIZES = {"beam_depth": "A", "flange_width": "B", "web_thickness": "t1", "flange_thickness": "t2"}
_BOX_SIZES = {"beam_depth": "A", "flange_width": "B"}


class _Shape(NamedTuple):
    prefix: str  # of the section's name, unless the element's type is one of `types`
    sizes: dict[str, str]  # the attribute of each size, in the order of the name
    radius: str = ""  # the size that the attribute r gives
    types: tuple[str, ...] = ()


_SHAPES = {
    "StbSecRoll-H": _Shape("H", _H_SIZES, "root_radius", ("SH",)),
    "StbSecBuild-H": _Shape("BH", _H_SIZES),
    "StbSecRoll-BOX": _Shape("BOX", _BOX_SIZES | {"thickness": "t"}, "corner_radius", ("BCR", "BCP")),
    "StbSecBuild-BOX": _Shape("BBOX", _BOX_SIZES | {"thickness": "t1"}),
    "StbSecPipe": _Shape("P", {"diameter": "D", "thickness": "t"}),
}


class Label(NamedTuple):
    key: str
    mark: str


@dataclass
class GirderEnd:
    label: Label
    place: str
    number: int  # of the girder, in the file's order
    storey: str = ""
    section: str = ""
    grade: str = ""  # as the model spells it; flange/web, where the two differ
    lengths: dict[str, float] = field(default_factory=dict)  # the span, the column depth and the section's sizes
    cautions: set[str] = field(default_factory=set)  # how the girder departs from a uniform one with rigid ends
    faults: list[Fault] = field(default_factory=list)


class Model(NamedTuple):
    ends: list[GirderEnd]
    left_out: dict[str, list[Label]]  # by kind
    storeys: list[str]  # the highest first


class _Steel(NamedTuple):
    """What a section has at one position along the member."""

    shape: str
    grade: str


class _OtherShapeError(Exception):
    """The girder is sound, but no section's name can describe it."""


def is_model(name: object) -> bool:
    return isinstance(name, str) and name.lower().endswith((".stb", ".xml"))


def read_model(path: Path) -> Model:
    """A fault in one girder stays with its ends, and does not stop the others."""
    root = _parse(read_text(path, MAX_MODEL_BYTES))
    frame = _Frame(root)
    highest_first = sorted(frame.storeys, key=lambda storey: -_number(storey, "height"))
    model = Model([], defaultdict(list), [_text(storey, "name") for storey in highest_first])
    for number, member in enumerate(root.iterfind("StbModel/StbMembers/*/*"), start=1):
        label = Label(_text(member, "id"), frame.mark(member))
        if member.tag != "StbGirder":
            if member.tag != "StbOpen":
                model.left_out[_KINDS.get(member.tag, "others")].append(label)
        elif _text(member, "kind_structure").upper() not in ("S", ""):
            model.left_out["not-steel"].append(label)
        else:
            try:
                model.ends.extend([frame.girder_end(member, GirderEnd(label, place, number)) for place in _ENDS])
            except _OtherShapeError:
                model.left_out["other-shape"].append(label)
    return model


def _parse(text: str) -> Element:
    """The tree, with no namespace, and with attributes under names that both versions share."""
    root = parse_xml(text, entities_key="model.entities", syntax_key="model.syntax")
    for element in root.iter():
        element.attrib = {name.lower().replace("idnode", "id_node"): value for name, value in element.items()}
    if root.tag != "ST_BRIDGE":
        raise InputError(fault(None, "model.not-a-model", root=quoted(root.tag)))
    if _text(root, "version").partition(".")[0] not in ("1", "2"):
        raise InputError(fault(None, "model.version", version=quoted(_text(root, "version"))))
    return root


def _text(element: Element, attribute: str) -> str:
    return element.get(attribute.lower(), "").strip()


def _is_true(element: Element, attribute: str) -> bool:
    return _text(element, attribute).lower() in ("true", "1")


def _number(element: Element, attribute: str) -> float:
    text = _text(element, attribute)
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text) and math.isfinite(float(text)):
        return round(float(text), 6)  # exporters leave round-off, such as 9.0000000000000018
    place = f"{element.tag} {quoted(_text(element, 'id') or _text(element, 'name'))}"
    raise InputError(fault(place, "model.not-a-number", attribute=attribute, got=quoted(text)))


class _Index:
    """Elements by the attribute that others refer to them with."""

    def __init__(self, kind: str, elements: Iterable[Element], attribute: str = "id") -> None:
        self.kind = kind
        self.elements: dict[str, list[Element]] = defaultdict(list)
        for element in elements:
            self.elements[_text(element, attribute)].append(element)

    def __getitem__(self, key: str) -> Element:
        found = self.elements.get(key)
        if not found:
            raise InputError(fault(None, "model.dangling", kind=self.kind, key=quoted(key)))
        if len({ElementTree.tostring(element).strip() for element in found} if found[1:] else found) > 1:
            raise InputError(fault(None, "model.defined-twice", kind=self.kind, key=quoted(key)))
        return found[0]


class _Frame:
    """The nodes, storeys, columns and sections that girders refer to."""

    def __init__(self, root: Element) -> None:
        sections = "StbModel/StbSections"
        self.nodes = _Index("StbNode", root.iterfind("StbModel/StbNodes/StbNode"))
        self.shapes = _Index("StbSecSteel", root.iterfind(f"{sections}/StbSecSteel/*"), "name")
        self.beam_sections = _Index("StbSecBeam_S", root.iterfind(f"{sections}/StbSecBeam_S"))
        self.column_sections = {
            kind: _Index(f"StbSecColumn_{kind}", root.iterfind(f"{sections}/StbSecColumn_{kind}"))
            for kind in ("S", "CFT")
        }
        self.marks = {(each.tag, _text(each, "id")): _text(each, "name") for each in root.iterfind(f"{sections}/*")}
        self.storeys = root.findall("StbModel/StbStories/StbStory")
        self.storey_of = {
            _text(node, "id"): _text(storey, "name") for storey in self.storeys[::-1] for node in storey.iterfind("*/*")
        }
        columns = root.findall("StbModel/StbMembers/StbColumns/StbColumn")
        # The column below a node comes last, and so prevails over the one above.
        self.column_at = {
            _text(column, f"id_node_{end}"): (column, end.upper()) for end in ("bottom", "top") for column in columns
        }

    def mark(self, member: Element) -> str:
        """The name of the member's section, as drawings have it. Some exporters name every girder alike."""
        family = _SECTION_FAMILIES.get(member.tag, member.tag.removeprefix("Stb"))
        section = f"StbSec{family}_{_text(member, 'kind_structure')}", _text(member, "id_section")
        return self.marks.get(section) or _text(member, "name")

    def girder_end(self, girder: Element, end: GirderEnd) -> GirderEnd:
        nodes = [_text(girder, f"id_node_{side}") for side in _ENDS.values()]
        with collecting(end.faults):
            points = [[_number(self.nodes[node], axis) for axis in "XYZ"] for node in nodes]
            end.lengths["span"] = round(math.dist(*points), 3)
            end.storey = self.storey_of.get(nodes[0]) or self._storey_at(points[0][2])
        depths = [depth for depth in map(self._column_depth, nodes) if depth is not None]
        if len(depths) == len(nodes):
            end.lengths["column_depth"] = sum(depths) / len(depths)
        if not all(node in self.column_at for node in nodes):
            end.cautions.add("no-column")
        if any(_text(girder, f"condition_{side}").upper() == "PIN" for side in _ENDS.values()):
            end.cautions.add("pinned")
        with collecting(end.faults):
            section = self.beam_sections[_text(girder, "id_section")]
            steels = dict(_steels(section))
            if len(set(steels.values())) > 1:
                end.cautions.add("varying")
            steel = _steel_at_end(girder, section, steels, _ENDS[end.place])
            end.section, sizes = _named_sizes(self.shapes[steel.shape])
            end.grade = steel.grade
            end.lengths |= sizes
        return end

    def _storey_at(self, level: float) -> str:
        """The storey of a node that no storey lists."""
        level_with = (storey for storey in self.storeys if abs(_number(storey, "height") - level) <= SAME_LEVEL)
        return next((_text(storey, "name") for storey in level_with), "")

    def _column_depth(self, node: str) -> float | None:
        """The size of a square or round steel column. That of any other depends on which way it faces."""
        try:
            column, position = self.column_at[node]
            sections = self.column_sections[_text(column, "kind_structure").upper()]
            steels = dict(_steels(sections[_text(column, "id_section")]))
            shape = self.shapes[(steels.get(position) or steels["ALL"]).shape]
            sides = {_number(shape, side) for side in ("D" if shape.tag == "StbSecPipe" else "AB")}
        except (KeyError, InputError):
            return None
        return sides.pop() if len(sides) == 1 and shape.tag in _SHAPES else None


def _steels(section: Element) -> Iterator[tuple[str, _Steel]]:
    """A section's steel at each position: ALL, START, CENTER, END, TOP and so on."""

    def steel(part: Element, shape: str = "shape") -> _Steel:
        flange, web = _text(part, "strength_main"), _text(part, "strength_web")
        return _Steel(_text(part, shape), flange if folded(web) in ("", folded(flange)) else f"{flange}/{web}")

    # From version 2.1, a girder is a numbered run of straight or tapered pieces.
    pieces = sorted(section.iter("StbSecSteelBeam_S_Shape"), key=lambda piece: _number(piece, "order"))
    parts = [part for piece in pieces for part in piece[:1]]
    if parts:
        yield "START", steel(parts[0], "shape" if parts[0].get("shape") else "start_shape")
        yield "END", steel(parts[-1], "shape" if parts[-1].get("shape") else "end_shape")
        yield from ((str(number), steel(part)) for number, part in enumerate(parts))
    else:
        parts = [part for part in section.iter() if part.tag.startswith("StbSecSteel") and part.get("shape")]
        yield from ((_text(part, "pos").upper() or "ALL", steel(part)) for part in parts)


def _steel_at_end(girder: Element, section: Element, steels: dict[str, _Steel], side: str) -> _Steel:
    position, name = side.upper(), quoted(_text(section, "name"))
    if _is_true(section, "isOutin") and steels.get("START") != steels.get("END"):
        # START then means the outer end, whichever way the girder runs.
        position = {"OUT": "START", "IN": "END"}.get(_text(girder, f"section_io_{side}").upper(), "")
        if not position:
            raise InputError(fault(None, "model.outer-or-inner", section=name, attribute=f"section_io_{side}"))
    steel = steels.get(position) or steels.get("ALL")
    if steel is None:
        raise InputError(fault(None, "model.no-position", section=name, position=position))
    return steel


def _named_sizes(element: Element) -> tuple[str, dict[str, float]]:
    """A section's name and sizes, both from its attributes: the model's own name for it is only a label."""
    shape = _SHAPES.get(element.tag)
    if shape is None or (element.tag == "StbSecBuild-BOX" and _number(element, "t1") != _number(element, "t2")):
        raise _OtherShapeError
    sizes = {name: _number(element, attribute) for name, attribute in shape.sizes.items()}
    prefix = _text(element, "type") if _text(element, "type") in shape.types else shape.prefix
    name = f"{prefix}-{'x'.join(f'{size:.12g}' for size in sizes.values())}"
    if shape.radius and _text(element, "r"):
        sizes[shape.radius] = _number(element, "r")
    elif prefix == "BH":
        sizes["root_radius"] = 0.0
    return name, sizes
