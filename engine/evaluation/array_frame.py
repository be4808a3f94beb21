"""Evaluates formulas over arrays: many cases, the points of a search, or the rows of a series.

A lane is one element of such an array. Only one axis is live at a time, so lengths never broadcast by luck. A lane that
has no plain number holds NaN, which means only "look at this lane again"; no NaN leaves the evaluation layer.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ..kernels.table import FUNCTIONS
from ..language import Expr, Function, tree
from ..plan.nodes import Node, settled
from ..plan.plan import Plan
from ..progress import checkpoint
from ..units.conversion import Floats
from .lookups import rows_taken, table_of
from .masks import LaneMask, both, chain_holds, either, negate, uniform
from .scalar_frame import Missing, Null, Refused, ScalarFrame, Stop

Truth = tuple[LaneMask, LaneMask]  # the lanes in which a condition holds, and those in which it is unsure
Values = float | Floats  # one number for all lanes, or one for each
Pieces = list[tuple[LaneMask, Values]]  # values, each with the lanes that take it

ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_CODES: dict[str, float] = {}
Array = np.ndarray


def encode(value: Values | str) -> Values:
    """A choice or a truth value as a float, so that every lane has one type."""
    if isinstance(value, str):
        # The code depends on the word alone, so threads that race to store it agree.
        return _CODES.setdefault(value, float(hash(value) % 2**52))
    return float(value) if isinstance(value, bool) else value


def decode(values: Array, node: Node) -> Array:
    """A node's numbers, truth values or choices, from the floats that `encode` gave."""
    if node.type.sort != "text":
        return values != 0 if node.type.sort == "boolean" else values
    words = np.array(
        sorted(list(_CODES) if node.entry.quantity.reader else node.type.choices, key=encode), dtype=object
    )
    return words[np.array([encode(word) for word in words]).searchsorted(values).clip(max=len(words) - 1)]


def sole_formula(node: Node) -> Expr | None:
    """A node's formula, if it holds without any condition."""
    return node.branches[0].formula if node.branches and node.branches[0].when is None else None


def select(mask: LaneMask, new: Values, old: Values, out: Array | None = None) -> Array:
    """`new` in the lanes of a mask, and `old` in the others. `out` must not be `old`."""
    # Choosing by bits is exact, and six times as fast as np.where, which guesses wrong at every other lane.
    old_bits, new_bits = np.asarray(old, np.float64).view(np.int64), np.asarray(new, np.float64).view(np.int64)
    changes = None if out is None else out.view(np.int64)
    if not (old_bits.ndim or old_bits):
        return np.multiply(new_bits, mask, out=changes).view(np.float64)
    changes = np.bitwise_xor(old_bits, new_bits, out=changes)
    changes = np.multiply(changes, mask, out=changes if changes.ndim and changes.shape == np.shape(mask) else None)
    return np.bitwise_xor(changes, old_bits, out=changes).view(np.float64)


def merged(pieces: Pieces, rest: Values) -> Values:
    """Each piece's value in its own lanes, and `rest` in the others."""
    for mask, value in pieces:
        rest = select(mask, value, rest)
    return rest


def is_wording(node: Node) -> bool:
    """Whether each open branch of a node is just one of its choices."""
    formulas = [branch.formula for branch in node.branches if branch.is_open]
    return not node.type.axis and len(formulas) > 1 and all(isinstance(formula, tree.Word) for formula in formulas)


@lru_cache(maxsize=64)
def _repeated_operations(plan: Plan) -> dict[int, int]:
    """The id of each operation that a plan writes more than once, with the id of its first copy."""
    copies: dict[Expr, list[int]] = defaultdict(list)
    for formula in (formula for node in plan.nodes if node.possible for formula in node.formulas):
        for part in tree.walk(formula):
            if isinstance(part, tree.Binary):
                copies[part].append(id(part))
    return {copy: ids[0] for ids in copies.values() if len(ids) > 1 for copy in ids}


