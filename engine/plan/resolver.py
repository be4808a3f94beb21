"""Names to nodes. A quantity gets a node of its own under each rebinding that changes it, and shares one otherwise."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from ..errors import PackError, suggestion
from ..language import tree
from ..language.parser import parse
from ..language.signatures import FormulaError, Type, same_axis
from ..language.tree import Expr
from ..packs.models import Branch, Rebinding
from ..packs.ruleset import Entry, Ruleset
from .nodes import Node, Origin, ResolvedBranch, Scope, asks_use, settled
from .types import check_fits, condition_type, declared_type, type_of

MAX_NODES = 20_000

_BINDING = Branch(formula="0")


class TooManySteps(Exception):
    """The fault of the quantity that was asked for, not of the one at which the count ran out."""


class Resolver:
    """With `given` None, no branch is ruled out, so that a pack can be checked whole."""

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
            raise FormulaError(f"there is no quantity {name}{suggestion(name, self.ruleset.entries)}")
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
            if quantity.branches:
                return self._instantiate(entry, scope)
            found = declared_type(quantity)
            origin: Origin = "absent" if quantity.default is None else "default"
            return self._add(
                (origin, name),
                entry,
                origin,
                found.single() if origin == "default" and self.given is not None else found,
            )
        if name in scope.bound:
            return scope.bound[name]
        outer = self.node(name, scope.parent)
        if self.reach[name].isdisjoint(scope.bound) or outer.origin not in ("rule", "given"):
            return outer
        inner = self._instantiate(entry, scope)
        if outer.origin == "rule":
            return inner
        if inner is self._instantiate(entry, scope.parent):
            return outer
        if name in scope.holds or name in scope.recomputes:
            scope.reused.append((name, "held" if name in scope.holds else "recomputed"))
            return outer if name in scope.holds else inner
        public = [bound for bound in scope.bound if self.ruleset.entries[bound].is_public] or ["its inputs"]
        message = f"{name} is given, but {scope.owner} needs it at other values of {' and '.join(public)}; leave it out"
        return self._add(("conflict", message), entry, "conflict", inner.type, conflict=message)

    def _given_type(self, entry: Entry) -> Type:
        found = self._instantiate(entry, self.top).type if entry.role == "rule" else declared_type(entry.quantity)
        if entry.name in self.singles:
            return found.single()
        return found if found.axis else self.shapes[entry.name]

    def _instantiate(self, entry: Entry, scope: Scope) -> Node:
        self._work += 1
        if self.is_spent:
            raise TooManySteps(f"its rebindings need more than {MAX_NODES} steps")
        try:
            arms = []
            for branch in entry.quantity.branches:
                arms.append(self._arm(branch, entry, scope))
                if settled(arms[-1].when):
                    break
            key = (entry.name, *((arm.when, arm.formula) for arm in arms))
            return self._interned.get(key) or self._add(key, entry, "rule", self._type(entry, arms), arms)
        except FormulaError as error:
            raise PackError(f"{entry.place}: {error}") from None

    def _arm(self, branch: Branch, entry: Entry, scope: Scope) -> ResolvedBranch:
        site = Scope(entry.name, holds=entry.quantity.holds, recomputes=entry.quantity.recomputes)
        when = None if branch.when is None else self._resolve(parse(branch.when), scope, site)
        is_open = settled(when) is not False
        formula = self._resolve(parse(branch.formula), scope, site) if is_open and branch.formula else None
        if asks_use(when) or asks_use(formula):
            raise FormulaError("a rule cannot ask used(); only limits, remarks and exhibits can")
        return ResolvedBranch(branch, when, formula, is_open, tuple(dict.fromkeys(site.reused)))

    def _type(self, entry: Entry, arms: list[ResolvedBranch]) -> Type:
        conditions = [condition_type(arm.when, self.nodes) for arm in arms if arm.when]
        results = [type_of(arm.formula, self.nodes) for arm in arms if arm.formula]
        for result in results:
            check_fits(result, entry.quantity, "the formula")
        declared = declared_type(entry.quantity)
        if not results and not same_axis(conditions):
            return self.shapes.get(entry.name, declared)
        columns = {result.columns for result in results}
        if len(columns) > 1 or (any(columns) and same_axis(conditions)):
            raise FormulaError("cases cannot choose among rows of several columns")
        return replace(declared, axis=same_axis(conditions + results), columns=next(iter(columns), None))

    def _add(
        self,
        key: Hashable,
        entry: Entry,
        origin: Origin,
        found: Type,
        arms: list[ResolvedBranch] | None = None,
        conflict: str = "",
    ) -> Node:
        if key not in self._interned:
            slot, arms = len(self.nodes), arms or []
            sources = 1 << slot if origin in ("given", "trial") else 0
            for formula in (formula for arm in arms for formula in (arm.when, arm.formula)):
                sources |= self.sources(formula)
            possible = self._some_arm_is_possible(arms) if arms else origin != "absent"
            self.nodes.append(Node(slot, entry, origin, found, tuple(arms), sources, possible, conflict))
            self._interned[key] = self.nodes[slot]
        return self._interned[key]

    def _some_arm_is_possible(self, arms: list[ResolvedBranch]) -> bool:
        for arm in (arm for arm in arms if arm.is_open):
            if not self.possible(arm.when):
                return False
            if self.possible(arm.formula):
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

    def _resolve(self, expr: Expr, scope: Scope, site: Scope) -> Expr:
        """`site` is the pattern for the scopes that this formula opens."""
        match expr:
            case tree.Name():
                return self._name(self.node(expr.name, scope))
            case tree.Predicate(question="given"):
                names = [self.entry(name.name).name for name in expr.names]
                answer = None if self.given is None else any(n in self.given or scope.binds(n) for n in names)
                return replace(expr, answer=answer)
            case tree.Predicate():
                return replace(expr, names=tuple(self._name(self.node(name.name, scope)) for name in expr.names))
            case tree.At():
                values = [self._resolve(value, scope, site) for _, value in expr.bindings]
                bound = [self._bind(name.name, v) for (name, _), v in zip(expr.bindings, values, strict=True)]
                target = self._inside(expr.target, bound, scope, site)
                return tree.At(target, tuple(zip(map(self._name, bound), values, strict=True)))
            case tree.Search():
                trial = self._trial(expr.variable, expr.target)
                low, high = self._resolve(expr.low, scope, site), self._resolve(expr.high, scope, site)
                return tree.Search(
                    expr.method, self._inside(expr.target, [trial], scope, site), self._name(trial), low, high
                )
            case tree.Lambda():
                trials = [self._trial(variable, expr.target) for variable in expr.variables]
                return tree.Lambda(self._inside(expr.target, trials, scope, site), tuple(map(self._name, trials)))
        return tree.map_operands(expr, lambda operand: self._resolve(operand, scope, site))

    def _inside(self, target: tree.Name, bound: list[Node], scope: Scope, site: Scope) -> tree.Name:
        inner = replace(site, parent=scope, bound={node.name: node for node in bound}, resolved={})
        node = self.node(target.name, inner)
        self.rebindings.append((inner, node))
        return self._name(node)

    def _bind(self, name: str, value: Expr) -> Node:
        entry, found = self.entry(name), type_of(value, self.nodes)
        check_fits(found, entry.quantity, f"the value set for {name}")
        found = replace(declared_type(entry.quantity), axis=found.axis, columns=found.columns)
        return self._add(("binding", name, value), entry, "binding", found, [ResolvedBranch(_BINDING, None, value)])

    def _trial(self, variable: tree.Name, target: tree.Name) -> Node:
        # A target cannot lie inside its own search, so this key never captures an outer variable.
        entry = self.entry(variable.name)
        return self._add(("trial", entry.name, target.name), entry, "trial", declared_type(entry.quantity).single())

    @staticmethod
    def _name(node: Node) -> tree.Name:
        return tree.Name(node.name, node.slot)
