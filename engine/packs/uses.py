"""A check that another uses, written out in the names of that other check.

The formulas are renamed as trees, and what the bindings rule out is dropped. Nothing after assembly needs to know.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ..language import Expr, parse, parse_symbol, to_text, tree
from ..language.rewriting import FALSE, TRUE, mentioned_names, rebound_names, renamed, simplified
from ..language.symbols import MAX_SYMBOL_LENGTH
from ..language.tables import LookupTable
from ..messages import Fault, PackError, fault, suggestion
from ..units.conversion import scale_between
from .fields import formulas_in, quantities_named_in, rewritten, updated, with_policies_for
from .models import SECTIONS, Binding, Branch, Limit, Quantity, RuleFile, Use
from .precedence import QUANTITY_PREFIX
from .schema import Frozen, Model, Text

if TYPE_CHECKING:
    from .ruleset import Entry, Ruleset

VALIDITY = "validity"
MISSING_TIME = "missing_time"  # the input that takes the time which a history's file skips
UNBOUND = "_unbound"  # ends the name of a rule that its own binding reads

_NEVER, _ALWAYS = to_text(FALSE), to_text(TRUE)


@dataclass(frozen=True)
class UsedCheck:
    """The use that a quantity came with. A sheet shows its steps under the title."""

    name: str
    check: str
    title: Text
    mark: str
    place: str


class Host(NamedTuple):
    """What the files of the using check define, and the names that their formulas mention and rebind."""

    quantities: Mapping[str, Quantity]
    mentioned: frozenset[str]
    rebound: frozenset[str]

    @classmethod
    def of(cls, files: Iterable[RuleFile]) -> Host:
        files = tuple(files)
        sections = (section for file in files for section in (file.input, file.variable, file.rule, file.replace))
        changed = (name for file in files for name in (*file.replace, *file.limits))
        return cls(
            {name: quantity for section in sections for name, quantity in section.items()},
            frozenset((*quantities_named_in(files), *changed)),
            frozenset().union(*map(rebound_names, formulas_in(files))),
        )


@dataclass
class Expansion:
    """What a use adds to the check that has it."""

    entries: dict[str, Entry] = field(default_factory=dict)
    limits: dict[str, tuple[Limit, ...]] = field(default_factory=dict)  # for the host's own quantities
    catalogues: dict[str, LookupTable] = field(default_factory=dict)
    items: dict[tuple[str, str], tuple[Frozen, str]] = field(default_factory=dict)  # by section and name; with places


def use_faults(use: Use, inner: Ruleset) -> Iterator[Fault]:
    """The names in `bind`, `keep` and `omit` that the used check does not have."""
    items = [f"{section}.{name}" for section, collected in SECTIONS.items() for name in getattr(inner, collected)]
    quantities = [name for name, entry in inner.entries.items() if entry.role != "variable"]
    parts = [VALIDITY, *SECTIONS, *items, *(f"{VALIDITY}.{name}" for name in quantities)]
    offered = {"bind": quantities, "keep": quantities + parts, "omit": parts}
    for key, known in offered.items():
        for name in getattr(use, key):
            if name not in known:
                yield fault(key, "packs.not-in-used", check=use.check, name=name, hint=suggestion(name, known))


class Expander:
    """Writes out one use. `file` is the rule file that has it."""

    def __init__(self, name: str, use: Use, inner: Ruleset, host: Host, file: str, *, from_user: bool) -> None:
        use = _sharing_missing_time(use if from_user else _meaning_built_in_names(use, inner), inner, host)
        self.use, self.inner, self.host, self.file, self.from_user = use, inner, host, file, from_user
        self.used = UsedCheck(name, use.check, use.title or inner.info.title, use.mark or name, f"{file}: use.{name}")
        self.prefix = f"{name}_" if use.prefix is None else use.prefix
        self.names = {
            old: old.removeprefix(QUANTITY_PREFIX) if old in use.keep else self.prefix + old for old in inner.entries
        }
        parts = (
            tuple((entry.quantity, entry.limits) for entry in inner.entries.values()),
            *(getattr(inner, collected) for collected in SECTIONS.values()),
        )
        self.varied = set().union(*map(rebound_names, formulas_in(parts)))  # by the used check itself
        self.rebound = self.varied.union(old for old, new in self.names.items() if new in host.rebound)
        self.twins = {old: twin for old in use.bind if (twin := self._twin(old))}
        # A twin replaces a bound quantity, unless that is rebound or named: a rebinding would then change too much.
        self.aliases = {
            old: twin
            for old, twin in self.twins.items()
            if old not in self.rebound and (self.names[old] == twin or self.names[old] not in host.mentioned)
        }
        self.names |= self.aliases
        self.old_names = {new: old for old, new in self.names.items()}

    def expansion(self) -> Expansion:
        tables = (replace(table, name=self.prefix + name) for name, table in self.inner.catalogues.items())
        found = Expansion(catalogues={table.name: table for table in tables})
        for old, entry in self.inner.entries.items():
            if twin := self.twins.get(old):
                found.limits[twin] = found.limits.get(twin, ()) + self._limits_of_twin(entry)
            if old not in self.aliases:
                found.entries |= {each.name: each for each in self._entries(entry)}
        for section, collected in SECTIONS.items():
            for name, item in getattr(self.inner, collected).items():
                if (listed := self._listed_under(section, name)) != "omit" and (new := self._part(item)):
                    new_name = name if listed == "keep" else self.prefix.replace("_", "-") + name
                    found.items[section, new_name] = new, self.inner.places[section, name]
        return self._without_unreached(found)

    def _listed_under(self, section: str, name: str) -> str | None:
        """Which of `keep` and `omit` lists a part: by its own name, or else by its section's."""
        listed = (
            key for part in (f"{section}.{name}", section) for key in ("omit", "keep") if part in getattr(self.use, key)
        )
        return next(listed, None)

    def _twin(self, old: str) -> str | None:
        """A bound quantity's twin: the host's quantity of the same kind, if the binding is just its name."""
        bound, own = parse(self.use.bind[old].formula), self.inner.entries[old].quantity
        if old in self.use.keep or not (isinstance(bound, tree.Name) and bound.name in self.host.quantities):
            return None
        other = self.host.quantities[bound.name]
        fits = (other.is_number, other.boolean, other.reader) == (own.is_number, own.boolean, own.reader)
        fits &= bool(own.reader) or set(other.choices or ()) <= set(own.choices or ())
        return bound.name if fits and scale_between(other.unit, own.unit) is not None else None

    def _limits_of_twin(self, entry: Entry) -> tuple[Limit, ...]:
        """A bound quantity's limits, with its twin's name, and those of the other twins, put in."""
        known = {self.names[old]: name for old, name in self.twins.items()}

        def name(new: str) -> str:
            return known.get(new, new)

        limits = self._limits(_limits_on_value(entry), entry.name)
        return tuple(rewritten(limit, lambda text: to_text(renamed(parse(text), name)), name) for limit in limits)

    def _is_private(self, old: str) -> bool:
        entry = self.inner.entries[old]
        if old in self.use.keep:
            return not entry.is_public
        # An input that a user's amendment adds must stay open, or nobody could give it.
        is_hidden = self.use.private and not (entry.from_user and entry.role == "input" and not self.from_user)
        return is_hidden or old in self.use.bind or not entry.is_public

    def _adjusts(self, old: str) -> bool:
        """Whether a binding reads the very rule that it binds."""
        return old not in self.aliases and self.names[old] in mentioned_names(parse(self.use.bind[old].formula))

    def _entries(self, entry: Entry) -> Iterator[Entry]:
        """What one entry of the used check becomes. A rule that its own binding reads becomes two."""
        old, new = entry.name, self.names[entry.name]
        if old not in self.use.bind:
            yield self._entry(entry, new, is_private=self._is_private(old))
            return
        binding = self.use.bind[old]
        formula, symbol = binding.formula, entry.quantity.symbol
        limits = self._limits(_limits_on_value(entry), old)
        if twin := self.twins.get(old):
            # The twin has the limits. They stay here only for the other values that the used check sets.
            limits = tuple(_only_when(limit, f"{new} != {twin}") for limit in limits if old in self.varied)
        if self._adjusts(old):
            yield replace(self._entry(entry, new + UNBOUND, is_private=True), limits=())
            formula = to_text(renamed(parse(formula), lambda name: name + UNBOUND if name == new else name))
            symbol, limits = f"{symbol}'", self._limits(entry.limits, old)
        quantity = _bound_quantity(entry.quantity, binding, formula, symbol, is_private=self._is_private(old))
        yield replace(
            entry,
            name=new,
            role="rule",
            quantity=quantity,
            limits=limits,
            file=self.file,
            from_user=self.from_user,
            replaces=None,
            use=self.used,
        )

    def _entry(self, entry: Entry, name: str, *, is_private: bool) -> Entry:
        old = entry.quantity
        plain = updated(old, formula=None, cases=(), by=None, table={}, limits=(), private=is_private)
        quantity = updated(rewritten(plain, self._formula, self._name), cases=tuple(self._branches(entry)))
        if quantity.cases and quantity.cases[-1].when is None:
            quantity = updated(quantity, default=None)
        if old.axis:
            quantity = updated(quantity, axis=self._axis(old.axis))
        replaces = entry.replaces and self._entry(entry.replaces, name, is_private=is_private)
        limits = self._limits(entry.limits, entry.name)
        return replace(entry, name=name, quantity=quantity, limits=limits, replaces=replaces, use=self.used)

    def _axis(self, axis: str) -> str:
        """An axis in the host's names. Its series must be equally long, so it is the use's own unless one is shared."""
        for old in (old for old, entry in self.inner.entries.items() if entry.quantity.axis == axis):
            if old in self.use.keep:
                return axis
            bound = parse(self.use.bind[old].formula) if old in self.use.bind else None
            if isinstance(bound, tree.Name) and (other := self.host.quantities.get(bound.name)) and other.axis:
                return other.axis
        return self.prefix + axis

    def _branches(self, entry: Entry) -> Iterator[Branch]:
        for branch in entry.quantity.branches:
            if new := self._part(updated(branch, limits=())):
                yield updated(new, limits=self._limits(branch.limits, entry.name))
                if new.when is None:
                    return

    def _limits(self, limits: Iterable[Limit], owner: str) -> tuple[Limit, ...]:
        kept = []
        for limit in limits:
            if not limit.physical and self.inner.info.limits_apply == "when-used":
                limit = _only_when(limit, f"used({owner})")
            is_wanted = limit.physical or self._listed_under(VALIDITY, owner) != "omit"
            if is_wanted and self._formula(limit.condition) != _ALWAYS and (new := self._part(limit)):
                # A limit stays a comparison, even if it can never hold.
                kept.append(updated(new, **{limit.basis: to_text(self._renamed(limit.condition))}))
        return tuple(kept)

    def _part(self, part: Model) -> Model | None:
        """A branch, limit, criterion, remark or exhibit in the host's names, or None if it can never apply."""
        when = getattr(part, "when", None)
        when = when and self._formula(when)
        if when == _NEVER:
            return None
        new = rewritten(updated(part, when=None), self._formula, self._name)
        return updated(new, when=None if when == _ALWAYS else when)

    def _name(self, old: str) -> str:
        return self.names.get(old, old)

    def _formula(self, text: str) -> str:
        return to_text(simplified(self._renamed(text), self._decide))

    def _renamed(self, text: str) -> Expr:
        return renamed(parse(text), self._name, self.prefix)

    def _decide(self, condition: tree.Compare | tree.Predicate) -> Expr:
        match condition:
            case tree.Predicate(question="given"):
                answers = [self._given(name) for name in condition.names]
                open_names = tuple(answer for answer in answers if isinstance(answer, tree.Name))
                return TRUE if TRUE in answers else replace(condition, names=open_names) if open_names else FALSE
            case tree.Compare(("==" | "!=" as operator,), (tree.Name() as name, tree.Word() as word)):
                choices = self._choices(name.name)
                if choices is not None and (word.value not in choices or len(choices) == 1):
                    return tree.Word((word.value in choices) == (operator == "=="))
        return condition

    def _given(self, name: tree.Name) -> tree.Name | tree.Word:
        """Whether a quantity counts as given, or else the name to ask about. A bound one does, if it has a value."""
        if (old := self.old_names.get(name.name)) is None:
            return name
        if old not in self.use.bind or self._adjusts(old):
            return FALSE if self._is_private(old) and old not in self.rebound else name
        bound = parse(self.use.bind[old].formula)
        if isinstance(bound, tree.Name) and (other := self.host.quantities.get(bound.name)):
            return TRUE if other.branches or other.default is not None else bound
        return TRUE

    def _choices(self, name: str) -> set[str | bool] | None:
        """The values that a bound choice can take, if the binding tells."""
        old = self.old_names.get(name, name)
        if old in self.aliases:
            other = self.host.quantities[name]
            return None if other.choices is None or other.reader else set(other.choices)
        is_fixed = old in self.use.bind and old not in self.rebound and self._is_private(old)
        bound = parse(self.use.bind[old].formula) if is_fixed else None
        return {bound.value} if isinstance(bound, tree.Word) else None

    def _without_unreached(self, found: Expansion) -> Expansion:
        """Drop the private quantities that nothing reads and that no validity range bounds."""
        entries, bound = found.entries, (self.names[old] for old in self.use.bind)
        waiting = [*self.host.mentioned, *quantities_named_in((found.limits, found.items))]
        waiting += (name for name in bound if name in entries and entries[name].limits)
        waiting += (name for name, entry in entries.items() if entry.is_public or _has_validity_range(entry))
        reached: set[str] = set()
        while waiting:
            if (name := waiting.pop()) in entries and name not in reached:
                reached.add(name)
                entry: Entry | None = entries[name]
                while entry:
                    waiting += quantities_named_in((updated(entry.quantity, holds=(), recomputes=()), entry.limits))
                    entry = entry.replaces
        dropped = entries.keys() - reached
        found.entries = {name: _without(entry, dropped) for name, entry in entries.items() if name in reached}
        return found


