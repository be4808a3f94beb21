"""A check's rule file, with all that it includes and all that amends it, as one set of definitions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Literal

from ..language import RESERVED
from ..language.tables import LookupTable
from ..messages import Fault, PackError, collecting, fault, faults_within, suggestion
from ..units.conversion import scale_between
from .catalogues import build_catalogues
from .fields import updated
from .kinds import add_plausible_ranges, kind_name
from .library import Library, PackFiles
from .models import (
    SECTIONS,
    Branch,
    CheckInfo,
    Criterion,
    Example,
    Figure,
    Limit,
    Listing,
    Order,
    Quantity,
    Remark,
    RuleFile,
    Table,
)
from .precedence import giving_way
from .source_models import Citation
from .uses import Expander, Host, UsedCheck, use_faults, with_distinct_symbols

MAX_USE_DEPTH = 8
MAX_QUANTITIES = 5000  # each use may double them


@dataclass(frozen=True, eq=False)
class Entry:
    """A named quantity, and where it came from."""

    name: str
    role: Literal["input", "rule", "variable"]
    quantity: Quantity
    limits: tuple[Limit, ...]  # its own, and those that other files add
    file: str
    from_user: bool
    replaces: "Entry | None" = None
    use: UsedCheck | None = None
    supplied: int = 0  # how many of its first cases come from `supply`

    @property
    def is_public(self) -> bool:
        return self.role != "variable" and not self.quantity.private

    @property
    def place(self) -> str:
        if self.use and not self.replaces:
            return f"{self.use.place}: {self.name}"
        return f"{self.file}: {'replace' if self.replaces else self.role}.{self.name}"


@dataclass(frozen=True, eq=False)
class Ruleset:
    name: str
    info: CheckInfo
    examples: dict[str, Example]
    entries: dict[str, Entry] = field(default_factory=dict)
    criteria: dict[str, Criterion] = field(default_factory=dict)
    remarks: dict[str, Remark] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    listings: dict[str, Listing] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    catalogues: dict[str, LookupTable] = field(default_factory=dict)
    citations: dict[str, Citation] = field(default_factory=dict)
    places: dict[tuple[str, str], str] = field(default_factory=dict)  # (section, name) to "file: section.name"
    user_files: list[str] = field(default_factory=list)
    pack_files: Sequence[PackFiles] = ()  # of all the packs that were loaded with it

    @property
    def public(self) -> dict[str, Entry]:
        return {name: entry for name, entry in self.entries.items() if entry.is_public}


def assemble(library: Library, name: str, users: tuple[str, ...] = ()) -> Ruleset:
    """The rule set of a check. `users` are the checks being assembled that use it, the outermost first."""
    file = library.rule_file(name)
    assert file.check is not None
    files = {part: library.rule_file(part) for part in files_in_order(library, name)}
    files = giving_way(files, library.user_rules)
    ruleset = Ruleset(name, files[name].check or file.check, files[name].example, pack_files=library.pack_files)
    uses = _Uses(library, ruleset, files, (*users, name))
    faults: list[Fault] = []
    for part, merged in files.items():
        faults += uses.add(part)
        faults += _merge(library, ruleset, part, merged)
    uses.finish()
    with collecting(faults):
        _add_catalogues(library, ruleset, files)
    faults += _table_faults(ruleset.entries)
    if not users:  # the outermost check decides what may be given, and whether an implausible value is refused
        faults += add_plausible_ranges(library, ruleset)
    if file.check.source and file.check.source not in library.source_names:
        faults.append(fault(f"{name}.toml: check.source", "packs.unknown-source", name=file.check.source))
    if faults:
        raise PackError(*faults)
    return ruleset


class _Uses:
    """Adds to a set the checks that its files use. `path` ends with the set's own check."""

    def __init__(self, library: Library, ruleset: Ruleset, files: dict[str, RuleFile], path: tuple[str, ...]) -> None:
        self.library, self.ruleset, self.files, self.path = library, ruleset, files, path
        self._assembled = cache(lambda check: assemble(library, check, path))
        self._limits: list[tuple[str, tuple[Limit, ...]]] = []  # on quantities that may be defined later
        self._kinds: dict[str, str] = {}  # which those quantities take from the ones that are bound to them

    def add(self, part: str) -> list[Fault]:
        """Add the uses of one file, and give their faults. A use that cannot be written out ends the assembly."""
        faults: list[Fault] = []
        for name, use in self.files[part].use.items():
            from_user = part in self.library.user_rules
            with faults_within(f"{part}.toml: use.{name}", PackError):
                inner = self._inner(use.check)
                if found := list(use_faults(use, inner)):
                    raise PackError(*found)
            earlier = {name: entry.quantity for name, entry in self.ruleset.entries.items()}
            host = self._host._replace(quantities={**earlier, **self._host.quantities})
            faults += self._merge(Expander(name, use, inner, host, f"{part}.toml", from_user=from_user))
        return faults

    @cached_property
    def _host(self) -> Host:
        return Host.of(self.files.values())

    def _inner(self, check: str) -> Ruleset:
        if check in self.path:
            raise PackError(fault("check", "packs.use-circle", circle=" -> ".join((*self.path, check))))
        if len(self.path) > MAX_USE_DEPTH:
            raise PackError(fault("check", "packs.uses-too-deep", most=MAX_USE_DEPTH))
        if check not in self.library.rule_names or not self.library.rule_file(check).check:
            hint = suggestion(check, self.library.check_names())
            raise PackError(fault("check", "packs.unknown-used", name=check, hint=hint))
        return self._assembled(check)

    def _merge(self, expander: Expander) -> Iterator[Fault]:
        ruleset, inner, place, added = self.ruleset, expander.inner, expander.used.place, expander.expansion()
        if len(ruleset.entries) + len(added.entries) > MAX_QUANTITIES:
            raise PackError(fault(place, "packs.uses-too-large", most=MAX_QUANTITIES))
        for name, entry in added.entries.items():
            if name in ruleset.entries:
                yield fault(place, "packs.use-clashes", name=name, other=ruleset.entries[name].place)
            ruleset.entries[name] = entry
        for (section, name), (item, written_at) in added.items.items():
            if (section, name) in ruleset.places:
                yield fault(place, "packs.use-clashes", name=f"{section}.{name}", other=ruleset.places[section, name])
            getattr(ruleset, SECTIONS[section])[name], ruleset.places[section, name] = item, written_at
        self._limits += added.limits.items()
        self._kinds |= {twin: kind for old, twin in expander.twins.items() if (kind := kind_name(inner.entries[old]))}
        ruleset.catalogues.update(added.catalogues)
        ruleset.citations.update(inner.citations)
        ruleset.user_files.extend(file for file in inner.user_files if file not in ruleset.user_files)

    def finish(self) -> None:
        entries = self.ruleset.entries
        for name, limits in self._limits:
            entries[name] = replace(entries[name], limits=tuple(dict.fromkeys(entries[name].limits + limits)))
        for name, kind in self._kinds.items():
            if not (kind_name(entries[name]) or entries[name].quantity.unbounded):
                entries[name] = replace(entries[name], quantity=updated(entries[name].quantity, kind=kind))
        if any(file.use for file in self.files.values()):
            entries.update(with_distinct_symbols(entries))


