"""The HTML writer: a document as one offline file, with its mathematics in MathML Core."""

import hashlib
import unicodedata
from base64 import b64encode
from functools import cache, lru_cache
from html import escape

import jinja2
from markupsafe import Markup

from ..messages import built_in_folder
from .boxes import Atom
from .markup import FORMS, Speller, template_environment
from .model import Document
from .svg import printable


def html_page(document: Document, record_element: str = "", template: str = "document.html") -> str:
    """A whole page, with the trusted markup `record_element` last. The template notebook.html gives a fragment."""
    return _environment().get_template(template).render(document=document, record=record_element)


def html_file(document: Document, record_element: str = "") -> bytes:
    """The page, ending in a comment with its hash, by which an edited file is told from one as written."""
    page = html_page(document, record_element).encode("utf-8", "replace")
    return page + _seal(page)


def is_unedited(content: bytes) -> bool:
    return content.endswith(_seal(content[: -len(_seal(b""))]))


def _seal(page: bytes) -> bytes:
    return f"\n<!-- as written by steelclause: {hashlib.sha256(page).hexdigest()} -->\n".encode()


@cache
def _environment() -> jinja2.Environment:
    """Whatever a template prints is escaped, unless a filter has made it markup."""
    folder = built_in_folder("templates")
    environment = template_environment(auto_reload=False, autoescape=True)
    environment.filters |= {"rich": lambda text: Markup(HTML.rich(text)), "css": _css_string}
    environment.globals["maths_font"] = Markup(b64encode((folder / "sheet-math.woff2").read_bytes()).decode())
    return environment


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in printable(text)) + '"')


@lru_cache(maxsize=4096)
def _atom(atom: Atom) -> str:
    text = escape(printable(_italic(atom.text) if atom.role == "letter" else atom.text))
    if atom.role in ("unit", "words"):
        text = text.replace(" ", "\u00a0")
    # Chromium ignores href on MathML's own elements, but follows an HTML link inside one.
    form = FORMS["html"]["prime" if atom.text == "′" else atom.role]
    return form.format(f'<a href="#{escape(atom.link)}">{text}</a>' if atom.link and text else text)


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


HTML = Speller(FORMS["html"], lambda text: escape(printable(text)).replace("\n", "<br>"), _atom)
