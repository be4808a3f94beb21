"""The definition of a function or kernel: its unit rule, its numeric forms and its spelling in each export."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..messages import Message, Words
from ..units.unit import DIMENSIONLESS, Dimension, base_unit_text


class FormulaError(Exception):
    """A fault in a formula's text, names or dimensions, as a `Message`. The loader adds the file and rule."""


class NoValue(Exception):
    """Raised by a function whose result does not exist: the quantity is then null."""


class BadArgument(Exception):
    """Raised by a function that cannot work on these values, with a `Message`: the case is then bad input."""


@dataclass(frozen=True)
class Type:
    """What a formula gives: its sort, dimension and shape."""

    sort: Literal["number", "boolean", "text", "function"] = "number"
    dimension: Dimension = DIMENSIONLESS  # of a function: that of its result
    axis: str | None = None  # None for a single value
    columns: int | None = None
    choices: frozenset[str] = frozenset()
    parameters: tuple["Type", ...] = ()  # of a function
    constant: float | None = field(default=None, compare=False)
    origin: str = field(default="", compare=False)  # identifies an argument, so that a new axis can be named for it

    def single(self) -> "Type":
        return replace(self, axis=None, constant=None)

    def __call__(self, language: str) -> str:
        """The type in words, for a message."""
        words, unit = Words(language, "language"), base_unit_text(self.dimension) if self.sort == "number" else ""
        item = unit or words(f"a-{self.sort}")
        return item if self.axis is None else words("series-of", item=item)

    def __str__(self) -> str:
        return self("en")


@dataclass(frozen=True)
class Curve:
    """A rule as a kernel receives it. A loop calls `function(x, ..., parameters)`, which numba can compile.

    `at_each(xs, ...)` takes an array for each variable, and gives NaN wherever the rule has no value.
    """

    function: Callable[..., float]
    parameters: NDArray[np.float64]
    at_each: Callable[..., NDArray[np.float64]]


Signature = Callable[[Sequence[Type]], Type]


@dataclass(frozen=True)
class Function:
    """A function that formulas may call. `array` gets floats, arrays (of bool for a condition) and `Curve`s."""

    name: str
    signature: Signature  # the result's type, or FormulaError
    array: Callable[..., Any]
    scalar: Callable[..., float] | None = None  # set only if the function works value by value
    approximate: bool = False  # whether `array` and `scalar` may differ in the last bit
    part: int | None = None  # which result of `array`, when entries share one call that returns several
    notation: str = ""  # its typeset name, if not `name`
    excel: str | None = None  # such as "ATAN2({1},{0})"; a series is a range, and {none} and {refused} are states
    # A column's first row and its later ones. A series is its own row, or {0.above}; also {above} and {row}.
    excel_rows: tuple[str, str] | None = None
    # In exported code, with the helpers of templates/export-runtime.c. For a series it gives the number of rows, and
    # `code_row` the row `row`. An argument of a function of whole series is a `Column` of export/steps.py.
    code: str | None = None
    code_row: str | None = None

    @property
    def description(self) -> Message:
        """One sentence on what the function gives, for sheets and the reference."""
        return Message(f"functions.{self.name}")


def expect(arguments: Sequence[Type], *shapes: str) -> None:
    """Check each argument's shape: 'value', 'series', 'rows', 'condition' (a series of them) or 'function'."""
    if len(arguments) != len(shapes):
        raise FormulaError(Message("language.argument-count", count=len(shapes), found=len(arguments)))
    for position, (argument, shape) in enumerate(zip(arguments, shapes, strict=True), 1):
        if _shape(argument) != shape:
            wanted = Message(f"language.a-{shape}")
            raise FormulaError(Message("language.argument-shape", position=position, shape=wanted, found=argument))


def typed(shapes: str, result: Callable[..., Type]) -> Signature:
    """A signature that checks the arguments' shapes, as `expect` names them, and passes their types to `result`."""

    def check(arguments: Sequence[Type]) -> Type:
        expect(arguments, *shapes.split())
        return result(*arguments)

    return check


def _shape(argument: Type) -> str:
    if argument.sort == "number":
        return "value" if argument.axis is None else "rows" if argument.columns else "series"
    return "condition" if argument.sort == "boolean" and argument.axis else argument.sort


def same_dimension(arguments: Sequence[Type]) -> Dimension:
    first, *others = arguments
    for other in others:
        if other.dimension != first.dimension:
            raise FormulaError(Message("language.dimensions-differ", first=first.single(), second=other.single()))
    return first.dimension


def same_axis(arguments: Sequence[Type]) -> str | None:
    axes = {argument.axis for argument in arguments} - {None}
    if len(axes) > 1:
        raise FormulaError(Message("language.axes-differ"))
    return axes.pop() if axes else None


def plain_numbers(arguments: Sequence[Type]) -> None:
    for argument in arguments:
        if argument.columns:
            raise FormulaError(Message("language.rows-not-number"))
        if argument.sort != "number":
            raise FormulaError(Message("language.not-a-number", found=argument))
