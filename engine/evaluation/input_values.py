"""A case's inputs, from what was typed or passed to the engine's own values."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..language.signatures import Type
from ..packs.models import Quantity
from ..units.conversion import Floats, describe, is_pint_quantity, read_quantity, scale_between, scale_of, unwrap_pint
from ..units.numbers import normalise
from ..units.unit import parse_unit
from .array_frame import encode
from .case import FileSeries
from .ranges import Range, range_of

MAX_ARRAY_LENGTH = 50_000_000
MAX_COPIED_CASES = 100_000

_TRUTHS = dict.fromkeys(("true", "yes", "はい", "有", "あり"), True) | dict.fromkeys(
    ("false", "no", "いいえ", "無", "なし"), False
)


def read_input(typed: Any, quantity: Quantity, shape: Type) -> Any:
    return read_with_range(typed, quantity, shape)[0]


def read_with_range(typed: Any, quantity: Quantity, shape: Type) -> tuple[Any, Range | None]:
    """A float, choice or bool; or an array, which is a series if `shape` has an axis, and else one value a case."""
    if not quantity.is_number:
        if shape.axis and (isinstance(typed, list | tuple) or getattr(typed, "ndim", 0) == 1) and len(typed):
            return np.array([encode(_read_word(word, quantity)) for word in typed]), None
        value: Any = _read_word(typed, quantity)
    elif isinstance(typed, str):
        value = read_quantity(typed, quantity.unit)
    else:
        value = _read_numbers(typed, quantity.unit, is_series=shape.axis is not None)
    if shape.axis or value.__class__ is np.ndarray:
        _check_shape(value, quantity, shape)
    if value.__class__ is not np.ndarray:
        return value, None
    ends = range_of(value)
    if not np.isfinite(ends).all():
        raise InputError(f"{_place(~np.isfinite(value))} is not a finite number")
    return value, ends


def _read_word(typed: Any, quantity: Quantity) -> str | bool:
    choices = quantity.choices
    if choices is None and isinstance(typed, bool | np.bool_):
        return bool(typed)
    if isinstance(typed, str):
        if choices and typed in choices:
            return str(typed)
        word = _folded(typed[:200])
        if choices is None and word in _TRUTHS:
            return _TRUTHS[word]
        matches = [key for key, label in (choices or {}).items() if word in map(_folded, (key, label.en, label("ja")))]
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"expected {'one of ' + ', '.join(choices) if choices else 'true or false'}, got {quoted(typed)}")


def _folded(text: str) -> str:
    return normalise(text).casefold()


def _read_numbers(typed: Any, declared: str, *, is_series: bool) -> Any:
    numbers, unit = typed, ""
    if isinstance(typed, FileSeries):
        numbers, unit = typed.values, typed.unit
    elif isinstance(typed, Mapping):
        if "values" not in typed or set(typed) - {"values", "unit"} or not isinstance(typed.get("unit", ""), str):
            raise InputError(f'an array is written {{values = [...], unit = "{declared}"}}, got {quoted(list(typed))}')
        numbers, unit = typed["values"], typed.get("unit", "")
        if is_pint_quantity(numbers):
            raise InputError("the values already carry a unit; pass the quantity itself")
    elif is_pint_quantity(typed):
        numbers, unit = unwrap_pint(typed, declared)
    elif isinstance(typed, list | tuple) and typed and all(isinstance(item, str) for item in typed):
        return np.array([_read_item(item, row, declared) for row, item in enumerate(typed, 1)])
    if isinstance(numbers, np.ndarray) and not numbers.ndim:
        numbers = numbers.tolist()
    if isinstance(numbers, bool | np.bool_) or not (isinstance(numbers, Real) or hasattr(numbers, "__len__")):
        raise InputError(f"expected {describe(parse_unit(declared))}, got {quoted(typed)}")
    if isinstance(numbers, Real) or getattr(numbers, "ndim", 1) == 0:
        scale = scale_of(unit, declared, typed)
        try:
            value = scale.inward(float(numbers))
        except (OverflowError, TypeError, ValueError):
            value = math.inf
        if not math.isfinite(value):
            raise InputError(f"expected a finite number, got {quoted(numbers)}")
        return value
    if not unit and scale_between(unit, declared) is None:
        if isinstance(typed, FileSeries):
            raise InputError(f'{typed.file.path} does not say its unit; add unit = "{declared}", or the like')
        raise InputError(f'an array needs its unit: write {{values = [...], unit = "{declared}"}}, got {quoted(typed)}')
    scale = scale_of(unit, declared)
    # A sheet may be written after the caller has changed the array, so only long arrays of cases go uncopied.
    copy = (is_series or len(numbers) <= MAX_COPIED_CASES) and not isinstance(typed, FileSeries)
    return scale.inward_array(_as_floats(numbers, copy=copy))


def _read_item(text: str, row: int, declared: str) -> float:
    try:
        return read_quantity(text, declared)
    except InputError as error:
        raise error.within(f"row {row}") from None


def _as_floats(numbers: Any, *, copy: bool) -> Floats:
    if len(numbers) > MAX_ARRAY_LENGTH:
        raise InputError(f"an array may have {MAX_ARRAY_LENGTH} rows; this one has {len(numbers)}")
    if isinstance(numbers, np.ma.MaskedArray) and numbers.mask.any():
        raise InputError(f"{_place(numbers.mask)} is masked; an array cannot have gaps")
    if not isinstance(numbers, list | tuple | range):
        array = np.asarray(numbers)
        if isinstance(numbers, bytearray) or not array.ndim or array.dtype.kind in "mM":
            raise InputError(f"expected an array of numbers, got {quoted(numbers)}")
        numbers = array
    if not isinstance(numbers, np.ndarray) or numbers.dtype.kind not in "fiu":
        _check_items(numbers)
    try:
        return np.array(numbers, dtype=float, copy=copy or None)
    except (OverflowError, ValueError):
        raise InputError("the array holds a number that is too large") from None


def _check_items(numbers: Any) -> None:
    """NumPy would take '5' and True for numbers, and None for NaN."""
    if set(map(type, numbers)) <= {float, int}:
        return
    width = _width(numbers[0])
    for row, item in enumerate(numbers, 1):
        if _width(item) != width:
            raise InputError(f"row {row} does not have as many values as row 1")
        for cell in item if width is not None else (item,):
            if isinstance(cell, bool | np.bool_) or not isinstance(cell, Real):
                raise InputError(f"row {row}: expected a number, got {quoted(cell)}")


def _width(row: Any) -> int | None:
    return len(row) if isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim) else None


def _place(faulty: Any) -> str:
    row, *column = (int(index) + 1 for index in np.argwhere(faulty)[0])
    return f"row {row}" + (f", column {column[0]}" if column else "")


def _check_shape(value: Any, quantity: Quantity, shape: Type) -> None:
    if not isinstance(value, np.ndarray):
        if quantity.single:
            return
        raise InputError(f'expected a series, written {{values = [...], unit = "{quantity.unit}"}}, got one value')
    fewest = quantity.min_length if shape.axis else 1
    if len(value) < fewest or (quantity.length and len(value) != quantity.length):
        raise InputError(f"expected {quantity.length or f'at least {fewest}'} value(s), got {len(value)}")
    if value.shape[1:] != ((shape.columns,) if shape.columns else ()):
        expected = f"{shape.columns} value(s) in each row" if shape.columns else "a one-dimensional array"
        raise InputError(f"expected {expected}, got an array of shape {value.shape}")
