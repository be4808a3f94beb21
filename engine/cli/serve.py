"""The command `serve`: the local page and HTTP interface."""

import sys
from typing import Annotated

import typer

from ..evaluation import catalogue
from ..extras import require
from ..messages import Words
from .options import Lang, Language, Packs


def serve(
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535)] = 8765,
    host: Annotated[str, typer.Option(metavar="ADDRESS")] = "127.0.0.1",
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    for module in ("fastapi", "uvicorn"):
        require(module, "serve", "serve")
    from ..service.server import Server

    server, words = Server(catalogue(packs or ()), host, port), Words(language, "service")
    if not server.is_private:
        print(words("open-to-all", host=host), file=sys.stderr)
    print(words("serving", url=server.url), flush=True)
    server.run()
