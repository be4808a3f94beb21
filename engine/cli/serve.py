"""The commands `serve` and `schema`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, fault, system_cause
from ..evaluation.catalogue import catalogue
from ..extras import require
from ..files import write_atomically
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
    from ..service.app import Server

    server, words = Server(catalogue(packs or ()), host, port), Words(language, "service")
    if not server.is_private:
        print(words("open-to-all", host=host), file=sys.stderr)
    print(words("serving", url=server.url), flush=True)
    server.run()


def schema(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]")] = None,
    result: Annotated[bool, typer.Option("--result")] = False,
    folder: Annotated[Path | None, typer.Option("--output", "-o", metavar="FOLDER")] = None,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.schemas import case_schema, result_schema, schema_files, schema_text

    if (name is not None) + result + (folder is not None) != 1:
        raise InputError(fault("schema", "service.choose-a-schema"))
    if folder is None:
        chosen = result_schema() if name is None else case_schema(catalogue(packs or ()).runner(name))
        print(schema_text(chosen), end="")
        return
    files = schema_files(catalogue(packs or ()))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(fault(folder, "common.cannot-make", cause=system_cause(error))) from None
    for file, text in files.items():
        write_atomically(folder / file, text.encode())
    print(Words(language, "service")("wrote-schemas", count=len(files), folder=folder))
