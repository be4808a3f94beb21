"""The formulas and the names of quantities inside any part of a rule file, found by the types of its fields."""

import re
from collections.abc import Callable, Container, Iterator
from functools import cache
from typing import Any, get_args, get_type_hints

from ..language import Expr, parse
from ..language.rewriting import mentioned_names
from .models import Formula, Quantity
from .schema import Frozen, Identifier, Model, Text

Change = Callable[[str], str]

BLANK = re.compile(r"\{(\w+)\}")  # where a text shows a quantity's value


def _holds(annotation: object, wanted: object) -> bool:
    return annotation == wanted or any(_holds(part, wanted) for part in get_args(annotation))


@cache
def _fields_of(model: type, wanted: object) -> frozenset[str]:
    hints = get_type_hints(model, include_extras=True)
    return frozenset(name for name, annotation in hints.items() if _holds(annotation, wanted))


def _texts(value: object, wanted: object, *, is_wanted: bool = False) -> Iterator[str]:
    """The strings in `value` that stand in a field of the type `wanted`."""
    if isinstance(value, str):
        yield from (value,) if is_wanted else ()
    elif isinstance(value, Text):
        yield from BLANK.findall(value.en) if wanted is Identifier else ()
    elif isinstance(value, Frozen):
        for name in value.model_fields_set:
            yield from _texts(getattr(value, name), wanted, is_wanted=name in _fields_of(type(value), wanted))
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item, wanted, is_wanted=is_wanted)


def formulas_in(parts: object) -> Iterator[Expr]:
    """Every formula of a model, or of a tuple or dict of models."""
    return map(parse, _texts(parts, Formula))


def quantities_named_in(parts: object) -> set[str]:
    """The quantities that models name: in formulas, in keys such as a table's columns, and in the blanks of texts."""
    return set(_texts(parts, Identifier)).union(*map(mentioned_names, formulas_in(parts)))


def updated(model: Model, **fields: object) -> Model:
    """A copy with other values, and without what the original has cached."""
    kept = {name: getattr(model, name) for name in model.model_fields_set}
    return type(model).model_construct(**(kept | fields))  # type: ignore[arg-type]


def with_policies_for(quantity: Quantity, names: Container[str]) -> Quantity:
    """A quantity whose `holds` and `recomputes` list only these names."""
    lists = {key: getattr(quantity, key) for key in ("holds", "recomputes")}
    kept = {key: tuple(name for name in listed if name in names) for key, listed in lists.items()}
    return quantity if kept == lists else updated(quantity, **kept)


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
