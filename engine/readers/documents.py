"""TOML and JSON documents: the checks that case and project files share, and their tables that name other files."""

import json
import math
import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from ..evaluation import PROJECT_FIELDS, Case
from ..evaluation.case import REVISION_FIELDS
from ..files import checked_name, read_text
from ..messages import Fault, InputError, Message, entries_of, fault, quoted, suggestion
from ..packs.schema import expected_form, parse_toml
from ..units.conversion import read_quantity

MAX_DOCUMENT_BYTES = 16 * 2**20
MAX_NESTING = 16
MAX_INTEGER = 2**63
MAX_FAULTS = 20
_TOO_DEEP = Message("readers.too-deep", most=MAX_NESTING)
ColumnName = str | int  # a heading, or a number from 1
_PLAIN_FAULTS = {"missing": "readers.missing", "extra_forbidden": "readers.unknown-key", "too_short": "readers.empty"}


def check_suffix(suffix: str) -> None:
    """Refuse the kinds of file that are mistaken for a case, before their bytes are read as text."""
    if (suffix := suffix.lower()) in (".html", ".pdf", ".docx", ".xlsx", ".csv"):
        raise InputError(fault(None, "readers.not-a-document", kind=Message(f"readers.kind-{suffix[1:]}")))


def read_document(path: Path) -> dict[str, Any]:
    check_suffix(path.suffix)
    return parse_document(read_text(path, MAX_DOCUMENT_BYTES), path.suffix)


def parse_document(text: str, suffix: str = "") -> dict[str, Any]:
    """Parse a TOML or JSON table. The file's suffix chooses the format; failing that, its first character does."""
    if not text.strip():
        raise InputError(fault(None, "readers.empty"))
    is_json = suffix.lower() == ".json" or (suffix.lower() != ".toml" and text.lstrip().startswith("{"))
    if not is_json:
        return parse_toml(text, _TOO_DEEP)
    try:
        data = _JSON.decode(text)
    except json.JSONDecodeError as error:
        key = "json-" + " ".join(error.msg.split()[:2])
        cause = Message(f"readers.{key if key in entries_of('readers') else 'json-other'}", text=error.msg)
        position = Message("readers.position", line=error.lineno, column=error.colno)
        raise InputError(fault(position, "readers.json-syntax", cause=cause)) from None
    except RecursionError:
        raise InputError(Fault(_TOO_DEEP)) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(fault(None, "packs.number-too-large")) from None
    if not isinstance(data, dict):
        raise InputError(fault(None, "readers.not-keys-and-values", got=quoted(data)))
    return data


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(fault(None, "readers.given-twice", key=quoted(key)))
        table[key] = value
    return table


_JSON = json.JSONDecoder(object_pairs_hook=_without_repeats)


def value_faults(value: object, place: str = "", depth: int = 0) -> Iterator[Fault]:
    """A fault for each value that TOML or JSON allows but a case cannot use, such as NaN."""
    if depth > MAX_NESTING:
        yield Fault(_TOO_DEEP).within(place)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            if not (type(item) is str and item.isascii() and depth < MAX_NESTING):  # most are, and need no look
                yield from value_faults(item, f"{place}.{key}"[:120] if place else str(key)[:80], depth + 1)
    elif isinstance(value, list):
        for row, item in enumerate(value, 1):
            if not (type(item) is float and math.isfinite(item)):
                for found in value_faults(item, "", depth + 1):
                    yield found.within(Message("common.row", row) if depth < 5 else None).within(place)
    elif isinstance(value, float) and not math.isfinite(value):
        yield fault(place, "readers.not-finite", got=value)
    elif isinstance(value, int) and abs(value) >= MAX_INTEGER:
        yield fault(place, "readers.integer-too-large")
    elif isinstance(value, str) and not value.isascii() and re.search("[\ud800-\udfff]", value):
        yield fault(place, "readers.half-character")


def unknown_keys(table: Mapping[str, object], known: Collection[str], prefix: str = "") -> list[Fault]:
    unknown = [str(key)[:80] for key in table if key not in known]
    listed = Message("readers.known-keys", keys=list(known)) if unknown else ""
    return [fault(prefix + key, "readers.unknown-key", hint=suggestion(key, known) or listed) for key in unknown]


def check_format(data: Mapping[str, object], newest: int) -> None:
    """Refuse a newer format at once, since its other keys cannot be judged."""
    version = data.get("format", 1)
    if type(version) is not int or version < 1:
        raise InputError(fault("format", "readers.bad-format", got=quoted(version)))
    if version > newest:
        raise InputError(fault("format", "readers.newer-format", got=quoted(version), newest=newest))