class Lanes:
    """The values of nodes in each lane. Those that do not vary with `arrays` come from the frame.

    Lanes that `are_cases` get, to the last bit, the numbers that each case gets alone. Others use NumPy's faster
    approximations of powers, logarithms and the like.
    """

    def __init__(self, frame: ScalarFrame, arrays: Mapping[int, Floats], *, are_cases: bool = True) -> None:
        checkpoint()
        self.frame, self.nodes, self.are_cases = frame, frame.program.nodes, are_cases
        self.values: dict[int, Values] = dict(arrays)
        self.varying = sum(1 << slot for slot in arrays)
        self.taken: dict[int, dict[int, LaneMask]] = {}  # for each node, the lanes of each branch
        self.used: Mapping[int, LaneMask] = {}
        self.dirty = False  # whether any lane anywhere holds NaN
        self.suspect: LaneMask = False  # the lanes in which a formula failed, or a stop was met
        self.undecided: dict[int, LaneMask] = {}  # by the id of an operand of `and` or `or`, the lanes that go past it
        self._tripped = False
        self._repeated = _repeated_operations(frame.program.plan) if are_cases else {}
        self._repeated_values: dict[int, Values] = {}
        self._branches: dict[int, tuple[Pieces, Values]] = {}

    def watching(self) -> np.errstate:
        """The context to evaluate in. NumPy then reports a faulty operation, so results need no search for NaN."""
        return np.errstate(divide="call", over="call", invalid="call", under="ignore", call=self._trip)

    def _trip(self, *_: object) -> None:
        self._tripped = self.dirty = True

    def _checked(self, result: Values) -> Values:
        """The result of an operation, with NaN in the lanes where it failed."""
        if not self._tripped:
            return result
        self._tripped = False
        finite = np.isfinite(result)
        self._suspect(negate(uniform(finite)))
        return np.where(finite, result, np.nan)[()]

    def _suspect(self, lanes: LaneMask) -> None:
        self.suspect = either(self.suspect, lanes)

    def troubled(self, value: Values) -> LaneMask:
        """The lanes in which a value is NaN."""
        return uniform(np.isnan(value)) if self.dirty else False

    def _give_up(self, lanes: LaneMask = True) -> float:
        self.dirty = True
        self._suspect(lanes)
        return np.nan

    def get(self, slot: int) -> Values:
        if slot not in self.values:
            node = self.nodes[slot]
            if not node.sources & self.varying:
                self.values[slot] = encode(self.frame[slot])
            else:
                self.values[slot] = self._give_up() if node.type.axis else self.choose(node)
        return self.values[slot]

    def whole(self, expr: tree.Search | tree.Call) -> Values:
        """A search, or a function of whole series. Here, one that varies by lane is left to single runs."""
        if self.frame.program.plan.sources(expr) & self.varying:
            return self._give_up()
        return self.frame.whole(expr)

    def stopped(self, stop: Stop, lanes: LaneMask) -> Values:
        """The value of lanes that meet `stop` while others go on."""
        return self._give_up(lanes)

    def choose(self, node: Node) -> Values:
        """A node's value: in each lane, that of the first branch whose condition holds."""
        if formula := sole_formula(node):
            self.taken[node.slot] = {0: True}
            return self.value(formula)
        return merged(*self._branches.get(node.slot) or self._take_branches(node))

    def _take_branches(self, node: Node) -> tuple[Pieces, Values]:
        """The values of the branches that some lanes take, and that of all other lanes."""
        left: LaneMask = True
        pieces: Pieces = []
        taken = self.taken[node.slot] = {}
        for position, branch in enumerate(node.branches):
            if not branch.is_open:
                continue
            here = left
            try:
                holds, unsure = (True, False) if branch.when is None else self.truth(branch.when)
                left = both(left, negate(unsure))
                here = uniform(both(left, holds))
                if here is False:
                    continue
                taken[position] = here
                if branch.formula is None:
                    source = branch.source
                    raise Refused(node.name, source.refuse) if source.refuse else Null(node.name, source.unattainable)
                pieces.append((here, self.value(branch.formula)))
            except Stop as stop:
                if here is True:
                    raise
                pieces.append((here, self.stopped(stop, here)))
            left = False if here is left else uniform(both(left, negate(here)))
            if left is False:
                break
        if left is True:
            raise Missing(node.name)
        complete = left is False and not self.dirty
        rest = pieces.pop()[1] if complete or (pieces and pieces[-1][0] is True) else self._give_up(left)
        return [piece for piece in pieces if piece[0] is not False], rest

    def value(self, expr: Any) -> Values:
        kind = expr.__class__
        if kind is tree.Name:
            return self.get(expr.slot)
        if kind is tree.Number:
            return expr.value
        if kind is tree.Binary:
            if (first := self._repeated.get(id(expr))) is None:
                return self._operate(expr)
            if first not in self._repeated_values:
                self._repeated_values[first] = self._operate(expr)
            return self._repeated_values[first]
        if kind is tree.Call and FUNCTIONS[expr.function].scalar:
            return self._call(FUNCTIONS[expr.function], [self.value(part) for part in expr.arguments])
        if kind is tree.Call or kind is tree.Search:
            return self.whole(expr)
        if kind is tree.Lookup:
            return self._look_up(expr)
        if kind is tree.At:
            return self.get(expr.target.slot)
        if kind is tree.Word:
            return encode(expr.value)
        if kind is tree.Unary and expr.operator == "-":
            return -self.value(expr.operand)
        holds, unsure = self.truth(expr)
        return np.asarray(holds, np.float64)[()] if unsure is False else np.where(unsure, np.nan, holds)[()]

    def _look_up(self, lookup: tree.Lookup) -> Values:
        """The cell of each lane's row. A lane that has none is left to a single run, which says why."""
        sources = self.frame.program.plan.sources
        if not sources(lookup) & self.varying:
            return encode(self.frame.look_up(lookup))
        keys = [self.value(key) if sources(key) & self.varying else self.frame.evaluate(key) for key in lookup.keys]
        taken = list(rows_taken(table_of(lookup), keys, encode))
        pieces = [(lanes, encode(row.cells[lookup.column])) for row, lanes in taken if lookup.column in row.cells]
        if pieces and pieces[0][0] is True:
            return pieces[0][1]
        found: LaneMask = False
        for lanes, _ in pieces:
            found = either(found, lanes)
        return merged(pieces, 0.0 if uniform(found) is True else self._give_up(negate(found)))

    def _call(self, function: Function, arguments: list[Values]) -> Values:
        result = self._checked(function.array(*arguments))
        if not (function.approximate and function.scalar and self.are_cases):
            return result
        result, defined = np.array(result), ~np.isnan(result)
        columns = (np.broadcast_to(argument, result.shape)[defined].tolist() for argument in arguments)
        result[defined] = np.fromiter(map(function.scalar, *columns), float)
        return result[()]

    def _operate(self, expr: tree.Binary) -> Values:
        left, right = self.value(expr.left), self.value(expr.right)
        if expr.operator != "**":
            spare = self._spare(expr.left, left, right)
            spare = self._spare(expr.right, right, left) if spare is None else spare
            return self._checked(ARITHMETIC[expr.operator](left, right, spare))
        if tree.is_square(expr):
            return self._checked(np.square(left, self._spare(expr.left, left, right)))
        return self.power(left, right, expr.right)

    def _spare(self, expr: Expr, value: Values, other: Values) -> Array | None:
        """An operand's array, if nothing else holds it. A result written over it stays in the processor's cache."""
        if not isinstance(value, Array) or not value.ndim or getattr(other, "shape", ()) not in ((), value.shape):
            return None
        if isinstance(expr, tree.Binary):
            return None if id(expr) in self._repeated else value
        return value if isinstance(expr, tree.Call) and expr.function == "sqrt" else None

    def power(self, base: Values, exponent: Values, written: Expr) -> Values:
        """A power whose exponent is the value of the formula `written`."""
        # float_power calls the C library, as a single case does.
        power = self._checked((np.float_power if self.are_cases else np.power)(base, exponent))
        return power + 0 * (base + exponent) if self.dirty else power  # NaN to the power 0 is 1

    def truth(self, expr: Expr) -> Truth:
        if expr.__class__ is not tree.Compare and (known := settled(expr)) is not None:
            return known, False
        match expr:
            case tree.Compare(operators=("==",), sides=(tree.Name(slot=slot), tree.Word(value=word))) if (
                chosen := self._lanes_choosing(slot, word)
            ) is not None:
                return chosen, False
            case tree.Compare():
                sides = [self.value(side) for side in expr.sides]
                return chain_holds(expr.operators, sides, expr.tolerance), self.any_troubled(sides)
            case tree.Unary():
                holds, unsure = self.truth(expr.operand)
                return negate(holds), unsure
            case tree.Logic():
                return self._logic(expr)
            case tree.Predicate():
                return self._answer(expr)
        value = self.value(expr)
        return uniform(value != 0), self.troubled(value)

    def _lanes_choosing(self, slot: int, word: str | bool) -> LaneMask | None:
        """The lanes in which a choice is this word, if its branches tell that without being merged."""
        node = self.nodes[slot]
        if self.dirty or slot in self.values or not node.sources & self.varying or not is_wording(node):
            return None
        if slot not in self._branches:
            self._branches[slot] = self._take_branches(node)
        chosen: LaneMask = False
        for position, lanes in self.taken[slot].items():
            chosen = either(chosen, node.branches[position].formula == tree.Word(word) and lanes)
        return None if self.dirty else chosen

    def any_troubled(self, values: list[Values]) -> LaneMask:
        unsure: LaneMask = False
        for value in values if self.dirty else ():
            unsure = either(unsure, self.troubled(value))
        return unsure

    def _logic(self, expr: tree.Logic) -> Truth:
        """The truth of an `and` or `or`. Later operands count only in lanes that earlier ones left undecided."""
        undecided: LaneMask = True
        unsure: LaneMask = False
        for operand in expr.operands:
            try:
                holds, doubt = self.truth(operand)
            except Stop as stop:
                if undecided is True:
                    raise
                self.stopped(stop, undecided)
                holds, doubt = False, True
            unsure = either(unsure, both(undecided, doubt))
            undecided = uniform(both(undecided, holds if expr.operator == "and" else negate(holds)))
            self.undecided[id(operand)] = undecided
            if undecided is False:
                break
        return undecided if expr.operator == "and" else negate(undecided), uniform(unsure)

    def _answer(self, predicate: tree.Predicate) -> Truth:
        if predicate.question == "used":
            used: LaneMask = False
            for name in predicate.names:
                used = either(used, self.used.get(name.slot, False))
            return used, False
        slot = predicate.names[0].slot
        if not self.nodes[slot].sources & self.varying:
            return self.frame.answer(predicate), False
        try:
            return True, self.troubled(self.get(slot))
        except Missing:
            if predicate.question == "known":
                return False, False
            raise
        except Null:
            return predicate.question == "known", False
