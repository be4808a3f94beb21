"""The page's files and its own routes, which are private and have no version."""

import json
from dataclasses import asdict
from pathlib import PurePosixPath
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from starlette.responses import PlainTextResponse

from ..api.outputs import SheetOptions, render_sheet
from ..evaluation import Catalogue, Runner
from ..language import parse_symbol
from ..messages import InputError, built_in_folder, entries_of, fault
from ..packs.ruleset import Entry
from ..trace.wording import unit_text
from .advice import remedies, solutions
from .assessment import Assessment
from .drafts import as_field, case_text, read_draft
from .form_words import FormWords
from .guard import SHEET_POLICY, Refusal, Workers, json_response
from .routes import SHEET_TYPES, read_case, runner_or_404
from .uploads import history_text, opened_case

Language = Literal["en", "ja"]
SheetEnding = Literal["html", "pdf", "docx", "xlsx"]

_PREFIX = "page-"
_JSON = ("application/json",)
_FILE = ("application/octet-stream",)
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def page_router(checks: Catalogue, workers: Workers) -> APIRouter:
    routes = APIRouter()
    # Read once, so that no request ever leads to the file system.
    templates = built_in_folder("templates").iterdir()
    files = {file.name: file.read_bytes() for file in templates if file.name.startswith(_PREFIX) and file.is_file()}
    files["page-catalogue.js"] = f"export default {json.dumps(entries_of('common') | entries_of('page'))};".encode()

    @routes.get("/")
    async def index() -> Response:
        return await page_file("index.html")

    @routes.get(f"/{_PREFIX}{{name}}")
    async def page_file(name: str) -> Response:
        media = _MEDIA.get(PurePosixPath(name).suffix)
        if _PREFIX + name not in files or media is None:
            raise Refusal(404, fault(None, "service.no-page-file"))
        headers = {"Content-Security-Policy": SHEET_POLICY} if name == "frame.html" else None
        return Response(files[_PREFIX + name], headers=headers, media_type=media)

    @routes.get("/page/checks")
    def titles(lang: Language = "en") -> Response:
        return json_response([_heading(checks.runner(name), lang) for name in checks.names()])

    @routes.get("/page/checks/{check}")
    def form(check: str, lang: Language = "en") -> Response:
        runner = runner_or_404(checks, check)
        return json_response(_heading(runner, lang) | _form(runner, lang))

    def assessed(body: bytes, language: str) -> Assessment:
        draft = read_draft(body)
        return Assessment(checks.runner(draft.check), draft, language)

    @routes.post("/page/assess")
    async def assess(request: Request, lang: Language = "en") -> Response:
        return await workers.answer(request, lambda body: json_response(assessed(body, lang).answer()), _JSON)

    @routes.post("/page/remedies")
    async def remedy(request: Request, lang: Language = "en") -> Response:
        return await workers.answer(request, lambda body: json_response(remedies(assessed(body, lang))), _JSON)

    @routes.post("/page/solve")
    async def solve(request: Request, name: str, lang: Language = "en") -> Response:
        return await workers.answer(request, lambda body: json_response(solutions(assessed(body, lang), name)), _JSON)

    @routes.post("/page/sheet")
    async def sheet(
        request: Request, ending: Annotated[SheetEnding, Query(alias="format")] = "html", lang: Language = "en"
    ) -> Response:
        def job(body: bytes) -> Response:
            runner, case = read_case(checks, request, body)
            try:
                content = render_sheet(runner.run_one(case), f".{ending}", SheetOptions.of(lang))
            except InputError as error:
                words = FormWords(lang, "page", ruleset=runner.ruleset)
                raise InputError(*(words.sheet_fault(each, case) for each in error.found)) from None
            return Response(content, headers={"Content-Security-Policy": SHEET_POLICY}, media_type=SHEET_TYPES[ending])

        return await workers.answer(request, job, _JSON, queue="sheet")

    @routes.post("/page/open")
    async def open_case(request: Request, ending: str = "") -> Response:
        def job(body: bytes) -> Response:
            return json_response(opened_case(checks, body, ending).model_dump())

        return await workers.answer(request, job, _FILE)

    @routes.post("/page/history")
    async def open_history(request: Request, ending: str = "") -> Response:
        return await workers.answer(request, lambda body: PlainTextResponse(history_text(body, ending)), _FILE)

    @routes.post("/page/save")
    async def save_case(request: Request, ending: Literal["toml", "json"] = "toml") -> Response:
        def job(body: bytes) -> Response:
            draft = read_draft(body)
            return Response(case_text(checks.runner(draft.check), draft, ending), media_type=f"application/{ending}")

        return await workers.answer(request, job, _JSON)

    return routes


def _heading(runner: Runner, language: str) -> dict[str, object]:
    ruleset, info = runner.ruleset, runner.ruleset.info
    sources = (citation.source for citation in ruleset.citations.values() if citation.source_key == info.source)
    return {
        "name": ruleset.name,
        "title": info.title(language),
        "question": info.question and info.question(language),
        "summary": info.summary and info.summary(language),
        "judges": bool(ruleset.criteria),
        "source": next((source.short(language) for source in sources), ""),
    }


def _form(runner: Runner, language: str) -> dict[str, object]:
    return {
        "quantities": {name: _field(runner, entry, language) for name, entry in runner.public.items()},
        "examples": [
            {
                "title": example.title(language) if example.title else key,
                "fields": {name: as_field(runner, name, value).model_dump() for name, value in example.inputs.items()},
            }
            for key, example in runner.ruleset.examples.items()
        ],
    }


def _field(runner: Runner, entry: Entry, language: str) -> dict[str, object]:
    quantity, shape, choices = entry.quantity, runner.shapes[entry.name], entry.quantity.choices
    return {
        "label": quantity.label(language),
        "note": quantity.note and quantity.note(language),
        "symbol": [asdict(glyph) for glyph in parse_symbol(quantity.symbol)],
        "unit": quantity.unit,
        "shownUnit": unit_text(quantity.unit, language),
        "choices": None if choices is None else [(key, label(language)) for key, label in choices.items()],
        "boolean": quantity.boolean,
        "series": shape.axis is not None,
        "single": quantity.single,
        "columns": shape.columns,
        "default": None if quantity.default is None else as_field(runner, entry.name, quantity.default).text,
        "derived": len(quantity.branches) > entry.supplied,
        "supplied": entry.supplied > 0,
        "isName": quantity.reader is not None,
        "isRule": entry.role == "rule",
    }
