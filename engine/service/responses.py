"""JSON answers, and the one form in which every refusal is answered."""

import json
from collections.abc import Mapping

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from ..errors import Fault, InputError, fault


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
