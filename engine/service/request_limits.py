"""How much one request may ask, and how many may ask at once."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import anyio
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from ..errors import InputError
from ..evaluation.case import Case
from ..evaluation.runner import Runner
from .responses import Refusal

MAX_BODY_BYTES = 4 * 2**20
MAX_BODY_SECONDS = 30
MAX_KEYS = 500
MAX_TEXT_LENGTH = 10_000
MAX_ROWS = 20_000
MAX_CASES = 100  # each may need nested searches
MAX_CASE_ROWS = 100_000
MAX_REQUESTS = 64


class Workers:
    """Computing happens off the event loop. Sheets have a lane of their own, so that a PDF never delays a verdict."""

    def __init__(self) -> None:
        self._admitted = 0
        self._lanes = {"run": anyio.CapacityLimiter(2), "sheet": anyio.CapacityLimiter(1)}

    async def answer(
        self, request: Request, job: Callable[[bytes], Response], types: Collection[str], lane: str = "run"
    ) -> Response:
        if media_type(request) not in types:
            raise Refusal(415, f"Content-Type: expected {' or '.join(types)}")
        if self._admitted >= MAX_REQUESTS:
            raise Refusal(429, f"{MAX_REQUESTS} requests are already in hand; try again shortly")
        self._admitted += 1
        try:
            return await anyio.to_thread.run_sync(job, await _read_body(request), limiter=self._lanes[lane])
        finally:
            self._admitted -= 1


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def _read_body(request: Request) -> bytes:
    """Counted as it arrives, since a chunked body declares no length."""
    too_large = Refusal(413, f"the request is larger than the limit of {MAX_BODY_BYTES // 2**20} MB")
    if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        with anyio.fail_after(MAX_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise Refusal(408, f"the request did not arrive whole within {MAX_BODY_SECONDS} s") from None
    return bytes(body)


def check_keys(document: Mapping[str, Any]) -> None:
    """Before anything else, since each unknown key costs a search for its likely spelling."""
    if any(isinstance(part, Mapping | list) and len(part) > MAX_KEYS for part in (document, *document.values())):
        raise InputError(f"a table may have {MAX_KEYS} keys here")


def check_size(case: Case, runner: Runner) -> None:
    faults = [
        f"{table}.{key[:80]}: a text may have {MAX_TEXT_LENGTH} characters here; this one has {len(text)}"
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
                faults.append(f"{name}: has {len(values)} {what}, but the service takes {most}; use `steelclause run`")
    if not faults and longest["rows"] * longest["cases"] > MAX_CASE_ROWS:
        faults.append(f"cases times rows may be {MAX_CASE_ROWS} here; send fewer cases at a time")
    if faults:
        raise InputError(*faults)
