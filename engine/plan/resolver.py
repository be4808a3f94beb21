"""Turns names into nodes. A quantity gets a node under each rebinding that changes it, and shares one otherwise."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..language import Expr, FormulaError, Type, parse, same_axis, to_text, tree
from ..messages import Fault, Message, PackError, fault, suggestion
from ..packs.models import Branch, Rebinding
from ..packs.ruleset import Entry, Ruleset
from .nodes import Node, Origin, ResolvedBranch, Scope, asks_use, name_of, settled
from .types import check_fits, condition_type, declared_type, type_of

MAX_NODES = 20_000

_BINDING = Branch(formula="0")


class TooManySteps(Exception):
    """The plan has grown too large. The blame goes to the quantity that was asked for, not to the last one met."""


@contextmanager
def faults_at(place: str) -> Iterator[None]:
    """Report a faulty formula in the block as a fault of the pack, at this place."""
    try:
        yield
    except (FormulaError, TooManySteps) as error:
        raise PackError(Fault(error.args[0]).within(place)) from None
    except RecursionError:
        raise PackError(fault(place, "plan.too-deep")) from None


class Resolver:
    """Builds the nodes of one plan. With `given` None, no branch is ruled out, so that a pack can be checked whole."""

    def __init__(
        self,
        ruleset: Ruleset,
        reach: Mapping[str, frozenset[str]],
        given: frozenset[str] | None,
        singles: frozenset[str],
        shapes: Mapping[str, Type],
    ) -> None:
        self.ruleset, self.reach, self.given, self.singles = ruleset, reach, given, singles
        self.shapes = shapes  # each quantity's type with every branch open
        self.nodes: list[Node] = []
        self.top = Scope()
        self.rebindings: list[tuple[Scope, Node]] = []  # each with its target
        self._interned: dict[Hashable, Node] = {}
        self._work = 0

    @property
    def is_spent(self) -> bool:
        return self._work > MAX_NODES

    def entry(self, name: str) -> Entry:
        if name not in self.ruleset.entries:
            raise FormulaError(Message("plan.no-quantity", name=name, hint=suggestion(name, self.ruleset.entries)))
        return self.ruleset.entries[name]

    def node(self, name: str, scope: Scope) -> Node:
        if name not in scope.resolved:
            scope.resolved[name] = self._find(self.entry(name), scope)
        return scope.resolved[name]

    def _find(self, entry: Entry, scope: Scope) -> Node:
        name, quantity = entry.name, entry.quantity
        if scope.parent is None:
            if self.given and name in self.given:
                return self._add(("given", name), entry, "given", self._given_type(entry))
            if quantity.branches and not self._falls_to_default(entry):
                return self._instantiate(entry, scope)
            found = declared_type(quantity)
            origin: Origin = "absent" if quantity.default is None else "default"
            is_single = origin == "default" and self.given is not None
            return self._add((origin, name), entry, origin, found.single() if is_single else found)
        if name in scope.bound:
            return scope.bound[name]
        outer = self.node(name, scope.parent)
        if self.reach[name].isdisjoint(scope.bound) or outer.origin not in ("rule", "given"):
            return outer
        inner = self._instantiate(entry, scope)
        if outer.origin == "rule":
            return inner
        is_unsupplied = entry.role == "input" and not any(branch.is_open for branch in inner.branches)
        if is_unsupplied or inner is self._instantiate(entry, scope.parent):
            return outer
        if name in scope.holds or name in scope.recomputes:
            scope.reused.append((name, "held" if name in scope.holds else "recomputed"))
            return outer if name in scope.holds else inner
        public = [bound for bound in scope.bound if self.ruleset.entries[bound].is_public]
        conflict = Message("plan.conflict", name=name, owner=scope.owner, names=public or [Message("plan.its-inputs")])
        return self._add(("conflict", name, scope.owner, *public), entry, "conflict", inner.type, conflict=conflict)

    def _falls_to_default(self, entry: Entry) -> bool:
        """Whether an input has a default beside its cases, and the given names rule out every case."""
        if entry.quantity.default is None:
            return False
        conditions = (self.formula(case.when, self.top, entry.name) for case in entry.quantity.cases if case.when)
        return all(settled(condition) is False for condition in conditions)

    def _given_type(self, entry: Entry) -> Type:
        found = self._instantiate(entry, self.top).type if entry.role == "rule" else declared_type(entry.quantity)
        if entry.name in self.singles:
            return found.single()
        return found if found.axis else self.shapes[entry.name]

    def _instantiate(self, entry: Entry, scope: Scope) -> Node:
        self._work += 1
        if self.is_spent:
            raise TooManySteps(Message("plan.too-many-steps", most=MAX_NODES))
        try:
            branches = []
            for source in entry.quantity.branches:
                branches.append(self._branch(source, entry, scope))
                if settled(branches[-1].when):
                    break
            key = (entry.name, *((branch.when, branch.formula) for branch in branches))
            return self._interned.get(key) or self._add(key, entry, "rule", self._type(entry, branches), branches)
        except FormulaError as error:
            raise PackError(Fault(error.args[0]).within(entry.place)) from None

    def _branch(self, branch: Branch, entry: Entry, scope: Scope) -> ResolvedBranch:
        site = Scope(entry.name, holds=entry.quantity.holds, recomputes=entry.quantity.recomputes)
        when = None if branch.when is None else self._resolve(parse(branch.when), scope, site)
        if branch.tacit and settled(when):
            when = None
        is_open = settled(when) is not False
        formula = self._resolve(parse(branch.formula), scope, site) if is_open and branch.formula else None
        if asks_use(when) or asks_use(formula):
            raise FormulaError(Message("plan.rule-asks-use"))
        return ResolvedBranch(branch, when, formula, is_open, tuple(dict.fromkeys(site.reused)))

    def _type(self, entry: Entry, branches: list[ResolvedBranch]) -> Type:
        conditions = [condition_type(branch.when, self.nodes) for branch in branches if branch.when]
        results = [type_of(branch.formula, self.nodes) for branch in branches if branch.formula]
        for result in results:
            check_fits(result, entry.quantity, Message("plan.the-formula"))
        declared = declared_type(entry.quantity)
        if not results and not same_axis(conditions):
            return self.shapes.get(entry.name, declared)
        columns = {result.columns for result in results}
        if len(columns) > 1 or (any(columns) and same_axis(conditions)):
            raise FormulaError(Message("plan.cases-of-rows"))
        return replace(declared, axis=same_axis(conditions + results), columns=next(iter(columns), None))

    def _add(
        self,
        key: Hashable,
        entry: Entry,
        origin: Origin,
        found: Type,
        branches: Sequence[ResolvedBranch] = (),
        conflict: Message | None = None,
    ) -> Node:
        if key not in self._interned:
            slot = len(self.nodes)
            sources = 1 << slot if origin in ("given", "trial") else 0
            for formula in (formula for branch in branches for formula in (branch.when, branch.formula)):
                sources |= self.sources(formula)
            possible = self._some_branch_is_possible(branches) if branches else origin != "absent"
            self.nodes.append(Node(slot, entry, origin, found, tuple(branches), sources, possible, conflict))
            self._interned[key] = self.nodes[slot]
        return self._interned[key]

    def _some_branch_is_possible(self, branches: Sequence[ResolvedBranch]) -> bool:
        for branch in (branch for branch in branches if branch.is_open):
            if not self.possible(branch.when):
                return False
            if self.possible(branch.formula):
                return True
        return False

    def possible(self, expr: Expr | None) -> bool:
        """False if evaluating `expr` is certain to meet a missing input."""
        match expr:
            case None | tree.Predicate(question="known"):
                return True
            case tree.Name():
                return self.nodes[expr.slot].possible
            case tree.Logic():
                return settled(expr) is not None or self.possible(expr.operands[0])
        return all(map(self.possible, tree.children(expr)))

    def sources(self, expr: Expr | None) -> int:
        """A bit for the slot of each given value and free trial variable that `expr` depends on."""
        if expr is None:
            return 0
        if isinstance(expr, tree.Name):
            return self.nodes[expr.slot].sources
        found = 0
        for child in tree.children(expr):
            found |= self.sources(child)
        if isinstance(expr, tree.Search | tree.Lambda):
            for variable in (expr.variable,) if isinstance(expr, tree.Search) else expr.variables:
                found &= ~(1 << variable.slot)
        return found

    def formula(self, text: str, scope: Scope, owner: str, policy: Rebinding | None = None) -> Expr:
        """Resolve a formula that is not a rule's: a limit, a criterion or part of an exhibit."""
        site = Scope(owner, holds=policy.holds, recomputes=policy.recomputes) if policy else Scope(owner)
        return self._resolve(parse(text), scope, site)

    def condition(self, text: str | None, scope: Scope, owner: str) -> Expr | None:
        """Resolve the `when` of a limit, a criterion or a remark."""
        condition = None if text is None else self.formula(text, scope, owner)
        if condition and condition_type(condition, self.nodes).axis:
            raise FormulaError(Message("plan.condition-is-series", formula=text))
        return condition

    def comparison(self, text: str, scope: Scope, owner: str) -> tree.Compare:
        comparison = self.formula(text, scope, owner)
        if not isinstance(comparison, tree.Compare) or not tree.names_in(comparison):
            raise FormulaError(Message("plan.not-a-comparison", formula=to_text(comparison)))
        condition_type(comparison, self.nodes)
        return comparison

    def _resolve(self, expr: Expr, scope: Scope, site: Scope) -> Expr:
        """`expr` with a slot on each name. Each rebinding in it opens a scope that is a copy of `site`."""
        match expr:
            case tree.Name():
                return name_of(self.node(expr.name, scope))
            case tree.Predicate(question="given"):
                names = [self.entry(name.name).name for name in expr.names]
                answer = None if self.given is None else any(n in self.given or scope.binds(n) for n in names)
                return replace(expr, answer=answer)
            case tree.Predicate():
                return replace(expr, names=tuple(name_of(self.node(name.name, scope)) for name in expr.names))
            case tree.At():
                values = [self._resolve(value, scope, site) for _, value in expr.bindings]
                bound = [self._bind(name.name, v) for (name, _), v in zip(expr.bindings, values, strict=True)]
                target = self._inside(expr.target, bound, scope, site)
                return tree.At(target, tuple(zip(map(name_of, bound), values, strict=True)))
            case tree.Search():
                trial = self._trial(expr.variable, expr.target)
                low, high = self._resolve(expr.low, scope, site), self._resolve(expr.high, scope, site)
                return tree.Search(
                    expr.method, self._inside(expr.target, [trial], scope, site), name_of(trial), low, high
                )
            case tree.Lookup():
                if expr.catalogue not in self.ruleset.catalogues:
                    hint = suggestion(expr.catalogue, self.ruleset.catalogues)
                    raise FormulaError(Message("catalogues.unknown", name=expr.catalogue, hint=hint))
                expr = replace(expr, table=self.ruleset.catalogues[expr.catalogue])
            case tree.Lambda():
                trials = [self._trial(variable, expr.target) for variable in expr.variables]
                return tree.Lambda(self._inside(expr.target, trials, scope, site), tuple(map(name_of, trials)))
        resolved = tree.map_operands(expr, lambda operand: self._resolve(operand, scope, site))
        if isinstance(resolved, tree.Compare) and type_of(resolved.sides[0], self.nodes).sort != "number":
            return replace(resolved, tolerance=0)  # choices and truth values have no round-off
        return resolved

    def _inside(self, target: tree.Name, bound: list[Node], scope: Scope, site: Scope) -> tree.Name:
        inner = replace(site, parent=scope, bound={node.name: node for node in bound}, resolved={})
        node = self.node(target.name, inner)
        self.rebindings.append((inner, node))
        return name_of(node)

    def _bind(self, name: str, value: Expr) -> Node:
        entry, found = self.entry(name), type_of(value, self.nodes)
        check_fits(found, entry.quantity, Message("plan.value-set-for", name=name))
        found = replace(declared_type(entry.quantity), axis=found.axis, columns=found.columns)
        return self._add(("binding", name, value), entry, "binding", found, [ResolvedBranch(_BINDING, None, value)])

    def _trial(self, variable: tree.Name, target: tree.Name) -> Node:
        # A target cannot lie inside its own search, so this key never captures an outer variable.
        entry = self.entry(variable.name)
        return self._add(("trial", entry.name, target.name), entry, "trial", declared_type(entry.quantity).single())
