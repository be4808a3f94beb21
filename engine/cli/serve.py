"""`serve` and `schema`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..evaluation.catalogue import catalogue
from ..extras import require
from ..files import write_atomically
from .options import Packs


def serve(
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address or name to listen on.")] = "127.0.0.1",
    packs: Packs = None,
) -> None:
    """Serve the page and the HTTP interface, until Ctrl+C."""
    for module in ("fastapi", "uvicorn"):
        require(module, "serve", "serve")
    from ..service.server import Server

    server = Server(catalogue(packs or ()), host, port)
    if not server.is_private:
        print(f"warning: anyone who can reach {host} can use this service; it has no login", file=sys.stderr)
    print(f"steelclause is at {server.url} (Ctrl+C stops it)", flush=True)
    server.run()


def schema(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]", show_default=False)] = None,
    result: Annotated[bool, typer.Option("--result", help="The schema of a line of `run --json`.")] = False,
    folder: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FOLDER", help="Write every schema there.")
    ] = None,
    packs: Packs = None,
) -> None:
    """Print the JSON Schema of a check's case file, or of a result."""
    from ..api.schemas import case_schema, result_schema, schema_files, schema_text

    if (name is not None) + result + (folder is not None) != 1:
        raise InputError("schema: give one of CHECK, --result and -o FOLDER")
    if folder is None:
        chosen = result_schema() if name is None else case_schema(catalogue(packs or ()).runner(name))
        print(schema_text(chosen), end="")
        return
    files = schema_files(catalogue(packs or ()))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
    for file, text in files.items():
        write_atomically(folder / file, text.encode())
    print(f"wrote {len(files)} schemas to {folder}")
