"""The OpenAPI description. Bodies are read by the case reader, so their schemas are added here, from the rules."""

from typing import Any

from fastapi import FastAPI, Response
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from ..api.description import CheckDescription, OutlineDescription
from ..api.schemas import TEXT, Schema, array_of, case_schema, object_of, result_schema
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


class _ShortNames(GenerateJsonSchema):
    def normalize_name(self, name: str) -> str:
        return super().normalize_name(name).removesuffix("Description")


def _named(name: str) -> Schema:
    return {"$ref": _HOME + name}


def _json(description: str, name: str) -> Schema:
    return {"description": description, "content": {"application/json": {"schema": _named(name)}}}


def answers(schema: str | None, *refusals: int) -> dict[int | str, Schema]:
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


def document(app: FastAPI, checks: Catalogue) -> Schema:
    about = "Fracture checks for steel joints and members. Within /v1, keys may be added, but none changes."
    described = get_openapi(title=app.title, version=app.version, description=about, routes=app.routes)
    _, from_models = models_json_schema(
        [(CheckDescription, "serialization"), (OutlineDescription, "serialization")],
        ref_template=_HOME + "{model}",
        schema_generator=_ShortNames,
    )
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
        "Checks": array_of(_named("Outline")),
        **from_models["$defs"],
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
