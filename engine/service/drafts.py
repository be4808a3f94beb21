"""A draft, which is a case as the page holds it, typed or pasted, and its conversion to and from a case file."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from ..api.toml_text import toml_pair
from ..evaluation import Runner, read_input
from ..messages import Fault, InputError
from ..packs.schema import validated
from ..readers import documents
from ..readers.case_file import FORMAT
from ..readers.pasted import read_pasted
from ..units.conversion import scale_in
from ..units.unit import parse_unit, printed_unit, split_quantity
from .form_fields import FormFields, form_fields, ways_to
from .guard import MAX_KEYS

# Saved for an input whose way is chosen, but which is empty. Left out, the file would run by another way.
LEFT_EMPTY = ""
_LIMITED = Field(max_length=MAX_KEYS)


class FieldText(BaseModel):
    text: str = ""
    unit: str | None = None  # of a series; None is the quantity's own
    verbatim: bool = False  # the text is the JSON of an opened value that the form cannot spell
    aside: bool = False  # kept, but left out of the case


class Draft(BaseModel):
    check: str
    fields: Annotated[dict[str, FieldText], _LIMITED] = {}
    chosen: Annotated[list[str], _LIMITED] = []  # inputs whose way the user selected, even while they are empty
    implied: Annotated[list[str], _LIMITED] = []  # inputs that were entered because a method demanded them
    want: Annotated[dict[str, str | None], _LIMITED] = {}
    project: Annotated[dict[str, str], _LIMITED] = {}
    revisions: Annotated[list[dict[str, str]], _LIMITED] = []  # of an opened file; carried along, with no field
    comments: Annotated[dict[str, str], _LIMITED] = {}

    @property
    def filled(self) -> dict[str, FieldText]:
        return {name: typed for name, typed in self.fields.items() if typed.text.strip() and not typed.aside}


def read_draft(body: bytes) -> Draft:
    return validated(Draft, body, documents.MAX_FAULTS)


@dataclass
class FieldValues:
    """The inputs as a case file spells them. A series that cannot be read stays as its text."""

    inputs: dict[str, object] = field(default_factory=dict)
    faults: dict[str, tuple[Fault, ...]] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)


def read_fields(runner: Runner, fields: Mapping[str, FieldText]) -> FieldValues:
    reading = FieldValues()
    for name, typed in fields.items():
        try:
            reading.inputs[name], reading.headings[name] = _case_value(runner, name, typed)
        except InputError as error:
            reading.faults[name] = error.within(name).found
            unit = typed.unit if typed.unit is not None or name not in runner.public else _unit(runner, name)
            reading.inputs[name] = {"values": typed.text, "unit": unit or ""}
    return reading


def routed(runner: Runner, draft: Draft) -> tuple[Draft, FormFields]:
    """A draft's form, and the draft with whatever only another method demanded set aside."""
    public, filled = runner.public, draft.filled
    worded = {name: typed for name, typed in filled.items() if name in public and not public[name].quantity.is_number}
    choices = runner.read_inputs(read_fields(runner, worded).inputs)[0]
    present = {*filled, *draft.chosen, *draft.implied} & public.keys()
    form = form_fields(runner, choices, present, draft.want)
    undemanded = present.intersection(draft.implied).difference(draft.chosen, form.demanded)
    lapsed = {name for name in undemanded if name in form.chosen or _has_fallback(runner, name)}
    lapsed |= present.difference(filled, form.chosen)
    if lapsed:
        lapsed -= form_fields(runner, choices, present - lapsed, draft.want).main
        form = form_fields(runner, choices, present - lapsed, draft.want)
    aside = {name: filled[name].model_copy(update={"aside": True}) for name in lapsed & filled.keys()}
    return draft.model_copy(update={"fields": draft.fields | aside}), form


def _has_fallback(runner: Runner, name: str) -> bool:
    """Whether some method calculates a quantity unasked, so that a given value would override it."""
    return any(not way.openers for way in ways_to(runner.public[name], runner.ruleset))


def _unit(runner: Runner, name: str) -> str:
    return runner.public[name].quantity.unit


def _case_value(runner: Runner, name: str, typed: FieldText) -> tuple[object, str]:
    """A field's value as a case file holds it, and the heading of a pasted series."""
    text = typed.text.strip()
    if typed.verbatim:
        value = documents.parse_document(f'{{"value": {text}}}', ".json")["value"]
        if fault := next(documents.value_faults(value, "value"), None):
            raise InputError(fault)
        return value, ""
    if name not in runner.public:
        return text, ""
    quantity, shape = runner.public[name].quantity, runner.shapes[name]
    if not quantity.is_number:
        words = [{"true": True, "false": False}.get(w, w) if quantity.boolean else w for w in text.splitlines()]
        return words if len(words) > 1 or (shape.axis and not quantity.single) else words[0], ""
    if not shape.axis:
        return (f"{text} {quantity.unit}".strip() if _takes_shown_unit(text, quantity.unit) else text), ""
    unit = quantity.unit if typed.unit is None else typed.unit.strip()
    values, heading = read_pasted(typed.text, unit, shape.columns)
    if quantity.single and len(values) == 1 and not shape.columns:
        return f"{_digits(values[0])} {unit}".strip(), heading
    return {"values": values, "unit": unit}, heading