def files_in_order(library: Library, name: str) -> list[str]:
    """A rule file with all that it includes and all that amends it, each after what it builds on."""
    order: list[str] = []
    _add_in_order(library, name, (), order)
    return order


def _add_in_order(library: Library, name: str, path: tuple[str, ...], order: list[str]) -> None:
    if name in path:
        raise PackError(fault(f"{name}.toml: include", "packs.include-circle", circle=" -> ".join((*path, name))))
    if name not in order:
        for included in library.rule_file(name).include:
            if included not in library.rule_names:
                hint = suggestion(included, library.rule_names)
                raise PackError(fault(f"{name}.toml: include", "packs.unknown-included", name=included, hint=hint))
            _add_in_order(library, included, (*path, name), order)
        order.append(name)
        for amendment in library.amendments(name):
            if amendment not in path:
                _add_in_order(library, amendment, path, order)


def _add_catalogues(library: Library, ruleset: Ruleset, files: dict[str, RuleFile]) -> None:
    entries = ruleset.entries
    built = build_catalogues(library, files, {name: e.quantity for name, e in entries.items() if not e.use})
    ruleset.catalogues.update(built.tables)
    entries.update({name: replace(entries[name], quantity=quantity) for name, quantity in built.quantities.items()})


def _merge(library: Library, ruleset: Ruleset, part: str, file: RuleFile) -> Iterator[Fault]:
    """Add one file to the set, yielding its faults."""
    shown, from_user = f"{part}.toml", part in library.user_rules
    if from_user and shown not in ruleset.user_files:
        ruleset.user_files.append(shown)
    yield from _merge_quantities(ruleset.entries, file, shown, from_user)
    for section, collected in (SECTIONS | {"order": "orders"}).items():
        items = getattr(ruleset, collected)
        for name, item in getattr(file, section).items():
            if name in items:
                yield fault(f"{shown}: {section}.{name}", "packs.defined-by", other=ruleset.places[section, name])
            items[name], ruleset.places[section, name] = item, f"{shown}: {section}.{name}"
    for place, key in _cited(file):
        try:
            ruleset.citations[key] = ruleset.citations.get(key) or library.citation(key)
        except PackError as error:
            yield from error.within(f"{shown}: {place}").found


