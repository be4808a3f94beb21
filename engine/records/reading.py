"""Opening a record, alone or inside a sheet."""

import io
import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..errors import InputError
from ..extras import require
from ..readers.documents import check_format, parse_document
from ..readers.text import decode, read_bytes
from .embedding import ELEMENT_ID, PDF_ATTACHMENT
from .models import Heading
from .record import RECORD_FORMAT, Record, fingerprint

MAX_RECORD_BYTES = 512 * 2**20
MAX_LISTED_FAULTS = 5
SHEET_ENDINGS = (".html", ".htm", ".pdf")

Model = TypeVar("Model", bound=BaseModel)

_ELEMENT = re.compile(rf"""<script\s[^<>]*\bid=["']?{ELEMENT_ID}\b[^<>]*>([^<]*)</script""")


def read_record(path: Path) -> Record:
    """A record of any kind, with a sound heading. Whether its fingerprint matches is for `verify` to say."""
    try:
        record = parse_document(_record_text(path), ".json")
        if not is_record(record):
            raise InputError("is not an audit record; write one with `steelclause sheet CASE -o FILE.json`")
        check_format(record, RECORD_FORMAT)
        validated(Heading, record)
        try:
            fingerprint(record)
        except (ValueError, RecursionError):
            raise InputError("holds a number that is not finite, or is nested too deeply") from None
    except InputError as error:
        raise error.within(path) from None
    return record


def is_record(document: Mapping[str, Any]) -> bool:
    return "fingerprint" in document or "program" in document


def holds_record(path: Path) -> bool:
    """False for what may be a case file."""
    if path.suffix.lower() != ".json":
        return path.suffix.lower() in (*SHEET_ENDINGS, ".xlsx")
    try:
        return is_record(parse_document(_record_text(path), ".json"))
    except InputError as error:
        raise error.within(path) from None


def validated(model: type[Model], record: Mapping[str, Any]) -> Model:
    try:
        return model.model_validate(record)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, fault['loc']))[:120]}: {fault['msg']}" for fault in error.errors())
        raise InputError(*[f"the record is damaged: {fault}" for fault in faults][:MAX_LISTED_FAULTS]) from None


def _record_text(path: Path) -> str:
    if path.suffix.lower() == ".xlsx":
        raise InputError("a workbook holds no audit record; use the case's .pdf or .html sheet, or its .json record")
    if path.suffix.lower() not in (".json", *SHEET_ENDINGS):
        raise InputError("expected an audit record (.json), or a sheet that holds one (.html or .pdf)")
    content = read_bytes(path, MAX_RECORD_BYTES)
    if path.suffix.lower() == ".json":
        return decode(content)
    found = _attachments(content) if path.suffix.lower() == ".pdf" else _ELEMENT.findall(decode(content))
    if not found:
        raise InputError("holds no audit record; a sheet loses it when it is printed, or saved by another program")
    if len(found) > 1:
        raise InputError(f"holds {len(found)} audit records; verify each sheet alone")
    return found[0]


def _attachments(content: bytes) -> list[str]:
    pypdf = require("pypdf", "pdf", "Reading a PDF sheet")
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        attached = pypdf.PdfReader(io.BytesIO(content)).attachments.get(PDF_ATTACHMENT, [])
    except Exception:  # pypdf raises errors of many built-in types on a damaged file
        raise InputError("is not a PDF that can be read") from None
    return [decode(attachment) for attachment in attached]