def subtable(data: Mapping[str, object], key: str, faults: list[Fault]) -> Mapping[str, Any]:
    table = data.get(key, {})
    if isinstance(table, Mapping):
        return table
    faults.append(fault(key, "readers.not-a-table", got=quoted(table)))
    return {}


def _text_table(data: Mapping[str, object], key: str, faults: list[Fault]) -> dict[str, str]:
    """A table of texts. A bare whole number or date (revision = 2) counts as its text."""
    texts = {}
    for name, value in subtable(data, key, faults).items():
        if isinstance(value, str | date) or (type(value) is int and abs(value) < MAX_INTEGER):
            texts[name] = str(value)
        else:
            faults.append(fault(f"{key}.{name}", "readers.not-a-text", got=quoted(value)))
    return texts


def common_parts(data: Mapping[str, object], name: str, faults: list[Fault]) -> Case:
    """The parts that a project file has in common with a case file. Any files that its inputs name stay unread."""
    check, want = data.get("check"), data.get("want", {})
    if not (isinstance(check, str) and check.strip()):
        faults.append(fault("check", "readers.no-check" if check is None else "readers.bad-check", got=quoted(check)))
        check = ""
    inputs = subtable(data, "inputs", faults)
    if isinstance(want, list) and all(isinstance(quantity, str) for quantity in want):
        want = dict.fromkeys(want)
    if not isinstance(want, Mapping):
        faults.append(fault("want", "readers.bad-want", got=quoted(want)))
        want = {}
    for quantity, unit in want.items():
        if not isinstance(unit, str | None):
            faults.append(fault(f"want.{quantity}", "readers.not-a-unit", got=quoted(unit)))
    project, revisions = project_details(data, faults)
    return Case(check.strip(), inputs, dict(want), project, _text_table(data, "comments", faults), name, revisions)


def project_details(
    data: Mapping[str, object], faults: list[Fault]
) -> tuple[dict[str, str], tuple[dict[str, str], ...]]:
    """The texts of `[project]`, and its list of revisions."""
    if "project" not in data:
        return {}, ()
    table = dict(subtable(data, "project", faults))
    listed = table.pop("revisions", [])
    details = _text_table({"project": table}, "project", faults)
    faults += unknown_keys(details, (*PROJECT_FIELDS, "revisions"), "project.")
    if not (isinstance(listed, list) and all(isinstance(row, Mapping) for row in listed)):
        faults.append(fault("project.revisions", "submission.bad-revisions", got=quoted(listed)))
        return details, ()
    revisions = []
    for number, row in enumerate(listed, 1):
        place = f"project.revisions[{number}]"
        revisions.append(_text_table({place: row}, place, faults))
        faults += [*unknown_keys(row, REVISION_FIELDS, f"{place}."), *value_faults(revisions[-1], place)]
        if "revision" not in row:
            faults.append(fault(f"{place}.revision", "readers.missing"))
    return details, tuple(revisions)


def _checked_time(typed: object) -> object:
    read_quantity(str(typed), "s")
    return typed


Duration = Annotated[str, BeforeValidator(_checked_time)]
RowCount = Annotated[int, Field(ge=1)]


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, defer_build=True)


class FileEntry(Entry):
    file: Annotated[str, AfterValidator(checked_name)]
    sheet: str | int | None = None
    decimal: Literal[".", ","] | None = None


_Model = TypeVar("_Model", bound=Entry)


def read_entry(model: type[_Model], data: object, place: str, faults: list[Fault]) -> _Model | None:
    """Validate a table as `model`, adding to `faults` what is wrong with it. `place` is the table's dotted key."""
    if not isinstance(data, Mapping):
        faults.append(fault(place, "readers.not-a-table", got=quoted(data)))
        return None
    faults += unknown_keys(data, model.model_fields, f"{place}." if place else "")
    try:
        return model.model_validate({key: value for key, value in data.items() if key in model.model_fields})
    except ValidationError as error:
        by_key: dict[str, list[ErrorDetails]] = {}
        for detail in error.errors():
            # pydantic reports each member of a union apart, under the name of its type.
            path = [part for part in detail["loc"] if isinstance(part, str) and part not in ("str", "int", "bool")]
            by_key.setdefault(".".join([place, *path]).lstrip("."), []).append(detail)
    for key, details in by_key.items():
        if isinstance(raised := details[0].get("ctx", {}).get("error"), InputError):
            faults += raised.within(key).found
        else:
            wording = _PLAIN_FAULTS.get(details[0]["type"], "readers.expected")
            forms = list(dict.fromkeys(map(expected_form, details)))
            faults.append(fault(key, wording, forms=forms, got=quoted(details[0]["input"]), hint=""))
    return None
