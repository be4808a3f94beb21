"""A case as its author wrote it, and the reading of its inputs and wanted results with all their faults."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..language import Type
from ..messages import LANGUAGES, Fault, InputError, Message, PackError, fault, faults_within, quoted, suggestion
from ..packs.models import Quantity
from ..packs.names import read_name
from ..packs.ruleset import Ruleset
from ..units.conversion import Floats, is_pint_quantity, read_quantity, scale_between, scale_of, unwrap_pint, wrong_kind
from ..units.unit import normalise
from .array_frame import encode

PROJECT_FIELDS = ("title", "number", "revision", "author", "checker", "approver", "company", "logo", "note")
REVISION_FIELDS = ("revision", "date", "description", "author")
MAX_ARRAY_LENGTH = 50_000_000
MAX_COPIED_CASES = 100_000
_CHUNK = 1 << 16  # small enough that the second pass over it finds it in the cache
Range = tuple[float, float]

_TRUTHS = dict.fromkeys(("true", "yes", "はい", "有", "あり"), True) | dict.fromkeys(
    ("false", "no", "いいえ", "無", "なし"), False
)


@dataclass(frozen=True)
class InputFile:
    """A file that a case names, as the case spells its path."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class FileSeries:
    """A series that a reader took from a file."""

    values: NDArray[np.float64]
    unit: str
    reference: Mapping[str, Any]  # the case-file entry that reads it again: file, column, unit...
    file: InputFile
    times: NDArray[np.float64] | None = None
    missing_time: float = 0.0  # the seconds that its otherwise steady steps skip


ON_MEMBER = "member"  # the name of a comment on the case as a whole


@dataclass(frozen=True)
class Case:
    check: str
    inputs: Mapping[str, Any]
    want: Mapping[str, str | None] = field(default_factory=dict)  # None: the quantity's own unit
    project: Mapping[str, str] = field(default_factory=dict)
    comments: Mapping[str, str] = field(default_factory=dict)  # the designer's, by breached quantity or remark
    name: str = ""  # the file or row that messages name
    revisions: tuple[Mapping[str, str], ...] = ()  # the rows of the revision table
    folder: Path | None = None  # where its logo is sought; None if it may name no file


def read_input(typed: Any, quantity: Quantity, shape: Type) -> Any:
    return read_with_range(typed, quantity, shape)[0]


def read_with_range(typed: Any, quantity: Quantity, shape: Type) -> tuple[Any, Range | None]:
    """Read a value. An array is a series where `shape` has an axis; else it holds cases, and comes with its range."""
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
    ends = None if shape.axis else range_of(value)
    if not np.isfinite(ends or value).all():
        raise InputError(fault(None, "inputs.not-finite-at", at=_place(~np.isfinite(value))))
    return value, ends


def range_of(array: Floats) -> Range:
    """The least and greatest element; NaN if any is NaN."""
    chunks = (array[start : start + _CHUNK] for start in range(0, len(array), _CHUNK))
    ends = np.array([(chunk.min(), chunk.max()) for chunk in chunks])
    return float(ends.min()), float(ends.max())


def _read_word(typed: Any, quantity: Quantity) -> str | bool:
    choices = quantity.choices
    if quantity.reader:
        return read_name(typed, quantity.reader, choices or ())
    if choices is None and isinstance(typed, bool | np.bool_):
        return bool(typed)
    if isinstance(typed, str):
        if choices and typed in choices:
            return str(typed)
        word = _folded(typed[:200])
        if choices is None and word in (truths := _truth_words(quantity)):
            return truths[word]
        matches = [key for key, label in (choices or {}).items() if word in map(_folded, (key, label.en, label("ja")))]
        if len(matches) == 1:
            return matches[0]
        for meant in (meant for alias, meant in quantity.aliases.items() if _folded(alias) == word):
            if len(meant) > 1:
                raise InputError(fault(None, "inputs.several-choices", got=quoted(typed), choices=list(meant)))
            return meant[0]
    if isinstance(typed, list | tuple) and len(typed) > 1:
        raise InputError(fault(None, "inputs.one-choice", got=quoted(typed)))
    key = "inputs.not-a-choice" if choices else "inputs.not-true-or-false"
    raise InputError(fault(None, key, choices=list(choices or ()), got=quoted(typed)))