def _meaning_built_in_names(use: Use, inner: Ruleset) -> Use:
    """A built-in use, still meaning the built-in quantities where a user's pack has taken their names."""

    def meant(name: str) -> str:
        return QUANTITY_PREFIX + name if QUANTITY_PREFIX + name in inner.entries else name

    return updated(use, keep=tuple(map(meant, use.keep)), bind={meant(name): to for name, to in use.bind.items()})


def _sharing_missing_time(use: Use, inner: Ruleset, host: Host) -> Use:
    """A use that shares `missing_time` with its host, since the engine gives a file's gap under that one name."""
    if (
        MISSING_TIME not in inner.public
        or MISSING_TIME in (*use.bind, *use.keep)
        or inner.entries[MISSING_TIME].from_user
    ):
        return use
    if MISSING_TIME in host.quantities:
        return updated(use, bind=use.bind | {MISSING_TIME: Binding(formula=MISSING_TIME)})
    return updated(use, keep=(*use.keep, MISSING_TIME))


def _only_when(limit: Limit, condition: str) -> Limit:
    return updated(limit, when=f"{condition} and ({limit.when})" if limit.when else condition)


def _has_validity_range(entry: Entry) -> bool:
    limits = (*entry.limits, *(limit for branch in entry.quantity.cases for limit in branch.limits))
    return any(not limit.physical for limit in limits)


