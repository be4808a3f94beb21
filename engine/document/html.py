"""The HTML writer: a document as one offline file, with its mathematics in MathML Core."""

import unicodedata
from base64 import b64encode
from functools import cache, lru_cache
from html import escape

import jinja2
from markupsafe import Markup

from ..messages import built_in_folder
from .boxes import PAGE_WIDTH, Accent, Atom, Box, Fenced, Fraction, Root, Row, Scripts, Stack, Under, fitted, is_tall
from .model import Document, Math, Rich, Small, Span
from .rich_text import pieces
from .svg import printable

_SPACING_ACCENTS = {"\u0304": "¯", "\u0302": "ˆ", "\u0307": "˙", "\u0303": "˜"}
_ELEMENTS = {
    "number": "<mn>{}</mn>",
    "letter": "<mi>{}</mi>",
    "name": '<mi mathvariant="normal">{}</mi>',
    "unit": '<mtext class="unit">{}</mtext>',
    "words": "<mtext>{}</mtext>",
    "result": '<mtext class="result">{}</mtext>',
    "sign": '<mo form="prefix">{}</mo>',
    "operator": '<mo form="infix">{}</mo>',
    "relation": '<mo form="infix">{}</mo>',
    "comma": '<mo form="infix">{}</mo>',
    "large": "<mo>{}</mo>",
}


def html_page(document: Document, record_element: str = "") -> str:
    """A whole page. `record_element` is trusted markup, placed last."""
    return _environment().get_template("document.html").render(document=document, record=record_element)


def html_fragment(document: Document) -> str:
    """A display for a notebook: the first section, and the others folded away."""
    return _environment().get_template("notebook.html").render(document=document)


@cache
def _environment() -> jinja2.Environment:
    """Whatever a template prints is escaped, unless a filter has made it markup."""
    folder = built_in_folder("templates")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        autoescape=True,
    )
    environment.filters |= {"rich": _rich, "css": _css_string, "kind": lambda block: type(block).__name__}
    environment.globals["maths_font"] = Markup(b64encode((folder / "sheet-math.woff2").read_bytes()).decode())
    return environment


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in printable(text)) + '"')


def _rich(text: Rich) -> Markup:
    return Markup("".join(map(_piece, pieces(text))))


def _piece(piece: str | Math | Span | Small) -> str:
    match piece:
        case Math():
            return mathml(fitted(piece.box, piece.share * PAGE_WIDTH), display=piece.display)
        case Small():
            return f'<span class="small quiet">{_rich(piece.text)}</span>'
        case Span(link=""):
            return f'<span class="{piece.style}">{_piece(piece.text)}</span>'
        case Span():
            address = escape(piece.link if piece.links_to_web else f"#{piece.link}")
            return f'<a class="{piece.style}" href="{address}">{_piece(piece.text)}</a>'
    return escape(printable(piece)).replace("\n", "<br>")


def mathml(box: Box, *, display: bool = False) -> str:
    return f'<math displaystyle="true">{_box(box)}</math>' if display else f"<math>{_box(box)}</math>"


def _box(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Row():
            return f"<mrow>{''.join(map(_box, box.items))}</mrow>"
        case Fraction():
            return f'<mfrac displaystyle="true">{_box(box.above)}{_box(box.below)}</mfrac>'
        case Root():
            return f"<msqrt>{_box(box.inner)}</msqrt>"
        case Scripts():
            tag = "msubsup" if box.below and box.above else "msub" if box.below else "msup"
            return f"<{tag}>{''.join(_box(part) for part in (box.base, box.below, box.above) if part)}</{tag}>"
        case Under():
            return f"<munder>{_box(box.base)}{_box(box.below)}</munder>"
        case Accent():
            mark = f'<mo stretchy="false">{_SPACING_ACCENTS[box.mark]}</mo>'
            return f'<mover accent="true">{_box(box.base)}{mark}</mover>'
        case Fenced():
            start = f'<mo lspace="0" rspace="0" stretchy="{str(is_tall(box.inner)).lower()}">'
            return f"<mrow>{start}{box.fences[0]}</mo>{_box(box.inner)}{start}{box.fences[1]}</mo></mrow>"
        case Stack():
            starts = [f"<mtd>{_box(box.subject)}</mtd>", "<mtd></mtd>"] if box.subject else ["", ""]
            lines = "".join(f"<mtr>{starts[n > 0]}<mtd>{_box(line)}</mtd></mtr>" for n, line in enumerate(box.lines))
            return f'<mtable displaystyle="true">{lines}</mtable>'


@lru_cache(maxsize=4096)
def _atom(atom: Atom) -> str:
    text = escape(printable(_italic(atom.text) if atom.role == "letter" else atom.text))
    if atom.role in ("unit", "words"):
        text = text.replace(" ", "\u00a0")
    # Chromium ignores href on MathML's own elements, but follows an HTML link inside one.
    return _ELEMENTS[atom.role].format(f'<a href="#{escape(atom.link)}">{text}</a>' if atom.link and text else text)


def _italic(letter: str) -> str:
    """A letter's italic character. Browsers slant a letter themselves only where no link surrounds it."""
    if letter == "h":
        return "ℎ"
    name = unicodedata.name(letter, "") if len(letter) == 1 else ""
    name = name.removeprefix("LATIN ").removeprefix("GREEK ").replace("LETTER ", "")
    try:
        return unicodedata.lookup(f"MATHEMATICAL ITALIC {name}")
    except KeyError:
        return letter
