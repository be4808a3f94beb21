"""The files of the built-in pack and of users' packs, read when first needed."""

import os
import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from functools import cache, cached_property
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..files import read_text
from ..messages import (
    Fault,
    PackError,
    built_in_folder,
    collecting,
    fault,
    faults_within,
    quoted,
    suggestion,
    system_cause,
)
from .models import QuantityKind, RuleFile
from .precedence import FILE_PREFIX, is_released_file, with_files_renamed
from .schema import Model, parse_toml, validated
from .source_models import Citation, SourceFile

MAX_PACK_FILE_BYTES = 2 * 2**20
ENTRY_POINT_GROUP = "steelclause.packs"
KINDS_FILE = "kinds"
_FILE_NAME = re.compile(r"[^/\\\x00-\x1f]{1,255}")

# A pack's files by name: TOML text, the tables that it would parse to, or a catalogue's CSV text.
PackFiles = Mapping[str, str | Mapping[str, Any]]
Pack = str | os.PathLike[str] | PackFiles


def validate(model: type[Model], data: dict[str, Any], shown: str) -> Model:
    with faults_within(shown, PackError):
        return validated(model, data)


def installed_packs() -> tuple[Path, ...]:
    """The folders of packs that other distributions offer. They are located, never imported, so no code runs."""
    folders = []
    for point in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda point: point.name):
        package, *inner = point.value.split(".")
        spec = find_spec(package) if package.isidentifier() else None
        if spec is None or not spec.submodule_search_locations:
            raise PackError(fault(None, "packs.not-a-package", name=point.name, value=point.value))
        folders.append(Path(next(iter(spec.submodule_search_locations)), *inner))
    return tuple(folders)


@cache
def read_built_in(model: type[Model], path: Path) -> Model:
    return validate(model, parse_toml(path.read_text(encoding="utf-8")), path.name)


