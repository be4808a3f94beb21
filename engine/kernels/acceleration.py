"""Runs a kernel's loop as plain Python, or compiled by numba if the history is long.

A loop takes numbers and arrays, by position. It fills arrays that its caller made, and may return numbers.
It only indexes its arrays and asks their `len`, because as plain Python it gets memoryviews, whose items are
Python numbers and several times quicker than numpy's. It may call `math`, and functions marked `@loop_helper`.
A `Curve` among its arguments is compiled with it.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import FunctionType
from typing import Any, ClassVar, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from ..language import BadArgument, Curve
from ..messages import Message
from ..units.conversion import Floats

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

LONG_HISTORY = 100_000  # rows
_LONG_HISTORIES_TO_REPAY = 3

_unregistered_helpers: list[Callable[..., Any]] = []
_compiling = threading.Lock()


def loop_helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Lets loops call `function`. Keep it in their file: numba's cache watches no other."""
    _unregistered_helpers.append(function)
    return function


class Loop(Generic[Arguments, Returned]):
    """A decorator for a loop over a history."""

    rows_so_far: ClassVar[int] = 0  # of all loops together

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        self._function: Callable[..., Returned] = function
        self._fastest: Callable[..., Returned] | None = None

    def for_rows(self, count: int) -> Callable[Arguments, Returned]:
        """The loop to run over this many rows."""
        Loop.rows_so_far += count
        if not self._is_compiled_for(count):
            return self._run_plain
        with _compiling:
            self._fastest = self._fastest or _compile(self._function) or self._run_plain
            return self._fastest

    def _is_compiled_for(self, count: int) -> bool:
        """The length alone decides, never an earlier call, since compiled code may differ in the last bit."""
        return count >= LONG_HISTORY

    def _run_plain(self, *arguments: Any, **_: object) -> Returned:
        return self._function(*map(_plain, arguments))


class ExactLoop(Loop[Arguments, Returned]):
    """A loop that only adds, subtracts and compares, and so gives the same bits compiled or not.

    So it may wait until all loops together have met enough rows to repay numba's start, and then serves any history.
    """

    def _is_compiled_for(self, count: int) -> bool:
        return Loop.rows_so_far >= _LONG_HISTORIES_TO_REPAY * LONG_HISTORY


@contextmanager
def evaluating_curves() -> Iterator[None]:
    """Turns a rule that fails inside a plain loop into bad input."""
    try:
        yield
    except (ArithmeticError, ValueError):
        raise BadArgument(Message("kernels.curve-has-no-value")) from None


def require_finite(values: Floats) -> Floats:
    """Turns a rule that failed inside a compiled loop, and so gave NaN, into bad input."""
    if not np.isfinite(values).all():
        raise BadArgument(Message("kernels.curve-has-no-value"))
    return values


class _LoopCurve(NamedTuple):
    function: Any
    parameters: Any


def _plain(argument: Any) -> Any:
    if isinstance(argument, Curve):
        return _LoopCurve(argument.function, argument.parameters.tolist())
    if isinstance(argument, np.ndarray | np.generic):
        return argument.data if argument.ndim else argument.item()
    return argument


def _compile(function: Callable[..., Returned]) -> Callable[..., Returned] | None:
    try:
        from numba import njit
        from numba.extending import register_jitable
    except ImportError:
        return None
    while _unregistered_helpers:
        register_jitable(_unregistered_helpers.pop())
    try:
        compiled = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # No folder is writable for the cache.
        compiled = njit(nogil=True)(function)
    return lambda *arguments: compiled(*map(_native, arguments))


def _native(argument: Any) -> Any:
    if isinstance(argument, Curve):
        return _LoopCurve(_native_function(argument.function), np.array(argument.parameters, np.float64))
    return argument


@lru_cache(maxsize=256)
def _native_function(function: Any) -> Any:
    """A rule as a C function. All with one signature share a numba type, so a loop's cached code serves every rule."""
    from numba import cfunc, float64

    variables = [float64] * (function.__code__.co_argcount - 1)
    # An exception cannot leave a cfunc; numpy's error model gives inf or NaN instead.
    return cfunc(float64(*variables, float64[::1]), error_model="numpy")(_calling_compiled(function))


def _calling_compiled(function: Any) -> Any:
    """A copy of `function` in which the Python functions that it calls, such as the language's round, are compiled."""
    from numba import njit

    callees = {
        name: njit(error_model="numpy")(_calling_compiled(callee))
        for name in function.__code__.co_names
        if isinstance(callee := function.__globals__.get(name), FunctionType)
    }
    return FunctionType(function.__code__, function.__globals__ | callees, closure=function.__closure__)