def _truth_words(quantity: Quantity) -> dict[str, bool]:
    """Yes and no, and what the quantity's own values are called, as a schedule says 現場溶接 or 'field welded'."""
    texts = ((quantity.if_true, True), (quantity.if_false, False))
    own = {_folded(text(language)): truth for text, truth in texts if text for language in LANGUAGES}
    return {text.removeprefix("it is "): truth for text, truth in own.items()} | _TRUTHS


def _folded(text: str) -> str:
    return normalise(text).casefold()


def _read_numbers(typed: Any, declared: str, *, is_series: bool) -> Any:
    numbers, unit = typed, ""
    if isinstance(typed, FileSeries):
        numbers, unit = typed.values, typed.unit
    elif isinstance(typed, Mapping):
        if "values" not in typed or set(typed) - {"values", "unit"} or not isinstance(typed.get("unit", ""), str):
            raise InputError(fault(None, "inputs.array-form", unit=declared, got=quoted(list(typed))))
        numbers, unit = typed["values"], typed.get("unit", "")
        if is_pint_quantity(numbers):
            raise InputError(fault(None, "inputs.unit-twice"))
    elif is_pint_quantity(typed):
        numbers, unit = unwrap_pint(typed, declared)
    elif isinstance(typed, list | tuple) and typed and all(isinstance(item, str) for item in typed):
        return np.array([_read_item(item, row, declared) for row, item in enumerate(typed, 1)])
    if isinstance(numbers, np.ndarray) and not numbers.ndim:
        numbers = numbers.tolist()
    if isinstance(numbers, bool | np.bool_) or not (isinstance(numbers, Real) or hasattr(numbers, "__len__")):
        raise wrong_kind(declared, quoted(typed))
    if isinstance(numbers, Real) or getattr(numbers, "ndim", 1) == 0:
        scale = scale_of(unit, declared, typed)
        try:
            value = scale.inward(float(numbers))
        except (OverflowError, TypeError, ValueError):
            value = math.inf
        if not math.isfinite(value):
            raise InputError(fault(None, "inputs.not-finite", got=quoted(numbers)))
        return value
    if not unit and scale_between(unit, declared) is None:
        if isinstance(typed, FileSeries):
            raise InputError(fault(None, "inputs.file-without-unit", file=typed.file.path, unit=declared))
        raise InputError(fault(None, "inputs.array-without-unit", unit=declared, got=quoted(typed)))
    scale = scale_of(unit, declared)
    # A sheet may be written after the caller has changed the array, so only long arrays of cases go uncopied.
    copy = (is_series or len(numbers) <= MAX_COPIED_CASES) and not isinstance(typed, FileSeries)
    return scale.inward_array(_as_floats(numbers, copy=copy))


def _read_item(text: str, row: int, declared: str) -> float:
    try:
        return read_quantity(text, declared)
    except InputError as error:
        raise error.within(Message("common.row", row)) from None


def _as_floats(numbers: Any, *, copy: bool) -> Floats:
    if len(numbers) > MAX_ARRAY_LENGTH:
        raise InputError(fault(None, "inputs.array-too-long", most=MAX_ARRAY_LENGTH, count=len(numbers)))
    if isinstance(numbers, np.ma.MaskedArray) and numbers.mask.any():
        raise InputError(fault(None, "inputs.masked", at=_place(numbers.mask)))
    if not isinstance(numbers, list | tuple | range):
        array = np.asarray(numbers)
        if isinstance(numbers, bytearray) or not array.ndim or array.dtype.kind in "mM":
            raise InputError(fault(None, "inputs.not-an-array", got=quoted(numbers)))
        numbers = array
    if not isinstance(numbers, np.ndarray) or numbers.dtype.kind not in "fiu":
        _check_items(numbers)
    try:
        return np.array(numbers, dtype=float, copy=copy or None)
    except (OverflowError, ValueError):
        raise InputError(fault(None, "inputs.array-overflows")) from None


def _check_items(numbers: Any) -> None:
    """Refuse items that NumPy would silently convert: '5', True and None."""
    if set(map(type, numbers)) <= {float, int}:
        return
    width = _width(numbers[0])
    for row, item in enumerate(numbers, 1):
        if _width(item) != width:
            raise InputError(fault(None, "inputs.ragged", row=row))
        for cell in item if width is not None else (item,):
            if isinstance(cell, bool | np.bool_) or not isinstance(cell, Real):
                raise InputError(fault(Message("common.row", row), "units.not-a-number", got=quoted(cell)))


