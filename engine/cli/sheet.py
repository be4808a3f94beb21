"""The command `sheet`: one case as a sheet, workbook or record. `submission` takes several, or a project."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..api.outputs import SheetOptions, write_sheet
from ..evaluation import catalogue
from ..evaluation.case import ON_MEMBER
from ..messages import Message, Words, faults_within, suggestion
from ..readers.case_file import case_from_mapping, is_project
from ..readers.documents import read_document
from ..reports.case_text import verdict_lines
from ..trace.json_line import exit_status
from ..trace.trace import Trace, trace
from .options import Date, Language, Packs, Template
from .output import print_written


def sheet(
    paths: Annotated[list[Path], typer.Argument(metavar="CASE|PROJECT...")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")],
    language: Annotated[Language | None, typer.Option("--lang")] = None,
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


def loose_ends(traced: Trace) -> Iterator[Message]:
    """The sheet's warnings, unused inputs and stray comments, under the names that [comments] takes."""
    comments = traced.outcome.case.comments
    warnings = {n.name: n.source.text for n in traced.remarks if n.source.kind == "warning"}
    yield from (Message("cli.warning", name=name, text=text) for name, text in warnings.items())
    if traced.outcome.unused:
        yield Message("cli.unused", names=traced.outcome.unused)
    warned = dict.fromkeys([*(breach.subject.name for breach in traced.breaches), *warnings])
    if unanswered := [name for name in warned if name not in comments]:
        yield Message("cli.unanswered", names=unanswered)
    answerable = [*warned, *(notice.name for notice in traced.remarks)]
    for name in (name for name in comments if name not in (*answerable, ON_MEMBER)):
        yield Message("cli.stray-comment", name=name, hint=suggestion(name, answerable))
