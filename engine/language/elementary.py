"""Functions that work value by value."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ..messages import Message
from ..units.conversion import Floats
from .signatures import FormulaError, Function, Signature, Type, plain_numbers, same_axis, same_dimension
from .tree import ROUND_OFF

_MAX_NUDGE = 1e-3  # the most that allowing for round-off may move a number that is being rounded
_ANGLE_ROUND_OFF = 1e-15  # a sine or cosine below this share of its angle is zero
_MAX_ZERO = 1e-9  # unless it is above this, as it can be for an enormous angle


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


def _pure(name: str, array: Callable[..., Floats], scalar: Callable[..., float], excel: str, code: str) -> Function:
    """A function of one pure number."""
    return Function(name, _signature(1, None, pure=True), array, scalar, excel=excel, code=code)


def _approximate(name: str, array: np.ufunc, scalar: Callable[[float], float], notation: str = "") -> Function:
    """As `_pure`, for a function that NumPy and `math` each approximate in their own way."""
    code = f"checked(c, {scalar.__name__}({{0}}))"
    return replace(_pure(name, array, scalar, name.upper() + "({0})", code), approximate=True, notation=notation)


def _round_array(x: Floats, digits: Floats) -> Floats:
    scale = np.float_power(10.0, digits)
    scaled = np.abs(x) * scale
    return np.sign(x) * np.floor(scaled + np.minimum(scaled * 1e-14, _MAX_NUDGE) + 0.5) / scale


def _round(x: float, digits: float) -> float:
    """Halves round away from zero, as on paper and in Excel, though the nearest double may lie just short."""
    scaled = abs(x) * 10.0**digits
    return math.copysign((scaled + min(scaled * 1e-14, _MAX_NUDGE) + 0.5) // 1, x) / 10.0**digits


def _floor_array(x: Floats) -> Floats:
    return np.floor(x + np.minimum(np.abs(x) * ROUND_OFF, _MAX_NUDGE))


def _floor(x: float) -> float:
    """A number that falls short of a whole one by round-off alone is that whole number."""
    return (x + min(abs(x) * ROUND_OFF, _MAX_NUDGE)) // 1


def _array_zeros(values: Floats, angles: Floats) -> Floats:
    if np.minimum.reduce(values, axis=None, initial=1) >= _MAX_ZERO:
        return values
    return np.where(np.abs(values) < np.minimum(_ANGLE_ROUND_OFF * np.abs(angles), _MAX_ZERO), 0.0, values)[()]


def _zero(value: float, angle: float) -> float:
    """cos 90° is 0, as on a checker's calculator, and not the round-off in π/2. So tan 90° divides by zero."""
    return 0.0 if abs(value) < _MAX_ZERO and abs(value) < _ANGLE_ROUND_OFF * abs(angle) else value


_SIN_IN_EXCEL = f"IF(ABS(SIN({{0}}))<{_ANGLE_ROUND_OFF:G}*ABS({{0}}),0,SIN({{0}}))"
_COS_IN_EXCEL = _SIN_IN_EXCEL.replace("SIN", "COS")
_NUDGE_IN_EXCEL = f"MIN({ROUND_OFF:G}*ABS({{0}}),{_MAX_NUDGE})"

FUNCTIONS = (
    Function("sqrt", _signature(1, 0.5), np.sqrt, math.sqrt, excel="SQRT({0})", code="checked(c, sqrt({0}))"),
    Function("abs", _signature(1, 1), np.abs, abs, excel="ABS({0})", code="fabs({0})"),
    Function(
        "min",
        _signature(None, 1),
        lambda *values: reduce(np.minimum, values),
        min,
        excel="MIN({all})",
        code="smaller({0}, {1})",
    ),
    Function(
        "max",
        _signature(None, 1),
        lambda *values: reduce(np.maximum, values),
        max,
        excel="MAX({all})",
        code="larger({0}, {1})",
    ),
    # Adding zero turns -0 into 0, whose angle would be a whole turn apart.
    Function(
        "atan2",
        _signature(2, None),
        lambda y, x: np.arctan2(y + 0.0, x + 0.0),
        lambda y, x: math.atan2(y + 0.0, x + 0.0),
        approximate=True,
        excel="IF(AND({0}=0,{1}=0),0,ATAN2({1},{0}))",
        code="atan2(({0}) + 0.0, ({1}) + 0.0)",
    ),
    Function(
        "round",
        _signature(2, None, pure=True),
        _round_array,
        _round,
        excel="ROUND({0},{1})",
        code="round_to(c, {0}, {1})",
    ),
    _approximate("exp", np.exp, math.exp),
    _approximate("ln", np.log, math.log),
    _approximate("log10", np.log10, math.log10),
    _pure("sin", lambda a: _array_zeros(np.sin(a), a), lambda a: _zero(math.sin(a), a), _SIN_IN_EXCEL, "sine(c, {0})"),
    _pure(
        "cos", lambda a: _array_zeros(np.cos(a), a), lambda a: _zero(math.cos(a), a), _COS_IN_EXCEL, "cosine(c, {0})"
    ),
    _pure(
        "tan",
        lambda a: np.divide(_array_zeros(np.sin(a), a), _array_zeros(np.cos(a), a)),
        lambda a: _zero(math.sin(a), a) / _zero(math.cos(a), a),
        f"({_SIN_IN_EXCEL}/{_COS_IN_EXCEL})",
        "tangent(c, {0})",
    ),
    _approximate("asin", np.arcsin, math.asin, "arcsin"),
    _approximate("acos", np.arccos, math.acos, "arccos"),
    _approximate("atan", np.arctan, math.atan, "arctan"),
    _pure(
        "ceil",
        lambda x: -_floor_array(-x),
        lambda x: -_floor(-x),
        f"(-INT({_NUDGE_IN_EXCEL}-({{0}})))",
        "(-round_down(-({0})))",
    ),
    _pure("floor", _floor_array, _floor, f"INT({{0}}+{_NUDGE_IN_EXCEL})", "round_down({0})"),
)
