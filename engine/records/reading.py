"""Opens a record, alone or inside a sheet."""

import io
import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from ..errors import InputError, fault, faults_within, quoted
from ..extras import require
from ..files import decode, read_bytes
from ..messages import Message
from ..packs.schema import validation_faults
from ..readers.documents import check_format, parse_document
from .models import MODELS, AnyRecord, Heading
from .record import ELEMENT_ID, PDF_ATTACHMENT, RECORD_FORMAT, Record, fingerprint

MAX_RECORD_BYTES = 512 * 2**20
MAX_LISTED_FAULTS = 5
SHEET_ENDINGS = (".html", ".htm", ".pdf")

Model = TypeVar("Model", bound=BaseModel)

_ELEMENT = re.compile(rf"""<script\s[^<>]*\bid=["']?{ELEMENT_ID}\b[^<>]*>([^<]*)</script""")


def read_record(path: Path) -> Record:
    """A record of any kind, with a sound heading. Whether its fingerprint matches is for `verify` to say."""
    with faults_within(path):
        record = parse_document(_record_text(path), ".json")
        if not _is_record(record):
            raise InputError(fault(None, "records.not-a-record"))
        check_format(record, RECORD_FORMAT)
        validated(Heading, record)
        try:
            fingerprint(record)
        except (ValueError, RecursionError):
            raise InputError(fault(None, "records.not-finite")) from None
    return record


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
    return validated(MODELS[record["kind"]], record)


def validated(model: type[Model], record: Mapping[str, object]) -> Model:
    try:
        return model.model_validate(record)
    except ValidationError as error:
        raise InputError(*validation_faults(error)[:MAX_LISTED_FAULTS]).within(Message("records.damaged")) from None


def _record_text(path: Path) -> str:
    if path.suffix.lower() == ".xlsx":
        raise InputError(fault(None, "records.workbook"))
    if path.suffix.lower() not in (".json", *SHEET_ENDINGS):
        raise InputError(fault(None, "records.bad-ending"))
    content = read_bytes(path, MAX_RECORD_BYTES)
    if path.suffix.lower() == ".json":
        return decode(content)
    found = _attachments(content) if path.suffix.lower() == ".pdf" else _ELEMENT.findall(decode(content))
    if not found:
        raise InputError(fault(None, "records.no-record"))
    if len(found) > 1:
        raise InputError(fault(None, "records.several-records", count=len(found)))
    return found[0]


def _attachments(content: bytes) -> list[str]:
    pypdf = require("pypdf", "pdf", Message("records.reading-pdf"))
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        attached = pypdf.PdfReader(io.BytesIO(content)).attachments.get(PDF_ATTACHMENT, [])
    except Exception:  # pypdf raises errors of many built-in types on a damaged file
        raise InputError(fault(None, "records.bad-pdf")) from None
    return [decode(attachment) for attachment in attached]
