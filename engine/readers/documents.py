"""TOML and JSON documents, and the checks that case files and project files share."""

import json
import math
import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from ..errors import InputError, quoted, suggestion
from ..evaluation.case import PROJECT_FIELDS
from ..packs.toml_text import parse_toml
from .text import read_text

MAX_DOCUMENT_BYTES = 16 * 2**20
MAX_NESTING = 16
MAX_INTEGER = 2**63
MAX_FAULTS = 20
_NO_DOCUMENTS = {".html": "a page", ".pdf": "a PDF", ".xlsx": "a workbook", ".csv": "a table"}
_TOO_DEEP = f"is nested more than {MAX_NESTING} levels deep"


def read_document(path: Path) -> dict[str, Any]:
    if kind := _NO_DOCUMENTS.get(path.suffix.lower()):
        raise InputError(f"is {kind}; expected a case or project file, in TOML or JSON")
    return parse_document(read_text(path, MAX_DOCUMENT_BYTES), path.suffix)


def parse_document(text: str, suffix: str = "") -> dict[str, Any]:
    """A TOML or JSON table. The file's ending chooses; failing that, its first character."""
    if not text.strip():
        raise InputError("is empty")
    is_json = suffix.lower() == ".json" or (suffix.lower() != ".toml" and text.lstrip().startswith("{"))
    if not is_json:
        return parse_toml(text, _TOO_DEEP)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a whole number that is too large") from None
    if not isinstance(data, dict):
        raise InputError(f"expected a table of keys and values, got {quoted(data)}")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"{quoted(key)} is given twice")
        table[key] = value
    return table


def value_faults(value: object, place: str = "", depth: int = 0) -> Iterator[str]:
    """What both formats can spell but no case can mean."""
    if depth > MAX_NESTING:
        yield f"{place}: {_TOO_DEEP}"
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from value_faults(item, f"{place}.{key}"[:120] if place else str(key)[:80], depth + 1)
    elif isinstance(value, list):
        for row, item in enumerate(value, 1):
            if not (type(item) is float and math.isfinite(item)):
                yield from value_faults(item, f"{place}: row {row}" if depth < 5 else place, depth + 1)
    elif isinstance(value, float) and not math.isfinite(value):
        yield f"{place}: expected a finite number, got {value}"
    elif isinstance(value, int) and abs(value) >= MAX_INTEGER:
        yield f"{place}: the whole number is too large"
    elif isinstance(value, str) and not value.isascii() and re.search("[\ud800-\udfff]", value):
        yield f"{place}: holds half of a Unicode character"


def unknown_keys(table: Mapping[str, Any], known: Collection[str], place: str = "") -> list[str]:
    return [
        f"{place}{str(key)[:80]}: unknown key{suggestion(str(key), known) or '; expected ' + ', '.join(known)}"
        for key in table
        if key not in known
    ]


def check_format(data: Mapping[str, Any], newest: int) -> None:
    """Refuse a newer format at once: its other keys cannot be judged."""
    version = data.get("format", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"format: expected a whole number from 1, got {quoted(version)}")
    if version > newest:
        raise InputError(f"format: {quoted(version)} is newer than this steelclause reads ({newest}); upgrade it")


def subtable(data: Mapping[str, Any], key: str, faults: list[str]) -> Mapping[str, Any]:
    table = data.get(key, {})
    if isinstance(table, Mapping):
        return table
    faults.append(f"{key}: expected a table, got {quoted(table)}")
    return {}


def text_table(data: Mapping[str, Any], key: str, faults: list[str]) -> dict[str, str]:
    """A table of texts. A bare whole number or date (revision = 2) counts as its text."""
    texts = {}
    for name, value in subtable(data, key, faults).items():
        if isinstance(value, str | date) or (type(value) is int and abs(value) < MAX_INTEGER):
            texts[name] = str(value)
        else:
            faults.append(f"{key}.{name}: expected a text in quotes, got {quoted(value)}")
    return texts


def project_table(data: Mapping[str, Any], faults: list[str]) -> dict[str, str]:
    project = text_table(data, "project", faults)
    faults += unknown_keys(project, PROJECT_FIELDS, "project.")
    return project


def want_table(data: Mapping[str, Any], faults: list[str]) -> dict[str, str | None]:
    want = data.get("want", {})
    if isinstance(want, list) and all(isinstance(name, str) for name in want):
        return dict.fromkeys(want)
    if not isinstance(want, Mapping):
        faults.append(f"want: expected a table of name = unit, or a list of names, got {quoted(want)}")
        return {}
    faults += [
        f"want.{name}: expected a unit in quotes, got {quoted(unit)}"
        for name, unit in want.items()
        if not isinstance(unit, str | None)
    ]
    return dict(want)


def check_name(data: Mapping[str, Any], faults: list[str]) -> str:
    check = data.get("check")
    if isinstance(check, str) and check.strip():
        return check.strip()
    cause = "is missing" if check is None else f"expected the name of a check, got {quoted(check)}"
    faults.append(f"check: {cause}; `steelclause checks` lists them")
    return ""
