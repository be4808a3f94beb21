"""The command `sheet`: one case as a sheet, workbook or record. `submission` takes several, or a project."""

from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions, write_sheet
from ..evaluation import catalogue
from ..messages import Words, faults_within
from ..readers.case_file import case_from_mapping, is_project
from ..readers.documents import read_document
from ..reports.case_text import verdict_lines
from ..trace.json_line import exit_status
from ..trace.trace import trace
from .loose_ends import loose_ends
from .options import Date, Language, OptionalLang, Packs, Template
from .output import print_written


def sheet(
    paths: Annotated[list[Path], typer.Argument(metavar="CASE|PROJECT...")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: OptionalLang = None,
    summary: Annotated[bool, typer.Option("--summary")] = False,
    full: Annotated[bool, typer.Option("--full")] = False,
    date: Date = None,
    template: Template = None,
    packs: Packs = None,
) -> None:
    options = SheetOptions.of((language or Language.en).value, summary, date, full, template)
    with faults_within(paths[0]):
        first = read_document(paths[0])
    if len(paths) > 1 or is_project(first):
        from .submission import submit

        raise typer.Exit(submit(paths, output, options, packs or (), has_language=language is not None))
    case = case_from_mapping(first, name=str(paths[0]), folder=paths[0].parent)
    outcome = catalogue(packs or ()).runner_for(case).run_one(case)
    copy = write_sheet(outcome, output, options)
    traced = trace(outcome)
    print(*verdict_lines(traced, options.language), *map(Words(options.language), loose_ends(traced)), sep="\n")
    print_written(output, options.language, copy)
    raise typer.Exit(exit_status(outcome))
