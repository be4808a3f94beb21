"""Speeds up long arrays of cases: what one block evaluated is written out as a list of NumPy calls for the others.

The calls are those that `Lanes` makes, so they give the same bits. But each is made once, with no formula to walk, on a
few buffers that stay in the processor's cache. The list covers only the branches that its sample took, and no faulty
operation. Cases that need more are left to `Lanes`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import itemgetter
from typing import Any

import numpy as np

from ..kernels.table import FUNCTIONS
from ..language import ORDERINGS, Expr, tree
from ..plan.nodes import Node, asks_use, settled
from ..units.conversion import Floats
from .array_frame import ARITHMETIC, Array, Truth, Values, is_wording, select, sole_formula
from .buffers import aligned_arrays
from .case import Range
from .masks import RELATIONS, bound_share, each_moved, uniform
from .ranges import always_holds, range_after
from .trial_lanes import SearchingLanes

LANES_AT_ONCE = 24_000  # the buffers then fit a core's own cache
_ABSORBING = {"+": "-", "-": "+", "square": "square"}  # what each becomes if its last operand loses a negation
_COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


@dataclass(frozen=True, eq=False)
class _Step:
    """An array that `function(*operands, out)` fills, or an input if there is no function."""

    function: Callable[..., object] | None = None
    operands: tuple["_Step | float", ...] = ()
    is_mask: bool = False
    bounds: Range | None = None  # they hold its value in every lane


Number = _Step | float
Mask = _Step | bool


def _bounds(number: Number) -> Range | None:
    return number.bounds if isinstance(number, _Step) else (number, number)


def _unsigned(number: Number) -> Number:
    """A number without the negation that made it, if one did."""
    return number.operands[0] if isinstance(number, _Step) and number.function is np.negative else number


class _Unsupported(Exception):
    """A formula that only `Lanes` can evaluate."""


class _Writer:
    """Turns formulas that a sample has evaluated into steps."""

    def __init__(self, sample: SearchingLanes, ranges: Mapping[int, Range]) -> None:
        self.sample = sample
        self.steps: dict[object, _Step] = {}  # in order, by what each computes
        self.inputs = {slot: _Step(bounds=ranges.get(slot)) for slot in sample.arrays}
        self.taken: dict[int, dict[int, Mask]] = {}  # as in `Lanes`
        self.undecided: dict[int, Mask] = {}
        self.strays: list[Mask] = []  # the lanes that go where the sample did not
        self._values: dict[int, Number] = dict(self.inputs)

    def _step(
        self, function: Callable[..., object], *operands: Number, is_mask: bool = False, bounds: Range | None = None
    ) -> _Step:
        key = function, *(each if isinstance(each, _Step) else float(each).hex() for each in operands)
        return self.steps.setdefault(key, _Step(function, operands, is_mask, bounds))

    def _apply(self, operation: str, *operands: Number) -> Number:
        if operation in ("min", "max") and operands[0] is operands[1]:
            return operands[0]
        # Signs are exact, so a negation can move outwards until a sum or a square absorbs it.
        if (last := _unsigned(operands[-1])) is not operands[-1]:
            if operation in _ABSORBING:
                return self._apply(_ABSORBING[operation], *operands[:-1], last)
            if operation in ("*", "/"):
                return self._apply("negate", self._apply(operation, operands[0], last))
        return self._step(_OPERATIONS[operation], *operands, bounds=range_after(operation, *map(_bounds, operands)))

    def _both(self, a: Mask, b: Mask) -> Mask:
        if a is True or b is False:
            return b
        return a if b is True or a is False else self._step(np.logical_and, a, b, is_mask=True)

    def _negate(self, mask: Mask) -> Mask:
        if isinstance(mask, bool):
            return not mask
        if mask.function is np.logical_not and isinstance(original := mask.operands[0], _Step):
            return original
        return self._step(np.logical_not, mask, is_mask=True)

    def _varies(self, expr: Expr) -> bool:
        return bool(self.sample.frame.program.sources(expr) & self.sample.varying)

    def get(self, slot: int) -> Number:
        if slot not in self._values:
            node = self.sample.nodes[slot]
            if not node.sources & self.sample.varying:
                return float(self.sample.get(slot))
            *pieces, (_, value) = ((lanes, self.value(formula)) for lanes, formula in self._branches(node))
            for lanes, piece in pieces:
                bounds = range_after("either", _bounds(piece), _bounds(value))
                value = self._step(select, lanes, piece, value, bounds=bounds)
            self._values[slot] = value
        return self._values[slot]

    def _branches(self, node: Node) -> list[tuple[Mask, Any]]:
        """The lanes and the formula of each branch that the sample took."""
        if node.slot not in self.taken:
            sampled, taken = self.sample.taken[node.slot], {}
            left: Mask = True
            for position, branch in enumerate(node.branches[: max(sampled) + 1]):
                if branch.is_open or sole_formula(node):
                    holds = True if branch.when is None else self.truth(branch.when)
                    if position in sampled:
                        taken[position] = self._both(left, holds)
                    else:
                        self.strays.append(self._both(left, holds))
                    left = self._both(left, self._negate(holds))
            self.strays.append(left)
            self.taken[node.slot] = taken
        return [(lanes, node.branches[position].formula) for position, lanes in self.taken[node.slot].items()]

    def value(self, expr: Expr) -> Number:
        if isinstance(expr, tree.Name | tree.At):
            return self.get((expr.target if isinstance(expr, tree.At) else expr).slot)
        if not self._varies(expr):
            return float(self.sample.value(expr))
        match expr:
            case tree.Binary() if tree.is_square(expr):
                return self._apply("square", self.value(expr.left))
            case tree.Binary():
                return self._apply(expr.operator, self.value(expr.left), self.value(expr.right))
            case tree.Unary(operator="-"):
                return self._apply("negate", self.value(expr.operand))
            case tree.Call(function="min" | "max"):
                return reduce(partial(self._apply, expr.function), map(self.value, expr.arguments))
            case tree.Call() if FUNCTIONS[expr.function].scalar and not FUNCTIONS[expr.function].approximate:
                return self._apply(expr.function, *map(self.value, expr.arguments))
            case tree.Compare() | tree.Logic() | tree.Unary() | tree.Predicate():
                holds = self.truth(expr)
                return float(holds) if isinstance(holds, bool) else self._step(np.add, holds, 0.0)
        raise _Unsupported

    def truth(self, expr: Expr) -> Mask:
        if (known := settled(expr)) is not None:
            return known
        if isinstance(expr, tree.Logic):
            return self._logic(expr)
        if isinstance(expr, tree.Unary):
            return self._negate(self.truth(expr.operand))
        if not self._varies(expr):
            return bool(self.sample.truth(expr)[0])
        match expr:
            case tree.Compare(operators=("==",), sides=(tree.Name(slot=slot), tree.Word() as word)) if (
                slot in self.sample.taken and is_wording(self.sample.nodes[slot])
            ):
                others: Mask = True
                for lanes, formula in self._branches(self.sample.nodes[slot]):
                    others = self._both(others, formula != word or self._negate(lanes))
                return self._negate(others)
            case tree.Compare():
                sides = [self.value(side) for side in expr.sides]
                holds: Mask = True
                for operator, left, right in zip(expr.operators, sides, sides[1:], strict=False):
                    holds = self._both(holds, self._relation(operator, left, right, expr.tolerance))
                return holds
            case tree.Predicate():
                raise _Unsupported
        return self._relation("!=", self.value(expr), 0.0, 0)

    def _relation(self, operator: str, left: Number, right: Number, tolerance: float) -> Mask:
        if tolerance and operator not in ORDERINGS:
            return self._step(_NEARLY[operator], left, right, tolerance, is_mask=True)
        if always_holds(operator, _bounds(left), bounds := _bounds(right), tolerance):
            return True
        if tolerance:
            share = bound_share(operator, tolerance)
            if not isinstance(right, _Step):
                right = float(each_moved(np.array(right), share))
            elif bounds and bounds[0] >= 0:
                right = self._apply("*", right, 1 + share)
            else:
                right = self._step(each_moved, right, share)
        return self._step(_COMPARISONS[operator], left, right, is_mask=True)

    def _logic(self, expr: tree.Logic) -> Mask:
        undecided: Mask = True
        for operand in expr.operands:
            if id(operand) not in self.sample.undecided:
                self.strays.append(undecided)
                break
            holds = self.truth(operand)
            undecided = self._both(undecided, holds if expr.operator == "and" else self._negate(holds))
            self.undecided[id(operand)] = undecided
        return undecided if expr.operator == "and" else self._negate(undecided)


def _copy_result(function: Callable[..., Any], *arrays: Array) -> None:
    arrays[-1][:] = function(*arrays[:-1])


_NEARLY = {operator: partial(_copy_result, RELATIONS[operator]) for operator in ("==", "!=")}
_OPERATIONS: dict[str, Callable[..., object]] = {
    **{
        name: function.array if isinstance(function.array, np.ufunc) else partial(_copy_result, function.array)
        for name, function in FUNCTIONS.items()
    },
    **ARITHMETIC,
    "**": np.float_power,
    "square": np.square,
    "negate": np.negative,
    "min": lambda a, b, out: np.minimum(a, b, out=out),
    "max": lambda a, b, out: np.maximum(a, b, out=out),
}


@dataclass
class Questions:
    """What some lanes were asked, and could answer."""

    results: list[int] = field(default_factory=list)  # by slot
    conditions: list[Expr] = field(default_factory=list)
    values: list[Expr] = field(default_factory=list)


class _AnsweredLanes(SearchingLanes):
    """Lanes that already hold the answers to some formulas, by the id of each, and evaluate any other as usual."""

    answers: dict[int, Any]

    def value(self, expr: Any) -> Values:
        return self.answers[id(expr)] if id(expr) in self.answers else super().value(expr)

    def truth(self, expr: Expr) -> Truth:
        return (self.answers[id(expr)], False) if id(expr) in self.answers else super().truth(expr)


class StraightLine:
    """The calls that answer some questions, for up to `length` cases at a time."""

    def __init__(self, sample: SearchingLanes, ranges: Mapping[int, Range], asked: Questions, length: int) -> None:
        self._frame = sample.frame
        self._writer = writer = _Writer(sample, ranges)
        self._truths = {id(each): writer.truth(each) for each in asked.conditions if not asks_use(each)}
        self._results = {slot: writer.get(slot) for slot in asked.results}
        self._values = {id(each): writer.value(each) for each in asked.values}
        wanted = {*self._results.values(), *self._values.values()}
        read = wanted.union(*(step.operands for step in writer.steps.values()))
        steps = [step for step in writer.steps.values() if step in read or step.function is not np.negative]
        masks = [step for step in steps if step.is_mask]
        numbers = [step for step in steps if step in wanted]
        buffers = aligned_arrays(len(masks), length, bool) + aligned_arrays(len(numbers), length, float)
        self._kept = dict(zip(masks + numbers, buffers, strict=True))  # the arrays that outlast a part of the cases
        self._lay_out(steps, [*writer.inputs.values(), *self._kept])

    @classmethod
    def like(
        cls, sample: SearchingLanes, ranges: Mapping[int, Range], asked: Questions, length: int
    ) -> "StraightLine | None":
        """The calls for what `sample` has evaluated, or None if that was more than plain arithmetic."""
        try:
            with np.errstate(all="raise", under="ignore"):
                return None if sample.dirty or sample.searches else cls(sample, ranges, asked, length)
        except (_Unsupported, FloatingPointError, RecursionError):
            return None

    def _lay_out(self, steps: list[_Step], whole: list[_Step]) -> None:
        """Give each operand a place in one list: the arrays of `whole`, then the constants, then the shared buffers."""
        places = {step: place for place, step in enumerate(whole)}
        self._constants = [np.array(each) for step in steps for each in step.operands if not isinstance(each, _Step)]
        constant_places = iter(range(len(whole), first := len(whole) + len(self._constants)))
        last_reader = {each: step for step in steps for each in step.operands}
        free: list[int] = []
        count = 0
        self._calls: list[tuple[Any, Callable[[list[Array]], tuple[Array, ...]]]] = []
        for step in steps:
            operands = [places[each] if isinstance(each, _Step) else next(constant_places) for each in step.operands]
            read = zip(step.operands, operands, strict=True)
            spent = list({place for each, place in read if place >= first and last_reader[each] is step})
            if step.function is not select:  # any other may write over an operand
                free, spent = free + spent, []
            if step not in places:
                places[step], count = (free.pop(), count) if free else (first + count, count + 1)
            free += spent
            self._calls.append((step.function, itemgetter(*operands, places[step])))
        self._shared = aligned_arrays(count, LANES_AT_ONCE, float)

    def lanes(self, arrays: Mapping[int, Floats]) -> SearchingLanes | None:
        """Lanes that hold the answers for these cases until the next call, or None if some case needs more."""
        lanes, writer = _AnsweredLanes(self._frame, arrays), self._writer
        whole: dict[_Step, Array] = {step: arrays[slot] for slot, step in writer.inputs.items()}
        whole |= {step: buffer[: lanes.count] for step, buffer in self._kept.items()}
        try:
            self._run(whole.values(), lanes.count)
        except FloatingPointError:
            return None
        answers: dict[_Step, Any] = {step: uniform(array) if step.is_mask else array for step, array in whole.items()}

        def answer(each: Number) -> Any:
            return answers[each] if isinstance(each, _Step) else each

        if any(answer(mask) is not False for mask in writer.strays):
            return None
        lanes.answers = {key: answer(each) for key, each in (self._truths | self._values).items()}
        lanes.values |= {slot: answer(each) for slot, each in self._results.items()}
        lanes.undecided = {key: answer(mask) for key, mask in writer.undecided.items()}
        for slot, taken in writer.taken.items():
            lanes.taken[slot] = {at: answer(mask) for at, mask in taken.items() if answer(mask) is not False}
        return lanes

    def _run(self, whole: Iterable[Array], count: int) -> None:
        with np.errstate(all="raise", under="ignore"):
            for start in range(0, count, LANES_AT_ONCE):
                places = [array[start : start + LANES_AT_ONCE] for array in whole]
                places += self._constants
                places += [buffer[: count - start] for buffer in self._shared]
                for function, operands in self._calls:
                    function(*operands(places))
