"""One clause as a rule set of its own: the rules that cite it, with all that they read turned into inputs."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

import networkx as nx

from ..language import Expr, Type, parse, to_text, tree
from ..language.rewriting import FALSE, TRUE, mentioned_names, rebound_names, simplified
from ..messages import InputError, Message, fault, quoted
from .clause_names import has_formula_citing
from .fields import formulas_in, quantities_named_in, updated, with_policies_for
from .models import Branch, CheckInfo, Limit, Quantity, Remark
from .ruleset import Entry, Ruleset
from .schema import Text


def clause_alone(host: Ruleset, shapes: Mapping[str, Type], key: str, set_name: str) -> Ruleset:
    """The rule set for the clause `key` of a check. `shapes` has the type of each of that check's quantities."""
    reads = _reads(host)
    own = {name: _own_branches(host, name, key) for name in _own_rules(host, key, reads)}
    if not own:  # a pack has replaced them
        raise InputError(fault(None, "api.no-such-clause", got=quoted(key), hint=""))
    rules = _with_rebound_rules(host, own | _series_on_new_rows(host, own, shapes, reads), reads)
    entries = _entries(host, shapes, key, own, rules)
    remarks = {
        name: remark
        for name, remark in host.remarks.items()
        if key in remark.cite and quantities_named_in(remark) <= entries.keys()
    }
    parts = tuple(_citing_parts(entries.values(), remarks.values()))
    cited = {each: host.citations[each] for each in (key, *(each for part in parts for each in part.cite))}
    looks_up = any(isinstance(part, tree.Lookup) for formula in formulas_in(parts) for part in tree.walk(formula))
    return replace(
        Ruleset(set_name, _info(host, key, tuple(own)), {}, entries, remarks=remarks, places=host.places),
        catalogues=host.catalogues if looks_up else {},
        citations=host.citations if looks_up else cited,  # a catalogue's rows have citations of their own
        user_files=host.user_files,
        pack_files=host.pack_files,
    )


def _entries(
    host: Ruleset, shapes: Mapping[str, Type], key: str, own: Mapping[str, Quantity], rules: Mapping[str, Quantity]
) -> dict[str, Entry]:
    """The `rules`, of which `own` cite the clause, with an input for all else that they and their limits read."""
    core = {*rules, *_mentioned(formula for quantity in rules.values() for formula in quantity.formulas)}
    limits = _limits_kept(host, key, rules, core)
    names = core.union(limits, quantities_named_in(limits))
    for name, quantity in rules.items():
        names |= _named_by_limits_of_cases(host.entries[name], quantity)
    unbound, sole_choices = _read_unbound(rules, own) | (names - core), _sole_choices(host, own)
    entries = {}
    for name, entry in ((name, entry) for name, entry in host.entries.items() if name in names):
        kept = limits.get(name, ())
        if name in rules:
            is_private = rules[name].private and name not in own
            quantity = updated(with_policies_for(rules[name], names), private=is_private, rank_by=None)
            entries[name] = replace(entry, role="rule", quantity=quantity, limits=kept, use=None, supplied=0)
        elif entry.role == "variable" and name not in unbound:
            entries[name] = replace(entry, limits=kept, use=None)
        else:
            quantity = _as_input(host, entry.quantity, shapes[name])
            quantity = updated(quantity, default=sole_choices.get(name, quantity.default))
            entries[name] = Entry(name, "input", quantity, kept, entry.file, entry.from_user)
    return entries


def _citing_parts(entries: Iterable[Entry], remarks: Iterable[Remark]) -> Iterator[Quantity | Branch | Limit | Remark]:
    for entry in entries:
        yield entry.quantity
        yield from entry.quantity.cases
        yield from entry.limits
        for each in _with_replaced(entry):
            yield from (limit for case in each.quantity.cases for limit in case.limits)
    yield from remarks


def _with_replaced(entry: Entry) -> Iterator[Entry]:
    """An entry, then the one that it replaces, and so on."""
    yield entry
    yield from _with_replaced(entry.replaces) if entry.replaces else ()


def _limits_kept(host: Ruleset, key: str, rules: Collection[str], core: set[str]) -> dict[str, tuple[Limit, ...]]:
    """The limits of the rules, those that cite the clause, and those that compare only what the rules read."""
    found = {}
    for name, entry in host.entries.items():
        relevant = (
            limit
            for limit in entry.limits
            if name in rules or key in limit.cite or (name in core and _compared(limit) <= core)
        )
        if kept := tuple(filter(None, (_within(limit, core) for limit in relevant))):
            found[name] = kept
    return found


