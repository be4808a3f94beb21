"""JSON Schemas of each check's case file, and of the line that `run --json` prints."""

import json
from typing import Any

from ..evaluation import PROJECT_FIELDS, Catalogue, Runner
from ..evaluation.case import REVISION_FIELDS
from ..language import Type
from ..messages import built_in_folder
from ..packs.models import Quantity
from ..readers.case_file import FORMAT
from ..units.conversion import scale_between

Schema = dict[str, Any]

DIALECT = "https://json-schema.org/draft/2020-12/schema"
TEXT: Schema = {"type": "string"}
NUMBER: Schema = {"type": "number"}


def array_of(items: Schema, **more: object) -> Schema:
    return {"type": "array", "items": items, **more}


def object_of(required: dict[str, Schema], optional: dict[str, Schema] | None = None, **more: object) -> Schema:
    return {"type": "object", "properties": required | (optional or {}), "required": list(required), **more}


def table_of(values: Schema, **more: object) -> Schema:
    return {"type": "object", **more, "additionalProperties": values}


def case_schema(runner: Runner, *, files: bool = True, home: str = "#") -> Schema:
    """The schema of a check's cases, without units, limits or missing inputs. `home` is its place in its document."""
    ruleset = runner.ruleset
    forms: dict[str, Schema] = {}
    inputs = {}
    for name, entry in runner.public.items():
        quantity, shape = entry.quantity, runner.shapes[name]
        if quantity.is_number:
            form, schema = _numbers(quantity, shape, files)
            forms[form] = schema
            accepted = {"$ref": f"{home}/$defs/{form}"}
        else:
            accepted = _choices(quantity, shape)
        inputs[name] = _about(quantity, overrides=entry.role == "rule") | accepted
    any_name, note = {"$ref": f"{home}/$defs/name"}, {"type": ["string", "integer"]}
    revision = object_of({"revision": note}, dict.fromkeys(REVISION_FIELDS[1:], note), additionalProperties=False)
    details: dict[str, Schema] = {**dict.fromkeys(PROJECT_FIELDS, note), "revisions": array_of(revision)}
    optional: dict[str, Schema] = {
        "format": {"const": FORMAT},
        "inputs": object_of({}, inputs, additionalProperties=False),
        "want": {
            "description": "The quantities to compute: a list, or a table of name and unit.",
            "anyOf": [array_of(any_name), table_of({"type": ["string", "null"]}, propertyNames=any_name)],
        },
        "project": object_of({}, details, additionalProperties=False),
        "comments": {"description": "The designer's comments, by breached quantity or remark."} | table_of(note),
    }
    return {
        "$schema": DIALECT,
        "title": f"A case of {ruleset.name}",
        "description": ruleset.info.title.en,
        **object_of({"check": {"const": ruleset.name}}, optional, additionalProperties=False),
        "$defs": {"name": {"enum": list(runner.public)}, **forms},
    }


def _about(quantity: Quantity, *, overrides: bool) -> Schema:
    about: Schema = {"title": quantity.label.en}
    if overrides:
        about["description"] = "Overrides its rule."
    if quantity.unit:
        about["x-unit"] = quantity.unit
    return about if quantity.default is None else about | {"default": quantity.default}


def _choices(quantity: Quantity, shape: Type) -> Schema:
    if quantity.reader:
        return TEXT
    word: Schema = {"type": "boolean"}
    if quantity.choices is not None:
        labels = (text for label in quantity.choices.values() for text in (label.en, label("ja")))
        word = {"enum": list(dict.fromkeys((*quantity.choices, *labels)))}
    if not shape.axis:
        return word
    return {"anyOf": [word, array_of(word, minItems=1)]} if quantity.single else array_of(word, minItems=1)


def _numbers(quantity: Quantity, shape: Type, files: bool) -> tuple[str, Schema]:
    """The ways to write a number or series, under a name that every quantity of that form shares."""
    is_pure = scale_between("", quantity.unit) is not None
    row = array_of(NUMBER, minItems=shape.columns, maxItems=shape.columns) if shape.columns else NUMBER
    fewest = quantity.length or quantity.min_length
    count = {"minItems": fewest} | ({"maxItems": fewest} if quantity.length else {})
    rows = array_of(row, **count)
    table = {"values": rows} if is_pure else {"values": rows, "unit": TEXT}
    ways = [object_of(table, {"unit": TEXT}, additionalProperties=False)]
    file = {"description": "A column of a file, relative to the case file."} | object_of({"file": TEXT})
    ways += [rows] * is_pure + [array_of(TEXT, **count)] * (not shape.columns) + [file] * files
    if not shape.axis or quantity.single:
        ways = [{"type": ["string", "number"]} if is_pure else TEXT, *ways]
    name = "pure" if is_pure else "measured"
    one = "A number" if is_pure else 'A number with its unit, such as "9 mm"'
    if not shape.axis:
        return name, {"description": f"{one}. An array makes one case an element.", "anyOf": ways}
    name += f"-series-{fewest}{'' if quantity.length else '-or-more'}" + (f"-by-{shape.columns}" * bool(shape.columns))
    return name + "-or-single" * quantity.single, {"description": "A series.", "anyOf": ways}


def result_schema(*, errors: bool = True) -> Schema:
    """The schema of a line of `run --json`. Later releases may add keys, so none is forbidden."""
    result = json.loads((built_in_folder("templates") / "schema-result.json").read_bytes())
    result["properties"]["steps"] = array_of(_step_schema(), description="With --trace: every step, in order.")
    body = {"oneOf": [result, object_of({"error": TEXT}, description="Bad input.")]} if errors else result
    return {"$schema": DIALECT, "title": "A result", **body}


def _step_schema() -> Schema:
    notation = object_of(dict.fromkeys(("text", "latex", "mathml"), TEXT))
    integer: Schema = {"type": "integer"}
    citation = dict.fromkeys(("key", "source", "place", "record", "origin"), TEXT) | {"errata": array_of(TEXT)}
    return object_of(
        {
            "number": integer,
            **dict.fromkeys(("name", "label", "unit", "shown", "origin"), TEXT),
            "symbol": notation,
            **dict.fromkeys(("formula", "substituted", "condition"), notation | {"type": ["object", "null"]}),
            "value": {"type": ["number", "string", "boolean", "array", "null"]},
            "reads": array_of(integer),
            "citations": array_of(object_of(citation)),
            "outside": {"type": "boolean"},
            "worked_for": {"type": ["string", "null"]},
            "row": {"type": ["integer", "null"]},
        }
    )


def schema_text(schema: Schema) -> str:
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


def schema_files(checks: Catalogue) -> dict[str, str]:
    """The text of every schema, by file name."""
    cases = {f"case-{name}.schema.json": case_schema(checks.runner(name)) for name in checks.names()}
    return {name: schema_text(schema) for name, schema in (cases | {"result.schema.json": result_schema()}).items()}
