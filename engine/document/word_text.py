"""Rich text as Word's runs, and mathematics as its editable equations (OMML)."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from html import escape

from markupsafe import Markup

from ..messages import built_in_table
from .boxes import Atom, Box, Row, Scripts, Stack, fitted, width
from .markup import Speller
from .model import Gauge, Math, Rich, Small, Span
from .svg import printable

# LibreOffice sets every equation in 12 pt whatever the text's size, so lines are broken for that size.
EQUATION_POINTS = 12
_DISPLAY_ROOM, _IN_LINE_ROOM, _CELL_ROOM = 38, 33, 27  # ems across the page

_FORMS: dict[str, str] = built_in_table("word-markup")
_NOTHING = Atom("name", "")
# LibreOffice reads an equation's text as a quoted string, in which these four have meanings.
_LOOKALIKES = str.maketrans({'"': "″", "\\": "⧵", "{": "❴", "}": "❵", "\n": " ", "\t": " "})


@dataclass(frozen=True)
class Runs:
    """Spells rich text. `web_link` enters an address in the package, and gives its id there."""

    web_link: Callable[[str], str]

    def __call__(self, text: Rich, style: str = "plain") -> Markup:
        return Markup(self._spelt(text, style))

    def _spelt(self, piece: Rich, style: str) -> str:
        match piece:
            case str():
                return _run(piece, style)
            case Math():
                return _FORMS["math"].format(_omml(in_line(piece)))
            case Small():
                return self._spelt(piece.text, "aside")
            case Gauge():
                return _run(piece.as_text.replace("-", "·"), "gauge")  # a line may break at a hyphen
            case Span(text, own, link):
                run = _run(text, style if own == "plain" else own)
                if link.startswith(("http://", "https://")):
                    return _FORMS["web-link"].format(text=run, link=self.web_link(printable(link)))
                return _FORMS["link"].format(text=run, link=bookmark_name(link)) if link else run
        return "".join(self._spelt(part, style) for part in piece)


def bookmark_name(anchor: str) -> str:
    """Word allows a bookmark 40 letters and digits, and hides one that starts with an underscore."""
    return "_" + hashlib.sha256(anchor.encode("utf-8", "replace")).hexdigest()[:20]


def in_line(formula: Math) -> Box:
    return fitted(formula.box, formula.share * (_IN_LINE_ROOM if formula.share > 0.5 else _CELL_ROOM))


def displayed_lines(formula: Math) -> Iterator[tuple[int, Markup]]:
    """Each line of a formula that stands alone, with its indent in twentieths of a point."""
    # As one equation its lines would be centred by LibreOffice, and could not run over a page.
    box = fitted(formula.box, formula.share * _DISPLAY_ROOM)
    subject, (first, *rest) = (box.subject, box.lines) if isinstance(box, Stack) else (None, (box,))
    yield 0, Markup(_FORMS["display"].format(_omml(Row((subject, first)) if subject else first)))
    for line in rest:
        yield round(16 * EQUATION_POINTS * (width(subject) or 1)), Markup(_FORMS["display"].format(_omml(line)))


def _run(text: str, style: str) -> str:
    pieces = re.split("([\n\t])", printable(text))
    breaks = {"\n": "<w:br/>", "\t": _FORMS["text"].format(" ")}
    content = "".join(breaks.get(piece) or _FORMS["text"].format(escape(piece)) for piece in pieces if piece)
    return _FORMS["run" if style == "plain" else "styled-run"].format(content, style=style.title()) if text else ""


def _omml(box: Box) -> str:
    return _EQUATIONS.box(box)


def _atom(atom: Atom) -> str:
    # LibreOffice would read some names of several letters, such as "in", as its own keywords.
    is_word = atom.role == "letter" and not (len(atom.text) == 1 and atom.text.isalpha())
    # Word draws an empty place as a dotted box.
    text = escape(printable(atom.text).translate(_LOOKALIKES)) or "\u200b"
    return _FORMS["name" if is_word else atom.role].format(text)


def _with_trailing_operators(lines: tuple[Box, ...]) -> list[Box]:
    """LibreOffice centres the lines of a stack, so that the first would pass for a whole unless it ends open."""
    moved = [lines[0]]
    for line in lines[1:]:
        first, *rest = _flattened(line)
        if rest and isinstance(first, Atom) and first.role == "operator":
            moved[-1:] = [Row((moved[-1], first, _NOTHING)), Row(tuple(rest))]
        else:
            moved.append(line)
    return moved


def _flattened(box: Box) -> list[Box]:
    return [part for item in box.items for part in _flattened(item)] if isinstance(box, Row) and box.items else [box]


class _Equations(Speller):
    def box(self, box: Box) -> str:
        if isinstance(box, Scripts) and isinstance(box.above, Atom) and box.above.text == "′":
            # A prime is raised already, and as a superscript is too small to see.
            primed = Row((box.base, Atom("name", "′")))
            box = Scripts(primed, box.below) if box.below else primed
        if isinstance(box, Stack):
            box = replace(box, lines=tuple(_with_trailing_operators(box.lines)))
        # A continued line starts with an operator, which LibreOffice marks as an error unless something precedes it.
        first = box.items[0] if isinstance(box, Row) and box.items else None
        lacks_operand = isinstance(first, Atom) and first.role in ("operator", "relation")
        return (_atom(_NOTHING) if lacks_operand else "") + super().box(box)


_EQUATIONS = _Equations(_FORMS, escape, _atom)
