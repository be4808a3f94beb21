"""The application and the server that runs it, with the page's files and its own routes, which have no version."""

import errno
import json
import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from ipaddress import ip_address
from itertools import islice
from pathlib import PurePosixPath
from typing import Any, Literal

import uvicorn
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from ..evaluation import Catalogue, Runner
from ..files import decode
from ..language import parse_symbol
from ..messages import InputError, Message, built_in_folder, entries_of, fault, quoted
from ..packs.ruleset import Entry
from ..readers import documents
from ..readers.case_file import case_from_mapping
from ..trace.wording import unit_text
from ..version import __version__
from . import routes
from .assessment import Assessment
from .drafts import Draft, as_field, case_text, read_draft
from .guard import SHEET_POLICY, Refusal, SiteGuard, Workers, check_keys, json_response, refuse
from .routes import runner_or_404

Language = Literal["en", "ja"]

_PREFIX = "page-"
_JSON = ("application/json",)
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

    @routes.post("/page/assess")
    async def assess(request: Request, lang: Language = "en") -> Response:
        def job(body: bytes) -> Response:
            draft = read_draft(body)
            return json_response(Assessment(checks.runner(draft.check), draft, lang).answer())

        return await workers.answer(request, job, _JSON)

    @routes.post("/page/open")
    async def open_case(request: Request, ending: str = "") -> Response:
        def job(body: bytes) -> Response:
            return json_response(_opened(checks, documents.parse_document(decode(body), ending)).model_dump())

        return await workers.answer(request, job, ("application/octet-stream",))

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


def _opened(checks: Catalogue, document: dict[str, Any]) -> Draft:
    """The draft of a case file. A bad input does not stop it from opening: it is shown in its field."""
    check_keys(document)
    inputs = document.get("inputs", {})
    case = case_from_mapping(document | {"inputs": {}} if isinstance(inputs, dict) else document, name="", folder=None)
    if faults := list(islice(documents.value_faults(inputs), documents.MAX_FAULTS)):
        raise InputError(*faults)
    runner = checks.runner_for(case)
    return Draft(
        check=case.check,
        fields={name: as_field(runner, name, value) for name, value in inputs.items()},
        want=dict(case.want),
        project=dict(case.project),
        comments=dict(case.comments),
    )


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