def _info(host: Ruleset, key: str, results: tuple[str, ...]) -> CheckInfo:
    citation = host.citations[key]
    return CheckInfo(
        title=Text.worded_by(citation.brief),
        summary=citation.clause.text,
        basis=Text.worded_by(Message("api.clause-alone", check=host.name)),
        source=citation.source_key,
        results=results if len(results) == 1 else (),
        optional_results=results if len(results) > 1 else (),
        limits_apply=host.info.limits_apply,
    )


def _mentioned(formulas: Iterable[Expr]) -> set[str]:
    return {name for formula in formulas for name in mentioned_names(formula)}


def _compared(limit: Limit) -> set[str]:
    return _mentioned([parse(limit.condition)])


def _reads(host: Ruleset) -> nx.DiGraph:
    """An edge from each quantity to those that its formulas mention."""
    mentions = {name: _mentioned(entry.quantity.formulas) for name, entry in host.entries.items()}
    return nx.DiGraph(mentions)


def _own_rules(host: Ruleset, key: str, reads: nx.DiGraph) -> list[str]:
    """The quantities that cite the clause, less those that only draw a figure, or apply another of them to a part."""
    citing = [name for name, entry in host.entries.items() if has_formula_citing(entry.quantity, key) and not entry.use]
    judged = (host.criteria, host.remarks, tuple(entry.limits for entry in host.entries.values()))
    roots = {*host.public, *_mentioned(formulas_in(judged))}
    needed = roots.union(*(nx.descendants(reads, root) for root in roots))
    citing = [name for name in citing if name in needed] or citing

    def is_application(name: str) -> bool:
        formulas = [parse(branch.formula) for branch in host.entries[name].quantity.branches if branch.formula]
        applies = all(isinstance(formula, tree.At) and formula.target.name in citing for formula in formulas)
        return applies and not any(reads.has_edge(other, name) for other in citing)

    return [name for name in citing if not is_application(name)]


def _own_branches(host: Ruleset, name: str, key: str) -> Quantity:
    """A quantity whose branches from other clauses refuse. Conditions that only ask what is given are dropped."""
    quantity = host.entries[name].quantity
    if key in quantity.cite:
        return quantity
    refusal = Text.worded_by(Message("api.other-clause", check=host.name))
    last = max(at for at, branch in enumerate(quantity.cases) if key in branch.cite)
    is_sole = sum(key in branch.cite for branch in quantity.cases) == 1
    cases = []
    for branch in quantity.cases[: last + 1]:
        chooses_route = branch.when is not None and _only_asks(parse(branch.when))
        if key in branch.cite:
            cases.append(updated(branch, when=None) if chooses_route and is_sole else branch)
        elif not chooses_route:
            cases.append(Branch(when=branch.when, refuse=refusal) if branch.formula else branch)
    if cases[-1].when:
        cases.append(Branch(refuse=refusal))
    return updated(quantity, cases=tuple(cases), default=None)


def _only_asks(condition: Expr) -> bool:
    return all(
        isinstance(part, tree.Logic | tree.Unary) or (isinstance(part, tree.Predicate) and part.question == "given")
        for part in tree.walk(condition)
    )


def _series_on_new_rows(
    host: Ruleset, own: Collection[str], shapes: Mapping[str, Type], reads: nx.DiGraph
) -> dict[str, Quantity]:
    """The series that a clause reads along rows that it makes itself, such as cycles. They cannot become inputs."""
    declared = {None, *(entry.quantity.axis for entry in host.entries.values())}
    made = {
        shapes[name].axis
        for name in own
        if {shapes[read].axis for read in reads[name]} - {None, shapes[name].axis}
        or all(shapes[read].axis is None for read in reads[name])
    }
    along = reads.subgraph(name for name in reads if name in own or shapes[name].axis in made - declared)
    names = set().union(*(nx.descendants(along, name) for name in own)).difference(own)
    return {name: host.entries[name].quantity for name in names}