class Library:
    """Rule files and source files by name."""

    def __init__(self, packs: Iterable[Pack] = ()) -> None:
        given = [pack if isinstance(pack, Mapping) else Path(pack) for pack in packs]
        given = [pack for at, pack in enumerate(given) if pack not in given[:at]]
        self.packs = tuple(pack for pack in given if isinstance(pack, Path))  # the folders alone
        self.pack_files: list[dict[str, Any]] = []  # all that has been read of each pack, which loads as that pack
        self._packs_by_file: dict[str, tuple[Path | None, dict[str, Any]]] = {}
        self._rule_paths = {path.stem: path for path in sorted(built_in_folder("rules").glob("*.toml"))}
        self._source_paths = {
            path.stem: path
            for path in sorted(built_in_folder("clauses").glob("*.toml"))
            if not path.stem.endswith("-evidence")
        }
        self.user_rules: dict[str, RuleFile] = {}
        self._user_sources: dict[str, SourceFile] = {}
        self._displaced_rules: set[str] = set()  # built-in files whose names a pack has taken
        self._displaced_sources: set[str] = set()
        faults: list[Fault] = []
        for pack in given:
            faults += self._add_folder(pack) if isinstance(pack, Path) else self._add_texts(pack)
        if faults:
            raise PackError(*faults)
        for name, file in self.user_rules.items():
            if file.amends and (file.amends == name or file.amends not in self._rule_paths):
                hint = suggestion(file.amends, self._rule_paths)
                raise PackError(fault(f"{name}.toml: amends", "packs.unknown-amended", name=file.amends, hint=hint))

    def _add_folder(self, folder: Path) -> list[Fault]:
        try:
            paths = sorted(folder.glob("*.toml")) if folder.is_dir() else []
        except OSError as error:
            return [fault(folder, "common.cannot-read", cause=system_cause(error))]
        faults = [] if paths else [fault(folder, "packs.not-a-pack")]
        self.pack_files.append(files := {})
        for path in paths:
            with collecting(faults):
                with faults_within(path.name, PackError):
                    files[path.name] = read_text(path, MAX_PACK_FILE_BYTES)
                self._add_file(path.name, folder, files)
        return faults

    def _add_texts(self, pack: PackFiles) -> list[Fault]:
        faults: list[Fault] = []
        files: dict[str, Any] = {}
        self.pack_files.append(files)
        for key, content in pack.items():
            is_named = isinstance(key, str) and _FILE_NAME.fullmatch(key)
            if is_named and Path(key).suffix not in ("", ".toml") and isinstance(content, str):
                files[key] = content.lstrip("\ufeff")
            elif is_named and isinstance(content, str | Mapping):
                name = key.removesuffix(".toml") + ".toml"
                files[name] = content.lstrip("\ufeff") if isinstance(content, str) else deepcopy(dict(content))
                with collecting(faults):
                    self._add_file(name, None, files)
            else:
                faults.append(fault(quoted(key), "api.not-a-pack-file"))
        return faults

    def _add_file(self, name: str, folder: Path | None, files: dict[str, Any]) -> None:
        path = Path(folder or "", name)
        with faults_within(name, PackError):
            data = parse_toml(files[name]) if isinstance(files[name], str) else files[name]
        known = self._source_paths if "source" in data else self._rule_paths
        if path.stem in known:
            self._displace(path, is_source="source" in data)
        known[path.stem] = path
        if "source" in data:
            self._user_sources[path.stem] = validate(SourceFile, data, name)
        else:
            self.user_rules[path.stem] = validate(RuleFile, data, name)
            self._packs_by_file[path.stem] = folder, files

    def _displace(self, path: Path, *, is_source: bool) -> None:
        """Rename the built-in file whose name a user's file has, if it is newer than the pack may be."""
        name, known = path.stem, self._source_paths if is_source else self._rule_paths
        if is_released_file(name) or name in (self._user_sources if is_source else self.user_rules):
            raise PackError(fault(path.name, "packs.name-taken"))
        known[FILE_PREFIX + name] = known.pop(name)
        (self._displaced_sources if is_source else self._displaced_rules).add(name)

    @property
    def rule_names(self) -> tuple[str, ...]:
        return tuple(self._rule_paths)

    @property
    def source_names(self) -> tuple[str, ...]:
        return tuple(self._source_paths)

    @cached_property
    def kinds(self) -> dict[str, QuantityKind]:
        """The built-in kinds of quantity and those of every pack. Any rule file may name any of them."""
        kinds = dict(self.rule_file(FILE_PREFIX * (KINDS_FILE in self._displaced_rules) + KINDS_FILE).kind)
        for name, file in self.user_rules.items():
            if taken := sorted(kinds.keys() & file.kind.keys()):
                raise PackError(fault(f"{name}.toml: kind.{taken[0]}", "kinds.defined-twice"))
            kinds |= file.kind
        return kinds

    def check_names(self) -> tuple[str, ...]:
        return tuple(name for name in self._rule_paths if self.rule_file(name).check)

    def rule_file(self, name: str) -> RuleFile:
        if name in self.user_rules:
            return self.user_rules[name]
        file = read_built_in(RuleFile, self._rule_paths[name])
        if self._displaced_rules or self._displaced_sources:
            return with_files_renamed(file, self._displaced_rules, self._displaced_sources)
        return file

    def text_beside(self, rule_file: str, name: str) -> str:
        """The text of a file in the same folder as a rule file, such as a catalogue's rows."""
        if rule_file not in self.user_rules:
            return self._rule_paths[rule_file].with_name(name).read_text(encoding="utf-8")
        folder, files = self._packs_by_file[rule_file]
        if name not in files:
            if folder is None:
                raise PackError(fault(None, "api.not-in-pack"))
            files[name] = read_text(self._rule_paths[rule_file].with_name(name), MAX_PACK_FILE_BYTES)
        return files[name]

    def source_file(self, name: str) -> SourceFile:
        return self._user_sources.get(name) or read_built_in(SourceFile, self._source_paths[name])

    def amendments(self, name: str) -> tuple[str, ...]:
        return tuple(other for other, file in self.user_rules.items() if file.amends == name)

    def citation(self, key: str) -> Citation:
        """Look up `source:clause`; the error names no file, since the caller knows it."""
        source, _, name = key.partition(":")
        if source not in self._source_paths:
            hint = suggestion(source, self._source_paths)
            raise PackError(fault(None, "packs.cites-no-source", cite=key, source=source, hint=hint))
        file = self.source_file(source)
        if name not in file.clause:
            raise PackError(
                fault(None, "packs.cites-no-clause", cite=key, source=source, hint=suggestion(name, file.clause))
            )
        clause, errata = file.clause[name], file.errata
        if unknown := [erratum for erratum in clause.see if erratum not in errata]:
            raise PackError(fault(None, "packs.cites-no-erratum", cite=key, erratum=unknown[0], source=source))
        return Citation(key, file.source, clause, {name: errata[name] for name in (*clause.erratum, *clause.see)})
