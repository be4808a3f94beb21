"""A document, or any typst template, as PDF/A."""

import datetime
import os
import re
import unicodedata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..extras import require
from .model import Document
from .templating import typst_environment

FONTS_VARIABLE = "STEELCLAUSE_FONTS"

_NO_GLYPH = re.compile(r'the text [`"]+(.+?)[`"]+ could not be displayed')
_CODE_POINT = re.compile(r"\\u\{([0-9a-f]+)\}")


def pdf_document(document: Document, date: datetime.date, attachment: tuple[str, bytes] | None = None) -> bytes:
    """`attachment` is the name and content of a JSON file."""
    name, content = attachment or ("", b"")
    context = {"document": document, "language": document.language, "title": document.title, "attachment": name}
    return compile_pdf("document.typ", context, date, {"attachment": content.decode()})


def compile_pdf(
    template: str, context: dict[str, Any], date: datetime.date, inputs: dict[str, str] | None = None
) -> bytes:
    """The same arguments give the same bytes on any machine. `inputs` reach the template as `sys.inputs`."""
    typst = require("typst", "pdf", "A PDF")
    source = typst_environment().get_template(template).render(context)
    try:
        return typst.compile(
            source.encode(),
            font_paths=_font_folders(),
            ignore_system_fonts=True,
            sys_inputs=inputs or {},
            # PDF/A makes a missing glyph an error, where plain PDF would print a box.
            pdf_standards=["a-3b"],
            timestamp=datetime.datetime.combine(date, datetime.time(), datetime.UTC),
        )
    except typst.TypstError as error:
        if texts := _NO_GLYPH.findall(f"{error.message}\n{error.diagnostic}"):
            raise InputError(*map(_no_glyph, texts)) from None
        raise InputError(f"the PDF could not be typeset: {error.message}") from None


def _no_glyph(text: str) -> str:
    text = _CODE_POINT.sub(lambda found: chr(int(found[1], 16)), text)
    names = ", ".join(f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip() for character in text)
    remedy = f"set {FONTS_VARIABLE} to a folder that holds a font with it, or write an HTML sheet"
    return f"the PDF's fonts have no glyph for '{text}' ({names}); {remedy}"


def _font_folders() -> list[str]:
    # Found without being imported, which would import matplotlib.
    package = find_spec("matplotlib_fontja")
    if package is None or package.origin is None:
        require("matplotlib_fontja", "pdf", "A PDF")
    folders = [str(Path(package.origin).parent / "fonts")] if package and package.origin else []
    if own := os.environ.get(FONTS_VARIABLE):
        if not Path(own).is_dir():
            raise InputError(f"{FONTS_VARIABLE}: {own} is not a folder")
        folders.append(own)
    return folders