def _with_rebound_rules(host: Ruleset, own: Mapping[str, Quantity], reads: nx.DiGraph) -> dict[str, Quantity]:
    """The clause's rules, and each rule through which their rebindings act. As an input it would not change."""
    rules = dict(own)
    waiting = list(own.values())
    while waiting:
        for part in (part for formula in waiting.pop().formulas for part in tree.walk(formula)):
            if isinstance(part, tree.At | tree.Search | tree.Lambda):
                behind = {part.target.name} | nx.descendants(reads, part.target.name)
                changed = set().union(*(nx.ancestors(reads, bound) for bound in rebound_names(part)))
                for name in (behind & changed) - rules.keys():
                    rules[name] = host.entries[name].quantity
                    waiting.append(rules[name])
    return rules


def _read_unbound(rules: Mapping[str, Quantity], roots: Iterable[str]) -> set[str]:
    """The names that the roots read, directly or not, where no rebinding has set them."""

    @cache
    def of_name(name: str) -> frozenset[str]:
        return frozenset([name]).union(*map(of_formula, rules[name].formulas if name in rules else ()))

    def of_formula(formula: Expr) -> frozenset[str]:
        if isinstance(formula, tree.Name):
            return of_name(formula.name)
        parts = [of_formula(child) for child in tree.children(formula)]
        if isinstance(formula, tree.At | tree.Search | tree.Lambda):
            parts[0] -= set(rebound_names(formula))
        return frozenset().union(*parts)

    return set().union(*map(of_name, roots))


def _sole_choices(host: Ruleset, own: Mapping[str, Quantity]) -> dict[str, str]:
    """Each choice that has just one value for which the clause applies. The citation has then made that choice."""
    in_part = [quantity for name, quantity in own.items() if quantity is not host.entries[name].quantity]
    conditions = (parse(case.when) for quantity in in_part for case in quantity.cases if case.when)
    found = {}
    for name in _mentioned(conditions):
        choices = host.entries[name].quantity.choices or ()
        open_choices = [choice for choice in choices if all(_may_apply(each, name, choice) for each in in_part)]
        if len(open_choices) == 1:
            found[name] = open_choices[0]
    return found


def _may_apply(quantity: Quantity, name: str, choice: str) -> bool:
    def decide(condition: tree.Compare | tree.Predicate) -> Expr:
        match condition:
            case tree.Compare((operator,), (tree.Name(compared), tree.Word(word))) if compared == name:
                return tree.Word((word == choice) == (operator == "=="))
        return condition

    for case in quantity.cases:
        holds = simplified(parse(case.when), decide) if case.when else TRUE
        if holds == TRUE or (case.formula and holds != FALSE):
            return case.formula is not None
    return False


def _within(limit: Limit, names: set[str]) -> Limit | None:
    """A limit as it reads if only `names` can be given or used; None if it then never applies."""

    def decide(condition: tree.Compare | tree.Predicate) -> Expr:
        if isinstance(condition, tree.Predicate) and condition.question in ("given", "used"):
            inside = tuple(name for name in condition.names if name.name in names)
            return replace(condition, names=inside) if inside else FALSE
        return condition

    if limit.when is None or _mentioned([parse(limit.when)]) <= names | _compared(limit):
        return limit
    when = simplified(parse(limit.when), decide)
    return None if when == FALSE else updated(limit, when=None if isinstance(when, tree.Word) else to_text(when))


def _named_by_limits_of_cases(entry: Entry, quantity: Quantity) -> set[str]:
    """What the limits of a rule's branches read. Those of a replaced rule stand too, and read its conditions."""
    names = quantities_named_in(tuple(case.limits for case in quantity.cases))
    for replaced in _with_replaced(entry.replaces) if entry.replaces else ():
        cases = replaced.quantity.cases
        if limits := tuple(limit for case in cases for limit in case.limits):
            names |= quantities_named_in(limits) | _mentioned(parse(case.when) for case in cases if case.when)
    return names


def _as_input(host: Ruleset, quantity: Quantity, shape: Type) -> Quantity:
    may_be_single = any(each.quantity.single and each.quantity.axis == shape.axis for each in host.entries.values())
    return updated(
        quantity,
        formula=None,
        by=None,
        rank_by=None,
        cases=(),
        holds=(),
        recomputes=(),
        table={},
        cite=() if quantity.branches and quantity.default is None else quantity.cite,
        private=False,
        axis=shape.axis,
        columns=shape.columns,
        single=quantity.single or (may_be_single and quantity.axis is None and shape.axis is not None),
    )
