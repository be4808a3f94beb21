"""Lets a user's pack keep a name that a later release also took: the built-in file or quantity is renamed."""

import re
from collections.abc import Callable, Container, Mapping
from typing import Any

from ..messages import built_in_table
from .models import RuleFile

FILE_PREFIX, QUANTITY_PREFIX = "built-in-", "built_in_"

_ROLES = ("input", "variable", "rule")
_NAMED_SECTIONS = ("verdict", "remark", "figure", "table", "listing")
_KEYED_BY_QUANTITY = (*_ROLES, "replace", "limits", "supply")
# Keys whose strings are formulas or names of quantities. Every other string is prose, a unit or a choice.
_FORMULA_KEYS = frozenset(
    [
        "when",
        "formula",
        "table",
        "physical",
        "stated",
        "tested",
        "ours",
        "holds",
        "recomputes",
        "quantity",
        "by",
        "rank_by",
        "names",
        "x",
        "y",
        "values",
        "columns",
        "results",
        "optional_results",
        "given",
        "beside",
        "bind",
    ]
)
_NAME = re.compile(r"'[^']*'|\[[^]]*\]|\w+\.\w+|\w+\(|\w+")
_BLANK = re.compile(r"\{(\w+)\}")


def is_released_file(name: str) -> bool:
    released = built_in_table("released-names")
    return name in released["rules"] or name in released["sources"]


def with_files_renamed(file: RuleFile, rules: Container[str], sources: Container[str]) -> RuleFile:
    """A built-in file that refers to the displaced `rules` and `sources` by their new names."""

    def change(path: tuple[str, ...], text: str) -> str:
        is_rule_file = path == ("include",) or (path[0], path[-1]) == ("use", "check")
        is_source = path == ("check", "source") or path[-1] in ("cite", "cite_one_source")
        is_displaced = (is_rule_file and text in rules) or (is_source and text.partition(":")[0] in sources)
        return FILE_PREFIX + text if is_displaced else text

    return RuleFile.model_validate(_with_strings_changed(file.model_dump(exclude_unset=True), change))


def giving_way(files: Mapping[str, RuleFile], from_user: Container[str]) -> dict[str, RuleFile]:
    """The files of one check, with each new built-in name that a user's file also defines renamed."""
    taken = {name for part, file in files.items() if part in from_user for name in _defined(file)}
    if not taken:
        return dict(files)
    released = {name for part in files for name in built_in_table("released-names")["rules"].get(part, "").split()}
    built_in = {part: file for part, file in files.items() if part not in from_user}
    clashes = taken.intersection(name for file in built_in.values() for name in _defined(file)) - released
    return {**files, **{part: _renamed(file, clashes) for part, file in built_in.items() if clashes}}


def _defined(file: RuleFile) -> list[str]:
    quantities = (name for role in _ROLES for name in getattr(file, role))
    return [*quantities, *(f"{section}.{name}" for section in _NAMED_SECTIONS for name in getattr(file, section))]


def _renamed(file: RuleFile, clashes: set[str]) -> RuleFile:
    def quantity(name: str) -> str:
        return QUANTITY_PREFIX + name if name in clashes and "." not in name else name

    def change(path: tuple[str, ...], text: str) -> str:
        if path[0] in ("example", "rows") or (path[0] == "catalogue" and path[-1] != "names"):
            return text
        if "message" in path[2:]:
            return _BLANK.sub(lambda blank: f"{{{quantity(blank[1])}}}", text)
        is_formula = path[-1] in _FORMULA_KEYS or (len(path) == 4 and path[2] in ("table", "bind"))
        return _NAME.sub(lambda name: quantity(name[0]), text) if is_formula else text

    data = _with_strings_changed(file.model_dump(exclude_unset=True), change)
    for section in data.keys() & _KEYED_BY_QUANTITY:
        data[section] = {quantity(name): item for name, item in data[section].items()}
    for section in data.keys() & _NAMED_SECTIONS:
        data[section] = {FILE_PREFIX * (f"{section}.{name}" in clashes) + name: v for name, v in data[section].items()}
    for example in data.get("example", {}).values():
        for part in example.keys() & {"inputs", "expect"}:
            example[part] = {quantity(name): value for name, value in example[part].items()}
    return RuleFile.model_validate(data)


def _with_strings_changed(data: Any, change: Callable[[tuple[str, ...], str], str], path: tuple[str, ...] = ()) -> Any:
    """A copy of a file's data with each string changed. `change` also gets the keys that lead to the string."""
    if isinstance(data, dict):
        return {key: _with_strings_changed(item, change, (*path, key)) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [_with_strings_changed(item, change, path) for item in data]
    return change(path, data) if isinstance(data, str) else data