def _merge_quantities(entries: dict[str, Entry], file: RuleFile, shown: str, from_user: bool) -> Iterator[Fault]:
    for role in ("input", "variable", "rule"):
        for name, quantity in getattr(file, role).items():
            entry = Entry(name, role, quantity, quantity.limits, shown, from_user)
            if name in entries:
                yield fault(entry.place, "packs.defined-in", file=entries[name].file, name=name)
            yield from _role_faults(entry)
            entries[name] = entry
    for name, quantity in file.replace.items():
        old = entries.get(name)
        if old is None or old.role == "variable":
            yield fault(f"{shown}: replace.{name}", "packs.nothing-to-replace", hint=suggestion(name, entries))
            continue
        # The old limits stay: a new formula does not widen what was tested.
        entry = Entry(name, old.role, quantity, old.limits + quantity.limits, shown, from_user, old, old.use)
        if scale_between(quantity.unit, old.quantity.unit) is None or quantity.private != old.quantity.private:
            yield fault(entry.place, "packs.replacement-differs", unit=repr(old.quantity.unit))
        yield from _role_faults(entry)
        entries[name] = entry
    for name, cases in file.supply.items():
        yield from _supply(entries, name, cases, f"{shown}: supply.{name}")
    for name, limits in file.limits.items():
        if name in entries:
            entries[name] = replace(entries[name], limits=entries[name].limits + limits)
        else:
            yield fault(f"{shown}: limits.{name}", "packs.nothing-to-limit", hint=suggestion(name, entries))


def _supply(entries: dict[str, Entry], name: str, cases: tuple[Branch, ...], place: str) -> Iterator[Fault]:
    """Give an input more cases, which are tried before its own. One that a user has replaced is left as it is."""
    entry = entries.get(name)
    if entry and entry.replaces and entry.from_user:
        return
    if entry is None or entry.role != "input" or not all(case.when for case in cases):
        yield fault(place, "catalogues.nothing-to-supply", hint="" if entry else suggestion(name, entries))
        return
    own = entry.quantity
    fields = {key: getattr(own, key) for key in own.model_fields_set - {"formula", "by", "table"}}
    quantity = Quantity.model_validate(fields | {"cases": (*cases, *own.branches)})
    entries[name] = replace(entry, quantity=quantity, supplied=entry.supplied + len(cases))


def _role_faults(entry: Entry) -> Iterator[Fault]:
    quantity = entry.quantity
    if entry.name in RESERVED:
        yield fault(entry.place, "packs.reserved-name")
    if entry.role == "rule" and not quantity.branches:
        yield fault(entry.place, "packs.no-formula")
    if entry.role == "rule" and not (quantity.cite or all(b.cite for b in quantity.branches if b.formula)):
        yield fault(entry.place, "packs.no-citation")
    if entry.role == "variable" and (quantity.branches or quantity.default is not None):
        yield fault(entry.place, "packs.variable-with-value")


def _table_faults(entries: dict[str, Entry]) -> Iterator[Fault]:
    for entry in entries.values():
        by = entries.get(entry.quantity.by or "")
        if by and by.quantity.choices is None:
            choices = ", ".join(f'{key} = "..."' for key in entry.quantity.table)
            yield fault(entry.place, "packs.table-without-choices", name=by.name, choices=choices)


def _cited(file: RuleFile) -> Iterator[tuple[str, str]]:
    """Each citation in a file, with its place."""
    for section in ("input", "variable", "rule", "replace"):
        for name, quantity in getattr(file, section).items():
            limits = (limit for owner in (quantity, *quantity.cases) for limit in owner.limits)
            for part in (quantity, *quantity.cases, *limits):
                yield from ((f"{section}.{name}", key) for key in part.cite)
    for name, added in file.limits.items():
        yield from ((f"limits.{name}", key) for limit in added for key in limit.cite)
    for name, use in file.use.items():
        yield from ((f"use.{name}", key) for binding in use.bind.values() for key in binding.cite)
    for name, cases in file.supply.items():
        for case in cases:
            keys = (*case.cite, *(key for limit in case.limits for key in limit.cite))
            yield from ((f"supply.{name}", key) for key in keys)
    for name, table in file.catalogue.items():
        yield from ((f"catalogue.{name}", key) for key in (*table.cite, *table.cite_one_source))
    for name, blocks in file.rows.items():
        yield from ((f"rows.{name}", key) for block in blocks for key in block.cite)
    for section in ("verdict", "remark"):
        for name, item in getattr(file, section).items():
            yield from ((f"{section}.{name}", key) for key in item.cite)
