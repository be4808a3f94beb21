"""The tables of a project or case file that name other files, validated by pydantic."""

from collections.abc import Mapping
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from ..errors import Fault, InputError, fault, quoted
from ..packs.schema import expected_form
from ..units.conversion import read_quantity
from .documents import unknown_keys

ColumnName = str | int  # a heading, or a number from 1
_PLAIN_FAULTS = {"missing": "readers.missing", "extra_forbidden": "readers.unknown-key", "too_short": "readers.empty"}


def _checked_time(typed: object) -> object:
    read_quantity(str(typed), "s")
    return typed


Duration = Annotated[str, BeforeValidator(_checked_time)]
RowCount = Annotated[int, Field(ge=1)]


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, defer_build=True)


class FileEntry(Entry):
    file: str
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
