"""`verify` and `diff`."""

import datetime
import sys
from collections.abc import Callable
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..api.outputs import SheetOptions, render_sheet
from ..errors import InputError, quoted
from ..evaluation.catalogue import Catalogue, catalogue
from ..evaluation.outcome import Outcome
from ..packs.schema import LANGUAGES
from ..readers.case_file import read_case
from ..readers.text import read_bytes, read_text
from ..results.json_line import BAD_INPUT
from ..results.trace import trace
from ..results.wording import status
from .options import AsJson, Packs, print_json

if TYPE_CHECKING:
    from ..records.models import CaseRecord
    from ..records.verification import Verification

_RECORD_ONLY = "only the embedded record was rerun; that does not prove that the visible text agrees with it"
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


def _verify_case(record: dict[str, Any], path: Path, folder: Path, checks: Catalogue) -> "Verification":
    from ..records.rerun import verify_case

    verification, outcome = verify_case(record, folder, checks)
    if path.suffix.lower() in (".html", ".htm") and outcome and verification.reproduces:
        verification.notes += _about_visible_text(path, outcome, record["date"])
    elif path.suffix.lower() == ".pdf" and outcome and verification.reproduces:
        verification.notes += _about_pages(path, outcome, record["date"])
    elif path.suffix.lower() != ".json":
        verification.notes.append(_RECORD_ONLY)
    if outcome and verification.reproduces:
        verification.notes.insert(0, f"the verdict is {status(outcome.verdict, bool(outcome.breaches))}")
    return verification


def _verify_batch(record: dict[str, Any], path: Path, folder: Path, checks: Catalogue) -> "Verification":
    from ..batch.progress import Progress
    from ..batch.record import verify_batch

    progress = Progress(sys.stderr)
    try:
        return verify_batch(record, path, folder, checks, progress)
    finally:
        progress.clear()


# By the record's kind. Each takes the record, its file, the folder of its input files, and the checks.
_VERIFIERS: dict[str, Callable[[dict[str, Any], Path, Path, Catalogue], "Verification"]] = {
    "case": _verify_case,
    "batch": _verify_batch,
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
    from ..records.reading import read_record

    try:
        record, checks = read_record(path), catalogue(packs or ())
        if inputs and not inputs.is_dir():
            raise InputError(f"--inputs: {inputs} is not a folder")
        try:
            if record["kind"] not in _VERIFIERS:
                raise InputError(f"kind: this release cannot rerun a record of kind {quoted(record['kind'])}")
            verification = _VERIFIERS[record["kind"]](record, path, inputs or path.parent, checks)
        except InputError as error:
            raise error.within(path) from None
    except InputError as error:
        raise _refusal(error, as_json) from None
    if as_json:
        print_json({"format": 1, "fingerprint": record["fingerprint"], **verification.to_dict()})
    else:
        print(f"{path}: {'REPRODUCES' if verification.reproduces else 'DOES NOT REPRODUCE'}")
        print(f"  record of {record['date']}, fingerprint {record['fingerprint']}", *verification.lines(), sep="\n")
    raise typer.Exit(0 if verification.reproduces else 1)


def _about_visible_text(path: Path, outcome: Outcome, date: str) -> list[str]:
    from ..records.reading import MAX_RECORD_BYTES
    from ..records.visible import first_difference, language_of

    page, differences = read_text(path, MAX_RECORD_BYTES), []
    for summary in (False, True):
        fresh = render_sheet(outcome, ".html", SheetOptions.of(language_of(page), summary, date)).decode()
        if (difference := first_difference(page, fresh)) is None:
            return ["the visible text is that of a sheet written afresh; its styling and drawings were not compared"]
        differences.append(difference)
    _, shown, expected = max(differences)
    return [
        f"THE VISIBLE TEXT IS NOT VERIFIED: it has {quoted(shown)} where a sheet written afresh has {quoted(expected)}",
        f"an edit, an added study or another release's wording would each explain that; {_RECORD_ONLY}",
    ]


def _about_pages(path: Path, outcome: Outcome, date: str) -> list[str]:
    from ..records.reading import MAX_RECORD_BYTES

    content = read_bytes(path, MAX_RECORD_BYTES)
    try:
        for summary, language in product((False, True), LANGUAGES):
            if render_sheet(outcome, ".pdf", SheetOptions.of(language, summary, date)) == content:
                return ["the visible text is verified: the PDF is, byte for byte, a sheet written afresh"]
    except InputError as error:
        return [f"THE VISIBLE TEXT IS NOT VERIFIED: {error.faults[0]}", _RECORD_ONLY]
    return [
        "THE VISIBLE TEXT IS NOT VERIFIED: the PDF differs from a sheet written afresh",
        f"an edit, a stamp, an added study or another release would each explain that; {_RECORD_ONLY}",
    ]


def diff(
    old: Annotated[Path, typer.Argument(metavar="A", help="A record, a sheet or a case file.")],
    new: Annotated[Path, typer.Argument(metavar="B", help="Its revision, in any of those forms.")],
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    """Show what changed between two revisions, and what followed. Status 0 if nothing did, else 1."""
    from ..records.changes import changes_between, verdict_text

    try:
        checks = catalogue(packs or ())
        before, after = _revision(old, checks), _revision(new, checks)
    except InputError as error:
        raise _refusal(error, as_json) from None
    changes = changes_between(before, after)
    told = {change.name for change in changes if change.kind in ("input", "file", "result")}
    changes = [change for change in changes if change.kind != "step" or change.name not in told]
    if as_json:
        print_json({"format": 1, "changes": [asdict(change) for change in changes]})
        raise typer.Exit(int(bool(changes)))
    print(f"{old} -> {new}" + ("" if changes else ": no differences"))
    for kind, heading in _DIFF_HEADINGS.items():
        # The working under a rebinding is long, and its owner's step tells the outcome.
        if lines := [f"  {c}" for c in changes if c.kind == kind and not (kind == "step" and " " in c.name)]:
            print(heading, *lines, sep="\n")
    if not any(change.kind == "verdict" for change in changes):
        print(f"The verdict is unchanged: {verdict_text(after)}")
    raise typer.Exit(int(bool(changes)))


def _revision(path: Path, checks: Catalogue) -> "CaseRecord":
    from ..records.models import CaseRecord
    from ..records.reading import holds_record, read_record, validated
    from ..records.record import fingerprint, make_record

    if not holds_record(path):
        case = read_case(path)
        return validated(CaseRecord, make_record(trace(checks.runner_for(case).run_one(case)), datetime.date.today()))
    record = read_record(path)
    try:
        if record["kind"] != "case":
            raise InputError(f"diff compares single cases, but this record is of kind {quoted(record['kind'])}")
        if fingerprint(record) != record["fingerprint"]:
            typer.echo(f"warning: {path} does not match its fingerprint; it was edited after it was written", err=True)
        return validated(CaseRecord, record)
    except InputError as error:
        raise error.within(path) from None


def _refusal(error: InputError, as_json: bool) -> Exception:
    if not as_json:
        return error
    print_json({"error": str(error)})
    return typer.Exit(BAD_INPUT)