def _is_bare_number(text: str) -> bool:
    try:
        return not split_quantity(text)[1]
    except InputError:
        return False


def _takes_shown_unit(text: str, unit: str) -> bool:
    """Whether a text is a bare number. Beside "%", a fraction such as 1/200 is the ratio itself."""
    return _is_bare_number(text) and not (unit == "%" and split_quantity(text)[2])


def has_unit(typed: FieldText, shown_unit: str) -> bool:
    """Whether a single value that could be read brings a unit of its own."""
    return typed.unit is None and not typed.verbatim and not _takes_shown_unit(typed.text, shown_unit)


def _digits(number: object) -> str:
    return repr(number).removesuffix(".0")


def as_field(runner: Runner, name: str, value: object) -> FieldText:
    """An opened value in the form's spelling, if that reads back the same; otherwise verbatim."""
    if name in runner.public:
        quantity, shape = runner.public[name].quantity, runner.shapes[name]
        if shape.axis and isinstance(value, Mapping) and value.keys() == {"values", "unit"}:
            text, unit = value["values"], value["unit"]
            if isinstance(text, str) and text.strip() and isinstance(unit, str):
                return FieldText(text=text, unit=unit)  # saved from the page while it could not be read
        with suppress(InputError):
            meant = read_input(value, quantity, shape)
            typed = _as_text(runner, name, value, meant)
            again = read_input(_case_value(runner, name, typed)[0], quantity, shape)
            if np.shape(again) == np.shape(meant) and (
                np.allclose(again, meant, rtol=1e-14, atol=0) if quantity.is_number else np.all(again == meant)
            ):
                return typed
    return FieldText(text=json.dumps(value, ensure_ascii=False, default=str), verbatim=True)


def _as_text(runner: Runner, name: str, value: object, meant: Any) -> FieldText:
    """A case file's `value` as one would type it. `meant` is the same value in the engine's units."""
    quantity = runner.public[name].quantity
    if not quantity.is_number:
        words = value if isinstance(value, list) else [meant]
        return FieldText(text="\n".join(str(word).lower() if isinstance(word, bool) else word for word in words))
    scale = scale_in(quantity.unit)
    if np.ndim(meant):
        unit = value.get("unit", "") if isinstance(value, Mapping) else quantity.unit
        rows = value["values"] if isinstance(value, Mapping) else scale.outward(meant).tolist()
        lines = ("\t".join(map(_digits, row)) if isinstance(row, list) else _digits(row) for row in rows)
        return FieldText(text="\n".join(lines), unit=unit)
    if isinstance(value, str):
        own = parse_unit(quantity.unit)
        for unit in (quantity.unit, printed_unit(own), printed_unit(own, "ja")):
            if value.endswith(unit) and _is_bare_number(number := value.removesuffix(unit).strip()):
                return FieldText(text=number)
        if not _is_bare_number(value) and not runner.shapes[name].axis:
            return FieldText(text=value)
    # In a file a bare 0.036 is a ratio, but beside "%" in the form it must read 3.6.
    return FieldText(text=f"{scale.outward(meant):.15g}")


def case_document(draft: Draft, inputs: Mapping[str, object]) -> dict[str, Any]:
    project = {**draft.project, "revisions": draft.revisions}
    tables = {
        "project": {key: value for key, value in project.items() if value},
        "inputs": dict(inputs),
        "want": draft.want,
        "comments": {key: text for key, text in draft.comments.items() if text},
    }
    return {"format": FORMAT, "check": draft.check} | {key: table for key, table in tables.items() if table}


def case_text(runner: Runner, draft: Draft, ending: str) -> str:
    """The text of a draft's case file. In TOML, what is set aside follows the inputs as comments."""
    draft, form = routed(runner, draft)
    empty = [name for name in (*draft.chosen, *draft.implied) if name in form.chosen and name not in draft.filled]
    document = case_document(draft, read_fields(runner, draft.filled).inputs | dict.fromkeys(empty, LEFT_EMPTY))
    if ending == "json":
        return json.dumps(document, ensure_ascii=False, indent=2) + "\n"
    aside = read_fields(runner, {name: t for name, t in draft.fields.items() if t.aside and t.text.strip()}).inputs
    want = {
        name: _unit(runner, name) if unit is None and name in runner.public else unit or ""
        for name, unit in draft.want.items()
    }
    lines = [toml_pair(key, document[key]) for key in ("format", "check")]
    for key in ("project", "inputs", "want", "comments"):
        table = want if key == "want" else document.get(key, {})
        if table or key == "inputs":
            lines += [f"\n[{key}]", *(toml_pair(name, value) for name, value in table.items())]
        if key == "inputs":
            lines += ["# " + toml_pair(name, value).replace("\n", "\n# ") for name, value in aside.items()]
    return "\n".join(lines) + "\n"
