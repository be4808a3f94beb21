"""The application: the versioned routes, the page, and one form for every refusal."""

from collections.abc import Iterable

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from ..errors import InputError
from ..evaluation.catalogue import Catalogue
from ..version import __version__
from . import openapi, page, routes
from .guard import Guard
from .request_limits import Workers
from .responses import Refusal, json_response, refusal


def create_app(checks: Catalogue, *, names: Iterable[str] = (), is_private: bool = True) -> ASGIApp:
    """`names` are what the Host header may say, besides localhost and an address."""
    # FastAPI's own documentation pages load scripts from other sites.
    app = FastAPI(title="steelclause", version=__version__, openapi_url=None, redirect_slashes=False)
    workers = Workers()
    app.include_router(routes.router(checks, workers))
    app.include_router(page.router(checks, workers), include_in_schema=False)

    @app.get("/v1/openapi.json", include_in_schema=False)
    def description() -> Response:
        return json_response(openapi.document(app, checks))

    for kind in (InputError, Refusal, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, _refuse)
    return Guard(app, names, is_private)


async def _refuse(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            return refusal(422, *error.faults)
        case Refusal():
            return refusal(error.status, *error.faults, headers={"Retry-After": "1"} if error.status == 429 else None)
        case RequestValidationError():
            return refusal(422, *(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors()))
        case HTTPException():
            fault = f"{error.detail}; /v1/openapi.json lists the routes"
            return refusal(error.status_code, fault, headers=error.headers)
    return refusal(500, "a fault in steelclause itself; the terminal that runs `serve` has the details")
