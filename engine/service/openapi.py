"""The OpenAPI description. Bodies are read by the case reader, so their schemas are added here, from the rules."""

from typing import Any

from fastapi import FastAPI, Response
from fastapi.openapi.utils import get_openapi

from ..api.description import CATALOGUE_FORMAT
from ..api.schemas import TEXT, Schema, array_of, case_schema, object_of, result_schema, table_of
from ..evaluation.catalogue import Catalogue
from . import guard

CASE_TYPES = {"application/json": ".json", "application/toml": ".toml"}
SHEET_TYPES = {
    "html": "text/html",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
_HOME = "#/components/schemas/"
_REFUSALS: dict[int | str, str] = {
    403: "The Host header is not this service's, or a page of another site sent the request.",
    404: "There is no such check.",
    408: f"The body did not arrive within {guard.MAX_BODY_SECONDS} s.",
    413: f"The body is larger than {guard.MAX_BODY_BYTES} bytes.",
    415: "The body is not declared as JSON or TOML.",
    422: f"Bad input, which includes a file's name, over {guard.MAX_ROWS} rows and over {guard.MAX_CASES} cases.",
    429: f"{guard.MAX_REQUESTS} requests are already in hand.",
    "default": "Any other refusal.",
}


def _named(name: str) -> Schema:
    return {"$ref": _HOME + name}


def _json(description: str, name: str) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": _named(name)}}}


def answers(schema: str | None, *refusals: int) -> dict[int | str, dict[str, Any]]:
    """A route's responses: the named schema, or a sheet if there is none, and the given refusals."""
    sheet = {"description": "The file.", "content": {media: {} for media in SHEET_TYPES.values()}}
    statuses: tuple[int | str, ...] = (403, *refusals, "default")
    refused = {status: _json(_REFUSALS[status], "Refusal") for status in statuses}
    return {200: _json("The answer.", schema) if schema else sheet, **refused}


def takes_a_case(schema: str | None) -> dict[str, Any]:
    """The options of a route whose body is a case."""
    body = {"required": True, "content": {media: {"schema": _named("Case")} for media in CASE_TYPES}}
    return {
        "response_class": Response,
        "responses": answers(schema, 408, 413, 415, 422, 429),
        "openapi_extra": {"requestBody": body},
    }


def document(app: FastAPI, checks: Catalogue) -> dict[str, Any]:
    about = "Fracture checks for steel joints and members. Within /v1, keys may be added, but none changes."
    described = get_openapi(title=app.title, version=app.version, description=about, routes=app.routes)
    homes = {name: f"Case-{name}" for name in checks.names()}
    schemas = {
        **{home: case_schema(checks.runner(name), files=False, home=_HOME + home) for name, home in homes.items()},
        "Case": {
            "oneOf": [_named(home) for home in homes.values()],
            "discriminator": {"propertyName": "check", "mapping": {name: _HOME + h for name, h in homes.items()}},
        },
        "Result": result_schema(errors=False),
        "Refusal": object_of({"error": TEXT, "faults": array_of(TEXT, minItems=1)}),
        "JsonSchema": {"type": "object", "description": "A JSON Schema, draft 2020-12."},
        **_catalogue_schemas(),
    }
    for schema in schemas.values():
        schema.pop("$schema", None)
    examples = {
        name: {"value": {"check": name, "inputs": example.inputs}}
        for name in checks.names()
        for example in list(checks.runner(name).ruleset.examples.values())[:1]
    }
    described["paths"]["/v1/run"]["post"]["requestBody"]["content"]["application/json"]["examples"] = examples
    return described | {"components": {"schemas": schemas}}


def _catalogue_schemas() -> dict[str, Schema]:
    """The schemas of what api/description.py returns."""

    def or_null(schema: Schema) -> Schema:
        return {"anyOf": [schema, {"type": "null"}]}

    text, names, truth = _named("Text"), array_of(TEXT), {"type": "boolean"}
    note, formula = or_null(text), or_null(TEXT)
    condition = {"when": formula, "cite": names}
    outline = {"format": {"const": CATALOGUE_FORMAT}, "name": TEXT, "title": text, "summary": note}
    quantity: dict[str, Schema] = {
        "name": TEXT,
        "public": truth,
        "symbol": TEXT,
        "label": text,
        "note": note,
        "type": {"enum": ["number", "choice", "boolean"]},
        "unit": TEXT,
        "choices": or_null(table_of(text)),
        "series": truth,
        "columns": {"type": ["integer", "null"]},
        "default": {"type": ["string", "number", "boolean", "null"]},
        "cases": array_of(object_of({"formula": formula, "unattainable": note, "refuse": note} | condition)),
        "cite": names,
        "replaced_by": or_null(TEXT),
    }
    erratum = object_of({"printed": note, "used": note, "evidence": note})
    check: dict[str, Schema] = {
        "basis": note,
        "results": names,
        "optional_results": names,
        "inputs": array_of(_named("Quantity")),
        "rules": array_of(_named("Quantity")),
        "limits": array_of(object_of({"quantity": TEXT, "basis": TEXT, "holds": TEXT, "note": note} | condition)),
        "verdict": array_of(object_of({"name": TEXT, "label": text, "holds": TEXT} | condition)),
        "remarks": array_of(object_of({"name": TEXT, "kind": TEXT, "text": text} | condition)),
        "clauses": table_of(object_of({"place": text, "text": note, "origin": TEXT, "errata": table_of(erratum)})),
        "sources": table_of(text),
    }
    return {
        "Text": object_of({"en": TEXT, "ja": TEXT}),
        "Quantity": object_of(quantity),
        "Checks": array_of(object_of(outline)),
        "Check": object_of(outline | check),
    }
