"""The files of the built-in pack and of users' packs, read when first needed."""

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ..errors import InputError, PackError, suggestion
from ..messages import built_in_folder
from .models import RuleFile
from .sources import Citation, SourceFile
from .toml_text import parse_toml

MAX_PACK_FILE_BYTES = 2_000_000

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, shown: str) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_PACK_FILE_BYTES:
            raise InputError(f"a pack's file may have {MAX_PACK_FILE_BYTES} bytes")
        return parse_toml(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PackError(f"{shown}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise PackError(f"{shown}: is not UTF-8 text; save it as UTF-8") from None
    except InputError as error:
        raise PackError(*error.within(shown).faults) from None


def validate(model: type[Model], data: dict[str, Any], shown: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise PackError(*(f"{shown}: {_explain(fault)}" for fault in error.errors())) from None


def _explain(fault: Any) -> str:
    # pydantic names each member of a union that it tried; users know only their own keys.
    place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"] if "[" not in str(part))
    cause = {"extra_forbidden": "no such key", "missing": "is required"}.get(fault["type"], fault["msg"])
    return f"{place}: {cause.removeprefix('Value error, ')}"


@cache
def _built_in(model: type[Model], path: Path) -> Model:
    return validate(model, read_toml(path, path.name), path.name)


class Library:
    """Rule files and source files by name."""

    def __init__(self, packs: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.packs = tuple(dict.fromkeys(Path(pack) for pack in packs))
        self._rule_paths = {path.stem: path for path in sorted(built_in_folder("rules").glob("*.toml"))}
        self._source_paths = {
            path.stem: path
            for path in sorted(built_in_folder("clauses").glob("*.toml"))
            if not path.stem.endswith("-evidence")
        }
        self.user_rules: dict[str, RuleFile] = {}
        self._user_sources: dict[str, SourceFile] = {}
        faults = [fault for folder in self.packs for fault in self._add_pack(folder)]
        if faults:
            raise PackError(*faults)
        for name, file in self.user_rules.items():
            if file.amends and (file.amends == name or file.amends not in self._rule_paths):
                hint = suggestion(file.amends, self._rule_paths)
                raise PackError(f"{name}.toml: amends: there is no other rule file {file.amends}{hint}")

    def _add_pack(self, folder: Path) -> list[str]:
        try:
            paths = sorted(folder.glob("*.toml")) if folder.is_dir() else []
        except OSError as error:
            return [f"{folder}: cannot be read: {error.strerror}"]
        faults = [] if paths else [f"{folder}: a pack is a folder that holds .toml files"]
        for path in paths:
            try:
                data = read_toml(path, path.name)
                known = self._source_paths if "source" in data else self._rule_paths
                if path.stem in known:
                    raise PackError(f"{path.name}: that name is taken; rename the file")
                known[path.stem] = path
                if "source" in data:
                    self._user_sources[path.stem] = validate(SourceFile, data, path.name)
                else:
                    self.user_rules[path.stem] = validate(RuleFile, data, path.name)
            except PackError as error:
                faults += error.faults
        return faults

    @property
    def rule_names(self) -> tuple[str, ...]:
        return tuple(self._rule_paths)

    @property
    def source_names(self) -> tuple[str, ...]:
        return tuple(self._source_paths)

    def check_names(self) -> tuple[str, ...]:
        return tuple(name for name in self._rule_paths if self.rule_file(name).check)

    def rule_file(self, name: str) -> RuleFile:
        return self.user_rules.get(name) or _built_in(RuleFile, self._rule_paths[name])

    def source_file(self, name: str) -> SourceFile:
        return self._user_sources.get(name) or _built_in(SourceFile, self._source_paths[name])

    def amendments(self, name: str) -> tuple[str, ...]:
        return tuple(other for other, file in self.user_rules.items() if file.amends == name)

    def citation(self, key: str) -> Citation:
        """Look up `source:clause`; the error names no file, since the caller knows it."""
        source, _, name = key.partition(":")
        if source not in self._source_paths:
            raise PackError(f"cites {key}, but there is no source {source}{suggestion(source, self._source_paths)}")
        file = self.source_file(source)
        if name not in file.clause:
            raise PackError(f"cites {key}, but {source} has no such clause{suggestion(name, file.clause)}")
        clause, errata = file.clause[name], file.errata
        if unknown := [erratum for erratum in clause.see if erratum not in errata]:
            raise PackError(f"cites {key}, which refers to {unknown[0]}, but {source} has no such erratum")
        return Citation(key, file.source, clause, {name: errata[name] for name in (*clause.erratum, *clause.see)})
