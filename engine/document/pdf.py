"""The PDF writer: a document as PDF/A, typeset by typst. All text goes in as strings, so none is read as markup."""

import datetime
import os
import re
import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import jinja2
from markupsafe import Markup

from ..errors import Fault, InputError, fault
from ..extras import require
from ..messages import Message, built_in_folder
from .boxes import PAGE_WIDTH, Accent, Atom, Box, Fenced, Fraction, Root, Row, Scripts, Stack, Under, fitted, is_tall
from .model import Document, Item, Math, Paragraph, Rich, Small, Span
from .rich_text import pieces
from .svg import printable

FONTS_VARIABLE = "STEELCLAUSE_FONTS"

_NO_GLYPH = re.compile(r'the text [`"]+(.+?)[`"]+ could not be displayed')
_CODE_POINT = re.compile(r"\\u\{([0-9a-f]+)\}")
_ACCENTS = {"\u0304": "macron", "\u0302": "hat", "\u0307": "dot", "\u0303": "tilde"}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": " "})
_CLASSES = {"sign": "unary", "operator": "binary", "relation": "relation", "comma": "punctuation"}


def pdf_document(document: Document, date: datetime.date, attachment: tuple[str, bytes] = ("", b"")) -> bytes:
    """A PDF with the same bytes on any machine. `attachment` is the name and content of a JSON file."""
    typst = require("typst", "pdf", Message("document.pdf"))
    name, content = attachment
    try:
        pdf: bytes = typst.compile(
            _template().render(document=document, attachment=name).encode(),
            font_paths=_font_folders(),
            ignore_system_fonts=True,
            sys_inputs={"attachment": content.decode()},
            # PDF/A makes a missing glyph an error, where plain PDF would print a box.
            pdf_standards=["a-3b"],
            timestamp=datetime.datetime.combine(date, datetime.time(), datetime.UTC),
        )
    except typst.TypstError as error:
        faults = [_no_glyph(text) for text in _NO_GLYPH.findall(f"{error.message}\n{error.diagnostic}")]
        raise InputError(*faults or [fault(None, "document.not-typeset", cause=error.message)]) from None
    return pdf


def _no_glyph(text: str) -> Fault:
    text = _CODE_POINT.sub(lambda found: chr(int(found[1], 16)), text)
    codes = [f"U+{ord(character):04X}" for character in text]
    names = [f"{code} {unicodedata.name(character, '')}".strip() for code, character in zip(codes, text, strict=True)]
    return fault(None, "document.no-glyph", text=text, codes=codes, names=names, variable=FONTS_VARIABLE)


def _font_folders() -> list[str]:
    # The package is found without being imported, which would import matplotlib.
    package = find_spec("matplotlib_fontja") or require("matplotlib_fontja", "pdf", Message("document.pdf")).__spec__
    own = os.environ.get(FONTS_VARIABLE)
    if own and not Path(own).is_dir():
        raise InputError(fault(FONTS_VARIABLE, "document.not-a-folder", path=own))
    installed = package and package.origin and str(Path(package.origin).parent / "fonts")
    return [folder for folder in (installed, own) if folder]


@cache
def _template() -> jinja2.Template:
    """`{{ value }}` prints a string literal, so it belongs in typst's code: `#{{ name }}`, `heading({{ title }})`."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(built_in_folder("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else _string(str(value)),
        comment_start_string="{##",
        comment_end_string="##}",
    )
    environment.filters |= {"rich": _rich, "kind": lambda block: type(block).__name__}
    environment.tests["long"] = _is_long
    return environment.get_template("document.typ")


def _is_long(item: Item) -> bool:
    """Whether an item might not fit on a page, and so must be allowed to break."""
    parts = pieces([item.title, *(line.text for line in item.lines if isinstance(line, Paragraph))])
    texts = [part if isinstance(part, str) else part.text for part in parts if isinstance(part, str | Span)]
    return len(item.lines) > 12 or sum(len(text) + 60 * text.count("\n") for text in texts) > 1500


def _rich(text: Rich) -> Markup:
    return Markup(f"[{''.join(map(_piece, pieces(text)))}]")


def _piece(piece: str | Math | Span | Small) -> str:
    match piece:
        case Math():
            return _math(fitted(piece.box, piece.share * PAGE_WIDTH), display=piece.display)
        case Small():
            return f"#small(quiet-span({_rich(piece.text)}));"
        case Span():
            styled, call = f"{piece.style}-span({_string(piece.text)})", "link" if piece.links_to_web else "go"
            return f"#{call}({_string(piece.link)}, {styled});" if piece.link else f"#{styled};"
    return f"#{_string(piece)};"


def _string(text: str) -> str:
    return f'"{printable(text).translate(_ESCAPES)}"'


def _math(box: Box, *, display: bool = False) -> str:
    return f"$display({_box(box)})$" if display else f"${_box(box)}$"


def _box(box: Box) -> str:
    match box:
        case Atom():
            return f"#go({_string(box.link)}, ${_atom(box)}$);" if box.link and box.text else _atom(box)
        case Row():
            # A space in the source would print as one beside any text.
            return "".join(map(_box, box.items))
        case Fraction():
            return f"display(frac({_box(box.above)}, {_box(box.below)}))"
        case Root():
            return f"sqrt({_box(box.inner)})"
        case Scripts():
            scripts = "".join(f", {at}: {_box(part)}" for at, part in (("br", box.below), ("tr", box.above)) if part)
            return f"attach({_box(box.base)}{scripts})"
        case Under():
            return f"attach(limits({_box(box.base)}), b: {_box(box.below)})"
        case Accent():
            return f"{_ACCENTS[box.mark]}({_box(box.base)})"
        case Fenced():
            start, end = (f"#symbol({_string(fence)});" for fence in box.fences)
            size = "" if is_tall(box.inner) else ", size: #1em"
            return f"lr({start}{_box(box.inner)}{end}{size})"
        case Stack():
            lines = "".join(f"{_math(line, display=True)}, " for line in box.lines)
            return f"#lines({_math(box.subject) if box.subject else 'none'}, {lines});"


def _atom(atom: Atom) -> str:
    text = _string(atom.text)
    if atom.text == "′":
        return "primes(#1)"
    if atom.role in _CLASSES:
        return f'class("{_CLASSES[atom.role]}", #symbol({text}))'
    if atom.role == "large" or (atom.role == "letter" and len(atom.text) == 1):
        return f"#symbol({text});"
    return f"#{'name' if atom.role == 'letter' else atom.role}-atom({text});"
