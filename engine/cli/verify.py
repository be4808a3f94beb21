"""The command `verify`: whether a record reproduces."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions
from ..evaluation import catalogue
from ..messages import InputError, Words, fault
from ..progress import Progress
from .options import AsJson, Lang, Language, Packs, Template
from .output import errors_as_json, print_json


def verify(
    path: Annotated[Path, typer.Argument(metavar="RECORD")],
    inputs: Annotated[Path | None, typer.Option("--inputs", metavar="FOLDER")] = None,
    template: Template = None,
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.verifying import verify_record
    from ..records.reading import read_record

    words = Words(language, "records")
    with errors_as_json(as_json), Progress(sys.stderr, language) as progress:
        record, checks = read_record(path), catalogue(packs or ())
        if inputs and not inputs.is_dir():
            raise InputError(fault("--inputs", "records.not-a-folder", path=inputs))
        office = SheetOptions.of(template=template).template
        verification = verify_record(record, path, inputs or path.parent, checks, progress, office)
    if as_json:
        print_json({"format": 1, "fingerprint": record["fingerprint"], **verification.to_dict()})
    else:
        print(words("reproduces" if verification.reproduces else "does-not-reproduce", path))
        print(words("record-of", record["date"], record["fingerprint"]), *verification.lines(words), sep="\n")
    raise typer.Exit(0 if verification.reproduces else 1)
