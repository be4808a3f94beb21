"""Opens a record, alone or inside a sheet."""

import io
import logging
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
