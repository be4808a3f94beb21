"""The commands `verify` and `diff`."""

import sys
from pathlib import Path
from typing import Annotated, get_args

import typer

from ..errors import InputError, fault
from ..evaluation.catalogue import catalogue
from ..messages import Words
from ..progress import Progress
from .options import AsJson, Lang, Language, Packs, errors_as_json, print_json


def verify(
    path: Annotated[Path, typer.Argument(metavar="RECORD")],
    inputs: Annotated[Path | None, typer.Option("--inputs", metavar="FOLDER")] = None,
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
        verification = verify_record(record, path, inputs or path.parent, checks, progress)
    if as_json:
        print_json({"format": 1, "fingerprint": record["fingerprint"], **verification.to_dict()})
    else:
        print(words("reproduces" if verification.reproduces else "does-not-reproduce", path))
        print(words("record-of", record["date"], record["fingerprint"]), *verification.lines(words), sep="\n")
    raise typer.Exit(0 if verification.reproduces else 1)


def diff(
    old: Annotated[Path, typer.Argument(metavar="A")],
    new: Annotated[Path, typer.Argument(metavar="B")],
    as_json: AsJson = False,
    language: Lang = Language.en,
    packs: Packs = None,
) -> None:
    from ..api.revisions import compare
    from ..records.changes import Kind

    words = Words(language, "records")
    with errors_as_json(as_json):
        changes, verdict, edited = compare(old, new, catalogue(packs or ()))
    for path in edited:
        typer.echo(words("warned", words("edited", path)), err=True)
    if as_json:
        print_json({"format": 1, "changes": [change.to_dict() for change in changes]})
        raise typer.Exit(int(bool(changes)))
    print(f"{old} -> {new}" + ("" if changes else words("no-differences")))
    for kind in get_args(Kind):
        # The working under a rebinding is long, and its owner's step tells the outcome.
        if lines := [f"  {words(c.message)}" for c in changes if c.kind == kind and not c.is_inner_step]:
            print(words(f"heading-{kind}"), *lines, sep="\n")
    if not any(change.kind == "verdict" for change in changes):
        print(words("verdict-unchanged", verdict) if verdict else words("verdicts-unchanged"))
    raise typer.Exit(int(bool(changes)))
