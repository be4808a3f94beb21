"""Version 1 of the HTTP interface: its routes and their OpenAPI description, whose schemas come from the rules."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, FastAPI, Path, Query, Request, Response
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from ..api.description_json import CheckDescription, OutlineDescription, describe
from ..api.limits import Limits, LimitsLine
from ..api.outputs import SheetOptions, render_sheet
from ..api.schemas import TEXT, Schema, array_of, case_schema, object_of, result_schema
from ..api.steps import line_with_steps
from ..evaluation import Case, Catalogue, Runner
from ..files import decode
from ..messages import InputError, faults_within
from ..readers.case_file import case_from_mapping
from ..readers.documents import parse_document
from ..studies.limits import Surveyed
from ..trace.json_line import json_line
from . import guard
from .guard import SHEET_POLICY, Refusal, Workers, check_keys, check_size, json_response, media_type

CASE_TYPES = {"application/json": ".json", "application/toml": ".toml"}
SHEET_TYPES = {
    "html": "text/html",
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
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
    503: f"The answer was not ready within {guard.MAX_WORK_SECONDS} s, and the work was dropped.",
    "default": "Any other refusal.",
}
CheckName = Annotated[str, Path(description="The name of a check.", examples=["fillet-weld"])]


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
        "responses": answers(schema, 408, 413, 415, 422, 429, 503),
        "openapi_extra": {"requestBody": body},
    }


def openapi_document(app: FastAPI, checks: Catalogue) -> Schema:
    about = "Fracture checks for steel joints and members. Within /v1, keys may be added, but none changes."
    described = get_openapi(title=app.title, version=app.version, description=about, routes=app.routes)
    _, from_models = models_json_schema(
        [(CheckDescription, "serialization"), (OutlineDescription, "serialization")],
        ref_template=_HOME + "{model}",
        schema_generator=_ShortNames,
    )
    limits = TypeAdapter(LimitsLine).json_schema(ref_template=_HOME + "{model}")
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
        **limits.pop("$defs"),
        "Limits": limits,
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


def runner_or_404(checks: Catalogue, name: str) -> Runner:
    try:
        return checks.runner(name)
    except InputError as error:
        raise Refusal(404, *error.found) from None


def read_case(checks: Catalogue, request: Request, body: bytes) -> tuple[Runner, Case]:
    with faults_within("body"):
        document = parse_document(decode(body), CASE_TYPES[media_type(request)])
    check_keys(document)
    case = case_from_mapping(document, name="", folder=None)
    runner = checks.runner_for(case)
    check_size(case, runner)
    return runner, case


def router(checks: Catalogue, workers: Workers) -> APIRouter:
    routes = APIRouter(generate_unique_id_function=lambda route: route.name)

    @routes.get("/v1/checks", responses=answers("Checks"))
    def list_checks() -> Response:
        """The name, title and summary of every check."""
        return json_response([describe(checks.runner(name), OutlineDescription) for name in checks.names()])

    @routes.get("/v1/checks/{check}", responses=answers("Check", 404))
    def describe_check(check: CheckName) -> Response:
        """A check's inputs, rules, limits and citations, as `checks CHECK --json` prints them."""
        return json_response(describe(runner_or_404(checks, check)))

    @routes.get("/v1/checks/{check}/schema", responses=answers("JsonSchema", 404))
    def get_case_schema(check: CheckName) -> Response:
        """The JSON Schema of the cases that this service takes for a check."""
        return json_response(case_schema(runner_or_404(checks, check), files=False))

    @routes.post("/v1/run", **takes_a_case("Result"))
    async def run(
        request: Request,
        trace: Annotated[bool, Query(description="Add `steps`, for a single case.")] = False,
        lang: Annotated[Literal["en", "ja"], Query(description="The language of the steps.")] = "en",
    ) -> Response:
        """The line that `run --json` prints. A check that fails is still a 200: read `plain_pass`."""

        def job(body: bytes) -> Response:
            runner, case = read_case(checks, request, body)
            return json_response(line_with_steps(runner.run_one(case), lang) if trace else json_line(runner.run(case)))

        return await workers.answer(request, job, CASE_TYPES)

    @routes.post("/v1/limits", **takes_a_case("Limits"))
    async def limits(request: Request) -> Response:
        """What `limits --json` prints: every validity limit, on whatever inputs are there. A breach is still a 200."""

        def job(body: bytes) -> Response:
            return json_response(Limits(Surveyed(*read_case(checks, request, body))).to_dict())

        return await workers.answer(request, job, CASE_TYPES)

    @routes.post("/v1/sheet", **takes_a_case(None))
    async def sheet(
        request: Request,
        ending: Annotated[
            Literal["html", "pdf", "docx", "xlsx", "json"],
            Query(alias="format", description="json is the audit record."),
        ] = "html",
        lang: Literal["en", "ja"] = "en",
        summary: Annotated[bool, Query(description="Only the one-page summary (HTML, PDF and Word).")] = False,
        full: Annotated[bool, Query(description="Every step, clause and erratum (HTML, PDF and Word).")] = False,
        date: Annotated[
            str | None, Query(description="The date to print; today if left out.", json_schema_extra={"format": "date"})
        ] = None,
    ) -> Response:
        """The calculation sheet, workbook or audit record of one case."""

        def job(body: bytes) -> Response:
            options, (runner, case) = SheetOptions.of(lang, summary, date, full), read_case(checks, request, body)
            headers = {
                "Content-Disposition": f'attachment; filename="{case.check}.{ending}"',
                "Content-Security-Policy": SHEET_POLICY,
            }
            content = render_sheet(runner.run_one(case), f".{ending}", options)
            return Response(content, headers=headers, media_type=SHEET_TYPES[ending])

        return await workers.answer(request, job, CASE_TYPES, queue="sheet")

    return routes
