"""Typeset mathematics, apart from any format: a small tree of boxes, and the breaking of those that are too wide."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from .svg import text_width

Role = Literal["number", "letter", "name", "unit", "words", "sign", "operator", "relation", "comma", "large", "result"]


@dataclass(frozen=True)
class Atom:
    """One symbol or word. A `letter` is italic, a `name` upright, a `sign` a prefix; `words` use the text's font."""

    role: Role
    text: str
    link: str = ""


@dataclass(frozen=True)
class Row:
    items: tuple["Box", ...]


@dataclass(frozen=True)
class Fraction:
    above: "Box"
    below: "Box"


@dataclass(frozen=True)
class Root:
    inner: "Box"


@dataclass(frozen=True)
class Scripts:
    base: "Box"
    below: "Box | None" = None
    above: "Box | None" = None


@dataclass(frozen=True)
class Under:
    """An operator over its range, as in a maximum."""

    base: "Box"
    below: "Box"


@dataclass(frozen=True)
class Accent:
    base: "Box"
    mark: str  # a combining character


@dataclass(frozen=True)
class Fenced:
    inner: "Box"
    fences: str = "()"


@dataclass(frozen=True)
class Stack:
    """One expression, continued over several lines."""

    lines: tuple["Box", ...]
    subject: "Box | None" = None  # stands to the left of the first line


Box = Atom | Row | Fraction | Root | Scripts | Under | Accent | Fenced | Stack


@dataclass(frozen=True)
class Equation:
    """subject = side = side..., not yet broken into lines."""

    subject: Box
    sides: tuple[Box, ...]


EQUALS = Atom("relation", "=")
PAGE_WIDTH = 50  # what fits across an HTML or PDF page, in the ems of `width`

_INDENT = Atom("words", "\u2003\u2003")
_SCRIPT_SIZE = 0.75
_PADDED = {"operator": 1.25, "relation": 1.35, "comma": 0.5, "sign": 0.8, "large": 1.2}


def row(*items: Box) -> Box:
    return items[0] if len(items) == 1 else Row(items)


def width(box: Box | None) -> float:
    """A box's width in ems, estimated on the wide side."""
    match box:
        case None:
            return 0
        case Atom():
            return _atom_width(box.role, box.text)
        case Row():
            return sum(map(width, box.items))
        case Fraction():
            return max(width(box.above), width(box.below)) + 0.3
        case Root() | Fenced():
            return width(box.inner) + 1.1
        case Scripts():
            return width(box.base) + _SCRIPT_SIZE * max(width(box.below), width(box.above))
        case Under():
            return max(width(box.base), _SCRIPT_SIZE * width(box.below))
        case Accent():
            return width(box.base)
        case Stack():
            return width(box.subject) + max(map(width, box.lines))


@lru_cache(maxsize=4096)
def _atom_width(role: Role, text: str) -> float:
    if role == "letter":
        return 0.68 * len(text)
    if (role, text) == ("operator", "⋅"):
        return 0.75
    return _PADDED.get(role) or text_width(text) + (0 if role == "number" else 0.25)


def is_tall(box: Box | None) -> bool:
    """Whether brackets round a box must stretch."""
    match box:
        case Row():
            return any(map(is_tall, box.items))
        case Fenced():
            return is_tall(box.inner)
        case Scripts():
            return is_tall(box.base)
    return isinstance(box, Fraction | Root | Stack | Under)


def fitted(box: Box | Equation, room: float) -> Box:
    """`box`, broken before its outermost operators until it is no wider than `room`. Writers call this."""
    if isinstance(box, Equation):
        return _stacked(box.subject, box.sides, room)
    if width(box) <= room:
        return box
    match box:
        case Row():
            lines = _broken(box, room)
            return lines[0] if len(lines) == 1 else Stack(tuple(lines))
        case Fraction():
            return Fraction(fitted(box.above, room - 0.3), fitted(box.below, room - 0.3))
        case Root() | Fenced():
            return replace(box, inner=fitted(box.inner, room - 1.1))
        case Scripts():
            return replace(box, base=fitted(box.base, room - width(box) + width(box.base)))
    return box


def _stacked(subject: Box, sides: Sequence[Box], room: float) -> Box:
    """An equation on as few lines as will do, with the equals signs one above another."""
    room = max(room - width(subject), room / 3)
    if len(sides) > 1 and isinstance(sides[-1], Atom) and sides[-1].role == "result":
        # The result stays with the numbers that give it, if both fit on a line.
        together = row(sides[-2], EQUALS, sides[-1])
        sides = [*sides[:-2], together] if width(together) <= room - 2 else sides
    lines: list[list[Box]] = []
    for side in sides:
        fits = bool(lines) and sum(map(width, (*lines[-1], EQUALS, side))) <= room
        if fits and (isinstance(side, Atom) or lines[-1][0] is EQUALS):
            lines[-1] += [EQUALS, side]
        else:
            first, *rest = _broken(side, room - 2)
            lines += [[EQUALS, first], *([_INDENT, line] for line in rest)]
    if len(lines) < 2:
        return row(subject, *(lines[0] if lines else ()))
    return Stack(tuple(Row(tuple(line)) for line in lines), subject)


def _broken(box: Box, room: float) -> list[Box]:
    """The lines of `box`. Each after the first starts with an operator, or follows a comma."""
    lines: list[list[Box]] = [[]]
    used = 0.0
    for term in _terms(box, room):
        if lines[-1] and used + width(term) > room:
            lines.append([])
            used = 0
        lines[-1].append(term)
        used += width(term)
    return [row(*line) for line in lines]


def _terms(box: Box, room: float) -> list[Box]:
    """The pieces between which a line may break. A term is split further only if it cannot fit on a line."""
    if not isinstance(box, Row) or width(box) <= room:
        return [fitted(box, room)]
    groups: list[list[Box]] = [[]]
    for item in box.items:
        if groups[-1] and (_is(item, "operator", "relation") or _is(groups[-1][-1], "comma")):
            groups.append([])
        groups[-1].append(item)
    terms: list[Box] = []
    for group in groups:
        at = max(range(len(group)), key=lambda position: width(group[position]))
        before, after = group[:at], group[at + 1 :]
        pieces = _terms(group[at], max(room - sum(map(width, before + after)), room / 3))
        pieces[0] = row(*before, pieces[0])
        pieces[-1] = row(pieces[-1], *after)
        terms += pieces
    return terms


def _is(box: Box, *roles: Role) -> bool:
    return isinstance(box, Atom) and box.role in roles
