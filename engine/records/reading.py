"""Opens a record, alone or inside a sheet, and reads the text that an HTML sheet shows."""

import io
import logging
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html.parser import HTMLParser
from os.path import commonprefix
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from ..extras import require
from ..files import decode, read_bytes
from ..messages import InputError, Message, fault, faults_within, quoted
from ..packs.schema import Model, validated
from ..readers.documents import check_format, parse_document
from .models import MODELS, AnyRecord, Heading
from .record import ELEMENT_ID, PDF_ATTACHMENT, RECORD_FORMAT, XML_NAMESPACE, Record, fingerprint

if TYPE_CHECKING:
    from pypdf import PdfReader

MAX_RECORD_BYTES = 512 * 2**20
MAX_LISTED_FAULTS = 5
SHEET_ENDINGS = (".html", ".htm", ".pdf", ".docx")

_ELEMENT = re.compile(rf"""<script\s[^<>]*\bid=["']?{ELEMENT_ID}\b[^<>]*>([^<]*)</script""")
_UNSEEN = ("script", "style")
_CONTEXT = 25  # characters


def read_record(path: Path) -> Record:
    """A record of any kind, with a sound heading. Whether its fingerprint matches is for `verify` to say."""
    with faults_within(path):
        record = parse_document(_record_text(path), ".json")
        if not _is_record(record):
            raise InputError(fault(None, "records.not-a-record"))
        check_heading(record)
        try:
            fingerprint(record)
        except (ValueError, RecursionError):
            raise InputError(fault(None, "records.not-finite")) from None
    return record


def check_heading(record: Record) -> None:
    check_format(record, RECORD_FORMAT)
    sound(Heading, record)


def _is_record(document: Mapping[str, object]) -> bool:
    return "fingerprint" in document or "program" in document


def holds_record(path: Path) -> bool:
    """Whether a file is a record or a sheet, and not a case file."""
    if path.suffix.lower() != ".json":
        return path.suffix.lower() in (*SHEET_ENDINGS, ".xlsx")
    with faults_within(path):
        return _is_record(parse_document(_record_text(path), ".json"))


def as_model(record: Record) -> AnyRecord:
    """A record, validated as the kind that it names."""
    if record["kind"] not in MODELS:
        raise InputError(fault("kind", "records.unknown-kind", kind=quoted(record["kind"])))
    return sound(MODELS[record["kind"]], record)


def sound(model: type[Model], record: Record) -> Model:
    with faults_within(Message("records.damaged")):
        return validated(model, record, MAX_LISTED_FAULTS)


def _record_text(path: Path) -> str:
    if path.suffix.lower() == ".xlsx":
        raise InputError(fault(None, "records.workbook"))
    if path.suffix.lower() not in (".json", *SHEET_ENDINGS):
        raise InputError(fault(None, "records.bad-ending"))
    content = read_bytes(path, MAX_RECORD_BYTES)
    if path.suffix.lower() == ".json":
        return decode(content)
    reader = {".pdf": _attachments, ".docx": _word_parts}.get(path.suffix.lower())
    found = reader(content) if reader else _ELEMENT.findall(decode(content))
    if not found:
        raise InputError(fault(None, "records.no-record"))
    if len(found) > 1:
        raise InputError(fault(None, "records.several-records", count=len(found)))
    return found[0]


@contextmanager
def pdf_reader(content: bytes) -> Iterator["PdfReader"]:
    """An open PDF. It is parsed as it is read, so any error inside the block means a damaged file."""
    pypdf = require("pypdf", "pdf", Message("records.reading-pdf"))
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        yield pypdf.PdfReader(io.BytesIO(content))
    except Exception:  # pypdf raises errors of many built-in types on a damaged file
        raise InputError(fault(None, "records.bad-pdf")) from None


def _attachments(content: bytes) -> list[str]:
    with pdf_reader(content) as reader:
        attached = reader.attachments.get(PDF_ATTACHMENT, [])
    return [decode(attachment) for attachment in attached]


def pdf_language(content: bytes) -> str:
    with pdf_reader(content) as reader:
        return str(reader.root_object.get("/Lang"))


def _word_parts(content: bytes) -> list[str]:
    """The records among a Word file's custom XML parts, which a word processor may have renumbered."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = [part for part in archive.infolist() if re.fullmatch(r"customXml/item\d+\.xml", part.filename)]
        if sum(part.file_size for part in parts) > MAX_RECORD_BYTES:
            raise InputError(fault(None, "files.too-large", megabytes=MAX_RECORD_BYTES // 2**20))
        roots = [ElementTree.fromstring(archive.read(part)) for part in parts]
    except InputError:
        raise
    except Exception:  # zipfile and its codecs raise errors of many types on a damaged file
        raise InputError(fault(None, "records.bad-word-file")) from None
    return [root.text or "" for root in roots if root.tag == f"{{{XML_NAMESPACE}}}record"]


class _VisibleText(HTMLParser):
    def __init__(self, page: str) -> None:
        super().__init__()
        self.words: list[str] = []
        self.language = "en"
        self._unseen = False
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen = tag in _UNSEEN
        if tag == "html" and ("lang", "ja") in attrs:
            self.language = "ja"

    def handle_endtag(self, tag: str) -> None:
        self._unseen = False

    def handle_data(self, data: str) -> None:
        self.words += () if self._unseen else data.split()


def language_of(page: str) -> str:
    return _VisibleText(page[:2000]).language


def first_difference(page: str, fresh: str) -> tuple[int, str, str] | None:
    """How many characters agree, and the text of each page about the first that does not."""
    shown, expected = (" ".join(_VisibleText(text).words) for text in (page, fresh))
    at = len(commonprefix([shown, expected]))  # noqa: RUF071 (characters are what is meant)
    near = slice(max(at - _CONTEXT, 0), at + _CONTEXT)
    return None if shown == expected else (at, shown[near], expected[near])
