"""The PDF writer: a document as PDF/A, typeset by typst."""

import datetime
import os
import re
import unicodedata
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import jinja2
from markupsafe import Markup

from ..extras import require
from ..messages import Fault, InputError, Message, fault
from .boxes import Atom
from .markup import FORMS, Speller, template_environment
from .model import Document, Item, Paragraph
from .plain_text import plain
from .svg import printable

FONTS_VARIABLE = "STEELCLAUSE_FONTS"

_FIGURE_PPI = 240
_NO_GLYPH = re.compile(r'the text [`"]+(.+?)[`"]+ could not be displayed')
_CODE_POINT = re.compile(r"\\u\{([0-9a-f]+)\}")
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": " "})


def pdf_document(document: Document, date: datetime.date, attachment: tuple[str, bytes] = ("", b"")) -> bytes:
    """A PDF with the same bytes on any machine. `attachment` is the name and content of a JSON file."""
    typst = require("typst", "pdf", Message("document.pdf"))
    name, content = attachment
    try:
        pdf: bytes = typst.compile(
            _template().render(document=document, attachment=name).encode(),
            font_paths=_font_folders(),
            ignore_system_fonts=True,
            sys_inputs={"attachment": content.decode(), "logo": str(list(document.logo.png if document.logo else b""))},
            # PDF/A makes a missing glyph an error, where plain PDF would print a box.
            pdf_standards=["a-3b"],
            timestamp=datetime.datetime.combine(date, datetime.time(), datetime.UTC),
        )
    except typst.TypstError as error:
        faults = [_no_glyph(text) for text in _NO_GLYPH.findall(f"{error.message}\n{error.diagnostic}")]
        raise InputError(*faults or [fault(None, "document.not-typeset", cause=error.message)]) from None
    return pdf


def figure_png(svg: str, width: float) -> bytes:
    """A drawing as a picture `width` mm wide, in the fonts of a PDF, for a format that cannot be relied on for SVG."""
    typst = require("typst", "word", Message("document.word"))
    page = "#set page(width: auto, height: auto, margin: 0pt)"
    source = f'{page}\n#image(bytes(sys.inputs.svg), format: "svg", width: {width:.2f}mm)'
    fonts = {"font_paths": _font_folders(), "ignore_system_fonts": True}
    png: bytes = typst.compile(source.encode(), sys_inputs={"svg": svg}, format="png", ppi=_FIGURE_PPI, **fonts)
    return png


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
    environment = template_environment(
        finalize=lambda value: value if isinstance(value, Markup) else _string(str(value)),
        comment_start_string="{##",
        comment_end_string="##}",
    )
    environment.filters["rich"] = lambda text: Markup(_TYPST.rich(text))
    environment.filters["formula"] = lambda formula: Markup(_FORMULAS.rich(formula))
    environment.tests["long"] = _is_long
    return environment.get_template("document.typ")


def _is_long(item: Item) -> bool:
    """Whether an item might not fit on a page, and so must be allowed to break."""
    text = plain([item.title, *(line.text for line in item.lines if isinstance(line, Paragraph))])
    return len(item.lines) > 12 or len(text) + 60 * text.count("\n") > 1500


def _string(text: str) -> str:
    return f'"{printable(text).translate(_ESCAPES)}"'


def _atom(atom: Atom) -> str:
    role = "name" if atom.role == "letter" and len(atom.text) != 1 else atom.role
    spelt = "primes(#1)" if atom.text == "′" else FORMS["typst"][role].format(_string(atom.text))
    return f"#go({_string(atom.link)}, ${spelt}$);" if atom.link and atom.text else spelt


_TYPST = Speller(FORMS["typst"], _string, _atom)
# Widths are estimated on the wide side, and a formula on a line of its own shrinks if it must, so it gets more room.
_FORMULAS = replace(_TYPST, width=1.14 * _TYPST.width)
