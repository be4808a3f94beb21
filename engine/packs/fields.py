"""The formulas and the names of quantities inside any part of a rule file, found by the types of its fields."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, get_args, get_type_hints

from ..language import Expr, parse
from .models import Formula
from .schema import Frozen, Identifier, Model, Text

Change = Callable[[str], str]

BLANK = re.compile(r"\{(\w+)\}")  # where a text shows a quantity's value


def _holds(annotation: object, wanted: object) -> bool:
    return annotation == wanted or any(_holds(part, wanted) for part in get_args(annotation))


@cache
def _fields_of(model: type, wanted: object) -> frozenset[str]:
    hints = get_type_hints(model, include_extras=True)
    return frozenset(name for name, annotation in hints.items() if _holds(annotation, wanted))


def _texts(value: object, wanted: object, *, counts: bool = False) -> Iterator[str]:
    if isinstance(value, str):
        yield from (value,) if counts else ()
    elif isinstance(value, Text):
        yield from BLANK.findall(value.en) if wanted is Identifier else ()
    elif isinstance(value, Frozen):
        for name in value.model_fields_set:
            yield from _texts(getattr(value, name), wanted, counts=name in _fields_of(type(value), wanted))
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item, wanted, counts=counts)


def formulas_in(parts: object) -> Iterator[Expr]:
    """Every formula of a model, or of a tuple or dict of models."""
    return map(parse, _texts(parts, Formula))


def names_listed_in(parts: object) -> Iterator[str]:
    """The quantities that keys name outside any formula, such as a table's columns, and those that texts show."""
    return _texts(parts, Identifier)


def updated(model: Model, **fields: object) -> Model:
    """A copy with other values, and without what the original has cached."""
    kept = {name: getattr(model, name) for name in model.model_fields_set}
    return type(model).model_construct(**(kept | fields))  # type: ignore[arg-type]


def rewritten(model: Model, formula: Change, name: Change) -> Model:
    """A copy in which each formula and each listed name is changed."""

    def changed(value: Any, change: Change) -> Any:
        if isinstance(value, str):
            return change(value)
        if isinstance(value, tuple):
            return tuple(changed(item, change) for item in value)
        if isinstance(value, dict):
            return {key: changed(item, change) for key, item in value.items()}
        if isinstance(value, Text):
            filled = {key: BLANK.sub(lambda blank: f"{{{name(blank[1])}}}", text) for key, text in value if "{" in text}
            return updated(value, **filled) if filled else value
        return rewritten(value, formula, name) if isinstance(value, Frozen) else value

    changes = dict.fromkeys(_fields_of(type(model), Identifier), name)
    changes |= dict.fromkeys(_fields_of(type(model), Formula), formula)
    fields = {key: changed(getattr(model, key), changes.get(key, str)) for key in model.model_fields_set}
    return updated(model, **fields)