def _without(entry: Entry, dropped: set[str]) -> Entry:
    """The entry, with the dropped names taken out of `holds` and `recomputes`."""
    kept = {*entry.quantity.holds, *entry.quantity.recomputes} - dropped
    return replace(entry, quantity=with_policies_for(entry.quantity, kept))


def _limits_on_value(entry: Entry) -> tuple[Limit, ...]:
    """The limits that stand when the quantity is bound. As when it is given, the conditions of its formula lapse."""

    def bounds_it(limit: Limit) -> bool:
        return limit.quantity in (None, entry.name) and entry.name in mentioned_names(parse(limit.condition))

    return tuple(limit for limit in entry.limits if entry.role != "rule" or bounds_it(limit))


def _bound_quantity(old: Quantity, binding: Binding, formula: str, symbol: str, *, is_private: bool) -> Quantity:
    return Quantity(
        symbol=symbol,
        label=binding.label or old.label,
        unit=old.unit,
        choices=old.choices,
        boolean=old.boolean,
        if_true=old.if_true,
        if_false=old.if_false,
        formula=formula,
        cite=binding.cite,
        private=is_private,
    )


def with_distinct_symbols(entries: Mapping[str, Entry]) -> dict[str, Entry]:
    """The entries. A used quantity whose symbol is already taken gets its use's mark before that symbol."""
    taken = {parse_symbol(entry.quantity.symbol) for entry in entries.values() if not entry.use}
    found = dict(entries)
    for name, entry in sorted(entries.items(), key=lambda item: not item[1].is_public):
        if entry.use:
            if parse_symbol(symbol := entry.quantity.symbol) in taken:
                mark = entry.use.mark.replace("_", "")[:8]
                symbol = f"{{}}^{{\\mathrm{{{mark}}}}}{symbol}"
                if len(symbol) > MAX_SYMBOL_LENGTH:
                    raise PackError(fault(entry.place, "language.symbol-length", most=MAX_SYMBOL_LENGTH))
                found[name] = replace(entry, quantity=updated(entry.quantity, symbol=symbol))
            taken.add(parse_symbol(symbol))
    return found
