"""`verify` and `diff`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..evaluation.catalogue import catalogue
from .options import AsJson, Packs, errors_as_json, print_json

_DIFF_HEADINGS = {
    "case": "Case",
    "input": "Inputs",
    "file": "Input files",
    "rule": "Rules",
    "result": "Results",
    "step": "Other steps",
    "limit": "Limits",
    "remark": "Remarks",
    "criterion": "Criteria",
    "verdict": "Verdict",
}


def verify(
    path: Annotated[Path, typer.Argument(metavar="RECORD", help="A .json record, or an .html or .pdf sheet.")],
    inputs: Annotated[
        Path | None, typer.Option("--inputs", metavar="FOLDER", help="Where its input files are, if not beside it.")
    ] = None,
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    """Rerun an audit record. Status 0 if it reproduces, else 1."""
    from ..api.verifying import verify_record
    from ..records.reading import read_record

    with errors_as_json(as_json):
        record, checks = read_record(path), catalogue(packs or ())
        if inputs and not inputs.is_dir():
            raise InputError(f"--inputs: {inputs} is not a folder")
        verification = verify_record(record, path, inputs or path.parent, checks)
    if as_json:
        print_json({"format": 1, "fingerprint": record["fingerprint"], **verification.to_dict()})
    else:
        print(f"{path}: {'REPRODUCES' if verification.reproduces else 'DOES NOT REPRODUCE'}")
        print(f"  record of {record['date']}, fingerprint {record['fingerprint']}", *verification.lines(), sep="\n")
    raise typer.Exit(0 if verification.reproduces else 1)


def diff(
    old: Annotated[Path, typer.Argument(metavar="A", help="A record, a sheet or a case file.")],
    new: Annotated[Path, typer.Argument(metavar="B", help="Its revision, in any of those forms.")],
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    """Show what changed between two revisions, and what followed. Status 0 if nothing did, else 1."""
    from ..api.revisions import compare

    with errors_as_json(as_json):
        comparison = compare(old, new, catalogue(packs or ()))
    for path in comparison.edited:
        typer.echo(f"warning: {path} does not match its fingerprint; it was edited after it was written", err=True)
    changes = comparison.changes
    if as_json:
        print_json({"format": 1, "changes": [asdict(change) for change in changes]})
        raise typer.Exit(int(bool(changes)))
    print(f"{old} -> {new}" + ("" if changes else ": no differences"))
    for kind, heading in _DIFF_HEADINGS.items():
        # The working under a rebinding is long, and its owner's step tells the outcome.
        if lines := [f"  {c}" for c in changes if c.kind == kind and not (kind == "step" and " " in c.name)]:
            print(heading, *lines, sep="\n")
    if not any(change.kind == "verdict" for change in changes):
        print(f"The verdict is unchanged: {comparison.verdict}" if comparison.verdict else "No verdict has changed")
    raise typer.Exit(int(bool(changes)))
