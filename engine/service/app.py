"""The application and the server that runs it, with the page's files and its own routes, which have no version."""

import errno
import json
import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from ipaddress import ip_address
from pathlib import PurePosixPath
from typing import Annotated, Literal

import uvicorn
from fastapi import APIRouter, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp

from ..api.outputs import SheetOptions, render_sheet
from ..evaluation import Catalogue, Runner
from ..language import parse_symbol
from ..messages import InputError, Message, built_in_folder, entries_of, fault, quoted
from ..packs.ruleset import Entry
from ..trace.wording import unit_text
from ..version import __version__
from . import routes
from .advice import remedies, solutions
from .assessment import Assessment
from .drafts import as_field, case_text, read_draft
from .form_words import FormWords
from .guard import SHEET_POLICY, Refusal, SiteGuard, Workers, json_response, refuse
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
                content = render_sheet(runner.run_one(case), f".{ending}", SheetOptions.of(lang, False, None, False))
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


def create_app(checks: Catalogue, *, names: Iterable[str] = (), is_private: bool = True) -> ASGIApp:
    """The application. `names` are what the Host header may say, besides localhost and an address."""
    # FastAPI's own documentation pages load scripts from other sites.
    app = FastAPI(title="steelclause", version=__version__, openapi_url=None, redirect_slashes=False)
    workers = Workers()
    app.include_router(routes.router(checks, workers))
    app.include_router(page_router(checks, workers), include_in_schema=False)
    app.get("/v1/openapi.json", include_in_schema=False)(lambda: json_response(routes.openapi_document(app, checks)))
    for kind in (InputError, Refusal, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, refuse)
    return SiteGuard(app, names, is_private)


class Server:
    """Loads every check and takes its port at once, so that a bad pack or a busy port is reported before it runs."""

    def __init__(self, checks: Catalogue, host: str, port: int) -> None:
        for name in checks.names():
            checks.runner(name)
        self._socket = _listen(host, port)
        # Otherwise each answer on a kept connection waits some 40 ms for an acknowledgement.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address, port = self._socket.getsockname()[:2]
        self.is_private = ip_address(address).is_loopback
        shown = "localhost" if ip_address(address).is_unspecified else f"[{host}]" if ":" in host else host
        self.url = f"http://{shown}:{port}/"
        names = [host] if self.is_private else [host, socket.gethostname()]
        app = create_app(checks, names=names, is_private=self.is_private)
        config = uvicorn.Config(
            app, log_level="warning", ws="none", lifespan="off", proxy_headers=False, timeout_graceful_shutdown=5
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        with self._socket, suppress(KeyboardInterrupt):
            self._uvicorn.run([self._socket])

    def stop(self) -> None:
        self._uvicorn.should_exit = True


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():
        raise InputError(fault("--host", "service.no-host"))
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        # create_server appends the address to the system's text, and the message names it already.
        text = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        is_taken = getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES)
        cause = Message("service.port-taken" if is_taken else "service.bad-host", text=text)
        raise InputError(fault(None, "service.cannot-listen", host=quoted(host), port=port, cause=cause)) from None
