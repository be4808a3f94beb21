"""The command `schema`: JSON Schemas of case files and results."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..evaluation import catalogue
from ..files import write_atomically
from ..messages import InputError, Words, fault, system_faults
from .options import Lang, Language, Packs


def schema(
    name: Annotated[str | None, typer.Argument(metavar="[CHECK]")] = None,
    result: Annotated[bool, typer.Option("--result")] = False,
    folder: Annotated[Path | None, typer.Option("--output", "-o", metavar="FOLDER")] = None,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.schemas import case_schema, result_schema, schema_files

    if (name is not None) + result + (folder is not None) != 1:
        raise InputError(fault("schema", "service.choose-a-schema"))
    if folder is None:
        chosen = result_schema() if name is None else case_schema(catalogue(packs or ()).runner(name))
        print(json.dumps(chosen, indent=1))  # in ASCII, which no shell garbles
        return
    files = schema_files(catalogue(packs or ()))
    with system_faults(folder, "common.cannot-make"):
        folder.mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        write_atomically(folder / file, text.encode())
    print(Words(language, "service")("wrote-schemas", count=len(files), folder=folder))
