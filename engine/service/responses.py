"""JSON answers, and refusals in one form."""

import json
from collections.abc import Mapping
from typing import Any

from starlette.responses import Response


class Refusal(Exception):
    """A request that is turned down for something other than the content of its case."""

    def __init__(self, status: int, *faults: str) -> None:
        self.status, self.faults = status, faults


def json_response(data: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    # Escaped to ASCII, as `run --json` does: a message may quote half of a Unicode character.
    return Response(json.dumps(data, allow_nan=False), status, headers, "application/json")


def refusal(status: int, *faults: str, headers: Mapping[str, str] | None = None) -> Response:
    return json_response({"error": "\n".join(faults), "faults": faults}, status, headers)
