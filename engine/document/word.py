"""The Word writer: a document as .docx. The templates word-*.xml give the parts, and python-docx packs them."""

import datetime
import io
import zipfile
from functools import cache
from itertools import count
from typing import Any

import jinja2
from markupsafe import Markup

from ..extras import require
from ..messages import Message, Words
from .markup import template_environment
from .model import Document
from .pdf import figure_png
from .plain_text import plain
from .svg import printable, size_of
from .word_tables import TEXT_WIDTH, column_widths, one_under_another
from .word_text import Runs, bookmark_name, displayed_lines

# The archive's comment, which no program keeps when it saves the file.
UNEDITED = b"as written by steelclause"

_PURPOSE = Message("document.word")
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml."
_DATA_PROPERTIES = "application/vnd.openxmlformats-officedocument.customXmlProperties+xml"
_THEME = "application/vnd.openxmlformats-officedocument.theme+xml"
_RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
_EMU_PER_MM = 36_000
_MM_PER_PIXEL = 25.4 / 96
_TALLEST_FIGURE = 230  # mm
_LONG_ROW = 600  # characters; such a row may run over a page, since Word cuts off what cannot


def word_document(document: Document, date: datetime.date, record_element: str = "") -> bytes:
    """A Word file. The trusted markup `record_element` becomes a custom XML part, which Word keeps through edits."""
    package = _Package()
    context = {
        "document": document,
        "notice": Words(document.language, "document")("edits-not-covered"),
        "runs": Runs(package.web_link),
        "package": package,
    }
    ids = {}
    for name in ("styles", "numbering", "settings", "fontTable", "theme", "header", "footer"):
        part = _environment().get_template(f"word-{name}.xml").render(context)
        kind = _THEME if name == "theme" else f"{_WORD}{name}+xml"
        ids[name] = package.add(f"/word/{name}.xml", kind, name, part.encode())
    if record_element:
        package.add_data(record_element)
    return package.saved(_environment().get_template("word-document.xml").render(context, ids=ids), document, date)


class _Package:
    """The parts that a document's body refers to. They are gathered while the body is written."""

    def __init__(self) -> None:
        self._parts = require("docx.opc.package", "word", _PURPOSE).OpcPackage()
        self._body = self._part("/word/document.xml", f"{_WORD}document.main+xml", b"")
        self._parts.relate_to(self._body, f"{_RELATIONSHIP}officeDocument")
        self._serials = count(1)
        self._anchors: set[str] = set()

    def _part(self, name: str, content_type: str, content: bytes) -> Any:
        from docx.opc.packuri import PackURI
        from docx.opc.part import Part

        return Part(PackURI(name), content_type, content, self._parts)

    def add(self, name: str, content_type: str, relationship: str, content: bytes) -> str:
        """Add a part, and give the id by which the body refers to it."""
        return self._body.relate_to(self._part(name, content_type, content), _RELATIONSHIP + relationship)

    def add_data(self, element: str) -> None:
        data = self._part("/customXml/item1.xml", "application/xml", element.encode())
        self._body.relate_to(data, f"{_RELATIONSHIP}customXml")
        content = _environment().get_template("word-data-properties.xml").render().encode()
        properties = self._part("/customXml/itemProps1.xml", _DATA_PROPERTIES, content)
        data.relate_to(properties, f"{_RELATIONSHIP}customXmlProps")

    def web_link(self, address: str) -> str:
        return self._body.relate_to(address, f"{_RELATIONSHIP}hyperlink", is_external=True)

    def bookmark(self, anchor: str) -> Markup:
        if not anchor or anchor in self._anchors:
            return Markup()
        self._anchors.add(anchor)
        form = Markup('<w:bookmarkStart w:id="{0}" w:name="{1}"/><w:bookmarkEnd w:id="{0}"/>')
        return form.format(next(self._serials), bookmark_name(anchor))

    def picture(self, png: bytes, width: float, height: float) -> dict[str, int | str]:
        """Add a picture of this size in mm, and give what a drawing says of it."""
        serial = next(self._serials)
        part = self.add(f"/word/media/image{serial}.png", "image/png", "image", png)
        return {"serial": serial, "id": part, "cx": round(width * _EMU_PER_MM), "cy": round(height * _EMU_PER_MM)}

    def figure(self, svg: str) -> dict[str, int | str]:
        width, height = size_of(svg)
        scale = min(_MM_PER_PIXEL, TEXT_WIDTH / 1440 * 25.4 / width, _TALLEST_FIGURE / height)
        return self.picture(figure_png(svg, scale * width), scale * width, scale * height)

    def saved(self, body: str, document: Document, date: datetime.date) -> bytes:
        self._body._blob = body.encode()  # a part takes its content when it is made, before it can have relationships
        about = self._parts.core_properties
        about.title, about.language = printable(document.title)[:255], document.language
        about.author = about.last_modified_by = "steelclause"
        about.created = about.modified = datetime.datetime.combine(date, datetime.time())
        self._parts.save(packed := io.BytesIO())
        # Without the clock's time in the archive, the same document has the same bytes.
        with zipfile.ZipFile(packed) as source, zipfile.ZipFile(timeless := io.BytesIO(), "w") as target:
            for name in source.namelist():
                entry = zipfile.ZipInfo(name)
                entry.create_system = 3  # zipfile would mark a file from Windows otherwise
                target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
            target.comment = UNEDITED
        return timeless.getvalue()


@cache
def _environment() -> jinja2.Environment:
    environment = template_environment(auto_reload=False, autoescape=True)
    environment.filters |= {"printable": printable, "bookmark_name": bookmark_name}
    environment.tests["long"] = lambda row: len(plain(row)) > _LONG_ROW
    environment.globals |= {
        "column_widths": column_widths,
        "displayed_lines": displayed_lines,
        "one_under_another": one_under_another,
        "text_width": TEXT_WIDTH,
    }
    return environment
