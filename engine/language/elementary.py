"""Functions that work value by value."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ..messages import Message
from .signatures import FormulaError, Function, Signature, Type, plain_numbers, same_axis, same_dimension
from .trigonometry import COSINE, COSINES, SINE, SINES


def _signature(count: int | None, power: float | None, *, pure: bool = False) -> Signature:
    """`count` arguments of one dimension (None: two or more), giving it to `power`, or a pure number."""

    def check(arguments: Sequence[Type]) -> Type:
        if count is None and len(arguments) < 2:
            raise FormulaError(Message("language.too-few-arguments", found=len(arguments)))
        if count not in (None, len(arguments)):
            raise FormulaError(Message("language.argument-count", count=count, found=len(arguments)))
        plain_numbers(arguments)
        dimension = same_dimension(arguments)
        if pure and dimension:
            raise FormulaError(Message("language.needs-pure-number", found=arguments[0]))
        if power is None:
            return Type(axis=same_axis(arguments))
        return Type(dimension=dimension**power, axis=same_axis(arguments))

    return check


def _pure(name: str, array: Callable[..., Any], scalar: Callable[..., float], excel: str) -> Function:
    notation = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}.get(name, "")
    return Function(name, _signature(1, None, pure=True), array, scalar, notation=notation, excel=excel)


def _round(x: Any, digits: Any) -> Any:
    """Halves round away from zero, as on paper and in Excel, though the nearest double may lie just short."""
    scaled = np.abs(x) * 10.0**digits
    return np.sign(x) * np.floor(scaled + np.minimum(scaled * 1e-14, 1e-3) + 0.5) / 10.0**digits


def _round_one(x: float, digits: float) -> float:
    """As `_round`, but a fault raises where NumPy would warn."""
    scaled = abs(x) * 10.0**digits
    return math.copysign((scaled + min(scaled * 1e-14, 1e-3) + 0.5) // 1, x) / 10.0**digits


def _tangent(angle: Any) -> Any:
    """tan 90° divides by zero, rather than giving 1.6e16."""
    return SINE(angle) / COSINE(angle)


def _tangents(angles: Any) -> Any:
    return np.divide(SINES(angles), COSINES(angles))


FUNCTIONS = (
    Function("sqrt", _signature(1, 0.5), np.sqrt, math.sqrt, excel="SQRT({0})"),
    Function("abs", _signature(1, 1), np.abs, abs, excel="ABS({0})"),
    Function("min", _signature(None, 1), lambda *values: reduce(np.minimum, values), min, excel="MIN({all})"),
    Function("max", _signature(None, 1), lambda *values: reduce(np.maximum, values), max, excel="MAX({all})"),
    Function("atan2", _signature(2, None), np.arctan2, math.atan2, excel="ATAN2({1},{0})"),
    Function("round", _signature(2, None, pure=True), _round, _round_one, excel="ROUND({0},{1})"),
    _pure("exp", np.exp, math.exp, "EXP({0})"),
    _pure("ln", np.log, math.log, "LN({0})"),
    _pure("log10", np.log10, math.log10, "LOG10({0})"),
    _pure("sin", SINES, SINE, "SIN({0})"),
    _pure("cos", COSINES, COSINE, "ROUND(COS({0}),15)"),
    _pure("tan", _tangents, _tangent, "TAN({0})"),
    _pure("asin", np.arcsin, math.asin, "ASIN({0})"),
    _pure("acos", np.arccos, math.acos, "ACOS({0})"),
    _pure("atan", np.arctan, math.atan, "ATAN({0})"),
    _pure("ceil", np.ceil, lambda x: -(-x // 1), "(-INT(-({0})))"),
    _pure("floor", np.floor, lambda x: x // 1, "INT({0})"),
)
