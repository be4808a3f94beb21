"""Lets a user's pack keep a name that a later release also took: the built-in file or quantity is renamed."""

import re
from collections.abc import Callable, Container, Mapping
from typing import Any

from ..messages import built_in_table
from .fields import rewritten, updated
from .models import SECTIONS, RuleFile
from .schema import Model

FILE_PREFIX, QUANTITY_PREFIX = "built-in-", "built_in_"

_ROLES = ("input", "variable", "rule")
_KEYED_BY_QUANTITY = (*_ROLES, "replace", "limits", "supply")
# A word of a formula. Choices, units, a catalogue's columns and functions match whole, and so are never renamed.
_NAME = re.compile(r"'[^']*'|\[[^]]*\]|\w+\.\w+|\w+\(|\w+")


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
    return [*quantities, *(f"{section}.{name}" for section in SECTIONS for name in getattr(file, section))]


def _renamed(file: RuleFile, clashes: set[str]) -> RuleFile:
    """A built-in file, with a prefix on each of these quantities and items wherever it names them."""

    def quantity(name: str) -> str:
        return QUANTITY_PREFIX + name if name in clashes and "." not in name else name

    def keyed_anew(items: Mapping[str, object]) -> dict[str, object]:
        return {quantity(name): item for name, item in items.items()}

    def changed(model: Model) -> Model:
        return rewritten(model, lambda formula: _NAME.sub(lambda word: quantity(word[0]), formula), quantity)

    def each_changed(models: Mapping[str, Model]) -> dict[str, Model]:
        return {name: changed(model) for name, model in models.items()}

    # These sections also hold names that are not of this check's quantities, so only a part of each is changed.
    in_part = {
        "use": {name: updated(use, bind=each_changed(use.bind)) for name, use in file.use.items()},
        "catalogue": {name: updated(each, columns=each_changed(each.columns)) for name, each in file.catalogue.items()},
        "rows": file.rows,
        "example": {
            name: updated(example, inputs=keyed_anew(example.inputs), expect=keyed_anew(example.expect))
            for name, example in file.example.items()
        },
    }
    new = changed(updated(file, **{section: {} for section in in_part}))
    sections = {section: keyed_anew(getattr(new, section)) for section in _KEYED_BY_QUANTITY}
    for section in SECTIONS:
        items = getattr(new, section).items()
        sections[section] = {FILE_PREFIX * (f"{section}.{name}" in clashes) + name: item for name, item in items}
    return updated(new, **sections, **in_part)


def _with_strings_changed(data: Any, change: Callable[[tuple[str, ...], str], str], path: tuple[str, ...] = ()) -> Any:
    """A copy of a file's data with each string changed. `change` also gets the keys that lead to the string."""
    if isinstance(data, dict):
        return {key: _with_strings_changed(item, change, (*path, key)) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [_with_strings_changed(item, change, path) for item in data]
    return change(path, data) if isinstance(data, str) else data
