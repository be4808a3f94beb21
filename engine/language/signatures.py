"""What a function or kernel is: one entry with its unit rule, its numeric form and its spelling in each export."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..units.registry import DIMENSIONLESS, Dimension, base_unit_text


class FormulaError(Exception):
    """A fault in a formula's text, names or dimensions. The loader adds the file and rule."""


class NoValue(Exception):
    """Raised by a function whose result does not exist: the quantity is then null."""


class BadArgument(Exception):
    """Raised by a function that cannot work on these values: the case is then bad input."""


@dataclass(frozen=True)
class Type:
    sort: Literal["number", "boolean", "text", "function"] = "number"
    dimension: Dimension = DIMENSIONLESS  # of a function: that of its result
    axis: str | None = None  # None for a single value
    columns: int | None = None
    choices: frozenset[str] = frozenset()
    parameters: tuple["Type", ...] = ()  # of a function
    constant: float | None = field(default=None, compare=False)
    origin: str = field(default="", compare=False)  # of an argument: tells it from any other, to name a new axis

    def single(self) -> "Type":
        return replace(self, axis=None, constant=None)

    def __str__(self) -> str:
        what = base_unit_text(self.dimension) or "a pure number" if self.sort == "number" else f"a {self.sort}"
        return what if self.axis is None else f"a series of {what}"


@dataclass(frozen=True)
class Curve:
    """A rule as a kernel receives it: call `function(x, ..., parameters)`. numba can compile `function`."""

    function: Callable[..., float]
    parameters: NDArray[np.float64]


Signature = Callable[[Sequence[Type]], Type]


@dataclass(frozen=True)
class Function:
    """`array` gets a float, a float array (a bool array for a condition) or a `Curve` for each argument."""

    name: str
    signature: Signature  # the result's type, or FormulaError
    array: Callable[..., Any]
    meaning: tuple[str, str]  # one sentence, in English and Japanese, for sheets and the reference
    scalar: Callable[..., float] | None = None  # set only if the function works value by value
    part: int | None = None  # which result of `array`, when entries share one call that returns several
    notation: str = ""  # its typeset name, if not `name`
    excel: str | None = None  # such as "ATAN2({1},{0})"; a series is a range, and {none} and {refused} are states
    # A column's first row and its later ones. A series is its own row, or {0.above}; also {above} and {row}.
    excel_rows: tuple[str, str] | None = None


def expect(arguments: Sequence[Type], *shapes: str) -> None:
    """Check each argument's shape: 'value', 'series', 'rows', 'condition' (a series of them) or 'function'."""
    if len(arguments) != len(shapes):
        raise FormulaError(f"takes {len(shapes)} argument(s), not {len(arguments)}")
    for position, (argument, shape) in enumerate(zip(arguments, shapes, strict=True), 1):
        if _shape(argument) != shape:
            raise FormulaError(f"argument {position} must be a {shape}, not {argument}")


def _shape(argument: Type) -> str:
    if argument.sort == "number":
        return "value" if argument.axis is None else "rows" if argument.columns else "series"
    return "condition" if argument.sort == "boolean" and argument.axis else argument.sort


def same_dimension(arguments: Sequence[Type]) -> Dimension:
    for argument in arguments[1:]:
        if argument.dimension != arguments[0].dimension:
            raise FormulaError(f"cannot combine {arguments[0].single()} with {argument.single()}")
    return arguments[0].dimension


def same_axis(arguments: Sequence[Type]) -> str | None:
    axes = {argument.axis for argument in arguments} - {None}
    if len(axes) > 1:
        raise FormulaError("cannot combine series that lie on different axes")
    return axes.pop() if axes else None


def plain_numbers(arguments: Sequence[Type]) -> None:
    for argument in arguments:
        if argument.sort != "number" or argument.columns:
            raise FormulaError(f"expected a number, got {'rows; take a column()' if argument.columns else argument}")
