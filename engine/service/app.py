"""The application: the /v1 routes and the page, behind the guard."""

from collections.abc import Iterable

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from ..evaluation import Catalogue
from ..messages import InputError
from ..version import __version__
from . import routes
from .guard import Refusal, SiteGuard, Workers, json_response, refuse
from .page_routes import page_router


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