def _width(row: Any) -> int | None:
    return len(row) if isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim) else None


def _place(faulty: ArrayLike) -> Message:
    row, *column = (int(index) + 1 for index in np.argwhere(faulty)[0])
    return Message("inputs.row-and-column" if column else "common.row", row, *column)


def _check_shape(value: Any, quantity: Quantity, shape: Type) -> None:
    if not isinstance(value, np.ndarray):
        if quantity.single:
            return
        raise InputError(fault(None, "inputs.not-a-series", unit=quantity.unit))
    fewest = quantity.min_length if shape.axis else 1
    if len(value) < fewest or (quantity.length and len(value) != quantity.length):
        key = "inputs.wrong-length" if quantity.length else "inputs.too-short"
        raise InputError(fault(None, key, expected=quantity.length or fewest, count=len(value)))
    if value.shape[1:] != ((shape.columns,) if shape.columns else ()):
        key = "inputs.wrong-columns" if shape.columns else "inputs.not-one-dimensional"
        raise InputError(fault(None, key, columns=shape.columns, shape=str(value.shape)))


class CaseReader:
    """Reads cases for one check."""

    def __init__(self, ruleset: Ruleset, shapes: Mapping[str, Type]) -> None:
        self.ruleset, self.public, self.shapes = ruleset, ruleset.public, shapes
        self._required = {name: self.public[name].quantity.unit for name in ruleset.info.results}
        self._optional = {name: self.public[name].quantity.unit for name in ruleset.info.optional_with(None)}

    def defaults(self) -> dict[str, Any]:
        defaults = {}
        for name, entry in self.ruleset.entries.items():
            if entry.quantity.default is not None:
                with faults_within(f"{entry.place}: default", PackError):
                    defaults[name] = read_input(entry.quantity.default, entry.quantity, self.shapes[name])
        return defaults

    def inputs(self, inputs: Mapping[str, Any]) -> tuple[dict[str, Any], list[Fault], dict[str, Any]]:
        """The values that could be read, the faults of the others, and the range of each array of cases."""
        values, faults, ranges = {}, [], {}
        for name, typed in inputs.items():
            if name not in self.public:
                hint = suggestion(str(name), self.public)
                faults.append(fault(str(name), "inputs.unknown", check=self.ruleset.name, hint=hint))
                continue
            try:
                values[name], ranges[name] = read_with_range(typed, self.public[name].quantity, self.shapes[name])
            except InputError as error:
                faults += error.within(name).found
        return values, faults, ranges

    def wanted(self, want: Mapping[str, str | None], faults: list[Fault]) -> tuple[dict[str, str], dict[str, str]]:
        """The required results and the optional ones, each with its unit."""
        if not want:
            return self._required, self._optional
        required = {}
        for name, unit in want.items():
            if name not in self.public:
                hint = suggestion(str(name), self.public)
                faults.append(fault("want", "inputs.unknown-result", check=self.ruleset.name, name=name, hint=hint))
                continue
            declared = self.public[name].quantity.unit
            try:
                if not isinstance(unit, str | None):
                    raise InputError(fault(None, "inputs.not-a-unit", got=quoted(unit)))
                required[name] = declared if unit is None else unit
                scale_of(required[name], declared)
            except InputError as error:
                faults += error.within(f"want: {name}").found
        return required, {}

    def case_arrays(self, values: dict[str, Any], faults: list[Fault]) -> list[str]:
        """The inputs that hold one value a case. An array of the wrong length is taken out, with a fault."""
        first: dict[str | None, str] = {}
        arrays = []
        for name in [name for name, value in values.items() if value.__class__ is np.ndarray]:
            axis = self.shapes[name].axis
            model = first.setdefault(axis, name)
            if len(values[name]) != len(values[model]):
                rows, other_rows = len(values.pop(name)), len(values[model])
                faults.append(fault(name, "inputs.unequal-rows", rows=rows, other=model, other_rows=other_rows))
            elif axis is None:
                arrays.append(name)
        return arrays
