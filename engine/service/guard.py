"""Which requests the service takes, how much and how many at once, and the one form in which it refuses the rest."""

import asyncio
import json
import re
import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from ipaddress import ip_address

import anyio
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..evaluation import Case, Runner
from ..messages import Fault, InputError, fault, quoted
from ..progress import watched_by

MAX_BODY_BYTES = 4 * 2**20
MAX_PAGE_BYTES = 16 * 2**20  # the page must open any case that it has saved
MAX_BODY_SECONDS = 30
MAX_KEYS = 500
MAX_TEXT_LENGTH = 10_000
MAX_ROWS = 20_000
MAX_CASES = 100  # each may need nested searches
MAX_CASE_ROWS = 100_000
MAX_REQUESTS = 64
MAX_RUNS = 8  # at once, so that a short case need not wait for a few long ones
MAX_WORK_SECONDS = 30  # waiting included

PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A sheet carries its own styles and fonts, and never a script.
SHEET_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; font-src data:; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
_HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


class Refusal(Exception):
    """A request that is turned down for something other than the content of its case."""

    def __init__(self, status: int, *faults: Fault) -> None:
        self.status, self.faults = status, faults


def json_response(data: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    # Escaped to ASCII, as `run --json` does: a message may quote half of a Unicode character.
    return Response(json.dumps(data, allow_nan=False), status, headers, "application/json")


async def refuse(request: Request, error: Exception) -> Response:
    """The answer to any error. It is in English for programs, and in the language asked for under /page."""
    headers = None
    match error:
        case Refusal(status=status, faults=faults):
            headers = {"Retry-After": "1"} if status == 429 else None
        case InputError(found=faults):
            status = 422
        case RequestValidationError():
            status, faults = 422, tuple(fault(e["loc"][-1], "service.bad-query", text=e["msg"]) for e in error.errors())
        case HTTPException(status_code=status):
            faults, headers = (fault(None, "service.no-route", text=error.detail),), dict(error.headers or {})
        case _:
            status, faults = 500, (fault(None, "service.internal"),)
    is_japanese = request.scope["path"].startswith("/page/") and request.query_params.get("lang") == "ja"
    lines = [each("ja" if is_japanese else "en") for each in faults]
    return json_response({"error": "\n".join(lines), "faults": lines}, status, headers)


class SiteGuard:
    """Middleware that refuses requests made by other sites, and adds the security headers to every answer."""

    def __init__(self, app: ASGIApp, names: Iterable[str], is_private: bool) -> None:
        self.app, self.is_private = app, is_private
        self.names = {"localhost", *(name.lower() for name in names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        objection = self._objection(scope) if scope["type"] == "http" else None
        answer = await refuse(Request(scope), Refusal(403, objection)) if objection else self.app
        await answer(scope, receive, send_with_headers)

    def _objection(self, scope: Scope) -> Fault | None:
        headers = Request(scope).headers
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return fault("Host", "service.foreign-host", host=quoted(host))
        follows_a_link = (scope["method"], scope["path"], headers.get("sec-fetch-dest")) == ("GET", "/", "document")
        foreign_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not follows_a_link
        if foreign_site or headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return fault("Origin", "service.foreign-site")
        return None

    def _is_ours(self, host: str) -> bool:
        """Whether the Host header is allowed. Unknown names are not: any site can point its name at this machine."""
        found = _HOST.fullmatch(host)
        if not found:
            return False
        name = found[1] or found[2]
        try:
            return ip_address(name).is_loopback or not self.is_private
        except ValueError:
            return name in self.names


class Workers:
    """Runs jobs in threads. Sheets have a queue of their own, so that a PDF never delays a verdict."""

    def __init__(self) -> None:
        self._admitted = 0
        self._queues = {"run": anyio.CapacityLimiter(MAX_RUNS), "sheet": anyio.CapacityLimiter(1)}

    async def answer(
        self, request: Request, job: Callable[[bytes], Response], types: Collection[str], queue: str = "run"
    ) -> Response:
        """Read a body of one of the media `types`, and answer with what `job` makes of it."""
        if media_type(request) not in types:
            raise Refusal(415, fault("Content-Type", "service.wrong-type", types=list(types)))
        if self._admitted >= MAX_REQUESTS:
            raise Refusal(429, fault(None, "service.busy", most=MAX_REQUESTS))
        self._admitted += 1
        try:
            return await _while_awaited(request, job, await _read_body(request), self._queues[queue])
        finally:
            self._admitted -= 1


async def _while_awaited(
    request: Request, job: Callable[[bytes], Response], body: bytes, queue: anyio.CapacityLimiter
) -> Response:
    """Run a job, but drop it once its time is up or its client has gone: from the queue, or at its next checkpoint."""
    dropped, waiting = threading.Event(), anyio.CancelScope()
    too_long = Refusal(503, fault(None, "service.too-long", seconds=MAX_WORK_SECONDS))

    def stop_if_dropped(*_: int) -> None:
        if dropped.is_set():
            raise too_long

    def work() -> Response:
        with watched_by(stop_if_dropped):
            return job(body)

    async def drop_in_time() -> None:
        with anyio.move_on_after(MAX_WORK_SECONDS):
            await request.receive()  # once the body is read, the only news is that the client has gone
        dropped.set()
        waiting.cancel()

    timer = asyncio.create_task(drop_in_time())
    try:
        with waiting:
            return await anyio.to_thread.run_sync(work, limiter=queue)
        raise too_long
    finally:
        timer.cancel()


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def _read_body(request: Request) -> bytes:
    """The body. It is counted as it arrives, since a chunked body declares no length."""
    most = MAX_PAGE_BYTES if request.scope["path"].startswith("/page/") else MAX_BODY_BYTES
    too_large = Refusal(413, fault(None, "service.too-large", megabytes=most // 2**20))
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        with anyio.fail_after(MAX_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise Refusal(408, fault(None, "service.too-slow", seconds=MAX_BODY_SECONDS)) from None
    return bytes(body)


def check_keys(document: Mapping[str, object]) -> None:
    """Refuse a table with too many keys. Call it first: each unknown key costs a search for its likely spelling."""
    if any(isinstance(part, Mapping | list) and len(part) > MAX_KEYS for part in (document, *document.values())):
        raise InputError(fault(None, "service.too-many-keys", most=MAX_KEYS))


def check_size(case: Case, runner: Runner) -> None:
    """Refuse a case with longer texts, more rows or more cases than the service takes."""
    faults = [
        fault(f"{table}.{key[:80]}", "service.text-too-long", most=MAX_TEXT_LENGTH, count=len(text))
        for table, texts in (("project", case.project), ("comments", case.comments))
        for key, text in texts.items()
        if len(text) > MAX_TEXT_LENGTH
    ]
    longest = {"rows": 1, "cases": 1}
    for name, typed in case.inputs.items():
        values = typed.get("values") if isinstance(typed, Mapping) else typed
        if name in runner.public and isinstance(values, list):
            what, most = ("rows", MAX_ROWS) if runner.shapes[name].axis else ("cases", MAX_CASES)
            longest[what] = max(longest[what], len(values))
            if len(values) > most:
                faults.append(fault(name, f"service.too-many-{what}", count=len(values), most=most))
    if not faults and longest["rows"] * longest["cases"] > MAX_CASE_ROWS:
        faults.append(fault(None, "service.too-many-case-rows", most=MAX_CASE_ROWS))
    if faults:
        raise InputError(*faults)
