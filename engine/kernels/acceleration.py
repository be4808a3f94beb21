"""Runs a kernel's loop as plain Python, or compiled by numba once that repays the time of importing it.

A loop takes numbers and arrays, the history first. It fills arrays that its caller made, and may return numbers.
It only indexes its arrays and asks their `len`, because as plain Python it gets memoryviews, whose items are
Python numbers and several times quicker than numpy's. It may call `math`, and functions marked `@loop_helper`.
A `Curve` among its arguments is compiled with it.
"""

import threading
from collections.abc import Callable
from functools import lru_cache
from types import FunctionType
from typing import Any, ClassVar, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from ..language.signatures import Curve

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Plain Python takes about as long over this many rows as numba takes to start.
LONG_HISTORY = 300_000

_unregistered_helpers: list[Callable[..., Any]] = []
_compiling = threading.Lock()


def loop_helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Lets loops call `function`. Keep it in their file: numba's cache watches no other."""
    _unregistered_helpers.append(function)
    return function


class Loop(Generic[Arguments, Returned]):
    """A decorator for a loop over a history. Rows add up over all calls, so a large batch is compiled too."""

    _rows_seen: ClassVar[int] = 0

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        self._function: Callable[..., Returned] = function
        self._fastest: Callable[..., Returned] | None = None

    def __call__(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> Returned:
        history: Any = arguments[0]
        Loop._rows_seen += len(history)
        run = self._run_plain if Loop._rows_seen < LONG_HISTORY else self._compiled()
        return run(*arguments, **named)

    def _run_plain(self, *arguments: Any, **named: Any) -> Returned:
        return self._function(*map(_plain, arguments), **{name: _plain(value) for name, value in named.items()})

    def _compiled(self) -> Callable[..., Returned]:
        with _compiling:
            if self._fastest is None:
                self._fastest = _compile(self._function) or self._run_plain
            return self._fastest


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
    return lambda *arguments, **named: compiled(*map(_native, arguments), **named)


def _native(argument: Any) -> Any:
    if isinstance(argument, Curve):
        return _LoopCurve(_native_function(argument.function), np.array(argument.parameters, np.float64))
    return argument


@lru_cache(maxsize=256)
def _native_function(function: Any) -> Any:
    """Its type is its signature alone, so the loop's cached code serves every rule."""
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
