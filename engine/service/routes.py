"""The routes of version 1 of the HTTP interface."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Request, Response

from ..api.description import OutlineDescription, describe
from ..api.outputs import SheetOptions, render_sheet
from ..api.schemas import case_schema
from ..errors import InputError, faults_within
from ..evaluation.case import Case
from ..evaluation.catalogue import Catalogue
from ..evaluation.runner import Runner
from ..files import decode
from ..readers.case_file import case_from_mapping
from ..readers.documents import parse_document
from ..trace.json_line import json_line
from .guard import SHEET_POLICY, Workers, check_keys, check_size, media_type
from .openapi import CASE_TYPES, SHEET_TYPES, answers, takes_a_case
from .responses import Refusal, json_response

CheckName = Annotated[str, Path(description="The name of a check.", examples=["fillet-weld"])]


def runner_or_404(checks: Catalogue, name: str) -> Runner:
    try:
        return checks.runner(name)
    except InputError as error:
        raise Refusal(404, *error.found) from None


def router(checks: Catalogue, workers: Workers) -> APIRouter:
    routes = APIRouter(generate_unique_id_function=lambda route: route.name)

    def read_case(request: Request, body: bytes) -> tuple[Runner, Case]:
        with faults_within("body"):
            document = parse_document(decode(body), CASE_TYPES[media_type(request)])
        check_keys(document)
        case = case_from_mapping(document, name="", folder=None)
        runner = checks.runner_for(case)
        check_size(case, runner)
        return runner, case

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
    async def run(request: Request) -> Response:
        """The line that `run --json` prints. A check that fails is still a 200: read `plain_pass`."""

        def job(body: bytes) -> Response:
            runner, case = read_case(request, body)
            return json_response(json_line(runner.run(case)))

        return await workers.answer(request, job, CASE_TYPES)

    @routes.post("/page/sheet", include_in_schema=False)  # where a refusal is in the page's language
    @routes.post("/v1/sheet", **takes_a_case(None))
    async def sheet(
        request: Request,
        ending: Annotated[
            Literal["html", "pdf", "xlsx", "json"], Query(alias="format", description="json is the audit record.")
        ] = "html",
        lang: Literal["en", "ja"] = "en",
        summary: Annotated[bool, Query(description="Only the one-page summary (HTML and PDF).")] = False,
        date: Annotated[
            str | None, Query(description="The date to print; today if left out.", json_schema_extra={"format": "date"})
        ] = None,
    ) -> Response:
        """The calculation sheet, workbook or audit record of one case."""

        def job(body: bytes) -> Response:
            options, (runner, case) = SheetOptions.of(lang, summary, date), read_case(request, body)
            headers = {
                "Content-Disposition": f'attachment; filename="{case.check}.{ending}"',
                "Content-Security-Policy": SHEET_POLICY,
            }
            content = render_sheet(runner.run_one(case), f".{ending}", options)
            return Response(content, headers=headers, media_type=SHEET_TYPES[ending])

        return await workers.answer(request, job, CASE_TYPES, queue="sheet")

    return routes
