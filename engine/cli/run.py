"""`run` and `sheet`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions, write_sheet
from ..api.result import Result
from ..errors import InputError, suggestion
from ..evaluation.catalogue import catalogue
from ..readers.case_file import read_case
from ..reports.case_text import verdict_lines
from ..trace.json_line import BAD_INPUT, exit_status, json_line, worst_status
from ..trace.trace import Trace, trace
from .options import AsJson, CaseFile, Date, Lang, Language, Packs, print_json


def run(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="Case files, in TOML or JSON.")],
    as_json: AsJson = False,
    packs: Packs = None,
) -> None:
    """Compute each case, and print its results and verdict."""
    statuses = []
    checks = None
    for position, path in enumerate(cases):
        try:
            checks = checks or catalogue(packs or ())
            outcome = checks.run(read_case(path))
            if as_json:
                print_json(json_line(outcome))
            else:
                print("\n" * bool(position) + repr(Result(outcome)))
            statuses.append(exit_status(outcome))
        except InputError as error:
            statuses.append(BAD_INPUT)
            if as_json:
                print_json({"error": str(error)})
            else:
                print(error, file=sys.stderr)
    raise typer.Exit(worst_status(statuses))


def sheet(
    path: CaseFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .html, .pdf, .xlsx, or .json for a record.")
    ],
    language: Lang = Language.en,
    summary: Annotated[bool, typer.Option("--summary", help="Only the one-page summary (HTML and PDF).")] = False,
    date: Date = None,
    packs: Packs = None,
) -> None:
    """Write a calculation sheet, a live workbook or an audit record."""
    options, case = SheetOptions.of(language.value, summary, date), read_case(path)
    outcome = catalogue(packs or ()).runner_for(case).run_one(case)
    write_sheet(outcome, output, options)
    traced = trace(outcome)
    print(*verdict_lines(traced), *_loose_ends(traced), f"wrote {output}", sep="\n")
    raise typer.Exit(exit_status(outcome))


def _loose_ends(traced: Trace) -> Iterator[str]:
    """What the designer would otherwise find only by reading the sheet, with the names that [comments] takes."""
    comments = traced.outcome.case.comments
    warnings = {n.name: n.remark.text.en for n in traced.remarks if n.remark.kind == "warning"}
    yield from (f"warning {name}: {text}" for name, text in warnings.items())
    if traced.outcome.unused:
        yield f"unused inputs: {', '.join(traced.outcome.unused)}"
    warned = dict.fromkeys([*(breach.subject.name for breach in traced.breaches), *warnings])
    if unanswered := [name for name in warned if name not in comments]:
        yield f"warnings with no comment under [comments]: {', '.join(unanswered)}"
    answerable = [*warned, *(notice.name for notice in traced.remarks)]
    for name in (name for name in comments if name not in answerable):
        yield f"the comment on {name} matches no warning{suggestion(name, answerable)}"
