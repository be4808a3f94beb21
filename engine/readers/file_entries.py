"""The tables of a project or case file that name other files."""

from collections.abc import Mapping
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import quoted
from . import documents

ColumnName = str | int  # a heading, or a number from 1


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)


class FileEntry(Entry):
    file: str
    sheet: str | int | None = None
    decimal: Literal[".", ","] | None = None


_Model = TypeVar("_Model", bound=Entry)


def read_entry(model: type[_Model], data: object, place: str, faults: list[str]) -> _Model | None:
    if not isinstance(data, Mapping):
        faults.append(f"{place}: expected a table, got {quoted(data)}")
        return None
    faults += documents.unknown_keys(data, model.model_fields, f"{place}." if place else "")
    try:
        return model.model_validate({key: value for key, value in data.items() if key in model.model_fields})
    except ValidationError as error:
        causes: dict[str, tuple[list[str], object]] = {}
        for fault in error.errors():
            # pydantic reports each member of a union apart, under the name of its type.
            path = [str(part) for part in fault["loc"] if isinstance(part, str) and part not in ("str", "int", "bool")]
            expected = fault["msg"].removeprefix("Input should be ").replace("a valid ", "")
            causes.setdefault(".".join([place, *path]).lstrip("."), ([], fault["input"]))[0].append(expected)
        for where, (expected_forms, value) in causes.items():
            if expected_forms == ["Field required"]:
                faults.append(f"{where}: is missing")
            elif expected_forms == ["Extra inputs are not permitted"]:
                faults.append(f"{where}: unknown key")
            else:
                faults.append(f"{where}: expected {' or '.join(dict.fromkeys(expected_forms))}, got {quoted(value)}")
        return None
